#!/bin/bash
# Runs clang-format and clang-tidy on the files named, or on all C code. Needs a configured build.
set -euo pipefail
cd "$(dirname "$0")/.."

files=("$@")
if [ $# = 0 ]; then
    mapfile -t files < <(find . -path './build*' -prune -o -name '*.[ch]' -printf '%P\n' | sort)
fi
clang-format --dry-run --Werror "${files[@]}"

tidy() {
    local flags=(-p build)
    # Code that runs inside DOS is not in the build's database.
    grep -qF "\"$PWD/$1\"" build/compile_commands.json ||
        flags=(-- -std=gnu11 -m32 -nostdlibinc -Isdk/include -isystem build/sdk/kit/newlib)
    clang-tidy --quiet "$1" "${flags[@]}" 2> >(grep -v 'warnings\? generated' >&2)
}
export -f tidy
printf '%s\n' "${files[@]}" | sed -n '/\.c$/p' | xargs -r -P "$(nproc)" -n 1 bash -c 'tidy "$0"'
