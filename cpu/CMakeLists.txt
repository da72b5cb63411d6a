tactus_layer(cpu
    SOURCES
        float/float.c
        float/soft.c
    USES tactus_models m
)
# Its proofs of exactness need each host operation rounded by itself.
set_source_files_properties(float/float.c PROPERTIES
    COMPILE_OPTIONS "-ffp-contract=off;-fno-math-errno")
