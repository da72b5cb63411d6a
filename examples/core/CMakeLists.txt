# A plain C program that drives a core. Configure with -DCMAKE_PREFIX_PATH=<where tactus is>.
cmake_minimum_required(VERSION 3.20)
project(tactus_core_example LANGUAGES C)

find_package(tactus REQUIRED)
add_executable(greet greet.c)
target_link_libraries(greet PRIVATE tactus::core)

enable_testing()
# Five instructions for each of 13 characters, two before them and three after.
add_test(NAME greet COMMAND greet)
set_tests_properties(greet PROPERTIES
    PASS_REGULAR_EXPRESSION "^Hello, core!\n70 instructions in [0-9]+ cycles\n$")
