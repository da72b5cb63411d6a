pkg_check_modules(SIM_LIBRARIES REQUIRED IMPORTED_TARGET jansson libdw libelf zlib)

tactus_layer(sim
    SOURCES
        boot.c
        boot_elf.c
        checkpoint.c
        code_search.c
        component.c
        component_types.c
        debug.c
        histograms.c
        image.c
        memory_map.c
        observer.c
        pipeline_trace.c
        platform.c
        platform_record.c
        plugin_file.c
        processor.c
        profile.c
        riscv_addresses.c
        riscv_boot.c
        riscv_processor.c
        riscv_tree.c
        statistics.c
        symbols.c
        system.c
        trace.c
        tree.c
    USES tactus_peripherals PkgConfig::SIM_LIBRARIES fdt
)
