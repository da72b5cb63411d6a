# The shared libraries, and what `cmake --install` lays down. Nothing installed knows its prefix.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tactus)

# A pkg-config file finds the prefix from its own place.
function(tactus_pkg_config name description requires)
    cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR
        BASE_DIRECTORY ${CMAKE_INSTALL_FULL_LIBDIR} OUTPUT_VARIABLE to_headers)
    configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/library.pc.in ${name}.pc @ONLY)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name}.pc
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

# tactus_library(NAME FILE name DESCRIPTION text LAYERS layer... [REQUIRES pkg-config-name])
#
# makes libFILE.so from the whole of those layers, and installs it with FILE.pc. It is the target
# tactus_shared_NAME, and tactus::NAME to its users.
function(tactus_library name)
    cmake_parse_arguments(PARSE_ARGV 1 library "" "FILE;DESCRIPTION;REQUIRES" "LAYERS")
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
    install(TARGETS ${target} EXPORT tactus)
    tactus_pkg_config(${library_FILE} "${library_DESCRIPTION}" "${library_REQUIRES}")
endfunction()

tactus_library(tactus FILE tactus DESCRIPTION "Cycle-timed virtual platforms in SystemC"
    LAYERS base models cpu bus peripherals sim lua cli REQUIRES systemc)
# Its users get the SystemC that it was built with. SC_CPLUSPLUS lets a later standard link with it.
get_target_property(systemc_libraries PkgConfig::SYSTEMC INTERFACE_LINK_LIBRARIES)
target_link_libraries(tactus_shared_tactus INTERFACE ${systemc_libraries})
target_include_directories(tactus_shared_tactus SYSTEM INTERFACE ${SYSTEMC_INCLUDE_DIRS})
target_compile_features(tactus_shared_tactus INTERFACE cxx_std_17)
target_compile_definitions(tactus_shared_tactus INTERFACE SC_CPLUSPLUS=201703L)

tactus_library(core FILE tactus-core DESCRIPTION "A cycle-timed processor core, without SystemC"
    LAYERS standalone)
set_target_properties(tactus_shared_core PROPERTIES LINKER_LANGUAGE C)

cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_LIBDIR
    BASE_DIRECTORY ${CMAKE_INSTALL_FULL_BINDIR} OUTPUT_VARIABLE to_libraries)
# One search path serves both trees. CMake would pad a second with entries that mean "here".
set_target_properties(tactus PROPERTIES EXPORT_NAME program
    BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH "$ORIGIN;$ORIGIN/${to_libraries}")
add_executable(tactus::program ALIAS tactus)
install(TARGETS tactus EXPORT tactus)

install(DIRECTORY include/tactus TYPE INCLUDE)
install(DIRECTORY platforms models/cores DESTINATION ${CMAKE_INSTALL_DATADIR}/tactus)
install(DIRECTORY docs examples TYPE DOC OPTIONAL PATTERN build EXCLUDE)
install(FILES LICENSE README.md TYPE DOC)

include(cmake/tactus-plugin.cmake)
write_basic_package_version_file(tactus-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT tactus NAMESPACE tactus:: FILE tactus-targets.cmake DESTINATION ${package_folder})
install(FILES cmake/tactus-config.cmake cmake/tactus-plugin.cmake
    ${PROJECT_BINARY_DIR}/tactus-config-version.cmake DESTINATION ${package_folder})
