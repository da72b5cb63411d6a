pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

set(names gdb cache commands hierarchy observers run)
if(has_llvm)
    list(APPEND names ahead)
endif()
foreach(name IN LISTS names)
    tactus_test(cli_${name} SOURCES ${name}_test.c invoke.c USES tactus_base PkgConfig::JANSSON)
    target_compile_definitions(test_cli_${name} PRIVATE
        TACTUS="$<TARGET_FILE:tactus>" DOCS="${PROJECT_SOURCE_DIR}/docs")
    add_dependencies(test_cli_${name} tactus)
endforeach()
