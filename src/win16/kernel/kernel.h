/* KERNEL: memory, modules, tasks, resources, atoms and files. */
#ifndef EXTDOS_WIN16_KERNEL_KERNEL_H
#define EXTDOS_WIN16_KERNEL_KERNEL_H

#include "format/ne.h"
#include "win16/exports.h"

enum {
    WINDOWS_3_0 = 0x0300,
    WINDOWS_3_1 = 0x030A,
    MOST_TASKS = 32,
    MOST_EXPANDED_FILES = 16,
    MOST_NESTED_CALLS = 96,
    MODULE_NAME_BYTES = 32,
    INSTANCE_THUNK_BYTES = 8,
    MOST_INSTANCE_THUNKS = PAGE_BYTES / INSTANCE_THUNK_BYTES,
    FIRST_STRING_ATOM = 0xC000,

    PSP_TAIL = 0x80,
    DOS_SET_DRIVE = 0x0E,
    DOS_GET_DRIVE = 0x19,
    DOS_CHANGE_DIRECTORY = 0x3B,
    DOS_EXEC = 0x4B,
    DOS_EXIT = 0x4C,
    DOS_SET_HANDLE_COUNT = 0x67,
};

/* What LoadModule and its kin return in place of a handle. */
typedef enum {
    LOAD_NO_MEMORY = 0,
    LOAD_NOT_FOUND = 2,
    LOAD_IS_LIBRARY = 5,
    LOAD_BAD_FILE = 11,
    LOAD_IS_FOR_DOS = 14,
    LOAD_ONE_INSTANCE_ONLY = 16,
    LOAD_FIRST_HANDLE = 32,
} LoadFailure;

typedef struct Module Module;
typedef struct LocalHeap LocalHeap;

typedef struct {
    char *name;
    unsigned uses;
    Handle copy; /* In the local heap, once the program has asked for it. */
} Atom;

typedef struct {
    Atom *atoms;
    int count;
} AtomTable;

/* A block of the global heap. Blocks never move unless they grow, and are never thrown away. */
typedef struct {
    uint32_t block; /* The extender's handle, or 0 while it is discarded. */
    uint32_t size;
    uint16_t tiles; /* Its selectors; 0 if there is no such block. */
    uint16_t flags;
    uint8_t locks;
    uint8_t page_locks;
    bool is_code;
    Handle owner;   /* The task or module that it ends with. */
    Module *module; /* If it is a module's handle, instance or segment. */
    LocalHeap *heap;
    AtomTable atoms;
} Global;

typedef struct {
    Handle handle;
    unsigned uses;
    Far handler; /* In the first of each type: the program's own loader for that type. */
} LoadedResource;

struct Module {
    Module *next;
    Handle handle;
    Handle instance; /* A library's data, or a program's newest; else the handle again. */
    int uses;
    int loads; /* Those uses that came from LoadLibrary. */
    bool is_built_in;
    bool has_started;
    bool has_run; /* A task has used its first instance. */
    char name[MODULE_NAME_BYTES];
    char path[LONGEST_PATH_NAME];
    uint8_t *file;
    NeModule ne;
    unsigned *selectors; /* By segment number. */
    Module **imports;    /* By module number. */
    LoadedResource *resources;
};

typedef struct {
    Handle handle; /* 0 if the slot is free. */
    Module *module;
    Handle instance;
    Handle previous_instance;
    unsigned psp;
    unsigned show;
    unsigned error_mode;
    Far own_stack; /* SS:BP, while SwitchStackTo has moved it to another. */
    unsigned frame_bytes;
    ProtectedPointer dta;
    char directory[LONGEST_PATH_NAME];
    bool has_shown;
    bool is_ready;
    Registers entry; /* Where it goes on. */
    int messages;    /* Calls of window procedures that have not returned. */
    int depth;
    FarPointer sleepers[MOST_NESTED_CALLS]; /* The return traps of its calls of Windows. */
} Task;

/* A packed file that LZEXPAND has open. */
typedef struct {
    Handle block; /* 0 if the slot is free. */
    unsigned source;
    uint32_t size, position;
} ExpandedFile;

struct Kernel {
    Module *modules;
    Task *task;
    Task *first_task;
    int status;
    unsigned instance_thunks;
    Handle thunk_owners[MOST_INSTANCE_THUNKS];
    unsigned floating_point; /* The segment of WIN87EM's code, once it is needed. */
    bool has_tried_floppy;
    unsigned last_temporary;
    Error load_error;
    AtomTable atoms;
    unsigned globals_used; /* No entry from here on was ever a block. */
    ExpandedFile expanded[MOST_EXPANDED_FILES];
    Task tasks[MOST_TASKS];
    Global globals[LDT_ENTRIES];
};

/* ---- The whole (kernel.c) ---- */

bool kernel_create(Win *win);
void kernel_destroy(Kernel *kernel);
/* The value of an import such as __AHINCR, in both halves. */
uint32_t kernel_variable(Win *win, const char *name);
/* Windows itself starts and ends programs, and keeps their directories. */
bool kernel_takes_dos_call(Win *win, const Registers *regs);
/* Int 21h, as the program would call it. False if it sets the carry flag. */
bool call_dos(Win *win, Registers *regs);
/* Tells the user something, with a program's words in quotes after it. */
void kernel_say(Win *win, const char *prefix, const char *text);
/* NULL if it is not set. */
const char *environment_value(Win *win, const char *name);

/* ---- Global memory (global.c). A handle and its selector may be used alike. ---- */

static inline unsigned selector_of(Handle handle)
{
    return handle | 1;
}

static inline Handle moveable_handle(unsigned selector)
{
    return selector & ~1U;
}

Global *global_of(Win *win, Handle handle);
/* Returns a selector, or 0. */
unsigned global_create(Win *win, unsigned flags, uint32_t size, Handle owner);
Handle global_copy(Win *win, const void *bytes, size_t size, Handle owner);
/* Within the room that the block has, or else by moving it. */
bool global_set_size(Win *win, unsigned selector, uint32_t size);
void global_make_code(Win *win, unsigned selector);
Span global_span(Win *win, Handle handle);
Bytes global_bytes(Win *win, Handle handle);
void global_free_owned(Win *win, Handle owner);
void global_forget(Global *global);

/* ---- Local heaps (local.c), in a segment that the caller names ---- */

Handle local_allocate(Win *win, unsigned selector, unsigned flags, unsigned size);
Handle local_resize(Win *win, unsigned selector, Handle handle, unsigned size, unsigned flags);
bool local_free(Win *win, unsigned selector, Handle handle);
Span local_span(Win *win, unsigned selector, Handle handle);
void local_heap_destroy(LocalHeap *heap);

/* ---- Modules (modules.c, loader.c) ---- */

/* By its own handle, an instance, or a task. */
Module *module_of(Win *win, Handle handle);
/* Counts a use. On failure the kernel's `load_error` says why. */
Module *module_load(Win *win, const char *name, const char *extension, LoadFailure *failure);
/* Runs the entry points of the libraries that it needs, and its own if it is one. */
bool module_start(Win *win, Module *module);
void module_release(Win *win, Module *module);
void module_destroy(Module *module);
/* Segments get their selectors first, as two libraries may import from each other. */
bool module_reserve(Win *win, Module *module);
void module_fill(Win *win, Module *module);
/* Once they are filled: patches prologues, and makes room for the stack and the heap. */
void module_adopt_segments(Win *win, Module *module);
/* For a program that loads its own segments (self_loading.c). */
bool self_loading_prepare(Win *win, Task *task);
unsigned module_stack_bytes(const Module *module);
/* A fresh copy of a program's automatic data; returns its selector, or 0. */
unsigned instance_create(Win *win, Module *module);
/* 0 if the module has no such export. */
Far module_export(Win *win, Module *module, CountedName name, unsigned ordinal);

/* ---- Tasks (tasks.c, starting.c) ---- */

Task *task_of(Win *win, Handle handle);
void task_prepare_entry(Task *task);
void task_start_first(Win *win, const char *tail);
/* Points the CPU at a task, which is current from then on. */
void task_hand_over(Win *win, Task *task);
/* Gives up its calls of Windows that are nested deeper than that. */
void task_abandon_calls(Win *win, Task *task, int depth);
_Noreturn void task_exit(Win *win, int status);
_Noreturn void windows_exit(Win *win, int status);
/* Lets the CPU run until it comes back to the running handler. */
void task_run_guest(Win *win);
/* Lets others run. A task that waits goes on once it is woken, or the timer has ticked. */
void task_yield(Win *win);
void task_wait(Win *win);
void tasks_wake(Win *win);
/* For a loop of ours that may never call the program: lets the machine see to its time-out. */
void task_breathe(Win *win);

static inline bool expects_3_1(const Task *task)
{
    return task && task->module->ne.windows_version >= WINDOWS_3_1;
}

static inline Task *current_task(Win *win)
{
    return win->kernel->task;
}

/* ---- Resources (resources.c) ---- */

/* The contents in the module's file, or no bytes. */
Bytes resource_bytes(Win *win, Handle instance, const char *name, unsigned type);
/* Tells the user why a resource could not be loaded. */
void resource_refuse(Win *win, const char *kind, const char *name);

/* ---- Atoms (atoms.c) ---- */

unsigned atom_add(Win *win, AtomTable *table, const char *name);
unsigned atom_find(const AtomTable *table, const char *name);
/* NULL if there is none. */
const char *atom_name(const AtomTable *table, unsigned number, char buffer[NUMBER_NAME_BYTES]);
void atoms_destroy(AtomTable *table);

/* ---- Files (files.c) ---- */

const char *path_file_name(const char *path);
void path_in_full(Win *win, const char *path, char full[LONGEST_PATH_NAME]);
bool drive_is_mounted(Win *win, int drive);
/* Changes the drive too. */
bool go_to_directory(Win *win, const char *path);
void windows_directory(Win *win, char path[LONGEST_PATH_NAME]);
/* Looks here, in Windows' directory, beside the program, and on the PATH. */
bool file_search(Win *win, const char *name, char found[LONGEST_PATH_NAME]);
/* A whole file with a NUL after it, to be freed; or NULL. */
uint8_t *file_load(Win *win, const char *path, size_t *size);
uint8_t *file_load_open(Win *win, unsigned file, size_t *size);
bool file_save(Win *win, const char *path, const void *bytes, size_t size);

/* ---- The ANSI character set (strings.c) ---- */

uint8_t ansi_upper(uint8_t character);
uint8_t ansi_lower(uint8_t character);
uint8_t ansi_from_oem(Win *win, uint8_t character);
uint8_t oem_from_ansi(Win *win, uint8_t character);

#endif
