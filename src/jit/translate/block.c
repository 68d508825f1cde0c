/* Lays a block out: its entries, its instructions, and after them the rare paths. */
#include "jit/translate/translator.h"

enum {
    ENTRY_ALIGNMENT = 16,
    LOOP_ALIGNMENT = 64,
    /* Before the entry: two JMPs, and the lookup entry's two LEAs, BSWAP and JECXZ. */
    PROLOGUE_BYTES = 5 + 5 + 7 + 4 + 3 + 3,
    PATCH_HINTS = HINT_PATCHED_OPCODE | HINT_PATCHED_IMMEDIATE | HINT_PATCHED_DISPLACEMENT,
};

uint32_t near_target(const Translator *t, uint32_t eip)
{
    uint32_t own = t->block->position.target;
    return own - eip_of_target(t->mode, own) + eip;
}

void add_detour(Translator *t, uint32_t displacement_at, Exit exit)
{
    t->detours[t->detour_count++] = (Pending){displacement_at, site_number(t), exit};
}

void emit_link(Translator *t, unsigned opcode, uint32_t target, bool ticks)
{
    emit_settle_stack(t);
    t->jit->links[t->jit->link_count++] =
        (Link){.displacement_at = emit_jump(t->code, opcode, 0), .target = target, .ticks = ticks};
}

void emit_exit(Translator *t, Exit exit, uint32_t value)
{
    emit_constant(t->code, HOST_VALUE, value);
    emit_jump(t->code, X86_JMP, t->jit->gates.exits[exit]);
}

/* Falls through if HOST_ADDRESS is the block's target: only then does the sum carry into bit 32. */
static void emit_lookup_entry(Translator *t, uint32_t missed)
{
    Emitter *code = t->code;
    t->block->lookup_entry = code->size;
    emit_lea(code, 4, RCX, at(HOST_ADDRESS, ~t->block->position.target));
    emit_lea(code, 8, RCX, at(RCX, 1));
    emit_plain(code, 8, X86_BSWAP, RCX);
    emit_byte(code, X86_ADDRESS_SIZE);
    aim_short_jump(code, emit_short_jump(code, X86_JRCXZ), missed);
}

static void emit_entries(Translator *t)
{
    Emitter *code = t->code;
    Block *block = t->block;
    unsigned alignment = t->lines[0].is_label ? LOOP_ALIGNMENT : ENTRY_ALIGNMENT;
    code->size = (uint32_t)round_up(code->size + PROLOGUE_BYTES, alignment) - PROLOGUE_BYTES;

    uint32_t out_of_ticks = code->size;
    if (t->lines[0].has_plain_tick)
        add_detour(t, emit_jump(code, X86_JMP, 0), EXIT_TICKS);
    else
        code->size += NEAR_JUMP_BYTES;
    uint32_t missed = code->size;
    emit_jump(code, X86_JMP, t->jit->gates.exits[EXIT_LOOKUP]);
    emit_lookup_entry(t, missed);

    block->entry = code->size;
    if (t->lines[0].has_plain_tick) {
        emit_count_down(code);
        aim_short_jump(code, emit_short_jump(code, X86_JRCXZ), out_of_ticks);
    }
    block->body = code->size;
}

static bool hints_allow_translation(const Translator *t)
{
    unsigned hints = t->line->hints;
    bool crosses_pages = guest_code_at(t, next_eip(t) - 1) - guest_code_at(t, t->line->eip) !=
                         t->instruction->length - 1;
    if (hints & (HINT_INTERPRET | HINT_PATCHED_OPCODE) || (hints & PATCH_HINTS && crosses_pages))
        return false;
    if (hints & HINT_DEVICE && !can_use_bus(t))
        return false;
    return !(hints & HINT_PATCHED_IMMEDIATE) || t->line->rule->traits & READS_IMMEDIATE;
}

static bool can_translate(const Translator *t)
{
    return t->line->rule->translate && (LIKELY(!t->line->hints) || hints_allow_translation(t));
}

static void translate_line(Translator *t, Line *line)
{
    if (is_x87(t->instruction) || t->line->hints & HINT_PATCHED_OPCODE)
        t->site->flags |= SITE_USES_FPU;
    t->holds_value = false;
    if (line->hints == HINT_PATCHED_OPCODE)
        emit_variants(t, line);
    else if (!can_translate(t) || !t->line->rule->translate(t))
        emit_exit(t, EXIT_STEP, site_number(t));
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
        .flags = flags & SITE_FLAG_MASK,
        .owed_to_stack = (int8_t)t->owed_to_stack,
    };
}

/* All that comes before a line's own code. */
static void begin_line(Translator *t, Line *line)
{
    t->line = line;
    t->instruction = &line->instruction;
    if (t->owed_to_stack && needs_settled_stack(t))
        emit_settle_stack(t);
    begin_site(t, line->eip, t->owes_fpu_address ? SITE_FOLLOWS_FPU : 0);

    bool is_first = line == t->lines;
    if (is_first) {
        emit_entries(t);
        t->site->place = t->block->body;
    }
    if (t->keeps_fpu)
        emit_need_fpu(t);
    else if (line->is_label)
        t->has_fpu = false;
    line->place = t->code->size;
    if (line->has_plain_tick && !is_first)
        emit_plain_tick(t);
}

static void emit_lines(Translator *t)
{
    const Line *first_unchecked = t->lines;
    for (Line *line = t->lines; line < t->lines + t->line_count; line++) {
        begin_line(t, line);
        if (t->checks_itself && line == first_unchecked)
            first_unchecked = emit_self_check(t);
        if (line->carries_tick)
            emit_carried_tick(t);
        translate_line(t, line);
    }

    bool flows_on = !(t->line->rule->traits & ENDS_FLOW);
    emit_settle_stack(t);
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
    plan_ticks(t);
    emit_lines(t);
    for (const Pending *branch = t->branches; branch < t->branches + t->branch_count; branch++)
        aim_jump(t->code, branch->displacement_at, t->lines[branch->value].place);
    emit_carried_tick_exits(t);
    emit_detours(t);
    register_block(jit, t->block);
    finish_links(t, first_link);

    jit->statistics.blocks++;
    jit->statistics.instructions += t->line_count;
    jit->statistics.code_bytes += jit->code.size - start;
    return t->block;
}
