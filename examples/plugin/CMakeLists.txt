# Two plug-ins, a platform that loads them, and a guest that uses them:
#
#     cmake -S . -B build -DCMAKE_PREFIX_PATH=WHERE_TACTUS_IS_INSTALLED
#     cmake --build build && ctest --test-dir build
cmake_minimum_required(VERSION 3.25)
project(tactus_plugin_example LANGUAGES C CXX)

find_package(tactus REQUIRED)

tactus_add_plugin(copier glue.cpp)
tactus_add_plugin(checksum checksum.c)

# A script finds the plug-ins that lie beside it.
configure_file(board.lua board.lua COPYONLY)

enable_testing()
add_test(NAME platform COMMAND tactus::program check board.lua)

find_program(RISCV_GCC riscv64-unknown-elf-gcc)
if(RISCV_GCC)
    add_custom_command(OUTPUT guest.elf
        COMMAND ${RISCV_GCC} -march=rv32imac_zicsr -mabi=ilp32 -O2 -ffreestanding -nostdlib
                -Wl,-n,-Ttext=0x80000000,--no-relax,--no-warn-rwx-segments
                ${CMAKE_CURRENT_SOURCE_DIR}/guest.c -o guest.elf
        DEPENDS guest.c)
    add_custom_target(guest ALL DEPENDS guest.elf)
    add_test(NAME guest COMMAND tactus::program run board.lua --elf guest.elf)
else()
    message(WARNING "The guest needs riscv64-unknown-elf-gcc, so only the platform is tested")
endif()
