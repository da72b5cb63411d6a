# tactus inside two programs that have an sc_main of their own:
#
#     cmake -S . -B build -DCMAKE_PREFIX_PATH=WHERE_TACTUS_IS_INSTALLED
#     cmake --build build && ctest --test-dir build
cmake_minimum_required(VERSION 3.25)
project(tactus_embed_example LANGUAGES CXX)

find_package(tactus REQUIRED)
find_program(RISCV_GCC riscv64-unknown-elf-gcc REQUIRED)

add_custom_command(OUTPUT guest.elf
    COMMAND ${RISCV_GCC} -march=rv32imac_zicsr -mabi=ilp32 -O2 -ffreestanding -nostdlib
            -Wl,-n,-Ttext=0x80000000,--no-relax,--no-warn-rwx-segments
            ${CMAKE_CURRENT_SOURCE_DIR}/guest.c -o guest.elf
    DEPENDS guest.c)
add_custom_target(guest ALL DEPENDS guest.elf)
configure_file(soc.lua soc.lua COPYONLY)

enable_testing()
foreach(program components platform)
    add_executable(${program} ${program}.cpp)
    target_link_libraries(${program} PRIVATE tactus::tactus)
    add_test(NAME ${program} COMMAND ${program} guest.elf)
    set_tests_properties(${program} PROPERTIES
        PASS_REGULAR_EXPRESSION "12 squared is 144\nthe guest exited with 0 after")
endforeach()
