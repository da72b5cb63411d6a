/*
 * HTIF, by which programs written for Spike reach the host: a command in the doubleword `tohost`,
 * of a device, an operation and 48 bits of payload, and perhaps an answer in `fromhost`.
 */
#include "sim/riscv/riscv.h"

#include "base/bits.h"
#include "sim/host_call.h"

#include <errno.h>
#include <gelf.h>
#include <string.h>

enum { SYSTEM = 0x0000, CONSOLE_PUT = 0x0101, NEGATIVE_STATUS = 0xffff };
enum { CALL_WRITE = 64, CALL_EXIT = 93 };
enum { CONSOLE = 1 };

/* 0 if it is in no memory. A program that is linked for virtual addresses moves as its entry does.
 */
static uint64_t physical_place(const struct boot *boot, const struct boot_program *program,
                               uint64_t linked_entry, uint64_t symbol)
{
    const uint64_t places[] = { symbol + program->bias, symbol + program->entry - linked_entry };
    for (size_t i = 0; i < COUNT_OF(places); i++)
        if (memory_map_holds(&boot->platform->map, places[i], sizeof(uint64_t)))
            return places[i];
    return 0;
}

static void find_in(struct boot *boot, const struct boot_program *program)
{
    Elf *elf = elf_memory((char *)program->image.bytes.data, program->image.bytes.size);
    GElf_Ehdr header;
    GElf_Shdr section;
    GElf_Sym symbol;
    uint64_t to = 0, from = 0;
    for (Elf_Scn *each = NULL; gelf_getehdr(elf, &header) && (each = elf_nextscn(elf, each));) {
        if (!gelf_getshdr(each, &section) || section.sh_type != SHT_SYMTAB)
            continue;
        Elf_Data *data = elf_getdata(each, NULL);
        for (int i = 0; data && gelf_getsym(data, i, &symbol); i++) {
            const char *name = elf_strptr(elf, section.sh_link, symbol.st_name) ?: "";
            uint64_t *place = !strcmp(name, "tohost")     ? &to
                              : !strcmp(name, "fromhost") ? &from
                                                          : NULL;
            if (place && symbol.st_shndx != SHN_UNDEF)
                *place = physical_place(boot, program, header.e_entry, symbol.st_value);
        }
    }
    elf_end(elf);
    if (to) {
        boot->mailbox = to;
        boot->reply_box = from;
    }
}

/* The last to have one counts: OpenSBI has a `tohost` that it does not use here. */
void riscv_find_htif(struct boot *boot)
{
    for (size_t i = 0; i < boot->program_count; i++)
        if (boot->programs[i].image.kind->format == FILE_ELF)
            find_in(boot, &boot->programs[i]);
}

/* The block holds a number of Linux's and its arguments. The result replaces the number. */
static void make_system_call(const struct host_call *call, struct cpu *cpu, uint64_t block)
{
    uint64_t words[4], reply_box = call->system->boot->reply_box, done = 1;
    int64_t result = -ENOSYS;
    if (host_call_get(call, block, words, sizeof words) != sizeof words)
        result = -EFAULT;
    else if (words[0] == CALL_EXIT)
        riscv_exit(cpu, (int)words[1]);
    else if (words[0] == CALL_WRITE)
        result = host_call_transfer(call, (unsigned)min_u64(words[1], UINT32_MAX), words[2],
                                    words[3], true);
    host_call_put(call, block, &result, sizeof result);
    if (reply_box)
        host_call_put(call, reply_box, &done, sizeof done);
}

void riscv_serve_htif(void *system, struct cpu *cpu)
{
    struct host_call call = host_call_begin(system, cpu, SPACE_PHYSICAL);
    uint64_t mailbox = call.system->boot->mailbox, command = 0;
    host_call_get(&call, mailbox, &command, sizeof command);
    if (command == 0)
        return;
    uint64_t kind = command >> 48, payload = command & low_mask(48), taken = 0;
    host_call_put(&call, mailbox, &taken, sizeof taken);
    if ((kind == SYSTEM || kind == NEGATIVE_STATUS) && (payload & 1))
        riscv_exit(cpu, (int)(payload >> 1));
    else if (kind == SYSTEM)
        make_system_call(&call, cpu, payload);
    else if (kind == CONSOLE_PUT)
        host_write(call.files, CONSOLE, &(uint8_t){ (uint8_t)payload }, 1);
}
