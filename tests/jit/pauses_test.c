/* Wherever translated code pauses, as for an interrupt, the interpreter has had the same state. */
#include "jit/generator.h"

#include "cpu/decode.h"

enum {
    PROGRAMS = 300,
    MOST_STEPS = 2000,
    ORIGIN = 0x100,
    STACK_POINTER = 0x800,
};

typedef struct {
    uint32_t gpr[GPR_COUNT];
    uint32_t eip;
    uint32_t eflags;
    uint32_t last_fpu_offset;
} Moment;

typedef struct {
    Moment moments[MOST_STEPS];
    size_t count;
} Trace;

static Moment moment_of(const Cpu *cpu, const Program *program)
{
    Moment moment = {
        .eip = cpu->regs.eip,
        .eflags = cpu->regs.eflags & ~undefined_flags_at(program, cpu->regs.eip),
        .last_fpu_offset = cpu->fpu.last_code_offset,
    };
    memcpy(moment.gpr, cpu->regs.gpr, sizeof moment.gpr);
    return moment;
}

/* The engines break a repeated instruction off at different counts. */
static bool is_repeating(const Cpu *cpu)
{
    const Segment *code = &cpu->regs.seg[SEG_CS];
    Instruction instruction;
    return decode(cpu->memory->bytes + code->base + cpu->regs.eip, INSTRUCTION_MAX_BYTES,
                  cpu->model, code->attributes & SEGMENT_BIG, &instruction) == DECODE_OK &&
           instruction.repeat != REPEAT_NONE;
}

/* False unless the program reaches its end. */
static bool trace_steps(Cpu *cpu, const Program *program, Trace *trace)
{
    trace->count = 0;
    do
        trace->moments[trace->count++] = moment_of(cpu, program);
    while (cpu_run(cpu, 1) == CPU_STOP_BUDGET && trace->count < MOST_STEPS);
    return cpu->stop == CPU_STOP_EVENT && cpu->event.vector == VECTOR_BREAKPOINT;
}

/* Returns how many pauses there were. */
static unsigned check_pauses(Twins *twins, const Program *program, const Trace *trace)
{
    unsigned pauses = 0;
    size_t step = 0;
    while (cpu_run(twins->translated, 1) == CPU_STOP_BUDGET) {
        assert_true(++pauses <= MOST_STEPS);
        if (is_repeating(twins->translated))
            continue;
        Moment moment = moment_of(twins->translated, program);
        while (step < trace->count && memcmp(&trace->moments[step], &moment, sizeof moment) != 0)
            step++;
        if (step == trace->count) {
            print_program(program, twins);
            fail_msg("in mode %d, the state at %x never was", twins->mode, moment.eip);
        }
    }
    return pauses;
}

static unsigned check_program(TwinMode mode, Mix mix, Random *random)
{
    static Trace trace;
    Twins twins = twins_create(mode, (JitOptions){0}, random);
    Program program = {.origin = ORIGIN};
    generate_program(&program, &twins, mix, random);
    twins_write(&twins, TWIN_CODE_BASE + ORIGIN, program.bytes, program.length);
    uint32_t gpr[GPR_COUNT];
    for (size_t i = 0; i < GPR_COUNT; i++)
        gpr[i] = i == GPR_SP ? STACK_POINTER : random_below(random, PAGE_BYTES);
    twins_reset(&twins, ORIGIN, gpr, random_next(random));

    unsigned pauses = 0;
    if (trace_steps(twins.interpreted, &program, &trace))
        pauses = check_pauses(&twins, &program, &trace);
    twins_destroy(&twins);
    return pauses;
}

static void registers_and_flags_are_exact_at_every_pause(void **state)
{
    (void)state;
    Random random = {1};
    unsigned pauses = 0;
    for (unsigned i = 0; i < PROGRAMS; i++)
        pauses += check_program(i % TWIN_MODE_COUNT, i % 4 ? MIX_CONTROL : MIX_X87, &random);
    assert_true(pauses > PROGRAMS);
}

/* No shape of loop may escape the ticks, or it would hold interrupts off for good. */
static void every_endless_loop_pauses(void **state)
{
    (void)state;
    static const struct {
        const char *bytes;
        size_t length;
    } loops[] = {
        {"\xEB\xFE", 2},                         /* JMP $ */
        {"\x40\xEB\xFD", 3},                     /* INC; JMP to it */
        {"\x40\x90\xEB\xFD", 4},                 /* The INC comes before the loop. */
        {"\xF9\x72\x01\x40\xEB\xFB", 6},         /* The INC is jumped over. */
        {"\xF9\x90\x72\xFD\x40\xEB\xFA", 7},     /* Of two ways back, only one has the INC. */
        {"\x90\x41\xE2\xFD", 4},                 /* INC CX; LOOP */
        {"\x58\xE8\xFC\xFF", 4},                 /* POP AX; CALL to it */
        {"\x43\x68\x00\x01\xC3", 5},             /* INC; PUSH its address; RET */
        {"\xEB\x02\x90\x90\xEB\xFC\x90\x90", 8}, /* Into the middle, and back. */
    };
    for (size_t i = 0; i < COUNT_OF(loops); i++) {
        Twins twins = twins_create(REAL_MODE, (JitOptions){0}, &(Random){1});
        twins_write(&twins, TWIN_CODE_BASE + ORIGIN, loops[i].bytes, loops[i].length);
        uint32_t gpr[GPR_COUNT] = {[GPR_CX] = 1, [GPR_SP] = STACK_POINTER};
        twins_reset(&twins, ORIGIN, gpr, 0);
        assert_int_equal(cpu_run(twins.translated, 100000), CPU_STOP_BUDGET);
        assert_true(jit_statistics(twins.jit).blocks > 0);
        twins_destroy(&twins);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(registers_and_flags_are_exact_at_every_pause),
        cmocka_unit_test(every_endless_loop_pauses),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
