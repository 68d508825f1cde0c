/* Finding each program's symbols, and turning them into addresses and back. */
#include "debug/programs.h"

#include "host/files.h"
#include "host/text_file.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    PSP_PARAGRAPHS = 0x10,
    START_UP_BYTES = 160,
    SIGNATURE_REACH = 16,
    /* An address further than this from the last symbol is taken to be something else's. */
    MOST_DISTANCE = 0x10000,
    OPCODE_SHORT_JUMP = 0xEB,
};

/* Takes `bytes` over. */
static bool parse_symbols(uint8_t *bytes, size_t length, SymbolTable *table, Error *error)
{
    if (symbols_are_in_binary(bytes, length)) {
        bool is_parsed = symbols_parse_binary(bytes, length, table, error);
        free(bytes);
        return is_parsed;
    }
    char *text = text_from_bytes((char *)bytes, length, "it", error);
    if (!text)
        return error_set(error, EXIT_FAILED, "it is not ELF, COFF or a linker's map");
    bool is_parsed = symbols_parse_map(text, table, error);
    free(text);
    return is_parsed;
}

static bool read_from_drive(Drives *drives, const char *path, SymbolTable *table)
{
    HostFile *file;
    FileStatus status;
    bool was_created;
    OpenRequest request = {.access = FILE_READS};
    if (drives_status(drives, path, &status) || status.size > SYMBOL_FILE_MAX_BYTES ||
        drives_open(drives, path, request, &file, &was_created))
        return false;
    uint8_t *bytes = calloc((size_t)status.size + 1, 1);
    uint32_t length = 0;
    if (bytes)
        file_read(file, 0, bytes, status.size, &length);
    file_close(file);
    Error ignored;
    return bytes && parse_symbols(bytes, length, table, &ignored);
}

static void take_table(Program *program, SymbolTable table)
{
    symbols_free(&program->table);
    program->table = table;
    program->is_placed = table.layout == SYMBOLS_IN_PARAGRAPHS;
}

void programs_note_start(Programs *programs, uint16_t psp, const char *path)
{
    if (programs->count == MOST_PROGRAMS)
        return;
    const char *name = strrchr(path, '\\') ? strrchr(path, '\\') + 1 : path;
    int stem_end = (int)(name + strcspn(name, ".") - path);
    bool is_com = strcmp(path + stem_end, ".COM") == 0;
    Program *program = &programs->items[programs->count++];
    *program = (Program){.psp = psp, .load_segment = is_com ? psp : psp + PSP_PARAGRAPHS};
    for (size_t i = 0; name[i] && i < sizeof program->name - 1; i++)
        program->name[i] = name[i] > ' ' && name[i] <= '~' && name[i] != ';' ? name[i] : '?';

    char map[DOS_PATH_BYTES + sizeof ".MAP"];
    snprintf(map, sizeof map, "%.*s.MAP", stem_end, path);
    SymbolTable table = {0};
    if (!read_from_drive(programs->machine->drives, path, &table))
        read_from_drive(programs->machine->drives, map, &table);
    take_table(program, table);
}

void programs_note_end(Programs *programs, uint16_t psp)
{
    if (programs->count > 0 && newest_program(programs)->psp == psp)
        symbols_free(&programs->items[--programs->count].table);
}

void programs_free(Programs *programs)
{
    while (programs->count > 0)
        symbols_free(&programs->items[--programs->count].table);
}

Program *newest_program(Programs *programs)
{
    return programs->count ? &programs->items[programs->count - 1] : NULL;
}

static void place(Program *program, const Cpu *cpu, uint32_t code_start, uint32_t data_start)
{
    program->is_placed = true;
    program->code = address_in(cpu, SEG_CS, code_start);
    program->data = address_in(cpu, SEG_DS, data_start);
}

bool programs_read_symbols(Programs *programs, const char *host_path, Error *error)
{
    Program *program = newest_program(programs);
    if (!program)
        return error_set(error, EXIT_FAILED, "no program is running");
    size_t length;
    uint8_t *bytes = whole_file_read(host_path, SYMBOL_FILE_MAX_BYTES, &length, error);
    SymbolTable table;
    Error cause;
    if (!bytes)
        return false;
    if (!parse_symbols(bytes, length, &table, &cause))
        return error_set(error, EXIT_FAILED, "%s: %s", host_path, cause.message);
    take_table(program, table);
    const Cpu *cpu = programs->machine->cpu;
    if (table.layout == SYMBOLS_FLAT && (cpu->regs.seg[SEG_CS].attributes & SEGMENT_BIG))
        place(program, cpu, 0, 0);
    return true;
}

bool programs_await_placing(const Programs *programs)
{
    for (size_t i = 0; i < programs->count; i++) {
        if (!programs->items[i].is_placed)
            return true;
    }
    return false;
}

/*
 * An extender puts objects where it likes. Watcom's start-up code jumps over its maker's name, and
 * then stores EBX in a variable of the data object, which shows where that went.
 */
static void try_placing_objects(Program *program, Cpu *cpu)
{
    static const char signature[] = "WATCOM";
    static const uint8_t store_ebx[] = {0x89, 0x1D};
    uint8_t code[START_UP_BYTES];
    if (address_read(cpu, next_instruction(cpu), code, sizeof code) < sizeof code ||
        code[0] != OPCODE_SHORT_JUMP ||
        !memmem(code, SIGNATURE_REACH, signature, strlen(signature)))
        return;
    const Symbol *variable = symbol_named(&program->table, "__STACKTOP");
    const uint8_t *store =
        memmem(code, sizeof code - sizeof(uint32_t), store_ebx, sizeof store_ebx);
    if (!variable || !store)
        return;
    program->data_object = variable->place.segment;
    place(program, cpu, cpu->regs.eip - program->table.entry.offset,
          load32(store + sizeof store_ebx) - variable->place.offset);
}

bool programs_try_placing(Programs *programs)
{
    Cpu *cpu = programs->machine->cpu;
    const CpuRegisters *regs = &cpu->regs;
    if (!(regs->seg[SEG_CS].attributes & SEGMENT_BIG))
        return false;
    for (Program *program = programs->items + programs->count; program-- > programs->items;) {
        const SymbolTable *table = &program->table;
        if (program->is_placed)
            continue;
        if (table->layout == SYMBOLS_FLAT && regs->eip == table->entry.offset)
            place(program, cpu, 0, 0);
        else if (table->layout == SYMBOLS_IN_OBJECTS)
            try_placing_objects(program, cpu);
        return program->is_placed;
    }
    return false;
}

/* DJGPP's start-up code is entered with its stub's DS, so data is reached through CS too. */
static bool address_of(const Program *program, SymbolPlace place, Address *address)
{
    const SymbolTable *table = &program->table;
    if (table->layout == SYMBOLS_IN_PARAGRAPHS)
        *address = (Address){ADDRESS_REAL, program->load_segment + place.segment, place.offset};
    else if (place.segment == table->entry.segment)
        *address = address_plus(program->code, place.offset);
    else if (place.segment == program->data_object)
        *address = address_plus(program->data, place.offset);
    else
        return false;
    return true;
}

bool programs_find(const Programs *programs, const char *name, Address *address)
{
    for (size_t i = programs->count; i-- > 0;) {
        const Program *program = &programs->items[i];
        const Symbol *symbol = program->is_placed ? symbol_named(&program->table, name) : NULL;
        if (symbol && address_of(program, symbol->place, address))
            return true;
    }
    return false;
}

static bool linear_of(Cpu *cpu, Address address, uint32_t *linear)
{
    Segment segment = {0};
    bool exists = address_segment(cpu, address, &segment);
    *linear = segment.base + address.offset;
    return exists;
}

static const Symbol *nearest_in_object(Cpu *cpu, const Program *program, uint16_t object,
                                       uint32_t linear, uint32_t *distance)
{
    Address origin;
    uint32_t start;
    if (!address_of(program, (SymbolPlace){object, 0}, &origin) || !linear_of(cpu, origin, &start))
        return NULL;
    const Symbol *symbol = symbol_before(&program->table, (SymbolPlace){object, linear - start});
    if (!symbol || !address_of(program, symbol->place, &origin) || !linear_of(cpu, origin, &start))
        return NULL;
    *distance = linear - start;
    bool is_last = symbol == &program->table.symbols[program->table.count - 1];
    return *distance < (is_last ? PAGE_BYTES : MOST_DISTANCE) ? symbol : NULL;
}

const char *programs_name(const Programs *programs, Address address, uint32_t *distance)
{
    Cpu *cpu = programs->machine->cpu;
    uint32_t linear;
    for (size_t i = linear_of(cpu, address, &linear) ? programs->count : 0; i-- > 0;) {
        const Program *program = &programs->items[i];
        const SymbolTable *table = &program->table;
        bool is_real = table->layout == SYMBOLS_IN_PARAGRAPHS;
        if (!program->is_placed || table->count == 0 ||
            address.kind == (is_real ? ADDRESS_PROTECTED : ADDRESS_REAL))
            continue;
        const Symbol *symbol =
            nearest_in_object(cpu, program, program->data_object, linear, distance);
        if (!symbol && !is_real)
            symbol = nearest_in_object(cpu, program, table->entry.segment, linear, distance);
        if (symbol)
            return symbol_name(table, symbol);
    }
    return NULL;
}

void programs_describe(const Programs *programs, Address address, Text *text)
{
    uint32_t distance;
    const char *name = programs_name(programs, address, &distance);
    address_describe(programs->machine->cpu, address, text);
    if (name)
        text_add(text, distance ? " <%s+%X>" : " <%s>", name, distance);
}
