# What find_package(tactus) reads. It gives the libraries as targets in the namespace tactus::, the
# program as tactus::program, and the function tactus_add_plugin.

include(${CMAKE_CURRENT_LIST_DIR}/tactus-targets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/tactus-plugin.cmake)
