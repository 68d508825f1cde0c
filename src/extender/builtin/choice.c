/* Whether a file is for one of our extenders, or is left to the one that it carries. */
#include "extender/builtin/builtin.h"

enum {
    /* No extender is this small, so such a stub can only look for one. */
    LARGEST_STUB = 32 * KIB,
    P3_LEVEL = 0x02,
    P3_SWITCHES = 0x0C,
    P3_IS_FLAT = 1,
    SWITCH_REAL_BREAK = 0x0E,
    SWITCH_IS_DRIVER = 0x14,
    LINEAR_MODULE_COUNT = 0x74,
};

const char *builtin_name(BuiltinKind kind)
{
    static const char *const names[] = {
        [BUILTIN_PHAR_LAP] = "Phar Lap 386|DOS-Extender",
        [BUILTIN_DOS4G] = "DOS/4G",
        [BUILTIN_DOS16M] = "DOS/16M",
        [BUILTIN_OS286] = "OS/286",
        [BUILTIN_OS386] = "OS/386",
        [BUILTIN_XAM] = "X-AM",
    };
    return names[kind];
}

static uint32_t field_at(FileReader file, uint32_t at)
{
    uint32_t value = 0;
    file.read(file.owner, at, &value, sizeof value);
    return value;
}

static BuiltinKind kind_for(ExtenderChoice choice, Format format)
{
    bool wants_eclipse = choice == EXTENDER_OS286 || choice == EXTENDER_OS386;
    switch (format) {
    case FORMAT_LE:
    case FORMAT_LX:
        return BUILTIN_DOS4G;
    case FORMAT_BW:
        return BUILTIN_DOS16M;
    case FORMAT_P2:
        return wants_eclipse ? BUILTIN_OS286 : BUILTIN_PHAR_LAP;
    case FORMAT_REX:
        if (choice == EXTENDER_XAM)
            return BUILTIN_XAM;
        return wants_eclipse ? BUILTIN_OS386 : BUILTIN_PHAR_LAP;
    case FORMAT_MP:
    case FORMAT_P3:
        return wants_eclipse ? BUILTIN_OS386 : BUILTIN_PHAR_LAP;
    default:
        return BUILTIN_NONE;
    }
}

static bool is_dos4g_stub(FileReader file, Location location)
{
    uint8_t stub[LARGEST_STUB];
    if (location.at > sizeof stub || file.read(file.owner, 0, stub, location.at) != location.at)
        return false;
    const char *name = format_bound_extender((Bytes){stub, location.at}, location).name;
    return name && strcmp(name, DOS4G_STUB_NAME) == 0;
}

/* An extender's own modules, or a program that needs them, cannot run on ours at all. */
static bool needs_its_own(FileReader file, Location location)
{
    if (location.format == FORMAT_P3)
        return field_at(file, location.at + field_at(file, location.at + P3_SWITCHES) +
                                  SWITCH_IS_DRIVER) &
               1;
    if (location.format == FORMAT_LE || location.format == FORMAT_LX)
        return field_at(file, location.at + LINEAR_MODULE_COUNT) != 0;
    return location.format == FORMAT_BW && location.has_companions;
}

static bool is_known_to_be_exact(ExtenderPolicy policy, FileReader file, Location location)
{
    if (location.format == FORMAT_LE || location.format == FORMAT_LX)
        return policy.offers_dpmi && (location.has_companions || is_dos4g_stub(file, location));
    if (location.format != FORMAT_P3)
        return false;
    if (location.at <= LARGEST_STUB)
        return true;
    uint32_t switches = location.at + field_at(file, location.at + P3_SWITCHES);
    return policy.offers_dpmi && !location.has_companions &&
           (uint16_t)field_at(file, location.at + P3_LEVEL) == P3_IS_FLAT &&
           field_at(file, switches + SWITCH_REAL_BREAK) == 0;
}

BuiltinKind builtin_choose(ExtenderPolicy policy, FileReader file, Location location)
{
    BuiltinKind kind = kind_for(policy.choice, location.format);
    uint16_t signature = (uint16_t)field_at(file, 0);
    bool is_bare = signature != load16("MZ") && signature != load16("ZM");
    if (kind == BUILTIN_NONE || is_bare)
        return kind;
    if (policy.choice == EXTENDER_OWN || needs_its_own(file, location))
        return BUILTIN_NONE;
    bool is_wanted = policy.choice != EXTENDER_AUTO || is_known_to_be_exact(policy, file, location);
    return is_wanted ? kind : BUILTIN_NONE;
}
