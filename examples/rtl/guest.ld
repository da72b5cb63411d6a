/* 64 KiB of RAM, with the start-up code first and the stack last. */
ENTRY(_start)
PHDRS { code PT_LOAD; data PT_LOAD; }
SECTIONS
{
    . = 0x80000000;
    .text : { *(.text.start) *(.text*) *(.rodata* .srodata*) } :code
    .data : { *(.data* .sdata*) } :data
    .bss : { *(.bss* .sbss*) }
    stack_top = 0x80010000;
}
