tactus_layer(base SOURCES
    build_identity.c
    error.c
    file.c
    folder.c
    intern.c
    pages.c
    state.c
    store.c
    store_folder.c
    suggest.c
    tally.c
    units.c
)
# Cached translations are keyed by it.
target_link_options(tactus_base INTERFACE LINKER:--build-id)
