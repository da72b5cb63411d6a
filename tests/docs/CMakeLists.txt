# The links, commands and examples of README.md and docs/.

find_program(LUA lua5.4 REQUIRED)

function(docs_test part tactus)
    add_test(NAME docs_${part}
        COMMAND ${LUA} ${CMAKE_CURRENT_SOURCE_DIR}/manual.lua ${tactus}
                ${CMAKE_CURRENT_BINARY_DIR}/${part} build=${PROJECT_BINARY_DIR} part=${part})
endfunction()

if(TACTUS_SANITIZE)
    return() # the pages link with a plain compiler, and name tests that this build lacks
endif()

docs_test(references $<TARGET_FILE:tactus>)
docs_test(quick ${TACTUS_TEST_PREFIX}/bin/tactus)
docs_test(slow ${TACTUS_TEST_PREFIX}/bin/tactus)
set_tests_properties(docs_quick PROPERTIES FIXTURES_REQUIRED installed)
set_tests_properties(docs_slow PROPERTIES FIXTURES_REQUIRED "installed;example_rtl" LABELS slow)
