/* What a run has done to the drives: files used, files missed, and what the host cannot keep. */
#include "host/drives/state.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    NOTES_AT_A_TIME = 64,
    /* Empty files fill a disk too. */
    FREE_NAMES = 256,
    BYTES_FOR_A_NAME = 4 * KIB,
};

typedef struct {
    char digits[2 * sizeof(uint64_t) + 1];
} NoteKey;

bool may_make_name(Drives *drives)
{
    return drives->names_made++ < FREE_NAMES ||
           quota_take(drives->options.quota, BYTES_FOR_A_NAME) == BYTES_FOR_A_NAME;
}

void record_use(Drives *drives, const char *host_path, bool is_temporary, FileUse use)
{
    if (!drives->options.record_files || is_temporary)
        return;
    bool is_here = strncmp(host_path, "./", 2) == 0;
    string_set_add(&drives->used_files[use], host_path + (is_here ? 2 : 0));
}

const char *drives_next_file(const Drives *drives, FileUse use, size_t *cursor)
{
    const StringSet *written = &drives->used_files[FILES_WRITTEN];
    for (const char *path; (path = string_set_get(&drives->used_files[use], (uint32_t)*cursor));) {
        ++*cursor;
        bool is_output = string_set_find(written, path) != STRING_SET_NONE;
        if (is_output == (use == FILES_WRITTEN) && access(path, F_OK) == 0)
            return path;
    }
    return NULL;
}

const char *drives_recent_miss(const Drives *drives, size_t age)
{
    return age < drives->miss_count ? drives->misses[drives->miss_count - 1 - age] : NULL;
}

static bool is_program_extension(const char *extension)
{
    return !*extension || strcasecmp(extension, ".COM") == 0 ||
           strcasecmp(extension, ".EXE") == 0 || strcasecmp(extension, ".BAT") == 0;
}

/* Whether two paths are tries of one search, along a list of folders or of program types. */
static bool is_same_search(const char *one, const char *other)
{
    one = strrchr(one, '\\');
    other = strrchr(other, '\\');
    if (!one || !other)
        return false;
    size_t stem = strcspn(one, ".");
    if (stem != strcspn(other, ".") || strncasecmp(one, other, stem) != 0)
        return false;
    return strcasecmp(one + stem, other + stem) == 0 ||
           (is_program_extension(one + stem) && is_program_extension(other + stem));
}

static void drop_miss(Drives *drives, size_t index)
{
    drives->miss_count--;
    memmove(drives->misses[index], drives->misses[index + 1],
            (drives->miss_count - index) * sizeof drives->misses[0]);
}

void drives_forget_search(Drives *drives, const char *path)
{
    for (size_t i = drives->miss_count; i-- > 0;) {
        if (is_same_search(drives->misses[i], path))
            drop_miss(drives, i);
    }
}

/* Libraries try these in every run: time zones, and devices such as EMMXXXX0 and 386MAX$$. */
static bool is_routine_probe(const char *path)
{
    static const char *const parts[] = {"\\LOCALTIM", "\\GMT", "\\POSIXRUL", "XXX0", "$$"};
    const char *name = strrchr(path, '\\');
    for (size_t i = 0; name && !strchr(name, '.') && i < COUNT_OF(parts); i++) {
        if (strcasestr(name, parts[i]))
            return true;
    }
    return false;
}

void record_miss(Drives *drives, const char *path)
{
    if (is_routine_probe(path))
        return;
    drives_forget_search(drives, path);
    if (drives->miss_count == RECENT_MISSES)
        drop_miss(drives, 0);
    char *slot = drives->misses[drives->miss_count++];
    string_copy(slot, DOS_PATH_BYTES, path);
    name_to_upper(drives->options.codepage, slot);
}

FileError refuse_change(Drives *drives, const char *path)
{
    string_copy(drives->refused_change, sizeof drives->refused_change, path);
    name_to_upper(drives->options.codepage, drives->refused_change);
    return FILE_DENIED;
}

const char *drives_refused_change(const Drives *drives)
{
    return drives->refused_change[0] ? drives->refused_change : NULL;
}

bool drives_lost_output(const Drives *drives)
{
    return drives->lost_output;
}

static NoteKey key_of(uint64_t identity)
{
    NoteKey key;
    snprintf(key.digits, sizeof key.digits, "%" PRIx64, identity);
    return key;
}

const FileNote *find_note(const Drives *drives, uint64_t identity)
{
    if (!drives->notes)
        return NULL;
    uint32_t number = string_set_find(&drives->noted_files, key_of(identity).digits);
    return number == STRING_SET_NONE ? NULL : &drives->notes[number];
}

FileNote *make_note(Drives *drives, uint64_t identity)
{
    uint32_t count = drives->noted_files.count;
    FileNote *notes = realloc(drives->notes, round_up(count + 1, NOTES_AT_A_TIME) * sizeof *notes);
    if (!notes)
        return NULL;
    drives->notes = notes;
    notes[count] = (FileNote){0};
    uint32_t number = string_set_add(&drives->noted_files, key_of(identity).digits);
    return number == STRING_SET_NONE ? NULL : &notes[number];
}

/* The host gives a deleted file's identity to the next new one. */
void forget_note(Drives *drives, uint64_t identity)
{
    const FileNote *note = find_note(drives, identity);
    if (note)
        drives->notes[note - drives->notes] = (FileNote){0};
}

void note_attributes(Drives *drives, uint64_t identity, uint8_t attributes)
{
    FileNote *note = make_note(drives, identity);
    if (note) {
        note->has_attributes = true;
        note->attributes = attributes & (ATTRIBUTE_HIDDEN | ATTRIBUTE_SYSTEM | ATTRIBUTE_ARCHIVE);
    }
}

void forget_time(Drives *drives, uint64_t identity)
{
    const FileNote *note = find_note(drives, identity);
    if (note)
        drives->notes[note - drives->notes].has_time = false;
}
