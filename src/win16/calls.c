/* Calls from a program: a trap for each function, whose arguments are checked and then passed. */
#include "win16/user/user.h"

enum {
    MOST_THUNKS = 2 * PAGE_BYTES / TRAP_BYTES,
    RETURN_ADDRESS_BYTES = 4,
    LONGEST_IMPORT = 48,
    TRACE_LINE_BYTES = 1024,
    TRACED_STRING_BYTES = 80,
};

typedef struct {
    const BuiltInModule *module;
    const Export *row;
    char lacking[LONGEST_IMPORT]; /* Its name, if there is no row. */
} Thunk;

/* A segment of ROM with identical traps, which are told apart by their addresses. */
struct Thunks {
    unsigned selector;
    int count;
    Thunk thunks[MOST_THUNKS];
};

/* The host's copy of what an argument points at. */
typedef union {
    Rect rect;
    Point point;
    char name[NUMBER_NAME_BYTES];
} Copy;

#define KIND_BYTES(name, type, bytes) [KIND_##name] = (bytes),
static const uint8_t kind_bytes[KIND_Void + 1] = {ARGUMENT_KINDS(KIND_BYTES)};

bool thunks_create(Win *win, FarPointer trap)
{
    win->thunks = win_allocate(win, sizeof *win->thunks);
    unsigned selector = global_create(win, 0, MOST_THUNKS * TRAP_BYTES, 0);
    Span code = global_span(win, selector);
    for (size_t at = 0; at < code.size; at += TRAP_BYTES)
        memory_read(win->memory, far_address(trap), code.data + at, TRAP_BYTES);
    global_make_code(win, selector);
    if (selector)
        memory_set_kind(win->memory, GetSelectorBase(win, selector), (uint32_t)code.size, PAGE_ROM);
    win->thunks->selector = selector;
    return selector != 0;
}

Far thunk_for(Win *win, const char *module, CountedName name, unsigned ordinal)
{
    Thunks *thunks = win->thunks;
    Thunk wanted = {.module = built_in_named(counted(module))};
    wanted.row = wanted.module ? export_find(wanted.module, name, ordinal) : NULL;
    if (wanted.row && wanted.row->type == ROW_VARIABLE)
        return kernel_variable(win, wanted.row->info.name);
    if (!wanted.row && name.length)
        snprintf(wanted.lacking, LONGEST_IMPORT, "%s.%.*s", module, name.length, name.chars);
    else if (!wanted.row)
        snprintf(wanted.lacking, LONGEST_IMPORT, "%s.%u", module, ordinal);

    int index = 0;
    while (index < thunks->count && (thunks->thunks[index].row != wanted.row ||
                                     strcmp(thunks->thunks[index].lacking, wanted.lacking) != 0))
        index++;
    if (index == MOST_THUNKS)
        win_stop(win, EXIT_NOT_RUNNABLE, "the program imports more than %d functions", MOST_THUNKS);
    if (index == thunks->count)
        thunks->thunks[thunks->count++] = wanted;
    return make_far(thunks->selector, index * TRAP_BYTES);
}

static const Thunk *thunk_at(Win *win, Far address)
{
    int index = (int)low_word(address) / TRAP_BYTES;
    bool is_ours = high_word(address) == win->thunks->selector && index < win->thunks->count;
    return is_ours ? &win->thunks->thunks[index] : NULL;
}

const Export *thunk_export(Win *win, Far address)
{
    const Thunk *thunk = thunk_at(win, address);
    return thunk ? thunk->row : NULL;
}

/* ---- Arguments ---- */

unsigned export_stack_bytes(const Export *row)
{
    unsigned bytes = 0;
    for (const uint8_t *kind = row->kinds; *kind; kind++)
        bytes += kind_bytes[*kind];
    return bytes;
}

static size_t read_values(const Export *row, const uint8_t *stack, uint32_t *values)
{
    const uint8_t *at = stack + export_stack_bytes(row);
    size_t count = 0;
    for (; row->kinds[count]; count++) {
        values[count] = 0;
        at -= kind_bytes[row->kinds[count]];
        memcpy(&values[count], at, kind_bytes[row->kinds[count]]);
    }
    return count;
}

static bool convert_structure(Win *win, Kind kind, Far pointer, Argument *argument, Copy *copy)
{
    Cursor cursor = cursor_at(far_bytes(win, pointer), 0);
    if (kind == KIND_PtRef) {
        copy->point = take_point(&cursor);
        argument->as_PtRef = &copy->point;
        return !cursor.has_overrun;
    }
    copy->rect = take_rect(&cursor);
    if (kind == KIND_RectIn)
        argument->as_RectIn = copy->rect;
    else
        argument->as_RectRef = cursor.has_overrun ? NULL : &copy->rect;
    return !cursor.has_overrun || (kind == KIND_OptRect && !high_word(pointer));
}

static bool convert_reference(Win *win, Kind kind, uint32_t value, Argument *argument, Copy *copy)
{
    switch (kind) {
    case KIND_Str:
    case KIND_OptStr:
        argument->as_Str = far_string(win, value);
        return argument->as_Str || (kind == KIND_OptStr && !high_word(value));
    case KIND_Name:
        argument->as_Name = far_name(win, value, copy->name);
        return argument->as_Name;
    case KIND_In:
    case KIND_OptIn:
        argument->as_In = far_bytes(win, value);
        return argument->as_In.data || (kind == KIND_OptIn && !high_word(value));
    case KIND_Out:
    case KIND_OptOut:
        argument->as_Out = far_span(win, value);
        return argument->as_Out.data || (kind == KIND_OptOut && !high_word(value));
    case KIND_Wnd:
    case KIND_OptWnd:
        argument->as_Wnd = window_of(win, value);
        return argument->as_Wnd || (kind == KIND_OptWnd && !value);
    case KIND_Hdc:
        argument->as_Hdc = dc_of(win, value);
        return argument->as_Hdc;
    case KIND_Rgn:
    case KIND_OptRgn:
        argument->as_Rgn = region_of(win, value);
        return argument->as_Rgn || (kind == KIND_OptRgn && value <= 1);
    case KIND_Hmenu:
        argument->as_Hmenu = menu_of(win, value);
        return argument->as_Hmenu;
    default:
        return convert_structure(win, kind, value, argument, copy);
    }
}

static bool convert(Win *win, Kind kind, uint32_t value, Argument *argument, Copy *copy)
{
    if (kind == KIND_Sys)
        argument->as_Sys = win;
    else if (kind == KIND_Int)
        argument->as_Int = signed_word(value);
    else if (kind == KIND_Bool)
        argument->as_Bool = value != 0;
    else if (kind == KIND_Pt)
        argument->as_Pt = unpack_point(value);
    else if (kind == KIND_Word || kind == KIND_Long || kind == KIND_Ptr)
        argument->as_Long = value;
    else
        return convert_reference(win, kind, value, argument, copy);
    return true;
}

static uint32_t result_value(Kind kind, Argument result)
{
    switch (kind) {
    case KIND_Bool:
        return result.as_Bool;
    case KIND_Pt:
        return pack_point(result.as_Pt);
    case KIND_Wnd:
        return window_handle(result.as_Wnd);
    case KIND_Hdc:
        return result.as_Hdc ? result.as_Hdc->handle : 0;
    case KIND_Hmenu:
        return menu_handle(result.as_Hmenu);
    default:
        return kind_bytes[kind] == sizeof(uint32_t) ? result.as_Long : low_word(result.as_Word);
    }
}

uint32_t export_call(Win *win, const Export *row, const uint8_t *stack)
{
    uint32_t values[MOST_ARGUMENTS];
    Argument arguments[MOST_ARGUMENTS];
    Copy copies[MOST_ARGUMENTS];
    size_t count = read_values(row, stack, values);
    if (row->type == ROW_CONSTANT)
        return row->value;
    for (size_t i = 0; i < count; i++) {
        if (!convert(win, row->kinds[i], values[i], &arguments[i], &copies[i]))
            return row->result == KIND_Index ? UINT32_MAX : 0;
    }
    if (row->kinds[0] == KIND_Hdc && arguments[0].as_Hdc->recording &&
        metafile_record_call(arguments[0].as_Hdc, row, stack))
        return true;

    Argument result = {0};
    row->call(arguments, &result);
    for (size_t i = 0; i < count; i++) {
        if (row->kinds[i] == KIND_RectRef)
            far_put_rect(win, values[i], copies[i].rect);
        else if (row->kinds[i] == KIND_PtRef)
            far_put_words(win, values[i], WORDS(copies[i].point.x, copies[i].point.y));
    }
    return result_value(row->result, result);
}

/* ---- Tracing ---- */

static void describe_value(Win *win, Text *line, Kind kind, uint32_t value)
{
    bool is_text = kind == KIND_Str || kind == KIND_OptStr || kind == KIND_Name;
    const char *text = is_text ? far_string(win, value) : NULL;
    if (text) {
        text_add_quoted(line, text, strnlen(text, TRACED_STRING_BYTES));
    } else if ((kind == KIND_RectIn || kind == KIND_OptRect) && value) {
        Rect rect = far_rect(win, value);
        text_add(line, "{%d, %d, %d, %d}", rect.left, rect.top, rect.right, rect.bottom);
    } else if (kind == KIND_Int || kind == KIND_Index) {
        text_add(line, "%d", signed_word(value));
    } else {
        text_add(line, value < 10 ? "%u" : "0x%x", value);
    }
}

static void describe_call(Win *win, Text *line, const Thunk *thunk, const uint8_t *stack)
{
    uint32_t values[MOST_ARGUMENTS];
    size_t count = read_values(thunk->row, stack, values);
    size_t first = thunk->row->kinds[0] == KIND_Sys;
    text_add(line, "%s %s(", thunk->module->table.service, thunk->row->info.name);
    for (size_t i = first; i < count; i++) {
        text_add(line, "%s", i > first ? ", " : "");
        describe_value(win, line, thunk->row->kinds[i], values[i]);
    }
    text_add(line, ")");
}

static uint32_t call_watched(Win *win, const Thunk *thunk, const uint8_t *stack, const Call *call)
{
    char buffer[TRACE_LINE_BYTES];
    Text line = text_in(buffer, sizeof buffer);
    describe_call(win, &line, thunk, stack);
    uint32_t result = export_call(win, thunk->row, stack);
    if (thunk->row->result != KIND_Void) {
        text_add(&line, " -> ");
        describe_value(win, &line, thunk->row->result, result);
    }
    call_end_with_line(win->services, call, buffer);
    return result;
}

static const Thunk *thunk_called(Win *win, const Registers *regs)
{
    const Thunk *thunk = thunk_at(win, make_far(regs->cs, regs->ip - TRAP_BYTES));
    if (!thunk)
        win_stop(win, EXIT_FAULTED, "the program jumped into the middle of Windows");
    int module_length = (int)strcspn(thunk->lacking, ".");
    if (!thunk->row && !thunk->module)
        win_stop(win, EXIT_FAILED,
                 "the program called %s, but %.*s.DLL is not on the PATH, or has no such function",
                 thunk->lacking, module_length, thunk->lacking);
    if (!thunk->row)
        win_stop(win, EXIT_FAILED, "the program called %s, which extdos lacks", thunk->lacking);
    if (thunk->row->type == ROW_LACKING)
        win_stop(win, EXIT_FAILED, "the program called %s.%s, which extdos lacks",
                 thunk->module->name, thunk->row->info.name);
    return thunk;
}

/* Assembly code counts on DX outliving a result of one word, and tests KERNEL's with JCXZ. */
static void give_result(Registers *regs, const Thunk *thunk, uint32_t result)
{
    bool is_long = kind_bytes[thunk->row->result] == sizeof(uint32_t);
    regs->ax = (uint16_t)result;
    if (is_long)
        regs->dx = (uint16_t)high_word(result);
    if (thunk->module == built_in_module(0))
        regs->cx = regs->ax || !is_long ? regs->ax : regs->dx;
}

void serve_thunk(Win *win)
{
    Registers regs = client_registers(win->client);
    const Thunk *thunk = thunk_called(win, &regs);
    const Export *row = thunk->row;
    uint8_t frame[RETURN_ADDRESS_BYTES + MOST_ARGUMENTS * sizeof(uint32_t)];
    win->regs = &regs;
    win->stack_top = regs.sp;
    if (!client_pop(win->client, &regs, frame, RETURN_ADDRESS_BYTES + export_stack_bytes(row)))
        win_stop(win, EXIT_FAULTED, "the program called %s with too little on its stack",
                 row->info.name);
    regs.eip = load16(frame);
    regs.cs = load16(frame + 2);

    Call call;
    call_begin(win->services, &call, &thunk->module->table, &row->info, &regs);
    const uint8_t *stack = frame + RETURN_ADDRESS_BYTES;
    uint32_t result =
        call.is_watched ? call_watched(win, thunk, stack, &call) : export_call(win, row, stack);
    if (row->result != KIND_Void)
        give_result(&regs, thunk, result);
    client_resume(win->client, &regs);
}
