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
