if(DEXC_STRICT)
  set(needed REQUIRED)
endif()
pkg_check_modules(TESTING ${needed} IMPORTED_TARGET cmocka vterm umockdev-1.0)
if(NOT TESTING_FOUND)
  message(STATUS "The tests are left out; ./dev test installs what they need")
  return()
endif()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC EXCLUDE_FROM_ALL ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC dexc_front PkgConfig::TESTING)
target_link_options(test_support PUBLIC LINKER:--as-needed)
target_compile_definitions(test_support PUBLIC DEXC_PROGRAM="$<TARGET_FILE:dexc>"
                           DEXC_SOURCE="${PROJECT_SOURCE_DIR}")

# console/ps1/test_read.c is the program and the test console_ps1_read. A name that ends in
# _umockdev runs under umockdev-wrapper.
file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c)
foreach(source ${test_sources})
  string(REGEX REPLACE "/test_(.*)\\.c$" "_\\1" name ${source})
  string(REPLACE / _ name ${name})
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
  add_dependencies(${name} dexc)
  set(wrapper)
  if(name MATCHES "_umockdev$")
    set(wrapper umockdev-wrapper)
  endif()
  add_test(NAME ${name} COMMAND ${wrapper} $<TARGET_FILE:${name}>)
  set_tests_properties(${name} PROPERTIES TIMEOUT 900
                       ENVIRONMENT "ASAN_OPTIONS=verify_asan_link_order=0")
endforeach()

foreach(function malloc calloc realloc strdup mprotect)
  target_link_options(job_out_of_memory PRIVATE LINKER:--wrap=${function})
endforeach()

add_test(NAME layers COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/layers ${PROJECT_SOURCE_DIR}
                             ${PROJECT_BINARY_DIR}/src)
add_test(NAME layers_self_test COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/layers --self-test)

include(soak/soak.cmake)
include(fuzz/fuzz.cmake)
include(bench/bench.cmake)
