# A core for programs that have no SystemC. It lies beside bus/, not above it.
pkg_check_modules(ELF REQUIRED IMPORTED_TARGET libelf)

tactus_layer(standalone
    SOURCES
        arc.c
        core.c
        elf.c
        isa.c
        lockstep.c
        lockstep_step.c
        memory.c
        riscv.c
        settings.c
    USES tactus_cpu tactus_core_tables PkgConfig::ELF
)
