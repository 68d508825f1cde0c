/* A folder's names as DOS sees them, cached for as long as the folder's time stays the same. */
#include "host/drives/state.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    LARGE_FOLDER_ENTRIES = 256,
    /* A large folder that others keep changing gets at most this fraction of our time. */
    SCAN_DUTY_DIVISOR = 20,
    LISTING_BYTES = 8 * KIB,
};

/* A second change this soon after the first may leave the folder's time as it was. */
#define TIMESTAMP_GRAIN (20 * MILLISECOND)

struct FolderIndex {
    dev_t device;
    ino_t inode;
    Nanoseconds changed;
    bool is_doubtful;
    Nanoseconds rescan_after;

    StringSet host_names;
    StringSet other_names; /* Long names that are not the host's bytes. */
    IndexEntry *entries;   /* By short name. */
    uint32_t count;
    StringSet keys;       /* Short and long names, in capitals. */
    uint32_t *key_owners; /* For each key, a host name's number. */
    uint32_t *positions;  /* For each host name, its place in `entries`. */
};

static Nanoseconds to_nanoseconds(struct timespec time)
{
    return time.tv_sec * SECOND + time.tv_nsec;
}

static void index_free(FolderIndex *index)
{
    if (!index)
        return;
    string_set_clear(&index->host_names);
    string_set_clear(&index->other_names);
    string_set_clear(&index->keys);
    free(index->entries);
    free(index->key_owners);
    free(index->positions);
    free(index);
}

static bool read_names(int folder, StringSet *names)
{
    int listing = openat(folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (listing < 0)
        return false;
    _Alignas(struct dirent64) char buffer[LISTING_BYTES];
    bool ok = true;
    for (ssize_t length; ok && (length = getdents64(listing, buffer, sizeof buffer)) > 0;) {
        for (ssize_t at = 0; ok && at < length;) {
            const struct dirent64 *entry = (const struct dirent64 *)(buffer + at);
            if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
                ok = string_set_add(names, entry->d_name) != STRING_SET_NONE;
            at += entry->d_reclen;
        }
    }
    close(listing);
    return ok;
}

/* False if DOS could not spell the name, which then has only its alias. */
static bool spell_for_dos(Codepage *codepage, const char *host_name, char name[LONG_NAME_BYTES])
{
    if (!codepage_from_utf8(codepage, host_name, name, LONG_NAME_BYTES))
        return false;
    const char *at = name;
    while (char_fits_long_name((uint8_t)*at))
        at++;
    return *at == '\0' && at[-1] != '.' && at[-1] != ' ';
}

static bool claim_key(FolderIndex *index, const char *key, uint32_t owner)
{
    uint32_t fresh = index->keys.count;
    if (string_set_add(&index->keys, key) != fresh)
        return false;
    index->key_owners[fresh] = owner;
    return true;
}

/* Of names that differ only in case, the one that a lookup in capitals finds comes first. */
static int case_rank(const char *name)
{
    bool has_small = false;
    bool has_capital = false;
    for (; *name; name++) {
        has_small |= *name >= 'a' && *name <= 'z';
        has_capital |= *name >= 'A' && *name <= 'Z';
    }
    return has_small + (has_small && has_capital);
}

static int by_claim(const void *left, const void *right)
{
    const char *left_name = ((const IndexEntry *)left)->host_name;
    const char *right_name = ((const IndexEntry *)right)->host_name;
    int order = strcasecmp(left_name, right_name);
    if (order == 0)
        order = case_rank(left_name) - case_rank(right_name);
    return order ? order : strcmp(left_name, right_name);
}

static int by_short_name(const void *left, const void *right)
{
    return strcmp(((const IndexEntry *)left)->short_name, ((const IndexEntry *)right)->short_name);
}

static uint32_t number_of(const FolderIndex *index, const IndexEntry *entry)
{
    return string_set_find(&index->host_names, entry->host_name);
}

static void claim_own_name(FolderIndex *index, Codepage *codepage, IndexEntry *entry)
{
    char name[LONG_NAME_BYTES];
    if (!spell_for_dos(codepage, entry->host_name, name))
        return;
    if (strcmp(name, entry->host_name) == 0)
        entry->long_name = entry->host_name;
    else
        string_set_add(&index->other_names, name);
    name_to_upper(codepage, name);
    if (claim_key(index, name, number_of(index, entry)) && name_is_short(name))
        string_copy(entry->short_name, sizeof entry->short_name, name);
}

static void claim_alias(FolderIndex *index, IndexEntry *entry)
{
    for (unsigned attempt = 0; attempt <= 2 * index->count; attempt++) {
        name_make_alias(entry->host_name, attempt, entry->short_name);
        if (claim_key(index, entry->short_name, number_of(index, entry)))
            return;
    }
}

static const char *find_other_name(const FolderIndex *index, Codepage *codepage,
                                   const IndexEntry *entry)
{
    char name[LONG_NAME_BYTES];
    const char *found = NULL;
    if (spell_for_dos(codepage, entry->host_name, name))
        found = string_set_get(&index->other_names, string_set_find(&index->other_names, name));
    return found ? found : entry->short_name;
}

static bool name_entries(FolderIndex *index, Codepage *codepage)
{
    size_t count = index->count = index->host_names.count;
    index->entries = calloc(count + 1, sizeof *index->entries);
    index->key_owners = calloc(2 * count + 1, sizeof *index->key_owners);
    index->positions = calloc(count + 1, sizeof *index->positions);
    if (!index->entries || !index->key_owners || !index->positions)
        return false;

    IndexEntry *entries = index->entries;
    for (uint32_t i = 0; i < count; i++)
        entries[i].host_name = string_set_get(&index->host_names, i);
    qsort(entries, count, sizeof *entries, by_claim);
    for (uint32_t i = 0; i < count; i++)
        claim_own_name(index, codepage, &entries[i]);
    for (uint32_t i = 0; i < count; i++) {
        if (!entries[i].short_name[0])
            claim_alias(index, &entries[i]);
    }
    qsort(entries, count, sizeof *entries, by_short_name);
    for (uint32_t i = 0; i < count; i++) {
        index->positions[number_of(index, &entries[i])] = i;
        if (!entries[i].long_name)
            entries[i].long_name = find_other_name(index, codepage, &entries[i]);
    }
    return true;
}

static FolderIndex *scan(Drives *drives, int folder, const struct stat *status)
{
    FolderIndex *index = calloc(1, sizeof *index);
    if (!index)
        return NULL;
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    index->device = status->st_dev;
    index->inode = status->st_ino;
    index->changed = to_nanoseconds(status->st_ctim);
    index->is_doubtful = llabs(to_nanoseconds(now) - index->changed) < TIMESTAMP_GRAIN;

    Nanoseconds started = host_monotonic_time();
    if (!read_names(folder, &index->host_names) || !name_entries(index, drives->options.codepage)) {
        index_free(index);
        return NULL;
    }
    if (index->count >= LARGE_FOLDER_ENTRIES)
        index->rescan_after = started + (host_monotonic_time() - started) * SCAN_DUTY_DIVISOR;
    return index;
}

static bool will_do(const FolderIndex *index, const struct stat *status, IndexAge age)
{
    if (age == INDEX_ANY)
        return true;
    if (!index->is_doubtful && index->changed == to_nanoseconds(status->st_ctim))
        return true;
    return age == INDEX_RECENT && host_monotonic_time() < index->rescan_after;
}

static bool is_of_folder(const FolderIndex *index, const struct stat *status)
{
    return index && index->device == status->st_dev && index->inode == status->st_ino;
}

const FolderIndex *index_of(Drives *drives, int folder, IndexAge age)
{
    struct stat status;
    if (fstat(folder, &status) != 0)
        return NULL;
    size_t slot = 0;
    while (slot < CACHED_FOLDERS - 1 && !is_of_folder(drives->indexes[slot], &status))
        slot++;

    FolderIndex *index = drives->indexes[slot];
    if (!is_of_folder(index, &status) || !will_do(index, &status, age)) {
        index_free(index);
        index = scan(drives, folder, &status);
    }
    for (; slot > 0; slot--)
        drives->indexes[slot] = drives->indexes[slot - 1];
    drives->indexes[0] = index;
    return index;
}

const IndexEntry *index_find(Drives *drives, const FolderIndex *index, const char *dos_name)
{
    char key[LONG_NAME_BYTES];
    if (!index || !string_copy(key, sizeof key, dos_name))
        return NULL;
    name_to_upper(drives->options.codepage, key);
    uint32_t number = string_set_find(&index->keys, key);
    if (number == STRING_SET_NONE)
        return NULL;
    return &index->entries[index->positions[index->key_owners[number]]];
}

const IndexEntry *index_find_host_name(const FolderIndex *index, const char *name)
{
    uint32_t number = index ? string_set_find(&index->host_names, name) : STRING_SET_NONE;
    return number == STRING_SET_NONE ? NULL : &index->entries[index->positions[number]];
}

const IndexEntry *index_after(const FolderIndex *index, const char *short_name)
{
    uint32_t low = 0;
    uint32_t high = index->count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (strcmp(index->entries[middle].short_name, short_name) <= 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low < index->count ? &index->entries[low] : NULL;
}

const IndexEntry *index_next(const FolderIndex *index, const IndexEntry *entry)
{
    return entry + 1 < index->entries + index->count ? entry + 1 : NULL;
}

/* Only the index can find a name in mixed case, so our own new one must not wait for it. */
void indexes_note_new_name(Drives *drives, const char *host_name)
{
    if (case_rank(host_name) < 2)
        return;
    for (size_t slot = 0; slot < CACHED_FOLDERS; slot++) {
        if (drives->indexes[slot])
            drives->indexes[slot]->rescan_after = 0;
    }
}

void indexes_destroy(Drives *drives)
{
    for (size_t slot = 0; slot < CACHED_FOLDERS; slot++)
        index_free(drives->indexes[slot]);
}
