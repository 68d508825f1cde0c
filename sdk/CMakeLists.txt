# The SDK is built with the host's own compiler, into a folder that `extdos cc` finds beside itself.

set(SDK ${CMAKE_CURRENT_BINARY_DIR}/kit)
set(target_flags -m32 -march=i386 -mtune=generic -fno-pie -fno-stack-protector -fcf-protection=none
    -fno-asynchronous-unwind-tables --sysroot=${SDK} -U__linux__ -U__unix__ -Ulinux -Uunix
    -D__MSDOS__)
set(warnings -Wall -Wextra -Werror)
set_directory_properties(PROPERTIES COMPILE_OPTIONS "${target_flags}" COMPILE_DEFINITIONS "")
set(CMAKE_C_FLAGS "")
string(TOUPPER ${CMAKE_BUILD_TYPE} build_type)
set(CMAKE_C_FLAGS_${build_type} "")
file(MAKE_DIRECTORY ${SDK}/lib)

function(assemble_object source result)
  get_filename_component(name ${source} NAME_WE)
  set(object ${CMAKE_CURRENT_BINARY_DIR}/${name}.o)
  add_custom_command(OUTPUT ${object} DEPENDS ${source} VERBATIM
                     COMMAND ${NASM} -f elf32 -Werror -o ${object} ${CMAKE_CURRENT_SOURCE_DIR}/${source})
  set(${result} ${object} PARENT_SCOPE)
endfunction()

# ---- The extenders ----

file(GLOB extender_sources CONFIGURE_DEPENDS extender386/*.c)
add_library(extender386 OBJECT ${extender_sources})
target_include_directories(extender386 PRIVATE include)
target_compile_options(extender386 PRIVATE -Os -ffreestanding -mgeneral-regs-only ${warnings})
set_source_files_properties(extender386/setup.c PROPERTIES COMPILE_OPTIONS -m16)
assemble_object(extender386/start.asm start)
assemble_object(extender386/switch.asm switch)
assemble_object(extender386/support.asm support)
set(script ${CMAKE_CURRENT_SOURCE_DIR}/extender386/extender.ld)
add_custom_command(
  OUTPUT ${SDK}/lib/extender386.exe
  COMMAND ld -m elf_i386 -z noexecstack -T ${script} -Map extender386.map
          -o ${SDK}/lib/extender386.exe ${start} ${switch} ${support} $<TARGET_OBJECTS:extender386>
  DEPENDS ${script} ${start} ${switch} ${support} $<TARGET_OBJECTS:extender386>
  COMMAND_EXPAND_LISTS VERBATIM)
guest_assemble(${CMAKE_CURRENT_SOURCE_DIR}/extender286/extender.asm ${SDK}/lib/extender286.exe)

# ---- The C library ----

include(Newlib.cmake)
file(GLOB glue_sources CONFIGURE_DEPENDS libc/*.c)
assemble_object(libc/entries.asm entries)
add_library(dos_libc STATIC ${glue_sources} ${entries} $<TARGET_OBJECTS:newlib>)
target_link_libraries(dos_libc PRIVATE newlib_headers)
target_include_directories(dos_libc PRIVATE extender386)
target_compile_options(dos_libc PRIVATE -O2 -D_GNU_SOURCE -fno-builtin -ffunction-sections -fdata-sections ${warnings})
set_target_properties(dos_libc PROPERTIES OUTPUT_NAME c ARCHIVE_OUTPUT_DIRECTORY ${SDK}/lib)
# The maths is in the C library, but makefiles ask for it by name.
file(WRITE ${SDK}/lib/libm.a "!<arch>\n")
file(WRITE ${SDK}/lib/libbinmode.a "__files_are_binary = 1;\n")

file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} include/*.h)
foreach(file ${headers} program.ld toolchain.cmake)
  configure_file(${file} ${SDK}/${file} COPYONLY)
endforeach()

add_custom_target(sdk ALL DEPENDS ${SDK}/lib/extender386.exe ${SDK}/lib/extender286.exe)
add_dependencies(sdk dos_libc extender386)
install(DIRECTORY ${SDK}/ DESTINATION lib/extdos/sdk)
