# Run by cpack on the files that are about to be packed.
set(share ${CPACK_TEMPORARY_DIRECTORY}${CPACK_PACKAGING_INSTALL_PREFIX}/share)
set(doc ${share}/doc/dexc)

# Debian has one copy of the GPL for all packages, and the copyright file points to it.
file(REMOVE ${doc}/COPYING)
file(COPY ${CMAKE_CURRENT_LIST_DIR}/copyright DESTINATION ${doc})

execute_process(COMMAND date -R OUTPUT_VARIABLE date OUTPUT_STRIP_TRAILING_WHITESPACE)
file(WRITE ${doc}/changelog "dexc (${CPACK_PACKAGE_VERSION}) unstable; urgency=medium

  * Packaged from the source tree, whose git history lists the changes.

 -- ${CPACK_PACKAGE_CONTACT}  ${date}
")

file(GLOB to_compress ${doc}/changelog ${share}/man/man1/*.1)
execute_process(COMMAND gzip -9n ${to_compress} RESULT_VARIABLE gzip_failed)
# Whatever the builder's umask is.
execute_process(COMMAND chmod -R u=rwX,go=rX ${CPACK_TEMPORARY_DIRECTORY} RESULT_VARIABLE chmod_failed)
if(gzip_failed OR chmod_failed)
  message(FATAL_ERROR "The package's files could not be prepared")
endif()
