/* The last step of an interrupt's way: nothing else in the bus calls cpu_set_interrupt. */
#include "bus/core_lines.h"

#include "base/bits.h"

#include <utility>

namespace tactus
{

void CoreLines::rise(unsigned line)
{
    levels_ |= BIT(line);
    unseen_ |= BIT(line);
    stretched_ &= ~BIT(line);
}

void CoreLines::fall(unsigned line, bool cleared_by_cpu)
{
    levels_ &= ~BIT(line);
    if (cleared_by_cpu)
        unseen_ &= ~BIT(line);
    stretched_ |= unseen_ & BIT(line);
}

void CoreLines::pass_on(unsigned line)
{
    cpu_set_interrupt(&cpu_, line, (levels_ | stretched_) & BIT(line));
}

void CoreLines::set_each(uint64_t lines, bool level)
{
    for (; lines; lines &= lines - 1)
        cpu_set_interrupt(&cpu_, __builtin_ctzll(lines), level);
}

bool CoreLines::begin_run()
{
    pulses_ = std::exchange(stretched_, 0);
    unseen_ = 0;
    return pulses_;
}

void CoreLines::end_run()
{
    set_each(std::exchange(pulses_, 0) & ~(levels_ | stretched_), false);
}

void CoreLines::raise_again()
{
    set_each(levels_ | stretched_, true);
}

void CoreLines::forget_pulses()
{
    set_each(std::exchange(stretched_, 0), false);
    unseen_ = 0;
}

} // namespace tactus
