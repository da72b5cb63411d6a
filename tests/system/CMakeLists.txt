# Tests that run the tactus program on guests, as a user would.

find_program(LUA lua5.4 REQUIRED)
set(TACTUS_GUEST ${PROJECT_BINARY_DIR}/guest CACHE PATH "Where `make guest` put Linux")

# system_test(NAME SCRIPT [SLOW] [option...]); support/suite.lua describes the options.
function(system_test name script)
    cmake_parse_arguments(PARSE_ARGV 2 test "SLOW" "" "")
    add_test(NAME system_${name}
        COMMAND ${LUA} ${CMAKE_CURRENT_SOURCE_DIR}/${script}.lua $<TARGET_FILE:tactus>
                ${CMAKE_CURRENT_BINARY_DIR}/${name} ${test_UNPARSED_ARGUMENTS})
    if(test_SLOW)
        set_tests_properties(system_${name} PROPERTIES LABELS slow)
    endif()
endfunction()

system_test(privileged privileged)
system_test(against_qemu against_qemu seeds=1-2)
system_test(agreement agreement seeds=1)
system_test(translation_cache translation_cache)
system_test(linux linux guest=${TACTUS_GUEST} only=boots)

system_test(against_qemu_long against_qemu SLOW seeds=3-40)
system_test(agreement_long agreement SLOW seeds=2-20)
system_test(linux_engines linux SLOW guest=${TACTUS_GUEST} only=engine)
