tactus_layer(base SOURCES
    error.c
    file.c
    suggest.c
    tally.c
    units.c
)
