/* Finds the type of a signal: by a cast, or for SystemC's sized types from the name of its class.
 */
#include "bus/probe.h"

#include "bus/agenda.h"

#include <cxxabi.h>
#include <memory>
#include <sstream>

using namespace sc_core;

namespace tactus
{

static std::string binary_digits(uint64_t value, unsigned width)
{
    std::string digits;
    while (width--)
        digits += (value >> width) & 1 ? '1' : '0';
    return digits;
}

template <typename Type>
static bool probe_as(const sc_interface &channel, std::optional<Probe> &probe)
{
    const auto *signal = dynamic_cast<const sc_signal_in_if<Type> *>(&channel);
    if (!signal)
        return false;
    if constexpr (std::is_floating_point_v<Type>) {
        probe = { 0, [=] {
                     char text[32];
                     snprintf(text, sizeof text, "%.16g", static_cast<double>(signal->read()));
                     return std::string(text);
                 } };
    } else if constexpr (std::is_same_v<Type, sc_time>) {
        probe = { 64, [=] { return binary_digits(to_ps(signal->read()), 64); } };
    } else if constexpr (std::is_same_v<Type, sc_dt::sc_logic>) {
        probe = { 1, [=] { return std::string(1, "01zx"[signal->read().value()]); } };
    } else {
        constexpr unsigned width = std::is_same_v<Type, bool> ? 1 : 8 * sizeof(Type);
        probe = { width,
                  [=] { return binary_digits(static_cast<uint64_t>(signal->read()), width); } };
    }
    return true;
}

template <typename... Types>
static std::optional<Probe> probe_as_any(const sc_interface &channel)
{
    std::optional<Probe> probe;
    (probe_as<Types>(channel, probe) || ...);
    return probe;
}

/* Vectors print their bits, and integers two's complement in hexadecimal if asked to. */
static std::string printed_digits(const sc_object &signal, unsigned width, bool is_vector)
{
    std::ostringstream printed;
    signal.print(is_vector ? printed : printed << std::hex);
    std::string digits;
    for (char digit : printed.str()) {
        if (is_vector)
            digits += static_cast<char>(tolower(digit));
        else
            digits += binary_digits(strtoul(std::string(1, digit).c_str(), nullptr, 16), 4);
    }
    digits.insert(0, width, '0');
    return digits.substr(digits.size() - width);
}

std::optional<Probe> probe_for(const sc_interface &channel)
{
    if (auto probe = probe_as_any<bool, sc_dt::sc_logic, char, signed char, unsigned char, short,
                                  unsigned short, int, unsigned, long, unsigned long, long long,
                                  unsigned long long, float, double, sc_time>(channel))
        return probe;

    const auto *signal = dynamic_cast<const sc_signal_channel *>(&channel);
    std::unique_ptr<char, void (*)(void *)> name(
        abi::__cxa_demangle(typeid(channel).name(), nullptr, nullptr, nullptr), free);
    const char *argument = signal && name ? strchr(name.get(), '<') : nullptr;
    if (!argument)
        return std::nullopt;
    /* A resolved vector has only its width as an argument. */
    bool is_resolved = strcmp(signal->kind(), "sc_signal_rv") == 0;
    for (std::string type : { "bv", "lv", "int", "uint", "bigint", "biguint" }) {
        std::string start = is_resolved ? "<" : "<sc_dt::sc_" + type + "<";
        if (strncmp(argument, start.c_str(), start.size()) != 0)
            continue;
        auto width = static_cast<unsigned>(strtoul(argument + start.size(), nullptr, 10));
        bool is_vector = type.back() == 'v';
        return Probe{ width, [=] { return printed_digits(*signal, width, is_vector); } };
    }
    return std::nullopt;
}

} // namespace tactus
