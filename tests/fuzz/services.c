/* Calls that are made up from the services' own tables, so a new function is fuzzed at once. */
#include "fuzz/services.h"

enum {
    FIRST_WITH_DRIVERS = 192,
    MOST_TABLES = 64,
    /* The first groups are the tables. Those that are left over go to the stage's own service. */
    GROUP_OF_DOS = 0,
    GROUP_OF_PORTS = 27,
    GROUP_OF_VIDEO_MEMORY = 29,
    GROUP_OF_ANY_INTERRUPT = 30,
    GROUP_COUNT = 32,

    XMS_GET_ENTRY = 0x4310,
    VIDEO_SEGMENT = 0xA000,
};

static const Stage stages[] = {
    {"guest/fuzz/puppet.com", NULL, "auto", "dos"},
    {"guest/fuzz/puppet.com", NULL, "auto", "vcpi"},
    {"guest/fuzz/puppet.com", NULL, "auto", "ems"},
    {"guest/fuzz/puppet.com", "16", "auto", "dpmi"},
    {"guest/fuzz/puppet.com", "32", "auto", "dpmi"},
    {"guest/fuzz/puppet.rex", NULL, "auto", "pharlap"},
    {"guest/fuzz/puppet.rex", NULL, "os386", "eclipse"},
    {"guest/fuzz/puppet.rex", NULL, "xam", "xam"},
    {"guest/fuzz/puppet.le", NULL, "auto", "dos4g"},
    {"guest/fuzz/puppet.bw", NULL, "auto", "dos16m"},
};

const Stage *stage_prepare(uint8_t choice, Extdos *machine)
{
    const Stage *stage = &stages[choice % COUNT_OF(stages)];
    put_file("t.exe", stage->guest_program, NULL, 0);
    extdos_set(machine, "extender", stage->extender);
    if (choice >= FIRST_WITH_DRIVERS) {
        put_file("disk.sys", "examples/ems_disk.sys", NULL, 0);
        put_file("queue.sys", "guest/dos/queue.sys", NULL, 0);
        extdos_set(machine, "device", "disk.sys 64");
        extdos_set(machine, "device", "queue.sys");
    }
    return stage;
}

static bool is_one_of(const char *word, const char *words)
{
    size_t length = strlen(word);
    for (const char *at = words; (at = strstr(at, word)); at += length) {
        if ((at == words || at[-1] == ' ') && (at[length] == ' ' || !at[length]))
            return true;
    }
    return false;
}

/* ---- Arguments ---- */

static uint32_t make_fcb(Puppet *puppet)
{
    static const char fcbs[][44] = {"\0A       TXT", "\0???????????",
                                    "\3B       ???\0\0\0\0\0C???????", "\0CON        ",
                                    "\xFF\0\0\0\0\0\x1E\0???????????"};
    if (puppet_one_in(puppet, 8))
        return puppet_structure(puppet);
    if (puppet_one_in(puppet, 3))
        return puppet_bytes(puppet, ONE_OF(puppet, fcbs), sizeof fcbs[0]);
    return puppet_recall(puppet, "fcb");
}

/* Escape sequences, for the console's driver. */
static uint32_t make_text(Puppet *puppet)
{
    char bytes[SLOT_BYTES];
    Text text = text_in(bytes, sizeof bytes);
    while (!puppet_one_in(puppet, 8)) {
        text_add(&text, "\x1B[%s%u", puppet_one_in(puppet, 6) ? "=" : "", puppet_number(puppet));
        while (puppet_one_in(puppet, 2))
            text_add(&text, ";%u", puppet_number(puppet));
        text_add(&text, "%c%c", ONE_OF(puppet, "ABCDHJKfhlmnpsu"), ONE_OF(puppet, "\a\b\t\n\rx"));
    }
    text_add(&text, "$");
    return puppet_bytes(puppet, bytes, text.length);
}

static uint32_t make_pointee(Puppet *puppet, const Field *field)
{
    if (puppet_one_in(puppet, 20))
        return puppet_number(puppet);
    if (field->kind == FIELD_STRING)
        return puppet_path(puppet);
    if (strcmp(field->name, "fcb") == 0) {
        uint32_t fcb = make_fcb(puppet);
        puppet_remember(puppet, "fcb", fcb);
        return fcb;
    }
    bool is_text = field->kind == FIELD_DOLLAR_STRING ||
                   (is_one_of(field->name, "data text") && puppet_one_in(puppet, 2));
    return is_text ? make_text(puppet) : puppet_structure(puppet);
}

/* Offsets are listed by their 16-bit names. */
static RegisterName widened(RegisterName name)
{
    return (RegisterName){.offset = name.offset, .size = sizeof(uint32_t)};
}

static void set_argument(Puppet *puppet, const Field *field)
{
    Registers *regs = puppet->regs;
    bool is_code = is_one_of(field->name, "handler routine procedure");
    Stub routine = strcmp(field->name, "handler") == 0 ? STUB_IRET : STUB_RETF;
    if (field->kind == FIELD_POINTER && regs->addressing == ADDRESSING_REAL &&
        puppet_has_result(puppet, field->name) && !puppet_one_in(puppet, 4)) {
        uint32_t pointer = puppet_recall(puppet, field->name);
        register_set(regs, field->high, pointer >> 16);
        register_set(regs, field->low, pointer);
        return;
    }
    if (field->kind >= FIELD_POINTER) {
        bool is_stub = is_code && !puppet_one_in(puppet, 12);
        register_set(regs, field->high, is_stub ? regs->cs : regs->ss);
        register_set(regs, widened(field->low),
                     is_stub ? puppet_stub_offset(puppet, routine) : make_pointee(puppet, field));
        return;
    }
    uint32_t value =
        is_code ? puppet_stub_pointer(puppet, routine) : puppet_recall(puppet, field->name);
    if (field->kind == FIELD_PAIR)
        register_set(regs, field->high, value >> 16);
    /* A selector that cannot be loaded would only end the run. */
    bool is_segment = field->low.offset >= offsetof(Registers, selectors);
    Segment described;
    if (!is_segment || regs->addressing == ADDRESSING_REAL ||
        cpu_find_segment(puppet->machine->cpu, (uint16_t)value, &described))
        register_set(regs, field->low, value);
}

static void set_all_registers(Puppet *puppet)
{
    Registers *regs = puppet->regs;
    uint32_t *const all[] = {&regs->eax, &regs->ebx, &regs->ecx,
                             &regs->edx, &regs->esi, &regs->edi};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        *all[i] = puppet_number(puppet);
    regs->ds = regs->es = regs->ss;
    set_flag(regs, FLAG_CF, false);
}

/* ---- Calls ---- */

static void go_to(Puppet *puppet, unsigned stub)
{
    puppet->regs->ebp = puppet_stub_offset(puppet, stub);
}

static void go_to_xms(Puppet *puppet)
{
    go_to(puppet, STUB_RETURNED);
    if (puppet->regs->addressing != ADDRESSING_REAL)
        return;
    Registers entry = {.ax = XMS_GET_ENTRY};
    services_interrupt(puppet->machine->services, VECTOR_MULTIPLEX, &entry);
    if (!entry.es)
        return;
    puppet_push(puppet, puppet_stub_pointer(puppet, STUB_RETURNED), sizeof(FarPointer));
    puppet_push(puppet, (uint32_t)entry.es << 16 | entry.bx, sizeof(FarPointer));
    go_to(puppet, STUB_RETF);
}

void services_call_from(Puppet *puppet, const CallTable *table)
{
    Caller *caller = puppet->owner;
    Registers *regs = puppet->regs;
    const CallInfo *row = call_row(table, puppet->function % table->row_count);
    set_all_registers(puppet);
    regs->eax = row->number & 1 ? row->number >> 1 : row->number >> 1 | regs->al;
    caller->service = table->service;
    if (!shape_parse(row->shape, &caller->shape))
        abort();
    for (size_t i = 0; i < caller->shape.count; i++) {
        if (!caller->shape.fields[i].is_result)
            set_argument(puppet, &caller->shape.fields[i]);
    }
    const char *vector = strstr(table->title, "(Int ");
    if (vector)
        go_to(puppet, strtoul(vector + strlen("(Int "), NULL, 16));
    else if (strcmp(table->service, "xms") == 0)
        go_to_xms(puppet);
    else
        go_to(puppet, STUB_READ_CR0);
}

static void use_port(Puppet *puppet)
{
    static const uint16_t ports[] = {0x20,  0x21,  0x40,  0x42,  0x43,  0x60,  0x61,  0x64,
                                     0x70,  0x71,  0x92,  0xA0,  0xA1,  0x378, 0x37A, 0x3B4,
                                     0x3C0, 0x3C2, 0x3C4, 0x3C4, 0x3C7, 0x3C8, 0x3C9, 0x3CE,
                                     0x3CE, 0x3CE, 0x3D4, 0x3D4, 0x3D4, 0x3DA};
    Registers *regs = puppet->regs;
    regs->dx = ports[puppet->function % COUNT_OF(ports)] + puppet_one_in(puppet, 6);
    regs->al = puppet_one_in(puppet, 3) ? puppet_below(puppet, 256) : regs->al;
    regs->ah = puppet_below(puppet, 256);
    regs->ecx &= UINT8_MAX;
    regs->esi = puppet_structure(puppet);
    go_to(puppet, STUB_READ_PORT + puppet_below(puppet, STUB_COPY - STUB_READ_PORT));
}

static void use_video_memory(Puppet *puppet)
{
    Registers *regs = puppet->regs;
    if (puppet_one_in(puppet, 8)) {
        static const uint8_t modes[] = {0x04, 0x06, 0x0D, 0x10, 0x12, 0x13};
        regs->ax = ONE_OF(puppet, modes);
        go_to(puppet, VECTOR_VIDEO);
        return;
    }
    regs->ecx = regs->addressing == ADDRESSING_REAL ? regs->cx % KIB : 0;
    regs->ds = regs->es = regs->ecx ? VIDEO_SEGMENT + puppet->function % 4 * 0x800 : regs->ss;
    go_to(puppet, STUB_COPY);
}

/* Those without a table, and functions that no table lists. */
static void call_any_interrupt(Puppet *puppet)
{
    static const uint8_t vectors[] = {0x05, 0x08, 0x09, 0x10, 0x11, 0x12, 0x13, 0x14, 0x15, 0x16,
                                      0x21, 0x25, 0x26, 0x28, 0x29, 0x2A, 0x2E, 0x2F, 0x4B, 0x67};
    Registers *regs = puppet->regs;
    regs->ah = puppet_one_in(puppet, 2) ? puppet_below(puppet, 256) : puppet_number(puppet);
    regs->esi = puppet_path(puppet);
    regs->ebx = puppet_structure(puppet);
    go_to(puppet, vectors[puppet->function % COUNT_OF(vectors)]);
}

static bool can_call(const Puppet *puppet, const CallTable *table)
{
    const Caller *caller = puppet->owner;
    if (strcmp(table->service, "dpmi") == 0)
        return caller->stage->argument || is_one_of(caller->stage->service, "dos4g dos16m");
    return strcmp(table->service, caller->stage->service) == 0 ||
           !is_one_of(table->service, "pharlap dos4g dos16m eclipse xam");
}

static const CallTable *choose_table(const Puppet *puppet, unsigned group)
{
    const Caller *caller = puppet->owner;
    const CallTable *tables[MOST_TABLES];
    size_t count = machine_call_tables(tables, COUNT_OF(tables));
    if (group < count && can_call(puppet, tables[group]))
        return tables[group];
    for (size_t i = 0; i < count && group != GROUP_COUNT - 1; i++) {
        if (strcmp(tables[i]->service, caller->stage->service) == 0)
            return tables[i];
    }
    return tables[GROUP_OF_DOS];
}

void services_make_call(Puppet *puppet)
{
    Caller *caller = puppet->owner;
    unsigned group = puppet->group % GROUP_COUNT;
    if (group < GROUP_OF_PORTS || group > GROUP_OF_ANY_INTERRUPT) {
        services_call_from(puppet, choose_table(puppet, group));
        return;
    }
    caller->shape.count = 0;
    set_all_registers(puppet);
    if (group < GROUP_OF_VIDEO_MEMORY)
        use_port(puppet);
    else if (group == GROUP_OF_VIDEO_MEMORY)
        use_video_memory(puppet);
    else
        call_any_interrupt(puppet);
}

static bool has_failed(const char *service, const Registers *regs)
{
    if (is_one_of(service, "ems vcpi"))
        return regs->ah != 0;
    return strcmp(service, "xms") == 0 ? regs->ax == 0 : regs->eflags & FLAG_CF;
}

void services_take_result(Puppet *puppet)
{
    const Caller *caller = puppet->owner;
    const Registers *regs = puppet->regs;
    for (size_t i = 0; i < caller->shape.count && !has_failed(caller->service, regs); i++) {
        const Field *field = &caller->shape.fields[i];
        bool has_halves = field->kind == FIELD_PAIR || field->kind == FIELD_POINTER;
        uint32_t high = has_halves ? register_get(regs, field->high) << 16 : 0;
        if (field->is_result)
            puppet_remember(puppet, field->name, high | register_get(regs, field->low));
    }
}
