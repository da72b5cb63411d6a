find_program(LUA lua5.4 REQUIRED)
add_test(NAME timing_accuracy
    COMMAND ${LUA} ${CMAKE_CURRENT_SOURCE_DIR}/accuracy.lua $<TARGET_FILE:tactus>)
