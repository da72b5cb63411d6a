tactus_layer(cli
    SOURCES
        annotations.c
        cache.c
        check.c
        debugger.c
        list.c
        main.c
        options.c
        progress.c
        run.c
        signals.c
        sweep.c
        tuning.c
    USES tactus_lua
)
set_source_files_properties(main.c sweep.c PROPERTIES
    COMPILE_DEFINITIONS TACTUS_VERSION="${PROJECT_VERSION}")

include(report/report.cmake)

add_executable(tactus program.c)
target_include_directories(tactus PRIVATE ${PROJECT_BINARY_DIR}/layers/cli)
target_link_libraries(tactus PRIVATE tactus::tactus)
target_compile_options(tactus PRIVATE ${TACTUS_WARNINGS})
set_target_properties(tactus PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
