/* What the files of this folder share. */
#ifndef EXTDOS_HOST_DRIVES_STATE_H
#define EXTDOS_HOST_DRIVES_STATE_H

#include "base/string_set.h"
#include "host/files.h"

#include <limits.h>
#include <sys/stat.h>

enum {
    NO_DESCRIPTOR = -1,
    HOST_NAME_BYTES = NAME_MAX + 1,
    CACHED_FOLDERS = 32,
    RECENT_MISSES = 8,
};

typedef struct {
    bool is_mounted;
    bool is_read_only;
    bool is_temporary;
    int root;        /* NO_DESCRIPTOR until a temporary drive is first used. */
    char *host_path; /* As the user gave it. */
} Drive;

typedef struct {
    dev_t device;
    ino_t inode;
} FolderId;

/* What DOS knows of a file and the host cannot keep. */
typedef struct {
    bool has_attributes;
    bool has_time;
    uint8_t attributes;
    time_t modified;
} FileNote;

typedef struct FolderIndex FolderIndex;

struct Drives {
    DrivesOptions options;
    Drive drives[DRIVE_COUNT];
    Drive *temporary;
    bool has_temporary_folder;
    FolderId read_only_roots[DRIVE_COUNT];
    size_t read_only_count;
    uint64_t names_made;
    HostFile *open_files;
    bool lost_output;
    int first_exposed;

    FolderIndex *indexes[CACHED_FOLDERS]; /* The most recently used first. */
    StringSet crlf_globs;
    StringSet notices; /* Each is given once. */

    StringSet noted_files; /* Identities, in step with `notes`. */
    FileNote *notes;

    StringSet used_files[2]; /* By FileUse. */
    size_t miss_count;
    char misses[RECENT_MISSES][DOS_PATH_BYTES];
    char refused_change[DOS_PATH_BYTES];
};

/* Where a path leads: an open folder, and a name in it that need not exist. */
typedef struct {
    int folder;
    bool owns_folder;
    bool is_read_only;
    bool is_temporary;
    bool exists;
    struct stat status;
    char name[HOST_NAME_BYTES]; /* "." for a drive's root. */
    char host_path[PATH_MAX];   /* For messages and records; never opened. */
} Place;

typedef struct {
    uint32_t offset;
    uint32_t length;
} Region;

struct HostFile {
    Drives *drives;
    HostFile *next;
    int descriptor;
    OpenRequest request;
    FileStatus status;
    bool is_on_read_only_drive;
    bool is_temporary;
    bool was_written;

    bool has_set_time;
    time_t set_time;
    Region *locks;
    size_t lock_count;

    /* With --crlf, the whole file as the program sees it, until it is written to. */
    uint8_t *converted;

    /* A window on the file, some of which may be newer than the host's copy. */
    bool is_batched;
    uint8_t *window;
    uint32_t window_offset;
    uint32_t window_length;
    uint32_t dirty_start;
    uint32_t dirty_end;
    uint64_t allocated_end; /* Writes below this need no new disk block. */
    FileError late_error;   /* Of a write that had already been accepted. */

    char host_path[];
};

/* mounts.c */
bool drive_open_root(Drive *drive, const char *folder);
int drive_root(Drives *drives, int drive);
int free_drive(const Drives *drives, int first);
void drives_notice(Drives *drives, const char *format, ...) PRINTF_LIKE(2, 3);
FileError error_from_errno(int number);

/* temporary.c */
/* Returns the host folder in which it was made, or NULL. */
const char *make_temporary_root(Drives *drives);
void prepare_temporary_folder(Drives *drives);

/* records.c */
/* Whether the quota has room for one more file or folder. */
bool may_make_name(Drives *drives);
void record_use(Drives *drives, const char *host_path, bool is_temporary, FileUse use);
void record_miss(Drives *drives, const char *path);
FileError refuse_change(Drives *drives, const char *path);
const FileNote *find_note(const Drives *drives, uint64_t identity);
/* NULL if the host is out of memory. */
FileNote *make_note(Drives *drives, uint64_t identity);
void forget_note(Drives *drives, uint64_t identity);
void forget_time(Drives *drives, uint64_t identity);
void note_attributes(Drives *drives, uint64_t identity, uint8_t attributes);

/* index.c */
typedef struct {
    const char *host_name;
    const char *long_name;
    char short_name[SHORT_NAME_BYTES];
} IndexEntry;

typedef enum {
    INDEX_CURRENT,
    INDEX_RECENT, /* A large folder that keeps changing may be a moment behind. */
    INDEX_ANY,
} IndexAge;

/* Good until the next call. NULL if the folder cannot be read. */
const FolderIndex *index_of(Drives *drives, int folder, IndexAge age);
const IndexEntry *index_find(Drives *drives, const FolderIndex *index, const char *dos_name);
const IndexEntry *index_find_host_name(const FolderIndex *index, const char *name);
/* The first entry whose short name sorts after this one, or NULL. */
const IndexEntry *index_after(const FolderIndex *index, const char *short_name);
const IndexEntry *index_next(const FolderIndex *index, const IndexEntry *entry);
void indexes_note_new_name(Drives *drives, const char *host_name);
void indexes_destroy(Drives *drives);

/* resolve.c. A place that was found must be released; any other may be. */
FileError place_find_link(Drives *drives, const char *path, Place *place);
FileError place_find(Drives *drives, const char *path, Place *place);
/* If the place is a symbolic link, moves to what it names. */
FileError place_follow(Drives *drives, Place *place, bool quietly);
/* Moves into the folder that the place names. */
FileError place_enter(Place *place);
void place_release(Place *place);
/* Fills in the two DOS names of a place that exists. */
bool place_names(Drives *drives, const Place *place, FileEntry *entry);

/* entries.c */
FileStatus place_status(const Drives *drives, const Place *place);

/* crlf.c */
bool wants_crlf(const Drives *drives, const char *path, const char *host_name);
/* NULL if the file has no bare LF, or cannot be read. The caller frees it. */
uint8_t *read_as_crlf(int descriptor, uint32_t size, uint32_t *converted_size);

/* sharing.c */
FileError claim_share(HostFile *file);
bool is_locked_by_others(HostFile *file, uint32_t offset, uint32_t length);

/* transfers.c */
void stop_batching(HostFile *file);
void flush_open_files(Drives *drives);
void flush_open_files_like(Drives *drives, const Place *place);
/* Tells the user, once. `number` is an errno. */
FileError report_lost_output(HostFile *file, int number);

#endif
