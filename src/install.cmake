# What `cmake --install` and `cpack -G DEB` deliver.
set(DEXC_UDEV_RULES_DIR lib/udev/rules.d CACHE STRING "Where the udev rules go")

install(TARGETS dexc)
install(FILES link/70-dexc.rules DESTINATION ${DEXC_UDEV_RULES_DIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/themes DESTINATION ${CMAKE_INSTALL_DATADIR}/dexc)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/COPYING TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC PATTERN *.scd EXCLUDE)

list(TRANSFORM themes REPLACE "^.*/(.*)\\.ini$" "\\1" OUTPUT_VARIABLE THEMES)
list(JOIN THEMES " " THEMES)
function(install_completion shell folder name)
  configure_file(cli/completions/dexc.${shell} completions/dexc.${shell} @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/completions/dexc.${shell}
          DESTINATION ${CMAKE_INSTALL_DATADIR}/${folder} RENAME ${name})
endfunction()
install_completion(bash bash-completion/completions dexc)
install_completion(fish fish/vendor_completions.d dexc.fish)
# Debian's zsh looks in site-functions only under /usr/local, and in vendor-completions under /usr.
install_completion(zsh zsh/site-functions _dexc)
install_completion(zsh zsh/vendor-completions _dexc)

find_program(SCDOC scdoc)
if(SCDOC)
  set(manual ${PROJECT_SOURCE_DIR}/docs/dexc.1.scd)
  add_custom_command(OUTPUT dexc.1.gz DEPENDS ${manual}
                     COMMAND ${SCDOC} < ${manual} > dexc.1 COMMAND gzip -9nf dexc.1)
  add_custom_target(manual DEPENDS dexc.1.gz)
  add_dependencies(dexc manual)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/dexc.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
else()
  message(WARNING "scdoc is missing, so there will be no man page")
endif()

include(package/package.cmake)
