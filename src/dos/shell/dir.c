/* DIR. */
#include "dos/shell/commands.h"

#include "format/reader.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    WIDE_COLUMNS = 5,
    SWITCH_BYTES = 16,
};

typedef struct {
    Shell *shell;
    bool is_bare;
    bool is_wide;
    bool is_lower_case;
    bool has_subfolders;
    uint8_t required; /* Attributes. */
    uint8_t refused;
    char order[SWITCH_BYTES]; /* Keys, each with "-" before it if it is reversed. */
    unsigned count;
    unsigned long long bytes;
} Listing;

/* ---- Switches ---- */

static bool choose_attributes(Listing *listing, const char *letters)
{
    static const uint8_t attributes[] = {
        ['A' - 'A'] = ATTRIBUTE_ARCHIVE, ['D' - 'A'] = ATTRIBUTE_FOLDER,
        ['H' - 'A'] = ATTRIBUTE_HIDDEN,  ['R' - 'A'] = ATTRIBUTE_READ_ONLY,
        ['S' - 'A'] = ATTRIBUTE_SYSTEM,
    };
    listing->refused = 0;
    for (; *letters; letters++) {
        uint8_t *set = *letters == '-' ? &listing->refused : &listing->required;
        letters += *letters == '-';
        size_t index = (size_t)(*letters - 'A');
        if (index >= COUNT_OF(attributes) || !attributes[index])
            return false;
        *set |= attributes[index];
    }
    return true;
}

/* `word` is in capitals, without its slash. */
static bool apply_switch(Listing *listing, const char *word)
{
    const char *value = word + 1 + (word[1] == ':');
    switch (word[0]) {
    case 'A':
        return choose_attributes(listing, value);
    case 'O':
        string_copy(listing->order, sizeof listing->order, *value ? value : "GNE");
        return value[strspn(value, "-DEGNS")] == '\0';
    case 'B':
        listing->is_bare = true;
        break;
    case 'L':
        listing->is_lower_case = true;
        break;
    case 'S':
        listing->has_subfolders = true;
        break;
    case 'W':
        listing->is_wide = true;
        break;
    case 'P': /* A terminal scrolls back, so there is no need to pause. */
        break;
    default:
        return false;
    }
    return word[1] == '\0';
}

static bool take_switches(Listing *listing, const char **text)
{
    while (*(*text += strspn(*text, SEPARATORS)) == '/') {
        char word[SWITCH_BYTES] = {0};
        ++*text;
        take_word(text, SEPARATORS "/", word, sizeof word);
        name_to_upper(listing->shell->dos->codepage, word);
        if (!apply_switch(listing, word)) {
            report_failure(listing->shell, "Invalid switch - /%s", word);
            return false;
        }
    }
    return true;
}

/* ---- Order ---- */

static const char *extension_of(const FileEntry *entry)
{
    return entry->short_name + strcspn(entry->short_name, ".");
}

static int compare_numbers(int64_t left, int64_t right)
{
    return (left > right) - (left < right);
}

static int compare_by(char key, const FileEntry *left, const FileEntry *right)
{
    switch (key) {
    case 'D':
        return compare_numbers(left->status.modified, right->status.modified);
    case 'E':
        return strcmp(extension_of(left), extension_of(right));
    case 'G': /* Folders come first. */
        return compare_numbers(right->status.attributes & ATTRIBUTE_FOLDER,
                               left->status.attributes & ATTRIBUTE_FOLDER);
    case 'N':
        return strcmp(left->short_name, right->short_name);
    case 'S':
        return compare_numbers(left->status.size, right->status.size);
    default:
        return 0;
    }
}

static int compare_entries(const void *left, const void *right, void *order)
{
    bool is_reversed = false;
    for (const char *key = order; *key; key++) {
        int difference = compare_by(*key, left, right);
        if (difference)
            return is_reversed ? -difference : difference;
        is_reversed = *key == '-';
    }
    return compare_by('N', left, right);
}

typedef struct {
    FileEntry *items;
    size_t count;
} Entries;

static DosError collect(Listing *listing, Search search, Entries *entries)
{
    FileEntry entry;
    while (search_next(listing->shell->dos, &search, &entry) == DOS_OK) {
        uint8_t attributes = entry.status.attributes;
        if ((attributes & listing->refused) || (~attributes & listing->required))
            continue;
        FileEntry *added = APPEND(entries->items, entries->count, &(Error){0});
        if (!added)
            return DOS_OUT_OF_MEMORY;
        *added = entry;
    }
    if (listing->order[0] && entries->count)
        qsort_r(entries->items, entries->count, sizeof entry, compare_entries, listing->order);
    return DOS_OK;
}

/* ---- Listing ---- */

static void spell(const Listing *listing, char *text, size_t length)
{
    for (size_t i = 0; listing->is_lower_case && i < length; i++)
        text[i] = (char)tolower((uint8_t)text[i]);
}

static void list_fully(const Listing *listing, const FileEntry *entry)
{
    Shell *shell = listing->shell;
    char name[PADDED_NAME_BYTES];
    struct tm when;
    time_t local = clock_host_to_local(shell->dos->services->clock, entry->status.modified);
    gmtime_r(&local, &when);
    name_pad(shell->dos, entry->short_name, name);
    spell(listing, name, sizeof name);
    say(shell, "%.8s %.3s ", name, name + NAME_STEM_LENGTH);
    if (entry->status.attributes & ATTRIBUTE_FOLDER)
        say(shell, "<DIR>     ");
    else
        say(shell, "%10u", entry->status.size);
    bool is_long = strcasecmp(entry->long_name, entry->short_name) != 0;
    say(shell, " %02d-%02d-%02d  %2d:%02d%s%s\r\n", when.tm_mon + 1, when.tm_mday,
        when.tm_year % 100, when.tm_hour, when.tm_min, is_long ? "  " : "",
        is_long ? entry->long_name : "");
}

static void list_briefly(const Listing *listing, Path path, const FileEntry *entry)
{
    if (entry->short_name[0] == '.' || !path_append(&path, entry->short_name))
        return;
    spell(listing, path.text, strlen(path.text));
    say(listing->shell, "%s\r\n", listing->has_subfolders ? path.text : path_name(&path));
}

static void list_widely(const Listing *listing, const FileEntry *entry, size_t place)
{
    char name[SHORT_NAME_BYTES + 2];
    snprintf(name, sizeof name, entry->status.attributes & ATTRIBUTE_FOLDER ? "[%s]" : "%s",
             entry->short_name);
    spell(listing, name, strlen(name));
    say(listing->shell, "%s%-15s", place && place % WIDE_COLUMNS == 0 ? "\r\n" : "", name);
}

static void list_folder(Listing *listing, Search search)
{
    Shell *shell = listing->shell;
    Path folder = search.folder;
    name_to_upper(shell->dos->codepage, folder.text);
    Entries entries = {0};
    succeeded(shell, collect(listing, search, &entries), folder.text);
    if (entries.count && !listing->is_bare)
        say(shell, "\r\n Directory of %s\r\n\r\n", folder.text);
    for (size_t i = 0; i < entries.count; i++) {
        const FileEntry *entry = &entries.items[i];
        listing->count++;
        listing->bytes += entry->status.size;
        if (listing->is_bare)
            list_briefly(listing, folder, entry);
        else if (listing->is_wide)
            list_widely(listing, entry, i);
        else
            list_fully(listing, entry);
    }
    if (entries.count && listing->is_wide && !listing->is_bare)
        say(shell, "\r\n");
    free(entries.items);
}

/* The limit on a path's length bounds the depth, even if links make a loop. */
static void list_tree(Listing *listing, Search search)
{
    Dos *dos = listing->shell->dos;
    Path all = search.folder;
    services_breathe(dos->services);
    list_folder(listing, search);
    if (!listing->has_subfolders || !path_append(&all, "*.*"))
        return;
    Search folders;
    FileEntry entry;
    search_start(dos, &folders, &all, NAMES_SHORT, search.allowed);
    folders.required = ATTRIBUTE_FOLDER;
    while (search_next(dos, &folders, &entry) == DOS_OK) {
        search.folder = folders.folder;
        if (entry.short_name[0] != '.' && path_append(&search.folder, entry.short_name))
            list_tree(listing, search);
    }
}

void builtin_dir(Shell *shell, const char *text)
{
    const uint8_t unseen = ATTRIBUTE_HIDDEN | ATTRIBUTE_SYSTEM;
    Listing listing = {.shell = shell, .refused = unseen};
    char typed[DOS_PATH_BYTES];
    if (!take_switches(&listing, &text))
        return;
    if (!take_word(&text, SEPARATORS "/", typed, sizeof typed))
        string_copy(typed, sizeof typed, ".");
    if (!take_switches(&listing, &text))
        return;

    Search search;
    uint8_t allowed = ATTRIBUTE_FOLDER | (unseen & ~listing.refused);
    if (!succeeded(shell, shell_start_search(shell, typed, allowed, &search), typed))
        return;
    list_tree(&listing, search);
    if (succeeded(shell, listing.count ? DOS_OK : DOS_FILE_NOT_FOUND, typed) && !listing.is_bare)
        say(shell, "%9u file(s) %14llu bytes\r\n", listing.count, listing.bytes);
}
