/* Finding files by pattern. A search goes on from the last name found, so it holds nothing open. */
#include "dos/calls.h"

#include <stdlib.h>

/* The result of functions 4Eh and 4Fh, whose first part is the search's state. */
enum {
    FOUND_DRIVE = 0x00,
    FOUND_PATTERN = 0x01,
    FOUND_ALLOWED = 0x0C,
    FOUND_MARK = 0x0D,
    FOUND_ATTRIBUTES = 0x15,
    FOUND_STAMP = 0x16,
    FOUND_SIZE = 0x1A,
    FOUND_NAME = 0x1E,
    FOUND_BYTES = FOUND_NAME + SHORT_NAME_BYTES,

    OPTIONAL_ATTRIBUTES = ATTRIBUTE_HIDDEN | ATTRIBUTE_SYSTEM | ATTRIBUTE_FOLDER,
};

typedef struct {
    Dos *dos;
    const Search *search;
} Matcher;

static bool matches_short(Dos *dos, const char *pattern, const char *name)
{
    char padded[PADDED_NAME_BYTES];
    name_pad(dos, name, padded);
    for (size_t at = 0; at < sizeof padded; at++) {
        if (pattern[at] != '?' && pattern[at] != padded[at])
            return false;
    }
    return true;
}

/* As in Windows, a name without a dot also matches as if it ended in one. */
static bool matches_long(Dos *dos, const char *pattern, const char *name)
{
    bool has_dot = strchr(name, '.') != NULL;
    const char *after_star = NULL;
    const char *star_reach = NULL;
    while (*name) {
        if (*pattern == '*') {
            after_star = ++pattern;
            star_reach = name;
        } else if (*pattern == '?' || (uint8_t)*pattern == char_to_upper(dos->codepage, *name)) {
            pattern++;
            name++;
        } else if (after_star) {
            pattern = after_star;
            name = ++star_reach;
        } else {
            return false;
        }
    }
    pattern += strspn(pattern, "*?");
    if (*pattern == '.' && !has_dot)
        pattern += 1 + strspn(pattern + 1, "*?");
    return *pattern == '\0';
}

static bool accepts(const void *argument, const char *short_name, const char *long_name)
{
    const Matcher *matcher = argument;
    const char *pattern = matcher->search->pattern;
    if (matcher->search->style == NAMES_SHORT)
        return matches_short(matcher->dos, pattern, short_name);
    return matches_long(matcher->dos, pattern, long_name) ||
           (strchr(pattern, '~') && matches_long(matcher->dos, pattern, short_name));
}

void search_start(Dos *dos, Search *search, const Path *pattern, NameStyle style, uint8_t allowed)
{
    const char *name = path_name(pattern);
    *search = (Search){.folder = path_folder(pattern), .style = style, .allowed = allowed};
    search->is_exact = !has_wildcards(name);
    if (style == NAMES_SHORT && !search->is_exact) {
        name_pad(dos, name, search->pattern);
        return;
    }
    string_copy(search->pattern, sizeof search->pattern, name);
    if (!search->is_exact)
        name_to_upper(dos->codepage, search->pattern);
}

static DosError find_exact(Dos *dos, const Search *search, FileEntry *entry)
{
    Path path = search->folder;
    if (!search->pattern[0] || !path_append(&path, search->pattern))
        return DOS_FILE_NOT_FOUND;
    if (!device_named(dos, &path))
        return volume_of(dos, &path)->entry(dos, &path, entry);

    /* Batch files test for a folder with IF EXIST FOLDER\NUL. */
    if (!path_is_folder(dos, &search->folder))
        return DOS_PATH_NOT_FOUND;
    *entry = (FileEntry){.status = {ATTRIBUTE_DEVICE, .modified = host_time_now(dos)}};
    string_copy(entry->short_name, MIN(strcspn(search->pattern, "."), NAME_STEM_LENGTH) + 1,
                search->pattern);
    name_to_upper(dos->codepage, entry->short_name);
    string_copy(entry->long_name, sizeof entry->long_name, entry->short_name);
    return DOS_OK;
}

DosError search_next(Dos *dos, Search *search, FileEntry *entry)
{
    Matcher matcher = {dos, search};
    NameFilter filter = {accepts, &matcher};
    const Volume *volume = volume_of(dos, &search->folder);
    bool wants_label =
        (search->allowed & ~(ATTRIBUTE_ARCHIVE | ATTRIBUTE_READ_ONLY)) == ATTRIBUTE_LABEL;
    if (wants_label) {
        bool is_found =
            !search->is_over && volume->label && !volume->label(dos, &search->folder, entry);
        search->is_over = true;
        return is_found ? DOS_OK : DOS_NO_MORE_FILES;
    }
    while (!search->is_over) {
        DosError error = search->is_exact ? find_exact(dos, search, entry)
                                          : volume->next_entry(dos, &search->folder, search->last,
                                                               filter, entry);
        search->is_over = error || search->is_exact;
        if (error)
            return error == DOS_PATH_NOT_FOUND ? error : DOS_NO_MORE_FILES;
        string_copy(search->last, sizeof search->last, entry->short_name);
        uint8_t attributes = entry->status.attributes;
        if (!(attributes & OPTIONAL_ATTRIBUTES & ~search->allowed) &&
            (attributes & search->required) == search->required)
            return DOS_OK;
    }
    return DOS_NO_MORE_FILES;
}

/* The state names a mark: the path of the last file found, kept for the rest of the run. */
void search_save(Dos *dos, const Search *search, uint8_t state[SEARCH_STATE_BYTES])
{
    Path mark = search->folder;
    uint32_t number = STRING_SET_NONE;
    if (!search->is_over && path_append(&mark, search->last))
        number = string_set_add(&dos->search_marks, mark.text);
    memset(state, 0, SEARCH_STATE_BYTES);
    state[FOUND_DRIVE] = (uint8_t)(path_drive(&mark) + 1);
    if (search->is_exact)
        name_pad(dos, search->pattern, (char *)state + FOUND_PATTERN);
    else
        memcpy(state + FOUND_PATTERN, search->pattern, PADDED_NAME_BYTES);
    state[FOUND_ALLOWED] = search->allowed;
    store32(state + FOUND_MARK, number + 1);
}

bool search_restore(Dos *dos, Search *search, const uint8_t state[SEARCH_STATE_BYTES])
{
    const char *text = string_set_get(&dos->search_marks, load32(state + FOUND_MARK) - 1);
    if (!text)
        return false;
    Path mark;
    string_copy(mark.text, sizeof mark.text, text);
    *search = (Search){.folder = path_folder(&mark), .allowed = state[FOUND_ALLOWED]};
    memcpy(search->pattern, state + FOUND_PATTERN, PADDED_NAME_BYTES);
    string_copy(search->last, sizeof search->last, path_name(&mark));
    return true;
}

void searches_end(Dos *dos, uint16_t owner)
{
    for (size_t i = 0; i < MOST_LONG_SEARCHES; i++) {
        if (dos->long_searches[i] && dos->long_searches[i]->owner == owner) {
            free(dos->long_searches[i]);
            dos->long_searches[i] = NULL;
        }
    }
}

static DosError find_into_dta(Dos *dos, Registers *regs, Search *search)
{
    FileEntry entry;
    uint8_t found[FOUND_BYTES] = {0};
    DosError error = search_next(dos, search, &entry);
    search_save(dos, search, found);
    if (!error) {
        found[FOUND_ATTRIBUTES] = entry.status.attributes;
        store32(found + FOUND_STAMP, stamp_from_host(dos, entry.status.modified));
        store32(found + FOUND_SIZE, entry.status.size);
        string_copy((char *)found + FOUND_NAME, SHORT_NAME_BYTES, entry.short_name);
        regs->ax = 0;
    }
    memory_write(dos->memory, far_address(dos_dta(dos)), found,
                 error ? SEARCH_STATE_BYTES : sizeof found);
    return error;
}

DosError call_find_first(Dos *dos, Registers *regs)
{
    Path pattern;
    Search search;
    DosError error = pattern_from_guest(dos, ds_dx(regs), NAMES_SHORT, &pattern);
    if (error)
        return error;
    search_start(dos, &search, &pattern, NAMES_SHORT, regs->cl);
    return find_into_dta(dos, regs, &search);
}

DosError call_find_next(Dos *dos, Registers *regs)
{
    uint8_t state[SEARCH_STATE_BYTES];
    Search search;
    memory_read(dos->memory, far_address(dos_dta(dos)), state, sizeof state);
    if (!search_restore(dos, &search, state))
        return DOS_NO_MORE_FILES;
    return find_into_dta(dos, regs, &search) ? DOS_NO_MORE_FILES : DOS_OK;
}
