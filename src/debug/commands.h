/* The commands at the debugger's prompt. */
#ifndef EXTDOS_DEBUG_COMMANDS_H
#define EXTDOS_DEBUG_COMMANDS_H

#include "debug/expression.h"
#include "debug/target.h"

enum { ANSWER_BYTES = 512 };

typedef struct {
    Target *target;
    Cpu *cpu;
    const Programs *programs;
    LineSink out;
    Error error;
    bool has_quit;
    /* Where these commands go on when they are given no address. */
    Address next_dump;
    Address next_listing;
} Debugger;

/* False leaves the reason in `error`, and the program as it was. */
typedef bool DebugCommand(Debugger *debugger, const char *arguments);

/* commands.c */
bool debugger_obey(Debugger *debugger, const char *line);
/* Whether an empty line does this one again. */
bool debugger_repeats(const char *line);
void debugger_offer_words(void *debugger, const char *before, LineSink words);
bool refuse_command(Debugger *debugger, const char *format, ...) PRINTF_LIKE(2, 3);
/* These take from the front of `*arguments`. If it is empty, an optional value is left alone. */
bool next_number(Debugger *debugger, const char **arguments, uint32_t *number);
bool next_optional_number(Debugger *debugger, const char **arguments, uint32_t *number);
bool next_address(Debugger *debugger, const char **arguments, SegmentIndex usual, Address *address);
bool next_keyword(const char **arguments, const char *keyword);
bool expect_no_more(Debugger *debugger, const char *arguments);

/* running.c */
DebugCommand debug_step, debug_next, debug_finish, debug_continue, debug_until, debug_break,
    debug_watch, debug_delete, debug_catch;
void tell_of_stop(Debugger *debugger);

/* examining.c */
DebugCommand debug_registers, debug_x87, debug_print, debug_set, debug_list, debug_dump, debug_edit,
    debug_search, debug_backtrace, debug_symbols;
/* Returns the instruction's length: 0 if there is no memory. */
size_t show_instruction(Debugger *debugger, Address address);

/* tables.c */
DebugCommand debug_selector, debug_gdt, debug_ldt, debug_idt, debug_pages, debug_arena, debug_files,
    debug_ems, debug_xms, debug_dpmi;

#endif
