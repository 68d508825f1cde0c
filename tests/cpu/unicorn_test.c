/*
 * The interpreter against Unicorn, on random sequences of flat 32-bit code. A sequence is grown by
 * running it: an instruction is kept if it does not fault, and reads no flag left undefined.
 */
#include "cpu/opcodes.h"
#include "rig.h"

#include <Zydis/Zydis.h>
#include <unicorn/unicorn.h>

enum {
    SEQUENCES = 4000,
    SEQUENCE_LENGTH = 12,
    DATA_BYTES = 16 * KIB,
    CODE_AT = MIB,
    SLOT_BYTES = 256,
    COMPARED_FLAGS = FLAGS_ARITHMETIC | FLAG_DF,
};

static const int their_registers[] = {UC_X86_REG_EAX, UC_X86_REG_ECX, UC_X86_REG_EDX,
                                      UC_X86_REG_EBX, UC_X86_REG_ESP, UC_X86_REG_EBP,
                                      UC_X86_REG_ESI, UC_X86_REG_EDI};

static bool has_defined_result(const Instruction *in)
{
    switch (in->operation) {
    case OP_SHLD:
    case OP_SHRD:
    case OP_BSWAP:
    case OP_ENTER:
        return in->size == 4;
    case OP_TEST_IMM: /* Unicorn lacks the undocumented second encoding. */
        return in->reg == 0;
    case OP_LOOPZ: /* After CMP and LOOPNE, Unicorn can hand SBB the wrong carry. */
    case OP_NOP:   /* Later processors gave some of its encodings a meaning. */
    case OP_FROM_SEGMENT:
    case OP_TO_SEGMENT:
    case OP_LOAD_POINTER:
    case OP_PUSH_SEGMENT:
    case OP_POP_SEGMENT:
    case OP_PUSHF:
    case OP_POPF:
        return false;
    default:
        return in->operation / FAMILY_SIZE < FAMILY_FLOW ||
               (in->operation >= OP_JO && in->operation <= OP_JCXZ) ||
               (in->operation >= OP_MOVS && in->operation <= OP_SCAS);
    }
}

/* Returns false if these random bytes will not do. */
static bool propose(Random *random, uint8_t *bytes, Instruction *in)
{
    static const uint8_t prefixes[] = {0x66, 0x67, 0xF2, 0xF3};
    for (unsigned i = 0; i < INSTRUCTION_MAX_BYTES; i++)
        bytes[i] = i > 2 && random_below(random, 2) ? 0 : random_next(random);
    unsigned count = random_below(random, 3);
    for (unsigned i = 0; i < count; i++)
        bytes[i] = prefixes[random_below(random, COUNT_OF(prefixes))];
    if (random_below(random, 3) == 0)
        bytes[count] = 0x0F;

    if (decode(bytes, INSTRUCTION_MAX_BYTES, CPU_686, true, in) != DECODE_OK || in->lock)
        return false;
    /* Given both repeat prefixes, we obey the last and Unicorn obeys F2. */
    if (in->repeat == REPEAT_WHILE_EQUAL && memchr(bytes, 0xF2, in->length))
        return false;
    bool is_string = in->operation / FAMILY_SIZE == FAMILY_STRING;
    return has_defined_result(in) && (in->repeat == REPEAT_NONE || is_string);
}

static bool track_flags(const uint8_t *bytes, const Instruction *in, uint32_t *undefined)
{
    ZydisDecoder decoder;
    ZydisDecodedInstruction decoded;
    ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LEGACY_32, ZYDIS_STACK_WIDTH_32);
    ZydisDecoderDecodeInstruction(&decoder, NULL, bytes, in->length, &decoded);
    const ZydisAccessedFlags *flags = decoded.cpu_flags;
    if (flags->tested & *undefined)
        return false;

    /* A count of zero defines nothing, and a large one leaves CF and OF undefined. */
    bool shifts = in->operation >= OP_ROL && in->operation <= OP_SHRD;
    if (!shifts && in->repeat == REPEAT_NONE)
        *undefined &= ~(flags->modified | flags->set_0 | flags->set_1);
    *undefined |= flags->undefined | (shifts ? FLAG_OF : 0);
    if (shifts && in->operation >= OP_SHL && in->size < 4)
        *undefined |= FLAG_CF;
    return true;
}

/* Runs one more instruction, or leaves everything as it was. */
static bool extend(Cpu *cpu, Random *random, uint32_t *undefined)
{
    uint8_t bytes[INSTRUCTION_MAX_BYTES], data[DATA_BYTES];
    Instruction in;
    uint32_t then_undefined = *undefined;
    if (!propose(random, bytes, &in) || !track_flags(bytes, &in, &then_undefined))
        return false;

    CpuRegisters before = cpu->regs;
    memory_read(cpu->memory, 0, data, sizeof data);
    memory_write(cpu->memory, before.eip, bytes, in.length);
    cpu->stop = CPU_RUNNING;
    cpu->budget = INT32_MAX;
    cpu_step(cpu);
    if (cpu->stop == CPU_RUNNING && cpu->regs.eip == before.eip + in.length) {
        *undefined = then_undefined;
        return true;
    }
    cpu->regs = before;
    memory_write(cpu->memory, 0, data, sizeof data);
    return false;
}

static void randomise(Cpu *cpu, uc_engine *unicorn, Random *random)
{
    static const uint32_t edges[] = {0, 1, 0x7F, 0x80, 0xFFFF, 0x8000, INT32_MAX, 1U << 31, -1U};
    for (unsigned i = 0; i < GPR_COUNT; i++) {
        uint32_t value = random_next(random);
        const uint32_t choices[] = {value, edges[value % COUNT_OF(edges)], value % 64,
                                    value % (DATA_BYTES / 2), value % DATA_BYTES};
        cpu->regs.gpr[i] = choices[i == GPR_SP ? 4 : random_below(random, COUNT_OF(choices))];
        uc_reg_write(unicorn, their_registers[i], &cpu->regs.gpr[i]);
    }
    cpu->regs.eflags = (random_next(random) & COMPARED_FLAGS) | FLAG_ALWAYS_SET;
    uc_reg_write(unicorn, UC_X86_REG_EFLAGS, &cpu->regs.eflags);
    for (unsigned i = 0; i < DATA_BYTES; i += 4)
        memory_write32(cpu->memory, i, random_below(random, 4) ? random_next(random) : 0);
    uc_mem_write(unicorn, 0, cpu->memory->bytes, DATA_BYTES);
}

static bool agrees(Cpu *cpu, uc_engine *unicorn, uint32_t undefined)
{
    uint32_t value;
    for (unsigned i = 0; i < GPR_COUNT; i++) {
        uc_reg_read(unicorn, their_registers[i], &value);
        if (value != cpu->regs.gpr[i]) {
            print_message("register %u is %08X, not %08X\n", i, cpu->regs.gpr[i], value);
            return false;
        }
    }
    uint8_t data[DATA_BYTES];
    uc_mem_read(unicorn, 0, data, sizeof data);
    uc_reg_read(unicorn, UC_X86_REG_EFLAGS, &value);
    if ((value ^ cpu->regs.eflags) & COMPARED_FLAGS & ~undefined)
        print_message("the flags are %04X, not %04X\n", cpu->regs.eflags, value);
    return !((value ^ cpu->regs.eflags) & COMPARED_FLAGS & ~undefined) &&
           memcmp(data, cpu->memory->bytes, sizeof data) == 0;
}

static void random_sequences_end_as_they_do_on_unicorn(void **state)
{
    (void)state;
    uc_engine *unicorn;
    assert_int_equal(uc_open(UC_ARCH_X86, UC_MODE_32, &unicorn), UC_ERR_OK);
    uc_mem_map(unicorn, 0, DATA_BYTES, UC_PROT_READ | UC_PROT_WRITE);
    uc_mem_map(unicorn, CODE_AT, round_up(SEQUENCES * SLOT_BYTES, MIB), UC_PROT_ALL);
    Cpu *cpu = rig_create(CPU_686);
    rig_go_flat(cpu);
    for (SegmentIndex index = 0; index < SEG_COUNT; index++) {
        Segment *segment = &cpu->regs.seg[index];
        if (index != SEG_CS)
            *segment = segment_make(0, 0, DATA_BYTES - 1, segment->attributes);
    }
    cpu->regs.seg[SEG_CS] =
        segment_make(0, 0, UINT32_MAX, (RIG_CODE & ~SEGMENT_READABLE) | SEGMENT_BIG);

    Random random = {386};
    for (unsigned sequence = 0; sequence < SEQUENCES; sequence++) {
        uint32_t start = CODE_AT + sequence * SLOT_BYTES;
        uint32_t undefined = 0;
        randomise(cpu, unicorn, &random);
        cpu->regs.eip = start;
        for (unsigned count = 0; count < SEQUENCE_LENGTH;)
            count += extend(cpu, &random, &undefined);

        uc_mem_write(unicorn, start, cpu->memory->bytes + start, cpu->regs.eip - start);
        uc_err error = uc_emu_start(unicorn, start, cpu->regs.eip, 0, 0);
        if (error == UC_ERR_OK && agrees(cpu, unicorn, undefined))
            continue;
        for (uint32_t at = start; at < cpu->regs.eip; at++)
            print_message("%02X", cpu->memory->bytes[at]);
        fail_msg(" is sequence %u, which differs (%s)", sequence, uc_strerror(error));
    }
    rig_destroy(cpu);
    uc_close(unicorn);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_sequences_end_as_they_do_on_unicorn)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
