tactus_layer(models
    SOURCES
        arc_mmu.c
        cache.c
        checkpoint.c
        core_table.c
        events.c
        multistage.c
        pipeline.c
        pipeline_fetch.c
        pipeline_operands.c
        predictor.c
        predictor_targets.c
        predictor_word.c
        sv_mmu.c
        tlb.c
    USES tactus_base
)
# A vector load of operands that the caller has just stored one by one stalls the host.
set_source_files_properties(pipeline_operands.c PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
