cmake_minimum_required(VERSION 3.18)
project(dexc VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Two-pane terminal manager for console saves on real hardware")

option(BUILD_TESTING "Build the tests, where their libraries are installed" ON)
option(DEXC_STRICT "Treat warnings in the source as errors, and require the tests' libraries" OFF)
option(DEXC_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(DEXC_FUZZ "Build the libFuzzer targets (needs clang)" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)
pkg_check_modules(CORE REQUIRED IMPORTED_TARGET
                  libserialport libusb-1.0 libutf8proc nettle zlib libpng cgif jansson)
pkg_check_modules(FRONT REQUIRED IMPORTED_TARGET ncursesw inih)

add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)
if(DEXC_SANITIZE OR DEXC_FUZZ)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()
if(DEXC_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

add_subdirectory(src)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
