cmake_minimum_required(VERSION 3.25)
project(tactus VERSION 1.0.0 LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE AND PROJECT_IS_TOP_LEVEL)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
option(TACTUS_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(TACTUS_INSTALL "Give tactus's files to cmake --install" ${PROJECT_IS_TOP_LEVEL})

include(GNUInstallDirs)
include(cmake/layers.cmake)
include(cmake/sanitize.cmake)

# Lowest layer first: each may use only those before it.
add_subdirectory(base)
add_subdirectory(models)
add_subdirectory(cpu)
add_subdirectory(bus)
add_subdirectory(peripherals)
add_subdirectory(sim)
add_subdirectory(lua)
add_subdirectory(cli)
add_subdirectory(standalone) # uses only cpu, and the core tables of lua

include(cmake/libraries.cmake)
include(cmake/tactus-plugin.cmake)
if(TACTUS_INSTALL)
    include(cmake/install.cmake)
endif()
if(TACTUS_INSTALL AND PROJECT_IS_TOP_LEVEL)
    include(cmake/cpack.cmake)
endif()

if(TACTUS_TESTS)
    enable_testing()
    include(cmake/examples.cmake)
    add_subdirectory(tests)
endif()
