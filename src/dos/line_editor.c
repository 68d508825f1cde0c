/* The editing of a line, with Backspace, Esc, and the F keys that recall the line before. */
#include "dos/kernel.h"

enum {
    SCAN_F1 = 0x3B,
    SCAN_F3 = 0x3D,
    SCAN_F6 = 0x40,
    SCAN_LEFT = 0x4B,
    SCAN_RIGHT = 0x4D,
};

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
        print_to(editor->dos, editor->output, "\a", 1);
        return;
    }
    line->chars[line->length++] = byte;
    const uint8_t with_caret[] = {'^', (uint8_t)(byte + '@')};
    if (shows_with_caret(byte))
        print_to(editor->dos, editor->output, with_caret, sizeof with_caret);
    else
        print_to(editor->dos, editor->output, &byte, 1);
}

static void erase_char(Editor *editor)
{
    Line *line = editor->line;
    if (line->length == 0)
        return;
    for (int cells = 1 + shows_with_caret(line->chars[--line->length]); cells > 0; cells--)
        print_to(editor->dos, editor->output, "\b \b", 3);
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
