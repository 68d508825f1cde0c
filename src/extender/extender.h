/* Protected mode with the host as its operating system: the DPMI host and the built-in extenders.
 */
#ifndef EXTDOS_EXTENDER_EXTENDER_H
#define EXTDOS_EXTENDER_EXTENDER_H

#include "memmgr/memmgr.h"

typedef struct Extender Extender;

/* Which extender runs a program that carries, or asks for, one of its own. */
typedef enum {
    EXTENDER_AUTO,
    EXTENDER_BUILTIN,
    EXTENDER_OWN,
    EXTENDER_OS286,
    EXTENDER_OS386,
    EXTENDER_XAM,
} ExtenderChoice;

typedef struct {
    ExtenderChoice choice;
    /* Without our DPMI host, `auto` leaves bound programs to the interface that the user chose. */
    bool offers_dpmi;
} ExtenderPolicy;

/* Our extenders. */
typedef enum {
    BUILTIN_NONE,
    BUILTIN_PHAR_LAP,
    BUILTIN_DOS4G,
    BUILTIN_DOS16M,
    BUILTIN_OS286,
    BUILTIN_OS386,
    BUILTIN_XAM,
} BuiltinKind;

/* Which of them would run a file, if any. */
BuiltinKind builtin_choose(ExtenderPolicy policy, FileReader file, Location location);
const char *builtin_name(BuiltinKind kind);

/* Takes no guest memory until the first program enters protected mode. */
Extender *extender_create(Services *services, Pc *pc, Dos *dos, MemoryManager *memory_manager,
                          Error *error);
void extender_destroy(Extender *extender);

/* Offers the built-in extenders to EXEC, and perhaps the DPMI host through Int 2Fh. */
bool extender_offer(Extender *extender, ExtenderPolicy policy);

/* ---- For a multitasker, whose calls need no translation and whose tasks share a client ---- */

/* Is offered a client's software interrupt, in protected mode, before it would be reflected. */
void extender_intercept(Extender *extender, uint8_t vector, InterruptHandler *handler, void *owner);
/* Calls code that ends in RETF, on the client's present stack. The CPU is left as it was. */
void extender_call_far(Extender *extender, uint16_t selector, uint32_t offset, Registers *regs);
uint16_t extender_selector_of(Extender *extender, uint16_t segment);
/* The selector through which a client runs the ROM's traps. */
uint16_t extender_rom_selector(const Extender *extender);
/* Gives the client another stack for its visits to real mode, and returns the one that it had. */
FarPointer extender_swap_real_stack(Extender *extender, FarPointer stack);
/* Whether a handler is using the locked stack, of which there is only one. */
bool extender_is_in_handler(const Extender *extender);

/* For a debugger: the memory that clients hold. */
void extender_report_blocks(const Extender *extender, LineSink sink);

/* Its tables of calls, ending in NULL, for the docs. */
const CallTable *const *extender_call_tables(void);

#endif
