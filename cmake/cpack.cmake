# The Debian package and the tarball, which `make package` has CPack make from the install rules.

# Debian's packages for those guests' recipes, as a list in the form of a control file.
function(tactus_recipe_packages result guests)
    file(STRINGS ${PROJECT_SOURCE_DIR}/guests/host-packages lines REGEX "^(${guests}):")
    list(TRANSFORM lines REPLACE "^[a-z]+: *" "")
    string(REGEX MATCHALL "[^ ;]+" packages "${lines}")
    list(TRANSFORM packages REPLACE "@(.*)" " (>= \\1)")
    set(${result} ${packages} PARENT_SCOPE)
endfunction()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS guests/host-packages)

# dpkg-shlibdeps adds the libraries that are linked. These are loaded or run later.
tactus_recipe_packages(depends linux)
list(APPEND depends opensbi)
# Each release of SystemC renames its library, but Debian's package keeps its name.
string(REGEX MATCH "^([0-9]+)\\.([0-9]+)" ignored ${SYSTEMC_VERSION})
math(EXPR next_minor "${CMAKE_MATCH_2} + 1")
list(APPEND depends "libsystemc (<< ${CMAKE_MATCH_1}.${next_minor})")
if(TACTUS_LLVM AND LLVM_CONFIG)
    list(APPEND depends libllvm19)
endif()
# Plug-ins and the examples are built with these.
tactus_recipe_packages(recommends disk)
list(APPEND recommends g++ make cmake pkg-config libsystemc-dev gcc-riscv64-unknown-elf)
tactus_recipe_packages(suggests arc)
list(REMOVE_ITEM suggests ${recommends})
list(APPEND suggests verilator gdb-multiarch slurm-client)

list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
list(JOIN recommends ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS)
list(JOIN suggests ", " CPACK_DEBIAN_PACKAGE_SUGGESTS)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)

set(CPACK_PACKAGE_CONTACT "The tactus project <tactus@example.org>"
    CACHE STRING "The maintainer that the Debian package names")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "cycle-timed virtual platforms in SystemC")
set(CPACK_PACKAGE_DESCRIPTION
"tactus simulates RISC-V and ARCompact processors with a JIT that counts cycles,
as TLM-2.0 initiators. A Lua script assembles them with buses, caches, devices
and other SystemC models into a system that boots Linux.")
set(CPACK_PACKAGE_FILE_NAME tactus-${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_GENERATOR DEB TGZ)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE
    GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/cpack-staging.cmake)
set(CPACK_TACTUS_CHART_LICENCE ${TACTUS_CHART_LICENCE})
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
