add_library(device_bench STATIC bench.cpp)
target_include_directories(device_bench PRIVATE ${PROJECT_SOURCE_DIR}/tests/support)
target_link_libraries(device_bench PUBLIC tactus_peripherals)

tactus_test(bus_device SOURCES device_test.c USES device_bench)
tactus_test(bus_interconnect SOURCES interconnect_test.cpp USES tactus_peripherals)
tactus_test(bus_core SOURCES core_test.cpp USES tactus_peripherals)
tactus_test(bus_kernel SOURCES kernel_test.c USES tactus_peripherals)
tactus_test(bus_quantum SOURCES quantum_test.c USES tactus_peripherals)
