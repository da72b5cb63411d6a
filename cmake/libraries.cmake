# The shared libraries, and how the program finds them.

# tactus_library(NAME FILE name LAYERS layer...) makes libFILE.so from the whole of those layers.
# It is the target tactus_shared_NAME, and tactus::NAME to its users.
function(tactus_library name)
    cmake_parse_arguments(PARSE_ARGV 1 library "" "FILE" "LAYERS")
    set(target tactus_shared_${name})
    set(exports ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/exports.map)
    add_library(${target} SHARED)
    add_library(tactus::${name} ALIAS ${target})
    foreach(layer IN LISTS library_LAYERS)
        target_sources(${target} PRIVATE $<TARGET_OBJECTS:tactus_${layer}>)
        target_link_libraries(${target} PRIVATE tactus_${layer})
    endforeach()
    target_include_directories(${target} INTERFACE
        $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
        $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    # Calls within the library are direct, as they would be in a program.
    target_link_options(${target} PRIVATE
        LINKER:--version-script=${exports},-Bsymbolic-functions,--no-undefined)
    set_target_properties(${target} PROPERTIES
        OUTPUT_NAME ${library_FILE} EXPORT_NAME ${name} LINK_DEPENDS ${exports}
        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} INSTALL_RPATH_USE_LINK_PATH ON)
    add_dependencies(tactus ${target}) # so that building the program is enough to install
endfunction()

tactus_library(tactus FILE tactus LAYERS base models cpu bus peripherals sim lua cli)
# Its users get the SystemC that it was built with. SC_CPLUSPLUS lets a later standard link with it.
get_target_property(systemc_libraries PkgConfig::SYSTEMC INTERFACE_LINK_LIBRARIES)
target_link_libraries(tactus_shared_tactus INTERFACE ${systemc_libraries})
target_include_directories(tactus_shared_tactus SYSTEM INTERFACE ${SYSTEMC_INCLUDE_DIRS})
target_compile_features(tactus_shared_tactus INTERFACE cxx_std_17)
target_compile_definitions(tactus_shared_tactus INTERFACE SC_CPLUSPLUS=201703L)

tactus_library(core FILE tactus-core LAYERS standalone)
set_target_properties(tactus_shared_core PROPERTIES LINKER_LANGUAGE C)

cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_LIBDIR
    BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR} OUTPUT_VARIABLE to_libraries)
# One search path serves both trees. CMake would pad a second with entries that mean "here".
set_target_properties(tactus PROPERTIES EXPORT_NAME program
    BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH "$ORIGIN;$ORIGIN/${to_libraries}")
add_executable(tactus::program ALIAS tactus)
