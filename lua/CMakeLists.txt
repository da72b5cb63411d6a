pkg_check_modules(LUA REQUIRED IMPORTED_TARGET lua5.4)

file(GLOB shipped CONFIGURE_DEPENDS
    ${PROJECT_SOURCE_DIR}/platforms/*.lua ${PROJECT_SOURCE_DIR}/models/cores/*.lua)
add_custom_command(OUTPUT shipped_scripts.c
    COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DOUTPUT=shipped_scripts.c
            -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
    DEPENDS embed.cmake ${shipped}
    VERBATIM)

tactus_layer(lua
    SOURCES
        core_reader.c
        core_table.c
        cores.c
        errors.c
        handles.c
        key_line.c
        parameters.c
        script.c
        shipped.c
        ${CMAKE_CURRENT_BINARY_DIR}/shipped_scripts.c
        values.c
    USES tactus_sim PkgConfig::LUA
)
