# How a layer is compiled, and the rule that layers depend one way.

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS ON)
set(CMAKE_CXX_STANDARD 17) # libsystemc links only with the standard that it was built for
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
if(PROJECT_IS_TOP_LEVEL)
    set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
# A project that fetches this one keeps these choices to its own targets.
set(CMAKE_UNITY_BUILD OFF)
unset(CMAKE_C_VISIBILITY_PRESET)
unset(CMAKE_CXX_VISIBILITY_PRESET)
# Assertions stay on: a wrong result is worse than a stop.
set(CMAKE_C_FLAGS_RELEASE "-O2 -g1")
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
add_compile_options($<$<CONFIG:RelWithDebInfo,MinSizeRel>:-UNDEBUG>)
add_compile_definitions(_GNU_SOURCE)
add_compile_options(-fno-semantic-interposition)
# A project that fetches this one may have no build type, and still wants a fast simulator.
add_compile_options($<$<CONFIG:>:-O2>)
# Assertions and debugging information name files from the top of the source, wherever that is.
add_compile_options(
    -ffile-prefix-map=${PROJECT_SOURCE_DIR}=. -ffile-prefix-map=${CMAKE_BINARY_DIR}=build)

find_package(PkgConfig REQUIRED)

option(TACTUS_WERROR "Treat warnings in the source as errors" ${PROJECT_IS_TOP_LEVEL})
set(TACTUS_WARNINGS
    -Wall -Wextra -Wshadow -Wformat=2 -Wundef -Wvla -Wwrite-strings -Wno-missing-field-initializers
    "$<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes;-Wmissing-prototypes>"
    $<$<BOOL:${TACTUS_WERROR}>:-Werror>)

# tactus_layer(NAME SOURCES file... [USES target...]) makes the library tactus_NAME.
#
# Headers are included as "NAME/file.h". The layer's include directory holds only a link to its own
# folder, so a header of a layer that is not among USES, or below them, cannot be found.
function(tactus_layer name)
    cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "SOURCES;USES")
    set(view ${PROJECT_BINARY_DIR}/layers/${name})
    file(MAKE_DIRECTORY ${view})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${view}/${name} SYMBOLIC)
    add_library(tactus_${name} STATIC ${layer_SOURCES})
    target_include_directories(tactus_${name} PUBLIC ${view} ${PROJECT_SOURCE_DIR}/include)
    target_compile_options(tactus_${name} PRIVATE ${TACTUS_WARNINGS})
    target_link_libraries(tactus_${name} PUBLIC ${layer_USES})
endfunction()
