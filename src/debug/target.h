/* A program under control: running it, and the reasons to stop. The prompt and GDB share this. */
#ifndef EXTDOS_DEBUG_TARGET_H
#define EXTDOS_DEBUG_TARGET_H

#include "debug/programs.h"

enum {
    MOST_BREAKPOINTS = 64,
    MOST_WATCHED_BYTES = 64,
    BREAKPOINT_TEXT_BYTES = 160,
    ANY_FUNCTION = -1,
};

typedef enum {
    BREAK_AT_ADDRESS,
    BREAK_ON_INTERRUPT,
    BREAK_ON_MODE_SWITCH,
    BREAK_ON_CHILD,
    BREAK_ON_CHANGE,
} BreakKind;

typedef struct {
    unsigned number;
    BreakKind kind;
    char text[BREAKPOINT_TEXT_BYTES];      /* As it was asked for. */
    char condition[BREAKPOINT_TEXT_BYTES]; /* Empty for none. */
    unsigned hits;

    Address address;
    bool is_pending; /* `text` has a symbol that no running program has. */
    bool follows_symbols;
    uint8_t vector;
    int32_t function; /* AH, or AX if it is over FFh. */
    uint32_t size;
    uint8_t now[MOST_WATCHED_BYTES];
    uint8_t before[MOST_WATCHED_BYTES];
} Breakpoint;

typedef enum {
    STOP_NONE,
    STOP_ARRIVED, /* Where a step, or the like, was to end. */
    STOP_BREAKPOINT,
    STOP_FAULT,
    STOP_INTERRUPTED,
    STOP_ENDED,
} StopReason;

typedef enum {
    GO_ON,
    GO_ONE_STEP,
    GO_TO_GOAL,
    GO_TO_PROGRAM, /* The first instruction of the program that was asked for... */
    GO_TO_SYMBOLS, /* ...and of its 32-bit part. */
} Motion;

typedef enum { MODE_REAL, MODE_V86, MODE_PROTECTED } CpuMode;

typedef struct {
    Extdos *machine;
    Cpu *cpu;
    Programs programs;
    Breakpoint breakpoints[MOST_BREAKPOINTS];
    size_t breakpoint_count;
    unsigned last_number;
    uint32_t caught_faults; /* A bit for each vector. */

    /* Polled while the program runs. */
    bool (*is_interrupted)(void *owner);
    void *owner;

    Motion motion;
    Address goal;
    uint32_t goal_stack; /* A recursive call passes the goal with less. */
    StopReason stop;
    const Breakpoint *hit;

    uint64_t resumed_at; /* In work. */
    Nanoseconds paused_at;
    CpuMode mode;
    size_t residents_to_skip;
    bool has_new_child;
    bool passes_fault;
    bool awaits_placing;
} Target;

/* target.c. NULL if the host is out of memory. */
Target *target_create(Extdos *machine);
/* The program can go on without it. */
void target_destroy(Target *target);
StopReason target_go(Target *target, Motion motion);
StopReason target_go_to(Target *target, Address goal, uint32_t stack);
/* Ends a run that is still going, in good order. Returns the exit status. */
int target_end(Target *target, int status);
CpuMode cpu_mode(const Cpu *cpu);

/* breakpoints.c. A pointer to a breakpoint is good until the list next changes. */
Breakpoint *breakpoint_add(Target *target, Breakpoint wanted, Error *error);
void breakpoint_remove(Target *target, const Breakpoint *breakpoint);
/* Works out again those that name symbols. */
void breakpoints_follow_symbols(Target *target);
/* Takes what is watched as it is now. */
void breakpoints_refresh_watches(Target *target);
bool breakpoints_watch_memory(const Target *target);
/* The first whose time has come and whose condition holds, or NULL. */
const Breakpoint *breakpoint_due(Target *target, bool mode_changed);
bool is_at_address(const Cpu *cpu, Address address);
void note_marks_changed(Target *target);

#endif
