/* What waveforms and transaction logs have in common: choosing by name, and the C interface. */
#ifndef TACTUS_BUS_RECORDER_PRIVATE_H
#define TACTUS_BUS_RECORDER_PRIVATE_H

#include "base/suggest.h"
#include "bus/kernel.h"
#include "bus/recorder.h"

#include <fnmatch.h>
#include <map>
#include <sstream>

struct bus_recorder {
    virtual ~bus_recorder() = default;
};

namespace tactus
{

/* Keeps the entries that a pattern names, or that lie within what it names. */
template <typename Entry>
void keep_chosen(std::map<std::string, Entry> &entries, const char *choice, const char *what)
{
    std::map<std::string, Entry> chosen;
    std::istringstream list(choice);
    for (std::string pattern; std::getline(list, pattern, ',');) {
        suggestion way_out = { pattern.c_str() };
        bool found = false;
        for (const auto &entry : entries) {
            const char *name = entry.first.c_str();
            suggestion_offer(&way_out, name);
            if (fnmatch(pattern.c_str(), name, 0) && fnmatch((pattern + ".*").c_str(), name, 0))
                continue;
            chosen.insert(entry);
            found = true;
        }
        if (!found)
            throw std::invalid_argument(std::string("there is no ") + what + " '" + pattern + "'" +
                                        suggestion_text(&way_out));
    }
    entries = std::move(chosen);
}

template <typename Kind>
bus_recorder *make_recorder(bus_kernel &kernel, const char *choice, FILE *out,
                            tactus_error *error) noexcept
{
    try {
        return new Kind(kernel, choice, out);
    } catch (const std::exception &exception) {
        tactus_fail(error, "%s", exception.what());
        return nullptr;
    }
}

} // namespace tactus

#endif
