# For ctest to read in a build under sanitizers: every test then runs through watch-sanitizers.
if(COMMAND _add_test)
    return()
endif()

function(add_test name)
    # Each word by its own variable, as a list would split those with semicolons.
    math(EXPR last "${ARGC} - 1")
    foreach(index RANGE 1 ${last})
        string(APPEND words " \"\${ARGV${index}}\"")
    endforeach()
    set(watch ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/watch-sanitizers)
    cmake_language(EVAL CODE "_add_test(\"\${name}\" \"\${watch}\" ${words})")
    # A test that passes by its output has its status ignored.
    set_tests_properties(${name} PROPERTIES FAIL_REGULAR_EXPRESSION "A sanitizer reported")
endfunction()
