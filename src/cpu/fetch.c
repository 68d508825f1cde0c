/* Decoding into the cache, and choosing each instruction's handler. */
#include "cpu/fetch.h"

#include "cpu/ops/handlers.h"
#include "cpu/protection.h"
#include "host/pages.h"

/* A fresh page of the cache costs about as much as this many misses for each entry in it. */
enum { MISSES_PER_ENTRY = 4 };

static Handler *choose_handler(const Instruction *in)
{
    static const Handlers *const families[FAMILY_COUNT] = {
        [FAMILY_ALU] = alu_handlers,       [FAMILY_MULTIPLY] = multiply_handlers,
        [FAMILY_BITS] = bits_handlers,     [FAMILY_MOVE] = move_handlers,
        [FAMILY_FLOW] = flow_handlers,     [FAMILY_STRING] = string_handlers,
        [FAMILY_SYSTEM] = system_handlers,
    };
    const Handlers *row = &families[in->operation / FAMILY_SIZE][in->operation % FAMILY_SIZE];
    Handler *special = row->forms[in->size / 2][in->has_memory];
    return special ? special : row->forms[0][0];
}

static void reject(Cpu *cpu, const Instruction *in)
{
    if (in->operation == OP_X87 && !in->lock)
        x87_require(cpu);
    fault_raise(cpu, VECTOR_INVALID_OPCODE, "this processor has no such instruction");
}

static void reject_length(Cpu *cpu, const Instruction *in)
{
    (void)in;
    fault_raise(cpu, VECTOR_PROTECTION, "the instruction has too many prefixes");
}

static void call_host(Cpu *cpu, const Instruction *in)
{
    uint32_t linear = cpu->regs.seg[SEG_CS].base + interpreter_of(cpu)->restart_eip;
    uint32_t physical = paging_translate(cpu, linear, false, access_is_user(cpu));
    if (!(memory_kind(cpu->memory, physical) & PAGE_ROM))
        reject(cpu, in);
    cpu->trap = (uint16_t)in->immediate;
    interpreter_of(cpu)->debug_traps = 0;
    interpreter_stop(cpu, CPU_STOP_TRAP);
}

static void grow_cache(Interpreter *state)
{
    uint32_t entries = 2 * (state->decoded_mask + 1);
    state->decoded_misses = 0;
    if (entries > DECODED_MOST)
        return;
    pages_follow_growth(state->decoded, entries * sizeof(Decoded), &state->decoded_settled);
    /* Once it lies in a huge page, the rest is free. */
    state->decoded_mask = (state->decoded_settled ? DECODED_MOST : entries) - 1;
}

bool decode_into(Cpu *cpu, Decoded *decoded, const uint8_t *code, size_t available)
{
    Interpreter *state = interpreter_of(cpu);
    Instruction *in = &decoded->instruction;
    bool code32 = cpu->regs.seg[SEG_CS].attributes & SEGMENT_BIG;
    DecodeResult result = decode(code, available, cpu->model, code32, in);

    if (result == DECODE_OK) {
        decoded->handler = choose_handler(in);
    } else if (result == DECODE_TOO_LONG) {
        in->length = INSTRUCTION_MAX_BYTES;
        decoded->handler = reject_length;
    } else if (code[0] == TRAP_OPCODE && code[1] == TRAP_MODRM) {
        in->length = TRAP_BYTES;
        in->immediate = load16(code + 2);
        decoded->handler = call_host;
    } else {
        decoded->handler = reject;
    }
    if (result == DECODE_TRUNCATED || (result != DECODE_TOO_LONG && in->length > available)) {
        decoded->head = 0;
        return false;
    }

    decoded->head_mask = (UINT64_C(1) << 8 * MIN(in->length, HEAD_BYTES)) - 1;
    decoded->head = (load64(code) & decoded->head_mask) | code_size_tag(cpu);
    if (in->length > HEAD_BYTES)
        decoded->tail = load64(code + in->length - 8);

    if (++state->decoded_misses > (state->decoded_mask + 1) * MISSES_PER_ENTRY)
        grow_cache(state);
    return true;
}

/* Adds the bytes up to the end of a page or of CS. Faults if there are none. */
static unsigned fetch_more(Cpu *cpu, uint8_t *bytes, unsigned count)
{
    Interpreter *state = interpreter_of(cpu);
    const Segment *code = &cpu->regs.seg[SEG_CS];
    uint64_t offset = (uint64_t)cpu->regs.eip + count;
    if (offset > code->limit)
        transfer_past_limit(cpu, (uint32_t)offset);

    uint32_t linear = code->base + (uint32_t)offset;
    state->note = (AccessNote){ACCESS_EXECUTE, SEG_CS, (uint32_t)offset};
    uint32_t physical = paging_translate(cpu, linear, false, access_is_user(cpu));
    state->note.access = ACCESS_NONE;

    uint32_t more = MIN(FETCH_BYTES - count, PAGE_BYTES - (linear & PAGE_OFFSET_MASK));
    more = (uint32_t)MIN(more, code->limit - offset + 1);
    memory_read(cpu->memory, physical, bytes + count, more);
    return count + more;
}

const Decoded *fetch_slowly(Cpu *cpu)
{
    Interpreter *state = interpreter_of(cpu);
    uint32_t linear = cpu->regs.seg[SEG_CS].base + cpu->regs.eip;
    Decoded *decoded = &state->decoded[linear & state->decoded_mask];
    uint8_t bytes[FETCH_BYTES] = {0};
    unsigned count = fetch_more(cpu, bytes, 0);
    if (stands_for(decoded, bytes, code_size_tag(cpu)) && decoded->instruction.length <= count)
        return decoded;
    while (!decode_into(cpu, decoded, bytes, count))
        count = fetch_more(cpu, bytes, count);
    return decoded;
}
