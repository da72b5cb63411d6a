; The vector table. Every handler is a C function of harness.c, called on the stack in use.
.macro handler function
    sub     sp, sp, 64
.irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12
    st      r\n, [sp, \n * 4]
.endr
    st      blink, [sp, 52]
    st      r30, [sp, 56]
    bl      \function
    ld      r30, [sp, 56]
    ld      blink, [sp, 52]
.irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12
    ld      r\n, [sp, \n * 4]
.endr
    add     sp, sp, 64
.endm

    .text
    .globl  vectors
    .balign 1024
vectors:
    j       exception
    j       interrupt
    j       exception
.rept 29
    j       interrupt
.endr
.rept 7
    j       exception
.endr

exception:
    handler on_exception
    rtie

; Level 1 returns the old way, so that both are tried.
interrupt:
    handler on_interrupt
    st.aw   r0, [sp, -4]
    lr      r0, [0x0a]
    btst    r0, 3
    ld.ab   r0, [sp, 4]
    bz      1f
    j.f     [ilink1]
1:  rtie
