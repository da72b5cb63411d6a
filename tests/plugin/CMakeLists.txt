# Plug-ins, loaded by the tactus program as a user's would be.

find_program(LUA lua5.4 REQUIRED)
find_path(TLM_EXAMPLES common/src/lt_target.cpp PATHS /usr/share/doc/libsystemc/examples/tlm REQUIRED)

tactus_add_plugin(samples models/samples.cpp)
tactus_add_plugin(extensions models/extensions.c)

foreach(name other_abi other_systemc newer_function newer_type older_type wild_field taken_name refusing)
    add_library(${name} MODULE models/misfit.c)
    target_compile_definitions(${name} PRIVATE ${name})
    list(APPEND misfits ${name})
endforeach()
add_library(other_standard MODULE models/other_standard.cpp)
set(standard 20) # SystemC 3 takes none before 17, and SystemC 2 tells none after it apart
if(SYSTEMC_VERSION VERSION_LESS 3)
    set(standard 14)
endif()
set_target_properties(other_standard PROPERTIES CXX_STANDARD ${standard})
foreach(name IN LISTS misfits ITEMS other_standard)
    target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/include ${SYSTEMC_INCLUDE_DIRS})
    set_target_properties(${name} PROPERTIES PREFIX "")
endforeach()

set(examples at_initiator_annotated at_initiator_explicit at_target_1_phase at_target_2_phase
    at_target_4_phase dmi_memory extension_initiator_id lt_dmi_initiator lt_dmi_target lt_initiator
    lt_synch_target lt_target lt_td_initiator memory report select_initiator traffic_generator)
list(TRANSFORM examples PREPEND common/src/)
list(APPEND examples at_ooo/src/at_target_ooo_2_phase
    lt_extension_mandatory/src/lt_initiator_extension_mandatory
    lt_extension_mandatory/src/lt_target_extension_mandatory)
list(TRANSFORM examples REPLACE .+ ${TLM_EXAMPLES}/\\0.cpp)
add_library(tlm_examples OBJECT ${examples})
target_include_directories(tlm_examples SYSTEM PUBLIC ${TLM_EXAMPLES}/common/include
    ${TLM_EXAMPLES}/at_ooo/include ${TLM_EXAMPLES}/lt_extension_mandatory/include)
target_compile_definitions(tlm_examples PUBLIC SC_INCLUDE_DYNAMIC_PROCESSES)
target_link_libraries(tlm_examples PRIVATE PkgConfig::SYSTEMC)
target_precompile_headers(tlm_examples PRIVATE <tlm.h> <iomanip>)
set_target_properties(tlm_examples PROPERTIES EXPORT_COMPILE_COMMANDS OFF) # not ours to lint
tactus_add_plugin(accellera models/accellera.cpp)
target_link_libraries(accellera PRIVATE tlm_examples)

foreach(name accellera initiators linux loading signals targets)
    add_test(NAME plugin_${name}
        COMMAND ${LUA} ${CMAKE_CURRENT_SOURCE_DIR}/${name}.lua $<TARGET_FILE:tactus>
                ${CMAKE_CURRENT_BINARY_DIR}/${name} plugins=${CMAKE_CURRENT_BINARY_DIR}
                prefix=${TACTUS_TEST_PREFIX} guest=${PROJECT_BINARY_DIR}/guest watchdog=300
                standard=${standard})
endforeach()
# Accellera's models free neither their memories, their payloads nor what their threads hold.
set_tests_properties(plugin_accellera PROPERTIES ENVIRONMENT ASAN_OPTIONS=detect_leaks=0)
set_tests_properties(plugin_loading PROPERTIES FIXTURES_REQUIRED installed)

set(extensions ${LUA} ${CMAKE_CURRENT_SOURCE_DIR}/extensions.lua $<TARGET_FILE:tactus>)
add_test(NAME plugin_extensions COMMAND ${extensions} ${CMAKE_CURRENT_BINARY_DIR}/extensions
    plugins=${CMAKE_CURRENT_BINARY_DIR} engines=baseline,aot except=big watchdog=300)
add_test(NAME plugin_extensions_all COMMAND ${extensions} ${CMAKE_CURRENT_BINARY_DIR}/extensions_all
    plugins=${CMAKE_CURRENT_BINARY_DIR} engines=jit,forced,forced_warm,aot "only=works|beside"
    watchdog=300)
set_tests_properties(plugin_extensions_all PROPERTIES LABELS slow)

tactus_example(plugin)
tactus_example(extension)
