tactus_layer(models
    SOURCES
        cache.c
        core_table.c
        events.c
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
