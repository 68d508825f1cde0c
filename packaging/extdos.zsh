#compdef extdos
# The options and subcommands come from `extdos --help`, so they stay current.

local line name value action
local -a match mbegin mend options subcommands=(run)
for line in ${(f)"$(_call_program help $words[1] --help)"}; do
    if [[ $line =~ '^  extdos ([a-z]+) ' ]]; then
        subcommands+=($match[1])
    elif [[ $line =~ "^  (--[a-z-]+)( '[^']*'| [^ ]+|\[[^ ]+)? *(.*)" ]]; then
        name=$match[1] value=$match[2] action=_files
        [[ $value == *'|'* ]] && action="(${value//|/ })"
        line="[${match[3]//[][]/}]"
        [[ $value == ' '* ]] && options+=("*$name=$line:value:$action") || options+=("*$name$line")
    fi
done

if (($subcommands[(Ie)$words[2]] && CURRENT > 2)); then
    shift words
    ((CURRENT--))
    subcommands=()
fi
_arguments -A '-*' $options \
    "1:program:{_alternative 'commands:subcommand:($subcommands)' 'files:program:_files'}" \
    '*:argument:_files'
