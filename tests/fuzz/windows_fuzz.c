/*
 * The Windows API, with arguments that are made up from its tables of exports. A byte chooses the
 * engine, and the rest are a puppet's calls.
 */
#include "fuzz/puppet.h"

#include "win16/exports.h"

enum {
    MOST_STARTS = 3,
    GROUP_OF_MESSAGES = 12,
    GROUP_COUNT = 16,
    /* In a WNDCLASS. */
    CLASS_PROCEDURE = 2,
    CLASS_NAME = 22,
    DIB_HEADER_BYTES = 40,
};

typedef enum {
    FROM_MAIN,
    FROM_PROCEDURE,
    OF_CALL,
    OF_WINDOW,
    OF_CONTEXT,
    OF_MENU,
    OF_OBJECT,
} Occasion;

typedef struct {
    const Export *rows[OF_CALL]; /* Being called, by where from. */
    Occasion innermost;
    uint16_t window; /* Whose procedure is calling, or 0. */
} Calls;

static bool is_about(const Export *row, const char *words)
{
    char word[32];
    for (int length; sscanf(words, "%31s%n", word, &length) == 1; words += length) {
        if (strstr(row->info.name, word))
            return true;
    }
    return false;
}

static uint32_t make_string(Puppet *puppet)
{
    static const char *const strings[] = {"Puppet",
                                          "Puppet",
                                          "edit",
                                          "listbox",
                                          "combobox",
                                          "button",
                                          "static",
                                          "mdiclient",
                                          "#32770",
                                          "DISPLAY",
                                          "Helv",
                                          "USER",
                                          "a &b\tc\r\nmore words",
                                          "%s%-8.3ld%c%#x%",
                                          "#1",
                                          "t.ini"};
    const char *string = ONE_OF(puppet, strings);
    return puppet_pointer(puppet, puppet_one_in(puppet, 4)
                                      ? puppet_path(puppet)
                                      : puppet_bytes(puppet, string, strlen(string) + 1));
}

static uint32_t procedure_of(const Puppet *puppet)
{
    return make_far(puppet->regs->cs, puppet->stubs);
}

static uint32_t make_structure(Puppet *puppet, const Export *row)
{
    static const uint8_t depths[] = {1, 4, 8, 16, 24, 32};
    uint8_t bytes[SLOT_BYTES] = {0};
    if (is_about(row, "DIB") && puppet_one_in(puppet, 2)) {
        const uint32_t header[] = {DIB_HEADER_BYTES, puppet_number(puppet), puppet_number(puppet),
                                   make_long(1, ONE_OF(puppet, depths)), puppet_below(puppet, 3)};
        memcpy(bytes, header, sizeof header);
    } else if (is_about(row, "RegisterClass")) {
        store16(bytes, puppet_number(puppet));
        store32(bytes + CLASS_PROCEDURE, procedure_of(puppet));
        store16(bytes + CLASS_PROCEDURE + sizeof(Far), puppet_number(puppet));
        store32(bytes + CLASS_NAME, make_string(puppet));
    } else {
        return puppet_pointer(puppet, puppet_structure(puppet));
    }
    return puppet_pointer(puppet, puppet_bytes(puppet, bytes, sizeof bytes));
}

static uint32_t make_message(Puppet *puppet)
{
    static const struct {
        uint16_t first, count;
    } ranges[] = {{0x000, 0x48}, {0x080, 0x2A}, {0x100, 0x22}, {0x200, 0x0A}, {0x220, 0x12},
                  {0x300, 0x12}, {0x400, 0x26}, {0x400, 0x26}, {0x400, 0x26}};
    size_t range = puppet_below(puppet, COUNT_OF(ranges));
    return ranges[range].first + puppet_below(puppet, ranges[range].count);
}

static uint32_t make_long_value(Puppet *puppet, const Export *row)
{
    static const uint32_t styles[] = {WS_VISIBLE | WS_CHILD, WS_VISIBLE | WS_POPUP, WS_VISIBLE, 0};
    if (is_about(row, "CreateWindow"))
        return ONE_OF(puppet, styles) | (random_next(&puppet->random) & ~WS_CHILD & ~WS_POPUP);
    if (is_about(row, "Blt Color Pixel Fill Brush Pen") && puppet_one_in(puppet, 2))
        return random_next(&puppet->random) >> puppet_below(puppet, 10);
    if (is_about(row, "Message Proc") && puppet_one_in(puppet, 2))
        return puppet_one_in(puppet, 2) ? make_string(puppet) : make_structure(puppet, row);
    uint32_t low = puppet_number(puppet);
    return puppet_one_in(puppet, 3) ? make_long(low, puppet_number(puppet)) : low;
}

static uint32_t make_word(Puppet *puppet, const Export *row, size_t index)
{
    bool is_flags = is_about(row, "Menu WindowPos DrawText");
    bool takes_handle = index == 1 || is_about(row, "Select Rgn Rect Icon Blt");
    if (is_about(row, "Message Proc") && index + 3 < MOST_ARGUMENTS &&
        row->kinds[index + 2] == KIND_Long && !row->kinds[index + 3])
        return make_message(puppet);
    if (is_about(row, "SendMessage PostMessage") && index == 1)
        return puppet_recall(puppet, "window");
    if (is_about(row, "Blt") && puppet_one_in(puppet, 2))
        return puppet_recall(puppet, "context");
    if (is_flags && puppet_one_in(puppet, 3)) {
        uint32_t first = 1U << puppet_below(puppet, 12);
        return first | 1U << puppet_below(puppet, 12);
    }
    if (puppet_one_in(puppet, takes_handle ? 3 : 1) && !puppet_one_in(puppet, 6))
        return puppet_number(puppet);
    return puppet_recall(puppet, puppet_one_in(puppet, 4) ? NULL : "object");
}

static uint32_t make_argument(Puppet *puppet, const Export *row, size_t index)
{
    const Calls *calls = puppet->owner;
    Kind kind = row->kinds[index];
    bool is_optional = kind == KIND_OptStr || kind == KIND_OptIn || kind == KIND_OptOut ||
                       kind == KIND_OptRect || kind == KIND_OptWnd || kind == KIND_OptRgn;
    if (puppet_one_in(puppet, is_optional ? 4 : 60))
        return is_optional ? 0 : random_next(&puppet->random);
    switch (kind) {
    case KIND_Int:
    case KIND_Bool:
        return puppet_one_in(puppet, 12) ? -puppet_number(puppet) : puppet_number(puppet);
    case KIND_Word:
        return make_word(puppet, row, index);
    case KIND_Long:
    case KIND_Pt:
        return make_long_value(puppet, row);
    case KIND_Name:
        return puppet_one_in(puppet, 4) ? INT16_MAX - puppet_below(puppet, 260)
                                        : make_string(puppet);
    case KIND_Str:
    case KIND_OptStr:
        return make_string(puppet);
    case KIND_Wnd:
    case KIND_OptWnd:
        return calls->window && puppet_one_in(puppet, 2) ? calls->window
                                                         : puppet_recall(puppet, "window");
    case KIND_Hdc:
        return puppet_recall(puppet, "context");
    case KIND_Rgn:
    case KIND_OptRgn:
        return puppet_recall(puppet, "region");
    case KIND_Hmenu:
        return puppet_recall(puppet, "menu");
    default:
        if (kind == KIND_Ptr && is_about(row, "Enum Dialog Hook Timer DDA Gray CallWindow"))
            return procedure_of(puppet);
        return puppet_one_in(puppet, 4) ? make_string(puppet) : make_structure(puppet, row);
    }
}

static const Export *choose_row(Puppet *puppet, const BuiltInModule **module)
{
    static const char *const usual[GROUP_OF_MESSAGES - 1] = {
        "KERNEL", "KERNEL", "GDI", "GDI", "GDI", "GDI", "USER", "USER", "USER", "USER", "USER"};
    /* What a procedure's caller is least ready for. */
    static const char *const disruptive[] = {"DestroyWindow", "DestroyMenu", "DeleteMenu",
                                             "SetParent",     "MoveWindow",  "ShowWindow"};
    const Calls *calls = puppet->owner;
    unsigned group = puppet->group % GROUP_COUNT;
    *module = built_in_named(counted(group < COUNT_OF(usual) ? usual[group] : "USER"));
    if (calls->window && puppet_one_in(puppet, 4)) {
        *module = built_in_named(counted("USER"));
        return export_find(*module, counted(ONE_OF(puppet, disruptive)), 0);
    }
    if (group >= GROUP_OF_MESSAGES)
        return export_find(*module, counted("SendMessage"), 0);
    if (group == COUNT_OF(usual)) {
        size_t count = 0;
        while (built_in_module(count))
            count++;
        *module = built_in_module(puppet_below(puppet, count));
    }
    const CallTable *table = &(*module)->table;
    size_t index = puppet->function + 256 * puppet_below(puppet, 256);
    return (const Export *)table->rows + index % table->row_count;
}

static void make_call(Puppet *puppet)
{
    Calls *calls = puppet->owner;
    Registers *regs = puppet->regs;
    bool is_nested = regs->bx == FROM_PROCEDURE;
    calls->window = is_nested ? regs->ax : 0;
    const BuiltInModule *module;
    const Export *row = choose_row(puppet, &module);
    bool is_fatal = is_about(row, "Fatal ExitWindows Throw SwitchStack DebugBreak Task MessageBox");
    regs->ax = 0;
    if (row->type != ROW_EXPORT || (is_nested && !puppet_one_in(puppet, 3)) ||
        (is_fatal && !puppet_one_in(puppet, 8)))
        return;
    for (size_t i = 0; row->kinds[i]; i++) {
        Export single = {.kinds = {row->kinds[i]}};
        puppet_push(puppet, make_argument(puppet, row, i), export_stack_bytes(&single));
    }
    calls->innermost = is_nested;
    calls->rows[is_nested] = row;
    regs->ax = row->info.number;
    /* Past the slots, so that it takes no argument's place. */
    regs->si = puppet->buffers + SLOT_COUNT * SLOT_BYTES;
    memory_write(puppet->machine->memory, puppet->machine->cpu->regs.seg[SEG_SS].base + regs->si,
                 module->name, strlen(module->name) + 1);
}

static const char *name_of_result(const Export *row)
{
    if (row->result == KIND_Wnd || row->result == KIND_Hdc)
        return row->result == KIND_Wnd ? "window" : "context";
    if (row->result == KIND_Hmenu)
        return "menu";
    if (row->result != KIND_Word ||
        !is_about(row, "Create Load Alloc Add Find Stock MetaFile Defer"))
        return NULL;
    return is_about(row, "Rgn") ? "region" : "object";
}

static void take_result(Puppet *puppet)
{
    static const char *const names[] = {[OF_WINDOW] = "window",
                                        [OF_CONTEXT] = "context",
                                        [OF_MENU] = "menu",
                                        [OF_OBJECT] = "object"};
    Calls *calls = puppet->owner;
    const Registers *regs = puppet->regs;
    const char *name = regs->bx < COUNT_OF(names) ? names[regs->bx] : NULL;
    if (regs->bx == OF_CALL && calls->rows[calls->innermost])
        name = name_of_result(calls->rows[calls->innermost]);
    calls->innermost = FROM_MAIN;
    if (name && regs->ax)
        puppet_remember(puppet, name, regs->ax);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    Puppet puppet = {make_call, take_result, .calls = {data + 1, size - 1}};
    for (int starts = 0; starts < MOST_STARTS && puppet_has_calls(&puppet); starts++) {
        Calls calls = {0};
        puppet.owner = &calls;
        puppet.result_count = 0;
        put_file("t.exe", "guest/fuzz/windows_puppet.exe", NULL, 0);
        Extdos *machine = make_machine(data[0] & (USES_INTERPRETER | IS_TRACED));
        type_at_random(machine, puppet.calls, WINDOWS_SIZE);
        if (!extdos_start(machine, (const char *[]){"t.exe", NULL}))
            abort();
        puppet_run(&puppet, machine);
    }
    return 0;
}
