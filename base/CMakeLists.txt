tactus_layer(base SOURCES
    error.c
    file.c
    intern.c
    pages.c
    suggest.c
    tally.c
    units.c
)
