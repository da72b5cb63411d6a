pkg_check_modules(MPFR REQUIRED IMPORTED_TARGET mpfr)

tactus_test(float SOURCES float.c float_reference.c USES tactus_cpu PkgConfig::MPFR)
tactus_test(float_long SOURCES float.c float_reference.c USES tactus_cpu PkgConfig::MPFR SLOW)
target_compile_definitions(test_float_long PRIVATE SEEDED_CASES=100000)

find_library(ZYDIS Zydis REQUIRED)
tactus_test(assembler SOURCES assembler_test.c USES tactus_cpu ${ZYDIS})
tactus_test(decode SOURCES decode_test.c USES tactus_cpu)
tactus_test(port SOURCES port_test.c USES test_cores)
tactus_test(arc_decode SOURCES arc_decode_test.c USES tactus_cpu)
