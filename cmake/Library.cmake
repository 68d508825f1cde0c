# libextdos, shared and static, with its header, pkg-config file and CMake package.

include(CMakePackageConfigHelpers)

# One object holds what the entry points need. Its other names are made local, so that the static
# library clashes with nothing in a program. The compiler drives the link, since lld cannot tell the
# processor from an archive alone.
set(library_object ${PROJECT_BINARY_DIR}/libextdos.o)
add_custom_command(
  OUTPUT ${library_object}
  COMMAND ${CMAKE_C_COMPILER} -r -nostdlib -fno-lto
          -u extdos_create -u extdos_run -u extdos_screen_text
          -o ${library_object} $<TARGET_FILE:extdos_core>
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden -R .gnu.lto_* -R .gnu.debuglto_* ${library_object}
  DEPENDS extdos_core
  VERBATIM)
add_custom_target(library_object DEPENDS ${library_object})

add_library(extdos_shared SHARED ${library_object})
add_library(extdos_static STATIC ${library_object})
target_link_options(extdos_shared PRIVATE LINKER:--no-undefined)
set_target_properties(extdos_shared PROPERTIES EXPORT_NAME extdos VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR})
set_target_properties(extdos_static PROPERTIES EXPORT_NAME static)
foreach(library extdos_shared extdos_static)
  add_dependencies(${library} library_object)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME extdos LINKER_LANGUAGE C)
  target_link_libraries(${library} PRIVATE ${CMAKE_DL_LIBS})
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                             $<INSTALL_INTERFACE:include>)
endforeach()

# Everything goes under lib/, and finds the rest from its own place, so a tarball works anywhere.
install(TARGETS extdos_shared extdos_static EXPORT extdos DESTINATION lib)
install(FILES include/extdos.h DESTINATION include)
install(EXPORT extdos NAMESPACE extdos:: FILE extdos-config.cmake DESTINATION lib/cmake/extdos)
write_basic_package_version_file(extdos-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES ${PROJECT_BINARY_DIR}/extdos-config-version.cmake DESTINATION lib/cmake/extdos)
configure_file(packaging/extdos.pc.in extdos.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/extdos.pc DESTINATION lib/pkgconfig)
