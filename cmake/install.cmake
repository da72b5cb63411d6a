# What `cmake --install` lays down. Nothing installed knows its prefix.

include(CMakePackageConfigHelpers)

# Installs a library with its pkg-config file, which finds the prefix from its own place.
function(tactus_install_library target description requires)
    get_target_property(name ${target} OUTPUT_NAME)
    cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR
        BASE_DIRECTORY ${CMAKE_INSTALL_FULL_LIBDIR} OUTPUT_VARIABLE to_headers)
    configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/library.pc.in ${name}.pc @ONLY)
    install(TARGETS ${target} EXPORT tactus)
    install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

tactus_install_library(tactus_shared_tactus "Cycle-timed virtual platforms in SystemC" systemc)
tactus_install_library(tactus_shared_core "A cycle-timed processor core, without SystemC" "")
install(TARGETS tactus EXPORT tactus)
install(DIRECTORY include/tactus TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tactus)
write_basic_package_version_file(tactus-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT tactus NAMESPACE tactus:: FILE tactus-targets.cmake DESTINATION ${package_folder})
install(FILES cmake/tactus-config.cmake cmake/tactus-plugin.cmake
    ${PROJECT_BINARY_DIR}/tactus-config-version.cmake DESTINATION ${package_folder})

set(data ${CMAKE_INSTALL_DATADIR})
install(DIRECTORY platforms models/cores DESTINATION ${data}/tactus)
install(DIRECTORY guests DESTINATION ${data}/tactus USE_SOURCE_PERMISSIONS)

# CMAKE_INSTALL_DOCDIR has the name of whichever project first asked for it.
set(documents ${CMAKE_INSTALL_DATAROOTDIR}/doc/tactus)
install(DIRECTORY docs examples DESTINATION ${documents} PATTERN build EXCLUDE)
install(FILES LICENSE README.md DESTINATION ${documents})

install(FILES ${PROJECT_BINARY_DIR}/cli/tactus.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES cli/completion/tactus.bash
    DESTINATION ${data}/bash-completion/completions RENAME tactus)
install(FILES cli/completion/tactus.zsh DESTINATION ${data}/zsh/site-functions RENAME _tactus)
install(FILES cli/completion/tactus.fish DESTINATION ${data}/fish/vendor_completions.d)
