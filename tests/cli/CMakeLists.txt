pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

set(names gdb cache checkpoint commands hierarchy limits observers outputs run signals)
if(has_llvm)
    list(APPEND names ahead)
endif()
foreach(name IN LISTS names)
    tactus_test(cli_${name} SOURCES ${name}_test.c invoke.c USES tactus_base PkgConfig::JANSSON)
    target_compile_definitions(test_cli_${name} PRIVATE
        TACTUS="$<TARGET_FILE:tactus>")
    add_dependencies(test_cli_${name} tactus)
endforeach()
target_compile_definitions(test_cli_checkpoint PRIVATE
    OLD="${PROJECT_SOURCE_DIR}/tests/system/formats/checkpoint-1")
add_test(NAME cli_checkpoint_long COMMAND test_cli_checkpoint)
set_tests_properties(cli_checkpoint_long PROPERTIES LABELS slow ENVIRONMENT TURNS=2000)
