tactus_layer(base SOURCES
    error.c
)
