#!/bin/bash
# run.sh TARGET [SECONDS]: fuzzes for that long, keeping the corpus and any findings in the build
# folder. Without a time it makes a short seeded pass, from the seeds alone.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
export EXTDOS_BUILD=${EXTDOS_BUILD:-$here/../../build-sanitize}
GUEST=$EXTDOS_BUILD/guest
target=$1
kept=$EXTDOS_BUILD/fuzz/$target
TMPDIR=$(mktemp -d)
export TMPDIR
trap 'rm -rf "$TMPDIR"' EXIT

mkdir -p "$kept/corpus" "$TMPDIR/seeds"
cd "$TMPDIR/seeds"
. "$here/seeds.sh"
"seed_$target"

if [ $# = 2 ]; then
    extent=(-max_total_time="$2" "$kept/corpus")
else
    extent=(-seed=1 -runs=$(($(ls | wc -l) + SHORT_PASS)))
fi
"$EXTDOS_BUILD/tests/fuzz/${target}_fuzz" -len_control=0 -timeout=25 -malloc_limit_mb=1100 -rss_limit_mb=4000 \
    -artifact_prefix="$kept/" "${extent[@]}" "$PWD"
