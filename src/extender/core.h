/*
 * What the DPMI host and the built-in extenders share: clients, selectors, memory, interrupts and
 * exceptions, calls between the modes, and the translation of DOS and BIOS calls.
 *
 * A client runs with IOPL 3 and paging off. The CPU is `supervised`, so every interrupt and
 * exception comes here and no IDT is used. DPMI's clients run at ring 3 and share one LDT, as under
 * version 0.9. A client whose selectors are fixed has tables of its own, and may run at ring 0.
 */
#ifndef EXTDOS_EXTENDER_CORE_H
#define EXTDOS_EXTENDER_CORE_H

#include "extender/extender.h"

enum {
    MAX_CLIENTS = 32,
    MAX_CALLBACKS = 128,
    MOST_MAPPINGS = 8,
    EXCEPTION_COUNT = 32,
    LDT_ENTRIES = 8192,
    /* These are handed out only by number. */
    LDT_RESERVED_ENTRIES = 16,
    SEGMENT_BYTES = 0x10000,
    PARAGRAPH = 16,

    /* Each client lends us this much conventional memory: the stack first, then the buffer. */
    REAL_STACK_BYTES = 2 * KIB,
    TRANSFER_BYTES = 6 * KIB,
    CLIENT_DATA_PARAGRAPHS = (REAL_STACK_BYTES + TRANSFER_BYTES) / PARAGRAPH,

    PSP_PARENT = 0x16,
    PSP_ENVIRONMENT = 0x2C,
    PSP_HANDLE_COUNT = 0x32,
    PSP_DEFAULT_DTA = 0x80,
    PSP_BYTES = 0x100,

    MOUSE_SET_HANDLER = 0x0C,
    MOUSE_EXCHANGE_HANDLERS = 0x14,

    CLIENT_RING = 3,
    CLIENT_SEGMENT = SEGMENT_PRESENT | SEGMENT_DPL | SEGMENT_NOT_SYSTEM | SEGMENT_ACCESSED,
    CLIENT_DATA = CLIENT_SEGMENT | SEGMENT_WRITABLE,
    CLIENT_CODE = CLIENT_SEGMENT | SEGMENT_CODE | SEGMENT_READABLE,
    /* The flags that a client may set through a frame. */
    CLIENT_FLAGS = FLAGS_ARITHMETIC | FLAG_TF | FLAG_IF | FLAG_DF | FLAG_NT,
    /* A gate clears these. Tests of the CPU leave NT set, and an IRET would fault on it. */
    FLAGS_OFF_IN_HANDLERS = FLAG_TF | FLAG_NT,
};

/*
 * The GDT. These agree with Phar Lap's, and a DOS/16M program may overwrite the LDT's. The ROM's is
 * high because DOS/16M marks each handler's selector in a table whose first four bytes are links.
 */
enum {
    SELECTOR_LDT = 0x28,
    SELECTOR_LDT_DATA = 0x30,
    SELECTOR_BIOS_DATA = 0x40,
    SELECTOR_LOCKED_STACK_16 = 0x48,
    SELECTOR_LOCKED_STACK_32 = 0x58,
    SELECTOR_ROM_ALIAS = 0x70,
    SELECTOR_ROM = 0x78,
};

/* The places in ROM that lead to us. */
typedef enum {
    ENTRY_FIRST_INTERRUPT = 0, /* The default handlers. */
    ENTRY_FIRST_EXCEPTION = ENTRY_FIRST_INTERRUPT + VECTOR_COUNT,
    ENTRY_FIRST_PASS_UP = ENTRY_FIRST_EXCEPTION + EXCEPTION_COUNT, /* These are for real mode. */
    ENTRY_FIRST_CALLBACK = ENTRY_FIRST_PASS_UP + VECTOR_COUNT,
    ENTRY_SWITCH_TO_PROTECTED = ENTRY_FIRST_CALLBACK + MAX_CALLBACKS,
    ENTRY_SWITCH_TO_REAL,
    ENTRY_MOUSE_EVENT,
    ENTRY_COUNT,
} Entry;

typedef struct {
    uint32_t offset;
    uint16_t selector;
} ProtectedPointer;

typedef enum {
    SELECTOR_PLAIN,
    SELECTOR_OF_SEGMENT, /* It stands for a real-mode segment, and is shared by all who ask. */
    SELECTOR_OF_BLOCK,
    SELECTOR_OF_TILE, /* A further 64 KiB of the block before it. */
} SelectorUse;

typedef struct {
    uint8_t owner; /* A client's number, or 0 if the entry is free. */
    uint8_t use;
} LdtRecord;

typedef enum {
    TABLES_SHARED,
    TABLES_OWN_LDT,
    TABLES_OWN_GDT, /* Selectors come from the GDT, and the LDT is empty. */
} TablesKind;

/* A GDT, an LDT and the locked stack. */
typedef struct {
    TablesKind kind;
    uint8_t ring; /* Every segment gets this privilege, whatever its descriptor asks for. */
    unsigned users;
    PageRun pages;
    unsigned used; /* No entry from here on was ever allocated. */
    LdtRecord records[LDT_ENTRIES];
} Tables;

typedef struct {
    uint32_t handle;
    uint32_t bytes;
    Pool *pool;
    PageRun run;
    uint8_t owner;
    uint16_t selector; /* Of a tiled block; else 0. */
} Block;

/* Addresses whose accesses are forwarded elsewhere, since there is no paging to do it. */
typedef struct {
    Memory *memory;
    PageRun run;
    uint32_t target;
} Mapping;

typedef struct Client Client;

/* A kind of extender's own calls. False leaves the interrupt to translation or reflection. */
typedef bool ClientServices(Client *client, uint8_t vector, Registers *regs);

/* What a kind of extender adds to the core. Only `services` must be there. */
typedef struct {
    ClientServices *services;
    /* Is offered each read of CR0 into EAX, with EIP past it. */
    bool (*trap_cr0)(Client *client, Registers *regs);
    void (*end)(Client *client);
    /* Exception handlers get the processor's own frame, on the program's stack. */
    bool has_processor_frames;
} ClientKind;

struct Client {
    Extender *extender;
    const ClientKind *kind;
    void *owner; /* For that kind's functions. */
    Tables *tables;
    uint8_t number; /* Its slot + 1. */
    bool is_alive;
    bool is_32_bit;
    uint64_t mark; /* Handlers that started after this are the client's. */
    Client *parent;

    uint16_t psp;
    uint16_t psp_selector;
    uint16_t environment; /* The segment that PSP_ENVIRONMENT held. */
    uint16_t data_segment;
    uint16_t transfer_used;
    FarPointer real_stack;
    ProtectedPointer dta; /* Null until the client sets one. */
    uint32_t cr0;
    uint8_t coprocessor_flags; /* How DPMI's differ from what they were at the start. */
    uint8_t watchpoints;
    uint32_t first_block; /* Its address. */
    bool declined_exception;
    Mapping mappings[MOST_MAPPINGS];

    /* The parent's reserved LDT entries, put aside so that the child can have them too. */
    uint64_t outer_descriptors[LDT_RESERVED_ENTRIES];
    LdtRecord outer_records[LDT_RESERVED_ENTRIES];

    /* A null selector means our default handler. */
    ProtectedPointer exceptions[EXCEPTION_COUNT];
    ProtectedPointer vectors[VECTOR_COUNT];
};

typedef struct {
    Client *owner;
    ProtectedPointer procedure;
    ProtectedPointer frame;
    uint16_t stack_selector;
} Callback;

/* A real-mode vector that we have hooked, so as to pass its interrupts to protected mode. */
typedef struct {
    Client *owner;
    FarPointer next;
    bool came_up;       /* The client has it from real mode. */
    bool is_going_down; /* The client has had it, and a later hook is about to chain to ours. */
} PassUp;

struct Extender {
    Services *services;
    Cpu *cpu;
    Memory *memory;
    Pc *pc;
    Dos *dos;
    Pool *pool;
    Pool *virtual_pool;

    Client *client; /* The one that last ran, or NULL. */
    FarPointer dpmi_entry;
    FarPointer vendor_entry;
    FarPointer entries;
    FarPointer far_return;
    FarPointer far_return_32;
    Supervisor outer_supervisor;
    CpuSystem real_system;
    uint32_t real_flags; /* IOPL and VM. */
    unsigned locked_depth;
    bool descriptors_changed;

    Block *blocks;
    size_t block_count;
    size_t block_capacity;
    uint32_t last_handle;

    ExtenderPolicy policy;
    const ClientKind *dpmi_kind;
    struct Builtins *builtins; /* Made on first use. */

    struct {
        uint8_t vector;
        InterruptHandler *handler;
        void *owner;
    } interceptor;
    Callback mouse_handler;
    Callback callbacks[MAX_CALLBACKS];
    PassUp pass_ups[VECTOR_COUNT];
    Client clients[MAX_CLIENTS];
    Tables tables[1 + MAX_CLIENTS]; /* The shared ones, and then by client number. */
};

/* ---- Clients (client.c) ---- */

typedef struct {
    bool is_32_bit;
    uint16_t data_segment; /* CLIENT_DATA_PARAGRAPHS of memory. */
    const ClientKind *kind;
    TablesKind tables;
    bool is_privileged; /* It runs at ring 0, which needs tables of its own. */
} ClientOptions;

/* Makes the current process a client, which ends with it. The CPU stays in real mode. */
Client *client_start(Extender *extender, ClientOptions options);
/* Gives the PSP and the environment these selectors, or any others if they are 0 or taken. */
bool client_map_psp(Client *client, uint16_t psp_selector, uint16_t environment_selector);
void client_end(Client *client);
FarPointer entry_address(const Extender *extender, Entry entry);
ProtectedPointer entry_pointer(const Client *client, Entry entry);

/* A selector as the client sees it. */
static inline uint16_t client_selector(const Client *client, uint16_t selector)
{
    return (selector & ~SELECTOR_RPL) | client->tables->ring;
}

static inline uint32_t client_offset(const Client *client, uint32_t offset)
{
    return client->is_32_bit ? offset : (uint16_t)offset;
}

/* Sets as much of a register as the client uses. */
static inline void client_set_offset(const Client *client, uint32_t *place, uint32_t offset)
{
    *place = client->is_32_bit ? offset : (*place & ~(uint32_t)UINT16_MAX) | (uint16_t)offset;
}

static inline unsigned client_word_bytes(const Client *client)
{
    return client->is_32_bit ? 4 : 2;
}

static inline uint16_t client_data_attributes(const Client *client)
{
    return CLIENT_DATA | (client->is_32_bit ? SEGMENT_BIG : 0);
}

/*
 * ---- Selectors (selectors.c), in the tables of the client that last ran. Those that allocate
 * return 0 when they cannot. ----
 */

/* Points the system registers at the tables. */
void tables_install(const Client *client, CpuSystem *system);

uint16_t selectors_allocate(Client *client, unsigned count);
bool selectors_claim(Client *client, uint16_t first, unsigned count);
/* Takes one of the reserved entries even from an outer client, which gets it back later. */
bool selector_claim_reserved(Client *client, uint16_t selector);
uint16_t selector_create(Client *client, uint32_t base, uint32_t limit, uint16_t attributes);
/* Returns the selector as the client sees it. Its entry may be in either table. */
uint16_t selector_place(Client *client, uint16_t selector, uint32_t base, uint32_t limit,
                        uint16_t attributes);
/* The selector of an entry in the table that is allocated from. */
uint16_t selector_at(const Client *client, unsigned index);
uint16_t selector_of_segment(Client *client, uint16_t segment);
void selector_free(Extender *extender, uint16_t selector);
/* NULL unless it is an allocated entry of the LDT. */
LdtRecord *selector_record(Extender *extender, uint16_t selector);
uint64_t descriptor_read(Extender *extender, uint16_t selector);
void descriptor_write(Extender *extender, uint16_t selector, uint64_t descriptor);
/* A code or data segment, or one with no attributes. */
Segment selector_segment(Extender *extender, uint16_t selector);
/* False unless the selector's base is a real-mode segment's. */
bool segment_of_selector(Extender *extender, uint16_t selector, uint16_t *segment);
bool selectors_enter_client(Client *client, ClientOptions options);
void selectors_leave_client(Client *client);

/* Where a client's pointer leads, and how many bytes may be used from there. */
typedef struct {
    uint32_t address;
    uint32_t room;
} Reach;

Reach client_reach(Client *client, uint16_t selector, uint32_t offset, bool write);
/* False if the bytes are not all within the segment. */
bool client_read(Client *client, uint16_t selector, uint32_t offset, void *into, uint32_t length);
bool client_write(Client *client, uint16_t selector, uint32_t offset, const void *from,
                  uint32_t length);

/* ---- Memory (blocks.c). A Block pointer is good until the next one is made or freed. ---- */

Block *block_allocate(Client *client, uint32_t bytes);
/* `address` is 0 for anywhere in the pool. */
Block *block_allocate_in(Client *client, Pool *pool, uint32_t bytes, uint32_t address);
bool block_resize(Block *block, uint32_t bytes);
void block_free(Extender *extender, Block *block);
Block *block_find(Extender *extender, uint32_t handle);
void blocks_leave_client(Client *client);

/* A block with a selector, and for a 16-bit client one more for each further 64 KiB. */
uint16_t tiled_block_allocate(Client *client, uint64_t bytes);
bool tiled_block_resize(Client *client, Block *block, uint64_t bytes);
Block *tiled_block_find(Extender *extender, uint16_t selector);

/* Conventional memory, tiled likewise. The last of these frees either kind of tiled block. */
DosError dos_block_allocate(Client *client, uint16_t *size, uint16_t *segment, uint16_t *selector);
DosError dos_block_resize(Client *client, uint16_t selector, uint16_t *size);
DosError dos_block_free(Client *client, uint16_t selector);

/* ---- Mappings (mappings.c) ---- */

bool mapping_open(Client *client, PageRun run, uint32_t target);
/* A mapping that lies partly outside keeps that part. */
void mappings_close(Client *client, PageRun within);
bool is_in_mapping(const Client *client, uint32_t address);
/* As block_resize, but the block's mappings move with it. */
bool block_resize_with_mappings(Extender *extender, Block *block, uint32_t bytes);

/* ---- Modes (modes.c) ---- */

Registers client_registers(const Client *client);
/*
 * Puts the CPU in protected mode with these registers. A data register whose selector is no good
 * becomes null. False if CS or SS is no good, which ends the run.
 */
bool client_resume(Client *client, const Registers *regs);
void resume_real_mode(Extender *extender, const Registers *regs);
/* The Supervisor's function. */
void visit_real_mode(void *owner, void (*body)(void *argument), void *argument);
void serve_switch_to_protected(Extender *extender);
void serve_switch_to_real(Client *client);

/* These work on the stack in `regs`, and fail if it has no room. */
bool client_push(Client *client, Registers *regs, const void *bytes, uint32_t length);
bool client_pop(Client *client, Registers *regs, void *bytes, uint32_t length);
/* Words of the client's size, the first at the lowest address. */
enum { LONGEST_FRAME_WORDS = 16 };
bool client_push_words(Client *client, Registers *regs, const uint32_t *words, size_t count);
bool client_pop_words(Client *client, Registers *regs, uint32_t *words, size_t count);
/* Makes `regs` enter a handler that ends in IRET, and undoes that. */
bool client_push_interrupt(Client *client, Registers *regs, ProtectedPointer handler);
bool client_pop_interrupt(Client *client, Registers *regs);

/* Moves `regs` to the stack that handlers get, until the depth returned is put back. */
unsigned enter_locked_stack(Client *client, Registers *regs);
/*
 * Runs a handler that ends in IRET on the locked stack, above `extra` bytes of arguments. `regs`
 * get its results, but keep their CS:EIP and SS:ESP. The CPU is left in protected mode.
 */
void client_call_handler(Client *client, ProtectedPointer handler, Registers *regs,
                         const void *extra, uint32_t extra_length);
/* Likewise, for a procedure that ends in RETF. */
void client_call_procedure(Client *client, ProtectedPointer procedure, Registers *regs,
                           const void *extra, uint32_t extra_length);

/* ---- Interrupts (interrupts.c) and exceptions (exceptions.c) ---- */

ProtectedPointer client_vector(const Client *client, uint8_t vector);
void client_set_vector(Client *client, uint8_t vector, ProtectedPointer handler);
/* The Supervisor's function. */
void serve_event(void *owner, CpuEvent event);
void serve_default_interrupt(Client *client, uint8_t vector);
void raise_interrupt(Client *client, uint8_t vector);
bool is_hardware_vector(const Extender *extender, uint8_t vector);

ProtectedPointer client_exception_handler(const Client *client, uint8_t vector);
void raise_exception(Client *client, CpuEvent event);
void serve_default_exception(Client *client);
/* For an INT whose frame does not fit on the stack. */
void raise_stack_fault(Client *client);
void fail_for_bad_stack(Client *client, const Registers *regs);

/* ---- Down to real mode (real_calls.c) ---- */

/* The registers as DPMI lays them out in memory. */
enum { REAL_FRAME_BYTES = 0x32 };
Registers real_frame_decode(const uint8_t frame[REAL_FRAME_BYTES]);
void real_frame_encode(const Registers *regs, uint8_t frame[REAL_FRAME_BYTES]);

/* Whether the real-mode vector points at our hook, which passes the interrupt up. */
bool is_first_hook(Extender *extender, uint8_t vector);
/* These look past our own hook on a vector. */
FarPointer real_vector(Extender *extender, uint8_t vector);
void set_real_vector(Extender *extender, uint8_t vector, FarPointer target);
/* Runs the real-mode handler. False if the client ended meanwhile, and must not be resumed. */
bool real_interrupt(Client *client, uint8_t vector, Registers *regs, bool needs_stack);
/* Copies words from the client's stack to the real-mode one. False if they are too many. */
bool pass_stack_words(Client *client, const Registers *regs, uint32_t count, Registers *real);

/* ---- Up from real mode (callbacks.c) ---- */

/*
 * From real mode, calls a procedure as client_call_procedure does. `regs` hold the real-mode
 * caller's general registers and the procedure's selectors, and `real` gets the results.
 */
void call_up(Client *client, ProtectedPointer procedure, Registers regs, Registers *real,
             Bytes arguments);
void pass_up_vector(Client *client, uint8_t vector, bool wanted);
void serve_pass_up(Extender *extender, uint8_t vector);

bool callback_allocate(Client *client, ProtectedPointer procedure, ProtectedPointer frame,
                       FarPointer *address);
bool callback_free(Client *client, FarPointer address);
void serve_callback(Extender *extender, Callback *callback);
/* Int 33h, for a handler in protected mode. False as for real_interrupt. */
bool set_mouse_handler(Client *client, Registers *regs);
void serve_mouse_event(Extender *extender);
void callbacks_leave_client(Client *client);

/* ---- Translation (translate.c, translate_dos.c, translate_exec.c) ---- */

enum { FCB_BYTES = 37 };

/* Room in the client's conventional buffer. Put `transfer_used` back to free it. */
bool transfer_take(Client *client, uint32_t length, FarPointer *place);
uint32_t transfer_room(const Client *client);
/* The general registers and flags, as a real-mode handler should get them. */
Registers real_registers_for(const Client *client, const Registers *regs);
void take_real_results(Registers *regs, const Registers *real);
/* Fails a call whose pointer is no good, or names more than the buffer can carry. */
void refuse_pointer(Registers *regs);
/* With its terminator; 0 if it has none within reach. */
uint32_t string_length(Memory *memory, Reach reach, char terminator, uint32_t longest);

/* Passes an interrupt down, translating the pointers in a shape. False as for real_interrupt. */
bool translate_client_call(Client *client, uint8_t vector, const char *shape, Registers *regs);
bool translate_dos_call(Client *client, Registers *regs);
/* Sets the carry and AX as DOS does. Always true, as the client goes on. */
bool report_dos_error(Registers *regs, DosError error);

/* What EXEC passes to the child. A null environment means the client's own. */
typedef struct {
    ProtectedPointer environment;
    ProtectedPointer tail_and_fcbs[3];
} ExecPointers;

/* Runs the program named at DS:(E)DX. */
bool translate_exec(Client *client, Registers *regs, ExecPointers pointers);
/* Function 4Bh, with the parameter block of a DPMI client. */
bool translate_exec_call(Client *client, Registers *regs);

/* ---- The built-in extenders (builtin/) ---- */

void builtins_destroy(Extender *extender);

#endif
