/*
 * The DESQview API, called by two puppets on one desk. Two bytes
 * choose the machine and the kind of program, and the rest are the calls.
 */
#include "fuzz/services.h"

#include "desk/api/api.h"

enum {
    SEND_MESSAGE = 0x12,
    RECOVERS_FROM_ERRORS = 0x80,
    MESSAGE_NEW = 0x01,
    MESSAGE_WRITE = 0x05,
    MESSAGE_COUNT = 0x17,
    ALIAS_COUNT = 0x0E,
    TASK_STACK_BYTES = 2560,
    STREAM_HEADER_BYTES = 4,
    MOST_STARTS = 4,
};

typedef enum {
    GROUP_OF_DETECTION,
    GROUP_OF_TOPVIEW,
    GROUP_OF_DESQVIEW,
    GROUP_OF_OTHER_SERVICES,
    GROUP_OF_NEW_OBJECTS,
    GROUP_OF_STREAMS,
    GROUP_OF_MORE_STREAMS,
    GROUP_COUNT = 16, /* The rest send any message. */
} Group;

typedef struct {
    Caller caller;
    Desk *desk;
} Owner;

static Handle any_handle(Puppet *puppet, Class class)
{
    const Owner *owner = puppet->owner;
    Handle handle = 0;
    const Object *object;
    uint32_t seen = 0;
    for (size_t at = 0; (object = object_next(owner->desk, &at, NULL, class));)
        handle = puppet_one_in(puppet, ++seen) ? object->handle : handle;
    return handle;
}

static void push_word(Puppet *puppet, uint32_t value)
{
    puppet_push(puppet, value, sizeof value);
}

static void push_stream(Puppet *puppet)
{
    static const uint8_t types[] = {0x00, 0x00, 0x00, 0x01, 0x10, 0x10, 0x14};
    static const uint8_t first_opcodes[] = {0x00, 0x80, 0xC0, 0xC0, 0xE0, 0xE0};
    uint8_t length = puppet_below(puppet, 24);
    uint8_t stream[SLOT_BYTES] = {STREAM_ESCAPE, ONE_OF(puppet, types), length};
    for (uint8_t i = 0; i < length; i++) {
        uint8_t first = ONE_OF(puppet, first_opcodes);
        stream[STREAM_HEADER_BYTES + i] = i == 0 || puppet_one_in(puppet, 3)
                                              ? first + puppet_below(puppet, 256 - first)
                                              : puppet_number(puppet);
    }
    push_word(puppet, puppet_pointer(puppet, puppet_bytes(puppet, stream, sizeof stream)));
    push_word(puppet, STREAM_HEADER_BYTES + length);
}

static void push_new_window(Puppet *puppet)
{
    push_word(puppet, puppet_pointer(puppet, puppet_path(puppet)));
    for (int sizes = 0; sizes < 4; sizes++)
        push_word(puppet, puppet_number(puppet));
    push_word(puppet, TASK_STACK_BYTES);
    push_word(puppet, 0);
    push_word(puppet, puppet_one_in(puppet, 2) ? puppet_stub_pointer(puppet, STUB_BEGIN) : 0);
}

static void push_any_arguments(Puppet *puppet)
{
    push_word(puppet, puppet_number(puppet));
    push_word(puppet, puppet_one_in(puppet, 4) ? puppet_number(puppet)
                                               : puppet_pointer(puppet, puppet_structure(puppet)));
    push_word(puppet, puppet_one_in(puppet, 4)   ? any_handle(puppet, CLASS_NONE)
                      : puppet_one_in(puppet, 8) ? puppet_stub_pointer(puppet, STUB_RETF)
                                                 : puppet_number(puppet));
}

static void send_any_message(Puppet *puppet, Group group)
{
    static const Class classes[] = {CLASS_WINDOW, CLASS_WINDOW, CLASS_MAILBOX, CLASS_KEYBOARD,
                                    CLASS_TIMER,  CLASS_QUEUE,  CLASS_POINTER, CLASS_PANEL};
    Registers *regs = puppet->regs;
    regs->ds = regs->es = regs->ss;
    regs->ah = SEND_MESSAGE;
    regs->ebp = puppet_stub_offset(puppet, VECTOR_SYSTEM);
    if (group == GROUP_OF_NEW_OBJECTS) {
        regs->bh = MESSAGE_NEW;
        regs->bl = classes[puppet->function % COUNT_OF(classes)];
        push_new_window(puppet);
    } else if (group <= GROUP_OF_MORE_STREAMS) {
        regs->bx = MESSAGE_WRITE << 8;
        push_stream(puppet);
        push_word(puppet, any_handle(puppet, CLASS_WINDOW));
    } else {
        regs->bh = puppet->function % MESSAGE_COUNT;
        regs->bl = puppet_one_in(puppet, 8) ? puppet_below(puppet, ALIAS_COUNT) : 0;
        push_any_arguments(puppet);
        push_word(puppet, any_handle(puppet, ONE_OF(puppet, classes)));
    }
    regs->bh |= RECOVERS_FROM_ERRORS;
}

static void make_call(Puppet *puppet)
{
    static const char *const names_of_windows[] = {"task", "window", "below", "within"};
    Owner *owner = puppet->owner;
    Group group = puppet->group % GROUP_COUNT;
    owner->caller.shape.count = 0;
    if (group == GROUP_OF_OTHER_SERVICES) {
        puppet->group = puppet_below(puppet, 256);
        services_make_call(puppet);
    } else if (group <= GROUP_OF_DESQVIEW) {
        for (size_t i = 0; i < COUNT_OF(names_of_windows); i++)
            puppet_remember(puppet, names_of_windows[i], any_handle(puppet, CLASS_WINDOW) >> 16);
        puppet_remember(puppet, "handle", any_handle(puppet, CLASS_NONE));
        puppet_remember(puppet, "de", load16("ED"));
        puppet_remember(puppet, "sq", load16("QS"));
        services_call_from(puppet, desk_call_tables()[group]);
    } else {
        send_any_message(puppet, group);
    }
}

static void run_two_puppets(Puppet *puppet, const uint8_t *choices)
{
    Extdos *model = make_machine(choices[0]);
    Owner owner = {.caller.stage = stage_prepare(choices[1], model)};
    puppet->owner = &owner;
    puppet->result_count = 0;
    type_at_random(model, puppet->calls, DESK_SIZE);
    const char *argument = owner.caller.stage->argument;
    char command[sizeof "t.exe 32"];
    snprintf(command, sizeof command, "t.exe %s", argument ? argument : "");

    owner.desk = make_desk(model, (const char *[]){command, command, NULL});
    const Extdos *machine;
    for (size_t at = 0; owner.desk && (machine = desk_next_machine(owner.desk, &at));) {
        if (machine->is_running)
            puppet_attach(puppet, (Extdos *)machine);
    }
    run_desk(owner.desk, model);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    Puppet puppet = {make_call, services_take_result, .calls = {data + 2, size - 2}};
    for (int starts = 0; starts < MOST_STARTS && puppet_has_calls(&puppet); starts++)
        run_two_puppets(&puppet, data);
    return 0;
}
