/* For tests of embedding: guest programs as ELF files, and checks on what is thrown or written. */
#ifndef TACTUS_TESTS_EMBEDDED_H
#define TACTUS_TESTS_EMBEDDED_H

#include "foreign.h"
#include "tactus/modules.hpp"

#include <elf.h>
#include <fstream>

#include "program.h"

#include "scratch.h"

enum : uint32_t {
    FINISHER = 0x100000,
    CLINT = 0x2000000,
    PLIC = 0xc000000,
    UART = 0x10000000,
    RAM = 0x80000000,
    HANDLER = 0x400,
    DATA = 0x1000,
    BSS_END = 0x2000,
};

inline const tactus::Parameters rv32 = { { "isa", "rv32ima_zicsr_zicntr" }, { "timing", false } };

inline tactus::Parameters operator+(tactus::Parameters some, const tactus::Parameters &more)
{
    some.insert(some.end(), more.begin(), more.end());
    return some;
}

/* One segment at RAM, which is zero from the program's end to BSS_END. Returns the path. */
inline const char *write_elf(const program &p, const char *path = "guest.elf")
{
    Elf32_Ehdr header = { { ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS32, ELFDATA2LSB, 1 },
                          ET_EXEC,
                          EM_RISCV,
                          EV_CURRENT,
                          RAM,
                          sizeof header,
                          0,
                          0,
                          sizeof header,
                          sizeof(Elf32_Phdr),
                          1 };
    Elf32_Phdr segment = {
        PT_LOAD, sizeof header + sizeof segment, RAM, RAM, here(&p), BSS_END, PF_R | PF_W | PF_X, 4
    };
    std::ofstream file(path, std::ios::binary);
    file.write(reinterpret_cast<char *>(&header), sizeof header);
    file.write(reinterpret_cast<char *>(&segment), sizeof segment);
    file.write(reinterpret_cast<const char *>(p.words), here(&p));
    return path;
}

/* With the register's value as the exit code. */
inline void exit_with(program *p, unsigned source)
{
    i_type(p, 0x13, 1, T1, source, 16); /* slli */
    li(p, T0, 0x3333);
    add(p, T0, T0, T1);
    store(p, WORD, T0, FINISHER);
    emit(p, SPIN);
}

inline void enable_interrupt(program *p, unsigned line)
{
    write_csr(p, MTVEC, RAM + HANDLER);
    write_csr(p, MIE, 1 << line);
    write_csr(p, MSTATUS, 8);
}

inline void sleep_for_ever(program *p)
{
    emit(p, WFI);
    jump(p, here(p) - 4);
}

inline std::string contents_of(const char *path)
{
    std::ifstream file(path);
    return { std::istreambuf_iterator<char>(file), {} };
}

/* In a simulation of its own. */
inline void assert_refused(const std::function<void()> &action, const char *words)
{
    std::string message = "nothing was thrown";
    try {
        foreign::Context context;
        action();
    } catch (const std::exception &exception) {
        message = exception.what();
    }
    if (message.find(words) == std::string::npos)
        fail_msg("\"%s\" does not contain \"%s\"", message.c_str(), words);
}

#endif
