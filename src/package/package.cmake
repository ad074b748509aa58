# The .deb, and the files that Debian's policy asks of it.
if(DEFINED ENV{DEBEMAIL} AND DEFINED ENV{DEBFULLNAME})
  set(maintainer "$ENV{DEBFULLNAME} <$ENV{DEBEMAIL}>")
else()
  # The project has no mailbox, and this domain is reserved for saying so.
  set(maintainer "The Dex Commander maintainers <no-reply@dexc.invalid>")
endif()

string(TIMESTAMP date "%a, %d %b %Y %H:%M:%S +0000" UTC)
set(changelog ${CMAKE_CURRENT_BINARY_DIR}/changelog)
file(WRITE ${changelog} "dexc (${PROJECT_VERSION}) unstable; urgency=medium

  * Packaged from the source tree, whose git history lists the changes.

 -- ${maintainer}  ${date}
")
execute_process(COMMAND gzip -9nf ${changelog})
install(FILES ${CMAKE_CURRENT_LIST_DIR}/copyright ${changelog}.gz TYPE DOC)

set(CPACK_PACKAGE_CONTACT ${maintainer})
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "two-pane terminal manager for console saves")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION utils)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ncurses-term)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Browses, copies and backs up PlayStation, Nintendo 64, iQue and 64DD saves,
on DexDrives and other readers and in image files. Every write is verified
and can be undone.")
include(CPack)
