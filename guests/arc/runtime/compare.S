/*
 * On an ARC700, GCC expects a floating-point comparison to answer in the flags, and to change no
 * register but r12. Each of these sets them by comparing what a function of float.c gives with 1.
 */
#define SCRATCH 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11

.macro entry name, function
    .global \name
    .type   \name, @function
    .balign 4
\name:
    st.aw   blink, [sp, -4]
.irp n, SCRATCH
    st.aw   r\n, [sp, -4]
.endr
    mov     blink, answer
    b       \function
.endm

    .text
    entry   __eqsf2, __rank_sf
    entry   __gtsf2, __rank_sf
    entry   __gesf2, __rank_sf
    entry   __uneqsf2, __level_sf
    entry   __ordsf2, __ordered_sf
    entry   __eqdf2, __rank_df
    entry   __gtdf2, __rank_df
    entry   __gedf2, __rank_df
    entry   __uneqdf2, __level_df
    entry   __orddf2, __ordered_df

answer:
    cmp     r0, 1
.irp n, SCRATCH
    ld      r\n, [sp, (11 - \n) * 4]
.endr
    ld      blink, [sp, 48]
    j.d     [blink]
    add     sp, sp, 52
