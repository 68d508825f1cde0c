/*
 * Host folders as DOS drives: mounting them, and what a run did to them. host/files.h opens what
 * is on them.
 */
#ifndef EXTDOS_HOST_DRIVES_H
#define EXTDOS_HOST_DRIVES_H

#include "host/clock.h"
#include "host/codepage.h"
#include "host/quota.h"
#include "host/sandbox.h"

typedef struct Drives Drives;

/* Drives are numbered from A: as 0. */
enum {
    DRIVE_C = 2,
    DRIVE_COUNT = 26,
    DRIVE_NONE = -1,
};

typedef struct {
    bool follow_links;  /* Also symbolic links that leave the drives. */
    bool record_files;  /* Keep the lists that drives_file gives. */
    Codepage *codepage; /* For names. It must outlive the drives. */
    Quota *quota;       /* Likewise, or NULL. */
    void (*notice)(void *owner, const char *line);
    void *owner;
} DrivesOptions;

Drives *drives_create(DrivesOptions options, Error *error);
/* Removes the private temporary folder. Destroy the DOS that uses the drives first. */
void drives_destroy(Drives *drives);

bool drives_mount(Drives *drives, char letter, const char *folder, bool read_only, Error *error);
/* Files whose name, or path within their drive, matches in any case are read with CRLF ends. */
bool drives_add_crlf_glob(Drives *drives, const char *glob, Error *error);

/* ---- What the run did ---- */

typedef enum {
    FILES_READ,    /* That the run did not write. */
    FILES_WRITTEN, /* That are still there. */
} FileUse;

/*
 * Host paths, each once and in order of first use, without those in the temporary folder. Start
 * `*cursor` at 0. NULL follows the last.
 */
const char *drives_next_file(const Drives *drives, FileUse use, size_t *cursor);
/* DOS paths that were looked for and not found: `age` 0 is the latest. NULL past the oldest. */
const char *drives_recent_miss(const Drives *drives, size_t age);
/* Forgets the misses of a search that has found this path. */
void drives_forget_search(Drives *drives, const char *path);

/* ---- For a launcher ---- */

bool drives_is_mounted(const Drives *drives, int drive);
bool drives_is_read_only(const Drives *drives, int drive);
/*
 * Mounts the current folder as C: if that is free, and a private folder, made on first use, on a
 * free letter. That holds only TEMPORARY_FOLDER, since programs mishandle a TEMP that is a root.
 */
#define TEMPORARY_FOLDER "TMP"
bool drives_mount_usual(Drives *drives, Error *error);
int drives_temporary(const Drives *drives);
/* NULL until it is made. */
const char *drives_temporary_path(const Drives *drives);
/* For a process that must end at once. It is async-signal-safe. */
void drives_remove_temporary(const Drives *drives);

/* Lets the sandbox reach the drives that are mounted. */
void drives_allow(Drives *drives, Sandbox *sandbox);
/* Whether a new file with this host path would lie on a writable drive. */
bool drives_could_create(const Drives *drives, const char *host_path);

typedef enum {
    HOST_PATH_NOTHING,  /* Neither it nor its folder exists. */
    HOST_PATH_NEW_FILE, /* Only its folder does. */
    HOST_PATH_FILE,
    HOST_PATH_FOLDER,
} HostPathKind;

HostPathKind host_path_kind(const char *host_path);
/* Makes drives_expose try the letters from this one on, not from D:. */
void drives_expose_from(Drives *drives, int drive);

/*
 * The short DOS path of a host path. If no drive holds it, its folder is mounted on a free letter
 * first, and `*was_mounted` is set.
 */
bool drives_expose(Drives *drives, const char *host_path, bool read_only, char *dos_path,
                   size_t capacity, bool *was_mounted, Error *error);

#endif
