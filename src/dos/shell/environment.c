/* The environment of the current process, in guest memory. */
#include "dos/shell/shell.h"

enum {
    /* Programs write into their shell's environment, and expect some room there. */
    SPARE_BYTES = 512,
    NAME_BYTES = 256,
};

static uint32_t segment_field(Dos *dos)
{
    return real_address(dos_current_psp(dos), PSP_ENVIRONMENT);
}

static uint32_t length_at(Dos *dos, uint16_t segment, uint32_t offset)
{
    uint32_t end = offset;
    while (segment && end < ENVIRONMENT_MAX_BYTES &&
           memory_read8(dos->memory, real_address(segment, (uint16_t)end)))
        end++;
    return end - offset;
}

bool environment_next(Dos *dos, uint32_t *offset, char *variable, size_t capacity)
{
    uint16_t segment = memory_read16(dos->memory, segment_field(dos));
    uint32_t length = length_at(dos, segment, *offset);
    if (length == 0)
        return false;
    memory_read_string(dos->memory, real_address(segment, (uint16_t)*offset), '\0', variable,
                       capacity);
    *offset += length + 1;
    return true;
}

/* Where a variable starts and ends. If it is missing, both are the end of the list. */
static bool locate(Dos *dos, const char *name, uint32_t *start, uint32_t *end)
{
    char variable[NAME_BYTES];
    size_t length = strlen(name);
    for (*start = *end = 0; environment_next(dos, end, variable, sizeof variable); *start = *end) {
        if (strncasecmp(variable, name, length) == 0 && variable[length] == '=')
            return true;
    }
    return false;
}

bool environment_get(Dos *dos, const char *name, char *value, size_t capacity)
{
    uint32_t start;
    uint32_t end;
    value[0] = '\0';
    if (!locate(dos, name, &start, &end))
        return false;
    start += (uint32_t)strlen(name) + 1;
    return environment_next(dos, &start, value, capacity);
}

static DosError make_room(Dos *dos, uint32_t used, uint32_t needed, uint16_t *segment)
{
    uint16_t old = *segment;
    if (needed > ENVIRONMENT_MAX_BYTES)
        return DOS_OUT_OF_MEMORY;
    if (old && needed <= block_size(dos, old) * (uint32_t)PARAGRAPH_BYTES)
        return DOS_OK;
    DosError error =
        arena_allocate_low(dos, (uint16_t)paragraphs_for(needed + SPARE_BYTES), segment);
    if (error)
        return error;
    memory_move(dos->memory, real_address(*segment, 0), real_address(old, 0), used);
    memory_write16(dos->memory, segment_field(dos), *segment);
    return old ? dos_free(dos, old) : DOS_OK;
}

DosError environment_set(Dos *dos, const char *name, const char *value)
{
    Memory *memory = dos->memory;
    uint16_t segment = memory_read16(memory, segment_field(dos));
    uint32_t start;
    uint32_t end;
    if (!locate(dos, name, &start, &end) && !value[0])
        return DOS_OK;
    uint32_t used = end;
    for (uint32_t length; (length = length_at(dos, segment, used));)
        used += length + 1;

    uint32_t name_length = (uint32_t)strlen(name);
    uint32_t added = value[0] ? name_length + (uint32_t)strlen(value) + 2 : 0;
    uint32_t kept = used - (end - start);
    /* The list ends in an empty string, and a count of no more strings. */
    const uint32_t ending_bytes = 4;
    DosError error = make_room(dos, used, kept + added + ending_bytes, &segment);
    if (error)
        return error;
    uint32_t base = real_address(segment, 0);
    memory_move(memory, base + start, base + end, used - end);
    if (added) {
        for (uint32_t at = 0; at < name_length; at++)
            memory_write8(memory, base + kept + at, char_to_upper(dos->codepage, name[at]));
        memory_write8(memory, base + kept + name_length, '=');
        memory_write(memory, base + kept + name_length + 1, value, strlen(value) + 1);
    }
    memory_fill(memory, base + kept + added, 0, ending_bytes);
    return DOS_OK;
}
