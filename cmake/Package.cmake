# What is installed beside the command and the library, and the .deb and tarball that hold it all.

set(man_sources packaging/man.awk docs/usage.md packaging/extdos.1.in)
add_custom_command(OUTPUT extdos.1 DEPENDS ${man_sources} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                   COMMAND awk -f ${man_sources} > ${PROJECT_BINARY_DIR}/extdos.1)
add_custom_target(man_page ALL DEPENDS extdos.1)

install(FILES ${PROJECT_BINARY_DIR}/extdos.1 DESTINATION share/man/man1)
install(FILES packaging/extdos.bash DESTINATION share/bash-completion/completions RENAME extdos)
install(FILES packaging/extdos.zsh DESTINATION share/zsh/vendor-completions RENAME _extdos)
install(FILES packaging/binfmt.conf DESTINATION share/extdos)
install(FILES README.md DESTINATION share/doc/extdos)
install(FILES LICENSE DESTINATION share/doc/extdos RENAME copyright)
install(DIRECTORY docs DESTINATION share/doc/extdos)

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "runs DOS and DOS-extended programs as Linux commands")
set(CPACK_PACKAGE_DESCRIPTION
    "It has its own CPU, DOS and DPMI host, and needs no disk image, KVM or root.")
set(CPACK_PACKAGE_CONTACT "The extdos project")
set(CPACK_SYSTEM_NAME linux-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION otherosfs)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/packaging/triggers)
# These are loaded, or run, only when they are needed.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "libsdl2-2.0-0, libpng16-16, libedit2, libzydis4.0, libfreetype6, fonts-wine, fonts-liberation2")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gcc, gdb")
include(CPack)
