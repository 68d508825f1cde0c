# Building programs that run inside DOS.

find_program(NASM nasm REQUIRED)

# Assembles SOURCE into the flat binary OUTPUT. Further arguments go to NASM.
function(guest_assemble source output)
  get_filename_component(source_folder ${source} DIRECTORY)
  get_filename_component(output_folder ${output} DIRECTORY)
  file(GLOB includes CONFIGURE_DEPENDS ${source_folder}/*.inc
       ${PROJECT_SOURCE_DIR}/tests/support/*.inc)
  file(MAKE_DIRECTORY ${output_folder})
  add_custom_command(
    OUTPUT ${output}
    COMMAND ${NASM} -f bin -Werror -I ${source_folder}/ -I ${PROJECT_SOURCE_DIR}/tests/support/
            ${ARGN} -o ${output} ${source}
    DEPENDS ${source} ${includes}
    VERBATIM)
endfunction()

# Assembles sources, named from the current folder, into FOLDER, and lists the results in RESULT.
# NAME.asm becomes NAME.com, and NAME.EXTENSION.asm becomes NAME.EXTENSION.
function(guest_assemble_all result folder)
  foreach(source ${ARGN})
    string(REGEX REPLACE "\\.asm$" "" program ${source})
    if(NOT program MATCHES "\\.")
      string(APPEND program .com)
    endif()
    guest_assemble(${CMAKE_CURRENT_SOURCE_DIR}/${source} ${folder}/${program})
    list(APPEND programs ${folder}/${program})
  endforeach()
  set(${result} ${programs} PARENT_SCOPE)
endfunction()

# Assembles each src/NAME.asm into a list of bytes, which C takes with #include "NAME.bytes".
function(guest_embed_all result)
  set(script ${PROJECT_SOURCE_DIR}/cmake/ListBytes.cmake)
  foreach(source ${ARGN})
    string(REGEX REPLACE "\\.asm$" "" name ${PROJECT_BINARY_DIR}/${source})
    guest_assemble(${PROJECT_SOURCE_DIR}/${source} ${name}.bin)
    add_custom_command(OUTPUT ${name}.bytes
                       COMMAND ${CMAKE_COMMAND} -D NAME=${name} -P ${script}
                       DEPENDS ${name}.bin ${script}
                       VERBATIM)
    list(APPEND lists ${name}.bytes)
  endforeach()
  set(${result} ${lists} PARENT_SCOPE)
endfunction()
