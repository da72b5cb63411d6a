# A parallel runtime, and two workloads that check their own results, on `mesh` and on `clusters`:
#
#     cmake -S . -B build -DCMAKE_PREFIX_PATH=WHERE_TACTUS_IS_INSTALLED -DCORES=16
#     cmake --build build && ctest --test-dir build
cmake_minimum_required(VERSION 3.25)
project(tactus_parallel_example LANGUAGES C CXX)

set(CORES 16 CACHE STRING "How many cores the workloads are built for, from 1 to 1024")

find_package(tactus REQUIRED)
find_program(RISCV_GCC riscv64-unknown-elf-gcc REQUIRED)
enable_testing()

# Builds NAME_PLATFORM.elf, and runs it with the settings that follow the options.
function(workload name platform options)
    set(elf ${name}_${platform}.elf)
    set(here ${CMAKE_CURRENT_SOURCE_DIR})
    add_custom_command(OUTPUT ${elf}
        COMMAND ${RISCV_GCC} ${options} -DCORES=${CORES} -mabi=lp64 -mcmodel=medany -O2 -g -Wall
                -ffreestanding -nostdlib -T ${here}/link.ld ${here}/parallel.c ${here}/${name}.c
                -o ${elf}
        DEPENDS ${name}.c parallel.c parallel.h link.ld)
    add_custom_target(${name}_${platform} ALL DEPENDS ${elf})
    list(TRANSFORM ARGN PREPEND "--set;")
    add_test(NAME ${name}_${platform} COMMAND tactus::program run ${platform} ${ARGN} --elf ${elf})
    set_tests_properties(${name}_${platform} PROPERTIES TIMEOUT 600)
endfunction()

math(EXPR clusters "(${CORES} + 7) / 8")
foreach(name primes stencil)
    workload(${name} mesh -march=rv64gc cores=${CORES})
    if(clusters LESS_EQUAL 64)
        # Checked caches hold data, so a missing publish or refresh gives a wrong result.
        workload(${name} clusters "-march=rv64gc_zicbom;-DINCOHERENT"
            clusters=${clusters} cores=8 coherence=checked)
    endif()
endforeach()
