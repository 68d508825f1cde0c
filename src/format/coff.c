/* A COFF file's header and sections. */
#include "format/coff.h"

enum {
    COFF_SECTION_COUNT = 0x02,
    COFF_OPTIONAL_BYTES = 0x10,
    COFF_FLAGS = 0x12,
    COFF_HEADER_BYTES = 0x14,
    OPTIONAL_ENTRY = 0x10,
    IS_EXECUTABLE = 0x0002,

    SECTION_ADDRESS = 0x0C,
    SECTION_SIZE = 0x10,
    SECTION_CONTENTS = 0x14,
    SECTION_FLAGS = 0x24,
    SECTION_BYTES = 0x28,
    SECTION_IS_CODE = 0x20,
};

static bool add_section(Bytes file, uint32_t module_at, uint64_t at, CoffModule *module,
                        Error *error)
{
    CoffSection *section = APPEND(module->sections, module->section_count, error);
    if (!section)
        return false;
    const uint8_t *record = file.data + at;
    memcpy(section->name, record, sizeof section->name - 1);
    section->address = load32(record + SECTION_ADDRESS);
    section->bytes = load32(record + SECTION_SIZE);
    section->is_code = load32(record + SECTION_FLAGS) & SECTION_IS_CODE;
    uint32_t contents = load32(record + SECTION_CONTENTS);
    return contents == 0 || check_extent(file, (uint64_t)module_at + contents, section->bytes,
                                         "section", at + SECTION_SIZE, error);
}

bool coff_parse(Bytes file, uint32_t at, CoffModule *module, Error *error)
{
    *module = (CoffModule){0};
    if (!bytes_have(file, at, COFF_HEADER_BYTES))
        return refuse_field(error, "COFF header", at, "runs past the end of the file");
    const uint8_t *header = file.data + at;
    uint64_t count = load16(header + COFF_SECTION_COUNT);
    uint32_t optional_bytes = load16(header + COFF_OPTIONAL_BYTES);
    uint64_t table = (uint64_t)at + COFF_HEADER_BYTES + optional_bytes;
    if (!check_extent(file, at, table - at + count * SECTION_BYTES, "section table",
                      at + COFF_SECTION_COUNT, error))
        return false;
    module->is_executable = load16(header + COFF_FLAGS) & IS_EXECUTABLE;
    if (optional_bytes >= OPTIONAL_ENTRY + sizeof module->entry)
        module->entry = load32(header + COFF_HEADER_BYTES + OPTIONAL_ENTRY);
    for (uint64_t i = 0; i < count; i++) {
        if (!add_section(file, at, table + i * SECTION_BYTES, module, error))
            return false;
    }
    return true;
}
