tactus_layer(peripherals
    SOURCES
        clint.c
        console.c
        finisher.c
        goldfish_rtc.c
        memory.c
        ns16550.c
        plic.c
        registry.c
        tape.c
        terminal.c
    USES tactus_bus
)
