tactus_layer(cli
    SOURCES
        annotations.c
        cache.c
        check.c
        list.c
        options.c
        progress.c
        run.c
        signals.c
        tuning.c
    USES tactus_lua
)

add_executable(tactus main.c)
target_link_libraries(tactus PRIVATE tactus_cli)
target_compile_options(tactus PRIVATE ${TACTUS_WARNINGS})
target_compile_definitions(tactus PRIVATE TACTUS_VERSION="${PROJECT_VERSION}")
set_target_properties(tactus PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
