tactus_test(script SOURCES script_test.c USES tactus_lua)
