# Fills in the man page from the manual: awk -f man.awk docs/usage.md extdos.1.in

function roff(text,    link) {
    gsub(/\\\|/, "|", text)
    gsub(/\\/, "\\e", text)
    gsub(/\]\([^)]*\)/, "\001", text)
    while (match(text, /\[[^][]*\001/))
        text = substr(text, 1, RSTART - 1) substr(text, RSTART + 1, RLENGTH - 2) substr(text, RSTART + RLENGTH)
    gsub(/-/, "\\-", text)
    while (sub(/`/, "\\fB", text))
        sub(/`/, "\\fR", text)
    return text
}

function add_item(part, term, meaning) {
    parts["@" part "@"] = parts["@" part "@"] ".TP\n\\&" roff(term) "\n\\&" roff(meaning) "\n"
}

NR == FNR && /^## / { section = substr($0, 4) }
NR == FNR && !section && /^extdos / && split($0, cells, /  +/) == 2 {
    add_item("SYNOPSIS", "`" cells[1] "`", cells[2])
}
NR == FNR && /^\| [`0-9]/ {
    split(substr($0, 3, length($0) - 4), cells, / \| /)
    add_item(section, cells[1], cells[2])
}
NR != FNR { printf "%s", $0 in parts ? parts[$0] : $0 "\n" }
