# Tests that use tactus as it is installed.

# The fixture "installed" puts it at this prefix, by way of another, since it must bear moving.
set(TACTUS_TEST_PREFIX ${PROJECT_BINARY_DIR}/installed)
add_test(NAME install COMMAND sh -ec [[
    rm -rf "$3" "$3.first"
    "$1" --install "$2" --prefix "$3.first"
    mv "$3.first" "$3"
    "$3/bin/tactus" check virt]] - ${CMAKE_COMMAND} ${PROJECT_BINARY_DIR} ${TACTUS_TEST_PREFIX})
set_tests_properties(install PROPERTIES FIXTURES_SETUP installed)

# tactus_example(NAME [SLOW]) makes the test example_NAME. It copies examples/NAME to
# build/examples/NAME/source, builds that in ../build with only CMAKE_PREFIX_PATH and this build's
# compilers and sanitizers, and runs its tests. A test that needs what was built can require the
# fixture example_NAME.
function(tactus_example name)
    cmake_parse_arguments(PARSE_ARGV 1 example "SLOW" "" "")
    add_test(NAME example_${name} COMMAND sh -ec [[
        rm -rf "$4"
        mkdir -p "$4"
        cp -R "$3" "$4/source"
        "$1" -S "$4/source" -B "$4/build" -DCMAKE_PREFIX_PATH="$5"
        "$1" --build "$4/build"
        "$2" --test-dir "$4/build" --output-on-failure --no-tests=error]]
        - ${CMAKE_COMMAND} ${CMAKE_CTEST_COMMAND} ${PROJECT_SOURCE_DIR}/examples/${name}
        ${PROJECT_BINARY_DIR}/examples/${name} ${TACTUS_TEST_PREFIX})
    list(JOIN TACTUS_SANITIZE_COMPILE_OPTIONS " " compiling)
    list(JOIN TACTUS_SANITIZE_LINK_OPTIONS " " linking)
    set(tools CC=${CMAKE_C_COMPILER} CXX=${CMAKE_CXX_COMPILER}
        CFLAGS=${compiling} CXXFLAGS=${compiling} LDFLAGS=${linking})
    set_tests_properties(example_${name} PROPERTIES
        FIXTURES_REQUIRED installed FIXTURES_SETUP example_${name} ENVIRONMENT "${tools}")
    if(example_SLOW)
        set_tests_properties(example_${name} PROPERTIES LABELS slow)
    endif()
endfunction()
