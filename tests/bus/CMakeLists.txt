add_library(device_bench STATIC bench.cpp)
target_include_directories(device_bench PRIVATE ${PROJECT_SOURCE_DIR}/tests/support)
target_link_libraries(device_bench PUBLIC tactus_peripherals)

tactus_test(bus_device SOURCES device_test.c USES device_bench)
tactus_test(bus_interconnect SOURCES interconnect_test.cpp USES tactus_peripherals)
tactus_test(bus_mesh SOURCES mesh_test.cpp USES tactus_peripherals)
tactus_test(bus_core SOURCES core_test.cpp USES tactus_peripherals)
tactus_test(bus_kernel SOURCES kernel_test.c USES tactus_peripherals)
tactus_test(bus_quantum SOURCES quantum_test.c USES tactus_peripherals)
tactus_test(bus_multistage SOURCES multistage_test.cpp USES tactus_bus)
tactus_test(bus_dma SOURCES dma_test.cpp USES tactus_peripherals)
# It writes a device's tables as they are written in C.
target_compile_options(test_bus_dma PRIVATE $<$<CXX_COMPILER_ID:Clang>:-Wno-c99-designator>)

add_executable(test_bus_modules modules_test.cpp)
target_include_directories(test_bus_modules PRIVATE ${PROJECT_SOURCE_DIR}/tests/support)
target_link_libraries(test_bus_modules PRIVATE tactus::tactus PkgConfig::CMOCKA)
add_test(NAME bus_modules_1fs COMMAND test_bus_modules 1)
add_test(NAME bus_modules_1ps COMMAND test_bus_modules 1e3)
add_test(NAME bus_modules_1ns COMMAND test_bus_modules 1e6)
add_test(NAME bus_modules_1us COMMAND test_bus_modules 1e9)

pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
tactus_add_plugin(signals_plugin signals_plugin.cpp)
target_compile_options(signals_plugin PRIVATE -fno-sanitize=shift-base) # sc_int shifts negatives
tactus_test(bus_recorder SOURCES recorder_test.c ../cli/invoke.c USES tactus_base PkgConfig::JANSSON)
target_compile_definitions(test_bus_recorder PRIVATE TACTUS="$<TARGET_FILE:tactus>"
    DOCS="${PROJECT_SOURCE_DIR}/docs" PLUGIN="$<TARGET_FILE:signals_plugin>")
add_dependencies(test_bus_recorder tactus signals_plugin)

tactus_example(embed)

# Preprocessing is enough to meet the message.
add_test(NAME bus_wrong_standard COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -E -o /dev/null
    -I${PROJECT_SOURCE_DIR}/include -x c++ ${PROJECT_SOURCE_DIR}/include/tactus/modules.hpp)
set_tests_properties(bus_wrong_standard PROPERTIES PASS_REGULAR_EXPRESSION "built as C\\+\\+17")
