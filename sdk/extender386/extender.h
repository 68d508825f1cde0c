/*
 * The 386 extender. setup.c runs in real mode, and finds a way into protected mode. Where there
 * is no DPMI host, kernel.c and paging.c stand in for one. loader.c is then a client of either.
 *
 * This code has a machine to itself, and its state is that machine's: it lies in static variables.
 */
#ifndef EXTDOS_SDK_EXTENDER_H
#define EXTDOS_SDK_EXTENDER_H

#include "handover.h"

#include <dos_calls.h>
#include <dpmi.h>

/* switch.asm has the same numbers. */
enum {
    KERNEL_CODE_16 = 0x08,
    KERNEL_DATA_16 = 0x10,
    KERNEL_CODE = 0x18,
    KERNEL_STACK = 0x20,
    CLIENT_CODE = 0x28 | 3,
    CLIENT_DATA = 0x30 | 3,
    ALL_MEMORY = 0x38 | 3,
    TASK_STATE = 0x40,
    VCPI_CODE = 0x48, /* And the two after it. */
    FIRST_FREE_SELECTOR = 0x60,
    DESCRIPTOR_COUNT = 48,
};

enum {
    RIGHTS_CODE = 0x9A,
    RIGHTS_DATA = 0x92,
    RIGHTS_EXPAND_DOWN = 0x04,
    RIGHTS_TASK = 0x89,
    RIGHTS_INTERRUPT_GATE = 0x8E,
    RIGHTS_TRAP_GATE = 0x8F,
    RIGHTS_RING_3 = 0x60,
    RIGHTS_32_BIT = 0x4000,
    RIGHTS_IN_PAGES = 0x8000,

    VECTOR_COUNT = 256,
    TRAP_ENTRY_BYTES = 5,
    UPCALL_ENTRY_BYTES = 3,
    PATH_BYTES = 128,

    PAGE_PRESENT = 1 << 0,
    PAGE_OPEN = 7, /* Present, writable, and for ring 3 too. */
    PAGES_PER_TABLE = 1024,

    VCPI_PRESENT = 0xDE00,
    VCPI_GET_INTERFACE = 0xDE01,
    VCPI_FREE_PAGES = 0xDE03,
    VCPI_ALLOCATE_PAGE = 0xDE04,
    VCPI_FREE_PAGE = 0xDE05,
    VCPI_GET_PHYSICAL = 0xDE06,

    XMS_ENABLE_A20 = 0x05,
    XMS_DISABLE_A20 = 0x06,
    XMS_QUERY_FREE = 0x08,
    XMS_ALLOCATE = 0x09,
    XMS_FREE = 0x0A,
    XMS_LOCK = 0x0C,
    XMS_UNLOCK = 0x0D,
};

typedef struct {
    uint16_t limit;
    uint16_t base_low;
    uint8_t base_middle;
    uint8_t rights;
    uint8_t more_rights; /* And the top of the limit. */
    uint8_t base_high;
} Descriptor;

typedef struct {
    uint16_t offset_low;
    uint16_t selector;
    uint8_t unused;
    uint8_t rights;
    uint16_t offset_high;
} Gate;

typedef struct __attribute__((packed)) {
    uint16_t limit;
    uint32_t base;
} TableRegister;

typedef struct __attribute__((packed)) {
    uint32_t offset;
    uint16_t selector;
} FarPointer;

/* As VCPI's function DE0Ch wants it. */
typedef struct {
    uint32_t cr3;
    uint32_t gdtr_address;
    uint32_t idtr_address;
    uint16_t ldtr;
    uint16_t tr;
    FarPointer entry;
} SwitchBlock;

typedef struct {
    uint32_t link;
    uint32_t esp0;
    uint32_t ss0;
    uint32_t unused[23];
} TaskState;

/* What a trap leaves on the kernel's stack. The last two are there only if ring 3 was running. */
typedef struct {
    DPMI_GENERAL_REGISTERS;
    uint32_t gs, fs, es, ds;
    uint32_t vector;
    uint32_t error_code; /* NO_ERROR_CODE if the processor gave none. */
    uint32_t eip, cs, eflags, esp, ss;
} Frame;

#define NO_ERROR_CODE UINT32_MAX

/* ---- setup.c ---- */

extern Handover handover;
extern uint16_t own_segment;
extern char program_path[PATH_BYTES];
extern char swap_path[PATH_BYTES];
extern RealPointer xms_entry; /* Its segment is 0 if there is no XMS. */
extern Descriptor gdt[DESCRIPTOR_COUNT];
extern Gate idt[VECTOR_COUNT];
extern TaskState task_state;

/* ---- start.asm and switch.asm. Real-mode code is entered with interrupts off. ---- */

extern const uint8_t image_end[], trap_entries[], upcall_entries[], halts[];
extern const uint8_t memory_size_hook[], protected_again[];
extern RealPointer old_system_vector;
extern uint16_t kib_left_to_others;

/* For setup.c. The second and third return only if they fail. */
void run_real_code(RealRegisters *regs);
void enter_dpmi(RealPointer entry, uint16_t host_segment);
_Noreturn void enter_kernel(void);
/* For the kernel. */
void visit_real_mode(RealRegisters *regs);
/* Runs ring 3 code until the kernel calls leave_client. */
void enter_client(const Frame *frame);
_Noreturn void leave_client(void);
/* For the loader. */
_Noreturn void enter_program(uint32_t entry, uint32_t code, uint32_t data, const void *argument);

/* ---- kernel.c ---- */

void kernel_interrupt(uint8_t vector, RealRegisters *regs);
bool kernel_dos(uint8_t function, RealRegisters *regs);
_Noreturn void kernel_fail(const char *reason);

/* ---- frames.c: physical memory ---- */

enum { FRAME_IS_VCPIS = 1 << 11 };

/* How many bytes could be had now. */
uint32_t frames_available(void);
/* An address, perhaps with FRAME_IS_VCPIS; or 0. */
uint32_t frame_take(void);
void frame_give_back(uint32_t entry);
void frames_finish(void);

/* ---- paging.c. Addresses are linear. ---- */

bool paging_allocate(uint32_t bytes, uint32_t *address);
bool paging_map_device(uint32_t physical, uint32_t bytes, uint32_t *address);
/* False if the address is not the program's to use. */
bool paging_bring_in(uint32_t address);
void paging_follow_ems(void);
bool paging_forbid(uint32_t address);
bool paging_lock(uint32_t address, uint32_t bytes);
void paging_finish(void);

/* ---- loader.c ---- */

_Noreturn void load_program(void);

/* ---- For all of them: each file is compiled for its own mode. ---- */

static inline uint32_t linear_of(const void *own)
{
    return ((uint32_t)own_segment << 4) + (uint32_t)own;
}

/* In protected mode only. */
static inline void *at_linear(uint32_t address)
{
    return (void *)(address - linear_of(0));
}

static inline void copy_bytes(void *to, const void *from, uint32_t count)
{
    __asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(count) : : "memory");
}

static inline void clear_bytes(void *to, uint32_t count)
{
    __asm__ volatile("rep stosb" : "+D"(to), "+c"(count) : "a"(0) : "memory");
}

static inline uint32_t text_length(const char *text)
{
    uint32_t length = 0;
    while (text[length])
        length++;
    return length;
}

/* The registers that write text of ours to standard error. */
static inline RealRegisters complaint(const char *text)
{
    return (RealRegisters){.ax = DOS_WRITE << 8,
                           .bx = 2,
                           .cx = (uint16_t)text_length(text),
                           .dx = (uint16_t)(uint32_t)text,
                           .ds = own_segment};
}

static inline void descriptor_set_base(Descriptor *descriptor, uint32_t base)
{
    descriptor->base_low = (uint16_t)base;
    descriptor->base_middle = (uint8_t)(base >> 16);
    descriptor->base_high = (uint8_t)(base >> 24);
}

static inline void descriptor_set_rights(Descriptor *descriptor, uint16_t rights)
{
    descriptor->rights = (uint8_t)rights;
    descriptor->more_rights = (uint8_t)((rights >> 8 & 0xF0) | (descriptor->more_rights & 0x0F));
}

static inline void descriptor_set_limit(Descriptor *descriptor, uint32_t limit)
{
    bool is_in_pages = limit > 0xFFFFF;
    limit = is_in_pages ? limit / PAGE_BYTES : limit;
    descriptor->limit = (uint16_t)limit;
    descriptor->more_rights = (uint8_t)((descriptor->more_rights & 0x70) | limit >> 16 |
                                        (is_in_pages ? RIGHTS_IN_PAGES >> 8 : 0));
}

static inline Gate gate_to(uint16_t selector, uint32_t offset, uint8_t rights)
{
    return (Gate){(uint16_t)offset, selector, 0, rights | RIGHTS_RING_3, (uint16_t)(offset >> 16)};
}

#endif
