# The models are tested through descriptions in Lua, which is how users reach them.
find_program(LUA lua5.4 REQUIRED)
add_library(test_cores STATIC cores.c)
target_include_directories(test_cores PRIVATE ../support)
target_compile_definitions(test_cores PRIVATE SOURCE_DIR="${PROJECT_SOURCE_DIR}" LUA_PROGRAM="${LUA}")
target_link_libraries(test_cores PUBLIC tactus_lua PkgConfig::CMOCKA)

tactus_test(cache_model SOURCES cache_test.c USES tactus_models)
tactus_test(core_table SOURCES core_table_test.c USES test_cores)
tactus_test(pipeline SOURCES pipeline_test.c steps.c USES test_cores)
tactus_test(pipeline_fetch SOURCES pipeline_fetch_test.c steps.c USES test_cores)
tactus_test(pipeline_random SOURCES pipeline_random_test.c USES test_cores)
tactus_test(predictor SOURCES predictor_test.c USES test_cores)
tactus_test(predictor_shortcut SOURCES predictor_shortcut_test.c USES test_cores)
