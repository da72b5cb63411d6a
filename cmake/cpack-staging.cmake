# CPack runs this on the files that it is about to pack. It adds the notices that a binary must
# carry, and arranges the Debian package as Debian's policy asks.

set(share ${CPACK_TEMPORARY_DIRECTORY}${CPACK_PACKAGING_INSTALL_PREFIX}/share)
set(documents ${share}/doc/tactus)

set(licence "the file LICENSE")
if(CPACK_GENERATOR STREQUAL DEB)
    set(licence /usr/share/common-licenses/Apache-2.0)
    file(REMOVE ${documents}/LICENSE)
    file(RENAME ${share}/zsh/site-functions ${share}/zsh/vendor-completions)
    execute_process(COMMAND gzip -9n ${share}/man/man1/tactus.1 COMMAND_ERROR_IS_FATAL ANY)
endif()

file(WRITE ${documents}/copyright "Copyright the tactus project.
tactus is under the Apache License 2.0, which is in ${licence}.\n")

# A system that is installed without its packages' documents still keeps these.
function(add_notice name path)
    file(READ ${path} notice)
    file(APPEND ${documents}/copyright "\n${name} is compiled in, under these terms:\n\n${notice}")
endfunction()
add_notice(Chart.js ${CPACK_TACTUS_CHART_LICENCE})
add_notice(xxHash /usr/share/doc/libxxhash-dev/copyright)
