# The schedules, for the test soak_quick and for the program that `./dev soak` runs.
file(GLOB soak_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.c)
list(FILTER soak_sources EXCLUDE REGEX "/(main|test_[a-z_]*)\\.c$")
add_library(soak_schedules STATIC EXCLUDE_FROM_ALL ${soak_sources})
target_link_libraries(soak_schedules PUBLIC test_support)
target_link_libraries(soak_quick PRIVATE soak_schedules)
add_executable(soak EXCLUDE_FROM_ALL ${CMAKE_CURRENT_LIST_DIR}/main.c)
target_link_libraries(soak PRIVATE soak_schedules)
