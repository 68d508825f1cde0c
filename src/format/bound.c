/* Telling which extender is bound to a program, by the text in its code. */
#include "format/locate.h"

#include <ctype.h>

enum { LONGEST_EXTENDER = 256 * KIB };

typedef enum {
    VERSION_NONE,
    VERSION_AFTER_MARK,
    VERSION_FIRST_ALONE, /* The first string that is only a version number. */
    VERSION_LAST_ALONE,
} VersionPlace;

/* Extenders name their rivals, so the order matters. */
static const struct {
    const char *mark;
    const char *name;
    VersionPlace version;
} marks[] = {
    {"TNT DOS-Extender stub", "Phar Lap TNT stub", VERSION_NONE},
    {"386|DOS-Extender code and data", "Phar Lap 386|DOS-Extender", VERSION_FIRST_ALONE},
    {"DOS/4GW Professional", "DOS/4GW Professional", VERSION_LAST_ALONE},
    {"DOS/4GW Protected Mode", "DOS/4GW", VERSION_LAST_ALONE},
    {"DOS/16M Protected Mode", "DOS/16M", VERSION_FIRST_ALONE},
    {"PMODE/W v", "PMODE/W", VERSION_AFTER_MARK},
    {"CauseWay DOS Ex", "CauseWay", VERSION_NONE},
    {"STUB/32", "DOS/32A stub", VERSION_NONE},
    {"DOS/32A", "DOS/32A", VERSION_NONE},
    {"$WdX", "WDOSX", VERSION_NONE},
    {"go32stub, v ", "DJGPP stub", VERSION_AFTER_MARK},
    {"go32 paging file", "go32", VERSION_NONE},
    {"OS/286 kernel", "OS/286", VERSION_NONE},
    {"286|DOS-Extender", "Phar Lap 286|DOS-Extender", VERSION_FIRST_ALONE},
    {"386|DOS-Extender", "Phar Lap 386|DOS-Extender", VERSION_FIRST_ALONE},
    {"BOSS Stub Version ", "Borland DPMI stub", VERSION_AFTER_MARK},
    {"32RTM.EXE", "Borland 32RTM stub", VERSION_NONE},
    {"RTM.EXE", "Borland RTM stub", VERSION_NONE},
    {"DOS4GW", DOS4G_STUB_NAME, VERSION_NONE},
    {"dos4gw", DOS4G_STUB_NAME, VERSION_NONE},
    {"DOS/4G", DOS4G_STUB_NAME, VERSION_NONE},
};

/* The length of a number such as "4.1" or "1.97", or 0. */
static size_t version_length(Bytes text, size_t at)
{
    const uint8_t *start = text.data + at;
    if (!bytes_have(text, at, sizeof "0.00") || !isdigit(start[0]) || start[1] != '.' ||
        !isdigit(start[2]))
        return 0;
    return isdigit(start[3]) ? 4 : 3;
}

static size_t find_lone_version(Bytes text, bool wants_last)
{
    size_t found = text.size;
    for (size_t at = 1; at < text.size && (wants_last || found == text.size); at++) {
        size_t length = version_length(text, at);
        bool starts_string = !isgraph(text.data[at - 1]) &&
                             (at < 2 || !isalpha(text.data[at - 2]) || text.data[at - 1] != ' ');
        if (length && starts_string &&
            (text.data[at + length] == '\0' || text.data[at + length] == '-'))
            found = at;
    }
    return found;
}

BoundExtender format_bound_extender(Bytes file, Location location)
{
    /* A packed extender may be all that there is to see, as the MZ program itself. */
    bool is_all_stub = location.format == FORMAT_MZ;
    Bytes stub = {file.data, MIN(is_all_stub ? file.size : location.at, LONGEST_EXTENDER)};
    BoundExtender bound = {0};
    for (size_t i = 0; stub.size > 0 && !bound.name && i < COUNT_OF(marks); i++) {
        size_t length = strlen(marks[i].mark);
        const uint8_t *mark = memmem(stub.data, stub.size, marks[i].mark, length);
        /* Ordinary programs, such as linkers, mention extenders too. */
        if (!mark || (is_all_stub && mark - stub.data > KIB))
            continue;
        bound.name = marks[i].name;
        if (marks[i].version == VERSION_NONE)
            break;
        size_t at = marks[i].version == VERSION_AFTER_MARK
                        ? (size_t)(mark - stub.data) + length
                        : find_lone_version(stub, marks[i].version == VERSION_LAST_ALONE);
        memcpy(bound.version, stub.data + at, version_length(stub, at));
    }
    return bound;
}
