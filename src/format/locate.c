/* Follows the chain of modules in a bound program. */
#include "format/locate.h"

enum {
    HEADER_BYTES = 0x40,
    MOST_MODULES = 64,
    PAGE = 512,
    MZ_LAST_PAGE_BYTES = 0x02,
    MZ_PAGE_COUNT = 0x04,
    MZ_NEW_HEADER = 0x3C,
    BW_NEXT_MODULE = 0x1C,
    P3_FILE_BYTES = 0x06,
};

static const struct {
    const char *name;
    char signature[4];
    size_t signature_bytes;
} formats[] = {
    [FORMAT_NONE] = {"COM", "", 0},        [FORMAT_MZ] = {"MZ", "MZ", 2},
    [FORMAT_NE] = {"NE", "NE", 2},         [FORMAT_LE] = {"LE", "LE\0", 4},
    [FORMAT_LX] = {"LX", "LX\0", 4},       [FORMAT_PE] = {"PE", "PE\0", 4},
    [FORMAT_MP] = {"MP", "MP", 2},         [FORMAT_REX] = {"REX", "MQ", 2},
    [FORMAT_P2] = {"P2", "P2", 2},         [FORMAT_P3] = {"P3", "P3", 2},
    [FORMAT_BW] = {"BW", "BW", 2},         [FORMAT_XP] = {"XP", "XP\1", 4},
    [FORMAT_COFF] = {"COFF", "\x4C\1", 2},
};

typedef struct {
    Format format;
    uint32_t at;
    uint8_t header[HEADER_BYTES];
} Module;

const char *format_name(Format format)
{
    return formats[format].name;
}

static size_t read_bytes(void *owner, uint32_t at, void *into, size_t length)
{
    const Bytes *bytes = owner;
    length = at < bytes->size ? MIN(length, bytes->size - at) : 0;
    if (length > 0)
        memcpy(into, bytes->data + at, length);
    return length;
}

FileReader reader_of_bytes(Bytes *bytes)
{
    return (FileReader){read_bytes, bytes, (uint32_t)MIN(bytes->size, UINT32_MAX)};
}

static Module module_at(FileReader file, uint64_t at)
{
    Module module = {.at = (uint32_t)at};
    size_t length =
        at < file.size ? file.read(file.owner, module.at, module.header, HEADER_BYTES) : 0;
    for (Format format = FORMAT_MZ; format < COUNT_OF(formats); format++) {
        size_t bytes = formats[format].signature_bytes;
        if (length >= bytes && memcmp(module.header, formats[format].signature, bytes) == 0)
            module.format = format;
    }
    if (at == 0 && memcmp(module.header, "ZM", 2) == 0)
        module.format = FORMAT_MZ;
    return module;
}

static uint64_t mz_end(const Module *stub)
{
    uint32_t pages = load16(stub->header + MZ_PAGE_COUNT);
    uint32_t last = load16(stub->header + MZ_LAST_PAGE_BYTES) % PAGE;
    return (uint64_t)stub->at + pages * PAGE - (last && pages ? PAGE - last : 0);
}

static Module module_after(FileReader file, const Module *module, uint64_t at)
{
    return at > module->at ? module_at(file, at) : (Module){0};
}

/* A stub's pointer to a new header is believed last, since in old stubs those bytes are code. */
static Module next_module(FileReader file, const Module *module)
{
    if (module->format == FORMAT_BW)
        return module_after(file, module, load32(module->header + BW_NEXT_MODULE));
    if (module->format == FORMAT_P3)
        return module_after(file, module,
                            (uint64_t)module->at + load32(module->header + P3_FILE_BYTES));
    if (module->format != FORMAT_MZ)
        return (Module){0};
    Module appended = module_after(file, module, mz_end(module));
    if (appended.format >= FORMAT_MP)
        return appended;
    Module named =
        module_after(file, module, (uint64_t)module->at + load32(module->header + MZ_NEW_HEADER));
    return named.format > FORMAT_MZ && named.at >= module->at + HEADER_BYTES ? named : appended;
}

Location format_locate(FileReader file)
{
    Module module = module_at(file, 0);
    Location found = {.format = module.format};
    uint32_t stub_at = 0;
    for (unsigned count = 1; count < MOST_MODULES; count++) {
        module = next_module(file, &module);
        if (module.format == FORMAT_NONE)
            break;
        if (module.format == FORMAT_MZ)
            stub_at = module.at;
        else
            found = (Location){module.format, module.at, stub_at, found.format != FORMAT_MZ};
    }
    return found;
}
