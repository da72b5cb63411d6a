# `tactus report`, with the files of its pages and the system's Chart.js built in.

pkg_check_modules(REPORT_LIBRARIES REQUIRED IMPORTED_TARGET sqlite3)
find_file(TACTUS_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED
    DOC "Chart.js 3, as one script")
find_file(TACTUS_CHART_LICENCE copyright PATHS /usr/share/doc/libjs-chart.js NO_DEFAULT_PATH
    DOC "The licence of Chart.js, which every report carries")

# A system without its packages' documents still has the notice that the script starts with.
set(licence ${TACTUS_CHART_LICENCE})
if(NOT licence)
    set(licence ${CMAKE_CURRENT_BINARY_DIR}/no_licence)
    file(CONFIGURE OUTPUT ${licence} CONTENT "See the start of the next script.\n")
endif()

set(page ${CMAKE_CURRENT_LIST_DIR}/page)
file(GLOB page_files CONFIGURE_DEPENDS ${page}/*)
target_sources(tactus_cli PRIVATE report/command.c report/page.c report/run.c report/sweep.c)
target_link_libraries(tactus_cli PUBLIC PkgConfig::REPORT_LIBRARIES)
set_source_files_properties(report/page.c PROPERTIES
    COMPILE_DEFINITIONS
        "PAGE=\"${page}\";CHART_LIBRARY=\"${TACTUS_CHART_JS}\";CHART_LICENCE=\"${licence}\""
    OBJECT_DEPENDS "${page_files};${TACTUS_CHART_JS};${licence}")
