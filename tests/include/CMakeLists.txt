# The public surface: the headers, and what the libraries export.

add_test(NAME exports
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check-exports ${PROJECT_SOURCE_DIR}/include/tactus
            ${CMAKE_CURRENT_SOURCE_DIR}/released-exports.txt
            $<TARGET_FILE:tactus_shared_tactus> $<TARGET_FILE:tactus_shared_core>)

add_test(NAME headers
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check-headers ${PROJECT_SOURCE_DIR}/include
            ${CMAKE_C_COMPILER} ${CMAKE_CXX_COMPILER} ${SYSTEMC_CFLAGS})
