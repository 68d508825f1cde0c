/* The JIT's private state, and what its files offer one another. */
#ifndef EXTDOS_JIT_STATE_H
#define EXTDOS_JIT_STATE_H

#include "host/pages.h"
#include "jit/jit.h"
#include "jit/runtime.h"

/* What rarely changes, and so is built into translated code. */
enum {
    MODE_CODE32 = 1 << 0,
    MODE_STACK32 = 1 << 1,
    MODE_SELECTORS = 1 << 2,
    MODE_PAGING = 1 << 3,
    MODE_USER = 1 << 4,    /* Under paging, at CPL 3. */
    MODE_FLAT_DS = 1 << 5, /* Over 1 MiB and writable: guard pages stand in for the limit. */
    MODE_FLAT_SS = 1 << 6,
    MODE_REAL_DATA = 1 << 7,   /* DS, ES and SS are paragraphs of at least 64 KiB. */
    MODE_REAL_CODE = 1 << 8,   /* CS is a paragraph of exactly 64 KiB. */
    MODE_EXPAND_DOWN = 1 << 9, /* Some segment starts above offset 0. */
    MODE_FPU_TRAPS = 1 << 10,  /* CR0.EM or CR0.TS. */
    MODE_MAY_SET_IF = 1 << 11,
    MODE_PLAIN_INT = 1 << 12, /* INT goes through the table at address 0, and clears only IF. */
};

/* A mode, and for 32-bit code its segment. Translated code never jumps from one to another. */
typedef struct {
    uint32_t tag;
    unsigned mode;
    unsigned published; /* How many blocks have been put in its lookup table. */
} Space;

typedef struct {
    uint32_t base;
    uint32_t limit;
    bool is_big;
} CodeSegment;

/*
 * Where the guest is. A target names an instruction within its space: EIP in 32-bit code, and in
 * 16-bit code IP under a number for the code segment, so that far calls stay in translated code.
 */
typedef struct {
    const Space *space;
    uint32_t target;
} Position;

typedef enum {
    SITE_USES_FPU = 1 << 0,
    SITE_FOLLOWS_FPU = 1 << 1, /* The last x87 site before it left its address unrecorded. */
    SITE_ENDS_BLOCK = 1 << 2,  /* Not an instruction: it marks where the last one ends. */
    SITE_HAS_NO_CODE = 1 << 3,
    SITE_FLAG_MASK = 0xF,
} SiteFlag;

/* Where a guest instruction's translation starts. From there, the guest's exact state is known. */
typedef struct {
    uint32_t place;
    uint32_t eip;
    uint32_t block : 20;
    uint32_t flags : 4;
    int32_t owed_to_stack : 8; /* To be added to HOST_ESP. */
} Site;

/* A direct jump out of a block. It leads to its stub until its target is translated. */
typedef struct Link {
    uint32_t displacement_at;
    uint32_t stub;
    uint32_t target;
    bool ticks; /* It may close a loop, so it must enter where the ticks are counted. */
    struct Link *next;
} Link;

typedef struct Block {
    Position position;
    uint32_t lookup_entry; /* Checks that HOST_ADDRESS is its target, then falls into... */
    uint32_t entry;        /* ...which counts a tick, then falls into... */
    uint32_t body;
    uint32_t first_site;
    uint32_t linear;
    uint32_t pages[2]; /* Physical, of its first and last bytes. */
    bool is_dead;
    const uint8_t *original; /* Its guest code, if it checks itself. */
    Link *incoming;
    struct Block *next_on_page[2];
} Block;

typedef struct {
    uint32_t target;
    uint32_t space : 8;  /* Counted from 1; 0 marks a free entry. */
    uint32_t block : 24; /* The latest that was translated there, which may have died. */
} DirectoryEntry;

/* What faults and changes have taught us about one instruction. */
typedef enum {
    HINT_WRAPS = 1 << 0,     /* Its address wraps past 4 GiB. */
    HINT_INTERPRET = 1 << 1, /* It keeps faulting, or a debugger has marked it. */
    HINT_PATCHED_OPCODE = 1 << 2,
    HINT_PATCHED_IMMEDIATE = 1 << 3,
    HINT_PATCHED_DISPLACEMENT = 1 << 4,
    HINT_DEVICE = 1 << 5,
} HintFlag;

enum { VARIANTS = 2, MAX_VARIANT_BYTES = 4 };

typedef struct {
    uint32_t linear;
    uint8_t flags;
    uint8_t strikes;
    uint8_t variants[VARIANTS][MAX_VARIANT_BYTES]; /* Before and after its opcode last changed. */
} Hint;

typedef struct {
    uint32_t linear;
    uint32_t physical;
} PageMapping;

enum {
    MAX_BLOCK_BYTES = 512,
    MAX_BLOCK_INSTRUCTIONS = 96,
    MAX_BLOCK_LINKS = MAX_BLOCK_INSTRUCTIONS + 1,
    MAX_BLOCK_WINDOWS = 3 * MAX_BLOCK_INSTRUCTIONS,
    MAX_BLOCK_CODE_BYTES = 96 * KIB,

    MAX_BLOCKS = 1 << 18,
    MAX_SITES = 1 << 22,
    MAX_LINKS = 1 << 20,
    MAX_ORIGINAL_BYTES = 4 * MIB,
    MAX_CODE_SEGMENTS = 4096,
    MAX_CODE_MAPPINGS = 1 << 14,
    MAX_TLB_FILLS = 1 << 16,
    MAX_DIRECTORY_ENTRIES = 2 * MAX_BLOCKS,
    TARGET_FILTER_BITS = 1 << 17,
    HINT_BITS = 12,
};

/* Places in the code that all blocks share. */
typedef struct {
    uint32_t enter;
    uint32_t floor[2]; /* For 16-bit code and for 32-bit code. */
    uint32_t lookup[2];
    uint32_t exits[EXIT_COUNT];
    uint32_t read_bus; /* These two take HOST_ADDRESS and a size in RCX, and answer in RCX. */
    uint32_t write_bus;
    uint32_t end;
} Gates;

/* What the cached selectors were loaded under. */
typedef struct {
    TableRegister gdtr;
    TableRegister ldtr;
    uint32_t cpl;
    uint32_t paging_epoch;
} SelectorContext;

/* One lazily touched reservation, with the small and busy members first. */
struct Jit {
    Cpu *cpu;
    Runtime *runtime;
    JitOptions options;
    JitStatistics statistics;

    bool is_active;
    bool has_decimal_tables;
    bool is_unavailable;   /* The host would not give us executable memory. */
    bool is_disturbed;     /* A block has died, so places in the code may be stale. */
    uint32_t paging_epoch; /* Counts the guest's TLB flushes. */
    uint32_t tlb_epoch;
    CodePages pages;
    Emitter code;
    struct {
        size_t directory, blocks, links, sites;
    } settled; /* For pages_follow_growth. */
    Gates gates;

    const Space *running_space;
    Link *taken_link;   /* To be joined to the next block that runs. */
    bool lookup_missed; /* The next block that runs is to be published. */
    uint32_t ticks_given;
    uint32_t fpu_offset_at_load;
    SelectorContext selector_context;

    uint32_t block_count;
    uint32_t site_count;
    uint32_t link_count;
    uint32_t window_count;
    uint32_t original_bytes;
    uint32_t space_count;
    uint32_t code_segment_count;
    uint32_t selector_count;
    uint32_t code_mapping_count;
    uint32_t tlb_fill_count;
    uint32_t user_tlb_fill_count; /* The fills after these were made with more privilege. */
    uint32_t hint_count;
    uint64_t hinted_pages; /* By page number, modulo 64. */
    uint32_t directory_count;
    uint32_t directory_size;

    Space spaces[MAX_SPACES];
    /* A bit for each block's target, which spares most searches for one that is not there. */
    uint8_t possible_targets[TARGET_FILTER_BITS / 8];
    uint16_t code_segment_slots[2 * MAX_CODE_SEGMENTS];
    CodeSegment code_segments[MAX_CODE_SEGMENTS];
    Hint hints[1 << HINT_BITS];
    PageMapping code_mappings[MAX_CODE_MAPPINGS];
    uint32_t tlb_fills[MAX_TLB_FILLS];
    DirectoryEntry directory[2 * MAX_DIRECTORY_ENTRIES];
    uint8_t page_writes[PAGE_COUNT];
    Block *page_blocks[PAGE_COUNT];
    Block blocks[MAX_BLOCKS];
    Link links[MAX_LINKS];
    Site sites[MAX_SITES];
    uint8_t originals[MAX_ORIGINAL_BYTES];
};

static inline uint32_t hash_bits(uint32_t value, unsigned bits)
{
    const uint32_t golden_ratio = 0x9E3779B1;
    return value * golden_ratio >> (32 - bits);
}

static inline uint32_t eip_of_target(unsigned mode, uint32_t target)
{
    return mode & MODE_CODE32 ? target : (uint16_t)target;
}

/* position.c */
unsigned current_mode(const Cpu *cpu);
bool segment_is_flat(const Segment *segment);
/* These fail when there are too many spaces or code segments; a flush makes room. */
bool find_position(Jit *jit, Position *position);
bool number_code_segment(Jit *jit, const Segment *segment, uint32_t *number);

/* directory.c */
void clear_directory(Jit *jit);
void enter_in_directory(Jit *jit, const Block *block);
Block *find_block(Jit *jit, Position position);

/* blocks.c */
bool has_room_for_block(const Jit *jit);
void register_block(Jit *jit, Block *block);
void publish_block(Jit *jit, const Block *block);
void join_link(Jit *jit, Link *link, Block *target);
void kill_block(Jit *jit, Block *block);
void kill_blocks_on_page(Jit *jit, uint32_t page);
void flush_blocks(Jit *jit);
const Site *site_at_place(const Jit *jit, uint32_t place);

/* changes.c */
void note_page_changing(void *owner, uint32_t page, bool whole_page);
/* Watches a page if it can. False means that its blocks must check themselves. */
bool guard_code_page(Jit *jit, uint32_t page);
const Hint *hint_at(const Jit *jit, uint32_t linear);
unsigned hints_for(const Jit *jit, uint32_t linear);
void learn_from_changed_code(Jit *jit, const Site *site);
void learn_from_host_fault(Jit *jit, const Site *site, uintptr_t address);
unsigned displacement_size(const Instruction *instruction);

/* paging.c */
void fill_tlb(Jit *jit, uint32_t linear, Access access);
void note_code_mapping(Jit *jit, uint32_t linear_page, uint32_t physical_page);
/* Drops what the page tables or the privilege level no longer allow. */
void synchronise_paging(Jit *jit, unsigned mode);

/* selectors.c */
void cache_selector(Jit *jit, SegmentIndex index);
void forget_selectors(Jit *jit);
void synchronise_selectors(Jit *jit);

/* host_fpu.c */
void move_fpu_to_host(Jit *jit);
void take_fpu_from_host(Jit *jit);

/* gates.c */
void emit_gates(Jit *jit);
/* AH holds the flags as LAHF has them, and AL is OF, as 0 or 1. */
void emit_flags_to_ax(Emitter *code);
void emit_flags_from_ax(Emitter *code);
/* Jumps to the target in HOST_ADDRESS, or calls it, through a lookup table. */
void emit_lookup(Emitter *code, bool code32, Operand table, unsigned call_or_jump);
uint16_t lookup_slot(bool code32, uint32_t target);

/* exits.c */
void run_block(Jit *jit, const Block *block);
/* Called by the gates. Returns where to go on, or NULL to return from run_block. */
const uint8_t *handle_exit(Jit *jit, Exit exit, uint64_t address, uint32_t value);
bool must_interpret(const Cpu *cpu);

/* bus.c: called by the gates. False leaves the access to the interpreter. */
uint32_t read_bus(Jit *jit, const uint8_t *place, unsigned size);
uint32_t write_bus(Jit *jit, const uint8_t *place, unsigned size);

/* host_faults.c */
void catch_host_faults(void);
/* Says whose code this thread is running, or NULL. */
void set_running_jit(Jit *jit);

/* translate/ */
/* Translates from the CPU's CS:EIP. NULL if there is nothing there worth translating. */
Block *translate_block(Jit *jit, Position position);

#endif
