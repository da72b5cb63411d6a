tactus_test(bridges SOURCES bridges_test.cpp USES PkgConfig::SYSTEMC)
target_include_directories(test_bridges PRIVATE ${PROJECT_SOURCE_DIR}/include)
# Its time goes in compiling, not in running.
target_compile_options(test_bridges PRIVATE -O0 ${TACTUS_WARNINGS})

tactus_example(rtl SLOW)
