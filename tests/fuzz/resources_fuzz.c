/* Windows' resources, fonts, metafiles and profile files. The last byte says which the rest is. */
#include "fuzz/fuzz.h"

#include "format/ne.h"
#include "win16/constants.h"

enum {
    IN_A_FILE = 0,
    NEW_HEADER_FIELD = 0x3C,
};

static const uint16_t types[] = {RT_MENU,       RT_DIALOG, RT_STRING,       RT_ACCELERATOR,
                                 RT_GROUP_ICON, RT_ICON,   RT_GROUP_CURSOR, RT_CURSOR,
                                 RT_BITMAP,     RT_FONT,   IN_A_FILE,       IN_A_FILE};

static void put_program(uint16_t type, Bytes resource)
{
    size_t size;
    uint8_t *program = read_guest_program("guest/fuzz/resources.exe", &size);
    NeModule module;
    if (!ne_parse((Bytes){program, size}, load32(program + NEW_HEADER_FIELD), &module, &(Error){0}))
        abort();
    for (size_t i = 0; i < module.resource_count; i++) {
        const NeResource *room = &module.resources[i];
        if ((room->type.number & INT16_MAX) != type)
            continue;
        memset(program + room->file_at, 0, room->bytes);
        memcpy(program + room->file_at, resource.data, MIN(resource.size, room->bytes));
    }
    put_file("t.exe", NULL, program, size);
    ne_free(&module);
    free(program);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size-- == 0)
        return 0;
    size_t use = data[size] % COUNT_OF(types);
    put_program(types[use], (Bytes){data, size});
    put_file("t.dat", NULL, data, size);
    Extdos *machine = make_machine(USES_INTERPRETER);
    type_at_random(machine, (Bytes){data, size}, WINDOWS_SIZE);
    const char digit[] = {(char)('0' + use), '\0'};
    run_briefly(machine, (const char *[]){"t.exe", digit, NULL});
    return 0;
}
