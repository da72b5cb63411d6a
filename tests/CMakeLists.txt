pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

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

# One folder of tests for each layer.
file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS folders)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
endforeach()
