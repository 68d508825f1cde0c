/* String instructions, a page at a time where memory allows it, and ports. */
#include "cpu/ops/handlers.h"
#include "cpu/protection.h"

enum {
    /* Below this, finding the spans costs more than it saves. */
    FEWEST_IN_BULK = 4,
    BULK_BYTES_PER_WORK = 64,
    /* However small the budget, a repeated instruction gets this far. */
    FEWEST_PER_TURN = 64,
};

static uint32_t read_port(Cpu *cpu, uint16_t port, unsigned size)
{
    interpreter_recheck(cpu);
    return cpu->bus.read_port ? cpu->bus.read_port(cpu->bus.owner, port, size) : UINT32_MAX;
}

static void write_port(Cpu *cpu, uint16_t port, unsigned size, uint32_t value)
{
    interpreter_recheck(cpu);
    if (cpu->bus.write_port)
        cpu->bus.write_port(cpu->bus.owner, port, size, value);
}

static void use_port(Cpu *cpu, const Instruction *in)
{
    unsigned size = in->size;
    uint16_t port = in->immediate_size ? (uint16_t)in->immediate : cpu->regs.dx;
    task_require_ports(cpu, port, size);
    if (in->operation == OP_IN)
        write_register(cpu, GPR_AX, size, read_port(cpu, port, size));
    else
        write_port(cpu, port, size, read_register(cpu, GPR_AX, size));
}

INLINE bool has_source(Operation operation)
{
    return operation != OP_STOS && operation != OP_SCAS && operation != OP_INS;
}

INLINE bool has_destination(Operation operation)
{
    return operation != OP_LODS && operation != OP_OUTS;
}

INLINE bool compares(Operation operation)
{
    return operation == OP_CMPS || operation == OP_SCAS;
}

INLINE void advance(Cpu *cpu, const Instruction *in, Operation operation, uint32_t bytes)
{
    CpuRegisters *regs = &cpu->regs;
    uint32_t distance = regs->eflags & FLAG_DF ? -bytes : bytes;
    if (has_source(operation))
        regs->esi = merge_bits(regs->esi, regs->esi + distance, in->address_mask);
    if (has_destination(operation))
        regs->edi = merge_bits(regs->edi, regs->edi + distance, in->address_mask);
}

INLINE void do_one(Cpu *cpu, const Instruction *in, Operation operation, unsigned size)
{
    uint32_t destination = cpu->regs.edi & in->address_mask;
    if (operation == OP_INS || operation == OP_OUTS)
        task_require_ports(cpu, cpu->regs.dx, size);
    uint32_t value = has_source(operation)
                         ? access_read(cpu, in->segment, cpu->regs.esi & in->address_mask, size)
                         : read_register(cpu, GPR_AX, size);
    if (operation == OP_INS) {
        /* A port must not be read for an instruction that will be restarted. */
        access_probe(cpu, SEG_ES, destination, size, ACCESS_WRITE);
        value = read_port(cpu, cpu->regs.dx, size);
    }

    if (compares(operation))
        compare(cpu, value, access_read(cpu, SEG_ES, destination, size), size);
    else if (has_destination(operation))
        access_write(cpu, SEG_ES, destination, size, value);
    else if (operation == OP_LODS)
        write_register(cpu, GPR_AX, size, value);
    else
        write_port(cpu, cpu->regs.dx, size, value);
    advance(cpu, in, operation, size);
}

/* How many of `count` elements follow `offset` before a page ends or the offset wraps. */
static uint32_t fit_in_page(const Cpu *cpu, const Instruction *in, SegmentIndex index,
                            uint32_t offset, uint32_t count)
{
    uint32_t in_page = (cpu->regs.seg[index].base + offset) & PAGE_OFFSET_MASK;
    uint32_t above = MIN(PAGE_OFFSET_MASK - in_page, in->address_mask - offset) + 1;
    if (above < in->size)
        return 0;
    uint32_t room = cpu->regs.eflags & FLAG_DF ? MIN(in_page, offset) + in->size : above;
    return MIN(count, room >> in->size / 2);
}

/* The physical address of the lowest of `length` bytes, if nothing about them would fault. */
static bool find_span(Cpu *cpu, const Instruction *in, SegmentIndex index, uint32_t offset,
                      uint32_t length, Access access, uint32_t *physical)
{
    const Segment *segment = &cpu->regs.seg[index];
    if (cpu->regs.eflags & FLAG_DF)
        offset -= length - in->size;
    return segment_allows(segment, offset, length, access == ACCESS_WRITE) &&
           cpu_translate(cpu, segment->base + offset, access, physical);
}

typedef struct {
    const uint8_t *source; /* NULL where the accumulator is the source. */
    uint32_t accumulator;
    uint32_t length;
    unsigned size;
    bool backwards;
} Bulk;

static uint32_t element_at(const Bulk *bulk, uint32_t bytes_done)
{
    return bulk->backwards ? bulk->length - bulk->size - bytes_done : bytes_done;
}

static uint32_t source_element(const Bulk *bulk, uint32_t at)
{
    return bulk->source ? load_sized(bulk->source + at, bulk->size) : bulk->accumulator;
}

static void store_in_bulk(const Bulk *bulk, uint8_t *to)
{
    const uint8_t *from = bulk->source;
    /* A copy that runs into its own output repeats a pattern, which memmove would not. */
    if (from && (size_t)(bulk->backwards ? from - to : to - from) >= bulk->length) {
        memmove(to, from, bulk->length);
    } else if (!from && bulk->accumulator ==
                            ((uint8_t)bulk->accumulator * 0x01010101U & size_mask(bulk->size))) {
        memset(to, (uint8_t)bulk->accumulator, bulk->length);
    } else {
        for (uint32_t done = 0; done < bulk->length; done += bulk->size) {
            uint32_t at = element_at(bulk, done);
            store_sized(to + at, bulk->size, source_element(bulk, at));
        }
    }
}

static bool store_to_device(Cpu *cpu, const Bulk *bulk, uint32_t physical)
{
    uint8_t pattern[PAGE_BYTES];
    if (bulk->backwards || !(memory_kind(cpu->memory, physical) & PAGE_DEVICE))
        return false;
    if (!bulk->source)
        store_in_bulk(bulk, pattern);
    return memory_write_device_run(cpu->memory, physical, bulk->source ? bulk->source : pattern,
                                   bulk->length);
}

/* Returns the bytes compared, up to and including the element that ends the repetition. */
static uint32_t compare_in_bulk(Cpu *cpu, const Bulk *bulk, const uint8_t *with, bool while_equal)
{
    uint32_t done = 0;
    uint32_t a, b;
    do {
        uint32_t at = element_at(bulk, done);
        a = source_element(bulk, at);
        b = load_sized(with + at, bulk->size);
        done += bulk->size;
    } while (done < bulk->length && (a == b) == while_equal);
    compare(cpu, a, b, bulk->size);
    return done;
}

/* Does some of `count` elements at once, and returns how many. It never faults. */
static uint32_t do_in_bulk(Cpu *cpu, const Instruction *in, uint32_t count)
{
    Operation operation = in->operation;
    uint32_t source = cpu->regs.esi & in->address_mask;
    uint32_t destination = cpu->regs.edi & in->address_mask;
    count = fit_in_page(cpu, in, SEG_ES, destination, count);
    if (has_source(operation))
        count = fit_in_page(cpu, in, in->segment, source, count);
    if (count == 0)
        return 0;

    Bulk bulk = {
        .accumulator = read_register(cpu, GPR_AX, in->size),
        .length = count * in->size,
        .size = in->size,
        .backwards = cpu->regs.eflags & FLAG_DF,
    };
    uint32_t physical;
    if (has_source(operation)) {
        if (find_span(cpu, in, in->segment, source, bulk.length, ACCESS_READ, &physical))
            bulk.source = memory_readable_span(cpu->memory, physical, bulk.length);
        if (!bulk.source)
            return 0;
    }
    Access access = compares(operation) ? ACCESS_READ : ACCESS_WRITE;
    if (!find_span(cpu, in, SEG_ES, destination, bulk.length, access, &physical))
        return 0;

    uint32_t done = bulk.length;
    if (compares(operation)) {
        const uint8_t *with = memory_readable_span(cpu->memory, physical, bulk.length);
        if (!with)
            return 0;
        done = compare_in_bulk(cpu, &bulk, with, in->repeat == REPEAT_WHILE_EQUAL);
    } else {
        uint8_t *to = memory_writable_span(cpu->memory, physical, bulk.length);
        if (to)
            store_in_bulk(&bulk, to);
        else if (!store_to_device(cpu, &bulk, physical))
            return 0;
    }
    advance(cpu, in, operation, done);
    cpu->budget -= (int32_t)(done / BULK_BYTES_PER_WORK);
    return done >> in->size / 2;
}

static void repeat(Cpu *cpu, const Instruction *in)
{
    const Interpreter *state = interpreter_of(cpu);
    Operation operation = in->operation;
    bool in_bulk = has_destination(operation) && operation != OP_INS && !state->debug_traps &&
                   !access_is_scrutinised(cpu);
    uint32_t count = cpu->regs.ecx & in->address_mask;

    for (uint32_t total = 0; count > 0;) {
        uint32_t done = in_bulk && count >= FEWEST_IN_BULK ? do_in_bulk(cpu, in, count) : 0;
        if (done == 0) {
            do_one(cpu, in, operation, in->size);
            cpu->budget--;
            done = 1;
        }
        count -= done;
        total += done;
        cpu->regs.ecx = merge_bits(cpu->regs.ecx, count, in->address_mask);

        bool wants_equal = in->repeat == REPEAT_WHILE_EQUAL;
        if (count == 0 || (compares(operation) && condition_holds(cpu, IF_ZERO) != wants_equal))
            return;
        if (state->debug_traps || (cpu->budget <= 0 && total >= FEWEST_PER_TURN)) {
            cpu->regs.eip = state->restart_eip;
            return;
        }
    }
}

INLINE void string(Cpu *cpu, const Instruction *in, Operation operation, unsigned size)
{
    if (in->repeat == REPEAT_NONE)
        do_one(cpu, in, operation, size);
    else
        repeat(cpu, in);
}

static void port_string(Cpu *cpu, const Instruction *in)
{
    string(cpu, in, in->operation, in->size);
}

// clang-format off
#define SPECIALISE_STRING(name, operation) \
    SPECIALISE_FORM(name##_8, 1, false, string(cpu, in, operation, form.size)) \
    SPECIALISE_SIZES(name, string(cpu, in, operation, form.size))
#define STRING_FORMS(name) {{{name##_8}, {name##_16}, {name##_32}}}

SPECIALISE_STRING(movs, OP_MOVS)
SPECIALISE_STRING(cmps, OP_CMPS)
SPECIALISE_STRING(stos, OP_STOS)
SPECIALISE_STRING(lods, OP_LODS)
SPECIALISE_STRING(scas, OP_SCAS)

const Handlers string_handlers[] = {
    ROW(OP_MOVS) = STRING_FORMS(movs),
    ROW(OP_CMPS) = STRING_FORMS(cmps),
    ROW(OP_STOS) = STRING_FORMS(stos),
    ROW(OP_LODS) = STRING_FORMS(lods),
    ROW(OP_SCAS) = STRING_FORMS(scas),
    ROW(OP_INS) = ONE_FORM(port_string),
    ROW(OP_OUTS) = ONE_FORM(port_string),
    ROW(OP_IN) = ONE_FORM(use_port),
    ROW(OP_OUT) = ONE_FORM(use_port),
};
// clang-format on
