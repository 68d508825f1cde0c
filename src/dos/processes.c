/* Program segment prefixes, and how a process ends. */
#include "dos/calls.h"

enum {
    SAVED_VECTOR_BYTES = 3 * sizeof(FarPointer),
    /* The offset of CALL 5's target doubles as CP/M's "bytes available in this segment". */
    CPM_SEGMENT_BYTES = 0xFEF0,
    LAST_CPM_FUNCTION = 0x24,
    LEAST_RESIDENT_PARAGRAPHS = 6,
    TERMINATE = 0x4C00,
};

/* The stack holds the PSP's far return address, and above it the program's near one. */
static void serve_cpm_call(void *owner, Registers *regs)
{
    Dos *dos = owner;
    regs->ip = real_pop(dos->memory, regs);
    regs->ah = regs->cl;
    if (regs->cl > LAST_CPM_FUNCTION)
        regs->al = 0;
    else
        serve_int21(dos, regs);
}

void processes_create(Dos *dos)
{
    static const uint8_t padding[PARAGRAPH_BYTES] = {0};
    uint16_t next = services_add_rom(dos->services, padding, 1).offset + 1;
    services_add_rom(dos->services, padding, (uint16_t)(round_up(next, PARAGRAPH_BYTES) - next));
    uint32_t entry = far_address(services_add_far_entry(dos->services, serve_cpm_call, dos));
    dos->cpm_entry =
        far_pointer((uint16_t)((entry - CPM_SEGMENT_BYTES) / PARAGRAPH_BYTES), CPM_SEGMENT_BYTES);
}

static uint32_t saved_vectors_home(void)
{
    return VECTOR_EXIT_ADDRESS * sizeof(FarPointer);
}

void psp_create(Dos *dos, uint16_t psp, uint16_t memory_end)
{
    uint8_t bytes[PSP_BYTES] = {
        [PSP_EXIT_CODE] = OPCODE_INT, VECTOR_TERMINATE, [PSP_CPM_CALL] = OPCODE_CALL_FAR,

        [PSP_DOS_CALL] = OPCODE_INT,  VECTOR_DOS,       OPCODE_RETF,
        [PSP_TAIL + 1] = '\r',
    };
    uint16_t parent = dos_current_psp(dos);
    store16(bytes + PSP_MEMORY_END, memory_end);
    store16(bytes + PSP_VERSION, dos->version);
    memcpy(bytes + PSP_CPM_CALL + 1, &dos->cpm_entry, sizeof dos->cpm_entry);
    memory_read(dos->memory, saved_vectors_home(), bytes + PSP_SAVED_VECTORS, SAVED_VECTOR_BYTES);
    store16(bytes + PSP_PARENT, parent ? parent : psp);
    memset(bytes + PSP_HANDLES, HANDLE_UNUSED, DEFAULT_HANDLE_COUNT);
    store16(bytes + PSP_HANDLE_COUNT, DEFAULT_HANDLE_COUNT);
    store32(bytes + PSP_HANDLE_TABLE, join16(psp, PSP_HANDLES));
    store32(bytes + PSP_PREVIOUS, UINT32_MAX);
    if (parent) {
        memory_read(dos->memory, real_address(parent, PSP_ENVIRONMENT), bytes + PSP_ENVIRONMENT,
                    sizeof(uint16_t));
        memory_read(dos->memory, real_address(parent, PSP_FIRST_FCB), bytes + PSP_FIRST_FCB,
                    PSP_BYTES - PSP_FIRST_FCB);
    }
    memory_write(dos->memory, real_address(psp, 0), bytes, sizeof bytes);
}

void push_registers(Dos *dos, Registers *stack, const Registers *caller)
{
    const uint16_t words[] = {caller->es, caller->ds, caller->bp, caller->di, caller->si,
                              caller->dx, caller->cx, caller->bx, caller->ax};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        real_push(dos->memory, stack, words[i]);
}

void save_caller(Dos *dos, const Registers *regs)
{
    if (cpu_uses_selectors(dos->services->cpu) || (regs->ss == 0 && regs->sp == 0))
        return;
    Registers stack = *regs;
    real_push(dos->memory, &stack, regs->flags);
    real_push(dos->memory, &stack, regs->cs);
    real_push(dos->memory, &stack, regs->ip);
    push_registers(dos, &stack, regs);
    memory_write_far(dos->memory, real_address(dos_current_psp(dos), PSP_STACK),
                     far_pointer(stack.ss, stack.sp));
}

/* The parent goes on at the Int 22h address, with the registers that it last called DOS with. */
static void resume_parent(Dos *dos, Registers *regs)
{
    const uint16_t interrupt_frame_bytes = 6;
    FarPointer stack = memory_read_far(dos->memory, real_address(dos_current_psp(dos), PSP_STACK));
    FarPointer target = services_vector(dos->services, VECTOR_EXIT_ADDRESS);
    regs->ss = stack.segment;
    regs->esp = stack.offset;
    uint16_t *const words[] = {&regs->ax, &regs->bx, &regs->cx, &regs->dx, &regs->si,
                               &regs->di, &regs->bp, &regs->ds, &regs->es};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        *words[i] = real_pop(dos->memory, regs);
    regs->sp += interrupt_frame_bytes;
    regs->cs = target.segment;
    regs->eip = target.offset;
    regs->flags = FLAG_IF | FLAG_ALWAYS_SET;
}

static void abandon_handlers(Dos *dos, uint16_t psp)
{
    for (size_t depth = dos->process_count; depth-- > 0;) {
        if (dos->processes[depth].psp == psp) {
            services_abandon_since(dos->services, dos->processes[depth].mark);
            dos->process_count = depth;
            return;
        }
    }
}

void process_end(Dos *dos, Registers *regs, Ending ending, uint8_t code)
{
    Memory *memory = dos->memory;
    uint16_t psp = dos_current_psp(dos);
    if (psp == dos->root_psp) {
        services_finish(dos->services, ending == ENDED_BY_CTRL_C ? EXIT_INTERRUPTED : code);
        return;
    }
    if (dos->observer.owner)
        dos->observer.ended(dos->observer.owner, psp);
    for (size_t i = dos->end_hook_count; i-- > 0;)
        dos->end_hooks[i].run(dos->end_hooks[i].owner, psp, ending == ENDED_RESIDENT);

    uint16_t parent = memory_read16(memory, real_address(psp, PSP_PARENT));
    memory_move(memory, saved_vectors_home(), real_address(psp, PSP_SAVED_VECTORS),
                SAVED_VECTOR_BYTES);
    /* A process that is its own parent, as a shell is, keeps all that it has. */
    if (ending != ENDED_RESIDENT && parent != psp) {
        handles_close_all(dos);
        fcbs_close_all(dos, psp);
        searches_end(dos, psp);
        arena_free_all(dos, psp);
    }
    if (parent != psp)
        abandon_handlers(dos, psp);
    memory_write16(memory, data_address(SDA_RETURN_CODE), (uint16_t)(ending << 8 | code));
    memory_write8(memory, data_address(SDA_IN_CRITICAL_ERROR), 0);
    memory_write8(memory, data_address(SDA_IN_DOS), 0);
    dos_set_current_psp(dos, parent);
    dos_set_dta(dos, far_pointer(parent, PSP_TAIL));
    resume_parent(dos, regs);
}

void process_stay_resident(Dos *dos, Registers *regs, uint16_t paragraphs, uint8_t code)
{
    uint16_t psp = dos_current_psp(dos);
    paragraphs = MAX(paragraphs, LEAST_RESIDENT_PARAGRAPHS);
    dos_resize(dos, psp, &paragraphs);
    memory_write16(dos->memory, real_address(psp, PSP_MEMORY_END), psp + paragraphs);
    process_end(dos, regs, ENDED_RESIDENT, code);
}

void process_abort(Dos *dos, Ending ending)
{
    dos->next_ending = ending;
    services_call_handler(dos->services, services_stub(VECTOR_DOS), &(Registers){.ax = TERMINATE});
}

DosError call_exit(Dos *dos, Registers *regs)
{
    Ending ending = dos->next_ending;
    dos->next_ending = ENDED_NORMALLY;
    process_end(dos, regs, ending, regs->al);
    return DOS_OK;
}

DosError call_exit_without_code(Dos *dos, Registers *regs)
{
    process_end(dos, regs, ENDED_NORMALLY, 0);
    return DOS_OK;
}

DosError call_stay_resident(Dos *dos, Registers *regs)
{
    process_stay_resident(dos, regs, regs->dx, regs->al);
    return DOS_OK;
}

DosError call_get_return_code(Dos *dos, Registers *regs)
{
    regs->ax = memory_read16(dos->memory, data_address(SDA_RETURN_CODE));
    memory_write16(dos->memory, data_address(SDA_RETURN_CODE), 0);
    return DOS_OK;
}

DosError call_set_psp(Dos *dos, Registers *regs)
{
    dos_set_current_psp(dos, regs->bx);
    return DOS_OK;
}

DosError call_get_psp(Dos *dos, Registers *regs)
{
    regs->bx = dos_current_psp(dos);
    return DOS_OK;
}

DosError call_copy_psp(Dos *dos, Registers *regs)
{
    uint16_t end = memory_read16(dos->memory, real_address(dos_current_psp(dos), PSP_MEMORY_END));
    save_caller(dos, regs);
    if (regs->dx != dos_current_psp(dos)) {
        psp_create(dos, regs->dx, end);
        handles_inherit(dos, regs->dx, false);
    }
    return DOS_OK;
}

DosError call_create_child_psp(Dos *dos, Registers *regs)
{
    save_caller(dos, regs);
    psp_create(dos, regs->dx, regs->si);
    handles_inherit(dos, regs->dx, true);
    dos_set_current_psp(dos, regs->dx);
    return DOS_OK;
}
