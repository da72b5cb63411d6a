tactus_layer(cli
    SOURCES
        annotations.c
        arguments.c
        cache.c
        check.c
        columns.c
        compile_ahead.c
        complete.c
        debugger.c
        guest.c
        help.c
        list.c
        main.c
        options.c
        progress.c
        reference.c
        run.c
        signals.c
        sweep.c
        tuning.c
    USES tactus_lua
)
set_source_files_properties(help.c main.c sweep.c PROPERTIES
    COMPILE_DEFINITIONS TACTUS_VERSION="${PROJECT_VERSION}")

# `tactus guest` finds the recipes from where the program is. The build tree has a link to them.
cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_DATADIR
    BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR} OUTPUT_VARIABLE to_data)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/guests ${PROJECT_BINARY_DIR}/tactus-recipes SYMBOLIC)
set_property(SOURCE guest.c PROPERTY COMPILE_DEFINITIONS
    TACTUS_BUILT_RECIPES="tactus-recipes" TACTUS_INSTALLED_RECIPES="${to_data}/tactus/guests")

include(report/report.cmake)

add_executable(tactus program.c)
target_include_directories(tactus PRIVATE ${PROJECT_BINARY_DIR}/layers/cli)
target_link_libraries(tactus PRIVATE tactus::tactus)
target_compile_options(tactus PRIVATE ${TACTUS_WARNINGS})
set_target_properties(tactus PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_custom_command(TARGET tactus POST_BUILD
    COMMAND tactus --internal-man-page >tactus.1 BYPRODUCTS tactus.1)
