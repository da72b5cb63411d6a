pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

if(TACTUS_LLVM AND LLVM_CONFIG)
    set(has_llvm ON)
endif()

# The tests' own code runs for moments, and would take far longer to optimise.
add_compile_options($<IF:$<COMPILE_LANGUAGE:CXX>,-O0,-O1>)
# A test that uses nothing of SystemC has no sc_main, so it must not load the library.
add_link_options(LINKER:--as-needed)

# tactus_test(NAME SOURCES file... USES target... [SLOW]) makes a cmocka program and its ctest test.
function(tactus_test name)
    cmake_parse_arguments(PARSE_ARGV 1 test "SLOW" "" "SOURCES;USES")
    add_executable(test_${name} ${test_SOURCES})
    target_include_directories(test_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests/support)
    target_link_libraries(test_${name} PRIVATE ${test_USES} PkgConfig::CMOCKA)
    add_test(NAME ${name} COMMAND test_${name})
    if(test_SLOW)
        set_tests_properties(${name} PROPERTIES LABELS slow)
    endif()
endfunction()

# ctest reads this before any test, so none meets the user's own translation cache or settings.
set(environment ${CMAKE_CURRENT_BINARY_DIR}/environment.cmake)
file(WRITE ${environment} "set(ENV{XDG_CACHE_HOME} [[${CMAKE_CURRENT_BINARY_DIR}/cache]])
unset(ENV{TACTUS_CACHE_LIMIT})
unset(ENV{TACTUS_JIT})
")
if(TACTUS_SANITIZE)
    file(APPEND ${environment} "set(ENV{TACTUS_SANITIZE} [[${TACTUS_SANITIZE}]])
include([[${CMAKE_CURRENT_SOURCE_DIR}/support/watch_sanitizers.cmake]])
")
endif()

# One folder of tests for each layer.
file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS folders)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
    set_property(DIRECTORY ${folder} APPEND PROPERTY TEST_INCLUDE_FILES ${environment})
endforeach()
