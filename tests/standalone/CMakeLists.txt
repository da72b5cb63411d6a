# These link the shared library, so they reach only what a user can.
tactus_test(standalone_core SOURCES core_test.c USES tactus::core)
target_include_directories(test_standalone_core PRIVATE ../bus)
tactus_test(lockstep SOURCES lockstep_test.c USES tactus::core)

tactus_example(core)

if(TACTUS_SANITIZE)
    return() # the sanitizers' own library needs that of C++
endif()
add_test(NAME standalone_without_systemc
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/without-systemc ${CMAKE_C_COMPILER}
            ${TACTUS_TEST_PREFIX}/${CMAKE_INSTALL_LIBDIR} ${PROJECT_SOURCE_DIR}/examples/core/greet.c)
set_tests_properties(standalone_without_systemc PROPERTIES FIXTURES_REQUIRED installed)
