pkg_check_modules(MPFR REQUIRED IMPORTED_TARGET mpfr)

tactus_test(float SOURCES float.c float_reference.c USES tactus_cpu PkgConfig::MPFR)
tactus_test(float_long SOURCES float.c float_reference.c USES tactus_cpu PkgConfig::MPFR SLOW)
target_compile_definitions(test_float_long PRIVATE SEEDED_CASES=100000)

find_library(ZYDIS Zydis REQUIRED)
tactus_test(assembler SOURCES assembler_test.c USES tactus_cpu ${ZYDIS})
tactus_test(decode SOURCES decode_test.c USES tactus_cpu)
tactus_test(port SOURCES port_test.c USES test_cores)
tactus_test(code_rights SOURCES code_rights_test.c USES tactus_cpu)
tactus_test(arc_decode SOURCES arc_decode_test.c USES tactus_cpu)

set(harts 4)
set(system ${PROJECT_SOURCE_DIR}/tests/system)
foreach(guest traffic code)
    set(sources ${system}/multicore/harts.c ${system}/multicore/${guest}.c)
    add_custom_command(OUTPUT ${guest}.bin DEPENDS ${sources}
        COMMAND riscv64-unknown-elf-gcc -march=rv64gc -mabi=lp64 -mcmodel=medany -mno-relax -O1
                -ffreestanding -nostdlib -DHARTS=${harts} -DSEED=1 -I ${system}
                -T ${system}/support/guest.ld -Wl,--no-warn-rwx-segments ${sources} -o ${guest}.elf
        COMMAND riscv64-unknown-elf-objcopy -O binary ${guest}.elf ${guest}.bin)
endforeach()
tactus_test(group SOURCES group_test.c traffic.bin code.bin USES tactus_core_tables tactus_cpu)
target_compile_definitions(test_group PRIVATE HARTS=${harts} GUESTS="${CMAKE_CURRENT_BINARY_DIR}")

add_test(NAME group_under_thread_sanitizer
    COMMAND ${CMAKE_CTEST_COMMAND} --build-and-test ${PROJECT_SOURCE_DIR}
            ${CMAKE_CURRENT_BINARY_DIR}/sanitized --build-generator ${CMAKE_GENERATOR}
            --build-noclean --build-target test_group
            --build-options -DCMAKE_BUILD_TYPE=None "-DCMAKE_C_FLAGS=-O1 -fsanitize=thread"
                            -DCMAKE_EXE_LINKER_FLAGS=-fsanitize=thread -DTACTUS_WERROR=OFF
            --test-command setarch --addr-no-randomize tests/cpu/test_group)
set_tests_properties(group_under_thread_sanitizer PROPERTIES LABELS slow)
