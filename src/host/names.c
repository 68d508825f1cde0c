/* Letter case and 8.3 names. */
#include "host/names.h"

#include "base/string_set.h"

enum {
    ALIAS_PREFIX_LENGTH = 3,
    ALIAS_DIGITS = NAME_STEM_LENGTH - ALIAS_PREFIX_LENGTH - 1,
    ASCII_DELETE = 0x7F,
};

/* Capitals from `first` to `last`, every `step`, have their small letters `distance` above. */
typedef struct {
    uint16_t first;
    uint16_t last;
    uint8_t step;
    uint8_t distance;
} CaseRange;

/* The alphabets of the DOS code pages: Latin, Greek and Cyrillic. */
static const CaseRange case_ranges[] = {
    {0x0C0, 0x0D6, 1, 32}, {0x0D8, 0x0DE, 1, 32}, {0x100, 0x12E, 2, 1},  {0x139, 0x147, 2, 1},
    {0x14A, 0x176, 2, 1},  {0x179, 0x17D, 2, 1},  {0x391, 0x3A9, 1, 32}, {0x400, 0x40F, 1, 80},
    {0x410, 0x42F, 1, 32}, {0x490, 0x490, 1, 1},
};

static uint8_t change_case(Codepage *codepage, uint8_t byte, bool to_upper)
{
    uint32_t character = codepage_to_unicode(codepage, byte);
    for (const CaseRange *range = case_ranges; range < case_ranges + COUNT_OF(case_ranges);
         range++) {
        uint32_t capital = to_upper ? character - range->distance : character;
        if (capital < range->first || capital > range->last ||
            (capital - range->first) % range->step != 0)
            continue;
        uint8_t changed;
        uint32_t wanted = to_upper ? capital : capital + range->distance;
        return codepage_from_unicode(codepage, wanted, &changed) ? changed : byte;
    }
    return byte;
}

static uint8_t ascii_to_upper(uint8_t byte)
{
    return byte >= 'a' && byte <= 'z' ? (uint8_t)(byte - 'a' + 'A') : byte;
}

uint8_t char_to_upper(Codepage *codepage, uint8_t byte)
{
    return byte >= CODEPAGE_HIGH_HALF ? change_case(codepage, byte, true) : ascii_to_upper(byte);
}

uint8_t char_to_lower(Codepage *codepage, uint8_t byte)
{
    if (byte >= CODEPAGE_HIGH_HALF)
        return change_case(codepage, byte, false);
    return byte >= 'A' && byte <= 'Z' ? (uint8_t)(byte - 'A' + 'a') : byte;
}

void name_to_upper(Codepage *codepage, char *name)
{
    for (; *name; name++)
        *name = (char)char_to_upper(codepage, (uint8_t)*name);
}

void name_to_lower(Codepage *codepage, char *name)
{
    for (; *name; name++)
        *name = (char)char_to_lower(codepage, (uint8_t)*name);
}

bool char_fits_long_name(uint8_t byte)
{
    return byte >= ' ' && !strchr("\"*/:<>?\\|", byte);
}

bool char_fits_short_name(uint8_t byte)
{
    return char_fits_long_name(byte) && !strchr(" +,.;=[]", byte);
}

static size_t count_short_chars(const char *name)
{
    size_t count = 0;
    while (char_fits_short_name((uint8_t)name[count]))
        count++;
    return count;
}

bool name_is_short(const char *name)
{
    size_t stem = count_short_chars(name);
    if (stem == 0 || stem > NAME_STEM_LENGTH)
        return false;
    if (name[stem] != '.')
        return name[stem] == '\0';
    size_t extension = count_short_chars(name + stem + 1);
    return extension > 0 && extension <= NAME_EXTENSION_LENGTH && !name[stem + 1 + extension];
}

static char *add_plain_chars(char *into, const char *from, const char *end, size_t most)
{
    for (; from < end && most > 0; from++) {
        if ((uint8_t)*from < ASCII_DELETE && char_fits_short_name((uint8_t)*from)) {
            *into++ = (char)ascii_to_upper((uint8_t)*from);
            most--;
        }
    }
    return into;
}

void name_make_alias(const char *host_name, unsigned attempt, char alias[SHORT_NAME_BYTES])
{
    static const char digits[] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    const uint32_t radix = sizeof digits - 1;
    const char *end = host_name + strlen(host_name);
    const char *dot = strrchr(host_name, '.');
    if (!dot || dot == host_name)
        dot = end;

    char *at = add_plain_chars(alias, host_name, dot, ALIAS_PREFIX_LENGTH);
    *at++ = '~';
    uint32_t hash = string_hash(host_name) + attempt;
    for (int digit = 0; digit < ALIAS_DIGITS; digit++, hash /= radix)
        *at++ = digits[hash % radix];

    char *extension_end = add_plain_chars(at + 1, dot, end, NAME_EXTENSION_LENGTH);
    *extension_end = '\0';
    *at = extension_end > at + 1 ? '.' : '\0';
}
