/* Gates, tasks, paging, V86 mode, debugging and faults, as the 386 manual describes them. */
#include "rig.h"

enum {
    GDT = 0x1000,
    IDT = 0x2000,
    TSS = 0x3000,
    OTHER_TSS = 0x3800,
    HANDLERS = 0x4000, /* A HLT for each vector. */
    CODE = 0x5000,
    INNER_STACK = 0x7000,
    STACK = 0x8000,
    DIRECTORY = 0x10000,
    TABLE = 0x11000,
    DATA = 0x20000,

    KERNEL_CODE = 0x08,
    KERNEL_DATA = 0x10,
    USER_CODE = 0x1B,
    USER_DATA = 0x23,
    TASK = 0x28,
    OTHER_TASK = 0x30,
    SPARE = 0x38,

    TSS_TYPE = SEGMENT_PRESENT | 9,
    CALL_GATE = SEGMENT_PRESENT | 12,
    INTERRUPT_GATE = SEGMENT_PRESENT | 14,
    TASK_GATE = SEGMENT_PRESENT | 5,
    USER_PAGE = 7,
    IRQ_VECTOR = 0x20,
    HLT = 0xF4,
};

#define RUN(cpu, ...) run(cpu, (uint8_t[]){__VA_ARGS__}, sizeof((uint8_t[]){__VA_ARGS__}))

static CpuStop run(Cpu *cpu, const uint8_t *code, size_t size)
{
    memory_write(cpu->memory, CODE, code, size);
    cpu->regs.eip = CODE;
    return cpu_run(cpu, 10000);
}

static void describe(Cpu *cpu, uint16_t selector, uint32_t base, uint32_t limit, uint16_t rights)
{
    uint64_t descriptor = descriptor_make(base, limit, rights);
    memory_write(cpu->memory, GDT + (selector & ~7), &descriptor, sizeof descriptor);
}

static void put_gate(Cpu *cpu, uint32_t at, uint16_t selector, uint16_t offset, uint8_t rights,
                     uint8_t parameters)
{
    memory_write32(cpu->memory, at, (uint32_t)selector << 16 | offset);
    memory_write32(cpu->memory, at + 4, rights << 8 | parameters);
}

static void enter_ring(Cpu *cpu, unsigned ring)
{
    cpu->system.cpl = ring;
    assert_true(cpu_load_segment(cpu, SEG_CS, ring ? USER_CODE : KERNEL_CODE));
    for (SegmentIndex index = 0; index < SEG_COUNT; index++)
        assert_true(index == SEG_CS ||
                    cpu_load_segment(cpu, index, ring ? USER_DATA : KERNEL_DATA));
    cpu->regs.esp = STACK;
}

static uint8_t acknowledge(void *owner)
{
    ((Cpu *)owner)->interrupt_line = false;
    return IRQ_VECTOR;
}

static int set_up(void **state)
{
    Cpu *cpu = *state = rig_create(CPU_686);
    cpu->bus = (CpuBus){.acknowledge_interrupt = acknowledge, .owner = cpu};
    describe(cpu, KERNEL_CODE, 0, UINT32_MAX, RIG_CODE | SEGMENT_BIG);
    describe(cpu, KERNEL_DATA, 0, UINT32_MAX, RIG_DATA | SEGMENT_BIG);
    describe(cpu, USER_CODE, 0, UINT32_MAX, RIG_CODE | SEGMENT_BIG | SEGMENT_DPL);
    describe(cpu, USER_DATA, 0, UINT32_MAX, RIG_DATA | SEGMENT_BIG | SEGMENT_DPL);
    describe(cpu, TASK, TSS, 0xFF, TSS_TYPE | 2);
    for (unsigned vector = 0; vector < VECTOR_COUNT; vector++)
        put_gate(cpu, IDT + 8 * vector, KERNEL_CODE, HANDLERS + vector, INTERRUPT_GATE, 0);
    memory_fill(cpu->memory, HANDLERS, HLT, VECTOR_COUNT);
    memory_write32(cpu->memory, TSS + 4, INNER_STACK);
    memory_write32(cpu->memory, TSS + 8, KERNEL_DATA);
    memory_write16(cpu->memory, TSS + 0x66, 0x68);

    cpu_set_system(cpu,
                   &(CpuSystem){.cr0 = CR0_PE | CR0_NE, .gdtr = {GDT, 0xFF}, .idtr = {IDT, 0x7FF}});
    assert_true(cpu_find_segment(cpu, TASK, &cpu->system.tr));
    enter_ring(cpu, 0);
    return 0;
}

static int tear_down(void **state)
{
    rig_destroy(*state);
    return 0;
}

static void turn_paging_on(Cpu *cpu)
{
    memory_write32(cpu->memory, DIRECTORY, TABLE | USER_PAGE);
    for (uint32_t page = 0; page < 1024; page++)
        memory_write32(cpu->memory, TABLE + 4 * page, page << PAGE_SHIFT | USER_PAGE);
    CpuSystem system = cpu->system;
    system.cr0 |= CR0_PG;
    system.cr3 = DIRECTORY;
    cpu_set_system(cpu, &system);
}

static uint32_t entry_of(uint32_t linear)
{
    return TABLE + 4 * (linear >> PAGE_SHIFT);
}

static uint32_t stacked(Cpu *cpu, unsigned index)
{
    return memory_read32(cpu->memory, cpu->regs.esp + 4 * index);
}

#define assert_in_handler(cpu, vector) assert_int_equal((cpu)->regs.eip, HANDLERS + (vector) + 1)

static void a_call_gate_switches_stacks_and_copies_parameters(void **state)
{
    Cpu *cpu = *state;
    put_gate(cpu, GDT + SPARE, KERNEL_CODE, HANDLERS, CALL_GATE | SEGMENT_DPL, 2);
    enter_ring(cpu, 3);
    RUN(cpu, 0x6A, 11, 0x6A, 22, 0x9A, 0, 0, 0, 0, SPARE, 0); /* push; push; call far */
    assert_in_handler(cpu, 0);
    const uint32_t frame[] = {CODE + 11, USER_CODE, 22, 11, STACK - 8, USER_DATA};
    assert_int_equal(cpu->regs.esp, INNER_STACK - sizeof frame);
    assert_memory_equal(cpu->memory->bytes + cpu->regs.esp, frame, sizeof frame);
}

static void ring_3_cannot_use_a_ring_0_interrupt_gate(void **state)
{
    Cpu *cpu = *state;
    enter_ring(cpu, 3);
    RUN(cpu, 0xCD, 0x21);
    assert_in_handler(cpu, VECTOR_PROTECTION);
    assert_int_equal(stacked(cpu, 0), 0x21 * 8 + 2);
    assert_int_equal(stacked(cpu, 1), CODE);
}

static void a_task_gate_nests_a_task_and_iret_comes_back(void **state)
{
    Cpu *cpu = *state;
    describe(cpu, OTHER_TASK, OTHER_TSS, 0x67, TSS_TYPE);
    put_gate(cpu, IDT + 8 * 0x40, OTHER_TASK, 0, TASK_GATE, 0);
    memory_write32(cpu->memory, OTHER_TSS + 0x20, CODE + 3);
    memory_write32(cpu->memory, OTHER_TSS + 0x4C, KERNEL_CODE);
    memory_write32(cpu->memory, OTHER_TSS + 0x50, KERNEL_DATA);
    cpu->regs.eax = 77;
    RUN(cpu, 0xCD, 0x40, HLT, 0x40, 0xCF); /* The other task: inc eax; iret */
    assert_int_equal(cpu->regs.eip, CODE + 3);
    assert_int_equal(cpu->regs.eax, 77);
    assert_int_equal(memory_read16(cpu->memory, OTHER_TSS), TASK);
    assert_int_equal(memory_read32(cpu->memory, OTHER_TSS + 0x28), 1);
    assert_true(cpu->system.cr0 & CR0_TS);
}

static void a_write_across_a_missing_page_changes_nothing(void **state)
{
    Cpu *cpu = *state;
    turn_paging_on(cpu);
    memory_write32(cpu->memory, entry_of(DATA), 0);
    cpu->regs.ebx = DATA - 2;
    RUN(cpu, 0x83, 0x2B, 1); /* sub dword [ebx], 1 */
    assert_in_handler(cpu, VECTOR_PAGE);
    assert_int_equal(cpu->system.cr2, DATA);
    assert_int_equal(stacked(cpu, 0), 2);
    assert_int_equal(stacked(cpu, 3), FLAG_RF | FLAG_ALWAYS_SET);
    assert_int_equal(memory_read16(cpu->memory, DATA - 2), 0);
}

static void a_repeated_store_faults_where_it_can_resume(void **state)
{
    Cpu *cpu = *state;
    memory_set_kind(cpu->memory, DATA, PAGE_BYTES, PAGE_READ_ONLY);
    cpu->regs.edi = DATA - 100;
    cpu->regs.ecx = 300;
    RUN(cpu, 0xF3, 0xAA);
    assert_in_handler(cpu, VECTOR_PAGE);
    assert_int_equal(stacked(cpu, 1), CODE);
    assert_int_equal(cpu->regs.edi, DATA);
    assert_int_equal(cpu->regs.ecx, 200);
}

static void ring_0_honours_read_only_pages_only_with_wp(void **state)
{
    Cpu *cpu = *state;
    turn_paging_on(cpu);
    memory_write32(cpu->memory, entry_of(DATA), DATA | 1);
    cpu->regs.ebx = DATA;
    cpu->regs.eax = cpu->system.cr0 | CR0_WP;
    RUN(cpu, 0xFF, 0x03, 0x0F, 0x22, 0xC0, 0xFF, 0x03); /* inc [ebx]; mov cr0, eax; inc [ebx] */
    assert_in_handler(cpu, VECTOR_PAGE);
    assert_int_equal(memory_read32(cpu->memory, DATA), 1);
    assert_int_equal(memory_read32(cpu->memory, entry_of(DATA)), DATA | 0x61);
}

static void a_large_page_maps_four_megabytes(void **state)
{
    Cpu *cpu = *state;
    turn_paging_on(cpu);
    memory_write32(cpu->memory, DIRECTORY + 4, 8 * MIB | 0x83);
    memory_write32(cpu->memory, 11 * MIB, 1234);
    cpu->regs.eax = 0x10;
    cpu->regs.ebx = 7 * MIB;
    RUN(cpu, 0x0F, 0x22, 0xE0, 0x8B, 0x03, HLT); /* mov cr4, eax; mov eax, [ebx] */
    assert_int_equal(cpu->regs.eax, 1234);
}

static void enter_v86_mode(Cpu *cpu)
{
    cpu->system.cpl = 3;
    cpu->regs.eflags |= FLAG_VM | FLAG_IOPL;
    for (SegmentIndex index = 0; index < SEG_COUNT; index++)
        cpu_load_real_segment(cpu, index, index == SEG_DS ? 0x1234 : 0);
}

static void the_io_bitmap_traps_v86_mode_into_ring_0(void **state)
{
    Cpu *cpu = *state;
    enter_v86_mode(cpu);
    memory_write8(cpu->memory, TSS + 0x68 + 0x61 / 8, 1 << 0x61 % 8);
    RUN(cpu, 0xE4, 0x60, 0xE5, 0x60); /* in al, 60h; in ax, 60h */
    assert_in_handler(cpu, VECTOR_PROTECTION);
    assert_int_equal(stacked(cpu, 1), CODE + 2);
    assert_true(stacked(cpu, 3) & FLAG_VM);
    assert_int_equal(stacked(cpu, 7), 0x1234);
    assert_int_equal(cpu->regs.seg[SEG_DS].selector, 0);
}

static void supervised_v86_mode_uses_ports_and_stops_at_int(void **state)
{
    Cpu *cpu = *state;
    cpu_set_system(cpu, &(CpuSystem){.cr0 = CR0_PE, .supervised = true});
    enter_v86_mode(cpu);
    assert_int_equal(RUN(cpu, 0xE4, 0x60, 0xCD, 0x21), CPU_STOP_EVENT);
    assert_int_equal(cpu->event.kind, EVENT_SOFTWARE);
    assert_int_equal(cpu->event.vector, 0x21);
    assert_int_equal(cpu->regs.eip, CODE + 4);
}

static void a_data_breakpoint_traps_after_the_write(void **state)
{
    Cpu *cpu = *state;
    cpu->dr[1] = cpu->regs.ebx = DATA;
    cpu->dr[7] = 0x00D00004;
    RUN(cpu, 0x8B, 0x03, 0xFE, 0x43, 3, HLT); /* mov eax, [ebx]; inc byte [ebx + 3] */
    assert_in_handler(cpu, VECTOR_DEBUG);
    assert_int_equal(stacked(cpu, 0), CODE + 5);
    assert_int_equal(cpu->dr[6] & 0xF, 2);
}

static void rf_steps_past_a_code_breakpoint(void **state)
{
    Cpu *cpu = *state;
    cpu->dr[0] = CODE;
    cpu->dr[7] = 1;
    cpu->regs.eflags |= FLAG_RF;
    RUN(cpu, 0x43, 0xEB, 0xFD); /* inc ebx; jmp back */
    assert_in_handler(cpu, VECTOR_DEBUG);
    assert_int_equal(stacked(cpu, 0), CODE);
    assert_int_equal(cpu->regs.ebx, 1);
}

static void a_single_step_passes_over_a_load_of_ss(void **state)
{
    Cpu *cpu = *state;
    cpu->regs.eax = KERNEL_DATA;
    cpu->regs.eflags |= FLAG_TF;
    RUN(cpu, 0x8E, 0xD0, 0x90, 0x90);
    assert_in_handler(cpu, VECTOR_DEBUG);
    assert_int_equal(stacked(cpu, 0), CODE + 3);
}

static void ring_3_can_have_its_alignment_checked(void **state)
{
    Cpu *cpu = *state;
    enter_ring(cpu, 3);
    cpu->system.cr0 |= CR0_AM;
    cpu->regs.eflags |= FLAG_AC;
    cpu->regs.ebx = DATA + 2;
    RUN(cpu, 0x66, 0x8B, 0x03, 0x8B, 0x03); /* mov ax, [ebx]; mov eax, [ebx] */
    assert_in_handler(cpu, VECTOR_ALIGNMENT);
    assert_int_equal(stacked(cpu, 1), CODE + 3);
}

static void sti_then_hlt_takes_a_waiting_interrupt_after_the_hlt(void **state)
{
    Cpu *cpu = *state;
    cpu->interrupt_line = true;
    RUN(cpu, 0xFB, HLT);
    assert_in_handler(cpu, IRQ_VECTOR);
    assert_int_equal(stacked(cpu, 0), CODE + 2);
}

static void undeliverable_faults_double_and_then_shut_down(void **state)
{
    Cpu *cpu = *state;
    put_gate(cpu, IDT + 8 * VECTOR_DIVIDE, 0, 0, 0, 0);
    RUN(cpu, 0xF7, 0xF3); /* div ebx */
    assert_in_handler(cpu, VECTOR_DOUBLE_FAULT);

    cpu->system.idtr.limit = 0;
    assert_int_equal(RUN(cpu, 0xF7, 0xF3), CPU_STOP_SHUTDOWN);
    assert_int_equal(cpu->faults[0].event.vector, VECTOR_DIVIDE);
    assert_int_equal(cpu->faults[2].event.vector, VECTOR_DOUBLE_FAULT);
}

static void a_limit_fault_is_explained_in_words(void **state)
{
    Cpu *cpu = *state;
    describe(cpu, SPARE, DATA, 0xC34F, RIG_DATA);
    assert_true(cpu_load_segment(cpu, SEG_ES, SPARE));
    cpu->regs.edi = 0xC350;
    RUN(cpu, 0xAA);
    char buffer[200];
    Text text = text_in(buffer, sizeof buffer);
    cpu_describe_fault(&cpu->faults[0], &text);
    assert_string_equal(
        buffer, "general protection fault: write at ES:C350, past the segment's limit of C34F");
}

static void the_trap_instruction_works_only_in_rom(void **state)
{
    Cpu *cpu = *state;
    RUN(cpu, TRAP_OPCODE, TRAP_MODRM, 0x34, 0x12);
    assert_in_handler(cpu, VECTOR_INVALID_OPCODE);
    memory_set_kind(cpu->memory, CODE, PAGE_BYTES, PAGE_ROM);
    cpu->regs.eip = CODE;
    assert_int_equal(cpu_run(cpu, 10), CPU_STOP_TRAP);
    assert_int_equal(cpu->trap, 0x1234);
}

static void code_sees_its_own_changes_at_once(void **state)
{
    Cpu *cpu = *state;
    cpu->regs.ebx = CODE + 3;
    cpu->regs.ecx = 4;
    RUN(cpu, 0xFE, 0x03, 0x04, 0, 0xE2, 0xFA, HLT); /* inc byte [ebx]; add al, 0; loop */
    assert_int_equal(cpu->regs.al, 1 + 2 + 3 + 4);
}

static void code_stays_32_bit_over_a_far_jump_in_real_mode(void **state)
{
    Cpu *cpu = *state;
    /* xor eax, eax; mov cr0, eax; jmp 0500:0000000C; mov eax, 0F4F40001h; hlt */
    RUN(cpu, 0x31, 0xC0, 0x0F, 0x22, 0xC0, 0xEA, 12, 0, 0, 0, 0, CODE >> 12, 0xB8, 1, 0, HLT, HLT,
        HLT);
    assert_int_equal(cpu->regs.seg[SEG_CS].base, CODE);
    assert_int_equal(cpu->regs.eax, 0xF4F40001);
}

static void an_unmasked_x87_exception_waits_for_the_next_waiting_instruction(void **state)
{
    Cpu *cpu = *state;
    cpu->fpu.control &= ~4;
    /* fld1; fldz; fdivp; fnstsw ax; wait */
    RUN(cpu, 0xD9, 0xE8, 0xD9, 0xEE, 0xDE, 0xF9, 0xDF, 0xE0, 0x9B);
    assert_in_handler(cpu, VECTOR_FPU);
    assert_int_equal(stacked(cpu, 0), CODE + 8);
    assert_int_equal(cpu->regs.ax, 0xB084);
    assert_int_equal(cpu->fpu.last_code_offset, CODE + 4);
}

static void the_flags_that_stick_tell_the_models_apart(void **state)
{
    (void)state;
    static const uint32_t sticking[] = {
        [CPU_386] = 0x7000, [CPU_486] = 0x7000 | FLAG_AC, [CPU_686] = 0x7000 | FLAG_AC | FLAG_ID};
    const CpuModel models[] = {CPU_286, CPU_386, CPU_486, CPU_686};
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        Cpu *cpu = rig_create(models[i]);
        uint8_t widen = models[i] == CPU_286 ? 0x90 : 0x66;
        cpu_load_real_segment(cpu, SEG_CS, 0);
        cpu->regs.eax = 0xFFFCF000;
        RUN(cpu, widen, 0x50, widen, 0x9D, HLT); /* push eax; popf */
        assert_int_equal(cpu->regs.eflags, sticking[models[i]] | FLAG_ALWAYS_SET);
        rig_destroy(cpu);
    }
}

static void loadall_lets_a_286_reach_extended_memory(void **state)
{
    (void)state;
    Cpu *cpu = rig_create(CPU_286);
    cpu_load_real_segment(cpu, SEG_CS, 0);
    memory_write16(cpu->memory, 0x81A, CODE + 2);
    for (uint32_t cache = 0x836; cache < 0x84E; cache += 6) {
        memory_write32(cpu->memory, cache, 0x93000000 | (cache == 0x848 ? 2 * MIB : 0));
        memory_write16(cpu->memory, cache + 4, UINT16_MAX);
    }
    memory_write16(cpu->memory, 2 * MIB, 286);
    RUN(cpu, 0x0F, 0x05, 0xAD, HLT); /* loadall; lodsw */
    assert_int_equal(cpu->regs.ax, 286);
    rig_destroy(cpu);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_call_gate_switches_stacks_and_copies_parameters),
        TEST(ring_3_cannot_use_a_ring_0_interrupt_gate),
        TEST(a_task_gate_nests_a_task_and_iret_comes_back),
        TEST(a_write_across_a_missing_page_changes_nothing),
        TEST(a_repeated_store_faults_where_it_can_resume),
        TEST(ring_0_honours_read_only_pages_only_with_wp),
        TEST(a_large_page_maps_four_megabytes),
        TEST(the_io_bitmap_traps_v86_mode_into_ring_0),
        TEST(supervised_v86_mode_uses_ports_and_stops_at_int),
        TEST(a_data_breakpoint_traps_after_the_write),
        TEST(rf_steps_past_a_code_breakpoint),
        TEST(a_single_step_passes_over_a_load_of_ss),
        TEST(ring_3_can_have_its_alignment_checked),
        TEST(sti_then_hlt_takes_a_waiting_interrupt_after_the_hlt),
        TEST(undeliverable_faults_double_and_then_shut_down),
        TEST(a_limit_fault_is_explained_in_words),
        TEST(the_trap_instruction_works_only_in_rom),
        TEST(code_sees_its_own_changes_at_once),
        TEST(code_stays_32_bit_over_a_far_jump_in_real_mode),
        TEST(an_unmasked_x87_exception_waits_for_the_next_waiting_instruction),
        TEST(the_flags_that_stick_tell_the_models_apart),
        TEST(loadall_lets_a_286_reach_extended_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
