tactus_test(file SOURCES file_test.c USES tactus_base)
tactus_test(suggest SOURCES suggest_test.c USES tactus_base)
tactus_test(tally SOURCES tally_test.c USES tactus_base)
tactus_test(units SOURCES units_test.c USES tactus_base)
