#!/bin/bash
# Unpacks the arm64 builds of our libraries into a folder. The system's own packages are left alone.
set -euo pipefail

packages=(libinih-dev libsdl2-dev libcmocka0 libcmocka-dev libzydis4.0 libzydis-dev libzycore1.4
    libunicorn2 libunicorn-dev zlib1g zlib1g-dev libpng16-16 libedit2 libtinfo6 libbsd0 libmd0 libc6
    libfreetype6 libbrotli1)

[ "$(cat "$1/unpacked" 2>/dev/null)" != "${packages[*]}" ] || exit 0
mkdir -p "$1"/apt/lists/partial
cd "$1/apt"
options=(-qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::State::Lists="$PWD/lists"
    -o Dir::Cache="$PWD" -o Dir::State::status=/dev/null -o APT::Sandbox::User="$(id -un)")
apt-get "${options[@]}" update
apt-get "${options[@]}" download "${packages[@]}"
for package in *.deb; do
    dpkg-deb -x "$package" ..
done
cd ..
rm -r apt
# Of the C library only iconv's modules are wanted; the cross compiler has the rest.
rm lib/aarch64-linux-gnu/{libc,libm}.so.6 lib/aarch64-linux-gnu/ld-linux*
# This link is absolute.
ln -sf "$PWD"/lib/aarch64-linux-gnu/libz.so.1 usr/lib/aarch64-linux-gnu/libz.so
echo "${packages[*]}" >unpacked
