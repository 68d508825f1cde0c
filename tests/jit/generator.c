/* Random instructions, vetted by Zydis, inside branches, loops and calls of known shape. */
#include "jit/generator.h"

#include "host/disassembler.h"

#include <Zydis/Zydis.h>
#include <stdio.h>

enum {
    PIECES = 10,
    LONGEST_PIECE = 100,
    INT3 = 0xCC,
    LOOP_COUNT_OFFSET = 0x6B7,
};

typedef struct {
    Program *program;
    const Twins *twins;
    Random *random;
    Mix mix;
    ZydisDecoder decoder;
    unsigned word;
    uint32_t undefined;
    bool in_loop;
} Generator;

static uint32_t below(Generator *g, uint32_t bound)
{
    return random_below(g->random, bound);
}

static void put(Generator *g, unsigned size, uint32_t value)
{
    for (unsigned i = 0; i < size; i++) {
        g->program->undefined_flags[g->program->length] = g->undefined;
        g->program->bytes[g->program->length++] = (uint8_t)(value >> 8 * i);
    }
}

static uint32_t here(const Generator *g)
{
    return g->program->origin + (uint32_t)g->program->length;
}

static void patch(Generator *g, uint32_t at, unsigned size, uint32_t value)
{
    memcpy(g->program->bytes + (at - g->program->origin), &value, size);
}

static void random_bytes(Generator *g, uint8_t *bytes)
{
    static const uint8_t prefixes[] = {0x66, 0x66, 0x67, 0x26, 0x36, 0x3E, 0x64, 0x65, 0xF2, 0xF3};
    for (size_t i = 0; i < INSTRUCTION_MAX_BYTES; i++)
        bytes[i] = i > 2 && below(g, 2) ? 0 : (uint8_t)random_next(g->random);
    size_t at = 0;
    while (at < 3 && below(g, 4) == 0)
        bytes[at++] = prefixes[below(g, COUNT_OF(prefixes))];
    bool is_x87 = g->mix == MIX_X87 && below(g, 4) != 0;
    if (!is_x87 && below(g, 5) == 0)
        bytes[at++] = 0x0F;
    bytes[at] = (uint8_t)(is_x87 ? 0xD8 + below(g, 8) : random_next(g->random));
    bytes[at + 1] = (uint8_t)(random_next(g->random) | (below(g, 2) ? 0xC0 : 0));
}

static bool is_suitable(const Generator *g, const ZydisDecodedInstruction *decoded,
                        const ZydisDecodedOperand *operands)
{
    switch (decoded->meta.category) {
    case ZYDIS_CATEGORY_COND_BR:
    case ZYDIS_CATEGORY_UNCOND_BR:
    case ZYDIS_CATEGORY_CALL:
    case ZYDIS_CATEGORY_RET:
    case ZYDIS_CATEGORY_INTERRUPT:
    case ZYDIS_CATEGORY_IO:
    case ZYDIS_CATEGORY_IOSTRINGOP:
    case ZYDIS_CATEGORY_SYSTEM:
        return false;
    default:
        break;
    }
    if ((decoded->meta.isa_ext == ZYDIS_ISA_EXT_X87 && g->mix != MIX_X87) ||
        (decoded->attributes & ZYDIS_ATTRIB_IS_PRIVILEGED))
        return false;
    switch (decoded->mnemonic) {
    case ZYDIS_MNEMONIC_POPF:
    case ZYDIS_MNEMONIC_POPFD:
    case ZYDIS_MNEMONIC_FNSTENV: /* These three show undefined condition codes. */
    case ZYDIS_MNEMONIC_FNSAVE:
    case ZYDIS_MNEMONIC_FNSTSW:
    case ZYDIS_MNEMONIC_TZCNT: /* To a 686 these are BSF and BSR, with other flags. */
    case ZYDIS_MNEMONIC_LZCNT:
    case ZYDIS_MNEMONIC_FSTPNCE: /* Undocumented, and vendors differ on it. */
        return false;
    case ZYDIS_MNEMONIC_PUSHF:
    case ZYDIS_MNEMONIC_PUSHFD:
    case ZYDIS_MNEMONIC_LAHF:
        return !g->undefined;
    case ZYDIS_MNEMONIC_SHLD: /* A count past 16 leaves a word undefined. */
    case ZYDIS_MNEMONIC_SHRD:
        if (decoded->operand_width == 16 &&
            (operands[2].type != ZYDIS_OPERAND_TYPE_IMMEDIATE || operands[2].imm.value.u > 15))
            return false;
        break;
    default:
        break;
    }
    /* In real mode, any paragraph could be the code's. Small loads are made elsewhere. */
    for (size_t i = 0; i < decoded->operand_count; i++) {
        if (operands[i].type == ZYDIS_OPERAND_TYPE_REGISTER &&
            ZydisRegisterGetClass(operands[i].reg.value) == ZYDIS_REGCLASS_SEGMENT &&
            (operands[i].actions & ZYDIS_OPERAND_ACTION_MASK_WRITE))
            return false;
    }
    bool repeats = decoded->attributes &
                   (ZYDIS_ATTRIB_HAS_REP | ZYDIS_ATTRIB_HAS_REPE | ZYDIS_ATTRIB_HAS_REPNE);
    /* In a loop, a long store could reach the count at every turn. */
    return !(repeats && g->in_loop) && !(decoded->cpu_flags->tested & g->undefined) &&
           !(repeats && decoded->address_width == 32 && g->twins->mode == FLAT_32);
}

static void track_flags(Generator *g, const ZydisDecodedInstruction *decoded)
{
    const ZydisAccessedFlags *flags = decoded->cpu_flags;
    ZydisInstructionCategory category = decoded->meta.category;
    bool shifts = category == ZYDIS_CATEGORY_SHIFT || category == ZYDIS_CATEGORY_ROTATE;
    /* With a count of zero, these leave the flags as they were. */
    if (!shifts && category != ZYDIS_CATEGORY_STRINGOP)
        g->undefined &= ~(flags->modified | flags->set_0 | flags->set_1);
    g->undefined |= flags->undefined & FLAGS_ARITHMETIC;
    if (category == ZYDIS_CATEGORY_SHIFT && decoded->operand_width < 32)
        g->undefined |= FLAG_CF;
}

static void add_instruction(Generator *g)
{
    for (;;) {
        uint8_t bytes[INSTRUCTION_MAX_BYTES];
        random_bytes(g, bytes);
        Instruction ours;
        ZydisDecodedInstruction decoded;
        ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
        if (decode(bytes, sizeof bytes, CPU_686, g->word == 4, &ours) != DECODE_OK ||
            !ZYAN_SUCCESS(
                ZydisDecoderDecodeFull(&g->decoder, bytes, sizeof bytes, &decoded, operands)) ||
            (ours.segment == SEG_CS) || !is_suitable(g, &decoded, operands))
            continue;
        for (size_t i = 0; i < ours.length; i++)
            put(g, 1, bytes[i]);
        track_flags(g, &decoded);
        return;
    }
}

/* CMP EAX, EBX */
static void define_flags(Generator *g)
{
    put(g, 2, 0xD839);
    g->undefined = 0;
}

static void add_branch(Generator *g)
{
    if (g->undefined)
        define_flags(g);
    put(g, 1, below(g, 4) ? 0x70 + below(g, 16) : 0xE0 + below(g, 4));
    put(g, 1, 0);
    uint32_t from = here(g);
    add_instruction(g);
    patch(g, from - 1, 1, here(g) - from);
}

/* The count lives in FS, where random stores seldom reach. */
static void add_loop(Generator *g)
{
    unsigned absolute = g->word == 4 ? 0x05 : 0x06;
    put(g, 3, 0xC664 | absolute << 16);
    put(g, g->word, LOOP_COUNT_OFFSET);
    put(g, 1, 1 + below(g, 40));
    g->undefined = FLAGS_ARITHMETIC;
    uint32_t top = here(g);
    g->in_loop = true;
    /* Where the flags are set decides where the JIT counts its ticks. */
    if (below(g, 2))
        add_instruction(g);
    if (below(g, 4))
        define_flags(g);
    add_instruction(g);
    if (below(g, 2))
        add_branch(g);
    if (below(g, 2))
        define_flags(g);
    put(g, 3, 0xFE64 | (absolute | 8) << 16);
    put(g, g->word, LOOP_COUNT_OFFSET);
    put(g, 1, 0x7F);
    put(g, 1, top - (here(g) + 1));
    g->in_loop = false;
}

/* JMP over a routine, and return its offset. */
static uint32_t add_routine(Generator *g, bool is_far)
{
    put(g, 2, 0xEB);
    uint32_t routine = here(g);
    put(g, 1, 0x40 + below(g, 4));
    put(g, 1, (is_far ? 0xCA : 0xC2) + below(g, 2));
    if (!(g->program->bytes[g->program->length - 1] & 1))
        put(g, 2, 2 * below(g, 4));
    patch(g, routine - 1, 1, here(g) - routine);
    return routine;
}

static void add_near_call(Generator *g)
{
    uint32_t routine = add_routine(g, false);
    if (below(g, 2)) {
        put(g, 1, 0xE8);
        put(g, g->word, routine - (here(g) + g->word));
        return;
    }
    put(g, 1, 0xBE);
    put(g, g->word, routine);
    put(g, 2, 0xD6FF);
}

static void add_far_call(Generator *g)
{
    bool other = below(g, 2);
    uint32_t offset = add_routine(g, true) - (other ? 16 : 0);
    uint16_t selector = twins_code_selector(g->twins, other);
    if (below(g, 2)) {
        put(g, 1, 0x9A);
        put(g, g->word, offset);
        put(g, 2, selector);
        return;
    }
    /* CALL FAR [CS:pointer], with the pointer jumped over. */
    put(g, 2, 0xEB | (g->word + 2) << 8);
    uint32_t pointer = here(g);
    put(g, g->word, offset);
    put(g, 2, selector);
    put(g, 3, 0xFF2E | (g->word == 4 ? 0x1D : 0x1E) << 16);
    put(g, g->word, pointer);
}

/* PUSH and RET, or an indirect JMP, to the next instruction or past the segment's end. */
static void add_indirect_jump(Generator *g)
{
    bool returns = below(g, 2);
    bool strays = g->twins->mode > V86_MODE && below(g, 16) == 0;
    put(g, 1, returns ? 0x68 : 0xBF);
    put(g, g->word, strays ? 0xFFF8 : here(g) + g->word + (returns ? 1 : 2));
    put(g, returns ? 1 : 2, returns ? 0xC3 : 0xE7FF);
}

static void add_segment_load(Generator *g)
{
    bool has_selectors = g->twins->mode > V86_MODE;
    uint32_t value = has_selectors ? 8 * below(g, 10) + 3 : 0x1000 + below(g, 0x2000);
    static const uint16_t pops[] = {0x07, 0x1F, 0xA90F};
    static const uint32_t far_loads[] = {0xC4, 0xC5, 0xB50F};
    unsigned which = below(g, 3);
    put(g, 1, 0x68);
    put(g, g->word, value);
    if (below(g, 3) == 0) {
        put(g, which == 2 ? 2 : 1, pops[which]);
    } else if (below(g, 2)) {
        put(g, 2, 0x8E58);
        put(g, 1, which == 0 ? 0xC0 : which == 1 ? 0xD8 : 0xE8);
    } else {
        /* PUSH AX; MOV BP, SP; LxS SI, [BP] */
        put(g, 3, 0xE58950);
        put(g, which == 2 ? 2 : 1, far_loads[which]);
        put(g, 2, g->word == 4 ? 0x75 : 0x76);
    }
}

/* Pushes and pops, and among them instructions that see the stack pointer. */
static void add_stack_run(Generator *g)
{
    for (uint32_t count = 2 + below(g, 5); count > 0; count--) {
        switch (below(g, 6)) {
        case 0:
            add_instruction(g);
            break;
        case 1:
            /* MOV reg, [ESP + n] */
            put(g, g->word == 4 ? 0 : 1, 0x67);
            put(g, 4, 0x24448B | below(g, 4) << 11 | below(g, 16) << 24);
            break;
        default:
            put(g, 1, 0x50 + below(g, 16));
        }
    }
}

/* Mostly with the system's flags as they are, which keeps to translated code. */
static void push_random_flags(Generator *g)
{
    uint32_t flags = random_next(g->random) & ~(uint32_t)FLAG_TF;
    if (below(g, 8))
        flags = (flags & (FLAGS_ARITHMETIC | FLAG_DF | FLAG_IF)) | FLAG_IOPL;
    put(g, 1, 0x68);
    put(g, g->word, flags & ~(uint32_t)(FLAG_NT | FLAG_AC));
}

/* POPF, or IRET to the next instruction. */
static void add_flags_load(Generator *g)
{
    push_random_flags(g);
    if (below(g, 2)) {
        put(g, 1, 0x9D);
    } else {
        put(g, 2, 0x680E);
        put(g, g->word, here(g) + g->word + 1);
        put(g, 1, 0xCF);
    }
    g->undefined = 0;
}

/* INTO, or BOUND with a register that is near its bounds. */
static void add_check(Generator *g)
{
    if (!g->undefined && below(g, 2)) {
        put(g, 1, 0xCE);
        return;
    }
    uint32_t index = random_next(g->random);
    const uint32_t bounds[] = {index + below(g, 12) - 1, index - below(g, 12) + 1};
    for (size_t i = 0; i < COUNT_OF(bounds); i++) {
        put(g, 1, 0x68);
        put(g, g->word, below(g, 8) ? bounds[i] : random_next(g->random));
    }
    /* MOV CX, index; MOV BP, SP; BOUND CX, [BP] */
    put(g, 1, 0xB9);
    put(g, g->word, index);
    put(g, 3, 0x62E589);
    put(g, 2, g->word == 4 ? 0x4D : 0x4E);
}

static void add_short_repeat(Generator *g)
{
    static const uint8_t opcodes[] = {0xA4, 0xA6, 0xAA, 0xAC, 0xAE};
    put(g, 1, 0xB9);
    put(g, g->word, below(g, 40));
    put(g, 1, 0xF2 + below(g, 2));
    put(g, 1, opcodes[below(g, COUNT_OF(opcodes))] + below(g, 2));
}

void generate_program(Program *program, const Twins *twins, Mix mix, Random *random)
{
    static void (*const shapes[])(Generator *) = {
        add_branch,       add_loop,         add_near_call, add_far_call,   add_indirect_jump,
        add_segment_load, add_short_repeat, add_stack_run, add_flags_load, add_check,
    };
    bool code32 = twins_run_32_bit_code(twins);
    Generator g = {program, twins, random, mix, .word = code32 ? 4 : 2};
    ZydisDecoderInit(&g.decoder,
                     code32 ? ZYDIS_MACHINE_MODE_LEGACY_32 : ZYDIS_MACHINE_MODE_LEGACY_16,
                     code32 ? ZYDIS_STACK_WIDTH_32 : ZYDIS_STACK_WIDTH_16);
    program->length = 0;
    /* FLDPI, FLD1, FLDL2T */
    for (int i = 0; mix == MIX_X87 && i < 3; i++)
        put(&g, 2, i == 0 ? 0xEBD9 : i == 1 ? 0xE8D9 : 0xE9D9);
    for (int i = 0; i < PIECES && program->length < PROGRAM_MAX_BYTES - LONGEST_PIECE; i++) {
        if (mix == MIX_CONTROL && below(&g, 3) != 0)
            shapes[below(&g, COUNT_OF(shapes))](&g);
        else if (mix == MIX_X87 && below(&g, 8) == 0)
            add_loop(&g);
        else
            add_instruction(&g);
    }
    put(&g, 1, INT3);
    put(&g, 1, INT3);
}

uint32_t undefined_flags_at(const Program *program, uint32_t eip)
{
    uint32_t offset = eip - program->origin;
    return offset < program->length ? program->undefined_flags[offset] : FLAGS_ARITHMETIC;
}

void print_program(const Program *program, const Twins *twins)
{
    for (size_t at = 0; at < program->length;) {
        char buffer[128];
        Text text = text_in(buffer, sizeof buffer);
        uint32_t offset = program->origin + (uint32_t)at;
        size_t length = disassemble(program->bytes + at, program->length - at,
                                    twins_run_32_bit_code(twins), offset, &text);
        fprintf(stderr, "%6x  %02x  %s\n", offset, program->bytes[at], buffer);
        at += MAX(length, 1);
    }
}
