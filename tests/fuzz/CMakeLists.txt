# Each target is a libFuzzer program where TACTUS_SANITIZE has fuzzer-no-link, as in `make fuzz`.
# In any other build it runs its seeds, as a test.

add_library(fuzz_driver OBJECT driver.c)
target_link_libraries(fuzz_driver PUBLIC tactus_base)
if(TACTUS_SANITIZE MATCHES fuzzer-no-link)
    target_compile_definitions(fuzz_driver PRIVATE WITH_LIBFUZZER)
    target_link_options(fuzz_driver INTERFACE -fsanitize=fuzzer -static-libsan)
endif()

# tactus_fuzzer(NAME [SOURCES more...] USES target...) makes fuzz_NAME from NAME.c.
function(tactus_fuzzer name)
    cmake_parse_arguments(PARSE_ARGV 1 fuzzer "" "" "SOURCES;USES")
    add_executable(fuzz_${name} ${name}.c ${fuzzer_SOURCES})
    target_include_directories(fuzz_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests/support)
    target_link_libraries(fuzz_${name} PRIVATE fuzz_driver ${fuzzer_USES})
    set(targets ${targets} ${name} PARENT_SCOPE)
    if(NOT TACTUS_SANITIZE MATCHES fuzzer-no-link)
        add_test(NAME fuzz_${name} COMMAND fuzz_${name})
    endif()
endfunction()

add_library(fuzz_parts STATIC engines.c records.c)
target_link_libraries(fuzz_parts PUBLIC tactus_cpu tactus_core_tables)
add_library(fuzz_systems STATIC systems.c)
target_link_libraries(fuzz_systems PUBLIC fuzz_parts tactus_lua)

tactus_fuzzer(text USES tactus_cpu)
tactus_fuzzer(frame USES tactus_peripherals)
tactus_fuzzer(ninep USES fuzz_parts tactus_peripherals)
target_link_options(fuzz_ninep PRIVATE LINKER:--wrap=openat)
tactus_fuzzer(device SOURCES no_network.c USES fuzz_parts device_bench PkgConfig::CMOCKA)
tactus_fuzzer(checkpoint SOURCES no_network.c USES fuzz_systems)
tactus_fuzzer(gdb SOURCES no_network.c USES fuzz_systems)
target_link_options(fuzz_gdb PRIVATE
    LINKER:--wrap=loopback_listen,--wrap=loopback_accept,--wrap=recv,--wrap=send)
tactus_fuzzer(riscv USES fuzz_parts)
tactus_fuzzer(arc USES fuzz_parts)

# The seeds of `image` are what real tools make. Small pages keep them short.
set(program ${CMAKE_CURRENT_SOURCE_DIR}/guest/program.c)
set(flags -Os -nostdlib -Wl,-n,--no-warn-rwx-segments,-z,max-page-size=16,-z,common-page-size=16
    ${program})
set(riscv riscv64-unknown-elf-gcc -mcmodel=medany -Wl,-Ttext=0x80000000 ${flags})
set(seeds rv32.elf rv32.ihex rv32.srec rv64.elf arc.elf)
add_custom_command(OUTPUT ${seeds} DEPENDS ${program}
    COMMAND ${riscv} -march=rv32imac -mabi=ilp32 -g -o rv32.elf
    COMMAND ${riscv} -o rv64.elf
    COMMAND arc-linux-gnu-gcc -mcpu=arc700 -fPIC -shared ${flags}
            -Wl,-Bsymbolic,-e,_start,-z,norelro -o arc.elf
    COMMAND riscv64-unknown-elf-objcopy -O ihex rv32.elf rv32.ihex
    COMMAND riscv64-unknown-elf-objcopy -O srec rv32.elf rv32.srec)
tactus_fuzzer(image SOURCES ${seeds} USES fuzz_systems)
target_compile_definitions(fuzz_image PRIVATE SEEDS="${CMAKE_CURRENT_BINARY_DIR}")

list(JOIN targets " " targets)
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/targets "${targets}\n") # for the script `run`
