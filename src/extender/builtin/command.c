/* Standing in for the commands RUN386 and DOS4GW, whose tail names the program to run. */
#include "extender/builtin/builtin.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum {
    PSP_TAIL = 0x80,
    TAIL_BYTES = 0x80,
    LONGEST_ENVIRONMENT = 32 * KIB,
    DOS_TRUE_NAME = 0x6000,
};

#define BLANKS " \t"

/* RUN386's switches that take a value. Most size buffers that we don't have. */
static const char *const switches_with_values[] = {
    "callbufs",   "realbreak", "minreal",    "maxreal",    "minibuf",   "maxibuf",  "nistack",
    "istksize",   "hwivec",    "privec",     "intmap",     "primap",    "extlow",   "exthigh",
    "maxvcpimem", "maxextmem", "maxxmsmem",  "maxpgmmem",  "maxblkxms", "vmfile",   "swapdir",
    "swapname",   "swapchk",   "minswfsize", "maxswfsize", "vscan",     "codesize", "lockstack",
    "ngdtent",    "nldtent",   "weitek",     "1167",       "cyrix",     "debug",    "b0",
};

typedef struct {
    char tail[TAIL_BYTES];
    const char *rest;
    char word[TAIL_BYTES];
} Words;

BuiltinKind command_kind(const char *path)
{
    const char *name = strrchr(path, '\\') + 1;
    if (strcasecmp(name, "RUN386.EXE") == 0)
        return BUILTIN_PHAR_LAP;
    bool is_dos4g = strcasecmp(name, "DOS4GW.EXE") == 0 || strcasecmp(name, "DOS4G.EXE") == 0;
    return is_dos4g ? BUILTIN_DOS4G : BUILTIN_NONE;
}

static const char *next_word(Words *words)
{
    const char *start = words->rest + strspn(words->rest, BLANKS);
    size_t length = strcspn(start, BLANKS);
    snprintf(words->word, sizeof words->word, "%.*s", (int)length, start);
    words->rest = start + length;
    return words->word;
}

/* A switch may be cut short. */
static bool is_switch(const char *given, const char *name)
{
    return strlen(given) >= 2 && strncasecmp(given, name, strlen(given)) == 0;
}

static bool takes_value(const char *given)
{
    for (size_t i = 0; i < COUNT_OF(switches_with_values); i++) {
        if (is_switch(given, switches_with_values[i]))
            return true;
    }
    return false;
}

static uint32_t switch_number(const char *value)
{
    return (uint32_t)strtoul(value, NULL, strpbrk(value, "hH") ? 16 : 10);
}

/* Leaves the program's name in `words->word`. */
static void take_switches(Words *words, Executable *executable)
{
    ExpSwitches *switches = &executable->exp.switches;
    while (next_word(words)[0] == '-') {
        char name[TAIL_BYTES];
        snprintf(name, sizeof name, "%s", words->word + 1);
        bool is_privilege = strcasecmp(name, "priv") == 0 || is_switch(name, "unprivileged");
        const char *value = !is_privilege && takes_value(name) ? next_word(words) : "";
        if (is_privilege)
            switches->is_unprivileged = strcasecmp(name, "priv") != 0;
        else if (is_switch(name, "callbufs"))
            switches->call_buffer_bytes = MIN(switch_number(value), 64) * KIB;
        else if (is_switch(name, "realbreak"))
            switches->real_break = switch_number(value);
        else if (strcasecmp(name, "novm") == 0)
            executable->has_no_vmm = true;
        else if (is_switch(name, "weitek") || is_switch(name, "1167"))
            executable->has_no_weitek = strcasecmp(value, "off") == 0;
    }
}

/* False unless the file is there. `path` becomes its full name. */
static bool resolve(Extender *extender, char path[PATH_BYTES])
{
    uint16_t handle;
    if (dos_open(extender->dos, path, 0, &handle) != DOS_OK)
        return false;
    dos_close(extender->dos, handle);
    uint16_t size = PATH_BYTES / PARAGRAPH;
    Registers regs = {.eax = DOS_TRUE_NAME};
    if (dos_allocate(extender->dos, &size, &regs.ds) != DOS_OK)
        return true;
    regs.es = regs.ds;
    memory_write(extender->memory, real_address(regs.ds, 0), path, PATH_BYTES);
    services_interrupt(extender->services, VECTOR_DOS, &regs);
    memory_read_string(extender->memory, real_address(regs.es, 0), '\0', path, PATH_BYTES);
    dos_free(extender->dos, regs.es);
    return true;
}

/* `folders` is as in PATH. The current folder comes first. */
static bool find_program(Extender *extender, const char *name, const char *extension,
                         const char *folders, char path[PATH_BYTES])
{
    const char *dot = strrchr(name, '.');
    if (dot && !strpbrk(dot, "\\/"))
        extension = "";
    snprintf(path, PATH_BYTES, "%.120s%s", name, extension);
    while (!resolve(extender, path)) {
        int length = (int)strcspn(folders, ";");
        if (!*folders || strpbrk(name, "\\/:"))
            return false;
        bool has_slash = length == 0 || folders[length - 1] == '\\';
        Text text = text_in(path, PATH_BYTES);
        text_add(&text, "%.*s%s%s%s", length, folders, has_slash ? "" : "\\", name, extension);
        folders += length + (folders[length] != '\0');
    }
    return true;
}

/* The variables take `length` bytes, up to the count that precedes the program's name. */
static const char *read_environment(Extender *extender, uint16_t segment, char *into,
                                    size_t *length)
{
    const char *folders = "";
    memory_read(extender->memory, real_address(segment, 0), into, LONGEST_ENVIRONMENT);
    into[LONGEST_ENVIRONMENT - 2] = into[LONGEST_ENVIRONMENT - 1] = '\0';
    const char *variable = into;
    for (; *variable; variable += strlen(variable) + 1) {
        if (strncmp(variable, "PATH=", strlen("PATH=")) == 0)
            folders = variable + strlen("PATH=");
    }
    *length = (size_t)(variable - into) + 1;
    return folders;
}

static bool rename_process(Extender *extender, uint32_t psp, const char *variables, size_t length,
                           const char *path)
{
    Memory *memory = extender->memory;
    uint16_t size = (uint16_t)((length + sizeof(uint16_t) + PATH_BYTES) / PARAGRAPH + 1);
    uint16_t segment;
    if (dos_allocate(extender->dos, &size, &segment) != DOS_OK)
        return false;
    uint32_t end = real_address(segment, 0) + (uint32_t)length;
    memory_write(memory, real_address(segment, 0), variables, length);
    memory_write16(memory, end, 1);
    memory_write(memory, end + sizeof(uint16_t), path, strlen(path) + 1);
    dos_free(extender->dos, memory_read16(memory, psp + PSP_ENVIRONMENT));
    memory_write16(memory, psp + PSP_ENVIRONMENT, segment);
    return true;
}

bool command_take_program(Extender *extender, Executable *executable, Error *error)
{
    Memory *memory = extender->memory;
    BuiltinKind kind = executable->kind;
    uint32_t psp = real_address(dos_current_psp(extender->dos), 0);
    Words words;
    memory_read_string(memory, psp + PSP_TAIL + 1, '\r', words.tail, sizeof words.tail);
    words.rest = words.tail;
    take_switches(&words, &(Executable){0});
    if (!words.word[0])
        return error_set(error, EXIT_FAILED, "%s needs the name of a program to run",
                         builtin_name(kind));

    char variables[LONGEST_ENVIRONMENT];
    char path[PATH_BYTES] = "";
    size_t length;
    const char *folders = read_environment(extender, memory_read16(memory, psp + PSP_ENVIRONMENT),
                                           variables, &length);
    if (!find_program(extender, words.word, kind == BUILTIN_DOS4G ? ".EXE" : ".EXP", folders, path))
        return error_set(error, EXIT_NOT_FOUND, "there is no file %s", words.word);
    Error fault;
    if (!executable_open(extender, path, kind, executable, &fault))
        return error_set(error, fault.status, "%s: %.400s", path, fault.message);

    /* The switches given here override those in the file. */
    words.rest = words.tail;
    take_switches(&words, executable);
    uint8_t rest = (uint8_t)MIN(strlen(words.rest), TAIL_BYTES - 2);
    memory_write8(memory, psp + PSP_TAIL, rest);
    memory_write(memory, psp + PSP_TAIL + 1, words.rest, rest);
    memory_write8(memory, psp + PSP_TAIL + 1 + rest, '\r');
    return rename_process(extender, psp, variables, length, path) ||
           error_set(error, EXIT_NOT_RUNNABLE, "there is no memory left for its environment");
}
