# Tests are found by name; tests/README.md describes the three kinds.

set(SKIPPED 77)

function(register_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE ${SKIPPED} TIMEOUT 300
    ENVIRONMENT "EXTDOS_BUILD=${PROJECT_BINARY_DIR};EXTDOS_SOURCE=${PROJECT_SOURCE_DIR}")
endfunction()

# A folder's other C files are helpers, linked into each of its tests.
file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
file(GLOB_RECURSE c_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.c)
if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(FILTER c_tests EXCLUDE REGEX "^jit/")
endif()
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC extdos_core cmocka Zydis unicorn z m util)
# Unicorn has functions with the same names as ours, such as cpu_reset, and must keep its own.
target_link_options(test_support PUBLIC LINKER:--as-needed LINKER:--exclude-libs,ALL)
foreach(source ${c_tests})
  string(REGEX REPLACE "_test\\.c$" "" name ${source})
  string(REPLACE "/" "_" target ${name}_test)
  get_filename_component(folder ${source} DIRECTORY)
  string(REPLACE "/" "_" helpers ${folder}_helpers)
  file(GLOB helper_sources CONFIGURE_DEPENDS ${folder}/*.c)
  list(FILTER helper_sources EXCLUDE REGEX "_test\\.c$")
  add_executable(${target} ${source})
  if(helper_sources AND NOT TARGET ${helpers})
    add_library(${helpers} STATIC ${helper_sources})
    target_link_libraries(${helpers} PUBLIC test_support)
  endif()
  target_link_libraries(${target} PRIVATE $<TARGET_NAME_IF_EXISTS:${helpers}> test_support)
  register_test(${name} ${target})
endforeach()

file(GLOB_RECURSE guest_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.asm)
guest_assemble_all(guest_programs ${PROJECT_BINARY_DIR}/guest ${guest_sources})
foreach(source program IN ZIP_LISTS guest_sources guest_programs)
  if(source MATCHES "^(.*)_test\\.")
    register_test(${CMAKE_MATCH_1}.guest bash ${CMAKE_CURRENT_SOURCE_DIR}/support/run_guest.sh
                  ${CMAKE_CURRENT_SOURCE_DIR}/${source} ${program})
  endif()
endforeach()
add_custom_target(guest_tests ALL DEPENDS ${guest_programs})

file(GLOB_RECURSE script_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.sh)
foreach(source ${script_tests})
  string(REGEX REPLACE "_test\\.sh$" "" name ${source})
  register_test(${name}.script bash ${CMAKE_CURRENT_SOURCE_DIR}/${source})
endforeach()
