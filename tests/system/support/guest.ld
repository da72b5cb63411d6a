/* A bare-metal test: one image at the start of RAM, entered at its first byte. */
ENTRY(_start)
PHDRS { image PT_LOAD FLAGS(7); }
SECTIONS {
    . = 0x80000000;
    .text : { *(.text.start) *(.text .text.*) } :image
    .data : { *(.rodata* .srodata* .data* .sdata*) }
    .bss : { *(.sbss* .bss*) }
    /DISCARD/ : { *(.eh_frame .riscv.attributes) }
}
