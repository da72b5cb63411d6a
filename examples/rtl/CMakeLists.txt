# Verilog with tactus. Configure with -DCMAKE_PREFIX_PATH=<where tactus is>.
cmake_minimum_required(VERSION 3.20)
project(tactus_rtl_example LANGUAGES CXX)

find_package(tactus REQUIRED)
find_package(verilator 5 QUIET HINTS $ENV{VERILATOR_ROOT})
find_program(GUEST_CC NAMES riscv64-unknown-elf-gcc riscv-none-elf-gcc)
if(NOT verilator_FOUND)
    message(FATAL_ERROR "This example needs Verilator 5 (Debian: apt install verilator)")
elseif(NOT GUEST_CC)
    message(FATAL_ERROR "This example needs a RISC-V cross compiler "
        "(Debian: apt install gcc-riscv64-unknown-elf)")
endif()

# Verilator writes many small files. As one, they compile in a fraction of the time.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# guest(NAME "flag;..." source...) makes NAME.elf.
function(guest name flags)
    list(TRANSFORM ARGN PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/ OUTPUT_VARIABLE sources)
    add_custom_command(OUTPUT ${name}.elf
        COMMAND ${GUEST_CC} ${flags} -misa-spec=2.2 -O2 -Wall -ffreestanding -nostdlib
                -T ${PROJECT_SOURCE_DIR}/guest.ld ${sources} -lgcc -o ${name}.elf
        DEPENDS ${sources} ${PROJECT_SOURCE_DIR}/guest.ld
        VERBATIM)
    add_custom_target(${name}_guest ALL DEPENDS ${name}.elf)
endfunction()

enable_testing()
add_subdirectory(lockstep)
add_subdirectory(peripheral)
