/*
 * What code that is optimised for size calls to save r13 and up at the stack pointer, and to load
 * them again. With _ret, r12 is the size of the frame, above which lies the return address.
 */
.macro entry name, operation, number
    .global \name
    .hidden \name
    .balign 4
\name:
    \operation r\number, [sp, (\number - 13) * 4]
.endm

#define NUMBERS 25, 24, 23, 22, 21, 20, 19, 18, 17, 16, 15, 14

    .text
.irp n, NUMBERS
    entry   __st_r13_to_r\n, st, \n
.endr
    j.d     [blink]
    st      r13, [sp]

.irp n, NUMBERS
    entry   __ld_r13_to_r\n, ld, \n
.endr
    j.d     [blink]
    ld      r13, [sp]

.irp n, NUMBERS
    entry   __ld_r13_to_r\n\()_ret, ld, \n
.endr
    ld.ab   r13, [sp, r12]
    ld.ab   blink, [sp, 4]
    j       [blink]
