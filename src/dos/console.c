/* The CON device: keys, lines and the screen. */
#include "dos/calls.h"

enum {
    TAB_WIDTH = 8,
    PREFIX_OF_GREY_KEY = 0xE0,
    WRITE_TO_HANDLE = 0x40, /* The character functions check for Ctrl-C before they start. */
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
        services_interrupt(dos->services, VECTOR_IDLE, &(Registers){0});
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

void print_to(Dos *dos, OpenFile *output, const void *bytes, size_t length)
{
    uint32_t done;
    if (output && length)
        sft_write(dos, output, bytes, (uint32_t)length, &done);
}

void print_bytes(Dos *dos, const void *bytes, size_t length)
{
    print_to(dos, handle_file(dos, HANDLE_OUTPUT), bytes, length);
}

static DosError fill_console_line(Dos *dos, OpenFile *file)
{
    Keyboard *keyboard = &dos->keyboard;
    Line line = {.capacity = LINE_BYTES - 1};
    OpenFile *echo = console_is_terminal(dos->console, STREAM_INPUT) ? dos->screen : NULL;
    DosError error = read_line(dos, file, echo, &line);
    if (error || (line.hit_end && line.length == 0))
        return error;
    print_to(dos, echo, "\r\n", 2);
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
void show_on_console(Dos *dos, Stream stream, const uint8_t *bytes, size_t length)
{
    if (!services_is_hooked(dos->services, VECTOR_FAST_OUTPUT)) {
        pc_console_write(dos->pc, stream, bytes, length);
        return;
    }
    for (size_t at = 0; at < length; at++)
        services_interrupt(dos->services, VECTOR_FAST_OUTPUT, &(Registers){.ax = bytes[at]});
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
        show_on_console(dos, stream, from, (size_t)((tab ? tab : end) - from));
        if (tab)
            show_on_console(dos, stream, (const uint8_t *)"        ",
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
