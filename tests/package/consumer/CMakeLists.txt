# A project with habits of its own, which fetches tactus from REPOSITORY and builds an example.
cmake_minimum_required(VERSION 3.25)
project(consumer LANGUAGES C CXX)

set(CMAKE_UNITY_BUILD ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(BUILD_SHARED_LIBS ON)
add_library(PkgConfig::LUA INTERFACE IMPORTED) # as if it were another version
enable_testing()

include(FetchContent)
FetchContent_Declare(tactus GIT_REPOSITORY ${REPOSITORY} GIT_TAG main OVERRIDE_FIND_PACKAGE)
FetchContent_MakeAvailable(tactus)

foreach(name CMAKE_BUILD_TYPE CMAKE_C_STANDARD CMAKE_CXX_STANDARD CPACK_GENERATOR)
    if(${name})
        message(FATAL_ERROR "tactus has set ${name}")
    endif()
endforeach()

add_subdirectory(${tactus_SOURCE_DIR}/examples/extension extension)
