/* A bare ARC program at the start of RAM, which starts out zero. */
ENTRY(_start)
SECTIONS {
    . = 0x80000000;
    .text : { *(.text.start) *(.text .text.*) *(.rodata*) }
    . = ALIGN(8192);
    .data : { *(.data*) __SDATA_BEGIN__ = . + 0x100; *(.sdata*) }
    .bss : { *(.sbss* .bss* COMMON) . = ALIGN(16) + 1M; stack_top = .; }
}
