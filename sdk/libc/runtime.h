/*
 * What joins newlib to DOS. A program has its machine to itself, so, as in any C library, the
 * state lies in static variables. Names that programs do not use start with two underscores.
 */
#ifndef EXTDOS_SDK_RUNTIME_H
#define EXTDOS_SDK_RUNTIME_H

#include "handover.h"

#include <dos.h>
#include <dos_calls.h>
#include <sys/types.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))

enum {
    PATH_BYTES = 260,
    /* The transfer buffer has room for two paths, and for what a search finds. */
    SECOND_PATH_AT = 0x200,
    DTA_AT = 0x400,
};

/* What entries.asm gives a handler. The last three are those of an interrupt. */
typedef struct {
    DPMI_GENERAL_REGISTERS;
    uint32_t es, ds;
    uint32_t entry;
    uint32_t eip, cs, eflags;
} HandlerFrame;

typedef struct __attribute__((packed)) {
    uint32_t offset;
    uint16_t selector;
} FarPointer;

extern Handover *__handover;
extern char __image_start[], __image_end[];

/* start.c */
_Noreturn void __start_program(Handover *handover);
char **__read_arguments(const char *path, const char *tail, int *count);

/* real_mode.c */
/* Sets errno if it fails. DS and ES are the transfer buffer. Ctrl-C raises SIGINT. */
bool __dos(uint8_t function, RealRegisters *regs);
/* The same with a path at DS:DX. */
bool __dos_with_path(uint8_t function, const char *path, RealRegisters *regs);
bool __put_path(const char *path, uint16_t offset);
void *__transfer_buffer(void);
/* DOS_READ or DOS_WRITE, of any length and with no conversion. */
ssize_t __dos_transfer(uint8_t function, int handle, void *bytes, size_t length);

/* files.c */
void __start_files(void);
/* temporary.c */
void __remove_if_temporary(int descriptor);
/* time.c */
time_t __time_from_dos(uint16_t date, uint16_t time);

/* handlers.c */
/* True passes the interrupt on. */
typedef bool SoftwareHandler(uint8_t vector, HandlerFrame *frame);
bool __hook_software_interrupt(uint8_t vector, SoftwareHandler *handler);
void __restore_vectors(void);
/* translation.c */
void __start_translation(void);
/* faults.c */
void __catch_faults(void);

static inline uint16_t code_selector(void)
{
    uint16_t selector;
    __asm__("mov %%cs, %0" : "=r"(selector));
    return selector;
}

#endif
