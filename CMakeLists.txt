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
find_package(Threads REQUIRED)
# The oldest versions that it has been built and run with: those of Debian 11.
pkg_check_modules(CORE REQUIRED IMPORTED_TARGET
                  libserialport>=0.1.1 libusb-1.0>=1.0.24 libutf8proc>=2.3 nettle>=3.7
                  zlib>=1.2.11 libpng>=1.6.37 jansson>=2.13)
# Debian 11's inih does not tell its version.
pkg_check_modules(FRONT REQUIRED IMPORTED_TARGET ncursesw>=6.2 inih)
pkg_check_modules(CGIF IMPORTED_TARGET cgif>=0.3)
if(CGIF_FOUND)
  add_compile_definitions(DEXC_WITH_GIF)
else()
  message(WARNING "cgif is missing, so icons can be saved as PNG but not as GIF")
endif()

# Tasks need makecontext, which musl leaves to another library.
include(CheckFunctionExists)
check_function_exists(makecontext HAVE_MAKECONTEXT)
if(NOT HAVE_MAKECONTEXT)
  pkg_check_modules(UCONTEXT REQUIRED IMPORTED_TARGET libucontext)
endif()

add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64 _TIME_BITS=64)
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
