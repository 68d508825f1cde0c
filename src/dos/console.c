/* The CON device, the line editor, and the character functions 01h to 0Ch. */
#include "dos/calls.h"

enum {
    TAB_WIDTH = 8,
    PREFIX_OF_GREY_KEY = 0xE0,
    SCAN_F1 = 0x3B,
    SCAN_F3 = 0x3D,
    SCAN_F6 = 0x40,
    SCAN_LEFT = 0x4B,
    SCAN_RIGHT = 0x4D,
    /* A program that has been told this often that its input has ended will never notice. */
    MOST_READS_PAST_END = 64,
    WRITE_TO_HANDLE = 0x40, /* The character functions check for Ctrl-C before they start. */
    DIRECT_INPUT = 0xFF,
    CHARACTER_READY = 0xFF,
    BUFFER_CAPACITY = 0,
    BUFFER_LENGTH = 1,
    BUFFER_CHARS = 2,
};

bool take_break(Dos *dos)
{
    uint16_t key;
    bool was_pressed = dos->keyboard.break_pressed;
    dos->keyboard.break_pressed = false;
    if (!pc_peek_typed_key(dos->pc, &key) || (key != 0 && (uint8_t)key != CTRL_C))
        return was_pressed;
    pc_take_key(dos->pc, &key);
    return true;
}

/* A key without a character arrives as 0 and then its scan code. */
static bool read_key(Dos *dos, uint8_t *byte)
{
    Keyboard *keyboard = &dos->keyboard;
    if (keyboard->pending_scan_code) {
        *byte = keyboard->pending_scan_code;
        keyboard->pending_scan_code = 0;
        return true;
    }
    uint16_t key;
    InputState state;
    while ((state = pc_take_key(dos->pc, &key)) == INPUT_NOT_YET) {
        services_interrupt(dos->services, INT_IDLE, &(Registers){0});
        services_wait(dos->services);
    }
    if (state == INPUT_ENDED)
        return false;
    *byte = key ? (uint8_t)key : CTRL_C;
    if (*byte == 0 || (*byte == PREFIX_OF_GREY_KEY && key >> 8)) {
        *byte = 0;
        keyboard->pending_scan_code = (uint8_t)(key >> 8);
    }
    return true;
}

static bool is_keyboard(const OpenFile *file)
{
    return file->operations == &console_operations ||
           (file->operations == &stream_operations && file->stream != STREAM_INPUT);
}

bool read_char(Dos *dos, OpenFile *input, uint8_t *byte)
{
    uint32_t done = 0;
    if (input && is_keyboard(input))
        done = read_key(dos, byte);
    else if (input)
        sft_read(dos, input, byte, 1, &done);
    if (done) {
        dos->keyboard.reads_past_end = 0;
        return true;
    }
    *byte = CTRL_Z;
    return false;
}

static void note_read_past_end(Dos *dos)
{
    if (++dos->keyboard.reads_past_end > MOST_READS_PAST_END)
        pc_fail_for_lack_of_input(dos->pc);
}

static void put(Dos *dos, OpenFile *output, const void *bytes, size_t length)
{
    uint32_t done;
    if (output && length)
        sft_write(dos, output, bytes, (uint32_t)length, &done);
}

void print_bytes(Dos *dos, const void *bytes, size_t length)
{
    put(dos, handle_file(dos, HANDLE_OUTPUT), bytes, length);
}

typedef struct {
    Dos *dos;
    OpenFile *output;
    Line *line;
    size_t template_length;
} Editor;

static bool shows_with_caret(uint8_t byte)
{
    return byte < ' ' && byte != '\t';
}

static void type_char(Editor *editor, uint8_t byte)
{
    Line *line = editor->line;
    if (line->length == line->capacity) {
        put(editor->dos, editor->output, "\a", 1);
        return;
    }
    line->chars[line->length++] = byte;
    const uint8_t with_caret[] = {'^', (uint8_t)(byte + '@')};
    if (shows_with_caret(byte))
        put(editor->dos, editor->output, with_caret, sizeof with_caret);
    else
        put(editor->dos, editor->output, &byte, 1);
}

static void erase_char(Editor *editor)
{
    Line *line = editor->line;
    if (line->length == 0)
        return;
    for (int cells = 1 + shows_with_caret(line->chars[--line->length]); cells > 0; cells--)
        put(editor->dos, editor->output, "\b \b", 3);
}

static void edit_with_key(Editor *editor, uint8_t scan_code)
{
    Line *line = editor->line;
    size_t recalled = 0;
    if (scan_code == SCAN_LEFT)
        erase_char(editor);
    else if (scan_code == SCAN_F6)
        type_char(editor, CTRL_Z);
    else if (scan_code == SCAN_F1 || scan_code == SCAN_RIGHT)
        recalled = 1;
    else if (scan_code == SCAN_F3)
        recalled = editor->template_length;
    for (; recalled > 0 && line->length < editor->template_length; recalled--)
        type_char(editor, line->chars[line->length]);
}

DosError read_line(Dos *dos, OpenFile *input, OpenFile *output, Line *line)
{
    Editor editor = {dos, output, line, MIN(line->length, line->capacity)};
    line->length = 0;
    for (;;) {
        uint8_t byte;
        line->hit_end = !read_char(dos, input, &byte);
        /* Redirected lines may end in LF, or CR LF. */
        bool is_second_half = byte == '\n' && dos->keyboard.after_return;
        dos->keyboard.after_return = byte == '\r';
        if (is_second_half)
            continue;
        if (line->hit_end || byte == '\r' || byte == '\n')
            return DOS_OK;
        if (byte == CTRL_C)
            return DOS_INTERRUPTED;

        if (byte == '\b') {
            erase_char(&editor);
        } else if (byte == ESCAPE) {
            while (line->length)
                erase_char(&editor);
        } else if (byte != 0) {
            type_char(&editor, byte);
        } else if (read_char(dos, input, &byte)) {
            edit_with_key(&editor, byte);
        }
    }
}

static DosError fill_console_line(Dos *dos, OpenFile *file)
{
    Keyboard *keyboard = &dos->keyboard;
    Line line = {.capacity = LINE_BYTES - 1};
    OpenFile *echo = console_is_terminal(dos->console, STREAM_INPUT) ? dos->screen : NULL;
    DosError error = read_line(dos, file, echo, &line);
    if (error || (line.hit_end && line.length == 0))
        return error;
    put(dos, echo, "\r\n", 2);
    memcpy(keyboard->line, line.chars, line.length);
    memcpy(keyboard->line + line.length, "\r\n", 2);
    const uint8_t *end_of_file = memchr(line.chars, CTRL_Z, line.length);
    keyboard->line_length = end_of_file ? (size_t)(end_of_file - line.chars) : line.length + 2;
    keyboard->line_taken = 0;
    return DOS_OK;
}

static DosError read_console(Dos *dos, OpenFile *file, uint32_t at, uint8_t *into, uint32_t length,
                             uint32_t *done)
{
    (void)at;
    Keyboard *keyboard = &dos->keyboard;
    *done = 0;
    if (file->device && sft_info(dos, file) & INFO_RAW) {
        while (*done < length && read_key(dos, into + *done))
            ++*done;
        return DOS_OK;
    }
    if (keyboard->line_taken == keyboard->line_length) {
        DosError error = fill_console_line(dos, file);
        if (error)
            return error;
    }
    *done = (uint32_t)MIN(length, keyboard->line_length - keyboard->line_taken);
    memcpy(into, keyboard->line + keyboard->line_taken, *done);
    keyboard->line_taken += *done;
    return DOS_OK;
}

/* Drivers such as ANSI.SYS, and programs that capture the screen's output, hook Int 29h. */
static void show(Dos *dos, Stream stream, const uint8_t *bytes, size_t length)
{
    if (!services_is_hooked(dos->services, INT_FAST_OUTPUT)) {
        pc_console_write(dos->pc, stream, bytes, length);
        return;
    }
    for (size_t at = 0; at < length; at++)
        services_interrupt(dos->services, INT_FAST_OUTPUT, &(Registers){.ax = bytes[at]});
}

static DosError write_console(Dos *dos, OpenFile *file, uint32_t at, const uint8_t *from,
                              uint32_t length, uint32_t *done)
{
    (void)at;
    Stream stream = file->device->unit;
    bool is_cooked = !(sft_info(dos, file) & INFO_RAW);
    if (is_cooked && dos->caller.ah == WRITE_TO_HANDLE && take_break(dos))
        return DOS_INTERRUPTED;
    const uint8_t *end_of_file = is_cooked ? memchr(from, CTRL_Z, length) : NULL;
    const uint8_t *end = end_of_file ? end_of_file : from + length;
    bool expands_tabs = is_cooked && console_is_terminal(dos->console, stream);
    *done = (uint32_t)(end - from);
    while (from < end) {
        const uint8_t *tab = expands_tabs ? memchr(from, '\t', (size_t)(end - from)) : NULL;
        show(dos, stream, from, (size_t)((tab ? tab : end) - from));
        if (tab)
            show(dos, stream, (const uint8_t *)"        ",
                 TAB_WIDTH - pc_console_column(dos->pc) % TAB_WIDTH);
        from = tab ? tab + 1 : end;
    }
    return DOS_OK;
}

static bool console_has_input(Dos *dos, OpenFile *file)
{
    (void)file;
    uint16_t key;
    return dos->keyboard.pending_scan_code || pc_peek_key(dos->pc, &key) == INPUT_READY;
}

const FileOperations console_operations = {
    .read = read_console,
    .write = write_console,
    .has_input = console_has_input,
};

static bool input_is_ready(Dos *dos)
{
    OpenFile *input = handle_file(dos, HANDLE_INPUT);
    if (input && sft_has_input(dos, input))
        return true;
    services_note_idle_poll(dos->services);
    return false;
}

DosError call_read_raw(Dos *dos, Registers *regs)
{
    if (!read_char(dos, handle_file(dos, HANDLE_INPUT), &regs->al))
        note_read_past_end(dos);
    return DOS_OK;
}

DosError call_read_quietly(Dos *dos, Registers *regs)
{
    bool is_scan_code = dos->keyboard.pending_scan_code;
    call_read_raw(dos, regs);
    return regs->al == CTRL_C && !is_scan_code ? DOS_INTERRUPTED : DOS_OK;
}

DosError call_read_with_echo(Dos *dos, Registers *regs)
{
    DosError error = call_read_quietly(dos, regs);
    if (!error && !dos->keyboard.reads_past_end)
        print_bytes(dos, &regs->al, 1);
    return error;
}

DosError call_write_char(Dos *dos, Registers *regs)
{
    print_bytes(dos, &regs->dl, 1);
    regs->al = regs->dl == '\t' ? ' ' : regs->dl;
    return DOS_OK;
}

DosError call_read_aux(Dos *dos, Registers *regs)
{
    if (!read_char(dos, handle_file(dos, HANDLE_AUX), &regs->al))
        note_read_past_end(dos);
    return DOS_OK;
}

DosError call_write_aux(Dos *dos, Registers *regs)
{
    put(dos, handle_file(dos, HANDLE_AUX), &regs->dl, 1);
    return DOS_OK;
}

DosError call_write_printer(Dos *dos, Registers *regs)
{
    put(dos, handle_file(dos, HANDLE_PRINTER), &regs->dl, 1);
    return DOS_OK;
}

DosError call_direct_console(Dos *dos, Registers *regs)
{
    if (regs->dl != DIRECT_INPUT) {
        OpenFile *output = handle_file(dos, HANDLE_OUTPUT);
        if (output && output->operations == &console_operations)
            show(dos, output->device->unit, &regs->dl, 1);
        else
            put(dos, output, &regs->dl, 1);
        regs->al = regs->dl;
        return DOS_OK;
    }
    bool is_ready = input_is_ready(dos);
    set_flag(regs, FLAG_ZF, !is_ready);
    regs->al = 0;
    return is_ready ? call_read_raw(dos, regs) : DOS_OK;
}

DosError call_write_string(Dos *dos, Registers *regs)
{
    uint8_t chunk[LINE_BYTES];
    size_t length = 0;
    for (uint32_t at = 0; at < SEGMENT_BYTES; at++) {
        uint8_t byte = memory_read8(dos->memory, real_address(regs->ds, (uint16_t)(regs->dx + at)));
        if (byte == '$')
            break;
        chunk[length++] = byte;
        if (length == sizeof chunk) {
            print_bytes(dos, chunk, length);
            length = 0;
        }
    }
    print_bytes(dos, chunk, length);
    regs->al = '$';
    return DOS_OK;
}

DosError call_read_line(Dos *dos, Registers *regs)
{
    Memory *memory = dos->memory;
    uint32_t buffer = ds_dx(regs);
    uint8_t room = memory_read8(memory, buffer + BUFFER_CAPACITY);
    if (room == 0)
        return DOS_OK;
    Line line = {.capacity = room - 1U, .length = memory_read8(memory, buffer + BUFFER_LENGTH)};
    memory_read(memory, buffer + BUFFER_CHARS, line.chars, room);
    if (line.chars[line.length] != '\r')
        line.length = 0;
    DosError error =
        read_line(dos, handle_file(dos, HANDLE_INPUT), handle_file(dos, HANDLE_OUTPUT), &line);
    if (error)
        return error;
    if (line.hit_end && line.length == 0) {
        note_read_past_end(dos);
        if (line.capacity)
            line.chars[line.length++] = CTRL_Z;
    }
    line.chars[line.length] = '\r';
    print_bytes(dos, "\r", 1);
    memory_write8(memory, buffer + BUFFER_LENGTH, (uint8_t)line.length);
    memory_write(memory, buffer + BUFFER_CHARS, line.chars, line.length + 1);
    return DOS_OK;
}

DosError call_input_status(Dos *dos, Registers *regs)
{
    bool is_ready = input_is_ready(dos);
    regs->al = is_ready ? CHARACTER_READY : 0;
    return is_ready && take_break(dos) ? DOS_INTERRUPTED : DOS_OK;
}

DosError call_flush_and_read(Dos *dos, Registers *regs)
{
    static DosHandler *const readers[] = {
        [0x01] = call_read_with_echo, [0x06] = call_direct_console, [0x07] = call_read_raw,
        [0x08] = call_read_quietly,   [0x0A] = call_read_line,
    };
    pc_flush_keys(dos->pc);
    dos->keyboard.pending_scan_code = 0;
    if (regs->al < COUNT_OF(readers) && readers[regs->al])
        return readers[regs->al](dos, regs);
    regs->al = 0;
    return DOS_OK;
}
