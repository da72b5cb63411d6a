# tactus as people get it: packages, FetchContent, the man page and completion.

find_program(LUA lua5.4 REQUIRED)

# package_test(NAME SCRIPT [SLOW] [option...]) runs a script on system/support/suite.lua.
function(package_test name script)
    cmake_parse_arguments(PARSE_ARGV 2 test "SLOW" "" "")
    add_test(NAME package_${name}
        COMMAND ${LUA} ${CMAKE_CURRENT_SOURCE_DIR}/${script}.lua $<TARGET_FILE:tactus>
                ${CMAKE_CURRENT_BINARY_DIR}/${name} source=${PROJECT_SOURCE_DIR}
                build=${PROJECT_BINARY_DIR} prefix=${TACTUS_TEST_PREFIX} version=${PROJECT_VERSION}
                ${test_UNPARSED_ARGUMENTS})
    if(test_SLOW)
        set_tests_properties(package_${name} PROPERTIES LABELS slow)
    endif()
endfunction()

package_test(help help except=^slow)
package_test(help_readers help SLOW only=^slow)
package_test(guest guest)
set_tests_properties(package_help package_help_readers package_guest PROPERTIES
    FIXTURES_REQUIRED installed)

if(NOT TACTUS_SANITIZE)
    package_test(archives archives SLOW)
    package_test(fetched fetched SLOW)
endif()
