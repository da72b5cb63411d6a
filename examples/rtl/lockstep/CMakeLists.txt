# An RV32I core, checked by tactus at every instruction.
get_target_property(headers tactus::core INTERFACE_INCLUDE_DIRECTORIES)

add_executable(bench main.cpp)
target_link_libraries(bench PRIVATE tactus::core)
verilate(bench PREFIX Vbench TOP_MODULE bench
    SOURCES ${headers}/tactus/lockstep_pkg.sv core.sv bench.sv)

guest(sort "-march=rv32i;-mabi=ilp32" start.S sort.c)

function(lockstep_test name bug expected)
    add_test(NAME lockstep_${name} COMMAND bench +elf=sort.elf +bug=${bug})
    set_tests_properties(lockstep_${name} PROPERTIES PASS_REGULAR_EXPRESSION "${expected}")
endfunction()

# start.S has nine instructions that trap, and begins with one for each bug.
lockstep_test(right_core 0 "steps agree, with [1-9][0-9]+ interrupts and 9 exceptions. status 0")
lockstep_test(wrong_sra 1 "step 8, .* srai a2,a0,0x1.: a2 is 0x7ffffffc in the RTL, but 0xfffffffc in")
lockstep_test(wrong_bltu 2 "step 9, .* bltu .*: the next pc is 0x80000028 in the RTL, but 0x80000024 in")
lockstep_test(wrong_sh 3 "step 10, .* sh a0,-2.sp..: the size written is 1 in the RTL, but 2 in")
lockstep_test(wrong_mask 4 "step 16, .*: the RTL takes interrupt 7, which tactus has masked")
