/* Function 4Bh: loading programs and overlays. */
#include "dos/calls.h"

enum {
    EXEC_RUN = 0,
    FIXUPS_AT_A_TIME = 1024,
    /* For a process that a higher layer loads: its PSP, and a stack. */
    CLAIMED_PARAGRAPHS = PSP_PARAGRAPHS + 0x40,
    LEAST_COM_STACK_PARAGRAPHS = 0x10,
    BAD_DRIVE = 0xFF,
    LAST_POSITIVE_SEGMENT = 0x7FFF,
};

/* What ES:BX points at. The last two are results of function 4B01h. */
typedef struct {
    uint16_t environment;
    FarPointer tail;
    FarPointer fcbs[2];
    FarPointer stack;
    FarPointer entry;
} ExecBlock;

typedef struct {
    Path path;
    OpenFile *file; /* NULL if a loader stands in for it. */
    FileHead head;
    bool is_exe;
    MzHeader header;
    const Loader *loader;
    uint8_t head_bytes[FORMAT_HEAD_BYTES];
} Program;

static const Loader *find_loader(Dos *dos, const DosProgram *program)
{
    for (const Loader *loader = dos->loaders; loader < dos->loaders + dos->loader_count; loader++) {
        if (loader->hooks.claims(loader->hooks.owner, program))
            return loader;
    }
    return NULL;
}

bool loader_supplies(Dos *dos, const Path *path)
{
    return find_loader(dos, &(DosProgram){.path = path->text}) != NULL;
}

static uint32_t read_at(Dos *dos, const Program *program, uint32_t at, void *into, uint32_t length)
{
    uint32_t done;
    sft_seek(dos, program->file, DOS_SEEK_FROM_START, at);
    sft_read(dos, program->file, into, length, &done);
    return done;
}

typedef struct {
    Dos *dos;
    const Program *program;
} Reading;

static size_t read_for_loader(void *owner, uint32_t at, void *into, size_t length)
{
    const Reading *reading = owner;
    FileHead head = reading->program->head;
    if (at > head.length || length > head.length - at)
        return read_at(reading->dos, reading->program, at, into, (uint32_t)length);
    memcpy(into, head.bytes + at, length);
    return length;
}

static const Loader *offer_to_loaders(Dos *dos, const Program *program)
{
    FileHead head = program->head;
    FileReader file = {read_for_loader, &(Reading){dos, program}, head.file_size};
    return find_loader(
        dos, &(DosProgram){program->path.text, head.bytes, head.length, file, &dos->load_error});
}

/* A program that another one starts is left to say for itself that it needs Windows. */
static bool check_format(Dos *dos, Program *program)
{
    const char *extension = strrchr(path_name(&program->path), '.');
    bool is_named_com = extension && strcasecmp(extension, ".COM") == 0;
    bool is_first = dos_current_psp(dos) == dos->root_psp;
    program->is_exe = mz_has_signature(program->head);
    const char *kind = format_foreign_kind(program->head, is_named_com || !is_first);
    if (kind && (is_first || !program->is_exe))
        return error_set(&dos->load_error, EXIT_NOT_RUNNABLE, "it is %s, not a DOS program", kind);
    if (program->is_exe)
        return mz_parse(program->head, &program->header, &dos->load_error);
    return program->head.file_size <= COM_MAX_BYTES ||
           error_set(&dos->load_error, EXIT_NOT_RUNNABLE,
                     "it has no EXE header, and at %u bytes is too large for a COM program",
                     program->head.file_size);
}

static DosError open_file(Dos *dos, Program *program)
{
    Opening opening = {.mode = MODE_READ, .action = OPEN_EXISTING};
    DosError error = sft_open(dos, &program->path, &opening, &program->file);
    if (error)
        return error;
    program->head.bytes = program->head_bytes;
    program->head.length = read_at(dos, program, 0, program->head_bytes, FORMAT_HEAD_BYTES);
    program->head.file_size = memory_read32(dos->memory, program->file->entry + SFT_SIZE);
    return DOS_OK;
}

static DosError open_program(Dos *dos, uint32_t name, Program *program)
{
    program->file = NULL;
    program->loader = NULL;
    program->is_exe = false;
    program->head = (FileHead){0};
    DosError error = path_from_guest(dos, name, NAMES_SHORT, &program->path);
    if (!error && device_named(dos, &program->path))
        error = DOS_FILE_NOT_FOUND;
    if (error) {
        program->path.text[0] = '\0';
        return error;
    }
    return open_file(dos, program);
}

static void relocate(Dos *dos, const Program *program, uint16_t segment, uint16_t addend)
{
    FarPointer fixups[FIXUPS_AT_A_TIME];
    for (uint32_t first = 0; first < program->header.fixup_count; first += FIXUPS_AT_A_TIME) {
        uint32_t count = MIN(program->header.fixup_count - first, FIXUPS_AT_A_TIME);
        count = read_at(dos, program, program->header.fixups_at + first * MZ_FIXUP_BYTES, fixups,
                        count * MZ_FIXUP_BYTES) /
                MZ_FIXUP_BYTES;
        for (const FarPointer *fixup = fixups; fixup < fixups + count; fixup++) {
            uint32_t at = real_address(segment + fixup->segment, fixup->offset);
            memory_write16(dos->memory, at, memory_read16(dos->memory, at) + addend);
        }
    }
}

static DosError load_image(Dos *dos, const Program *program, uint16_t segment, uint16_t addend)
{
    uint32_t at = program->is_exe ? program->header.image_at : 0;
    uint32_t size = program->is_exe ? program->header.image_size : program->head.file_size;
    DosError error = DOS_OK;
    if (at + size <= program->head.length) {
        memory_write(dos->memory, real_address(segment, 0), program->head.bytes + at, size);
    } else {
        sft_seek(dos, program->file, DOS_SEEK_FROM_START, at);
        error = sft_read_guest(dos, program->file, real_address(segment, 0), size, &size);
    }
    if (!error && program->is_exe)
        relocate(dos, program, segment, addend);
    return error;
}

/* The variables, an empty string, a count of 1, and the program's path. */
static DosError copy_environment(Dos *dos, uint16_t source, const Path *path, uint16_t *segment)
{
    Memory *memory = dos->memory;
    if (!source)
        source = memory_read16(memory, real_address(dos_current_psp(dos), PSP_ENVIRONMENT));
    uint32_t from = real_address(source, 0);
    uint32_t length = 0;
    while (source && memory_read16(memory, from + length) != 0) {
        if (++length >= ENVIRONMENT_MAX_BYTES)
            return DOS_INVALID_ENVIRONMENT;
    }
    static const uint8_t between[] = {0, 0, 1, 0};
    uint32_t total = length + (uint32_t)(sizeof between + strlen(path->text) + 1);
    DosError error = arena_allocate_low(dos, (uint16_t)paragraphs_for(total), segment);
    if (error)
        return error;
    uint32_t to = real_address(*segment, 0);
    memory_move(memory, to, from, length);
    memory_write(memory, to + length, between, sizeof between);
    write_string(dos, to + length + (uint32_t)sizeof between, path->text);
    return DOS_OK;
}

static bool loads_high(const Program *program)
{
    return program->is_exe && !program->header.min_extra && !program->header.max_extra;
}

static DosError allocate_process(Dos *dos, const Program *program, uint16_t *psp, uint16_t *size)
{
    uint32_t least = CLAIMED_PARAGRAPHS;
    uint32_t most = program->loader ? least : UINT16_MAX;
    if (program->is_exe) {
        uint32_t fixed = PSP_PARAGRAPHS + program->header.image_paragraphs;
        least = fixed + program->header.min_extra;
        most = loads_high(program) ? most : fixed + program->header.max_extra;
    } else if (!program->loader) {
        least =
            PSP_PARAGRAPHS + paragraphs_for(program->head.file_size) + LEAST_COM_STACK_PARAGRAPHS;
    }
    DosError error = arena_allocate_program(dos, least, most, psp, size);
    if (error == DOS_OUT_OF_MEMORY)
        error_set(&dos->load_error, EXIT_NOT_RUNNABLE,
                  "it needs %u KB of conventional memory, which is more than is free",
                  least * PARAGRAPH_BYTES / KIB);
    /* The run-time libraries of that age compare segments as signed numbers. */
    if (!error && program->is_exe && program->header.is_from_first_linker &&
        *psp + least <= LAST_POSITIVE_SEGMENT && *psp + *size > LAST_POSITIVE_SEGMENT) {
        *size = LAST_POSITIVE_SEGMENT - *psp;
        dos_resize(dos, *psp, size);
    }
    return error;
}

/* Returns the AX that tells the program whether its two FCBs name real drives. */
static uint16_t pass_arguments(Dos *dos, uint16_t psp, const ExecBlock *block)
{
    Memory *memory = dos->memory;
    uint16_t verdicts = 0;
    for (int i = 0; i < 2; i++) {
        uint32_t fcb = real_address(psp, i ? PSP_SECOND_FCB : PSP_FIRST_FCB);
        memory_fill(memory, fcb, 0, PSP_FCB_BYTES + sizeof(uint32_t));
        memory_move(memory, fcb, far_address(block->fcbs[i]), FCB_NAME + PADDED_NAME_BYTES);
        if (drive_from_number(dos, memory_read8(memory, fcb + FCB_DRIVE)) == DRIVE_NONE)
            verdicts |= (uint16_t)(BAD_DRIVE << 8 * i);
    }
    memory_move(memory, real_address(psp, PSP_TAIL), far_address(block->tail), TAIL_BYTES);
    return verdicts;
}

static void name_block(Dos *dos, uint16_t psp, const Path *path)
{
    char name[NAME_STEM_LENGTH] = {0};
    memcpy(name, path_name(path), MIN(strcspn(path_name(path), "."), sizeof name));
    memory_write(dos->memory, real_address(psp - 1, MCB_NAME), name, sizeof name);
}

static DosError place_code(Dos *dos, const Program *program, uint16_t psp, uint16_t size,
                           ExecBlock *block)
{
    const MzHeader *header = &program->header;
    uint16_t base = psp + PSP_PARAGRAPHS;
    if (loads_high(program))
        base = (uint16_t)(psp + size - header->image_paragraphs);
    if (program->is_exe) {
        block->stack = far_pointer(base + header->ss, header->sp);
        block->entry = far_pointer(base + header->cs, header->ip);
    } else {
        /* A near return from a COM program finds the Int 20h at the start of its PSP. */
        block->stack = far_pointer(psp, (uint16_t)(MIN(size * PARAGRAPH_BYTES, SEGMENT_BYTES) - 2));
        block->entry = program->loader ? program->loader->entry : far_pointer(psp, PSP_BYTES);
        memory_write16(dos->memory, far_address(block->stack), 0);
    }
    return program->loader ? DOS_OK : load_image(dos, program, base, base);
}

/* These are the values that MS-DOS leaves, and small programs count on them. */
static void enter(Registers *regs, uint16_t psp, const ExecBlock *block, uint16_t verdicts)
{
    regs->ax = regs->bx = verdicts;
    regs->cx = 0x00FF;
    regs->bp = 0x091C;
    regs->dx = regs->ds = regs->es = psp;
    regs->ss = block->stack.segment;
    regs->esp = regs->di = block->stack.offset;
    regs->cs = block->entry.segment;
    regs->eip = regs->si = block->entry.offset;
    regs->flags = FLAG_IF | FLAG_ALWAYS_SET;
}

static DosError start_process(Dos *dos, Registers *regs, Program *program)
{
    ExecBlock block;
    uint16_t environment;
    uint16_t psp;
    uint16_t size;
    memory_read(dos->memory, es_bx(regs), &block, sizeof block);
    DosError error = copy_environment(dos, block.environment, &program->path, &environment);
    if (error)
        return error;
    error = allocate_process(dos, program, &psp, &size);
    if (!error && (error = place_code(dos, program, psp, size, &block)))
        dos_free(dos, psp);
    if (error) {
        dos_free(dos, environment);
        return error;
    }
    block_set_owner(dos, environment, psp);
    block_set_owner(dos, psp, psp);
    name_block(dos, psp, &program->path);
    save_caller(dos, regs);
    services_set_vector(dos->services, VECTOR_EXIT_ADDRESS, far_pointer(regs->cs, regs->ip));
    psp_create(dos, psp, psp + size);
    memory_write16(dos->memory, real_address(psp, PSP_ENVIRONMENT), environment);
    handles_inherit(dos, psp, true);
    uint16_t verdicts = pass_arguments(dos, psp, &block);
    dos_set_current_psp(dos, psp);
    dos_set_dta(dos, far_pointer(psp, PSP_TAIL));

    if (regs->al == EXEC_RUN) {
        dos->processes[dos->process_count++] = (Process){psp, services_mark(dos->services)};
        enter(regs, psp, &block, verdicts);
        if (dos->observer.owner)
            dos->observer.started(dos->observer.owner, psp, program->path.text);
        return DOS_OK;
    }
    block.stack.offset -= (uint16_t)sizeof verdicts;
    memory_write16(dos->memory, far_address(block.stack), verdicts);
    memory_write(dos->memory, es_bx(regs), &block, sizeof block);
    return DOS_OK;
}

DosError call_exec(Dos *dos, Registers *regs)
{
    Program program;
    dos->load_error.status = 0;
    if (dos->process_count == MOST_NESTED_PROCESSES) {
        services_notice(dos->services, "programs are nested %d deep, which is the limit",
                        MOST_NESTED_PROCESSES);
        return DOS_OUT_OF_MEMORY;
    }
    DosError error = open_program(dos, ds_dx(regs), &program);
    if (!error && !name_is_short(path_name(&program.path)))
        path_respell(dos, &program.path, NAMES_SHORT);
    name_to_upper(dos->codepage, program.path.text);
    if (regs->al == EXEC_RUN && program.path.text[0] && (!error || error == DOS_FILE_NOT_FOUND))
        program.loader = offer_to_loaders(dos, &program);
    if (program.loader && error)
        drives_forget_search(dos->drives, program.path.text);
    if (program.loader)
        error = dos->load_error.status ? DOS_INVALID_FORMAT : DOS_OK;
    else if (!error && !check_format(dos, &program))
        error = DOS_INVALID_FORMAT;
    if (!error)
        error = start_process(dos, regs, &program);
    if (program.file)
        sft_release(dos, program.file);
    return error;
}

static bool parse_overlay(Program *program, Error *error)
{
    program->is_exe = mz_has_signature(program->head);
    if (!program->is_exe)
        return true;
    if (!mz_parse(program->head, &program->header, error))
        return false;
    /* The caller made room for the image alone, not for the padding of its last page. */
    program->header.image_size = program->header.exact_image_size;
    return true;
}

bool load_driver_image(Dos *dos, const Path *path, uint16_t segment, uint16_t room, uint32_t *size,
                       Error *error)
{
    Program program = {.path = *path};
    DosError failure = open_file(dos, &program);
    bool is_sound = failure || parse_overlay(&program, error);
    *size = program.is_exe ? program.header.image_size : program.head.file_size;
    if (!failure && is_sound)
        failure = *size > room * (uint32_t)PARAGRAPH_BYTES
                      ? DOS_OUT_OF_MEMORY
                      : load_image(dos, &program, segment, segment);
    if (program.file)
        sft_release(dos, program.file);
    if (failure)
        return error_set(error, EXIT_NOT_RUNNABLE, "cannot load it: %s", dos_error_name(failure));
    return is_sound;
}

DosError call_load_overlay(Dos *dos, Registers *regs)
{
    struct {
        uint16_t segment;
        uint16_t addend;
    } block;
    Program program;
    memory_read(dos->memory, es_bx(regs), &block, sizeof block);
    DosError error = open_program(dos, ds_dx(regs), &program);
    if (error)
        return error;
    error = parse_overlay(&program, &dos->load_error)
                ? load_image(dos, &program, block.segment, block.addend)
                : DOS_INVALID_FORMAT;
    sft_release(dos, program.file);
    regs->ax = 0;
    return error;
}
