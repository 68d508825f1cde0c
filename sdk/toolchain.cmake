# For CMake projects: cmake --toolchain PREFIX/lib/extdos/sdk/toolchain.cmake ...

find_program(EXTDOS extdos REQUIRED
             HINTS ${CMAKE_CURRENT_LIST_DIR}/../.. ${CMAKE_CURRENT_LIST_DIR}/../../../bin)
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR i386)
set(CMAKE_C_COMPILER ${EXTDOS} cc)
set(CMAKE_EXECUTABLE_SUFFIX_C .exe)
set(CMAKE_CROSSCOMPILING_EMULATOR ${EXTDOS})
