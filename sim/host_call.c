/* Moves a call's data by debug transport, so in no simulated time. */
#include "sim/host_call.h"

#include "base/bits.h"
#include "base/interruption.h"

#include <errno.h>

/* One instruction moves no more than this, so that it cannot outlast the run's limits. */
enum { LONGEST_TRANSFER = 16 << 20 };

struct host_call host_call_begin(struct system *system, const struct cpu *cpu,
                                 enum address_space space)
{
    struct host_call call = { system, system->files, 0, space };
    while (system->cpus[call.core] != cpu)
        call.core++;
    return call;
}

size_t host_call_get(const struct host_call *call, uint64_t address, void *data, size_t size)
{
    return system_peek(call->system, call->core, call->space, address, data, size);
}

int host_call_put(const struct host_call *call, uint64_t address, const void *data, size_t size)
{
    size_t moved = system_poke(call->system, call->core, call->space, address, data, size);
    return moved == size ? 0 : -EFAULT;
}

int64_t host_call_transfer(const struct host_call *call, unsigned descriptor, uint64_t address,
                           uint64_t size, bool writes)
{
    /* The core would look for a signal only after thousands more of these. */
    if (interruption_signal())
        system_pause(call->system);
    uint32_t done = 0;
    for (size = min_u64(size, LONGEST_TRANSFER); done < size;) {
        uint8_t bytes[4096];
        size_t part = min_u64(size - done, sizeof bytes);
        /* The buffer is tried first, so that no input is lost to a bad one. */
        ssize_t moved = host_call_get(call, address + done, bytes, part) != part ? -EFAULT
                        : writes ? host_write(call->files, descriptor, bytes, part)
                                 : host_read(call->files, descriptor, bytes, part);
        if (!writes && moved > 0 && host_call_put(call, address + done, bytes, (size_t)moved) < 0)
            moved = -EFAULT;
        if (moved < 0)
            return done ? done : moved;
        done += (uint32_t)moved;
        if ((size_t)moved < part)
            break;
    }
    return done;
}

uint64_t host_call_microseconds(const struct host_call *call)
{
    const struct cpu *cpu = call->system->cpus[call->core];
    uint64_t hz = component_number(call->system->platform->processors[call->core], "clock");
    return epoch_time_ps(cpu_epoch(cpu), cpu_cycles(cpu), hz) / 1000000;
}

size_t host_call_peek(void *system, const struct cpu *cpu, uint64_t address, void *data,
                      size_t size)
{
    struct host_call call = host_call_begin(system, cpu, SPACE_VIRTUAL);
    return host_call_get(&call, address, data, size);
}
