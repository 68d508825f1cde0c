# The programs that `make bench` runs. The C workloads are built three ways from one source.

set(out ${CMAKE_CURRENT_BINARY_DIR})
set(source ${CMAKE_CURRENT_SOURCE_DIR}/workloads)
set(workloads ${source}/table.c ${source}/integer.c ${source}/x87.c)
# Vectorising would turn the native x87 code into SSE, which no DOS program has.
set(flags -fno-tree-vectorize -std=gnu11 -O2 -Wall -Wextra -Werror -mfpmath=387 -fno-math-errno -fno-pie -no-pie
          -fno-stack-protector -fcf-protection=none -fno-asynchronous-unwind-tables)
# DOSBox has no CMOV.
set(flags32 -m32 -march=i586 -mtune=generic -ffreestanding -fbuiltin)

function(compile output)
  add_custom_command(OUTPUT ${out}/${output}
                     COMMAND ${CMAKE_C_COMPILER} ${flags} ${ARGN} ${workloads} -o ${out}/${output}
                     DEPENDS ${workloads} ${source}/workloads.h ${source}/hosted.c ${source}/flat.ld
                     VERBATIM)
endfunction()

compile(native ${source}/hosted.c)
compile(linux32 ${flags32} -static ${source}/hosted.c)
compile(flat.bin ${flags32} -nostdlib -Wl,--build-id=none,-T,${source}/flat.ld)
guest_assemble(${source}/flat_start.asm ${out}/flat.com -I ${out}/)
add_custom_command(OUTPUT ${out}/flat.com APPEND DEPENDS ${out}/flat.bin)

file(GLOB guest_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} guest/*.asm)
guest_assemble_all(guest_programs ${out} ${guest_sources})

add_executable(measure measure.c)
add_executable(empty empty.c)
add_executable(host_io host_io.c)
add_custom_target(bench_programs DEPENDS measure empty host_io ${out}/native ${out}/linux32
                                         ${out}/flat.com ${guest_programs})
