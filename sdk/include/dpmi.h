/* The services of the extender, or of the DPMI host that it found, and the ways between modes. */
#ifndef EXTDOS_SDK_DPMI_H
#define EXTDOS_SDK_DPMI_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Functions of Int 31h. These are the ones that the extender has when there is no host. */
enum {
    DPMI_ALLOCATE_SELECTORS = 0x0000,
    DPMI_GET_BASE = 0x0006,
    DPMI_SET_BASE = 0x0007,
    DPMI_SET_LIMIT = 0x0008,
    DPMI_SET_RIGHTS = 0x0009,
    DPMI_GET_REAL_VECTOR = 0x0200,
    DPMI_SET_REAL_VECTOR = 0x0201,
    DPMI_SET_EXCEPTION_HANDLER = 0x0203,
    DPMI_GET_VECTOR = 0x0204,
    DPMI_SET_VECTOR = 0x0205,
    DPMI_REAL_INTERRUPT = 0x0300,
    DPMI_REAL_FAR_CALL = 0x0301,
    DPMI_ALLOCATE_CALLBACK = 0x0303,
    DPMI_FREE_CALLBACK = 0x0304,
    DPMI_ALLOCATE_MEMORY = 0x0501,
    DPMI_SET_PAGE_ATTRIBUTES = 0x0507,
    DPMI_LOCK = 0x0600,
    DPMI_MAP_PHYSICAL = 0x0800,
};

enum { CARRY_FLAG = 0x01, ZERO_FLAG = 0x40 };

#define DPMI_REGISTER(whole, word, low, high)                                                      \
    union {                                                                                        \
        uint32_t whole;                                                                            \
        uint16_t word;                                                                             \
        struct {                                                                                   \
            uint8_t low, high;                                                                     \
        };                                                                                         \
    }

/* In the order that PUSHAD leaves them. */
#define DPMI_GENERAL_REGISTERS                                                                     \
    DPMI_REGISTER(edi, di, di_low, di_high);                                                       \
    DPMI_REGISTER(esi, si, si_low, si_high);                                                       \
    DPMI_REGISTER(ebp, bp, bp_low, bp_high);                                                       \
    uint32_t unused;                                                                               \
    DPMI_REGISTER(ebx, bx, bl, bh);                                                                \
    DPMI_REGISTER(edx, dx, dl, dh);                                                                \
    DPMI_REGISTER(ecx, cx, cl, ch);                                                                \
    DPMI_REGISTER(eax, ax, al, ah)

typedef struct {
    DPMI_GENERAL_REGISTERS;
} DpmiRegisters;

typedef struct {
    DPMI_GENERAL_REGISTERS;
    uint16_t flags, es, ds, fs, gs, ip, cs, sp, ss;
} RealRegisters;

typedef struct {
    uint16_t offset;
    uint16_t segment;
} RealPointer;

/* Calls Int 31h. */
static inline bool dpmi(uint16_t function, DpmiRegisters *regs)
{
    uint32_t eax = function, ebx = regs->ebx, ecx = regs->ecx;
    uint32_t edx = regs->edx, esi = regs->esi, edi = regs->edi;
    bool has_failed;
    __asm__ volatile("int $0x31"
                     : "=@ccc"(has_failed), "+a"(eax), "+b"(ebx), "+c"(ecx), "+d"(edx), "+S"(esi),
                       "+D"(edi)
                     :
                     : "memory");
    regs->eax = eax;
    regs->ebx = ebx;
    regs->ecx = ecx;
    regs->edx = edx;
    regs->esi = esi;
    regs->edi = edi;
    return !has_failed;
}

/* ---- Calling real mode. The stack is supplied. ---- */

bool real_interrupt(uint8_t vector, RealRegisters *regs);
bool real_far_call(RealPointer target, RealRegisters *regs);

/* ---- The first megabyte ---- */

/* Such as real_memory(0xB800, 0) for the text screen. */
void *real_memory(uint16_t segment, uint16_t offset);
/* Returns the block's segment, or 0. */
uint16_t real_allocate(size_t bytes);
void real_free(uint16_t segment);
/* A device's memory above the first megabyte, such as a frame buffer; or NULL. */
void *physical_memory(uint32_t address, size_t bytes);

/* ---- Handlers. What these change is put back when the program ends, however it ends. ---- */

/*
 * Handles a hardware interrupt, or Int 1Ch, in whichever mode it arrives. It must not call DOS or
 * use the x87. True passes the interrupt on to the handler that was there before; after false,
 * the end-of-interrupt command is up to this one.
 */
typedef bool InterruptHandler(void);
bool interrupt_hook(uint8_t vector, InterruptHandler *handler);
void interrupt_unhook(uint8_t vector);

/* `regs` is the caller's state as it will be on its return. */
typedef void RealCallback(RealRegisters *regs);
typedef enum { RETURNS_FAR, RETURNS_FROM_INTERRUPT } RealReturn;
/* Gives real-mode code an address to call. There can be 8. */
bool real_callback(RealCallback *callback, RealReturn kind, RealPointer *address);
RealPointer real_vector(uint8_t vector);
bool real_set_vector(uint8_t vector, RealPointer handler);

/* Code and static data are kept in memory for handlers. Whatever else they use needs this. */
bool memory_lock(const void *start, size_t bytes);

/* "DPMI", "VCPI", "XMS" or "Int 15h". */
const char *extender_host(void);

#endif
