/* The symbol tables of 32-bit ELF files, and of DJGPP's COFF. */
#include "format/format.h"
#include "format/symbols.h"

#include <elf.h>

enum {
    COFF_MAGIC = 0x14C,
    COFF_SYMBOLS_AT = 8,
    COFF_SYMBOL_COUNT = 12,
    COFF_ENTRY = 36,
    COFF_HEADER_BYTES = 48,

    COFF_SHORT_NAME_BYTES = 8,
    COFF_LONG_NAME_AT = 4,
    COFF_VALUE = 8,
    COFF_SECTION = 12,
    COFF_CLASS = 16,
    COFF_EXTRA_RECORDS = 17,
    COFF_SYMBOL_BYTES = 18,
    COFF_EXTERNAL = 2,
    COFF_STATIC = 3,
    COFF_LABEL = 6,
};

typedef struct {
    const uint8_t *bytes;
    size_t length;
} Span;

static bool holds(Span file, uint64_t at, uint64_t length)
{
    return at + length <= file.length;
}

static bool is_elf(Span file)
{
    return holds(file, 0, sizeof(Elf32_Ehdr)) && memcmp(file.bytes, ELFMAG, SELFMAG) == 0;
}

static bool is_coff(Span file)
{
    return holds(file, 0, COFF_HEADER_BYTES) && load16(file.bytes) == COFF_MAGIC;
}

static Span after_stub(const uint8_t *bytes, size_t length)
{
    FileHead head = {bytes, length, (uint32_t)length};
    MzHeader header;
    Error ignored;
    if (!mz_has_signature(head) || !mz_parse(head, &header, &ignored))
        return (Span){bytes, length};
    size_t end = MIN((size_t)header.image_at + header.exact_image_size, length);
    return (Span){bytes + end, length - end};
}

static bool add_from_strings(SymbolTable *table, Span strings, uint32_t at, uint32_t value,
                             Error *error)
{
    if (at >= strings.length)
        return error_set(error, EXIT_FAILED, "a name (at 0x%x) lies past its string table", at);
    const char *name = (const char *)strings.bytes + at;
    size_t length = strnlen(name, strings.length - at);
    /* These are sections and an assembler's own labels. */
    if (length == 0 || name[0] == '.')
        return true;
    return symbols_add(table, name, length, (SymbolPlace){.offset = value}) ||
           error_out_of_memory(error);
}

static bool runs_past_the_end(Error *error, const char *part, uint64_t at)
{
    return error_set(error, EXIT_FAILED, "its %s (at 0x%llx) runs past the end of the file", part,
                     (unsigned long long)at);
}

static bool read_section(Span file, const Elf32_Ehdr *header, uint32_t index, Elf32_Shdr *section,
                         Error *error)
{
    uint64_t at = header->e_shoff + (uint64_t)index * sizeof *section;
    if (!holds(file, at, sizeof *section))
        return runs_past_the_end(error, "section table", at);
    memcpy(section, file.bytes + at, sizeof *section);
    bool is_read = section->sh_type == SHT_SYMTAB || section->sh_type == SHT_STRTAB;
    return !is_read || holds(file, section->sh_offset, section->sh_size) ||
           runs_past_the_end(error, "symbol table", section->sh_offset);
}

static bool add_elf_symbols(Span records, Span strings, SymbolTable *table, Error *error)
{
    for (size_t at = 0; holds(records, at, sizeof(Elf32_Sym)); at += sizeof(Elf32_Sym)) {
        Elf32_Sym symbol;
        memcpy(&symbol, records.bytes + at, sizeof symbol);
        bool is_placed = symbol.st_shndx != SHN_UNDEF && symbol.st_shndx < SHN_LORESERVE;
        if (is_placed && !add_from_strings(table, strings, symbol.st_name, symbol.st_value, error))
            return false;
    }
    return true;
}

static bool parse_elf(Span file, SymbolTable *table, Error *error)
{
    Elf32_Ehdr header;
    memcpy(&header, file.bytes, sizeof header);
    if (header.e_ident[EI_CLASS] != ELFCLASS32 || header.e_machine != EM_386)
        return error_set(error, EXIT_FAILED, "it is an ELF file, but not for the 386");
    table->entry.offset = header.e_entry;
    for (unsigned index = 0; index < header.e_shnum; index++) {
        Elf32_Shdr records = {0};
        Elf32_Shdr strings = {0};
        if (!read_section(file, &header, index, &records, error))
            return false;
        if (records.sh_type != SHT_SYMTAB)
            continue;
        if (!read_section(file, &header, records.sh_link, &strings, error))
            return false;
        if (strings.sh_type != SHT_STRTAB)
            return error_set(error, EXIT_FAILED, "its symbol table has no table of names");
        return add_elf_symbols((Span){file.bytes + records.sh_offset, records.sh_size},
                               (Span){file.bytes + strings.sh_offset, strings.sh_size}, table,
                               error);
    }
    return true;
}

static bool parse_coff(Span file, SymbolTable *table, Error *error)
{
    uint32_t start = load32(file.bytes + COFF_SYMBOLS_AT);
    uint64_t end = start + (uint64_t)load32(file.bytes + COFF_SYMBOL_COUNT) * COFF_SYMBOL_BYTES;
    if (end > file.length)
        return runs_past_the_end(error, "symbol table", start);
    table->entry.offset = load32(file.bytes + COFF_ENTRY);
    for (uint64_t at = start; at < end; at += COFF_SYMBOL_BYTES) {
        const uint8_t *record = file.bytes + at;
        at += record[COFF_EXTRA_RECORDS] * COFF_SYMBOL_BYTES;
        uint8_t class = record[COFF_CLASS];
        if ((int16_t)load16(record + COFF_SECTION) <= 0 ||
            (class != COFF_EXTERNAL && class != COFF_STATIC && class != COFF_LABEL))
            continue;
        bool is_long = load32(record) == 0;
        Span strings = is_long ? (Span){file.bytes + end, file.length - end}
                               : (Span){record, COFF_SHORT_NAME_BYTES};
        if (!add_from_strings(table, strings, is_long ? load32(record + COFF_LONG_NAME_AT) : 0,
                              load32(record + COFF_VALUE), error))
            return false;
    }
    return true;
}

bool symbols_are_in_binary(const uint8_t *bytes, size_t length)
{
    Span file = after_stub(bytes, length);
    return is_elf(file) || is_coff(file);
}

bool symbols_parse_binary(const uint8_t *bytes, size_t length, SymbolTable *table, Error *error)
{
    *table = (SymbolTable){.layout = SYMBOLS_FLAT};
    Span file = after_stub(bytes, length);
    if (!is_elf(file) && !is_coff(file))
        return error_set(error, EXIT_FAILED, "it is neither ELF nor COFF");
    bool is_whole = is_elf(file) ? parse_elf(file, table, error) : parse_coff(file, table, error);
    return symbols_finish(table, is_whole, error);
}
