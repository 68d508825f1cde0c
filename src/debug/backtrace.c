/*
 * Walks the stack without unwind tables. A word is a return address if a CALL ends where it
 * points. Old ones linger among a function's variables, so the frame pointer's choice is trusted
 * first, then a CALL that leads to this very function, and only then any other.
 */
#include "debug/backtrace.h"

#include "cpu/opcodes.h"

enum {
    STACK_BYTES = 32 * KIB,
    MOST_FRAME_BYTES = 8 * KIB,
    LONGEST_CALL = 7,
    /* With no symbols, a function is taken to be no longer than this. */
    MOST_FUNCTION_BYTES = 16 * KIB,
    OPCODE_PUSH_CS = 0x0E,
    OPCODE_CALL = 0xE8,
    OPCODE_CALL_FAR = 0x9A,
    OPCODE_INDIRECT = 0xFF,
};

typedef enum { CALL_NONE, CALL_ELSEWHERE, CALL_INDIRECT, CALL_HERE } Likelihood;

typedef struct {
    Likelihood likelihood;
    Frame caller;
    uint32_t target;
} Candidate;

typedef struct {
    const Programs *programs;
    Cpu *cpu;
    uint32_t stack_start;
    size_t stack_length;
    uint8_t stack[STACK_BYTES];
} Walk;

static bool stack_value(const Walk *walk, uint32_t offset, unsigned size, uint32_t *value)
{
    uint32_t at = offset - walk->stack_start;
    if ((uint64_t)at + size > walk->stack_length)
        return false;
    *value = size == 2 ? load16(walk->stack + at) : load32(walk->stack + at);
    return true;
}

static bool leads_here(const Walk *walk, Address target, Address here)
{
    uint32_t distance;
    if (target.segment != here.segment || target.offset > here.offset)
        return false;
    if (programs_name(walk->programs, here, &distance) && here.offset - distance > target.offset)
        return false;
    return here.offset - target.offset < MOST_FUNCTION_BYTES;
}

static Candidate judge_call(const Walk *walk, const Instruction *call, Address back, Address here,
                            unsigned size)
{
    if (call->has_memory || call->operation == OP_CALL_RM)
        return (Candidate){.likelihood = CALL_INDIRECT};
    Address target = back;
    target.offset = call->immediate + (call->operation == OP_CALL ? back.offset : 0);
    target.offset &= size == 2 ? UINT16_MAX : UINT32_MAX;
    if (call->operation == OP_CALL_FAR)
        target.segment = call->second_immediate;
    return (Candidate){.likelihood = leads_here(walk, target, here) ? CALL_HERE : CALL_ELSEWHERE,
                       .target = target.offset};
}

/* Linkers turn a far call within a segment into PUSH CS and a near one. */
static Candidate examine(const Walk *walk, Address back, Address here, unsigned size, bool is_far)
{
    uint8_t code[LONGEST_CALL];
    size_t length = MIN(back.offset, sizeof code);
    Candidate best = {0};
    if (address_read(walk->cpu, address_plus(back, (uint32_t)-length), code, length) < length)
        return best;
    for (size_t at = 0; at + 1 < length; at++) {
        Instruction call;
        if ((code[at] != OPCODE_CALL && code[at] != OPCODE_CALL_FAR &&
             code[at] != OPCODE_INDIRECT) ||
            decode(code + at, length - at, walk->cpu->model, size == 4, &call) != DECODE_OK ||
            call.length != length - at)
            continue;
        bool is_near = call.operation == OP_CALL || call.operation == OP_CALL_RM;
        bool pushed_cs = is_near && at > 0 && code[at - 1] == OPCODE_PUSH_CS;
        if (!(is_far ? call.operation == OP_CALL_FAR || pushed_cs : is_near))
            continue;
        Candidate candidate = judge_call(walk, &call, back, here, size);
        best = candidate.likelihood > best.likelihood ? candidate : best;
    }
    best.caller.place = back;
    return best;
}

static Candidate candidate_at(const Walk *walk, uint32_t slot, Address here, unsigned size)
{
    Address back = here;
    uint32_t segment;
    if (!stack_value(walk, slot, size, &back.offset))
        return (Candidate){0};
    Candidate near = examine(walk, back, here, size, false);
    near.caller.stack = slot + size;
    if (!stack_value(walk, slot + size, 2, &segment))
        return near;
    back.segment = (uint16_t)segment;
    Candidate far = examine(walk, back, here, size, true);
    far.caller.stack = slot + 2 * size;
    return far.likelihood >= near.likelihood ? far : near;
}

static Candidate find_caller(const Walk *walk, const Frame *frame, uint32_t *frame_pointer)
{
    unsigned size = address_is_32_bit(walk->cpu, frame->place) ? 4 : 2;
    /* Windows and overlay managers make the saved BP of a far frame odd. */
    uint32_t framed_slot = (*frame_pointer & (size == 2 ? UINT16_MAX - 1 : UINT32_MAX)) + size;
    Candidate best = {0};
    for (uint32_t slot = frame->stack; slot - frame->stack < MOST_FRAME_BYTES; slot += size) {
        Candidate candidate = candidate_at(walk, slot, frame->place, size);
        if (candidate.likelihood != CALL_NONE && slot == framed_slot) {
            stack_value(walk, slot - size, size, frame_pointer);
            return candidate;
        }
        if (candidate.likelihood == CALL_HERE)
            return candidate;
        if (candidate.likelihood > best.likelihood)
            best = candidate;
    }
    return best;
}

size_t backtrace_walk(const Programs *programs, Frame *frames, size_t capacity)
{
    Cpu *cpu = programs->machine->cpu;
    Walk walk;
    walk.programs = programs;
    walk.cpu = cpu;
    walk.stack_start = top_of_stack(cpu).offset;
    walk.stack_length = address_read(cpu, top_of_stack(cpu), walk.stack, sizeof walk.stack);

    uint32_t frame_pointer = cpu->regs.ebp;
    frames[0] = (Frame){.place = next_instruction(cpu), .stack = walk.stack_start};
    size_t count = 1;
    for (; count < capacity; count++) {
        Candidate candidate = find_caller(&walk, &frames[count - 1], &frame_pointer);
        if (candidate.likelihood == CALL_NONE)
            break;
        frames[count - 1].has_start = candidate.likelihood == CALL_HERE;
        frames[count - 1].start = candidate.target;
        frames[count] = candidate.caller;
    }
    return count;
}
