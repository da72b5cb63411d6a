# CPack runs this on the files that it is about to pack. It adds the notices that a binary must
# carry, and arranges the Debian package as Debian's policy asks.

set(share ${CPACK_TEMPORARY_DIRECTORY}${CPACK_PACKAGING_INSTALL_PREFIX}/share)
set(documents ${share}/doc/tactus)

set(licence "the file LICENSE")
if(CPACK_GENERATOR STREQUAL DEB)
    set(licence /usr/share/common-licenses/Apache-2.0)
    file(REMOVE ${documents}/LICENSE)
    file(RENAME ${share}/zsh/site-functions ${share}/zsh/vendor-completions)
    configure_file(${CMAKE_CURRENT_LIST_DIR}/lintian-overrides ${share}/lintian/overrides/tactus
        COPYONLY NO_SOURCE_PERMISSIONS)
    string(TIMESTAMP date "%a, %d %b %Y %H:%M:%S +0000" UTC)
    file(WRITE ${documents}/changelog "tactus (${CPACK_PACKAGE_VERSION}) unstable; urgency=medium

  * Built from the source of this version, whose commits list the changes.

 -- ${CPACK_PACKAGE_CONTACT}  ${date}\n")
    execute_process(COMMAND gzip -9n ${share}/man/man1/tactus.1 ${documents}/changelog
        COMMAND_ERROR_IS_FATAL ANY)
endif()

file(WRITE ${documents}/copyright "Copyright the tactus project.
tactus is under the Apache License 2.0, which is in ${licence}.\n")

# A system that is installed without its packages' documents still keeps these.
function(add_notice name path)
    if(NOT EXISTS ${path})
        message(FATAL_ERROR "A package must carry the licence of ${name}, which was not found")
    endif()
    file(READ ${path} notice)
    file(APPEND ${documents}/copyright "\n${name} is compiled in, under these terms:\n\n${notice}")
endfunction()
add_notice(Chart.js ${CPACK_TACTUS_CHART_LICENCE})
add_notice(xxHash /usr/share/doc/libxxhash-dev/copyright)

# What was written here has the builder's umask.
execute_process(COMMAND chmod -R go=u-w ${share} COMMAND_ERROR_IS_FATAL ANY)
