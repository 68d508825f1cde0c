/* A whole machine, as the command and the other clients inside extdos see it. */
#ifndef EXTDOS_MACHINE_MACHINE_H
#define EXTDOS_MACHINE_MACHINE_H

#include "extdos.h"

#include "extender/extender.h"
#include "jit/jit.h"
#include "machine/settings.h"

#include <stdatomic.h>
#include <stdio.h>

/* A loop that has been seen to count between timer ticks. */
typedef struct {
    uint32_t suspect;
    uint32_t loop;
    uint32_t code; /* Its first bytes, in case another program comes to lie there. */
    Nanoseconds due;
} Pacing;

/* A layer above, which extends DOS once the machine's parts exist. */
typedef struct {
    bool (*attach)(Extdos *machine);
    void (*detach)(Extdos *machine);
    void *state;
} MachineLayer;

struct Extdos {
    Settings settings;
    int descriptors[STREAM_COUNT];
    ExtdosMessageHandler *on_message;
    void *message_owner;
    Error error;
    bool is_watched;
    bool is_windowed; /* A desk has its screen, its events and its upper memory. */

    /* The parts, from the bottom up. They exist from the start of the run. */
    Clock clock;
    Codepage codepage;
    Quota quota;
    Console *console;
    Drives *drives;
    Memory *memory;
    Cpu *cpu;
    Jit *jit;
    Services *services;
    Pc *pc;
    Display *display;
    FILE *printer;
    Dos *dos;
    MemoryManager *memory_manager;
    Extender *extender;
    MachineLayer layer;

    FILE *trace_file;
    StringList arguments;
    StringList held_messages;
    Nanoseconds started; /* On the host's monotonic clock. */
    bool is_running;
    bool is_halted;
    Nanoseconds nap;
    Pacing pacing;
    int status;
    atomic_bool has_ctrl_c; /* For the debugger. */
    atomic_int stop_status; /* Not 0 once extdos_stop has been called. */
};

/* The first two of the parts: all that a desk needs for itself. */
bool machine_add_clock_and_console(Extdos *machine);
/* Builds the parts from the settings. */
bool machine_assemble(Extdos *machine);
void machine_take_apart(Extdos *machine);
ExtenderPolicy machine_extender_policy(const Extdos *machine);
/* Every service's tables of calls, for the docs. Returns how many there are. */
size_t machine_call_tables(const CallTable **tables, size_t capacity);

/* After the CPU has used up a budget with that much work: how long it should rest. */
Nanoseconds machine_pace(Extdos *machine, uint64_t work);

bool machine_add_drives(Extdos *machine);
bool machine_add_display(Extdos *machine);
bool machine_add_printer(Extdos *machine);
bool machine_flush_printer(Extdos *machine);
/* Keeps a message that would be lost on a terminal's other screen, until the run ends. */
bool machine_hold_message(Extdos *machine, const char *line);
/* Gives the terminal back, and saves the screenshot. False if output was lost. */
bool machine_finish_peripherals(Extdos *machine);
void machine_remove_peripherals(Extdos *machine);
/* One turn of the loop, for a client that watches the run: a slice of work, a call or a sleep. */
void machine_advance(Extdos *machine, int32_t most_work);
/* A turn that leaves the sleeping to the caller. Returns for how long, or MACHINE_BUSY. */
Nanoseconds machine_take_turn(Extdos *machine);
#define MACHINE_BUSY (-1)
/* A debugger gets the terminal between these two, and the program's clock stands still. */
void machine_pause(Extdos *machine);
void machine_resume(Extdos *machine, Nanoseconds pause);
/* Ends the run now, in good order. */
void machine_end(Extdos *machine, int status);

void machine_say(Extdos *machine, const char *format, ...) PRINTF_LIKE(2, 3);
/* Explains the CPU's latest exception, which nobody handled. */
void machine_report_fault(Extdos *machine);
/* After a failure: the files that the program did not find, and the calls that we lack. */
void machine_report_what_was_missing(Extdos *machine);
void machine_report_statistics(Extdos *machine);
bool machine_write_depfile(Extdos *machine);

#endif
