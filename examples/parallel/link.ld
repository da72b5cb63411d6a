/* One image at the start of RAM. Data starts on a page of its own, since cores share code by page. */
ENTRY(_start)
PHDRS { code PT_LOAD FLAGS(5); data PT_LOAD FLAGS(6); }
SECTIONS {
    . = 0x80000000;
    .text : { *(.text.start) *(.text .text.* .rodata* .srodata*) } :code
    .data ALIGN(4096) : { *(.data* .sdata*) } :data
    .bss ALIGN(4096) : { *(.sbss* .bss*) }
    /DISCARD/ : { *(.eh_frame .riscv.attributes) }
}
