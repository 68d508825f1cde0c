/* Country data: the conventions of the United States, with the letters of the code page. */
#include "dos/calls.h"

enum {
    COUNTRY_USA = 1,
    CURRENT = 0xFFFF,
    COUNTRY_CASE_MAP = 0x12,
    /* DOS 2 programs pass only 32 bytes, and the rest is reserved in any case. */
    COUNTRY_USED_BYTES = 0x18,
    COUNTRY_BYTES = 0x22,
    EXTENDED_HEADER_BYTES = 7,
    TABLE_POINTER_BYTES = 5,

    INFO_GENERAL = 1,
    INFO_CAPITALS = 2,
    INFO_FILE_CAPITALS = 4,
    INFO_FILE_CHARS = 5,
    INFO_COLLATION = 6,
    INFO_DOUBLE_BYTES = 7,

    /* Each table starts with its length. */
    TABLE_DOUBLE_BYTES = DATA_COUNTRY_TABLES,
    TABLE_FILE_CHARS = TABLE_DOUBLE_BYTES + 8,
    TABLE_CAPITALS = TABLE_FILE_CHARS + 24,
    TABLE_COLLATION = TABLE_CAPITALS + 2 + CODEPAGE_HIGH_HALF,
};

static void map_case(void *owner, Registers *regs)
{
    const Dos *dos = owner;
    if (regs->al >= CODEPAGE_HIGH_HALF)
        regs->al = char_to_upper(dos->codepage, regs->al);
}

void country_create(Dos *dos)
{
    dos->case_map_entry = services_add_far_entry(dos->services, map_case, dos);
}

static void build_case_table(Dos *dos, uint32_t table, unsigned first)
{
    memory_write16(dos->memory, data_address(table), (uint16_t)(UINT8_MAX + 1 - first));
    for (unsigned byte = first; byte <= UINT8_MAX; byte++)
        memory_write8(dos->memory, data_address(table + 2 + byte - first),
                      char_to_upper(dos->codepage, (uint8_t)byte));
}

/* Built on demand, since the letters need the code page loaded. 0 if there is no such table. */
static uint32_t build_table(Dos *dos, uint8_t kind)
{
    static const char file_chars[] = "\x16\0\1\0\xFF\0\0\x20\2\x0E.\"/\\[]:|<>+=;,";
    switch (kind) {
    case INFO_CAPITALS:
    case INFO_FILE_CAPITALS:
        build_case_table(dos, TABLE_CAPITALS, CODEPAGE_HIGH_HALF);
        return TABLE_CAPITALS;
    case INFO_COLLATION:
        build_case_table(dos, TABLE_COLLATION, 0);
        return TABLE_COLLATION;
    case INFO_FILE_CHARS:
        memory_write(dos->memory, data_address(TABLE_FILE_CHARS), file_chars,
                     sizeof file_chars - 1);
        return TABLE_FILE_CHARS;
    case INFO_DOUBLE_BYTES:
        return TABLE_DOUBLE_BYTES;
    default:
        return 0;
    }
}

static void describe_country(const Dos *dos, uint8_t info[COUNTRY_BYTES])
{
    /* Date order, currency, four separators, currency format, decimals, clock; list separator. */
    static const char usa[COUNTRY_BYTES] = "\0\0$\0\0\0\0,\0.\0-\0:\0\0\2\0\0\0\0\0,";
    memcpy(info, usa, sizeof usa);
    memcpy(info + COUNTRY_CASE_MAP, &dos->case_map_entry, sizeof dos->case_map_entry);
}

DosError call_country(Dos *dos, Registers *regs)
{
    uint16_t country = regs->al == UINT8_MAX ? regs->bx : regs->al;
    if (country > COUNTRY_USA)
        return DOS_FILE_NOT_FOUND;
    if (regs->dx == CURRENT)
        return DOS_OK;
    uint8_t info[COUNTRY_BYTES];
    describe_country(dos, info);
    memory_write(dos->memory, ds_dx(regs), info, COUNTRY_USED_BYTES);
    regs->ax = regs->bx = COUNTRY_USA;
    return DOS_OK;
}

DosError call_get_country_info(Dos *dos, Registers *regs)
{
    if (regs->cx < TABLE_POINTER_BYTES)
        return DOS_INVALID_FUNCTION;
    if ((regs->dx != CURRENT && regs->dx != COUNTRY_USA) ||
        (regs->bx != CURRENT && regs->bx != dos->codepage->number))
        return DOS_FILE_NOT_FOUND;
    uint8_t info[EXTENDED_HEADER_BYTES + COUNTRY_BYTES] = {regs->al};
    if (regs->al == INFO_GENERAL) {
        const uint16_t header[] = {sizeof info - 3, COUNTRY_USA, (uint16_t)dos->codepage->number};
        memcpy(info + 1, header, sizeof header);
        describe_country(dos, info + EXTENDED_HEADER_BYTES);
        regs->cx = MIN(regs->cx, (uint16_t)sizeof info);
    } else {
        FarPointer table = data_pointer(build_table(dos, regs->al));
        if (!table.offset)
            return DOS_INVALID_FUNCTION;
        memcpy(info + 1, &table, sizeof table);
        regs->cx = TABLE_POINTER_BYTES;
    }
    memory_write(dos->memory, es_di(regs), info, regs->cx);
    return DOS_OK;
}

DosError call_capitalize_char(Dos *dos, Registers *regs)
{
    regs->dl = char_to_upper(dos->codepage, regs->dl);
    return DOS_OK;
}

static DosError capitalize(Dos *dos, uint32_t address, uint32_t length, bool stops_at_nul)
{
    for (uint32_t end = address + length; address < end; address++) {
        uint8_t byte = memory_read8(dos->memory, address);
        if (stops_at_nul && !byte)
            break;
        memory_write8(dos->memory, address, char_to_upper(dos->codepage, byte));
    }
    return DOS_OK;
}

DosError call_capitalize_bytes(Dos *dos, Registers *regs)
{
    return capitalize(dos, ds_dx(regs), regs->cx, false);
}

DosError call_capitalize_string(Dos *dos, Registers *regs)
{
    return capitalize(dos, ds_dx(regs), SEGMENT_BYTES, true);
}

DosError call_yes_or_no(Dos *dos, Registers *regs)
{
    enum { NO, YES, NEITHER };
    uint8_t answer = char_to_upper(dos->codepage, regs->dl);
    regs->ax = answer == 'N' ? NO : answer == 'Y' ? YES : NEITHER;
    return DOS_OK;
}

DosError call_get_lead_bytes(Dos *dos, Registers *regs)
{
    regs->ds = DATA_SEGMENT;
    regs->si = (uint16_t)(build_table(dos, INFO_DOUBLE_BYTES) + 2);
    set_flag(regs, FLAG_CF, false);
    return DOS_OK;
}

DosError call_get_codepage(Dos *dos, Registers *regs)
{
    regs->bx = regs->dx = (uint16_t)dos->codepage->number;
    return DOS_OK;
}

DosError call_set_codepage(Dos *dos, Registers *regs)
{
    return regs->bx == dos->codepage->number ? DOS_OK : DOS_FILE_NOT_FOUND;
}
