tactus_layer(cpu
    SOURCES
        core.c
        float/float.c
        float/soft.c
        interp/interp.c
        ir/builder.c
        jit/code_buffer.c
        jit/dispatch.c
        jit/fold.c
        jit/perf_map.c
        jit/services.c
        jit/translations.c
        memory/code_pages.c
        memory/data.c
        memory/fetch.c
        memory/lookaside.c
        memory/physical.c
        riscv/counters.c
        riscv/csr.c
        riscv/decode.c
        riscv/disassemble.c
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
        timing.c
        x86/assembler.c
        x86/block.c
        x86/exits.c
        x86/float.c
        x86/integer.c
        x86/memory.c
        x86/operands.c
        x86/predict.c
        x86/runtime.c
    USES tactus_models m
)
# Its proofs of exactness need each host operation rounded by itself.
set_source_files_properties(float/float.c PROPERTIES
    COMPILE_OPTIONS "-ffp-contract=off;-fno-math-errno")
# Packing pairs of counters into vectors makes the miss paths longer.
set_source_files_properties(jit/services.c PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
