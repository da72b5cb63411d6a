pkg_check_modules(SYSTEMC REQUIRED IMPORTED_TARGET GLOBAL systemc)
find_library(FDT_LIBRARY fdt REQUIRED)

tactus_layer(bus
    SOURCES
        agenda.cpp
        blueprint.cpp
        cache_module.cpp
        checkpoint.cpp
        components.cpp
        core.cpp
        core_lines.cpp
        core_port.cpp
        device.c
        device_access.cpp
        device_module.cpp
        device_services.cpp
        dma.cpp
        elaboration.cpp
        external.c
        foreign_initiator.cpp
        foreign_module.cpp
        foreign_storage.cpp
        foreign_target.cpp
        foreign_type.cpp
        foreign_watch.cpp
        held_bytes.cpp
        inspection.cpp
        kernel.cpp
        line_store.cpp
        machine.cpp
        mesh_grid.cpp
        mesh_module.cpp
        multistage_module.cpp
        network.cpp
        outlet.cpp
        payload.cpp
        platform_module.cpp
        plugin.c
        probe.cpp
        registers.c
        requester.cpp
        responder.cpp
        route.cpp
        router.cpp
        run_control.cpp
        scheduler.cpp
        supervisor.cpp
        target.cpp
        transaction_log.cpp
        tree.c
        waveform.cpp
    USES tactus_cpu PkgConfig::SYSTEMC ${FDT_LIBRARY}
)
# Parsing SystemC's headers is most of the work, so the C++ files are compiled as one.
set_target_properties(tactus_bus PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(device.c external.c plugin.c registers.c tree.c
    PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
