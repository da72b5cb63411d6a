# tactus_add_plugin(NAME source...) builds NAME.so, which a platform loads with t.plugin "NAME".
#
# A symbol that nothing defines is an error now, and not when the plug-in is loaded.
function(tactus_add_plugin name)
    add_library(${name} MODULE ${ARGN})
    target_link_libraries(${name} PRIVATE tactus::tactus)
    target_link_options(${name} PRIVATE LINKER:--no-undefined)
    set_target_properties(${name} PROPERTIES PREFIX "")
endfunction()
