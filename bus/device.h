/*
 * Making a device from its type and parameters. This needs no kernel and touches nothing of the
 * host, so a platform can be checked and described without being run.
 */
#ifndef TACTUS_BUS_DEVICE_H
#define TACTUS_BUS_DEVICE_H

#include "tactus/device.h"

#ifdef __cplusplus
extern "C" {
#endif

struct console;
struct cpu;

/* A parameter's value. Harts are known by number: their order among the calls of bus_add_core. */
struct device_value {
    bool given;       /* otherwise the parameter takes its default */
    uint64_t number;  /* a number, boolean or choice; the input line of an interrupt */
    const char *text; /* a string or path; copied */
    /* An interrupt goes to this device or, if it is NULL, straight to hart harts[0]. */
    struct tactus_device *controller;
    const unsigned *harts; /* copied */
    size_t hart_count;
    void *target; /* of an initiator: for the caller, who binds it with bus_bind_initiator */
};

/*
 * `values` has one entry for each of the type's parameters, in their order. Refuses a missing
 * required value, a number out of range, an input that its controller lacks, and whatever the
 * type's `configure` refuses. The message does not name the device.
 */
struct tactus_device *device_create(const struct tactus_device_type *type,
                                    const struct device_value *values, struct tactus_error *error);

/* After the kernel that it was added to. */
void device_destroy(struct tactus_device *device);

const struct tactus_device_type *device_type(const struct tactus_device *device);
const struct tactus_layout *device_layout(const struct tactus_device *device);

/* Where the processors find it, so that an image's addresses make sense to it; at first 0. */
void device_set_address(struct tactus_device *device, uint64_t address);
uint64_t device_address(const struct tactus_device *device);

/* Its line to the host, while it has one open; otherwise NULL. The bus only keeps the pointer. */
void device_set_console(struct tactus_device *device, struct console *console);
struct console *device_console(const struct tactus_device *device);

/* One of a device's interrupt outputs, and where it goes. */
struct device_output {
    const char *name; /* of its parameter */
    bool connected;
    struct tactus_device *controller; /* NULL where it goes to a hart */
    unsigned hart;
    unsigned line;
    bool wire;
};

size_t device_output_count(const struct tactus_device *device);
const struct device_output *device_output_at(const struct tactus_device *device, size_t index);
bool device_output_level(const struct tactus_device *device, size_t index);

/*
 * A device tree under construction: opened with fdt_open_into or fdt_create_empty_tree, with room
 * to spare, and with a /soc node. That and the root have two address cells and two size cells.
 * Devices add to /soc and the root, and set properties of /cpus (timebase-frequency) and /chosen
 * (stdout-path), which they create if need be.
 */
struct device_tree {
    void *fdt;
    const uint32_t *hart_phandles; /* of each hart's interrupt controller, by hart number */
    size_t hart_count;
    struct tactus_device *const *devices; /* all of them; devices[i] gets first_phandle + i */
    size_t device_count;
    uint32_t first_phandle;
};

/* Adds the nodes of a device that the harts see at `base`. */
bool device_describe(const struct tactus_device *device, const struct device_tree *tree,
                     uint64_t base, struct tactus_error *error);

/* One of its harts, from the first reset on. NULL for a processor that is not tactus's. */
struct cpu *device_hart_cpu(const struct tactus_device *device, unsigned hart);

#ifdef __cplusplus
}
#endif

#endif
