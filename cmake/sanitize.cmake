# Builds everything under sanitizers: -DTACTUS_SANITIZE=address,undefined, or any other list that
# -fsanitize takes. The first finding ends the program.

set(TACTUS_SANITIZE "" CACHE STRING "Sanitizers for the whole build, as -fsanitize lists them")
if(NOT TACTUS_SANITIZE)
    return()
endif()

set(TACTUS_SANITIZE_COMPILE_OPTIONS
    -fsanitize=${TACTUS_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
set(TACTUS_SANITIZE_LINK_OPTIONS -fsanitize=${TACTUS_SANITIZE})

if(CMAKE_C_COMPILER_ID STREQUAL Clang)
    # This check reads the bytes before a function. Before translated code there may be no page.
    list(APPEND TACTUS_SANITIZE_COMPILE_OPTIONS -fno-sanitize=function)
    if(TACTUS_SANITIZE MATCHES address)
        # SystemC 2.3.4 has the frames that this keeps freed at every switch of coroutine.
        list(APPEND TACTUS_SANITIZE_COMPILE_OPTIONS -fsanitize-address-use-after-return=never)
    endif()

    # Libraries and plug-ins may leave no symbol undefined, so they need the shared runtime. That is
    # GCC's default. Clang keeps its own where the loader does not look.
    execute_process(COMMAND ${CMAKE_C_COMPILER} --rtlib=compiler-rt --print-libgcc-file-name
        OUTPUT_VARIABLE runtime OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
    cmake_path(GET runtime PARENT_PATH runtime)
    list(APPEND TACTUS_SANITIZE_LINK_OPTIONS -shared-libsan -Wl,-rpath,${runtime})
endif()

set(CMAKE_C_FLAGS_RELEASE "-O1 -g1")
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1")
add_compile_options(${TACTUS_SANITIZE_COMPILE_OPTIONS})
add_link_options(${TACTUS_SANITIZE_LINK_OPTIONS})

# libFuzzer's programs link the runtime statically, and then nothing can stand in front of it.
if(TACTUS_SANITIZE MATCHES address AND NOT TACTUS_SANITIZE MATCHES fuzzer)
    add_library(sanitizer_hooks OBJECT ${PROJECT_SOURCE_DIR}/tests/support/sanitizer_hooks.c)
    set(hooks $<TARGET_OBJECTS:sanitizer_hooks>)
    link_libraries($<BUILD_INTERFACE:$<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:${hooks}>>)
endif()
