/*
 * For programs that run on a RISC-V platform of tactus, in any mode: marks around a region that is
 * to be measured. Each is one `slti zero`, a hint that the ISA keeps for custom use, so other
 * processors do nothing. The register holds the region's number.
 */
#ifndef TACTUS_RISCV_GUEST_H
#define TACTUS_RISCV_GUEST_H

#define TACTUS_REGION_BEGIN(number) TACTUS_REGION_MARK(number, 0x7ac)
#define TACTUS_REGION_END(number) TACTUS_REGION_MARK(number, 0x7ad)

#define TACTUS_REGION_MARK(number, code)                                                           \
    __asm__ volatile("slti zero, %z0, " #code : : "rJ"((unsigned long)(number)) : "memory")

#endif
