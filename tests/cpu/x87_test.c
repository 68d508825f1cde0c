/* Random x87 instructions in random states, run by the interpreter and by the host's own x87. */
#include "rig.h"

#include <stdio.h>

#ifdef __x86_64__

#include "cpu/x87/float80.h"
#include "random_float.h"

#include <sys/mman.h>

enum {
    TRIALS = 400000,
    CODE_AT = 0x1000,
    DATA_AT = 0x2000,
    IMAGE_AT = 0x3000,
    IMAGE_BYTES = 108,
    IMAGE_STATUS = 4,
    IMAGE_TAGS = 8,
    IMAGE_POINTERS = 12,
    IMAGE_REGISTERS = 28,
    STUB_BYTES = 16,
};

typedef struct {
    uint8_t image[IMAGE_BYTES];
    uint8_t memory[16];
    uint64_t flags;
} State;

typedef void Stub(uint8_t *image, uint8_t *memory, uint64_t *flags);

/* The same bytes mean the same in 32-bit and 64-bit code. */
static void write_stub(uint8_t *at, uint8_t opcode, uint8_t modrm)
{
    const uint8_t code[] = {
        0xFF,   0x32,  0x9D, /* push [edx]; popf */
        0xDD,   0x27,        /* frstor [edi] */
        opcode, modrm,       /* with [esi] as its memory */
        0xDD,   0x37,        /* fnsave [edi] */
        0x9C,   0x8F,  0x02, /* pushf; pop [edx] */
        0xC3,                /* ret */
    };
    memcpy(at, code, sizeof code);
}

static State random_state(Random *random)
{
    State state = {.flags = random_next(random) & FLAGS_ARITHMETIC};
    store16(state.image, random_control_word(random));
    store16(state.image + IMAGE_STATUS, random_next(random) & (X87_TOP | X87_CODES));
    unsigned top = load16(state.image + IMAGE_STATUS) >> X87_TOP_SHIFT & 7;
    unsigned tags = 0;
    for (unsigned i = 0; i < 8; i++) {
        FpuRegister value = random_float80(random);
        memcpy(state.image + IMAGE_REGISTERS + i * sizeof value, &value, sizeof value);
        if ((random_below(random, 10) == 0) != (i == 7))
            tags |= 3 << 2 * ((top + i) % 8);
    }
    store16(state.image + IMAGE_TAGS, tags);
    random_float_memory(random, state.memory);
    return state;
}

static void interpret(Cpu *cpu, const uint8_t *stub, State *state)
{
    enum { INSTRUCTIONS = 7 };
    memory_write(cpu->memory, CODE_AT, stub, STUB_BYTES);
    memory_write(cpu->memory, IMAGE_AT, state, sizeof *state);
    cpu->regs.eip = CODE_AT;
    cpu->regs.esp = DATA_AT;
    cpu->regs.edi = IMAGE_AT;
    cpu->regs.esi = IMAGE_AT + offsetof(State, memory);
    cpu->regs.edx = IMAGE_AT + offsetof(State, flags);
    assert_int_equal(cpu_run(cpu, INSTRUCTIONS), CPU_STOP_BUDGET);
    memory_read(cpu->memory, IMAGE_AT, state, sizeof *state);
}

/* Drops what depends on where the code lies, or on who made the host. */
static void keep_what_is_defined(State *state, const Instruction *in)
{
    unsigned status = load16(state->image + IMAGE_STATUS);
    bool is_free = !in->has_memory && in->reg == 0 && (in->opcode & 5) == 5;
    bool sets_eflags = !in->has_memory && in->reg >= 5 && (in->opcode & 3) == 3;
    bool is_remainder = in->opcode == 0xD9 && (in->modrm == 0xF5 || in->modrm == 0xF8);
    if (is_free || sets_eflags)
        status &= ~X87_C1;
    if (is_remainder)
        status &= ~(status & (X87_INVALID | X87_DENORMAL) ? X87_CODES : X87_C0 | X87_C3);
    store16(state->image + IMAGE_STATUS, status);
    memset(state->image + IMAGE_POINTERS, 0, IMAGE_REGISTERS - IMAGE_POINTERS);
    state->flags &= FLAGS_ARITHMETIC;
}

static bool is_comparable(const Instruction *in)
{
    bool moves_image = in->has_memory && (in->opcode & 3) == 1 && in->reg >= 4 && in->reg % 2 == 0;
    /* This alias of FSTP skips the check for an empty register on some processors. */
    bool is_odd_alias = !in->has_memory && in->opcode == 0xD9 && in->reg == 3;
    return !moves_image && !is_odd_alias;
}

static void instructions_do_what_the_hosts_x87_does(void **unused)
{
    (void)unused;
    size_t size = 8 * 256 * STUB_BYTES;
    uint8_t *stubs = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (unsigned i = 0; i < 8 * 256; i++)
        write_stub(stubs + i * STUB_BYTES, 0xD8 + i / 256, i % 256);
    assert_int_equal(mprotect(stubs, size, PROT_READ | PROT_EXEC), 0);

    Cpu *cpu = rig_create(CPU_686);
    rig_go_flat(cpu);
    Random random = {87};
    unsigned failures = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        unsigned modrm = random_below(&random, 4) ? 0xC0 + random_below(&random, 64)
                                                  : random_below(&random, 8) << 3 | GPR_SI;
        uint8_t *stub = stubs + (random_below(&random, 8) * 256 + modrm) * STUB_BYTES;
        Instruction in;
        if (decode(stub + 5, 2, CPU_686, true, &in) != DECODE_OK || !is_comparable(&in))
            continue;

        State before = random_state(&random), ours = before, hosts = before;
        ((Stub *)stub)(hosts.image, hosts.memory, &hosts.flags);
        interpret(cpu, stub, &ours);
        keep_what_is_defined(&ours, &in);
        keep_what_is_defined(&hosts, &in);
        bool same = !memcmp(ours.image, hosts.image, IMAGE_BYTES) && ours.flags == hosts.flags &&
                    !memcmp(ours.memory, hosts.memory, sizeof ours.memory);
        if (!same && failures++ < 25)
            printf("%02X %02X, control %04X, status %04X: status %04X, not %04X\n", in.opcode,
                   modrm, load16(before.image), load16(before.image + IMAGE_STATUS),
                   load16(ours.image + IMAGE_STATUS), load16(hosts.image + IMAGE_STATUS));
    }
    assert_int_equal(failures, 0);
    rig_destroy(cpu);
    munmap(stubs, size);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(instructions_do_what_the_hosts_x87_does)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#else

int main(void)
{
    puts("skipped: it compares with the host's x87, and this host has none");
    return RIG_SKIPPED;
}

#endif
