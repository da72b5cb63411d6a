/* A core's call to the host, whatever its convention: the caller's memory and its time. */
#ifndef TACTUS_SIM_HOST_CALL_H
#define TACTUS_SIM_HOST_CALL_H

#include "sim/debug.h"
#include "sim/host_files.h"

struct host_call {
    struct system *system;
    struct host_files *files;
    unsigned core;
    enum address_space space;
};

struct host_call host_call_begin(struct system *system, const struct cpu *cpu,
                                 enum address_space space);

/* How many bytes, from the first, it could get. */
size_t host_call_get(const struct host_call *call, uint64_t address, void *data, size_t size);
/* 0, or -EFAULT. */
int host_call_put(const struct host_call *call, uint64_t address, const void *data, size_t size);

/* host_read or host_write with the caller's memory. It may move less than `size`. */
int64_t host_call_transfer(const struct host_call *call, unsigned descriptor, uint64_t address,
                           uint64_t size, bool writes);

uint64_t host_call_microseconds(const struct host_call *call);

/* A cpu_host's peek. */
size_t host_call_peek(void *system, const struct cpu *cpu, uint64_t address, void *data,
                      size_t size);

#endif
