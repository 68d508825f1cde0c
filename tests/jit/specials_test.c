/* What random programs cannot reach: every decimal case, real INTs, and a waiting interrupt. */
#include "jit/twins.h"

enum {
    ORIGIN = 0x100,
    HANDLER = 0x200,
    VECTOR = 0x60,
    STACK_POINTER = 0x800,
    BUDGET = 1000,
};

static Twins twins_with_code(const char *bytes, size_t length)
{
    Twins twins = twins_create(REAL_MODE, (JitOptions){0}, &(Random){1});
    twins_write(&twins, TWIN_CODE_BASE + ORIGIN, bytes, length);
    return twins;
}

/* Only the registers are compared, as memory would take too long. */
static void check_decimal_case(Twins *twins, uint32_t eax, uint32_t flags)
{
    twins_reset(twins, ORIGIN, (uint32_t[GPR_COUNT]){eax}, flags);
    twins_run(twins, BUDGET);
    assert_int_equal(twins->translated->regs.eax, twins->interpreted->regs.eax);
    assert_int_equal(twins->translated->regs.eflags, twins->interpreted->regs.eflags);
}

static void decimal_instructions_agree_for_every_al_and_carry(void **state)
{
    (void)state;
    /* DAA, DAS, AAA, AAS, AAM and AAD, then INT3. */
    static const char *const programs[] = {"\x27\xCC",     "\x2F\xCC",     "\x37\xCC",
                                           "\x3F\xCC",     "\xD4\x0A\xCC", "\xD4\xF3\xCC",
                                           "\xD5\x0A\xCC", "\xD5\xF3\xCC"};
    static const uint32_t carries[] = {0, FLAG_CF, FLAG_AF, FLAGS_ARITHMETIC};
    Random random = {1};
    for (size_t i = 0; i < COUNT_OF(programs); i++) {
        Twins twins = twins_with_code(programs[i], strlen(programs[i]));
        for (uint32_t al = 0; al <= UINT8_MAX; al++) {
            for (size_t j = 0; j < COUNT_OF(carries); j++)
                check_decimal_case(&twins, random_next(&random) << 8 | al, carries[j]);
        }
        assert_true(jit_statistics(twins.jit).blocks > 0);
        twins_destroy(&twins);
    }
}

static uint8_t acknowledge(void *owner)
{
    Cpu *cpu = owner;
    cpu->interrupt_line = false;
    return VECTOR;
}

/* The handler notes its flags in DX and where it came from in SI. */
static void install_handler(Twins *twins)
{
    /* PUSHF; POP DX; POP SI; PUSH SI; INC BX; IRET */
    static const char handler[] = "\x9C\x5A\x5E\x56\x43\xCF";
    uint32_t entry = (uint32_t)twins_code_selector(twins, true) << 16 | (HANDLER - 16);
    twins_write(twins, TWIN_CODE_BASE + HANDLER, handler, sizeof handler);
    twins_write(twins, VECTOR * sizeof entry, &entry, sizeof entry);
    Cpu *cpus[] = {twins->interpreted, twins->translated};
    for (size_t i = 0; i < COUNT_OF(cpus); i++) {
        cpus[i]->system.supervised = false;
        cpus[i]->bus = (CpuBus){.acknowledge_interrupt = acknowledge, .owner = cpus[i]};
    }
}

static void int_and_iret_stay_in_translated_code(void **state)
{
    (void)state;
    /* STI; INT 60h; LOOP to the STI; HLT */
    static const char program[] = "\xFB\xCD\x60\xE2\xFB\xF4";
    enum { TURNS = 50, RUNS = 40 };
    Twins twins = twins_with_code(program, sizeof program);
    install_handler(&twins);
    Random random = {1};
    for (uint32_t run = 0; run < RUNS; run++) {
        /* In the first runs the frame wraps around the end of the stack. */
        uint32_t gpr[GPR_COUNT] = {[GPR_CX] = TURNS, [GPR_SP] = 2 * run};
        twins_reset(&twins, ORIGIN, gpr, random_next(&random));
        uint64_t steps = jit_statistics(twins.jit).steps;
        twins_run(&twins, BUDGET);
        assert_null(twins_difference(&twins, 0));
        assert_int_equal(twins.translated->regs.ebx, TURNS);
        if (run == RUNS - 1)
            assert_true(jit_statistics(twins.jit).steps - steps < TURNS);
    }
    twins_destroy(&twins);
}

static void popf_lets_a_waiting_interrupt_in_at_once(void **state)
{
    (void)state;
    /* PUSH 3200h; POPF; NOP; HLT */
    static const char program[] = "\x68\x00\x32\x9D\x90\xF4";
    Twins twins = twins_with_code(program, sizeof program);
    install_handler(&twins);
    twins_reset(&twins, ORIGIN, (uint32_t[GPR_COUNT]){[GPR_SP] = STACK_POINTER}, 0);
    twins.interpreted->interrupt_line = true;
    twins.translated->interrupt_line = true;
    twins_run(&twins, BUDGET);
    assert_null(twins_difference(&twins, 0));
    assert_int_equal(twins.translated->regs.esi, ORIGIN + 4);
    twins_destroy(&twins);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decimal_instructions_agree_for_every_al_and_carry),
        cmocka_unit_test(int_and_iret_stay_in_translated_code),
        cmocka_unit_test(popf_lets_a_waiting_interrupt_in_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
