/* The tables of error messages that COMMAND.COM lends to DOS's own utilities, in DOS 4's form. */
#include "dos/calls.h"

#include <ctype.h>

enum {
    GET_STANDARD_TABLE = 0x00,
    GET_PARSING_TABLE = 0x02,
    GET_CRITICAL_TABLE = 0x04,

    TABLE_MARK = 0xFF,
    TABLE_VERSION = 4,
    TABLE_COUNT = 3,
    TABLE_HEADER_BYTES = 4,
    ROW_NUMBER = 0,
    ROW_DISTANCE = 2, /* From the row to its text, which starts with its length. */
    ROW_BYTES = 4,
    MOST_TABLE_BYTES = 2 * KIB,
    LAST_MESSAGE = DOS_INVALID_PARAMETER,
};

/* NULL if the number has no message. */
typedef const char *MessageOf(unsigned number);

static const char *parsing_message(unsigned number)
{
    static const char *const messages[] = {
        [1] = "too many parameters",
        [2] = "a parameter is missing",
        [3] = "unknown switch",
        [4] = "unknown keyword",
        [6] = "a value is out of range",
        [7] = "that value is not allowed",
        [8] = "that value is not allowed",
        [9] = "a parameter has the wrong form",
        [10] = "invalid parameter",
        [11] = "those parameters do not go together",
    };
    return number < COUNT_OF(messages) ? messages[number] : NULL;
}

static const char *error_message(unsigned number)
{
    return dos_error_is_known((DosError)number) ? dos_error_name((DosError)number) : NULL;
}

static FarPointer build_table(Dos *dos, MessageOf *message_of)
{
    uint8_t table[MOST_TABLE_BYTES] = {TABLE_MARK, TABLE_VERSION};
    for (unsigned number = 1; number <= LAST_MESSAGE; number++) {
        if (message_of(number))
            table[TABLE_COUNT]++;
    }

    uint8_t *row = table + TABLE_HEADER_BYTES;
    uint8_t *text = row + table[TABLE_COUNT] * ROW_BYTES;
    for (unsigned number = 1; number <= LAST_MESSAGE; number++) {
        const char *message = message_of(number);
        if (!message)
            continue;
        store16(row + ROW_NUMBER, (uint16_t)number);
        store16(row + ROW_DISTANCE, (uint16_t)(text - row));
        row += ROW_BYTES;
        uint8_t length = (uint8_t)strlen(message);
        *text++ = length;
        memcpy(text, message, length);
        *text = (uint8_t)toupper(*text);
        text += length;
    }
    return services_add_rom(dos->services, table, (uint16_t)(text - table));
}

/* As under DOS 5, a table cannot be replaced. */
DosError call_get_message_table(Dos *dos, Registers *regs)
{
    bool is_parsing = regs->dl == GET_PARSING_TABLE;
    if (!is_parsing && regs->dl != GET_STANDARD_TABLE && regs->dl != GET_CRITICAL_TABLE)
        return DOS_OK;
    FarPointer *table = is_parsing ? &dos->parsing_messages : &dos->error_messages;
    if (!table->segment)
        *table = build_table(dos, is_parsing ? parsing_message : error_message);
    regs->es = table->segment;
    regs->di = table->offset;
    return DOS_OK;
}
