/* Parses a DVP file. Its checksum is not checked, since programs that build one leave it out. */
#include "format/dvp.h"

#include <ctype.h>

enum {
    AT_TITLE = 0x02,
    AT_MOST_MEMORY = 0x20,
    AT_LEAST_MEMORY = 0x22,
    AT_PROGRAM = 0x24,
    AT_DRIVE = 0x64,
    AT_DIRECTORY = 0x65,
    AT_PARAMETERS = 0xA5,
    AT_SCREEN_SIZE = 0xE9,
    AT_PLACE = 0xEB,
    AT_SHARED_PROGRAM = 0xEF,
    AT_FLAGS_1 = 0x16F,
    WRITES_TO_SCREEN = 1 << 7,
    FOREGROUND_ONLY = 1 << 6,
    PIF_BYTES = 0x171,

    AT_CLOSE_ON_EXIT = 0x17C,
    AT_WINDOW_SIZE = 0x180,
    AT_EXPANDED_MEMORY = 0x182,
    AT_FLAGS_3 = 0x184,
    PLACES_ITSELF = 1 << 7,
    HAS_MOST_MEMORY = 1 << 5,
    FORBIDS_CLOSING = 1 << 4,
    AT_FLAGS_4 = 0x18B,
    CLOSES_ON_EXIT = 1 << 7,
    STARTS_HIDDEN = 1 << 5,
    STARTS_IN_BACKGROUND = 1 << 4,
};

/* Copies a field that is padded with blanks or ends in NUL. False if it is not text. */
static bool take_text(const uint8_t *field, size_t size, char *into)
{
    size_t length = strnlen((const char *)field, size);
    while (length > 0 && field[length - 1] == ' ')
        length--;
    memcpy(into, field, length);
    into[length] = '\0';
    for (size_t i = 0; i < length; i++) {
        if (field[i] < ' ')
            return false;
    }
    return true;
}

static bool take_directory(const uint8_t *bytes, ProgramFile *file)
{
    char directory[DVP_STRING_BYTES + 1];
    uint8_t drive = bytes[AT_DRIVE];
    if (!take_text(bytes + AT_DIRECTORY, DVP_STRING_BYTES, directory))
        return false;
    Text text = text_in(file->directory, sizeof file->directory);
    if (isalpha(drive) && !strchr(directory, ':'))
        text_add(&text, "%c:%s", drive, directory[0] == '\\' ? "" : "\\");
    text_add(&text, "%s", directory);
    return isalpha(drive) || drive == ' ' || drive == 0;
}

bool dvp_parse(const uint8_t *given, size_t length, ProgramFile *file, Error *error)
{
    if (length < PIF_BYTES)
        return error_set(error, EXIT_NOT_RUNNABLE,
                         "it has %zu bytes, and a DVP file has at least %d; is it truncated?",
                         length, PIF_BYTES);
    /* What follows a Windows PIF's first part is Windows' own. */
    static const char windows[] = "MICROSOFT PIFEX";
    if (length >= PIF_BYTES + sizeof windows && !memcmp(given + PIF_BYTES, windows, sizeof windows))
        length = PIF_BYTES;
    uint8_t bytes[DVP_BYTES] = {0};
    memcpy(bytes, given, MIN(length, sizeof bytes));
    bool honours_most = length <= AT_FLAGS_3 || (bytes[AT_FLAGS_3] & HAS_MOST_MEMORY);
    *file = (ProgramFile){
        .least_kib = load16(bytes + AT_LEAST_MEMORY),
        .most_kib = honours_most ? load16(bytes + AT_MOST_MEMORY) : 0,
        .most_expanded_kib = load16(bytes + AT_EXPANDED_MEMORY),
        .screen_rows = bytes[AT_SCREEN_SIZE],
        .screen_columns = bytes[AT_SCREEN_SIZE + 1],
        .window_rows = bytes[AT_WINDOW_SIZE],
        .window_columns = bytes[AT_WINDOW_SIZE + 1],
        .row = bytes[AT_PLACE],
        .column = bytes[AT_PLACE + 1],
        .has_place = !(bytes[AT_FLAGS_3] & PLACES_ITSELF),
        .writes_to_screen = bytes[AT_FLAGS_1] & WRITES_TO_SCREEN,
        .runs_only_in_foreground = bytes[AT_FLAGS_1] & FOREGROUND_ONLY,
        .shares_system_memory = bytes[AT_SHARED_PROGRAM] == '*',
        .closes_on_exit = bytes[AT_CLOSE_ON_EXIT] || (bytes[AT_FLAGS_4] & CLOSES_ON_EXIT),
        .forbids_closing = bytes[AT_FLAGS_3] & FORBIDS_CLOSING,
        .starts_hidden = bytes[AT_FLAGS_4] & STARTS_HIDDEN,
        .starts_in_background = bytes[AT_FLAGS_4] & STARTS_IN_BACKGROUND,
    };
    const char *bad = NULL;
    if (!take_text(bytes + AT_TITLE, DVP_TITLE_BYTES, file->title))
        bad = "title";
    else if (!take_text(bytes + AT_PROGRAM, DVP_STRING_BYTES, file->program) ||
             strlen(file->program) == DVP_STRING_BYTES)
        bad = "program's name";
    else if (!take_text(bytes + AT_PARAMETERS, DVP_STRING_BYTES, file->parameters))
        bad = "parameter line";
    else if (!take_directory(bytes, file))
        bad = "drive or directory";
    if (bad)
        return error_set(error, EXIT_NOT_RUNNABLE, "its %s is damaged; is it a DVP file?", bad);
    return file->title[0] || file->program[0] ||
           error_set(error, EXIT_NOT_RUNNABLE, "it has no title and no program; is it a DVP file?");
}
