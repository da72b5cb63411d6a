pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET GLOBAL libzstd)

tactus_layer(base SOURCES
    build_identity.c
    error.c
    file.c
    file_output.c
    folder.c
    intern.c
    interruption.c
    loopback.c
    pages.c
    records.c
    snapshot.c
    sparse.c
    state.c
    state_file.c
    store.c
    store_folder.c
    suggest.c
    tally.c
    units.c
    workers.c
    USES PkgConfig::ZSTD
)
# Cached translations are keyed by it.
target_link_options(tactus_base INTERFACE LINKER:--build-id)
