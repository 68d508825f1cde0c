/*
 * Counting ticks: one each time a block is called, and one for each turn of a loop.
 *
 * The cheap way is DEC and JZ, which spoil the flags. So where it can, a tick rides on a guest
 * instruction that is about to set them anyway. When the ticks run out, a copy of that instruction
 * makes the flags true again before anything else can see them.
 */
#include "jit/translate/translator.h"

/* It cannot fault, and it sets all the flags that DEC does. */
static bool can_carry_tick(const Line *line)
{
    return line->rule->traits & SETS_FLAGS && !line->instruction.has_memory && !line->hints;
}

/* Finds a carrier that is always reached from `head`. */
static bool carry_after(Translator *t, Line *head)
{
    for (Line *line = head; line < t->lines + t->line_count && !may_leave(line); line++) {
        if (can_carry_tick(line)) {
            line->carries_tick = true;
            return true;
        }
    }
    return false;
}

/* Finds one that is always passed on the way to `branch`. */
static bool carry_before(Translator *t, Line *branch)
{
    Line *carrier = NULL;
    for (Line *line = branch; line > t->lines && !line->is_label;) {
        line--;
        if (line->carries_tick)
            return true;
        if (!carrier && can_carry_tick(line))
            carrier = line;
    }
    if (carrier)
        carrier->carries_tick = true;
    return carrier != NULL;
}

void plan_ticks(Translator *t)
{
    t->lines[0].has_plain_tick = !carry_after(t, t->lines);
    for (size_t i = 0; i < t->jump_count; i++) {
        Line *jump = t->jumps[i];
        uint32_t target = branch_target(t, jump);
        if (target > jump->eip || carry_before(t, jump))
            continue;
        jump->needs_tick = true;
        int head = line_at(t, target);
        if (head > 0 && !carry_after(t, &t->lines[head]))
            t->lines[head].has_plain_tick = true;
    }
}

void emit_count_down(Emitter *code)
{
    emit_lea(code, 4, HOST_TICKS, at(HOST_TICKS, UINT32_MAX));
    emit_load(code, 4, RCX, in_register(HOST_TICKS));
}

void emit_plain_tick(Translator *t)
{
    emit_count_down(t->code);
    add_detour(t, emit_jump_if_rcx_zero(t->code, 8), EXIT_TICKS);
}

void emit_carried_tick(Translator *t)
{
    emit_modrm(t->code, 4, X86_INDIRECT, INDIRECT_DEC, in_register(HOST_TICKS));
    t->carried_ticks[t->carried_tick_count++] = (Pending){
        .displacement_at = emit_jump(t->code, X86_JCC + CONDITION_EQUAL, 0),
        .value = site_number(t),
    };
}

void emit_carried_tick_exits(Translator *t)
{
    Emitter *code = t->code;
    for (size_t i = 0; i < t->carried_tick_count; i++) {
        const Pending *tick = &t->carried_ticks[i];
        uint32_t next_site = tick->value + 1;
        aim_jump(code, tick->displacement_at, code->size);
        for (uint32_t place = tick->displacement_at + sizeof(uint32_t);
             place < t->jit->sites[next_site].place; place++)
            emit_byte(code, code->start[place]);
        emit_exit(t, EXIT_TICKS, next_site);
    }
}
