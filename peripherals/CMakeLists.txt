find_library(SLIRP_LIBRARY slirp REQUIRED) # its pkg-config file would need the headers of GLib

tactus_layer(peripherals
    SOURCES
        clint.c
        console.c
        contents.c
        finisher.c
        flash/cells.c
        flash/cfi.c
        flash/spi_nor.c
        goldfish_rtc.c
        memory.c
        ninep/fids.c
        ninep/files.c
        ninep/names.c
        ninep/nodes.c
        ninep/server.c
        ns16550.c
        plic.c
        registry.c
        sifive_gpio.c
        sifive_spi.c
        sunxi_watchdog.c
        tape.c
        terminal.c
        virtio/block.c
        virtio/disk.c
        virtio/entropy.c
        virtio/firewall.c
        virtio/mmio.c
        virtio/net.c
        virtio/network.c
        virtio/overlay.c
        virtio/queue.c
        virtio/share.c
    USES tactus_bus elf ${SLIRP_LIBRARY}
)
