/* Parsing the values of options. */
#include "machine/values.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#define MOST_MEMORY ((uint64_t)2048 * MIB)
#define MOST_SECONDS 1e9

static void *field_of(const Option *option, Settings *settings)
{
    return (char *)settings + option->field;
}

static bool refuse(const Option *option, const char *value, const char *wanted, Error *error)
{
    return error_set(error, EXIT_FAILED, "--%s takes %s, not '%s'", option->name, wanted, value);
}

/* The word's place among those between the bars, or -1. */
static int find_word(const char *words, const char *word)
{
    for (int index = 0; *words; index++) {
        size_t length = strcspn(words, "|");
        if (length == strlen(word) && strncasecmp(words, word, length) == 0)
            return index;
        words += length + (words[length] == '|');
    }
    return -1;
}

bool parse_flag(const Option *option, const char *value, Settings *settings, Error *error)
{
    bool is_on = !*value || find_word("yes|true|on|1", value) >= 0;
    if (!is_on && find_word("no|false|off|0", value) < 0)
        return refuse(option, value, "yes, no or no value", error);
    *(bool *)field_of(option, settings) = is_on;
    return true;
}

bool parse_string(const Option *option, const char *value, Settings *settings, Error *error)
{
    char **field = field_of(option, settings);
    free(*field);
    *field = strdup(value);
    return *field || error_out_of_memory(error);
}

bool parse_list_item(const Option *option, const char *value, Settings *settings, Error *error)
{
    return string_list_add(field_of(option, settings), value) || error_out_of_memory(error);
}

bool parse_choice(const Option *option, const char *value, Settings *settings, Error *error)
{
    int index = find_word(option->value_name, value);
    if (index < 0)
        return refuse(option, value, option->value_name, error);
    *(int *)field_of(option, settings) = option->choices[index];
    return true;
}

bool parse_number(const Option *option, const char *value, Settings *settings, Error *error)
{
    char *end;
    unsigned long number = strtoul(value, &end, 10);
    if (!isdigit((unsigned char)*value) || *end || number > UINT16_MAX)
        return refuse(option, value, "a number up to 65535", error);
    *(unsigned *)field_of(option, settings) = (unsigned)number;
    return true;
}

/* A number with K, M or G, and perhaps B or iB, after it. */
static bool scan_size(const char *text, uint64_t *bytes)
{
    static const char units[] = "KMG";
    char *end;
    uint64_t number = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)*text) || number > UINT32_MAX)
        return false;
    const char *unit = *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
    if (!unit) {
        *bytes = number;
        return !*end;
    }
    *bytes = number << 10 * (unit - units + 1);
    return !end[1] || find_word("B|iB", end + 1) >= 0;
}

bool parse_size(const Option *option, const char *value, Settings *settings, Error *error)
{
    return scan_size(value, field_of(option, settings)) ||
           refuse(option, value, "a size, such as 65536, 64K or 10M", error);
}

bool parse_memory_size(const Option *option, const char *value, Settings *settings, Error *error)
{
    uint64_t bytes;
    /* So few bytes are surely megabytes without their unit. */
    if (!scan_size(value, &bytes) || bytes > MOST_MEMORY || (bytes > 0 && bytes < PAGE_BYTES))
        return refuse(option, value, "a size from 0 to 2G, such as 16M", error);
    *(uint32_t *)field_of(option, settings) = (uint32_t)round_up(bytes, PAGE_BYTES);
    return true;
}

bool parse_seconds(const Option *option, const char *value, Settings *settings, Error *error)
{
    char *end;
    double seconds = strtod(value, &end);
    if (end == value || *end || !(seconds >= 0 && seconds <= MOST_SECONDS))
        return refuse(option, value, "a number of seconds, such as 10 or 0.5", error);
    *(Nanoseconds *)field_of(option, settings) = (Nanoseconds)(seconds * (double)SECOND);
    return true;
}

bool parse_dos_version(const Option *option, const char *value, Settings *settings, Error *error)
{
    char *end;
    double version = strtod(value, &end);
    if (*end || !(version >= 1 && version < 100))
        return refuse(option, value, "a version, such as 3.3 or 6.22", error);
    unsigned hundredths = (unsigned)(version * 100 + 0.5);
    *(uint16_t *)field_of(option, settings) = (uint16_t)(hundredths % 100 << 8 | hundredths / 100);
    return true;
}

bool parse_screen_size(const Option *option, const char *value, Settings *settings, Error *error)
{
    char *end;
    long width = strtol(value, &end, 10);
    long height = tolower((unsigned char)*end) == 'x' ? strtol(end + 1, &end, 10) : 0;
    if (*end || width < 320 || height < 200 || width > 4096 || height > 4096)
        return refuse(option, value, "a size from 320x200 to 4096x4096", error);
    *(ScreenSize *)field_of(option, settings) = (ScreenSize){(int)width, (int)height};
    return true;
}

bool parse_drive(const Option *option, const char *value, Settings *settings, Error *error)
{
    if (!isalpha((unsigned char)value[0]) || value[1] != '=' || !value[2])
        return refuse(option, value, "a letter and a folder, such as D=tools or D=tools:ro", error);
    return parse_list_item(option, value, settings, error);
}

bool parse_variable(const Option *option, const char *value, Settings *settings, Error *error)
{
    if (value[0] == '=' || !strchr(value, '='))
        return refuse(option, value, "NAME=VALUE", error);
    return parse_list_item(option, value, settings, error);
}

static bool scan_time(const char *text, time_t *seconds)
{
    static const char *const formats[] = {"%FT%T", "%F %T", "%FT%R", "%F %R", "%F"};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        struct tm parts = {0};
        const char *end = strptime(text, formats[i], &parts);
        if (!end || (*end && strcmp(end, "Z") != 0))
            continue;
        int day = parts.tm_mday;
        *seconds = timegm(&parts);
        return parts.tm_mday == day;
    }
    return false;
}

bool parse_clock(const Option *option, const char *value, Settings *settings, Error *error)
{
    time_t seconds;
    if (!scan_time(value, &seconds) || seconds < FIRST_DOS_TIME || seconds > LAST_DOS_TIME)
        return refuse(option, value, "a time from 1980 to 2099, such as 1994-03-01T12:00:00",
                      error);
    settings->has_fixed_clock = true;
    settings->clock_start = seconds;
    return true;
}
