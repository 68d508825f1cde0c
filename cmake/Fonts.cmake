# The screen's glyphs come from the Linux console's VGA fonts, which are in the public domain.
# They are embedded at build time, in the order in which src/host/display/font.c searches them.

find_path(CONSOLE_FONTS FullGreek-VGA16.psf.gz
          PATHS /usr/share/consolefonts /usr/lib/kbd/consolefonts /usr/share/console-setup/fonts
          NO_CMAKE_FIND_ROOT_PATH DOC "The folder of console-setup's fonts")
if(NOT CONSOLE_FONTS)
  message(FATAL_ERROR "The console's fonts are missing: install console-setup-linux")
endif()

set(FONT_FOLDER ${PROJECT_BINARY_DIR}/src/host/display)
file(MAKE_DIRECTORY ${FONT_FOLDER})
set(rows "")
foreach(height 8 14 16)
  foreach(repertoire FullGreek FullCyrSlav Uni2)
    set(font ${repertoire}-VGA${height}.psf)
    execute_process(COMMAND gzip -dc ${CONSOLE_FONTS}/${font}.gz OUTPUT_FILE ${FONT_FOLDER}/${font}
                    RESULT_VARIABLE failure)
    if(failure)
      message(FATAL_ERROR "Cannot unpack ${CONSOLE_FONTS}/${font}.gz")
    endif()
    file(SIZE ${FONT_FOLDER}/${font} size)
    file(READ ${FONT_FOLDER}/${font} digits HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" escapes ${digits})
    string(APPEND rows "{${size}, \"${escapes}\"},\n")
  endforeach()
endforeach()
file(CONFIGURE OUTPUT ${FONT_FOLDER}/fonts.inc CONTENT "${rows}" @ONLY)
