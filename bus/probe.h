/* Reads an sc_signal of a type that is not known until run time, for a waveform. */
#ifndef TACTUS_BUS_PROBE_H
#define TACTUS_BUS_PROBE_H

#include <functional>
#include <optional>
#include <string>
#include <systemc>

namespace tactus
{

struct Probe {
    unsigned width;                    /* in bits; 0 for a real number */
    std::function<std::string()> read; /* digits of 01xz, the highest first; or the number */
};

/* None for what is not a signal of bits, integers, reals or times. A time is in picoseconds. */
std::optional<Probe> probe_for(const sc_core::sc_interface &channel);

} // namespace tactus

#endif
