/* For tests: one device in a SystemC simulation of its own, driven through its socket and ports. */
#ifndef TACTUS_TESTS_BENCH_H
#define TACTUS_TESTS_BENCH_H

#include "bus/bus.h"
#include "settings.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Takes the device over, in place of the last one. False if it cannot be opened. */
bool bench_open(struct tactus_device *device, struct tactus_error *error);
void bench_close(void);

static inline void bench_start(const char *type, const struct setting *settings)
{
    struct tactus_error error;
    if (!bench_open(make_device(type, settings), &error))
        fail_msg("%s", error.message);
}

struct bench_access {
    bool write;
    uint64_t offset;
    void *data;
    unsigned size;
    unsigned streaming_width; /* 0 for none */
    const uint8_t *enables;
    unsigned enable_count;
    uint64_t delay_ps; /* in and out, as in b_transport */
};

/* Whether the response was TLM_OK_RESPONSE. */
bool bench_transport(struct bench_access *access);
unsigned bench_debug(bool write, uint64_t offset, void *data, unsigned size);

static inline uint64_t bench_read(uint64_t offset, unsigned size)
{
    uint64_t value = 0;
    struct bench_access access = { false, offset, &value, size };
    assert_true(bench_transport(&access));
    return value;
}

static inline void bench_write(uint64_t offset, unsigned size, uint64_t value)
{
    struct bench_access access = { true, offset, &value, size };
    assert_true(bench_transport(&access));
}

/* What the device's first initiator reaches, from address 0. */
enum { BENCH_MEMORY_SIZE = 1 << 20 };
uint8_t *bench_memory(void);

/* A state_description of the device. The kernel's time does not go back with it. */
void bench_checkpoint(void *unused, struct tactus_state *state);

void bench_advance(uint64_t time_ps);
uint64_t bench_now(void);
void bench_reset(void);
void bench_poll(void);

/* The signals on the device's ports. */
bool bench_output(unsigned index);
void bench_input(unsigned line, bool level);

/* Takes the device's request to stop, if it has made one. */
bool bench_stopped(struct bus_stop *stop);
bool bench_awaits_input(void);

#ifdef __cplusplus
}
#endif

#endif
