# Rules that the source tree and the manual keep.
. "$EXTDOS_SOURCE/tests/support/lib.sh"

# From the top down. Folders joined by a comma are equals, and may not include one another.
LAYERS=(cli desk,win16,debug machine extender memmgr dos pc service jit cpu format host base)

depth_of() {
    local depth
    for depth in "${!LAYERS[@]}"; do
        [[ ,${LAYERS[depth]}, == *,$1,* ]] && echo "$depth" && return
    done
    fail "src/$1 is not among the layers"
}

test_includes_point_down_the_layers() {
    local folder layer used
    for folder in "$EXTDOS_SOURCE"/src/*/; do
        layer=$(basename "$folder")
        for used in $(grep -rhoP '#include "\K[a-z0-9]+(?=/)' "$folder" | sort -u); do
            [ "$used" = "$layer" ] || [ "$(depth_of "$used")" -gt "$(depth_of "$layer")" ] ||
                fail "src/$layer includes src/$used"
        done
    done
}

test_the_list_of_calls_is_that_of_the_tables() {
    list_calls | diff - "$EXTDOS_SOURCE/docs/calls.md" || fail "run 'make docs'"
}

test_the_manual_has_every_option() {
    local option
    for option in $(extdos --help | grep -oP '^  \K--[a-z-]+'); do
        [[ $option == --help || $option == --version ]] ||
            grep -qF -- "\`$option" "$EXTDOS_SOURCE/docs/usage.md" || fail "$option is missing"
    done
}

test_links_in_the_manual_lead_somewhere() {
    local page link
    for page in "$EXTDOS_SOURCE"/{README.md,docs/*.md}; do
        for link in $(grep -oP '\]\(\K[^):#]+(?=[)#])' "$page"); do
            [ -e "$(dirname "$page")/$link" ] || fail "$page links to $link"
        done
    done
}

run_tests
