/* Lays a block out: its entries, its instructions, and after them the rare paths. */
#include "jit/translate/translator.h"

enum {
    ENTRY_ALIGNMENT = 16,
    LOOP_ALIGNMENT = 64,
    /* From the lookup entry to the entry: LEA, JRCXZ, and two JMPs. */
    PROLOGUE_BYTES = 7 + 2 + 5 + 5,
    PATCH_HINTS = HINT_PATCHED_OPCODE | HINT_PATCHED_IMMEDIATE | HINT_PATCHED_DISPLACEMENT,
};

uint32_t near_target(const Translator *t, uint32_t eip)
{
    uint32_t own = t->block->position.target;
    return own - eip_of_target(t->mode, own) + eip;
}

void add_detour(Translator *t, uint32_t displacement_at, Exit exit)
{
    t->detours[t->detour_count++] =
        (Pending){displacement_at, (uint32_t)(t->site - t->jit->sites), exit};
}

static void emit_count_tick(Emitter *code)
{
    emit_lea(code, 4, HOST_TICKS, at(HOST_TICKS, UINT32_MAX));
    emit_load(code, 4, RCX, in_register(HOST_TICKS));
}

void emit_tick(Translator *t)
{
    emit_count_tick(t->code);
    add_detour(t, emit_jump_if_rcx_zero(t->code, 8), EXIT_TICKS);
}

void emit_link(Translator *t, unsigned opcode, uint32_t target, bool ticks)
{
    t->jit->links[t->jit->link_count++] =
        (Link){.displacement_at = emit_jump(t->code, opcode, 0), .target = target, .ticks = ticks};
}

static void emit_exit(Translator *t, Exit exit, uint32_t value)
{
    emit_constant(t->code, HOST_VALUE, value);
    emit_jump(t->code, X86_JMP, t->jit->gates.exits[exit]);
}

static void emit_entries(Translator *t)
{
    Emitter *code = t->code;
    Block *block = t->block;
    unsigned alignment = t->lines[0].is_loop_head ? LOOP_ALIGNMENT : ENTRY_ALIGNMENT;
    code->size = (uint32_t)round_up(code->size + PROLOGUE_BYTES, alignment) - PROLOGUE_BYTES;

    block->lookup_entry = code->size;
    emit_lea(code, 4, RCX, at(HOST_ADDRESS, -block->position.target));
    uint32_t matched = emit_short_jump(code, X86_JRCXZ);
    emit_jump(code, X86_JMP, t->jit->gates.exits[EXIT_LOOKUP]);
    uint32_t out_of_ticks = code->size;
    add_detour(t, emit_jump(code, X86_JMP, 0), EXIT_TICKS);
    aim_short_jump(code, matched, code->size);

    block->entry = code->size;
    emit_count_tick(code);
    aim_short_jump(code, emit_short_jump(code, X86_JRCXZ), out_of_ticks);
    block->body = code->size;
}

static bool can_translate(const Translator *t, const Rule *rule)
{
    unsigned hints = t->line->hints;
    bool crosses_pages = guest_code_at(t, next_eip(t) - 1) - guest_code_at(t, t->line->eip) !=
                         t->instruction->length - 1;
    if (hints & (HINT_INTERPRET | HINT_PATCHED_OPCODE) || (hints & PATCH_HINTS && crosses_pages))
        return false;
    if (hints & HINT_DEVICE && !can_use_bus(t, rule))
        return false;
    return rule->translate && (!(hints & HINT_PATCHED_IMMEDIATE) || rule->traits & READS_IMMEDIATE);
}

static void translate_line(Translator *t)
{
    if (is_x87(t->instruction) || t->line->hints & HINT_PATCHED_OPCODE)
        t->site->flags |= SITE_USES_FPU;
    const Rule *rule = rule_for(t->instruction);
    t->holds_value = false;
    if (!can_translate(t, rule) || !rule->translate(t))
        emit_exit(t, EXIT_STEP, (uint32_t)(t->site - t->jit->sites));
    emit_owed_write(t);
}

static void begin_site(Translator *t, uint32_t eip, unsigned flags)
{
    Jit *jit = t->jit;
    t->site = &jit->sites[jit->site_count++];
    *t->site = (Site){
        .place = t->code->size,
        .eip = eip,
        .block = (uint32_t)(t->block - jit->blocks) & (MAX_BLOCKS - 1),
        .flags = flags & UINT8_MAX,
    };
}

static void emit_lines(Translator *t)
{
    const Line *first_unchecked = t->lines;
    for (Line *line = t->lines; line < t->lines + t->line_count; line++) {
        t->line = line;
        t->instruction = &line->instruction;
        begin_site(t, line->eip, t->owes_fpu_address ? SITE_FOLLOWS_FPU : 0);
        t->owes_fpu_address = false;
        t->has_fpu &= !line->is_label;
        if (line == t->lines) {
            emit_entries(t);
            line->place = t->block->entry;
            t->site->place = t->block->body;
        } else {
            line->place = t->code->size;
            if (line->is_loop_head)
                emit_tick(t);
        }
        if (t->checks_itself && line == first_unchecked)
            first_unchecked = emit_self_check(t);
        translate_line(t);
    }

    bool flows_on = !(rule_for(t->instruction)->traits & ENDS_FLOW);
    begin_site(t, next_eip(t), SITE_ENDS_BLOCK | (flows_on ? 0 : SITE_HAS_NO_CODE));
    if (flows_on)
        emit_link(t, X86_JMP, near_target(t, next_eip(t)), false);
}

static void emit_detours(Translator *t)
{
    uint32_t stub = 0;
    for (const Pending *detour = t->detours; detour < t->detours + t->detour_count; detour++) {
        if (!stub || detour->value != detour[-1].value || detour->exit != detour[-1].exit) {
            stub = t->code->size;
            emit_exit(t, detour->exit, detour->value);
        }
        aim_jump(t->code, detour->displacement_at, stub);
    }
}

static void finish_links(Translator *t, uint32_t first)
{
    Jit *jit = t->jit;
    for (uint32_t index = first; index < jit->link_count; index++) {
        Link *link = &jit->links[index];
        link->stub = t->code->size;
        emit_exit(t, EXIT_LINK, index);
        Block *target = find_block(jit, (Position){t->block->position.space, link->target});
        if (target)
            join_link(jit, link, target);
        else
            aim_jump(t->code, link->displacement_at, link->stub);
    }
}

/* Sees to it that a change to the block's guest code, or to its mapping, is noticed. */
static void guard_block(Translator *t)
{
    Jit *jit = t->jit;
    Block *block = t->block;
    const uint32_t linear[] = {block->linear, block->linear + (uint32_t)t->byte_count - 1};
    for (size_t i = 0; i < COUNT_OF(linear); i++) {
        t->checks_itself |= !guard_code_page(jit, block->pages[i]);
        if (has_mode(t, MODE_PAGING))
            note_code_mapping(jit, linear[i] >> PAGE_SHIFT, block->pages[i]);
    }
    if (t->checks_itself) {
        block->original = memcpy(jit->originals + jit->original_bytes, t->bytes, t->byte_count);
        jit->original_bytes += (uint32_t)t->byte_count;
    }
}

/* The translator's lists are large, so only the counts before them are cleared. */
static void start_translator(Translator *t, Jit *jit, Position position)
{
    const CpuRegisters *regs = &jit->cpu->regs;
    memset(t, 0, offsetof(Translator, bytes));
    t->jit = jit;
    t->code = &jit->code;
    t->mode = position.space->mode;
    t->code_limit = regs->seg[SEG_CS].limit;
    t->block = &jit->blocks[jit->block_count];
    *t->block = (Block){
        .position = position,
        .linear = regs->seg[SEG_CS].base + regs->eip,
        .first_site = jit->site_count,
    };
}

Block *translate_block(Jit *jit, Position position)
{
    Translator translator;
    Translator *t = &translator;
    start_translator(t, jit, position);
    if (!scan_block(t))
        return NULL;
    uint32_t start = jit->code.size;
    uint32_t first_link = jit->link_count;
    jit->block_count++;
    guard_block(t);
    emit_lines(t);
    for (const Pending *branch = t->branches; branch < t->branches + t->branch_count; branch++)
        aim_jump(t->code, branch->displacement_at, t->lines[branch->value].place);
    emit_detours(t);
    register_block(jit, t->block);
    finish_links(t, first_link);

    jit->statistics.blocks++;
    jit->statistics.instructions += t->line_count;
    jit->statistics.code_bytes += jit->code.size - start;
    return t->block;
}
