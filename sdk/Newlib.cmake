# Compiles newlib from the archive in Debian's newlib-source package.

list(GET NEWLIB_ARCHIVES -1 archive)
set(unpacked ${CMAKE_CURRENT_BINARY_DIR}/newlib)
if(NOT EXISTS ${unpacked})
  file(ARCHIVE_EXTRACT INPUT ${archive} DESTINATION ${unpacked} PATTERNS */newlib/* */COPYING.NEWLIB)
endif()
file(GLOB newlib ${unpacked}/*/newlib)

# Our own headers come first, and some stand in for newlib's.
file(COPY ${newlib}/libc/include/ ${newlib}/libc/machine/i386/sys DESTINATION ${SDK}/newlib)
file(COPY ${newlib}/../COPYING.NEWLIB DESTINATION ${SDK})
string(REGEX MATCH "([0-9]+)\\.([0-9]+)\\.([0-9]+)" version ${archive})
file(CONFIGURE OUTPUT ${SDK}/newlib/_newlib_version.h CONTENT
"#define _NEWLIB_VERSION \"${version}\"
#define __NEWLIB__ ${CMAKE_MATCH_1}
#define __NEWLIB_MINOR__ ${CMAKE_MATCH_2}
#define __NEWLIB_PATCHLEVEL__ ${CMAKE_MATCH_3}
")
add_library(newlib_headers INTERFACE)
target_include_directories(newlib_headers INTERFACE include)
target_include_directories(newlib_headers SYSTEM INTERFACE ${SDK}/newlib)

set(patterns libm/common/*.c libm/math/*.c libc/posix/creat.c)
foreach(folder ctype errno locale misc reent search signal stdio stdlib string syscalls time)
  list(APPEND patterns libc/${folder}/*.c)
endforeach()
list(TRANSFORM patterns PREPEND ${newlib}/)
file(GLOB sources ${patterns})
# Other configurations' files, those that others include, and what our own code replaces.
list(FILTER sources EXCLUDE REGEX "/(nano-.*|.*64r?|ndbm|mallocr|environ|init|fini|clock)\\.c$")
list(FILTER sources EXCLUDE REGEX "/(tmpnam|tmpfile|mem(cpy|set)|sys(fork|execve|wait))\\.c$")
list(FILTER sources EXCLUDE REGEX "/(arc4random.*|getentropy|.*_chk)\\.c$")

# newlib compiles some files several times, with other definitions.
function(add_variant source name)
  set(text "")
  foreach(definition ${ARGN})
    string(APPEND text "#define ${definition}\n")
  endforeach()
  set(variant ${CMAKE_CURRENT_BINARY_DIR}/variants/${name}.c)
  file(CONFIGURE OUTPUT ${variant} CONTENT "${text}#include \"${newlib}/libc/${source}.c\"\n")
  set(sources ${sources} ${variant} PARENT_SCOPE)
endfunction()

foreach(part MALLOC FREE REALLOC CALLOC MEMALIGN VALLOC PVALLOC MALLINFO MALLOC_STATS
        MALLOC_USABLE_SIZE MALLOPT)
  add_variant(stdlib/mallocr malloc_${part} INTERNAL_NEWLIB DEFINE_${part})
endforeach()
foreach(family vfprintf vfscanf vfwprintf vfwscanf)
  add_variant(stdio/${family} integer_${family} INTEGER_ONLY)
  add_variant(stdio/${family} string_${family} STRING_ONLY)
  add_variant(stdio/${family} integer_string_${family} INTEGER_ONLY STRING_ONLY)
endforeach()

add_library(newlib OBJECT ${sources})
target_link_libraries(newlib PRIVATE newlib_headers)
target_include_directories(newlib PRIVATE ${newlib}/libm/common)
target_compile_definitions(newlib PRIVATE _COMPILING_NEWLIB REENTRANT_SYSCALLS_PROVIDED HAVE_SYSTEM
                           HAVE_FCNTL)
target_compile_options(newlib PRIVATE -O2 -w -fno-builtin -ffunction-sections -fdata-sections
                       $<$<C_COMPILER_ID:GNU>:-fexcess-precision=standard>)
set_source_files_properties(${newlib}/libc/stdio/stdio.c PROPERTIES
                            COMPILE_DEFINITIONS "__stextmode=__stextmode_of_newlib;setmode=__setmode_for_stream")
set_source_files_properties(${newlib}/libc/stdlib/ldtoa.c PROPERTIES
                            COMPILE_DEFINITIONS _ldtoa_r=__ldtoa_of_newlib)
file(GLOB neighbourly_sources ${newlib}/libc/time/*.c ${newlib}/libc/string/*.c)
set_source_files_properties(${neighbourly_sources} PROPERTIES INCLUDE_DIRECTORIES ${newlib}/libc/time)
