# The toolchain for `make test-aarch64`. scripts/unpack-arm64.sh provides the libraries.

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)

set(root ${CMAKE_BINARY_DIR}/arm64)
set(libraries ${root}/usr/lib/aarch64-linux-gnu)
set(CMAKE_LIBRARY_PATH ${libraries})
set(CMAKE_C_FLAGS_INIT "-isystem ${root}/usr/include -isystem ${root}/usr/include/aarch64-linux-gnu")
set(CMAKE_EXE_LINKER_FLAGS_INIT "-L${libraries} -Wl,-rpath-link,${libraries}")
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -L /usr/aarch64-linux-gnu
    -E GCONV_PATH=${libraries}/gconv -E LD_LIBRARY_PATH=${libraries}:${root}/lib/aarch64-linux-gnu)
