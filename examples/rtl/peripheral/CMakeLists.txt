# A Verilog timer behind each bridge, in a plug-in, and a guest that uses both.
tactus_add_plugin(timers timers.cpp)
verilate(timers SYSTEMC PREFIX Vapb_timer TOP_MODULE apb_timer SOURCES apb_timer.sv timer.sv)
verilate(timers SYSTEMC PREFIX Vaxi_timer TOP_MODULE axi_timer SOURCES axi_timer.sv timer.sv)

guest(driver "-march=rv64imac;-mabi=lp64;-mcmodel=medany" driver.c)

# A script finds the plug-ins that lie beside it.
configure_file(board.lua board.lua COPYONLY)

add_test(NAME peripherals COMMAND tactus::program run board.lua --elf driver.elf --max-time 1s)
set_tests_properties(peripherals PROPERTIES PASS_REGULAR_EXPRESSION "APB: ok\nAXI4-Lite: ok\n")
