# Each NAME_fuzz.c is a libFuzzer target. Other builds only list them, for the linter.

file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_fuzz.c)
set(helpers machines.c puppet.c services.c)
if(NOT EXTDOS_SANITIZE)
  add_library(fuzz_sources OBJECT EXCLUDE_FROM_ALL ${helpers} ${sources})
  target_link_libraries(fuzz_sources PRIVATE test_support)
  return()
endif()

add_library(fuzz_helpers STATIC ${helpers})
target_link_libraries(fuzz_helpers PUBLIC jit_helpers)
foreach(source ${sources})
  string(REGEX REPLACE "_fuzz\\.c$" "" name ${source})
  add_executable(${name}_fuzz ${source})
  target_link_libraries(${name}_fuzz PRIVATE fuzz_helpers)
  target_link_options(${name}_fuzz PRIVATE -fsanitize=fuzzer)
  register_test(fuzz/${name} bash ${CMAKE_CURRENT_SOURCE_DIR}/run.sh ${name})
endforeach()

target_sources(options_fuzz PRIVATE ${PROJECT_SOURCE_DIR}/src/cli/configuration.c)
target_compile_options(options_fuzz PRIVATE -fsanitize=fuzzer-no-link)
target_link_libraries(options_fuzz PRIVATE ${INIH_LIBRARY})
