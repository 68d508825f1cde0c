/* What each of GDB's packets does. The manual's appendix "GDB Remote Serial Protocol" has them. */
#include "debug/expression.h"
#include "debug/gdb.h"

#include <ctype.h>
#include <stdlib.h>

/* GDB's numbers for the i386's registers, and for signals. */
enum {
    REGISTER_PC = 8,
    FIRST_X87_REGISTER = 16,
    FIRST_X87_CONTROL = 24,
    REGISTER_COUNT = 32,
    X87_TOP_SHIFT = 11,
    TAG_EMPTY = 3,

    SIGNAL_INTERRUPT = 2,
    SIGNAL_ILLEGAL = 4,
    SIGNAL_TRAP = 5,
    SIGNAL_ARITHMETIC = 8,
    SIGNAL_SEGMENT = 11,

    POINT_WRITE_WATCH = 2,
    MOST_DATA_BYTES = GDB_PACKET_BYTES / 2 - 1,
};

static const char *const register_names[FIRST_X87_REGISTER] = {
    "eax", "ecx",    "edx", "ebx", "esp", "ebp", "esi", "edi",
    "eip", "eflags", "cs",  "ss",  "ds",  "es",  "fs",  "gs"};

/* False, with nothing changed, makes the reply an error. */
typedef bool PacketHandler(GdbSession *session, const char *rest, Text *reply);

/* A number, and the character that must follow it. */
static bool take_hex(const char **text, char end, uint32_t *value)
{
    char *after;
    unsigned long long whole = strtoull(*text, &after, 16);
    if (!isxdigit((unsigned char)**text) || *after != end || whole > UINT32_MAX)
        return false;
    *value = (uint32_t)whole;
    *text = after + (end != '\0');
    return true;
}

static bool take_hex_bytes(const char *text, void *into, size_t length)
{
    if (strlen(text) != 2 * length)
        return false;
    for (size_t i = 0; i < length; i++) {
        const char *pair = (char[]){text[2 * i], text[2 * i + 1], '\0'};
        uint32_t byte;
        if (!take_hex(&pair, '\0', &byte))
            return false;
        ((uint8_t *)into)[i] = (uint8_t)byte;
    }
    return true;
}

static void add_bytes(Text *reply, const void *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        text_add(reply, "%02x", ((const uint8_t *)bytes)[i]);
}

static bool say_ok(GdbSession *session, const char *rest, Text *reply)
{
    (void)session;
    (void)rest;
    text_add(reply, "OK");
    return true;
}

/* What to add to EIP to get GDB's address. */
static uint32_t code_displacement(const GdbSession *session)
{
    Cpu *cpu = session->target->cpu;
    Segment origin = {0};
    address_segment(cpu, session->origin, &origin);
    return cpu->regs.seg[SEG_CS].base - origin.base;
}

static uint32_t x87_control(const Fpu *fpu, unsigned index)
{
    uint32_t tags = 0;
    for (unsigned i = 0; i < COUNT_OF(fpu->regs); i++)
        tags |= fpu->in_use >> i & 1 ? 0 : TAG_EMPTY << 2 * i;
    const uint32_t values[] = {fpu->control,
                               fpu->status,
                               tags,
                               fpu->last_code_selector,
                               fpu->last_code_offset,
                               fpu->last_data_selector,
                               fpu->last_data_offset,
                               fpu->last_opcode};
    return values[index];
}

static void add_register(const GdbSession *session, unsigned number, Text *reply)
{
    const Cpu *cpu = session->target->cpu;
    uint32_t value;
    if (number >= FIRST_X87_CONTROL) {
        value = x87_control(&cpu->fpu, number - FIRST_X87_CONTROL);
    } else if (number >= FIRST_X87_REGISTER) {
        unsigned index = ((cpu->fpu.status >> X87_TOP_SHIFT) + number) % COUNT_OF(cpu->fpu.regs);
        add_bytes(reply, &cpu->fpu.regs[index], sizeof(FpuRegister));
        return;
    } else {
        register_named(cpu, register_names[number], strlen(register_names[number]), &value);
        value += number == REGISTER_PC ? code_displacement(session) : 0;
    }
    add_bytes(reply, &value, sizeof value);
}

static bool read_registers(GdbSession *session, const char *rest, Text *reply)
{
    (void)rest;
    for (unsigned number = 0; number < REGISTER_COUNT; number++)
        add_register(session, number, reply);
    return true;
}

static bool write_register(GdbSession *session, const char *rest, Text *reply)
{
    uint32_t number;
    uint32_t value;
    Error ignored;
    if (!take_hex(&rest, '=', &number) || number >= FIRST_X87_REGISTER ||
        !take_hex_bytes(rest, &value, sizeof value))
        return false;
    value -= number == REGISTER_PC ? code_displacement(session) : 0;
    const char *name = register_names[number];
    return register_assign(session->target->cpu, name, strlen(name), value, &ignored) &&
           say_ok(session, rest, reply);
}

static bool read_memory(GdbSession *session, const char *rest, Text *reply)
{
    uint32_t offset;
    uint32_t length;
    uint8_t bytes[MOST_DATA_BYTES];
    if (!take_hex(&rest, ',', &offset) || !take_hex(&rest, '\0', &length))
        return false;
    size_t count = address_read(session->target->cpu, address_plus(session->origin, offset), bytes,
                                MIN(length, sizeof bytes));
    add_bytes(reply, bytes, count);
    return count > 0;
}

static bool write_memory(GdbSession *session, const char *rest, Text *reply)
{
    uint32_t offset;
    uint32_t length;
    uint8_t bytes[MOST_DATA_BYTES];
    return take_hex(&rest, ',', &offset) && take_hex(&rest, ':', &length) &&
           length <= sizeof bytes && take_hex_bytes(rest, bytes, length) &&
           address_write(session->target->cpu, address_plus(session->origin, offset), bytes,
                         length) &&
           say_ok(session, rest, reply);
}

static unsigned signal_of(const Target *target)
{
    if (target->stop != STOP_FAULT)
        return target->stop == STOP_INTERRUPTED ? SIGNAL_INTERRUPT : SIGNAL_TRAP;
    Vector vector = target->cpu->faults[0].event.vector;
    if (vector == VECTOR_DIVIDE || vector == VECTOR_FPU)
        return SIGNAL_ARITHMETIC;
    return vector == VECTOR_INVALID_OPCODE ? SIGNAL_ILLEGAL : SIGNAL_SEGMENT;
}

static bool tell_why_stopped(GdbSession *session, const char *rest, Text *reply)
{
    (void)rest;
    const Target *target = session->target;
    if (target->stop == STOP_ENDED) {
        text_add(reply, "W%02x", target->machine->status & UINT8_MAX);
        return true;
    }
    text_add(reply, "T%02x", signal_of(target));
    if (target->stop == STOP_BREAKPOINT && target->hit->kind == BREAK_ON_CHANGE)
        text_add(reply, "watch:%x;", target->hit->address.offset);
    else if (target->stop == STOP_BREAKPOINT)
        text_add(reply, "swbreak:;");
    return true;
}

/* Whatever signal comes with it, a fault goes on to the program's handler. */
static bool go_on(GdbSession *session, const char *rest, Text *reply)
{
    target_go(session->target, GO_ON);
    return tell_why_stopped(session, rest, reply);
}

static bool step(GdbSession *session, const char *rest, Text *reply)
{
    target_go(session->target, GO_ONE_STEP);
    return tell_why_stopped(session, rest, reply);
}

static bool take_point(const GdbSession *session, const char *rest, uint32_t *type,
                       Breakpoint *point)
{
    *point = (Breakpoint){.address = session->origin};
    if (!take_hex(&rest, ',', type) || !take_hex(&rest, ',', &point->address.offset) ||
        !take_hex(&rest, '\0', &point->size))
        return false;
    point->kind = *type == POINT_WRITE_WATCH ? BREAK_ON_CHANGE : BREAK_AT_ADDRESS;
    return true;
}

static bool insert_point(GdbSession *session, const char *rest, Text *reply)
{
    uint32_t type;
    Breakpoint point;
    Error ignored;
    if (!take_point(session, rest, &type, &point))
        return false;
    return type > POINT_WRITE_WATCH ||
           (breakpoint_add(session->target, point, &ignored) && say_ok(session, rest, reply));
}

static bool remove_point(GdbSession *session, const char *rest, Text *reply)
{
    Target *target = session->target;
    uint32_t type;
    Breakpoint point;
    for (size_t i = take_point(session, rest, &type, &point) ? target->breakpoint_count : 0;
         i-- > 0;) {
        const Breakpoint *known = &target->breakpoints[i];
        if (known->kind == point.kind && known->address.offset == point.address.offset) {
            breakpoint_remove(target, known);
            return say_ok(session, rest, reply);
        }
    }
    return false;
}

static bool list_features(GdbSession *session, const char *rest, Text *reply)
{
    (void)session;
    (void)rest;
    text_add(reply, "PacketSize=%x;QStartNoAckMode+;swbreak+;qXfer:features:read+",
             GDB_PACKET_BYTES - 1);
    return true;
}

static bool describe_target(GdbSession *session, const char *rest, Text *reply)
{
    static const char description[] =
        "<target><architecture>i386</architecture><osabi>none</osabi></target>";
    (void)session;
    uint32_t offset;
    uint32_t length;
    if (!take_hex(&rest, ',', &offset) || !take_hex(&rest, '\0', &length) ||
        offset > strlen(description))
        return false;
    size_t left = strlen(description) - offset;
    text_add(reply, "%c%.*s", length < left ? 'm' : 'l', (int)MIN(length, left),
             description + offset);
    return true;
}

static bool stop_acknowledging(GdbSession *session, const char *rest, Text *reply)
{
    session->acknowledges = false;
    return say_ok(session, rest, reply);
}

static bool detach(GdbSession *session, const char *rest, Text *reply)
{
    session->state = GDB_DETACHED;
    return say_ok(session, rest, reply);
}

static bool kill_program(GdbSession *session, const char *rest, Text *reply)
{
    session->state = GDB_KILLED;
    return say_ok(session, rest, reply);
}

static const struct {
    const char *start;
    PacketHandler *handle;
} packets[] = {
    {"?", tell_why_stopped},
    {"g", read_registers},
    {"P", write_register},
    {"m", read_memory},
    {"M", write_memory},
    {"c", go_on},
    {"C", go_on},
    {"s", step},
    {"S", step},
    {"Z", insert_point},
    {"z", remove_point},
    {"H", say_ok},
    {"D", detach},
    {"k", kill_program},
    {"vKill", kill_program},
    {"qSupported", list_features},
    {"qXfer:features:read:target.xml:", describe_target},
    {"QStartNoAckMode", stop_acknowledging},
};

void gdb_answer(GdbSession *session, const char *packet, Text *reply)
{
    for (size_t i = 0; i < COUNT_OF(packets); i++) {
        size_t length = strlen(packets[i].start);
        if (strncmp(packet, packets[i].start, length) != 0)
            continue;
        if (!packets[i].handle(session, packet + length, reply))
            text_add(reply, "E01");
        return;
    }
}

GdbSession gdb_begin(Target *target)
{
    GdbSession session = {.target = target, .origin = linear_address(0), .acknowledges = true};
    if (target_go(target, GO_TO_PROGRAM) == STOP_ARRIVED && target->awaits_placing)
        target_go(target, GO_TO_SYMBOLS);
    const Program *program = newest_program(&target->programs);
    if (program && program->is_placed && program->table.layout == SYMBOLS_FLAT)
        session.origin = program->code;
    return session;
}
