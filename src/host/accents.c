/* Joins letters to combining accents, which macOS and some editors keep apart. */
#include "host/codepage.h"

enum { FIRST_ACCENT = 0x0300, LAST_ACCENT = 0x036F };

/* The letters that DOS's code pages have. */
static const struct {
    uint32_t accent;
    const char *plain;
    const char *accented;
} families[] = {
    {0x0300, "AEIOUaeiou", "ÀÈÌÒÙàèìòù"},
    {0x0301, "ACEILNORSUYZaceilnorsuyzГгКкΑΕΗΙΟΥΩαεηιουωϊϋ",
     "ÁĆÉÍĹŃÓŔŚÚÝŹáćéíĺńóŕśúýźЃѓЌќΆΈΉΊΌΎΏάέήίόύώΐΰ"},
    {0x0302, "AEIOUaeiou", "ÂÊÎÔÛâêîôû"},
    {0x0303, "ANOano", "ÃÑÕãñõ"},
    {0x0304, "AEIOUaeiou", "ĀĒĪŌŪāēīōū"},
    {0x0306, "AGagИиУу", "ĂĞăğЙйЎў"},
    {0x0307, "EIZez", "ĖİŻėż"},
    {0x0308, "AEIOUaeiouyЕеІіΙΥιυ", "ÄËÏÖÜäëïöüÿЁёЇїΪΫϊϋ"},
    {0x030A, "AUau", "ÅŮåů"},
    {0x030B, "OUou", "ŐŰőű"},
    {0x030C, "CDELNRSTZcdelnrstz", "ČĎĚĽŇŘŠŤŽčďěľňřšťž"},
    {0x0327, "CGKLNSTcgklnst", "ÇĢĶĻŅŞŢçģķļņşţ"},
    {0x0328, "AEIUaeiu", "ĄĘĮŲąęįų"},
};

static uint32_t take_character(const char **text)
{
    uint32_t character = UNICODE_REPLACEMENT;
    size_t left = strnlen(*text, UTF8_MAX_BYTES);
    size_t used = utf8_decode((const uint8_t *)*text, left, &character);
    *text += used ? used : left;
    return character;
}

uint32_t unicode_add_accent(uint32_t letter, uint32_t accent)
{
    if (accent < FIRST_ACCENT || accent > LAST_ACCENT)
        return 0;
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        const char *plain = families[i].plain;
        const char *accented = families[i].accented;
        while (families[i].accent == accent && *plain) {
            uint32_t joined = take_character(&accented);
            if (take_character(&plain) == letter)
                return joined;
        }
    }
    return 0;
}

uint32_t utf8_take_letter(const char **text)
{
    uint32_t letter = take_character(text);
    for (;;) {
        const char *rest = *text;
        uint32_t joined = unicode_add_accent(letter, take_character(&rest));
        if (!joined)
            return letter;
        letter = joined;
        *text = rest;
    }
}
