# Completion for bash. The options and subcommands come from `extdos --help`, so they stay current.

_extdos() {
    local help word=$2 previous=$3 index value
    help=$("$1" --help 2>/dev/null) || return
    COMPREPLY=()
    # What follows the program's name is the program's own.
    for ((index = 1; index < COMP_CWORD; index++)); do
        [[ ${COMP_WORDS[index]} == *.* && ${COMP_WORDS[index - 1]} != @(-*|=) ]] && return
    done
    [[ $previous == --[a-z]* ]] && value=$(awk -v name="$previous" \
        '$1 == name && substr($0, length(name) + 4, 1) != " " { print $2 }' <<<"$help")
    if [[ ${value:-} == *"|"* ]]; then
        mapfile -t COMPREPLY < <(compgen -W "${value//|/ }" -- "$word")
    elif [[ $word == -* ]]; then
        mapfile -t COMPREPLY < <(compgen -W "$(grep -oE '^  --[a-z-]+' <<<"$help")" -- "$word")
    elif [ "$COMP_CWORD" = 1 ]; then
        compopt -o filenames 2>/dev/null
        mapfile -t COMPREPLY < <(
            compgen -W "run $(sed -nE 's/^  extdos ([a-z]+) .*/\1/p' <<<"$help")" -- "$word"
            compgen -f -- "$word"
        )
    fi
}

complete -o default -F _extdos extdos
