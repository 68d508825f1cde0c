/* The built-in extenders. Each adds a loader, a start-up state and a table of calls to the core. */
#ifndef EXTDOS_EXTENDER_BUILTIN_BUILTIN_H
#define EXTDOS_EXTENDER_BUILTIN_BUILTIN_H

#include "extender/builtin/weitek.h"
#include "extender/core.h"
#include "format/exp.h"
#include "format/linear.h"

enum {
    MOST_REAL_PROCEDURES = 8,
    /* What 386|VMM's swap file would add to a program's memory. */
    SWAP_BYTES = 1024 * MIB,
    PATH_BYTES = 128,
    DATA_32 = CLIENT_DATA | SEGMENT_BIG,
    CODE_32 = CLIENT_CODE | SEGMENT_BIG,
};

/* Phar Lap's and Eclipse's selectors, beside those of the flat segment. */
enum {
    FIXED_PSP = 0x04,
    FIXED_SCREEN = 0x1C,
    FIXED_PSP_AGAIN = 0x24,
    FIXED_ENVIRONMENT = 0x2C,
    FIXED_FIRST_MEGABYTE = 0x34,
    FIXED_WEITEK = 0x3C,
};

/* A file that has been read and checked. */
typedef struct {
    BuiltinKind kind;
    Location location;
    uint8_t *room; /* Holds the file's bytes. NULL if it has not been read. */
    size_t room_bytes;
    ExpModule exp;
    LinearModule linear;
    bool has_no_vmm;
    bool has_no_weitek;
} Executable;

typedef struct {
    uint16_t segment; /* 0 if the handle is free. */
    FarPointer entry;
    ProtectedPointer signal_handler;
} RealProcedure;

/* A client of ours. */
typedef struct {
    Client *client;
    BuiltinKind kind;
    ExpSwitches switches;
    bool has_weitek;
    uint16_t code_selector;
    uint16_t data_selector;

    Pool *pool;
    uint32_t most_pages;
    bool has_vmm;
    uint8_t *page_locks; /* A bit for each page. Made on first use. */
    uint32_t locked_pages;
    uint32_t memory_error;
    uint32_t page_limits[2]; /* Of extended and of conventional memory; 0 for none. */
    Nanoseconds statistics_start;
    uint32_t pages_resident_then;

    uint16_t call_buffer;
    ProtectedPointer move_handler;
    ProtectedPointer swap_handlers[2];
    uint16_t strategy;
    uint32_t global_data;
    RealProcedure procedures[MOST_REAL_PROCEDURES];
} Program;

typedef struct Builtins {
    Executable pending; /* Between EXEC's question and the start of its process. */
    FarPointer link_entry;
    FarPointer signal_entry;
    Weitek weitek;
    Program programs[MAX_CLIENTS];
} Builtins;

/* ---- Starting (start.c, command.c) ---- */

/* NULL if the host is out of memory. */
Builtins *builtins_of(Extender *extender);
/* A DPMI client gets one too, when it first asks for it. */
Program *program_of(Client *client);
/* Makes the current process a client. NULL if there is no room. */
Program *program_start(Extender *extender, const Executable *executable, ClientOptions options,
                       Error *error);
void program_end(Client *client);
bool lack_memory(Error *error, uint64_t bytes);

/* Call executable_free whatever these return. */
bool executable_read(FileReader file, Location location, BuiltinKind kind, Executable *executable,
                     Error *error);
bool executable_open(Extender *extender, const char *path, BuiltinKind kind, Executable *executable,
                     Error *error);
void executable_free(Executable *executable);

/* BUILTIN_NONE unless the path names RUN386 or DOS4GW. */
BuiltinKind command_kind(const char *path);
/* Does as those commands do: makes the current process the program that its tail names. */
bool command_take_program(Extender *extender, Executable *executable, Error *error);

/* Each loads the program, and gives the registers that it starts with. */
typedef bool Starter(Extender *extender, const Executable *executable, Registers *regs,
                     Error *error);
Starter phar_lap_start, dos4g_start, dos16m_start, eclipse_start, xam_start;

/* ---- Calls (calls.c) ---- */

/* A DosError, or one of these. */
typedef enum {
    CALL_OK = 0,
    CALL_BUFFER_TOO_SMALL = 0x80,
    CALL_BAD_PARAMETER = 0x81,
    CALL_SETS_FLAGS = -1, /* The handler has seen to the carry and to EAX. */
} CallStatus;

typedef int BuiltinHandler(Program *program, Registers *regs);

typedef struct {
    CallInfo info;
    BuiltinHandler *handler;
} BuiltinFunction;

extern const CallTable phar_lap_calls, rational_calls, dos4g_calls, eclipse_calls, xam_calls;

/* False if the table lacks the function. */
bool serve_from_table(const CallTable *table, Client *client, Registers *regs);
/* Int 21h, with the results that a 32-bit program finds in all of EAX. */
bool serve_wide_dos_call(Client *client, Registers *regs);
/* Function 30h, without the extender's mark. False if the client ended. */
bool get_dos_version(Program *program, Registers *regs);
/* EXEC, with two 48-bit pointers at ES:EBX. */
BuiltinHandler execute_program;

/* ---- Segments that grow (segments.c, fixed_selectors.c) ---- */

bool segments_load(Program *program, const ExpModule *module, Error *error);
/* Sets Phar Lap's and Eclipse's fixed selectors around loaded segments, and the registers. */
bool segments_start_fixed(Program *program, const ExpModule *module, Registers *regs, Error *error);
/* Int 10h and Int 11h, which bear on the fixed selectors. */
ClientServices serve_fixed_selectors;

uint32_t program_pages(const Program *program);
uint32_t program_free_pages(const Program *program);
/* NULL unless the selector shows all of a block. */
Block *segment_block(Program *program, uint16_t selector);
uint16_t segment_allocate(Program *program, uint64_t bytes, uint16_t attributes);
/* Every selector that shows the block follows it. */
DosError segment_resize(Program *program, uint16_t selector, uint64_t bytes);
DosError segment_free(Program *program, uint16_t selector);
uint16_t segment_alias(Program *program, uint16_t selector, uint16_t attributes);
/* Functions 48h and 4Ah, with sizes in a unit of so many bytes. */
int allocate_in_units(Program *program, Registers *regs, uint32_t unit);
int resize_in_units(Program *program, Registers *regs, uint32_t unit);
BuiltinHandler free_segment;

/* ---- Pages (vmm.c) ---- */

bool program_has_pages(const Program *program, uint32_t address, uint32_t pages);
DosError pages_lock(Program *program, uint32_t address, uint32_t pages, bool locks);
DosError page_entry_read(Program *program, uint32_t address, uint32_t *entry);
DosError page_entry_write(Program *program, uint32_t address, uint32_t entry);
BuiltinHandler vmm_get_error, vmm_lock, vmm_free_pages, vmm_read_entry, vmm_write_entry,
    vmm_exchange_entries, vmm_get_statistics, vmm_limit_memory, vmm_set_fault_handler,
    vmm_set_swap_handler, vmm_use_pages;

/* ---- Phar Lap's other calls (phar_lap_modes.c, phar_lap_segments.c) ---- */

BuiltinHandler phar_lap_get_vector, phar_lap_get_real_vector, phar_lap_set_vector,
    phar_lap_set_real_vector, phar_lap_get_irq_vectors, phar_lap_get_exception_handler,
    phar_lap_set_exception_handler, phar_lap_get_link, phar_lap_get_dos_buffer,
    phar_lap_convert_address, phar_lap_call_real_mode, phar_lap_interrupt_real_mode,
    phar_lap_use_dos_memory;
bool phar_lap_prepare_real_mode(Program *program, Error *error);

BuiltinHandler phar_lap_get_base, phar_lap_get_physical_address, phar_lap_map_physical,
    phar_lap_alias, phar_lap_set_attributes, phar_lap_get_attributes, phar_lap_free_all,
    phar_lap_set_move_handler, phar_lap_use_descriptor, phar_lap_load_for_debugging;

/* ---- Eclipse (eclipse.c, eclipse_real.c) ---- */

/* For DPMI's clients under --extender os286. */
extern const ClientKind eclipse_dpmi_kind;
BuiltinHandler eclipse_load_procedure, eclipse_call_procedure, eclipse_set_signal_handler,
    eclipse_signal, eclipse_interrupt_real_mode;

static inline ProtectedPointer exchange_handler(Registers *regs, ProtectedPointer old)
{
    ProtectedPointer given = {regs->ebx, regs->es};
    regs->es = old.selector;
    regs->ebx = old.offset;
    return given;
}

static inline uint32_t far_to_number(FarPointer pointer)
{
    return (uint32_t)pointer.segment << 16 | pointer.offset;
}

static inline FarPointer far_from_number(uint32_t number)
{
    return far_pointer((uint16_t)(number >> 16), (uint16_t)number);
}

#endif
