/* Finding a function in its table, and parsing its shape. */
#include "service/calls.h"

#include <ctype.h>
#include <stdlib.h>

const CallInfo *call_row(const CallTable *table, size_t index)
{
    return (const CallInfo *)((const char *)table->rows + index * table->row_size);
}

static const CallInfo *find_number(const CallTable *table, uint32_t number)
{
    size_t low = 0;
    size_t high = table->row_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        const CallInfo *row = call_row(table, middle);
        if (row->number == number)
            return row;
        if (row->number < number)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

const void *call_find(const CallTable *table, uint16_t ax)
{
    const CallInfo *row = find_number(table, AX(ax));
    return row ? row : find_number(table, AH(ax >> 8));
}

/* clang-format off */
#define NAMED(member) {#member, {offsetof(Registers, member), sizeof((Registers *)0)->member, 0}}
/* clang-format on */

static const struct {
    char name[4];
    RegisterName bits;
} register_names[] = {
    NAMED(ax),  NAMED(bx),  NAMED(cx),  NAMED(dx),  NAMED(ds),  NAMED(es),  NAMED(si),  NAMED(di),
    NAMED(al),  NAMED(bl),  NAMED(cl),  NAMED(dl),  NAMED(ah),  NAMED(bh),  NAMED(ch),  NAMED(dh),
    NAMED(eax), NAMED(ebx), NAMED(ecx), NAMED(edx), NAMED(esi), NAMED(edi), NAMED(ebp), NAMED(esp),
    NAMED(bp),  NAMED(sp),  NAMED(cs),  NAMED(ss),  NAMED(fs),  NAMED(gs),
};

static const struct {
    const char *name;
    FieldKind kind;
    bool has_length;
} pointer_kinds[] = {
    {"str", FIELD_STRING, false},       {"dollar", FIELD_DOLLAR_STRING, false},
    {"ptr", FIELD_POINTER, false},      {"in", FIELD_IN, true},
    {"out", FIELD_OUT, true},           {"inout", FIELD_IN_OUT, true},
    {"outstr", FIELD_OUT_STRING, true},
};

static bool take_char(const char **at, char wanted)
{
    bool is_there = **at == wanted;
    *at += is_there;
    return is_there;
}

static bool take_word(const char **at, const char *word)
{
    if (**at != word[0])
        return false;
    size_t length = strlen(word);
    bool is_there = strncmp(*at, word, length) == 0 && !isalnum((unsigned char)(*at)[length]);
    *at += is_there ? length : 0;
    return is_there;
}

static bool take_register(const char **at, RegisterName *bits)
{
    for (size_t i = 0; i < COUNT_OF(register_names); i++) {
        if (take_word(at, register_names[i].name)) {
            *bits = register_names[i].bits;
            return true;
        }
    }
    uint8_t flag = take_word(at, "cf") ? FLAG_CF : take_word(at, "zf") ? FLAG_ZF : 0;
    *bits = (RegisterName){offsetof(Registers, eflags), flag ? 1 : 0, flag};
    return flag != 0;
}

static bool take_length(const char **at, Field *field)
{
    if (!take_char(at, '['))
        return false;
    if (isdigit((unsigned char)**at)) {
        char *end;
        field->length = (uint32_t)strtoul(*at, &end, 10);
        *at = end;
    } else if (!take_register(at, &field->length_register)) {
        return false;
    }
    return take_char(at, ']');
}

static bool take_pointer_kind(const char **at, Field *field)
{
    for (size_t i = 0; i < COUNT_OF(pointer_kinds); i++) {
        if (take_word(at, pointer_kinds[i].name)) {
            field->kind = pointer_kinds[i].kind;
            return !pointer_kinds[i].has_length || take_length(at, field);
        }
    }
    return false;
}

static bool take_field(const char **at, Field *field)
{
    size_t name_length = strcspn(*at, "= ");
    if (name_length == 0 || name_length >= sizeof field->name)
        return false;
    memcpy(field->name, *at, name_length);
    *at += name_length;
    if (!take_char(at, '=') || !take_register(at, &field->low))
        return false;
    if (!take_char(at, ':'))
        return true;
    if (take_word(at, "seg")) {
        field->kind = FIELD_SEGMENT;
        return true;
    }
    field->kind = FIELD_PAIR;
    field->high = field->low;
    if (!take_register(at, &field->low))
        return false;
    return !take_char(at, ':') || take_pointer_kind(at, field);
}

bool shape_parse(const char *text, Shape *shape)
{
    bool in_results = false;
    shape->count = 0;
    for (const char *at = text ? text : ""; *at;) {
        if (take_char(&at, ' '))
            continue;
        if (take_word(&at, "->")) {
            in_results = true;
            continue;
        }
        Field field = {.is_result = in_results};
        if (shape->count == SHAPE_MAX_FIELDS || !take_field(&at, &field) || (*at && *at != ' '))
            return false;
        shape->fields[shape->count++] = field;
    }
    return true;
}

uint32_t register_get(const Registers *regs, RegisterName name)
{
    uint32_t value = 0;
    memcpy(&value, (const uint8_t *)regs + name.offset, name.size);
    return name.flag ? (value & name.flag) != 0 : value;
}

void register_set(Registers *regs, RegisterName name, uint32_t value)
{
    if (name.flag)
        set_flag(regs, name.flag, value != 0);
    else
        memcpy((uint8_t *)regs + name.offset, &value, name.size);
}

uint32_t field_offset(const Field *field, const Registers *regs)
{
    RegisterName name = field->low;
    if (regs->addressing == ADDRESSING_32 && name.size == 2 &&
        name.offset < offsetof(Registers, eip))
        name.size = 4;
    return register_get(regs, name);
}

uint32_t field_length(const Field *field, const Registers *regs)
{
    return field->length_register.size ? register_get(regs, field->length_register) : field->length;
}
