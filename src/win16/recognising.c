/* Telling a Windows program from a DOS program that has a Windows part, or an extender in front. */
#include "win16/win16.h"

#include "format/ne_header.h"

enum {
    NEW_HEADER_FIELD = 0x3C,
    SMALLEST_EXTENDER = KIB,
    LARGEST_STUB = 16 * KIB,
    MOST_MODULES_SEARCHED = 64,
};

static bool holds(FileReader file, uint32_t at, size_t length, const char *text)
{
    uint8_t bytes[LARGEST_STUB];
    length = file.read(file.owner, at, bytes, MIN(length, sizeof bytes));
    return memmem(bytes, length, text, strlen(text)) != NULL;
}

/* `name` starts with its length. */
static bool imports(FileReader file, uint32_t at, const uint8_t *header, const char *name)
{
    uint16_t places[MOST_MODULES_SEARCHED];
    size_t size = MIN(load16(header + NE_MODULE_COUNT) * sizeof *places, sizeof places);
    size = file.read(file.owner, at + load16(header + NE_MODULE_TABLE), places, size);
    for (size_t i = 0; i < size / sizeof *places; i++) {
        if (holds(file, at + load16(header + NE_IMPORTED_NAMES) + places[i], strlen(name), name))
            return true;
    }
    return false;
}

bool win16_runs(FileHead head, FileReader file)
{
    uint8_t header[NE_SYSTEM + 1];
    if (head.length < NEW_HEADER_FIELD + sizeof(uint32_t) || !mz_has_signature(head))
        return false;
    uint32_t at = load32(head.bytes + NEW_HEADER_FIELD);
    if (at > LARGEST_STUB || (at + 2 <= head.length && memcmp(head.bytes + at, "NE", 2) != 0) ||
        file.read(file.owner, at, header, sizeof header) != sizeof header ||
        memcmp(header, "NE", 2) != 0)
        return false;
    if (header[NE_SYSTEM] != NE_FOR_WINDOWS && header[NE_SYSTEM] != NE_FOR_UNKNOWN)
        return false;
    /* Extenders offer some of KERNEL, and even of USER, but nothing of GDI. */
    if (format_foreign_kind(head, false) || imports(file, at, header, "\3GDI"))
        return true;
    bool asks_for_windows = holds(file, 0, at, "Windows") || holds(file, 0, at, "WIN.COM");
    return at < SMALLEST_EXTENDER ? asks_for_windows || imports(file, at, header, "\6KERNEL")
                                  : asks_for_windows && imports(file, at, header, "\4USER");
}
