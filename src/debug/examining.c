/* The commands that show and change registers, code and memory. */
#include "debug/backtrace.h"
#include "debug/commands.h"
#include "host/disassembler.h"

#include <math.h>

enum {
    BYTES_PER_ROW = 16,
    USUAL_DUMP_BYTES = 8 * BYTES_PER_ROW,
    MOST_DUMP_BYTES = 64 * KIB,
    USUAL_INSTRUCTIONS = 10,
    MOST_INSTRUCTIONS = 4096,
    CODE_COLUMN_BYTES = 7,
    MOST_PATTERN_BYTES = 128,
    MOST_MATCHES = 64,
    MOST_FRAMES = 64,
    X87_TOP_SHIFT = 11,
    X87_REGISTERS = 8,
};

static bool refuse_address(Debugger *debugger, Address address, const char *kind)
{
    char buffer[ANSWER_BYTES];
    Text place = text_in(buffer, sizeof buffer);
    address_describe(debugger->cpu, address, &place);
    return refuse_command(debugger, "there is no %s at %s", kind, buffer);
}

static void show_flags(Debugger *debugger)
{
    static const char *const names[] = {"CF", NULL, "PF", NULL, "AF", NULL, "ZF", "SF", "TF",
                                        "IF", "DF", "OF", NULL, NULL, "NT", NULL, "RF", "VM"};
    static const char *const modes[] = {"real", "V86", "protected"};
    const Cpu *cpu = debugger->cpu;
    char buffer[ANSWER_BYTES];
    Text flags = text_in(buffer, sizeof buffer);
    for (unsigned bit = 0; bit < COUNT_OF(names); bit++) {
        if (names[bit] && cpu->regs.eflags >> bit & 1)
            text_add(&flags, " %s", names[bit]);
    }
    sink_line(debugger->out, "EIP=%08X EFLAGS=%08X%s", cpu->regs.eip, cpu->regs.eflags, buffer);
    sink_line(debugger->out, "CR0=%08X CR2=%08X CR3=%08X, %s mode, ring %u", cpu->system.cr0,
              cpu->system.cr2, cpu->system.cr3, modes[cpu_mode(cpu)], cpu->system.cpl);
}

bool debug_registers(Debugger *debugger, const char *arguments)
{
    (void)arguments;
    const CpuRegisters *regs = &debugger->cpu->regs;
    const Segment *seg = regs->seg;
    sink_line(debugger->out, "EAX=%08X EBX=%08X ECX=%08X EDX=%08X", regs->eax, regs->ebx, regs->ecx,
              regs->edx);
    sink_line(debugger->out, "ESI=%08X EDI=%08X EBP=%08X ESP=%08X", regs->esi, regs->edi, regs->ebp,
              regs->esp);
    sink_line(debugger->out, "CS=%04X DS=%04X ES=%04X SS=%04X FS=%04X GS=%04X",
              seg[SEG_CS].selector, seg[SEG_DS].selector, seg[SEG_ES].selector,
              seg[SEG_SS].selector, seg[SEG_FS].selector, seg[SEG_GS].selector);
    show_flags(debugger);
    return true;
}

static long double value_of(const FpuRegister *reg)
{
    enum { SIGN = 0x8000, SPECIAL = 0x7FFF, BIAS = 16383, FRACTION_BITS = 63 };
    uint64_t mantissa = load64(reg->bytes);
    int top = load16(reg->bytes + sizeof mantissa);
    long double size = ldexpl((long double)mantissa, MAX(top & SPECIAL, 1) - BIAS - FRACTION_BITS);
    if ((top & SPECIAL) == SPECIAL)
        size = mantissa << 1 ? NAN : INFINITY;
    return top & SIGN ? -size : size;
}

bool debug_x87(Debugger *debugger, const char *arguments)
{
    (void)arguments;
    const Fpu *fpu = &debugger->cpu->fpu;
    sink_line(debugger->out, "control=%04X status=%04X, last used at %04X:%X", fpu->control,
              fpu->status, fpu->last_code_selector, fpu->last_code_offset);
    for (unsigned depth = 0; depth < X87_REGISTERS; depth++) {
        unsigned index = ((fpu->status >> X87_TOP_SHIFT) + depth) % X87_REGISTERS;
        if (fpu->in_use >> index & 1)
            sink_line(debugger->out, "ST%u=%.19Lg", depth, value_of(&fpu->regs[index]));
    }
    return true;
}

bool debug_print(Debugger *debugger, const char *arguments)
{
    Address value;
    if (!expression_value(debugger->programs, arguments, &value, &debugger->error))
        return false;
    char buffer[ANSWER_BYTES];
    Text line = text_in(buffer, sizeof buffer);
    if (value.kind == ADDRESS_NUMBER)
        text_add(&line, "%X (%d)", value.offset, (int32_t)value.offset);
    else
        programs_describe(debugger->programs, value, &line);
    sink_line(debugger->out, "%s", buffer);
    return true;
}

bool debug_set(Debugger *debugger, const char *arguments)
{
    size_t length = strcspn(arguments, " \t=");
    const char *rest = arguments + length + strspn(arguments + length, " \t=");
    uint32_t value;
    return next_number(debugger, &rest, &value) && expect_no_more(debugger, rest) &&
           register_assign(debugger->cpu, arguments, length, value, &debugger->error);
}

static void add_branch_target(Debugger *debugger, Address address, Text *line)
{
    enum { CALL = 0xE8, JUMP = 0xE9, CALL_FAR = 0x9A };
    Instruction in;
    if (!address_decode(debugger->cpu, address, &in))
        return;
    if (in.opcode == CALL_FAR)
        address = (Address){address.kind, in.second_immediate, in.immediate};
    else if (in.opcode == CALL || in.opcode == JUMP)
        address.offset =
            (address.offset + in.length + in.immediate) & UINT32_MAX >> (32 - 8 * in.size);
    else
        return;
    uint32_t distance;
    const char *name = programs_name(debugger->programs, address, &distance);
    if (name && distance == 0)
        text_add(line, " <%s>", name);
}

size_t show_instruction(Debugger *debugger, Address address)
{
    uint8_t bytes[INSTRUCTION_MAX_BYTES];
    size_t available = address_read(debugger->cpu, address, bytes, sizeof bytes);
    char words[ANSWER_BYTES];
    Text instruction = text_in(words, sizeof words);
    size_t length = disassemble(bytes, available, address_is_32_bit(debugger->cpu, address),
                                address.offset, &instruction);
    add_branch_target(debugger, address, &instruction);
    length = length ? length : MIN(available, 1);

    char buffer[ANSWER_BYTES];
    Text line = text_in(buffer, sizeof buffer);
    programs_describe(debugger->programs, address, &line);
    text_add(&line, "  ");
    for (size_t i = 0; i < MAX(length, CODE_COLUMN_BYTES); i++)
        text_add(&line, i < length ? "%02X" : "  ", bytes[MIN(i, sizeof bytes - 1)]);
    sink_line(debugger->out, "%s  %s", buffer, instruction.length ? words : "?");
    return length;
}

/* An address and a count, both optional. */
static bool take_range(Debugger *debugger, const char *arguments, SegmentIndex usual,
                       Address *address, uint32_t *count, uint32_t most)
{
    if (*arguments && !next_address(debugger, &arguments, usual, address))
        return false;
    if (!next_optional_number(debugger, &arguments, count) || !expect_no_more(debugger, arguments))
        return false;
    uint8_t first;
    if (!address_read(debugger->cpu, *address, &first, 1))
        return refuse_address(debugger, *address, "memory");
    return *count <= most || refuse_command(debugger, "the count can be at most %X", most);
}

bool debug_list(Debugger *debugger, const char *arguments)
{
    Address address = debugger->next_listing;
    uint32_t count = USUAL_INSTRUCTIONS;
    if (!take_range(debugger, arguments, SEG_CS, &address, &count, MOST_INSTRUCTIONS))
        return false;
    for (size_t length = 1; count > 0 && length > 0; count--) {
        length = show_instruction(debugger, address);
        address.offset += (uint32_t)length;
    }
    debugger->next_listing = address;
    return true;
}

static void show_row(Debugger *debugger, Address address, const uint8_t *bytes, size_t length)
{
    char buffer[ANSWER_BYTES];
    Text line = text_in(buffer, sizeof buffer);
    address_describe(debugger->cpu, address, &line);
    text_add(&line, " ");
    for (size_t i = 0; i < BYTES_PER_ROW; i++)
        text_add(&line, i < length ? " %02X" : "   ", i < length ? bytes[i] : 0);
    text_add(&line, "  ");
    for (size_t i = 0; i < length; i++)
        text_add(&line, "%c", bytes[i] >= ' ' && bytes[i] <= '~' ? bytes[i] : '.');
    sink_line(debugger->out, "%s", buffer);
}

bool debug_dump(Debugger *debugger, const char *arguments)
{
    Address address = debugger->next_dump;
    uint32_t left = USUAL_DUMP_BYTES;
    if (address.kind == ADDRESS_NUMBER)
        address = address_in(debugger->cpu, SEG_DS, 0);
    if (!take_range(debugger, arguments, SEG_DS, &address, &left, MOST_DUMP_BYTES))
        return false;
    uint8_t bytes[BYTES_PER_ROW];
    for (size_t length;
         (length = address_read(debugger->cpu, address, bytes, MIN(left, sizeof bytes)));) {
        show_row(debugger, address, bytes, length);
        address.offset += (uint32_t)length;
        left -= (uint32_t)length;
    }
    debugger->next_dump = address;
    return true;
}

typedef struct {
    uint8_t bytes[MOST_PATTERN_BYTES];
    size_t length;
} Pattern;

static bool take_piece(Debugger *debugger, const char **arguments, Pattern *pattern)
{
    uint32_t value = 0;
    const void *piece = &value;
    size_t length = 1;
    if (**arguments == '"') {
        const char *end = strchr(*arguments + 1, '"');
        if (!end)
            return refuse_command(debugger, "the text has no closing quote");
        piece = *arguments + 1;
        length = (size_t)(end - *arguments - 1);
        *arguments = end + 1 + strspn(end + 1, " \t,");
    } else if (!next_number(debugger, arguments, &value)) {
        return false;
    }
    if (value > UINT8_MAX)
        return refuse_command(debugger, "%X is not a byte", value);
    if (pattern->length + length > sizeof pattern->bytes)
        return refuse_command(debugger, "there can be at most %zu bytes", sizeof pattern->bytes);
    memcpy(pattern->bytes + pattern->length, piece, length);
    pattern->length += length;
    return true;
}

static bool take_pattern(Debugger *debugger, const char *arguments, Pattern *pattern)
{
    pattern->length = 0;
    while (*arguments) {
        if (!take_piece(debugger, &arguments, pattern))
            return false;
    }
    return pattern->length > 0 || refuse_command(debugger, "expected bytes, or text in quotes");
}

bool debug_edit(Debugger *debugger, const char *arguments)
{
    Address address;
    Pattern pattern;
    if (!next_address(debugger, &arguments, SEG_DS, &address) ||
        !take_pattern(debugger, arguments, &pattern))
        return false;
    return address_write(debugger->cpu, address, pattern.bytes, pattern.length) ||
           refuse_address(debugger, address, "writable memory for all of that");
}

static void show_place(Debugger *debugger, const char *prefix, Address address)
{
    char buffer[ANSWER_BYTES];
    Text line = text_in(buffer, sizeof buffer);
    programs_describe(debugger->programs, address, &line);
    sink_line(debugger->out, "%s%s", prefix, buffer);
}

bool debug_search(Debugger *debugger, const char *arguments)
{
    Address start;
    uint32_t length;
    Pattern pattern;
    if (!next_address(debugger, &arguments, SEG_DS, &start) ||
        !next_number(debugger, &arguments, &length) || !take_pattern(debugger, arguments, &pattern))
        return false;
    unsigned matches = 0;
    for (uint64_t done = 0; done < length && matches < MOST_MATCHES; done += PAGE_BYTES) {
        /* With enough of the next page to hold a match that starts in this one. */
        uint8_t bytes[PAGE_BYTES + MOST_PATTERN_BYTES];
        Address page = address_plus(start, (uint32_t)done);
        size_t wanted = MIN(PAGE_BYTES + pattern.length - 1, length - done);
        const uint8_t *end = bytes + address_read(debugger->cpu, page, bytes, wanted);
        for (const uint8_t *at = bytes;
             matches < MOST_MATCHES &&
             (at = memmem(at, (size_t)(end - at), pattern.bytes, pattern.length));
             at++, matches++)
            show_place(debugger, "", address_plus(page, (uint32_t)(at - bytes)));
    }
    if (matches == 0 || matches == MOST_MATCHES)
        sink_line(debugger->out, matches ? "(there may be more)" : "not found");
    return true;
}

bool debug_backtrace(Debugger *debugger, const char *arguments)
{
    (void)arguments;
    Frame frames[MOST_FRAMES];
    size_t count = backtrace_walk(debugger->programs, frames, COUNT_OF(frames));
    for (size_t i = 0; i < count; i++) {
        char prefix[8];
        Text number = text_in(prefix, sizeof prefix);
        text_add(&number, "#%-2zu ", i);
        show_place(debugger, prefix, frames[i].place);
    }
    return true;
}

bool debug_symbols(Debugger *debugger, const char *arguments)
{
    Programs *programs = &debugger->target->programs;
    if (*arguments && !programs_read_symbols(programs, arguments, &debugger->error))
        return false;
    breakpoints_follow_symbols(debugger->target);
    for (const Program *program = programs->items; program < programs->items + programs->count;
         program++)
        sink_line(debugger->out, "%s: PSP %04X, %zu symbols%s", program->name, program->psp,
                  program->table.count, program->is_placed ? "" : " for its 32-bit code");
    return true;
}
