/*
 * The interrupt lines of a cpu that runs ahead of the kernel. It samples them only between
 * instructions, so a pulse that it has not seen is held high for one boundary.
 */
#ifndef TACTUS_BUS_CORE_LINES_H
#define TACTUS_BUS_CORE_LINES_H

#include "cpu/cpu.h"
#include "tactus/state.h"

namespace tactus
{

class CoreLines
{
public:
    explicit CoreLines(cpu &processor) : cpu_(processor)
    {
    }

    /* The cpu learns of either only by pass_on. A line that it has cleared itself was no pulse. */
    void rise(unsigned line);
    void fall(unsigned line, bool cleared_by_cpu);
    void pass_on(unsigned line);

    bool has_unseen() const
    {
        return unseen_;
    }

    bool holds_pulse() const
    {
        return stretched_;
    }

    /* True if a pulse is held for this run, which must then be of one instruction. */
    bool begin_run();
    void end_run();

    /* For a cpu that may have been reset. */
    void raise_again();
    void forget_pulses();
    void checkpoint(tactus_state *state);

private:
    void set_each(uint64_t lines, bool level);

    cpu &cpu_;

    /* A bit for each line. */
    uint64_t levels_ = 0;
    uint64_t unseen_ = 0;    /* it rose, and no instruction boundary has sampled it */
    uint64_t stretched_ = 0; /* it also fell again, and is held for one boundary */
    uint64_t pulses_ = 0;    /* those that are held for the present run */
};

} // namespace tactus

#endif
