/*
 * A memory-mapped device written in C: its description, and the services that it may call.
 * Validation, listings, the device tree, dispatch and reset are all derived from the description.
 */
#ifndef TACTUS_DEVICE_H
#define TACTUS_DEVICE_H

#include "tactus/error.h"
#include "tactus/state.h"

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct tactus_device;
struct tactus_initiator;
struct tactus_signal;
struct tactus_tree; /* tactus/tree.h */

#define TACTUS_NEVER UINT64_MAX

/* A member of a device's state. */
struct tactus_field {
    size_t offset, size;
};

#define TACTUS_FIELD(type, member) .field = { offsetof(type, member), sizeof(((type *)0)->member) }

/* Each says what its field is. A number's field is any unsigned type that holds its range. */
enum tactus_parameter_kind {
    TACTUS_INTEGER,
    TACTUS_SIZE,      /* bytes */
    TACTUS_TIME,      /* picoseconds */
    TACTUS_FREQUENCY, /* hertz */
    TACTUS_BOOLEAN,
    TACTUS_CHOICE,    /* an index into `choices` */
    TACTUS_STRING,    /* const char *, NULL if not given */
    TACTUS_PATH,      /* likewise; it names a host file */
    TACTUS_INTERRUPT, /* struct tactus_signal *: an output, connected to someone's input */
    TACTUS_HARTS,     /* unsigned: how many harts the device serves. At most one to a type */
    TACTUS_INITIATOR, /* struct tactus_initiator *: its way to a router, cache or memory */
};

struct tactus_parameter {
    const char *name;
    enum tactus_parameter_kind kind;
    const char *help;
    struct tactus_field field;
    bool required;
    bool adjustable; /* it may differ from a checkpoint's, as a time, string or path always may */
    uint64_t preset; /* the default of a number, boolean or choice */
    uint64_t minimum, maximum;  /* of a number; a maximum of 0 is no limit */
    const char *const *choices; /* ends with NULL */
    bool wire; /* an output that is no interrupt, and so is not in the device tree */
};

enum tactus_access { TACTUS_RW, TACTUS_RO, TACTUS_WO, TACTUS_W1C };

/*
 * A read gives what `read` returns, or else `peek`, or else the field. A write changes the `mask`
 * bits of the field and then calls `write` with the register's whole new value. A read-only and a
 * write-only register may share an offset. Offsets with no register read zero and ignore writes.
 */
struct tactus_register {
    const char *name;
    uint64_t offset;
    enum tactus_access access;
    struct tactus_field field; /* of an array, the whole array */
    unsigned size;             /* bytes; 0 for the type's register_size */
    unsigned count, stride;    /* of an array; a stride of 0 packs the elements */
    uint64_t mask;             /* 0 for every bit */
    uint64_t reset;
    uint64_t (*read)(void *state, unsigned index);
    void (*write)(void *state, unsigned index, uint64_t value);
    /* The value without side effects, which debuggers and partial writes see too. */
    uint64_t (*peek)(void *state, unsigned index);
    bool sync;            /* it depends on time: the kernel catches up with the initiator first */
    unsigned first_index; /* added to the index that hooks get, so that registers can share them */
};

/* What follows from a device's parameters. It starts with the values of the device's type. */
struct tactus_layout {
    uint64_t size;           /* of its range of addresses */
    unsigned register_shift; /* offsets in the register table are shifted left by this */
    uint64_t latency_ps;     /* of an access */
    unsigned first_input;    /* interrupt inputs, which a platform calls irq[first_input] and up */
    unsigned input_count;
    /* Where a spaced register lies, for an access of several bytes. One byte finds it anywhere. */
    unsigned register_lane;
};

enum tactus_storage { TACTUS_STORAGE_REGISTERS, TACTUS_STORAGE_MEMORY, TACTUS_STORAGE_READ_ONLY };

enum tactus_memory_access {
    TACTUS_MEMORY_READ,   /* while its bytes are hidden: the device fills in the data */
    TACTUS_MEMORY_WRITE,  /* it has changed nothing */
    TACTUS_MEMORY_LOADED, /* a loader or a debugger has changed the bytes */
};

/* Every hook is optional. `state` is state_size bytes, zero but for the parameters' fields. */
struct tactus_device_type {
    const char *name;
    const char *help;
    size_t state_size;
    const struct tactus_parameter *parameters;
    size_t parameter_count;
    const struct tactus_register *registers;
    size_t register_count;
    unsigned register_size;
    enum tactus_storage storage; /* a memory has no registers, and may be cached */
    struct tactus_layout layout;
    const unsigned *hart_lines; /* the interrupt lines that it drives on each of its harts */
    size_t hart_line_count;

    /* Checks parameters against each other and settles the layout. Touches nothing of the host. */
    bool (*configure)(void *state, struct tactus_device *device, struct tactus_layout *layout,
                      struct tactus_error *error);
    /* Adds the device's nodes to a device tree. */
    void (*describe)(const void *state, struct tactus_tree *tree);
    /* Takes what it needs of the host, just before a simulation. `close` follows any attempt. */
    bool (*open)(void *state, struct tactus_error *error);
    void (*close)(void *state);
    /* After the registers' fields have taken their reset values. */
    void (*reset)(void *state);
    void (*input)(void *state, unsigned line, bool level);
    /* The time given to tactus_device_wake_at has come. */
    void (*wake)(void *state);
    /*
     * Exchanges data with the host: called every few milliseconds of host time, around a wait for
     * live input, and when a run stops. Only live input may make it change simulated state.
     */
    void (*poll)(void *state);
    /*
     * Names its other fields for saving and restoring, after `open`. The registers' fields, a
     * memory's bytes, the wake-up and the signals' levels have been seen to. Without this hook a
     * device cannot be saved: tactus_state_nothing_more serves one that has nothing to add.
     */
    void (*checkpoint)(void *state, struct tactus_state *saved);
    /*
     * Makes a read-only memory one that takes commands, as flash does. A cache's write-back comes
     * as a write of its whole line.
     */
    void (*access_memory)(void *state, enum tactus_memory_access kind, uint64_t offset,
                          uint8_t *data, size_t size);
};

/* In picoseconds: the time of the access being served, or else the kernel's. */
uint64_t tactus_device_now_ps(const struct tactus_device *device);

/* Replaces the device's one pending wake-up. TACTUS_NEVER cancels it. */
void tactus_device_wake_at(struct tactus_device *device, uint64_t time_ps);

void tactus_signal_set(struct tactus_signal *signal, bool level);

/* `hart` counts along the device's list of harts, and `line` along its type's hart_lines. */
struct tactus_signal *tactus_device_hart_signal(struct tactus_device *device, unsigned hart,
                                                unsigned line);

/* From a memory's `open`: layout.size bytes that the bus reads, writes and grants directly. */
void tactus_device_set_memory(struct tactus_device *device, uint8_t *bytes);
/* While they are hidden, reads go to `access_memory`, and the device may change them. */
void tactus_device_hide_memory(struct tactus_device *device, bool hidden);

/*
 * Direct memory access, from any hook after `open`. A transfer starts `*delay_ps` after
 * tactus_device_now_ps and adds its duration to that; NULL stands for no delay. False if some part
 * of it was refused, as the device's own registers are. If a target waits, the device's other hooks
 * wait for this one. Outside the simulation's threads, as in `reset`, it is a debug transport.
 */
bool tactus_initiator_read(struct tactus_initiator *initiator, uint64_t address, void *data,
                           size_t size, uint64_t *delay_ps);
bool tactus_initiator_write(struct tactus_initiator *initiator, uint64_t address, const void *data,
                            size_t size, uint64_t *delay_ps);

enum tactus_request { TACTUS_REQUEST_EXIT, TACTUS_REQUEST_REBOOT, TACTUS_REQUEST_QUIT };

/* Ends the run, after the instruction that caused it. */
void tactus_device_request(struct tactus_device *device, enum tactus_request request,
                           int exit_code);

/* Ends the run because the host let the device down. */
void tactus_device_fail(struct tactus_device *device, const struct tactus_error *error);

/*
 * Live input on `descriptor` could wake the guest, so an idle simulation waits for it, passing
 * simulated time at most `speed` times as fast as real time. A descriptor of -1 ends that.
 */
void tactus_device_await(struct tactus_device *device, int descriptor, unsigned speed);

#ifdef __cplusplus
}
#endif

#endif
