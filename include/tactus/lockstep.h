/*
 * tactus as the reference for a processor in RTL. For each instruction, report what the RTL did and
 * call step. The model takes from the report what it cannot know, such as a device's answer, and
 * compares the rest with what it does itself. See docs/rtl.md.
 *
 * Every type here is DPI's own, and lockstep_pkg.sv, beside this file, imports each function. Link
 * with tactus::core. After any failure, a mismatch included, the model stands still and every step
 * returns 0; so it is enough to check the steps.
 */
#ifndef TACTUS_LOCKSTEP_H
#define TACTUS_LOCKSTEP_H

#ifdef __cplusplus
extern "C" {
#endif

/* What a step did. Each is compared only where it has a meaning. */
enum tactus_lockstep_field {
    TACTUS_LOCKSTEP_PC,
    TACTUS_LOCKSTEP_ENCODING,
    TACTUS_LOCKSTEP_TRAP,  /* enum tactus_lockstep_trap. A step that traps writes and accesses
                              nothing */
    TACTUS_LOCKSTEP_CAUSE, /* the code of the exception, or the interrupt's line */
    TACTUS_LOCKSTEP_TRAP_VALUE,
    TACTUS_LOCKSTEP_REGISTER,  /* written: 0 for none, 1 to 31 for x1 up, 32 to 63 for f0 up */
    TACTUS_LOCKSTEP_READ_SIZE, /* bytes; 0 for none. An atomic update both reads and writes */
    TACTUS_LOCKSTEP_WRITE_SIZE,
    TACTUS_LOCKSTEP_ADDRESS,   /* virtual, of the first byte */
    TACTUS_LOCKSTEP_READ_DATA, /* at the low end; bits beyond the size are ignored */
    TACTUS_LOCKSTEP_WRITE_DATA,
    TACTUS_LOCKSTEP_REGISTER_VALUE,
    TACTUS_LOCKSTEP_NEXT_PC,
};

enum tactus_lockstep_trap {
    TACTUS_LOCKSTEP_NO_TRAP,
    TACTUS_LOCKSTEP_EXCEPTION,
    TACTUS_LOCKSTEP_INTERRUPT
};

/* Such as ("rv64gc", "mmu=sv39 pmp=16"). Bad arguments give a model that has failed, not NULL. */
void *tactus_lockstep_create(const char *isa, const char *settings);
void tactus_lockstep_destroy(void *handle);

/* Empty until something fails. It lives as long as the model. */
const char *tactus_lockstep_message(void *handle);

/* The model keeps its own copy of memory. Every other address is a device. */
void tactus_lockstep_add_memory(void *handle, unsigned long long address, unsigned long long size);

/* Also resets the model to the entry point. */
void tactus_lockstep_load_elf(void *handle, const char *path);

/* 1 to 8 bytes at a physical address, lowest first. Repeat here what DMA writes in the RTL. */
unsigned long long tactus_lockstep_read_memory(void *handle, unsigned long long address,
                                               unsigned size);
void tactus_lockstep_write_memory(void *handle, unsigned long long address, unsigned size,
                                  unsigned long long value);

/* By name: "pc", "a0", "mstatus". */
unsigned long long tactus_lockstep_register(void *handle, const char *name);
void tactus_lockstep_set_register(void *handle, const char *name, unsigned long long value);

/* Holds for the next step alone. A field that is not reported is not compared. */
void tactus_lockstep_report(void *handle, int field, unsigned long long value);

/* Runs one instruction, and never takes an interrupt. 1 if it agrees with the report. */
int tactus_lockstep_step(void *handle);

/* The step in which the RTL takes an interrupt. It fails if the model has that line masked. */
int tactus_lockstep_interrupt(void *handle, unsigned line);

/* What the model did in its last step. A field with no meaning there is 0. */
unsigned long long tactus_lockstep_get(void *handle, int field);

#ifdef __cplusplus
}
#endif

#endif
