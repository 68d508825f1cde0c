#!/bin/bash
# Installs the Debian packages that a job lacks: install-deps.sh JOB...
set -euo pipefail

declare -A packages=(
    [build]="gcc libc6-dev make cmake nasm libinih-dev libzydis-dev libedit-dev libsdl2-dev libpng-dev
        libfreetype-dev console-setup-linux fonts-wine fonts-liberation2 newlib-source xz-utils"
    [test]="libcmocka-dev dosfstools mtools libunicorn-dev zlib1g-dev tmux gdb dosbox xvfb xdotool
        strace parallel zsh groff-base pkgconf poppler-utils"
    [package]="dpkg-dev file"
    [sanitize]="clang libclang-rt-dev llvm"
    [aarch64]="gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user"
    [lint]="clang-format clang-tidy"
    # Plain gcc-multilib cannot be installed beside a cross-compiler.
    [bench]="python3 gcc-$(gcc -dumpversion 2>/dev/null || true)-multilib dosbox qemu-user"
)

if ! command -v dpkg-query >/dev/null; then
    for job in "$@"; do
        echo "This is not a Debian system; make sure that it has: ${packages[$job]}" >&2
    done
    exit 0
fi

missing=()
for job in "$@"; do
    for package in ${packages[$job]}; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
            missing+=("$package")
    done
done
[ ${#missing[@]} != 0 ] || exit 0

as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo)
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq \
    -o DPkg::Lock::Timeout=300 --no-install-recommends "${missing[@]}" >/dev/null
