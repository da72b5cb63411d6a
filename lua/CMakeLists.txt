# A project that fetches this one may have another Lua under the plain name.
pkg_check_modules(TACTUS_LUA REQUIRED IMPORTED_TARGET lua5.4)
pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)

file(GLOB shipped CONFIGURE_DEPENDS
    ${PROJECT_SOURCE_DIR}/platforms/*.lua ${PROJECT_SOURCE_DIR}/models/cores/*.lua
    ${CMAKE_CURRENT_SOURCE_DIR}/library/*.lua ${CMAKE_CURRENT_SOURCE_DIR}/sweep/*.lua
    ${CMAKE_CURRENT_SOURCE_DIR}/sweep/*.sql)
add_custom_command(OUTPUT shipped_scripts.c
    COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DOUTPUT=shipped_scripts.c
            -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
    DEPENDS embed.cmake ${shipped}
    VERBATIM)

# What needs no platform, so that a core on its own can read its table without SystemC.
add_library(tactus_core_tables STATIC
    common.c
    core_file.c
    core_reader.c
    core_table.c
    interpreter.c
    key_line.c
    raise.c
    shipped.c
    source.c
    ${CMAKE_CURRENT_BINARY_DIR}/shipped_scripts.c
)
target_include_directories(tactus_core_tables PUBLIC ${PROJECT_BINARY_DIR}/layers/lua)
target_compile_options(tactus_core_tables PRIVATE ${TACTUS_WARNINGS})
target_link_libraries(tactus_core_tables PUBLIC tactus_models PkgConfig::TACTUS_LUA)

tactus_layer(lua
    SOURCES
        assembler.c
        construct.c
        device.c
        device_definition.c
        errors.c
        extensions.c
        handles.c
        inputs.c
        lone.c
        parameters.c
        plugins.c
        run_script.c
        script.c
        settings.c
        simulation_access.c
        simulation_control.c
        sweep/files.c
        sweep/json.c
        sweep/native.c
        sweep/platform.c
        sweep/processes.c
        sweep/sqlite.c
        sweep/sweep.c
        values.c
    USES tactus_sim tactus_core_tables PkgConfig::SQLITE
)
