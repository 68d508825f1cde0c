file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.asm)
guest_assemble_all(programs ${CMAKE_CURRENT_BINARY_DIR} ${sources})
add_custom_target(examples ALL DEPENDS ${programs})
