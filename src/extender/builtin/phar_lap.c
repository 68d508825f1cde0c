/* Phar Lap's 386|DOS-Extender, as of version 3.0: its start, its table of calls and its identity.
 */
#include "extender/builtin/builtin.h"

enum {
    PHAR_LAP_FUNCTIONS = 0x25,
    VERSION_QUESTION = 0x50484152, /* "PHAR" */
    VERSION_MARK = 0x44580000,     /* "DX" */
    VERSION_TEXT = 0x20203033,     /* "30  ". Under earlier versions, programs patch the IDT. */
    COPROCESSOR_387 = 7,
    SWITCH_NO_VM = 1 << 10,

    CONFIGURATION_FLAGS = 0x00,
    CONFIGURATION_VERSION = 0x0C,
    CONFIGURATION_PROCESSOR = 0x1C,
    CONFIGURATION_MIN_REAL = 0x38,
    CONFIGURATION_BUFFER_BYTES = 0x48,
    CONFIGURATION_REAL_BREAK = 0x54,
    CONFIGURATION_IRQ_VECTORS = 0x6C,
    CONFIGURATION_RING = 0xB4,
    CONFIGURATION_HAS_VMM = 0xCC,
    CONFIGURATION_SELECTORS = 0x100,
    CONFIGURATION_BYTES = 0x200,
};

#define UNKNOWN_FUNCTION 0xA5A5A5A5U

static int get_version(Program *program, Registers *regs)
{
    bool is_asked = regs->ebx == VERSION_QUESTION;
    if (get_dos_version(program, regs)) {
        regs->eax = VERSION_MARK | regs->ax;
        regs->ebx = is_asked ? VERSION_TEXT : regs->bx;
    }
    return CALL_SETS_FLAGS;
}

/* For a handler that will not return to what it interrupted. */
static int reset_structures(Program *program, Registers *regs)
{
    (void)regs;
    Client *client = program->client;
    client->extender->locked_depth = 0;
    client->real_stack = far_pointer(client->data_segment, REAL_STACK_BYTES);
    return CALL_OK;
}

static int get_interrupt_flag(Program *program, Registers *regs)
{
    (void)program;
    regs->eax = (regs->eflags & FLAG_IF) != 0;
    return CALL_OK;
}

/* Reads and writes need no buffer here, so any size that the real one allows will do. */
static int set_buffer_size(Program *program, Registers *regs)
{
    (void)program;
    return regs->ecx >= KIB && regs->ecx <= SEGMENT_BYTES ? CALL_OK : CALL_BAD_PARAMETER;
}

#define PUT(at, type, ...)                                                                         \
    memcpy(buffer + (at), (const type[]){__VA_ARGS__}, sizeof((const type[]){__VA_ARGS__}))

static int get_configuration(Program *program, Registers *regs)
{
    Client *client = program->client;
    const Extender *extender = client->extender;
    const ExpSwitches *switches = &program->switches;
    uint8_t buffer[CONFIGURATION_BYTES] = {0};
    PUT(CONFIGURATION_FLAGS, uint32_t, program->has_vmm ? 0 : SWITCH_NO_VM);
    PUT(CONFIGURATION_VERSION, uint32_t, 3, 0);
    PUT(CONFIGURATION_PROCESSOR, uint32_t, MIN(extender->cpu->model, CPU_486), COPROCESSOR_387,
        program->has_weitek);
    PUT(CONFIGURATION_MIN_REAL, uint32_t, switches->min_real, switches->max_real);
    PUT(CONFIGURATION_BUFFER_BYTES, uint32_t, TRANSFER_BYTES);
    PUT(CONFIGURATION_REAL_BREAK, uint32_t, switches->real_break,
        switches->call_buffer_bytes / KIB);
    PUT(CONFIGURATION_IRQ_VECTORS, uint32_t, pc_irq_vector(extender->pc, 0),
        pc_irq_vector(extender->pc, 8), VECTOR_PRINT_SCREEN);
    PUT(CONFIGURATION_RING, uint32_t, client->tables->ring);
    PUT(CONFIGURATION_HAS_VMM, uint32_t, program->has_vmm);
    uint16_t screen = client_selector(client, FIXED_SCREEN);
    PUT(CONFIGURATION_SELECTORS, uint16_t, program->code_selector, program->data_selector,
        client->psp_selector, client_selector(client, FIXED_ENVIRONMENT),
        client_selector(client, FIXED_FIRST_MEGABYTE), screen, screen,
        program->has_weitek ? client_selector(client, FIXED_WEITEK) : 0);
    return client_write(client, regs->ds, regs->ebx, buffer, sizeof buffer) ? CALL_OK
                                                                            : CALL_BAD_PARAMETER;
}

static int allocate_pages(Program *program, Registers *regs)
{
    return allocate_in_units(program, regs, PAGE_BYTES);
}

static int resize_pages(Program *program, Registers *regs)
{
    return resize_in_units(program, regs, PAGE_BYTES);
}

static const BuiltinFunction functions[] = {
    {{AX(0x2501), "reset data structures", ""}, reset_structures},
    {{AX(0x2502), "get vector", "vector=cl -> handler=es:bx:ptr"}, phar_lap_get_vector},
    {{AX(0x2503), "get real-mode vector", "vector=cl -> handler=ebx"}, phar_lap_get_real_vector},
    {{AX(0x2504), "set vector", "vector=cl handler=ds:dx:ptr"}, phar_lap_set_vector},
    {{AX(0x2505), "set real-mode vector", "vector=cl handler=ebx"}, phar_lap_set_real_vector},
    {{AX(0x2506), "set vector for both modes", "vector=cl handler=ds:dx:ptr"}, phar_lap_set_vector},
    {{AX(0x2507), "set both vectors", "vector=cl handler=ds:dx:ptr real=ebx"}, phar_lap_set_vector},
    {{AX(0x2508), "get base", "selector=bx -> base=ecx"}, phar_lap_get_base},
    {{AX(0x2509), "get physical address", "linear=ebx -> physical=ecx"},
     phar_lap_get_physical_address},
    {{AX(0x250A), "map physical memory", "selector=es address=ebx pages=ecx -> offset=eax"},
     phar_lap_map_physical},
    {{AX(0x250C), "get hardware vectors", "-> irq0=al irq8=ah"}, phar_lap_get_irq_vectors},
    {{AX(0x250D), "get real-mode link", "-> entry=eax buffer=ebx bytes=ecx"}, phar_lap_get_link},
    {{AX(0x250E), "call real mode", "procedure=ebx words=ecx"}, phar_lap_call_real_mode},
    {{AX(0x250F), "convert address", "address=es:bx:ptr bytes=ecx -> real=ecx"},
     phar_lap_convert_address},
    {{AX(0x2510), "call real mode with registers", "procedure=ebx words=ecx registers=ds:dx:ptr"},
     phar_lap_call_real_mode},
    {{AX(0x2511), "interrupt real mode", "registers=ds:dx:in[18]"}, phar_lap_interrupt_real_mode},
    {{AX(0x2512), "load for debugging", "path=ds:dx:str block=es:bx:ptr -> descriptors=eax"},
     phar_lap_load_for_debugging},
    {{AX(0x2513), "alias segment", "selector=bx rights=cx -> alias=ax"}, phar_lap_alias},
    {{AX(0x2514), "set attributes", "selector=bx rights=cx"}, phar_lap_set_attributes},
    {{AX(0x2515), "get attributes", "selector=bx -> rights=cx"}, phar_lap_get_attributes},
    {{AX(0x2516), "free all memory", ""}, phar_lap_free_all},
    {{AX(0x2517), "get DOS buffer", "-> real=ecx bytes=edx"}, phar_lap_get_dos_buffer},
    {{AX(0x2518), "set handler for moved segments", "handler=es:bx:ptr"},
     phar_lap_set_move_handler},
    {{AX(0x2519), "get memory error", "-> error=eax"}, vmm_get_error},
    {{AX(0x251A), "lock pages", "is_pointer=bl address=ecx pages=edx"}, vmm_lock},
    {{AX(0x251B), "unlock pages", "is_pointer=bl address=ecx pages=edx"}, vmm_lock},
    {{AX(0x251C), "free physical pages", "is_pointer=bl discard=bh address=ecx pages=edx"},
     vmm_free_pages},
    {{AX(0x251D), "read page-table entry", "is_pointer=bl address=ecx -> entry=eax"},
     vmm_read_entry},
    {{AX(0x251E), "write page-table entry", "is_pointer=bl address=ecx entry=edx"},
     vmm_write_entry},
    {{AX(0x251F), "exchange page-table entries", "is_pointer=bl first=ecx second=edx"},
     vmm_exchange_entries},
    {{AX(0x2520), "get memory statistics", "reset=bl statistics=ds:dx:ptr"}, vmm_get_statistics},
    {{AX(0x2521), "limit extended memory", "pages=ebx -> most=ebx least=ecx"}, vmm_limit_memory},
    {{AX(0x2522), "set page-fault handler", "handler=es:bx:ptr"}, vmm_set_fault_handler},
    {{AX(0x2523), "set out-of-swap handler", "handler=es:bx:ptr"}, vmm_set_swap_handler},
    {{AX(0x2524), "set page-replacement handler", "handler=es:bx:ptr"}, vmm_set_swap_handler},
    {{AX(0x2525), "limit conventional memory", "pages=ebx -> most=ebx least=ecx"},
     vmm_limit_memory},
    {{AX(0x2526), "get configuration", "configuration=ds:bx:ptr"}, get_configuration},
    {{AX(0x252B), "lock or describe pages", "function=bh is_pointer=bl address=ecx"},
     vmm_use_pages},
    {{AX(0x2530), "set size of DOS buffer", "bytes=ecx"}, set_buffer_size},
    {{AX(0x2531), "read or write descriptor", "selector=bx write=ecx descriptor=ds:dx:ptr"},
     phar_lap_use_descriptor},
    {{AX(0x2532), "get exception handler", "exception=cl -> handler=es:bx:ptr"},
     phar_lap_get_exception_handler},
    {{AX(0x2533), "set exception handler", "exception=cl handler=ds:dx:ptr"},
     phar_lap_set_exception_handler},
    {{AX(0x2534), "get interrupt flag", "-> enabled=eax"}, get_interrupt_flag},
    {{AX(0x2537), "allocate DOS memory above buffer", "paragraphs=bx -> segment=ax"},
     phar_lap_use_dos_memory},
    {{AX(0x25C0), "allocate DOS memory", "paragraphs=bx -> segment=ax"}, phar_lap_use_dos_memory},
    {{AX(0x25C1), "free DOS memory", "segment=cx"}, phar_lap_use_dos_memory},
    {{AX(0x25C2), "resize DOS memory", "segment=cx paragraphs=bx"}, phar_lap_use_dos_memory},
    {{AX(0x25C3), "execute program", "path=ds:dx:str block=es:bx:ptr"}, execute_program},
    {{AH(0x30), "get version", "question=ebx -> version=eax extender=ebx"}, get_version},
    {{AH(0x48), "allocate segment", "pages=ebx -> selector=ax"}, allocate_pages},
    {{AH(0x49), "free segment", "selector=es"}, free_segment},
    {{AH(0x4A), "resize segment", "selector=es pages=ebx"}, resize_pages},
    {{AX(0x4B00), "execute program", "path=ds:dx:str block=es:bx:ptr"}, execute_program},
};

const CallTable phar_lap_calls =
    CALL_TABLE("pharlap", "Phar Lap 386|DOS-Extender (Int 21h)", functions);

static bool serve(Client *client, uint8_t vector, Registers *regs)
{
    if (vector != VECTOR_DOS)
        return serve_fixed_selectors(client, vector, regs);
    /* A 16-bit program's DOS calls are as they are under DPMI. */
    if (!client->is_32_bit)
        return false;
    if (serve_from_table(&phar_lap_calls, client, regs))
        return true;
    if (regs->ah != PHAR_LAP_FUNCTIONS)
        return serve_wide_dos_call(client, regs);
    call_unknown(client->extender->services, phar_lap_calls.service, regs);
    regs->eax = UNKNOWN_FUNCTION;
    set_flag(regs, FLAG_CF, true);
    return true;
}

bool phar_lap_start(Extender *extender, const Executable *executable, Registers *regs, Error *error)
{
    static const ClientKind kind = {
        .services = serve, .end = program_end, .has_processor_frames = true};
    const ExpModule *module = &executable->exp;
    ClientOptions options = {
        .is_32_bit = module->format != FORMAT_P2,
        .kind = &kind,
        .tables = TABLES_OWN_LDT,
        .is_privileged = !module->switches.is_unprivileged,
    };
    Program *program = program_start(extender, executable, options, error);
    if (!program)
        return false;
    program->has_vmm = options.is_32_bit && !executable->has_no_vmm;
    /* A bound program must compute what it would with its own extender, which finds no Weitek. */
    program->has_weitek =
        options.is_32_bit && executable->location.at == 0 && !executable->has_no_weitek;
    return segments_start_fixed(program, module, regs, error) &&
           phar_lap_prepare_real_mode(program, error);
}
