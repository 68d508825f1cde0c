/* DOS: processes, the memory arena, files, devices and the command shell. */
#ifndef EXTDOS_DOS_DOS_H
#define EXTDOS_DOS_DOS_H

#include "format/locate.h"
#include "host/drives.h"
#include "pc/pc.h"

typedef struct Dos Dos;

typedef enum {
    DOS_OK = 0x00,
    DOS_INVALID_FUNCTION = 0x01,
    DOS_FILE_NOT_FOUND = 0x02,
    DOS_PATH_NOT_FOUND = 0x03,
    DOS_TOO_MANY_OPEN_FILES = 0x04,
    DOS_ACCESS_DENIED = 0x05,
    DOS_INVALID_HANDLE = 0x06,
    DOS_ARENA_DAMAGED = 0x07,
    DOS_OUT_OF_MEMORY = 0x08,
    DOS_INVALID_BLOCK = 0x09,
    DOS_INVALID_ENVIRONMENT = 0x0A,
    DOS_INVALID_FORMAT = 0x0B,
    DOS_INVALID_ACCESS = 0x0C,
    DOS_INVALID_DATA = 0x0D,
    DOS_INVALID_DRIVE = 0x0F,
    DOS_CURRENT_DIRECTORY = 0x10,
    DOS_NOT_SAME_DEVICE = 0x11,
    DOS_NO_MORE_FILES = 0x12,
    DOS_WRITE_PROTECTED = 0x13,
    DOS_NOT_READY = 0x15,
    DOS_SEEK_ERROR = 0x19,
    DOS_UNKNOWN_MEDIA = 0x1A,
    DOS_SECTOR_NOT_FOUND = 0x1B,
    DOS_OUT_OF_PAPER = 0x1C,
    DOS_WRITE_FAULT = 0x1D,
    DOS_READ_FAULT = 0x1E,
    DOS_GENERAL_FAILURE = 0x1F,
    DOS_SHARING_VIOLATION = 0x20,
    DOS_LOCK_VIOLATION = 0x21,
    DOS_DISK_FULL = 0x27,
    DOS_FILE_EXISTS = 0x50,
    DOS_FAILED_BY_HANDLER = 0x53,
    DOS_INVALID_PARAMETER = 0x57,
} DosError;

/* The console and the code page must outlive the DOS. */
typedef struct {
    Console *console;
    Codepage *codepage;
    uint16_t version; /* As function 30h gives it, with the major number low. 0 means 5.0. */
} DosOptions;

Dos *dos_create(Services *services, Pc *pc, Drives *drives, DosOptions options, Error *error);
/* Writes out and closes what is still open. */
void dos_destroy(Dos *dos);
/*
 * For the machine's loop, before it sleeps and at the end of a run: writes out batched file
 * output. False if any output of this run was lost; the user has been told why.
 */
bool dos_flush(Dos *dos);

/* ---- Starting a run ---- */

/* Strings are UTF-8, and must last until the run ends. Lists end in NULL, or are NULL. */
typedef struct {
    /* A COM, EXE or BAT file's host path, or a name on the DOS PATH. NULL starts the shell. */
    const char *program;
    const char *const *arguments;   /* Those after the program's name. */
    const char *shell_command;      /* For the shell: run this line, and don't prompt. */
    const char *const *environment; /* NAME=VALUE */
    const char *const *drivers;     /* "FILE ARGS": device drivers to install. */
    const char *const *residents;   /* "FILE ARGS": programs to run first. */
    const char *directory;          /* A DOS path, or NULL for C:\. */
    bool raw_arguments;
} DosLaunch;

/*
 * Mounts the host paths that the launch names, and points the CPU at code that runs the program.
 * The run ends through services_finish or services_fail.
 */
bool dos_launch(Dos *dos, const DosLaunch *launch, Error *error);

/* ---- For the layers above. Call these from a handler, in any mode. ---- */

/* Int 21h's functions. In their shapes a pointer named "dta" is kept for later calls. */
const CallTable *dos_calls(void);
/* All of DOS's tables, ending in NULL, for the docs. */
const CallTable *const *dos_call_tables(void);
const char *dos_error_name(DosError error);

typedef enum {
    DOS_SEEK_FROM_START,
    DOS_SEEK_FROM_HERE,
    DOS_SEEK_FROM_END,
} DosSeek;

/* These act for the current process, as the Int 21h functions do, and record errors for 59h. */
DosError dos_open(Dos *dos, const char *path, uint8_t mode, uint16_t *handle);
DosError dos_close(Dos *dos, uint16_t handle);
DosError dos_seek(Dos *dos, uint16_t handle, DosSeek origin, uint32_t offset, uint32_t *position);
/* `address` is physical. Writing 0 bytes sets the file's size. */
DosError dos_read(Dos *dos, uint16_t handle, uint32_t address, uint32_t length, uint32_t *done);
DosError dos_write(Dos *dos, uint16_t handle, uint32_t address, uint32_t length, uint32_t *done);
DosError dos_read_bytes(Dos *dos, uint16_t handle, void *into, uint32_t length, uint32_t *done);
DosError dos_write_bytes(Dos *dos, uint16_t handle, const void *from, uint32_t length,
                         uint32_t *done);

/* Sizes are in paragraphs. After DOS_OUT_OF_MEMORY, `*size` is the most that could be had. */
DosError dos_allocate(Dos *dos, uint16_t *size, uint16_t *segment);
DosError dos_resize(Dos *dos, uint16_t segment, uint16_t *size);
DosError dos_free(Dos *dos, uint16_t segment);

uint16_t dos_current_psp(Dos *dos);
void dos_set_current_psp(Dos *dos, uint16_t psp);
FarPointer dos_dta(Dos *dos);
void dos_set_dta(Dos *dos, FarPointer dta);

/* ---- Extending DOS. Call these before dos_launch. False means that there are too many. ---- */

/* Runs while the process is still the current one, and has its files and memory. */
typedef void DosEndHook(void *owner, uint16_t psp, bool stays_resident);
bool dos_on_process_end(Dos *dos, DosEndHook *hook, void *owner);

/* For a debugger. `started` runs just before a program's first instruction. */
typedef struct {
    void (*started)(void *owner, uint16_t psp, const char *path);
    void (*ended)(void *owner, uint16_t psp);
    void *owner; /* NULL for no observer. */
} DosObserver;

void dos_observe(Dos *dos, DosObserver observer);
/* These only read. */
void dos_report_arena(Dos *dos, LineSink sink);
void dos_report_files(Dos *dos, LineSink sink);

/* A file that EXEC is about to run. */
typedef struct {
    const char *path;    /* In full, for dos_open. */
    const uint8_t *head; /* Its first bytes, up to 4 KiB; NULL if there is no such file. */
    size_t head_length;
    FileReader file; /* Good only during the question. */
    Error *refusal;  /* A loader that claims a file it cannot run fills this in, and EXEC fails. */
} DosProgram;

typedef struct {
    /* Whether to run this file, or stand in for this missing one, in place of DOS's loader. */
    bool (*claims)(void *owner, const DosProgram *program);
    /*
     * A handler of its own, run as the first instruction of a new process that has an
     * environment, a PSP (in DS and ES) and a small stack. The environment names the file.
     */
    TrapHandler *start;
    void *owner;
} DosLoader;

bool dos_add_loader(Dos *dos, DosLoader loader);

/* A character device. With no `read` it is at its end; with no `write` it swallows output. */
typedef struct {
    const char *name;
    /* These return how many bytes passed. The last two serve IOCTL 4402h and 4403h. */
    uint32_t (*read)(void *owner, uint8_t *into, uint32_t length);
    uint32_t (*write)(void *owner, const uint8_t *from, uint32_t length);
    uint32_t (*read_control)(void *owner, uint8_t *into, uint32_t length);
    uint32_t (*write_control)(void *owner, const uint8_t *from, uint32_t length);
    void *owner;
} DosDevice;

enum {
    DOS_DEVICE_SPARE_OFFSET = 0x20,
    DOS_DEVICE_SPARE_BYTES = 0x10,
};

/*
 * Puts the device's header at offset 0 of a segment in low memory, which it returns, or 0. The
 * spare bytes in that segment are the caller's: a far jump there makes a vector name the device.
 */
uint16_t dos_add_device(Dos *dos, DosDevice device);

/* Leaves programs at most that much conventional memory. Returns how much they now have. */
unsigned dos_limit_memory(Dos *dos, unsigned most_kib);
unsigned dos_free_kib(Dos *dos);
/* The address of the InDOS flag. */
uint32_t dos_in_dos_address(void);

/* Gives DOS the RAM from `segment` up to `end` as upper memory. Regions come in rising order. */
bool dos_add_upper_memory(Dos *dos, uint16_t segment, uint16_t end);

#endif
