/*
 * Code on a page that is also written checks its own bytes, a run at a time. A run ends after
 * anything that may have changed the next instruction. The exception is a push: like a 486's
 * prefetch queue, up to 32 bytes ahead of one may run as they were.
 */
#include "jit/translate/translator.h"

enum {
    LONGEST_RUN = 32,
    XMM_DIFFERENCES = 0,
    XMM_WINDOW = 1,
    ALL_BYTES_EQUAL = 0xFFFF,
};

static bool may_change_code(const Line *line)
{
    const Instruction *instruction = &line->instruction;
    const Rule *rule = line->rule;
    return !rule->translate || (rule->traits & (CALLS | MAY_STORE)) ||
           (line->hints & HINT_PATCHED_OPCODE) ||
           (instruction->has_memory && rule->traits & WRITES_RM);
}

static const Line *end_of_run(const Translator *t)
{
    const Line *line = t->line + 1;
    while (line < t->lines + t->line_count && !line->is_label && !may_change_code(line - 1) &&
           line->eip + line->instruction.length - t->line->eip <= LONGEST_RUN)
        line++;
    return line;
}

/* Bytes that the translation fetches as it runs may change freely. */
static bool is_built_in(const Line *line, unsigned index)
{
    const Instruction *instruction = &line->instruction;
    unsigned immediate_at = (unsigned)(instruction->length - instruction->immediate_size);
    if (line->hints & HINT_PATCHED_OPCODE)
        return false;
    if (index >= immediate_at)
        return !(line->hints & HINT_PATCHED_IMMEDIATE);
    return index < immediate_at - displacement_size(instruction) ||
           !(line->hints & HINT_PATCHED_DISPLACEMENT);
}

static Window *emit_compare_window(Translator *t, uintptr_t host_address, bool is_first)
{
    Emitter *code = t->code;
    uint32_t index = t->jit->window_count++;
    uint32_t offset = index * (uint32_t)sizeof(Window);
    unsigned xmm = is_first ? XMM_DIFFERENCES : XMM_WINDOW;
    emit_constant(code, RCX, host_address);
    emit_modrm(code, 4, X86_MOVUPS_LOAD, xmm, at(RCX, 0));
    emit_vector(code, X86_PXOR, xmm, displaced(IN_RUNTIME(windows[0].expected), offset));
    emit_vector(code, X86_PAND, xmm, displaced(IN_RUNTIME(windows[0].mask), offset));
    if (!is_first)
        emit_vector(code, X86_POR, XMM_DIFFERENCES, in_register((HostRegister)XMM_WINDOW));
    return memset(&t->jit->runtime->windows[index], 0, sizeof(Window));
}

const Line *emit_self_check(Translator *t)
{
    const Line *end = end_of_run(t);
    Window *window = NULL;
    uintptr_t window_address = 0;
    for (const Line *line = t->line; line < end; line++) {
        for (unsigned i = 0; i < line->instruction.length; i++) {
            if (!is_built_in(line, i))
                continue;
            uintptr_t address = (uintptr_t)guest_code_at(t, line->eip + i);
            size_t within = address % WINDOW_BYTES;
            if (!window || address - within != window_address) {
                window_address = address - within;
                window = emit_compare_window(t, window_address, !window);
            }
            window->expected[within] = t->bytes[line->eip + i - t->lines[0].eip];
            window->mask[within] = UINT8_MAX;
        }
    }
    if (window) {
        emit_vector(t->code, X86_PCMPEQB, XMM_DIFFERENCES, IN_RUNTIME(zeros));
        emit_vector(t->code, X86_PMOVMSKB, RCX, in_register((HostRegister)XMM_DIFFERENCES));
        emit_lea(t->code, 4, RCX, at(RCX, (uint32_t)-ALL_BYTES_EQUAL));
        add_detour(t, emit_jump_unless_rcx_zero(t->code), EXIT_CODE_CHANGED);
    }
    return end;
}
