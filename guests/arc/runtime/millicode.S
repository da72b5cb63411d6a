/*
 * What code that is optimised for size calls to save r13 and up at the stack pointer, and to load
 * them again. With _ret, r12 is the size of the frame, above which lies the return address.
 */
.macro each operation, suffix
.irp number, 25, 24, 23, 22, 21, 20, 19, 18, 17, 16, 15, 14
    .global __\operation\()_r13_to_r\number\suffix
    .hidden __\operation\()_r13_to_r\number\suffix
    .balign 4
__\operation\()_r13_to_r\number\suffix:
    \operation r\number, [sp, (\number - 13) * 4]
.endr
.endm

    .text
    each st
    j.d     [blink]
    st      r13, [sp]

    each ld
    j.d     [blink]
    ld      r13, [sp]

    each ld, _ret
    ld.ab   r13, [sp, r12]
    ld.ab   blink, [sp, 4]
    j       [blink]
