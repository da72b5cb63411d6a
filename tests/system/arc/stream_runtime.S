; Runs `stream` in kernel mode and then in user mode at two other addresses, under both timers.
;
; It prints two hashes. The first is of the registers, the data and the stream's own exceptions, and
; does not depend on timing. The second is of the interrupts and TLB misses. Then it prints how many
; interrupts came in a delay slot, and how many within a loop.
;
; The stream may change r0 to r19, blink and LP_COUNT. r20 is for its addresses, and r21 points at
; the data. After an illegal instruction it goes on at r22. A misaligned access is tried again with
; r20 aligned. trap_s 1 ends a pass, and trap_s 2 empties the TLB. Level N of handlers has r(23+N).
#define ROUNDS 24
#define E1_E2 6

    .macro mix hash, value
    ld      r1, [\hash]
    ror     r1, r1, 11
    add3    r1, r1, r1
    xor     r1, r1, \value
    st      r1, [\hash]
    .endm

    .macro mix_aux hash, number
    lr      r0, [\number]
    mix     \hash, r0
    .endm

    .macro count counter, condition
    ld      r1, [\counter]
    add.\condition r1, r1, 1
    st      r1, [\counter]
    .endm

; Like a kernel's, it runs a loop of its own and then restores the interrupted one.
    .macro timer level, base, status, bta, saved
    mov     \saved, saves + 32 * \level
    st      r0, [\saved]
    st      r1, [\saved, 4]
    lr      r0, [2]
    st      r0, [\saved, 8]
    lr      r0, [3]
    st      r0, [\saved, 12]
    st      lp_count, [\saved, 16]
    sub     r0, r0, ilink\level
    cmp     r0, 64
    count   in_loops + 4 * \level, lo
    lr      r0, [\status]
    btst    r0, 6
    count   in_slots + 4 * \level, ne
    mix     timings + 4 * \level, r0
    mix     timings + 4 * \level, lp_count
    mix     timings + 4 * \level, ilink\level
    mix_aux timings + 4 * \level, \bta
    mix_aux timings + 4 * \level, \base
    mov     lp_count, 3
    lp      1f
    xor     r0, r0, r1
    ror     r1, r1, 7
1:  and     r0, r0, PERIOD - 1
    add     r0, r0, 16
    sr      r0, [\base + 2]
    ld      r0, [\saved, 8]
    sr      r0, [2]
    ld      r0, [\saved, 12]
    sr      r0, [3]
    ld      r0, [\saved, 16]
    mov     lp_count, r0
    ld      r0, [\saved]
    ld      r1, [\saved, 4]
    sr      0, [\base]
    sr      1, [\base + 1]
    .endm

    .balign 1024
vectors:
    j       exception
    j       exception
    j       exception
    j       level_1
    j       level_2
    .rept   0x1c
    j       exception
    .endr
    j       miss
    j       miss
    .rept   4
    j       exception
    .endr

level_1:
    timer   1, 0x21, 0xb, 0x413, r24
    rtie
level_2:
    timer   2, 0x100, 0xc, 0x414, r25
    j.f     [ilink2]

; Every 16 MiB of the user's addresses is the start of RAM again.
miss:
    mov     r23, saves
    st      r0, [r23]
    st      r1, [r23, 4]
    mix_aux timings, 0x400
    mix_aux timings, 0x402
    lr      r0, [0x404]
    and     r0, r0, 0xffe000
    or      r0, r0, 0x8000007f
    sr      r0, [0x406]
    sr      3, [0x408]
    sr      1, [0x408]
    b       return

exception:
    mov     r23, saves
    st      r0, [r23]
    st      r1, [r23, 4]
    mix     results, lp_count
    mix_aux results, 0x400
    mix_aux results, 0x404
    mix_aux results, 0x402
    bbit0   r0, 6, 1f
    mix_aux results, 0x401
1:  mix_aux results, 0x403
    cmp     r0, 0x250001
    beq     end_of_pass
    breq    r0, 0x250002, empty_tlb
    lsr     r0, r0, 16
    breq    r0, 0x25, return
    and.f   0, r0, 1
    bic.ne  r20, r20, 3
    bne     return
    sr      r22, [0x400]
    lr      r0, [0x402]
    bclr    r0, r0, 6
    sr      r0, [0x402]
    b       return
empty_tlb:
    sr      0, [0x405]
    mov     r0, 0
1:  sr      r0, [0x407]
    sr      1, [0x408]
    add     r0, r0, 1
    brne    r0, TLB_ENTRIES, 1b
return:
    ld      r0, [r23]
    ld      r1, [r23, 4]
    rtie

    .globl  main
    .balign 4
main:
    sr      vectors, [0x25]
    sr      0x80000000, [0x409]
    sr      1 << 4, [0x200]
    sr      100, [0x23]
    sr      0, [0x21]
    sr      1, [0x22]
    sr      100, [0x102]
    sr      0, [0x100]
    sr      1, [0x101]
next_pass:
    ld      r0, [passes]
    add     r1, r0, 1
    st      r1, [passes]
    cmp     r0, ROUNDS
    beq     finish
    and     r0, r0, 3
    ld.as   r1, [distances, r0]
    add     r21, r1, data
    add     gp, r21, 256
    add     sp, r21, 512
    add     r1, r1, stream
    sr      r1, [0x400]
    cmp     r0, 2
    mov     r0, E1_E2
    bset.hs r0, r0, 7
    sr      r0, [0x402]
    rtie

end_of_pass:
    .irp    number, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19
    mix     results, r\number
    .endr
    mov     r20, data
1:  ld.ab   r0, [r20, 4]
    mix     results, r0
    brne    r20, data + 1024, 1b
    b       next_pass

finish:
    ld      r0, [results]
    bl      put_word
    mov     r3, timings
    .rept   3
    ld.ab   r0, [r3, 4]
    ld.ab   r1, [r3, 4]
    ld.ab   r2, [r3, 4]
    add     r0, r0, r1
    add     r0, r0, r2
    bl      put_word
    .endr
    mov     r0, 0
    flag    1

    .data
    .balign 4
distances:
    .long   0, 0x81000000, 0x82000000, 0x83000000
passes:
    .long   0
results:
    .long   0
; A word of each for each level.
timings:
    .skip   12
in_slots:
    .skip   12
in_loops:
    .skip   12
saves:
    .skip   96
; Across the end of a page.
    .balign 8192
    .skip   8192 - 384
data:
    .skip   1024
    .text
