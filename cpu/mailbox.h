/*
 * A doubleword of memory that the host watches. Like a watchpoint it is kept out of the lookaside,
 * so that no other store has to look for it.
 */
#ifndef TACTUS_CPU_MAILBOX_H
#define TACTUS_CPU_MAILBOX_H

#include <stdbool.h>
#include <stdint.h>

struct cpu;

struct mailbox {
    uint64_t address; /* physical; 0 for none */
    uint8_t written;  /* a bit for each of its bytes, since the host was last told */
    uint64_t due;     /* the count of instructions at which it will be told; 0 until that is set */
};

static inline bool mailbox_is_in(const struct mailbox *mailbox, uint64_t physical, uint64_t size)
{
    return mailbox->address && physical < mailbox->address + 8 &&
           mailbox->address < physical + size;
}

void mailbox_note_store(struct cpu *cpu, uint64_t physical, unsigned size);

/* Between instructions, while anything is `written`. It may hold a core that is alone. */
void mailbox_deliver(struct cpu *cpu);

#endif
