# Each fuzz_NAME.c is the libFuzzer program fuzz_NAME; `fuzzers` builds them all, and make_seeds.
if(NOT DEXC_FUZZ)
  return()
endif()

add_library(fuzz_support STATIC EXCLUDE_FROM_ALL fuzz/fuzz.c fuzz/sparse.c fuzz/lazy_card.c
            fuzz/exercise.c)
target_include_directories(fuzz_support PUBLIC ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(fuzz_support PUBLIC dexc_front)

add_executable(make_seeds EXCLUDE_FROM_ALL fuzz/make_seeds.c)
target_link_libraries(make_seeds PRIVATE fuzz_support)
add_custom_target(fuzzers DEPENDS make_seeds)

file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/fuzz_*.c)
foreach(source ${fuzz_sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(${name} PRIVATE fuzz_support)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzers ${name})
endforeach()
