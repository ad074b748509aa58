# The guard below a task's stack is twice this, so that no overflow can step over it.
set(largest_frame 102400)
set(warnings -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
             -Wframe-larger-than=${largest_frame})
if(DEXC_STRICT)
  list(APPEND warnings -Werror)
endif()
add_compile_options(${warnings})

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS
     base/*.c link/*.c picture/*.c card/*.c device/*.c console/*.c sim/*.c store/*.c job/*.c
     demo/*.c)
add_library(dexc_core STATIC ${core_sources})
target_include_directories(dexc_core PUBLIC ${PROJECT_SOURCE_DIR}/include .)
target_link_libraries(dexc_core PUBLIC PkgConfig::CORE Threads::Threads m
                      $<TARGET_NAME_IF_EXISTS:PkgConfig::CGIF>
                      $<TARGET_NAME_IF_EXISTS:PkgConfig::UCONTEXT>)
target_compile_definitions(dexc_core PRIVATE DEXC_LARGEST_FRAME=${largest_frame})

file(GLOB_RECURSE front_sources CONFIGURE_DEPENDS cli/*.c ui/*.c)
add_library(dexc_front STATIC ${front_sources})
target_link_libraries(dexc_front PUBLIC dexc_core PkgConfig::FRONT)
target_compile_definitions(dexc_front PRIVATE DEXC_VERSION="${PROJECT_VERSION}")
include(ui/term/themes.cmake)

add_executable(dexc main.c)
target_link_libraries(dexc PRIVATE dexc_front)
set_target_properties(dexc PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(install.cmake)
