/* The kernel's private state, and what its files offer one another. */
#ifndef EXTDOS_DOS_KERNEL_H
#define EXTDOS_DOS_KERNEL_H

#include "base/string_set.h"
#include "dos/dos.h"
#include "dos/layout.h"

enum {
    MOST_HOOKS = 8,
    MOST_NESTED_PROCESSES = 64,
    MOST_DEVICES = 48,
    MOST_LONG_SEARCHES = 64,
    LINE_BYTES = 128,
};

/* No program sees this error: the call is to start again, after the Ctrl-C handler. */
#define DOS_INTERRUPTED ((DosError)0xFE)
/* The function is one that we lack. */
#define DOS_UNKNOWN_CALL ((DosError)0xFF)

/* "C:\DIR\NAME.EXT", with no "." or "..". */
typedef struct {
    char text[DOS_PATH_BYTES];
} Path;

/* A time and a date, packed as in a directory entry. */
typedef uint32_t Stamp;

typedef struct OpenFile OpenFile;
typedef struct Disk Disk;

/* What can be done to an open file or device. All but `read` may be NULL. */
typedef struct {
    DosError (*read)(Dos *dos, OpenFile *file, uint32_t at, uint8_t *into, uint32_t length,
                     uint32_t *done);
    DosError (*write)(Dos *dos, OpenFile *file, uint32_t at, const uint8_t *from, uint32_t length,
                      uint32_t *done);
    uint32_t (*size)(Dos *dos, OpenFile *file);
    DosError (*set_size)(Dos *dos, OpenFile *file, uint32_t size);
    /* For a stream, whose position is the host's. Returns the new one. */
    uint32_t (*seek)(Dos *dos, OpenFile *file, DosSeek origin, uint32_t offset);
    /* Whether a read would give something at once. */
    bool (*has_input)(Dos *dos, OpenFile *file);
    DosError (*commit)(Dos *dos, OpenFile *file);
    DosError (*set_time)(Dos *dos, OpenFile *file, time_t modified);
    DosError (*lock)(OpenFile *file, bool locks, uint32_t offset, uint32_t length);
    DosError (*close)(Dos *dos, OpenFile *file);
    /* A handle for it has been made, or is about to go. */
    void (*note_use)(Dos *dos, OpenFile *file, bool starts);
    bool runs_guest_code; /* Devices are always taken to. */
} FileOperations;

typedef struct {
    const FileOperations *operations;
    FarPointer header;
    DosDevice added; /* For a device of a higher layer. */
    uint16_t unit;   /* A port's number, or a Stream. */
} Device;

/* The host's half of a system file table entry. The guest's half holds the position. */
struct OpenFile {
    const FileOperations *operations; /* NULL if the entry is free. */
    void *object;
    Stream stream; /* For a redirected standard stream. */
    const Device *device;
    uint32_t entry; /* The guest's half. */
    uint64_t identity;
    uint32_t fcb_serial; /* 0 unless an FCB opened it. */
};

/* What holds a drive's files. A read-only one has only the first four. */
typedef struct {
    DosError (*open)(Dos *dos, const Path *path, OpenRequest request, OpenFile *file,
                     FileStatus *status, bool *was_created);
    DosError (*status)(Dos *dos, const Path *path, FileStatus *status);
    DosError (*entry)(Dos *dos, const Path *path, FileEntry *entry);
    DosError (*next_entry)(Dos *dos, const Path *folder, const char *after, NameFilter filter,
                           FileEntry *entry);
    DosError (*label)(Dos *dos, const Path *any, FileEntry *entry);
    DiskSpace (*space)(Dos *dos, int drive);
    DosError (*make_folder)(Dos *dos, const Path *path);
    DosError (*remove_folder)(Dos *dos, const Path *path);
    DosError (*remove)(Dos *dos, const Path *path);
    DosError (*rename)(Dos *dos, const Path *from, const Path *to);
    DosError (*set_attributes)(Dos *dos, const Path *path, uint8_t attributes);
    DosError (*set_time)(Dos *dos, const Path *path, time_t modified);
} Volume;

typedef enum {
    NAMES_SHORT,
    NAMES_LONG,
} NameStyle;

typedef struct {
    Path folder;
    NameStyle style;
    char pattern[LONG_NAME_BYTES]; /* With wildcards and short names, padded as in an FCB. */
    uint8_t allowed;               /* Attributes. */
    uint8_t required;
    char last[SHORT_NAME_BYTES];
    bool is_exact;
    bool is_over;
    uint16_t owner;
} Search;

typedef enum {
    ENDED_NORMALLY,
    ENDED_BY_CTRL_C,
    ENDED_BY_CRITICAL_ERROR,
    ENDED_RESIDENT,
} Ending;

typedef struct {
    uint16_t psp;
    uint64_t mark; /* Handlers that started after this are the process's. */
} Process;

typedef struct {
    DosEndHook *run;
    void *owner;
} EndHook;

typedef struct {
    DosLoader hooks;
    FarPointer entry;
} Loader;

/* Piped input that has been taken from the host, kept so that a program can seek in it. */
typedef struct {
    uint8_t *bytes;
    size_t length;
    size_t capacity;
    uint64_t start;
    uint64_t position;
    bool is_conversation; /* Its writer waits for answers. */
} Spool;

typedef struct {
    uint8_t pending_scan_code;
    bool break_pressed;
    bool after_return;
    unsigned reads_past_end;
    uint8_t line[LINE_BYTES + 2]; /* A line typed at CON, which reads take a part at a time. */
    size_t line_length;
    size_t line_taken;
} Keyboard;

enum {
    TAIL_LIMIT_BYTES = 60 * KIB,
    MOST_ARGUMENTS = 8 * KIB,
    HOST_PATH_BYTES = 4 * KIB,
};

/* The first program's arguments in DOS's terms: as one tail, and one by one. */
typedef struct {
    char tail[TAIL_LIMIT_BYTES];
    char chars[TAIL_LIMIT_BYTES];
    const char *words[MOST_ARGUMENTS + 1];
} Arguments;

struct Dos {
    Services *services;
    Memory *memory;
    Pc *pc;
    Drives *drives;
    Console *console;
    Codepage *codepage;

    Registers caller; /* Of the latest Int 21h call. */
    FarPointer cpm_entry;
    FarPointer shell_entry;
    FarPointer case_map_entry;
    FarPointer error_messages; /* These two are made on first use. */
    FarPointer parsing_messages;
    uint16_t version;
    bool verifies;
    uint8_t switch_char;
    Ending next_ending;
    uint16_t root_psp;
    uint16_t last_upper_block;
    uint16_t driver_area;
    bool is_in_driver;
    int system_drive;
    DosLaunch launch;
    Path program;
    Path temporary_folder;
    Error load_error;      /* Why the latest EXEC failed, if its status is set. */
    StringSet typed_stems; /* Long names on the host's command line, in capitals. */
    StringSet search_marks;
    Search *long_searches[MOST_LONG_SEARCHES];
    uint32_t last_fcb_serial;
    uint32_t temporary_names;
    OpenFile *screen; /* CON, always open, for echoing what is typed. */
    Spool spool;
    Keyboard keyboard;

    size_t process_count;
    DosObserver observer;
    size_t end_hook_count;
    size_t loader_count;
    size_t device_count;
    size_t added_device_count;
    Process processes[MOST_NESTED_PROCESSES];
    EndHook end_hooks[MOST_HOOKS];
    Loader loaders[MOST_HOOKS];
    const Volume *volumes[DRIVE_COUNT];
    Disk *disks[DRIVE_COUNT]; /* For the drives of block drivers. */
    Device devices[MOST_DEVICES];
    Device error_console; /* CON as handle 2 has it, writing to stderr. */
    OpenFile files[FILE_COUNT];
    Arguments arguments;
};

static inline uint32_t data_address(uint32_t offset)
{
    return DATA_BASE + offset;
}

static inline FarPointer data_pointer(uint32_t offset)
{
    return far_pointer(DATA_SEGMENT, (uint16_t)offset);
}

static inline uint32_t join16(uint16_t high, uint16_t low)
{
    return (uint32_t)high << 16 | low;
}

static inline uint32_t paragraphs_for(uint32_t bytes)
{
    return (bytes + PARAGRAPH_BYTES - 1) / PARAGRAPH_BYTES;
}

static inline int path_drive(const Path *path)
{
    return path->text[0] - 'A';
}

static inline bool path_is_root(const Path *path)
{
    return path->text[PATH_ROOT_LENGTH] == '\0';
}

static inline const char *path_name(const Path *path)
{
    return strrchr(path->text, '\\') + 1;
}

/* ---- arena.c ---- */

void arena_create(Dos *dos);
/* The largest block, for a program: above 64 KiB if `least` paragraphs fit there. */
DosError arena_allocate_program(Dos *dos, uint32_t least, uint32_t most, uint16_t *segment,
                                uint16_t *size);
/* Prefers the first 64 KiB, which programs cannot use. */
DosError arena_allocate_low(Dos *dos, uint16_t size, uint16_t *segment);
DosError arena_allocate_largest(Dos *dos, uint16_t *segment, uint16_t *size);
void arena_free_all(Dos *dos, uint16_t owner);
void block_set_owner(Dos *dos, uint16_t segment, uint16_t owner);
uint16_t block_size(Dos *dos, uint16_t segment);

/* ---- errors.c ---- */

bool dos_error_is_known(DosError error);
/* Keeps an error for function 59h, and returns it. */
DosError record_error(Dos *dos, DosError error);
/* Asks Int 24h. True means "try again". `device` is NULL for a drive. */
bool critical_error(Dos *dos, DosError error, const Device *device, int drive, bool was_writing);
/* Runs Int 23h. It returns only if the program is to go on. */
void handle_ctrl_c(Dos *dos, Registers *regs);

/* ---- disks.c ---- */

/* Builds the tables of the drives that are mounted. */
void disks_attach(Dos *dos);
void drive_attach(Dos *dos, int drive, const Volume *volume);
FarPointer dpb_pointer(int drive);
bool drive_exists(const Dos *dos, int drive);
int current_drive(Dos *dos);
void select_drive(Dos *dos, int drive);
/* From a call's 0 for the current drive, 1 for A:. DRIVE_NONE if there is no such drive. */
int drive_from_number(Dos *dos, unsigned number);
void current_directory(Dos *dos, int drive, Path *path);
DosError change_directory(Dos *dos, const Path *path);

extern const Volume host_volume;
extern const Volume system_volume;

static inline const Volume *volume_of(const Dos *dos, const Path *path)
{
    return dos->volumes[path_drive(path)];
}

/* ---- paths.c ---- */

/* The last name may have wildcards. */
DosError pattern_resolve(Dos *dos, const char *typed, NameStyle style, Path *path);
DosError path_resolve(Dos *dos, const char *typed, NameStyle style, Path *path);
DosError pattern_from_guest(Dos *dos, uint32_t address, NameStyle style, Path *path);
DosError path_from_guest(Dos *dos, uint32_t address, NameStyle style, Path *path);
bool path_append(Path *path, const char *name);
Path path_folder(const Path *path);
/* Respells a path that exists with its real short or long names. */
DosError path_respell(Dos *dos, Path *path, NameStyle style);
bool has_wildcards(const char *name);
/* "a*.c" becomes "A???????C  ", and back to "A???????.C". */
void name_pad(Dos *dos, const char *name, char padded[PADDED_NAME_BYTES]);
void name_unpad(const char padded[PADDED_NAME_BYTES], char name[SHORT_NAME_BYTES]);

enum {
    PARSE_SKIP_SEPARATOR = 1 << 0,
    PARSE_KEEP_DRIVE = 1 << 1,
    PARSE_KEEP_STEM = 1 << 2,
    PARSE_KEEP_EXTENSION = 1 << 3,
};

/* Fills in an FCB's drive and name as function 29h does. Returns where it stopped. */
const char *parse_fcb_name(Dos *dos, const char *text, unsigned options, uint8_t *fcb);

/* ---- names.c: changing what is on a drive ---- */

DosError path_status(Dos *dos, const Path *path, FileStatus *status);
bool path_is_folder(Dos *dos, const Path *path);
/* The path as a new file gets it: in small letters, if it came through a short-name call. */
Path path_for_creation(Dos *dos, const Path *path, NameStyle style);
DosError make_folder(Dos *dos, const Path *path, NameStyle style);
DosError remove_folder(Dos *dos, const Path *path);
DosError remove_file(Dos *dos, const Path *path);
DosError rename_file(Dos *dos, const Path *from, const Path *to, NameStyle style);
DosError set_attributes(Dos *dos, const Path *path, uint16_t attributes);
/* A "?" in the pattern keeps the old name's letter. */
void name_from_template(Dos *dos, const char *old_name, const char pattern[PADDED_NAME_BYTES],
                        char name[SHORT_NAME_BYTES]);
DosError rename_matching(Dos *dos, const Path *from, uint8_t allowed,
                         const char pattern[PADDED_NAME_BYTES]);

/* ---- search.c ---- */

void search_start(Dos *dos, Search *search, const Path *pattern, NameStyle style, uint8_t allowed);
DosError search_next(Dos *dos, Search *search, FileEntry *entry);
/* A short-name search lives in these bytes of the program's, which may copy or drop them. */
enum { SEARCH_STATE_BYTES = 21 };
void search_save(Dos *dos, const Search *search, uint8_t state[SEARCH_STATE_BYTES]);
bool search_restore(Dos *dos, Search *search, const uint8_t state[SEARCH_STATE_BYTES]);
void searches_end(Dos *dos, uint16_t owner);

/* ---- files.c and handles.c ---- */

typedef enum {
    OPEN_EXISTING = 0x01,
    OPEN_REPLACE = 0x02,
    OPEN_CREATE = 0x10,
} OpenAction;

typedef enum {
    WAS_OPENED = 1,
    WAS_CREATED,
    WAS_REPLACED,
} OpenResult;

typedef struct {
    uint16_t mode;
    unsigned action;
    uint8_t attributes;
    NameStyle style;
    OpenResult result;
} Opening;

void files_create(Dos *dos);
uint32_t sft_address(unsigned index);
DosError sft_open(Dos *dos, const Path *path, Opening *opening, OpenFile **opened);
OpenFile *sft_open_device(Dos *dos, const Device *device, uint16_t mode);
OpenFile *sft_open_stream(Dos *dos, Stream stream);
void sft_retain(Dos *dos, OpenFile *file);
DosError sft_release(Dos *dos, OpenFile *file);
uint16_t sft_info(Dos *dos, const OpenFile *file);
DosError sft_read(Dos *dos, OpenFile *file, void *into, uint32_t length, uint32_t *done);
DosError sft_write(Dos *dos, OpenFile *file, const void *from, uint32_t length, uint32_t *done);
DosError sft_read_guest(Dos *dos, OpenFile *file, uint32_t address, uint32_t length,
                        uint32_t *done);
DosError sft_write_guest(Dos *dos, OpenFile *file, uint32_t address, uint32_t length,
                         uint32_t *done);
uint32_t sft_seek(Dos *dos, OpenFile *file, DosSeek origin, uint32_t offset);
uint32_t sft_size(Dos *dos, OpenFile *file);
bool sft_has_input(Dos *dos, OpenFile *file);
Stamp sft_stamp(Dos *dos, const OpenFile *file);
DosError sft_set_stamp(Dos *dos, OpenFile *file, Stamp stamp);
DosError sft_commit(Dos *dos, OpenFile *file);

/* The address of a handle's byte in a process's table, or 0. */
uint32_t handle_slot(Dos *dos, uint16_t psp, uint16_t handle);
OpenFile *handle_file(Dos *dos, uint16_t handle);
/* Makes a handle name `file`, which may be NULL, and returns what it named. Counts stay. */
OpenFile *handle_exchange(Dos *dos, uint16_t handle, OpenFile *file);
DosError handle_open(Dos *dos, const Path *path, Opening *opening, uint16_t *handle);
void handles_inherit(Dos *dos, uint16_t child, bool counts);
void handles_close_all(Dos *dos);
/* Creates a file with a new name in a folder. */
DosError sft_open_unique(Dos *dos, Path *path, uint8_t attributes, OpenFile **file);

/* ---- devices.c, streams.c, console.c and line_editor.c ---- */

/* The first devices, in their order in the chain. */
enum { DEVICE_NUL, DEVICE_CON, DEVICE_AUX, DEVICE_PRN, DEVICE_CLOCK };

void devices_create(Dos *dos);
/* Puts a driver first in the chain, after NUL. */
void devices_link(Dos *dos, FarPointer header);
const Device *device_named(Dos *dos, const Path *path);

extern const FileOperations stream_operations;
extern const FileOperations console_operations;

/* `output` may be NULL. Errors are dropped, since the character functions cannot report them. */
void print_to(Dos *dos, OpenFile *output, const void *bytes, size_t length);
/* Straight to the screen, with no tabs expanded and no check for Ctrl-C. */
void show_on_console(Dos *dos, Stream stream, const uint8_t *bytes, size_t length);
/* Writes to handle 1, as the character functions do. */
void print_bytes(Dos *dos, const void *bytes, size_t length);
/* Whether Ctrl-C or Ctrl-Break has been typed. It is consumed. */
bool take_break(Dos *dos);
/* Waits for a character. At the end of the input it gives Ctrl-Z, and false. */
bool read_char(Dos *dos, OpenFile *input, uint8_t *byte);

typedef struct {
    uint8_t chars[UINT8_MAX + 1];
    size_t length;   /* On entry, that of the previous line, which F3 recalls. */
    size_t capacity; /* Without the line end. */
    bool hit_end;
} Line;

/* DOS's line editor. It echoes to `output` unless that is NULL. */
DosError read_line(Dos *dos, OpenFile *input, OpenFile *output, Line *line);

/* ---- time.c ---- */

Stamp stamp_from_host(Dos *dos, time_t host_seconds);
time_t stamp_to_host(Dos *dos, Stamp stamp);
time_t host_time_now(Dos *dos);
/* The machine's local time. Returns the hundredths of a second. */
unsigned local_time_now(Dos *dos, struct tm *parts);

/* ---- processes.c and exec.c ---- */

void processes_create(Dos *dos);
/* With the current process as its parent, and no files. */
void psp_create(Dos *dos, uint16_t psp, uint16_t memory_end);
/* Pushes the nine registers of an Int 21h caller, in the order of MS-DOS. */
void push_registers(Dos *dos, Registers *stack, const Registers *caller);
/* Keeps the caller's registers on its stack, where the end of a child will look for them. */
void save_caller(Dos *dos, const Registers *regs);
/* Ends the current process with Int 21h's own function, from any handler. It does not return. */
void process_abort(Dos *dos, Ending ending);
void process_end(Dos *dos, Registers *regs, Ending ending, uint8_t code);
void process_stay_resident(Dos *dos, Registers *regs, uint16_t paragraphs, uint8_t code);
/* Whether a higher layer would stand in for this missing program. */
bool loader_supplies(Dos *dos, const Path *path);
/* Loads a file as an overlay, if it fits in `room` paragraphs. */
bool load_driver_image(Dos *dos, const Path *path, uint16_t segment, uint16_t room, uint32_t *size,
                       Error *error);

/* ---- arguments.c ---- */

/* From the host's UTF-8. */
bool text_from_host(Dos *dos, const char *text, char *into, size_t capacity, Error *error);
/* Takes the launch's arguments, and mounts the folders of those that are host paths. */
bool translate_arguments(Dos *dos, Arguments *arguments, Error *error);

/* ---- The rest ---- */

void country_create(Dos *dos);
void interrupts_create(Dos *dos);
void fcbs_close_all(Dos *dos, uint16_t owner);
InterruptHandler serve_int21;
extern const CallTable multiplex_calls;

#endif
