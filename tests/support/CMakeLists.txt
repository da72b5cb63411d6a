if(TACTUS_SANITIZE MATCHES address AND TACTUS_SANITIZE MATCHES undefined)
    add_executable(faulty faulty.c)
    add_test(NAME sanitizers_report
        COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/expect-reports $<TARGET_FILE:faulty>)
endif()
