; Calls main and halts with its result, and gives it a way to print.
#define UART 0xf0000000

    .section .text.start, "ax"
    .globl _start, put_character, put_word
_start:
    mov     sp, stack_top
    mov     gp, __SDATA_BEGIN__
    bl      main
    flag    1

    .balign 4
put_character:
    stb     r0, [UART]
    j_s     [blink]

; Eight hexadecimal digits and a space. It changes r0 to r2 and the flags.
    .balign 4
put_word:
    mov     r2, 8
1:  ror     r0, r0, 28
    and     r1, r0, 15
    cmp     r1, 10
    add.hs  r1, r1, 'a' - '0' - 10
    add     r1, r1, '0'
    stb     r1, [UART]
    sub     r2, r2, 1
    brne    r2, 0, 1b
    mov     r1, ' '
    stb     r1, [UART]
    j_s     [blink]
