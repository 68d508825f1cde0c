/* From EXEC to a program's first instruction. */
#include "extender/builtin/builtin.h"
#include "extender/dpmi/dpmi.h"
#include "host/pages.h"

#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

enum {
    LARGEST_FILE_MIB = 256,
    DOS_EXIT = 0x4C00,
    HUGE_PAGE_BYTES = 2 * MIB,
    WORTH_A_HUGE_PAGE = 32 * PAGE_BYTES,
};

Builtins *builtins_of(Extender *extender)
{
    if (!extender->builtins)
        extender->builtins = calloc(1, sizeof *extender->builtins);
    return extender->builtins;
}

void builtins_destroy(Extender *extender)
{
    if (!extender->builtins)
        return;
    executable_free(&extender->builtins->pending);
    for (size_t i = 0; i < MAX_CLIENTS; i++)
        free(extender->builtins->programs[i].page_locks);
    free(extender->builtins);
}

Program *program_of(Client *client)
{
    Extender *extender = client->extender;
    Program *program = &extender->builtins->programs[client->number - 1];
    if (!program->client)
        *program = (Program){
            .client = client,
            .pool = extender->pool,
            .most_pages = pool_usage(extender->pool).total_pages,
            .statistics_start = clock_elapsed(extender->services->clock),
        };
    return program;
}

bool lack_memory(Error *error, uint64_t bytes)
{
    return error_set(error, EXIT_NOT_RUNNABLE,
                     "it needs %" PRIu64
                     " KB of extended memory, which is more than is free; raise "
                     "--memory",
                     bytes / KIB);
}

Program *program_start(Extender *extender, const Executable *executable, ClientOptions options,
                       Error *error)
{
    uint16_t size = CLIENT_DATA_PARAGRAPHS;
    Client *client = NULL;
    if (dos_allocate(extender->dos, &size, &options.data_segment) == DOS_OK)
        client = client_start(extender, options);
    if (!client) {
        error_set(error, EXIT_NOT_RUNNABLE, "there is no memory left for its extender");
        return NULL;
    }
    Program *program = program_of(client);
    program->kind = executable->kind;
    program->switches = executable->exp.switches;
    return program;
}

void program_end(Client *client)
{
    Program *program = program_of(client);
    free(program->page_locks);
    *program = (Program){0};
}

/* ---- Files ---- */

/* Room for a file, of which only what lies from `start` on is touched. */
static uint8_t *make_room(Executable *executable, uint32_t size, uint32_t start)
{
    executable->room_bytes = (size_t)size + 2 * HUGE_PAGE_BYTES;
    executable->room = pages_reserve(executable->room_bytes, PAGES_WRITABLE);
    if (!executable->room)
        return NULL;
    uint8_t *first = executable->room + start;
    first += round_up((uintptr_t)first, HUGE_PAGE_BYTES) - (uintptr_t)first;
    if (size - start > WORTH_A_HUGE_PAGE)
        pages_prefer_huge(first, round_up(size - start, HUGE_PAGE_BYTES));
    return first - start;
}

/* What is bound in front is not read. */
bool executable_read(FileReader file, Location location, BuiltinKind kind, Executable *executable,
                     Error *error)
{
    uint32_t start = kind == BUILTIN_DOS4G ? location.stub_at : location.at;
    *executable = (Executable){.kind = kind, .location = location};
    if (file.size > LARGEST_FILE_MIB * MIB)
        return error_set(error, EXIT_NOT_RUNNABLE,
                         "it is larger than the limit of %d MiB for a program", LARGEST_FILE_MIB);
    uint8_t *room = make_room(executable, file.size, start);
    if (!room)
        return error_out_of_memory(error);
    Bytes bytes = {room, start + file.read(file.owner, start, room + start, file.size - start)};
    if (kind != BUILTIN_DOS4G)
        return exp_parse(bytes, location, &executable->exp, error);

    const LinearModule *module = &executable->linear;
    if (!linear_parse(bytes, location, &executable->linear, error))
        return false;
    if (module->flags & LINEAR_LIBRARY)
        return error_set(error, EXIT_NOT_RUNNABLE, "it is a library or a driver, not a program");
    return module->module_count == 0 ||
           error_set(error, EXIT_NOT_RUNNABLE, "it imports from %.*s, and DOS/4G has no libraries",
                     module->modules[0].length, module->modules[0].chars);
}

typedef struct {
    Dos *dos;
    uint16_t handle;
} OpenProgram;

static size_t read_by_handle(void *owner, uint32_t at, void *into, size_t length)
{
    const OpenProgram *file = owner;
    uint32_t done = 0;
    if (dos_seek(file->dos, file->handle, DOS_SEEK_FROM_START, at, &at) == DOS_OK)
        dos_read_bytes(file->dos, file->handle, into, (uint32_t)length, &done);
    return done;
}

bool executable_open(Extender *extender, const char *path, BuiltinKind kind, Executable *executable,
                     Error *error)
{
    OpenProgram program = {.dos = extender->dos};
    FileReader file = {.read = read_by_handle, .owner = &program};
    *executable = (Executable){0};
    if (dos_open(program.dos, path, 0, &program.handle) != DOS_OK)
        return error_set(error, EXIT_NOT_FOUND, "there is no such file");
    dos_seek(program.dos, program.handle, DOS_SEEK_FROM_END, 0, &file.size);
    Location location = format_locate(file);
    ExtenderPolicy policy = extender->policy;
    if (policy.choice == EXTENDER_AUTO || policy.choice == EXTENDER_OWN)
        policy.choice = EXTENDER_BUILTIN;
    BuiltinKind found = builtin_choose(policy, file, location);
    bool is_read =
        found == BUILTIN_NONE
            ? error_set(error, EXIT_NOT_RUNNABLE, "it is not a program for %s", builtin_name(kind))
            : executable_read(file, location, found, executable, error);
    dos_close(program.dos, program.handle);
    return is_read;
}

void executable_free(Executable *executable)
{
    exp_free(&executable->exp);
    linear_free(&executable->linear);
    pages_release(executable->room, executable->room_bytes);
    *executable = (Executable){0};
}

/* ---- DOS's loader ---- */

static bool is_32_bit(const Executable *executable)
{
    return executable->location.format != FORMAT_BW && executable->location.format != FORMAT_P2;
}

static bool check_processor(const Extender *extender, const Executable *executable, Error *error)
{
    return extender->cpu->model != CPU_286 || !is_32_bit(executable) ||
           error_set(error, EXIT_NOT_RUNNABLE, "it is a 32-bit program; leave out --cpu 286");
}

static bool claims_file(Extender *extender, const DosProgram *program)
{
    /* The signatures are also instructions. */
    const char *extension = strrchr(program->path, '.');
    if (extension && strcasecmp(extension, ".COM") == 0 && memcmp(program->head, "MZ", 2) != 0)
        return false;
    Location location = format_locate(program->file);
    BuiltinKind kind = builtin_choose(extender->policy, program->file, location);
    if (kind == BUILTIN_NONE)
        return false;
    Builtins *builtins = builtins_of(extender);
    if (!builtins)
        return !error_out_of_memory(program->refusal);
    executable_free(&builtins->pending);
    if (executable_read(program->file, location, kind, &builtins->pending, program->refusal))
        check_processor(extender, &builtins->pending, program->refusal);
    return true;
}

static bool claims(void *owner, const DosProgram *program)
{
    Extender *extender = owner;
    if (program->head)
        return program->head_length >= 2 && claims_file(extender, program);
    BuiltinKind kind = command_kind(program->path);
    if (kind == BUILTIN_NONE || extender->policy.choice == EXTENDER_OWN || !builtins_of(extender))
        return false;
    executable_free(&extender->builtins->pending);
    extender->builtins->pending.kind = kind;
    return true;
}

static bool load(Extender *extender, Executable *executable, Registers *regs, Error *error)
{
    static Starter *const starters[] = {
        [BUILTIN_PHAR_LAP] = phar_lap_start, [BUILTIN_DOS4G] = dos4g_start,
        [BUILTIN_DOS16M] = dos16m_start,     [BUILTIN_OS286] = eclipse_start,
        [BUILTIN_OS386] = eclipse_start,     [BUILTIN_XAM] = xam_start,
    };
    if (!executable->room && !command_take_program(extender, executable, error))
        return false;
    return check_processor(extender, executable, error) &&
           starters[executable->kind](extender, executable, regs, error);
}

static void start(void *owner)
{
    Extender *extender = owner;
    Executable *executable = &extender->builtins->pending;
    Registers regs = {.eflags = FLAG_IF};
    Error error;
    bool is_loaded = executable->kind == BUILTIN_NONE
                         ? error_set(&error, EXIT_FAULTED, "it jumped to our extenders' loader")
                         : load(extender, executable, &regs, &error);
    executable_free(executable);
    if (is_loaded) {
        client_resume(extender->client, &regs);
        return;
    }
    services_notice(extender->services, "cannot start the program: %s", error.message);
    extender->cpu->regs.ax = (uint16_t)(DOS_EXIT | error.status);
    cpu_deliver(extender->cpu, (CpuEvent){.kind = EVENT_SOFTWARE, .vector = VECTOR_DOS});
}

bool extender_offer(Extender *extender, ExtenderPolicy policy)
{
    bool wants_eclipse = policy.choice == EXTENDER_OS286;
    extender->policy = policy;
    dpmi_offer(extender, wants_eclipse ? &eclipse_dpmi_kind : NULL);
    return (!wants_eclipse || builtins_of(extender)) &&
           dos_add_loader(extender->dos, (DosLoader){claims, start, extender});
}

const CallTable *const *extender_call_tables(void)
{
    static const CallTable *const tables[] = {
        &dpmi_calls,    &phar_lap_calls, &dos4g_calls, &rational_calls,
        &eclipse_calls, &xam_calls,      NULL};
    return tables;
}
