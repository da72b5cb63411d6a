/* Hardware locks, for cores whose caches are not coherent. A read takes one, and a write frees it.
 */
#include "base/bits.h"
#include "tactus/device.h"

enum { LOCK_COUNT = 256 };

struct locks {
    uint8_t held[LOCK_COUNT];
};

/* Gives what it was, so 0 tells the reader that the lock is now its own. */
static uint64_t take(void *state, unsigned number)
{
    struct locks *locks = state;
    bool was_held = locks->held[number];
    locks->held[number] = true;
    return was_held;
}

static void release(void *state, unsigned number, uint64_t value)
{
    struct locks *locks = state;
    (void)value;
    locks->held[number] = false;
}

static const struct tactus_register registers[] = {
    { "LOCK", 0x0, TACTUS_RW, TACTUS_FIELD(struct locks, held), .count = LOCK_COUNT, .mask = 1,
      .read = take, .write = release, .sync = true },
};

const struct tactus_device_type locks_type = {
    .name = "locks",
    .help = "256 locks of a word each: a read of 0 has taken one, and any write frees it",
    .state_size = sizeof(struct locks),
    .registers = registers,
    .register_count = COUNT_OF(registers),
    .register_size = 4,
    .layout = { .size = 0x1000 },
    .checkpoint = tactus_state_nothing_more,
};
