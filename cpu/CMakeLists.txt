find_package(Threads REQUIRED)

tactus_layer(cpu
    SOURCES
        arc/arithmetic.c
        arc/auxiliary.c
        arc/checkpoint.c
        arc/core.c
        arc/debug.c
        arc/decode.c
        arc/disassemble.c
        arc/extension.c
        arc/instructions.c
        arc/lift.c
        arc/lift_compute.c
        arc/lift_control.c
        arc/lift_memory.c
        arc/mmu.c
        arc/stuck.c
        arc/timers.c
        arc/trap.c
        checkpoint.c
        core.c
        debug/points.c
        debug/view.c
        decoded.c
        extension/extended.c
        extension/set.c
        float/float.c
        float/soft.c
        group/checker.c
        group/directory.c
        group/group.c
        group/ownership.c
        group/rounds.c
        group/spin.c
        inspect.c
        interp/interp.c
        ir/builder.c
        jit/access.c
        jit/code_buffer.c
        jit/dispatch.c
        jit/fold.c
        jit/perf_map.c
        jit/services.c
        jit/translations.c
        llvm/block.c
        llvm/compiler.c
        llvm/exits.c
        llvm/flags.c
        llvm/float.c
        llvm/integer.c
        llvm/memory.c
        llvm/predict.c
        llvm/sites.c
        llvm/text.c
        llvm/writer.c
        mailbox.c
        memory/code_pages.c
        memory/data.c
        memory/data_cache.c
        memory/fetch.c
        memory/lookaside.c
        memory/maintenance.c
        memory/outside.c
        memory/physical.c
        region/ahead.c
        region/install.c
        region/optimiser.c
        region/region.c
        riscv/checkpoint.c
        riscv/counters.c
        riscv/csr.c
        riscv/debug.c
        riscv/decode.c
        riscv/disassemble.c
        riscv/extension.c
        riscv/hart.c
        riscv/instructions.c
        riscv/isa.c
        riscv/lift_float.c
        riscv/lift_integer.c
        riscv/lift_system.c
        riscv/mmu.c
        riscv/pmp.c
        riscv/stuck.c
        riscv/trap.c
        run.c
        step.c
        timing.c
        x86/assembler.c
        x86/block.c
        x86/exits.c
        x86/float.c
        x86/integer.c
        x86/memory.c
        x86/miss.c
        x86/operands.c
        x86/predict.c
        x86/region.c
        x86/runtime.c
    USES tactus_models m Threads::Threads ${CMAKE_DL_LIBS}
)
# Its proofs of exactness need each host operation rounded by itself.
set_source_files_properties(float/float.c PROPERTIES
    COMPILE_OPTIONS "-ffp-contract=off;-fno-math-errno")
# Packing pairs of counters into vectors makes the miss paths longer.
set_source_files_properties(jit/access.c jit/services.c PROPERTIES
    COMPILE_OPTIONS -fno-tree-slp-vectorize)

# Only LLVM's headers are used to build: its library is loaded by name, when a run needs it.
option(TACTUS_LLVM "Optimise hot code with LLVM 19, if it is installed" ON)
find_program(LLVM_CONFIG llvm-config-19)
if(TACTUS_LLVM AND LLVM_CONFIG)
    execute_process(COMMAND ${LLVM_CONFIG} --includedir OUTPUT_VARIABLE llvm_headers
        OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
    execute_process(COMMAND ${LLVM_CONFIG} --link-shared --libfiles OUTPUT_VARIABLE llvm_library
        OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
    file(REAL_PATH ${llvm_library} llvm_library)
    target_sources(tactus_cpu PRIVATE llvm/library.c)
    target_include_directories(tactus_cpu SYSTEM PRIVATE ${llvm_headers})
    set_source_files_properties(llvm/library.c PROPERTIES
        COMPILE_DEFINITIONS "TACTUS_LLVM_LIBRARY=\"${llvm_library}\"")
else()
    message(STATUS "Building without LLVM: the jit and aot engines will run baseline code")
    target_sources(tactus_cpu PRIVATE llvm/absent.c)
endif()
