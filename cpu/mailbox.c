/* Decides when a message is whole: a 32-bit program stores its halves in either order, or just one.
 */
#include "cpu/core.h"

enum { PATIENCE = 16 }; /* instructions */

void cpu_watch_mailbox(struct cpu *cpu, uint64_t physical)
{
    cpu->mailbox = (struct mailbox){ physical };
    lookaside_flush(cpu);
}

void mailbox_note_store(struct cpu *cpu, uint64_t physical, unsigned size)
{
    for (unsigned byte = 0; byte < 8; byte++)
        if (cpu->mailbox.address + byte - physical < size)
            cpu->mailbox.written |= BIT(byte);
    cpu_attend(cpu);
}

void mailbox_deliver(struct cpu *cpu)
{
    struct mailbox *mailbox = &cpu->mailbox;
    uint64_t now = cpu->events[EVENT_INSTRUCTIONS];
    if (!mailbox->due)
        mailbox->due = now + PATIENCE;
    if (mailbox->written != UINT8_MAX && now < mailbox->due && !cpu->sleeping && !cpu->stuck)
        return;
    if (cpu->alone) {
        cpu->held = true;
        return;
    }
    mailbox->due = mailbox->written = 0;
    cpu->host.read_mailbox(cpu->host.context, cpu);
}
