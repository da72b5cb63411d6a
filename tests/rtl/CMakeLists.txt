tactus_test(bridges SOURCES bridges_test.cpp USES PkgConfig::SYSTEMC)
target_include_directories(test_bridges PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_compile_options(test_bridges PRIVATE ${TACTUS_WARNINGS})

tactus_example(rtl SLOW)
