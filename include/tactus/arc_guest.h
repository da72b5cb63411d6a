/*
 * For programs that run on an ARC platform of tactus, in any mode: marks around a region that is to
 * be measured. Each is one `xor` with no destination and no flags, so other processors do nothing.
 * The register holds the region's number.
 */
#ifndef TACTUS_ARC_GUEST_H
#define TACTUS_ARC_GUEST_H

#define TACTUS_REGION_BEGIN(number) TACTUS_REGION_MARK(number, 44)
#define TACTUS_REGION_END(number) TACTUS_REGION_MARK(number, 45)

#define TACTUS_REGION_MARK(number, code)                                                           \
    __asm__ volatile("xor 0, %0, " #code : : "r"((unsigned long)(number)) : "memory")

#endif
