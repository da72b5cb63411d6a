tactus_test(boot SOURCES boot_test.c USES tactus_lua)
tactus_test(code_search SOURCES code_search_test.c USES tactus_lua)
tactus_test(platform_tree SOURCES tree_test.c USES tactus_lua)
tactus_test(gdb_packet SOURCES gdb_packet_test.c USES tactus_sim)
