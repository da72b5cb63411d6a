pkg_check_modules(ZSTD REQUIRED IMPORTED_TARGET GLOBAL libzstd)
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET GLOBAL zlib)

tactus_layer(base SOURCES
    build_identity.c
    error.c
    file.c
    file_kind.c
    file_output.c
    folder.c
    input.c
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
    text.c
    units.c
    unpack.c
    workers.c
    USES PkgConfig::ZLIB PkgConfig::ZSTD
)
# Cached translations are keyed by it.
target_link_options(tactus_base INTERFACE LINKER:--build-id)
