/* Passes a client's call to a real-mode service, moving what its pointers name as its shape says.
 */
#include "extender/core.h"

typedef struct {
    Reach reach;
    FarPointer copy;
    uint32_t length; /* Of the copy; 0 if there is none. */
} Buffer;

uint32_t transfer_room(const Client *client)
{
    return TRANSFER_BYTES - client->transfer_used;
}

bool transfer_take(Client *client, uint32_t length, FarPointer *place)
{
    if (length > transfer_room(client))
        return false;
    *place =
        far_pointer(client->data_segment, (uint16_t)(REAL_STACK_BYTES + client->transfer_used));
    client->transfer_used = (uint16_t)(client->transfer_used + length);
    return true;
}

Registers real_registers_for(const Client *client, const Registers *regs)
{
    Registers real = {.eflags = regs->eflags & ~FLAG_TF};
    memcpy(real.gpr, regs->gpr, sizeof real.gpr);
    real.esp = 0;
    real.ds = client->data_segment;
    real.es = client->data_segment;
    return real;
}

void take_real_results(Registers *regs, const Registers *real)
{
    uint32_t esp = regs->esp;
    memcpy(regs->gpr, real->gpr, sizeof regs->gpr);
    regs->esp = esp;
    regs->eflags = (regs->eflags & ~FLAGS_ARITHMETIC) | (real->eflags & FLAGS_ARITHMETIC);
}

void refuse_pointer(Registers *regs)
{
    regs->ax = DOS_INVALID_DATA;
    set_flag(regs, FLAG_CF, true);
}

uint32_t string_length(Memory *memory, Reach reach, char terminator, uint32_t longest)
{
    for (uint32_t at = 0; at < MIN(reach.room, longest); at++) {
        if (memory_read8(memory, reach.address + at) == (uint8_t)terminator)
            return at + 1;
    }
    return 0;
}

static bool is_written(const Field *field)
{
    return field->kind == FIELD_OUT || field->kind == FIELD_IN_OUT ||
           field->kind == FIELD_OUT_STRING;
}

static void set_pointer(Registers *regs, const Field *field, FarPointer pointer)
{
    register_set(regs, field->high, pointer.segment);
    register_set(regs, field->low, pointer.offset);
}

/* What a service will write is copied down as well, since it may write only a part. */
static bool copy_down(Client *client, const Field *field, const Registers *regs, Buffer *buffer)
{
    Memory *memory = client->extender->memory;
    uint16_t selector = (uint16_t)register_get(regs, field->high);
    buffer->reach = client_reach(client, selector, field_offset(field, regs), is_written(field));
    if (field->kind == FIELD_STRING || field->kind == FIELD_DOLLAR_STRING) {
        char terminator = field->kind == FIELD_STRING ? '\0' : '$';
        buffer->length = string_length(memory, buffer->reach, terminator, transfer_room(client));
        if (!buffer->length || !transfer_take(client, buffer->length, &buffer->copy))
            return false;
    } else {
        /* A shape gives the most that may be used, which is often more than the program has. */
        uint32_t length = field_length(field, regs);
        buffer->length = MIN(length, buffer->reach.room);
        if (!transfer_take(client, length, &buffer->copy))
            return false;
    }
    memory_move(memory, far_address(buffer->copy), buffer->reach.address, buffer->length);
    return true;
}

static void copy_up(Client *client, const Field *field, const Buffer *buffer)
{
    Memory *memory = client->extender->memory;
    Reach copy = {.address = far_address(buffer->copy), .room = buffer->length};
    uint32_t length = buffer->length;
    if (field->kind == FIELD_OUT_STRING)
        length = string_length(memory, copy, '\0', length);
    memory_move(memory, buffer->reach.address, copy.address, length);
}

static bool pass_argument(Client *client, const Field *field, const Registers *regs,
                          Registers *real, Buffer *buffer)
{
    uint16_t segment;
    if (field->kind == FIELD_SEGMENT) {
        RegisterName name = field->low;
        if (segment_of_selector(client->extender, (uint16_t)register_get(regs, name), &segment))
            register_set(real, name, segment);
    } else if (field->kind == FIELD_POINTER) {
        uint16_t selector = (uint16_t)register_get(regs, field->high);
        uint32_t address = client_reach(client, selector, field_offset(field, regs), false).address;
        if (address >= MIB)
            return false;
        buffer->copy = far_pointer((uint16_t)(address / PARAGRAPH), address % PARAGRAPH);
        set_pointer(real, field, buffer->copy);
    } else if (field->kind > FIELD_POINTER) {
        if (!copy_down(client, field, regs, buffer))
            return false;
        set_pointer(real, field, buffer->copy);
    }
    return true;
}

static void return_result(Client *client, const Field *field, const Registers *real,
                          Registers *regs)
{
    if (field->kind == FIELD_SEGMENT) {
        uint16_t segment = (uint16_t)register_get(real, field->low);
        register_set(regs, field->low, selector_of_segment(client, segment));
    } else if (field->kind >= FIELD_POINTER) {
        uint16_t segment = (uint16_t)register_get(real, field->high);
        RegisterName offset = field->low;
        offset.size = (uint8_t)client_word_bytes(client);
        register_set(regs, field->high, selector_of_segment(client, segment));
        register_set(regs, offset, (uint16_t)register_get(real, field->low));
    }
}

static void finish_call(Client *client, const Shape *shape, const Buffer *buffers,
                        const Registers *real, Registers *regs, bool has_failed)
{
    Registers before = *regs;
    take_real_results(regs, real);
    for (size_t i = 0; i < shape->count; i++) {
        const Field *field = &shape->fields[i];
        if (field->is_result) {
            if (!has_failed)
                return_result(client, field, real, regs);
            continue;
        }
        if (is_written(field))
            copy_up(client, field, &buffers[i]);
        /* A register that only carried our copy's address gets the program's value back. */
        bool is_unchanged = register_get(real, field->low) == buffers[i].copy.offset;
        if (field->kind == FIELD_SEGMENT || (field->kind >= FIELD_POINTER && is_unchanged))
            register_set(regs, field->low, register_get(&before, field->low));
    }
}

bool translate_client_call(Client *client, uint8_t vector, const char *shape_text, Registers *regs)
{
    Shape shape;
    if (!strchr(shape_text, ':') || !shape_parse(shape_text, &shape))
        shape.count = 0;
    Buffer buffers[SHAPE_MAX_FIELDS];
    uint16_t transfer_used = client->transfer_used;
    Registers real = real_registers_for(client, regs);
    for (size_t i = 0; i < shape.count; i++) {
        buffers[i] = (Buffer){0};
        const Field *field = &shape.fields[i];
        if (!field->is_result && !pass_argument(client, field, regs, &real, &buffers[i])) {
            client->transfer_used = transfer_used;
            refuse_pointer(regs);
            return true;
        }
    }
    if (!real_interrupt(client, vector, &real, false))
        return false;
    /* Many functions leave the carry alone, so only its rise tells of a failure. */
    bool has_failed = (real.eflags & FLAG_CF) && !(regs->eflags & FLAG_CF);
    finish_call(client, &shape, buffers, &real, regs, has_failed);
    client->transfer_used = transfer_used;
    return true;
}
