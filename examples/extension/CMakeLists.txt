# A plug-in that adds an instruction and a register, and a guest for each ISA that uses them:
#
#     cmake -S . -B build -DCMAKE_PREFIX_PATH=WHERE_TACTUS_IS_INSTALLED
#     cmake --build build && ctest --test-dir build
cmake_minimum_required(VERSION 3.25)
project(tactus_extension_example LANGUAGES C CXX)

find_package(tactus REQUIRED)

tactus_add_plugin(mac mac.c)

enable_testing()
add_test(NAME list COMMAND tactus::program list mac)

function(add_guest platform compiler)
    find_program(${platform}_GCC ${compiler})
    if(NOT ${platform}_GCC)
        message(WARNING "The guest for ${platform} needs ${compiler}, so it is not tested")
        return()
    endif()
    add_custom_command(OUTPUT ${platform}.elf
        COMMAND ${${platform}_GCC} ${ARGN} -O2 -ffreestanding -fno-pic -nostdlib -static
                -Wl,-n,-Ttext=0x80000000,--build-id=none,--no-warn-rwx-segments
                ${CMAKE_CURRENT_SOURCE_DIR}/guest.c -o ${platform}.elf
        DEPENDS guest.c)
    add_custom_target(${platform} ALL DEPENDS ${platform}.elf)
    add_test(NAME ${platform}
        COMMAND tactus::program run ${platform} --set extensions=mac --elf ${platform}.elf)
endfunction()

add_guest(encore arc-linux-gnu-gcc -mcpu=arc700 -mno-sdata)
add_guest(mcu riscv64-unknown-elf-gcc -march=rv32imac_zicsr -mabi=ilp32 -mno-relax)
