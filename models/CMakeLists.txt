tactus_layer(models
    SOURCES
        cache.c
        events.c
    USES tactus_base
)
