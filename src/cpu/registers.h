/* The registers that a program sees: general, flags and segments. */
#ifndef EXTDOS_CPU_REGISTERS_H
#define EXTDOS_CPU_REGISTERS_H

#include "base/base.h"

/* Both lists are in the order of the instruction encoding. */
typedef enum {
    GPR_AX,
    GPR_CX,
    GPR_DX,
    GPR_BX,
    GPR_SP,
    GPR_BP,
    GPR_SI,
    GPR_DI,
    GPR_COUNT,
    GPR_NONE = GPR_COUNT,
} GprIndex;

typedef enum {
    SEG_ES,
    SEG_CS,
    SEG_SS,
    SEG_DS,
    SEG_FS,
    SEG_GS,
    SEG_COUNT,
} SegmentIndex;

enum {
    FLAG_CF = 1 << 0,
    FLAG_ALWAYS_SET = 1 << 1,
    FLAG_PF = 1 << 2,
    FLAG_AF = 1 << 4,
    FLAG_ZF = 1 << 6,
    FLAG_SF = 1 << 7,
    FLAG_TF = 1 << 8,
    FLAG_IF = 1 << 9,
    FLAG_DF = 1 << 10,
    FLAG_OF = 1 << 11,
    FLAG_IOPL_SHIFT = 12,
    FLAG_IOPL = 3 << FLAG_IOPL_SHIFT,
    FLAG_NT = 1 << 14,
    FLAG_RF = 1 << 16,
    FLAG_VM = 1 << 17,
    FLAG_AC = 1 << 18,
    FLAG_ID = 1 << 21,
    FLAGS_ARITHMETIC = FLAG_CF | FLAG_PF | FLAG_AF | FLAG_ZF | FLAG_SF | FLAG_OF,
};

#define DATA_REGISTER(whole, word, low, high)                                                      \
    union {                                                                                        \
        uint32_t whole;                                                                            \
        uint16_t word;                                                                             \
        struct {                                                                                   \
            uint8_t low, high;                                                                     \
        };                                                                                         \
    }

#define WORD_REGISTER(whole, word)                                                                 \
    union {                                                                                        \
        uint32_t whole;                                                                            \
        uint16_t word;                                                                             \
    }

/* Members under the manual's names (`eax`, `ax`, `al`, `ah`, `ip`, `flags`), and as `gpr[]`. */
#define GENERAL_REGISTERS                                                                          \
    union {                                                                                        \
        uint32_t gpr[GPR_COUNT];                                                                   \
        struct {                                                                                   \
            DATA_REGISTER(eax, ax, al, ah);                                                        \
            DATA_REGISTER(ecx, cx, cl, ch);                                                        \
            DATA_REGISTER(edx, dx, dl, dh);                                                        \
            DATA_REGISTER(ebx, bx, bl, bh);                                                        \
            WORD_REGISTER(esp, sp);                                                                \
            WORD_REGISTER(ebp, bp);                                                                \
            WORD_REGISTER(esi, si);                                                                \
            WORD_REGISTER(edi, di);                                                                \
        };                                                                                         \
    };                                                                                             \
    WORD_REGISTER(eip, ip);                                                                        \
    WORD_REGISTER(eflags, flags)

enum {
    SELECTOR_RPL = 3,
    SELECTOR_IN_LDT = 4,
    SELECTOR_INDEX_SHIFT = 3,
    DESCRIPTOR_BYTES = 8,
};

/* Bytes 5 and 6 of a descriptor, without the limit's bits. */
enum {
    SEGMENT_ACCESSED = 1 << 0,
    SEGMENT_WRITABLE = 1 << 1,    /* Data. */
    SEGMENT_READABLE = 1 << 1,    /* Code. */
    SEGMENT_EXPAND_DOWN = 1 << 2, /* Data. */
    SEGMENT_CONFORMING = 1 << 2,  /* Code. */
    SEGMENT_CODE = 1 << 3,
    SEGMENT_TYPE = 0xF,
    SEGMENT_NOT_SYSTEM = 1 << 4,
    SEGMENT_DPL_SHIFT = 5,
    SEGMENT_DPL = 3 << SEGMENT_DPL_SHIFT,
    SEGMENT_PRESENT = 1 << 7,
    SEGMENT_AVAILABLE = 1 << 12,
    SEGMENT_BIG = 1 << 14,
    SEGMENT_GRANULAR = 1 << 15,
};

/* A segment register with its hidden part. Build one with segment_make, never by its fields. */
typedef struct {
    uint16_t selector;
    uint16_t attributes;
    uint32_t base;
    uint32_t limit; /* In bytes. */

    /*
     * The limit and the rights as one test: `size` bytes at `offset` may be read when
     * read_bound + (uint32_t)(offset - first) + size <= 0. A bound is minus the count of usable
     * bytes, so 0 forbids everything. Translated code can add without changing the flags.
     */
    uint32_t first;
    int64_t read_bound;
    int64_t write_bound;
} Segment;

typedef struct {
    GENERAL_REGISTERS;
    Segment seg[SEG_COUNT];
} CpuRegisters;

/* A segment that is not present, as after loading a null selector, allows no access. */
Segment segment_make(uint16_t selector, uint32_t base, uint32_t limit, uint16_t attributes);
Segment segment_from_descriptor(uint16_t selector, uint64_t descriptor);
/* A limit of 1 MiB or more is stored in pages. */
uint64_t descriptor_make(uint32_t base, uint32_t limit, uint16_t attributes);

static inline bool segment_allows(const Segment *segment, uint32_t offset, uint32_t size,
                                  bool write)
{
    int64_t bound = write ? segment->write_bound : segment->read_bound;
    return bound + (uint32_t)(offset - segment->first) + size <= 0;
}

#endif
