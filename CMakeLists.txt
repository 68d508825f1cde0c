cmake_minimum_required(VERSION 3.18)
project(extdos VERSION 0.1.0 LANGUAGES C)

include(GNUInstallDirs)

option(EXTDOS_TESTS "Build the tests, examples and benchmarks" ON)
option(EXTDOS_SDK "Build the extenders and the C library, on x86-64 with newlib-source" ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# Installing and packaging need the product, and not the tests.
set(CMAKE_SKIP_INSTALL_ALL_DEPENDENCY ON)
add_compile_options(-Wall -Wextra -Werror)
add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64 EXTDOS_VERSION="${PROJECT_VERSION}")

if(EXTDOS_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -fno-omit-frame-pointer)
  add_link_options(${sanitizers})
  add_compile_definitions(EXTDOS_SANITIZED)
endif()

# The product is held to stricter checks than its tests.
set(STRICT_CHECKS -Wconversion -Wno-sign-conversion -Wshadow -Wstrict-prototypes
                  -Wmissing-prototypes -Wvla -Wundef -Wwrite-strings)
if(CMAKE_C_COMPILER_ID MATCHES Clang)
  list(APPEND STRICT_CHECKS -Wno-implicit-int-conversion)
endif()

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS src/*.c)
file(GLOB_RECURSE cli_sources CONFIGURE_DEPENDS src/cli/*.c)
list(FILTER core_sources EXCLUDE REGEX "/src/cli/")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_compile_definitions(EXTDOS_HAS_JIT)
else()
  list(FILTER core_sources EXCLUDE REGEX "/src/jit/")
endif()

include(cmake/Fonts.cmake)
include(cmake/Guest.cmake)
file(GLOB_RECURSE embedded_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} src/*.asm)
guest_embed_all(embedded ${embedded_sources})

add_library(extdos_core STATIC ${core_sources} ${embedded})
target_include_directories(extdos_core PUBLIC src include PRIVATE ${PROJECT_BINARY_DIR}/src)
target_compile_options(extdos_core PRIVATE ${STRICT_CHECKS})
target_link_libraries(extdos_core PUBLIC ${CMAKE_DL_LIBS})
# The same objects go into libextdos. A signal handler reads a thread-local, so none may be lazy.
set_target_properties(extdos_core PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_compile_options(extdos_core PRIVATE -ftls-model=initial-exec)
# FreeType is loaded when it is needed, and its headers are the same for every processor.
find_path(FREETYPE_HEADERS ft2build.h PATH_SUFFIXES freetype2 NO_CMAKE_FIND_ROOT_PATH REQUIRED)
set_source_files_properties(src/host/outline_font.c PROPERTIES COMPILE_OPTIONS
                            "-isystem${FREETYPE_HEADERS}")
if(EXTDOS_SANITIZE)
  target_compile_options(extdos_core PRIVATE -fsanitize-coverage=inline-8bit-counters,pc-table)
  # Seeing comparisons lets the fuzzer find signatures and keywords; elsewhere it only costs time.
  file(GLOB parser_sources src/format/*.c src/debug/*.c src/machine/values.c)
  set_source_files_properties(${parser_sources} PROPERTIES COMPILE_OPTIONS
                              -fsanitize-coverage=trace-cmp)
endif()

add_executable(extdos ${cli_sources})
target_compile_options(extdos PRIVATE ${STRICT_CHECKS})
# Every shared library costs start-up time, so the small one is linked in.
find_library(INIH_LIBRARY NAMES libinih.a inih REQUIRED)
target_link_libraries(extdos PRIVATE extdos_core ${INIH_LIBRARY})
# So does relocating the tables of calls.
target_link_options(extdos PRIVATE -no-pie)
install(TARGETS extdos)

file(GLOB NEWLIB_ARCHIVES /usr/src/newlib/newlib-*.tar.*)
if(EXTDOS_SDK AND NEWLIB_ARCHIVES AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_subdirectory(sdk)
endif()

if(NOT EXTDOS_SANITIZE)
  include(cmake/Library.cmake)
  include(cmake/Package.cmake)
endif()

# What `make`, `make install` and `make package` build.
add_custom_target(product)
add_dependencies(product extdos)
foreach(part extdos_shared extdos_static man_page sdk)
  if(TARGET ${part})
    add_dependencies(product ${part})
  endif()
endforeach()

if(EXTDOS_TESTS)
  add_executable(list_calls tools/list_calls.c)
  target_link_libraries(list_calls PRIVATE extdos_core)
  enable_testing()
  add_subdirectory(examples)
  add_subdirectory(tests)
  add_subdirectory(bench EXCLUDE_FROM_ALL)
endif()
