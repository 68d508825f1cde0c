/* Creating DOS, and the hooks that the layers above put into it. */
#include "dos/calls.h"
#include "dos/shell/shell.h"

#include <stdlib.h>

static void build_list_of_lists(Dos *dos)
{
    Memory *memory = dos->memory;
    memory_write8(memory, data_address(DATA_SDA_FORMAT), 1);
    memory_write_far(memory, data_address(LIST_FIRST_SFT), data_pointer(DATA_FIRST_SFT));
    memory_write16(memory, data_address(LIST_SECTOR_BYTES), SECTOR_BYTES);
    memory_write_far(memory, data_address(LIST_BUFFERS), data_pointer(LIST_BUFFER_INFO));
    memory_write_far(memory, data_address(LIST_CDS), data_pointer(DATA_CDS));
    memory_write_far(memory, data_address(LIST_FCB_TABLE), data_pointer(DATA_FCB_TABLE));
    memory_write32(memory, data_address(DATA_FCB_TABLE), UINT32_MAX);
    memory_write8(memory, data_address(LIST_LAST_DRIVE), DRIVE_COUNT);
    memory_write8(memory, data_address(LIST_BOOT_DRIVE), DRIVE_C + 1);
    memory_write16(memory, data_address(LIST_FIRST_UMB), END_OF_CHAIN);
    memory_write8(memory, data_address(SDA_DRIVE), DRIVE_C);
}

Dos *dos_create(Services *services, Pc *pc, Drives *drives, DosOptions options, Error *error)
{
    Dos *dos = calloc(1, sizeof *dos);
    if (!dos) {
        error_out_of_memory(error);
        return NULL;
    }
    dos->services = services;
    dos->memory = services->memory;
    dos->pc = pc;
    dos->drives = drives;
    dos->console = options.console;
    dos->codepage = options.codepage;
    dos->version = options.version ? options.version : DEFAULT_VERSION;
    dos->switch_char = '/';

    build_list_of_lists(dos);
    arena_create(dos);
    devices_create(dos);
    files_create(dos);
    country_create(dos);
    interrupts_create(dos);
    processes_create(dos);
    shell_install(dos);
    return dos;
}

void dos_destroy(Dos *dos)
{
    if (!dos)
        return;
    for (OpenFile *file = dos->files; file < dos->files + FILE_COUNT; file++) {
        if (file->operations && file->operations->close)
            file->operations->close(dos, file);
    }
    for (size_t i = 0; i < MOST_LONG_SEARCHES; i++)
        free(dos->long_searches[i]);
    for (int drive = 0; drive < DRIVE_COUNT; drive++)
        free(dos->disks[drive]);
    string_set_clear(&dos->typed_stems);
    string_set_clear(&dos->search_marks);
    free(dos->spool.bytes);
    free(dos);
}

bool dos_flush(Dos *dos)
{
    drives_flush(dos->drives);
    return !drives_lost_output(dos->drives);
}

bool dos_on_process_end(Dos *dos, DosEndHook *hook, void *owner)
{
    if (dos->end_hook_count == MOST_HOOKS)
        return false;
    dos->end_hooks[dos->end_hook_count++] = (EndHook){hook, owner};
    return true;
}

void dos_observe(Dos *dos, DosObserver observer)
{
    dos->observer = observer;
}

bool dos_add_loader(Dos *dos, DosLoader loader)
{
    if (dos->loader_count == MOST_HOOKS)
        return false;
    FarPointer entry = services_add_trap(dos->services, loader.start, loader.owner);
    dos->loaders[dos->loader_count++] = (Loader){loader, entry};
    return true;
}

const CallTable *const *dos_call_tables(void)
{
    static const CallTable *const tables[] = {&int21_calls, &multiplex_calls, NULL};
    return tables;
}

uint16_t dos_current_psp(Dos *dos)
{
    return memory_read16(dos->memory, data_address(SDA_PSP));
}

void dos_set_current_psp(Dos *dos, uint16_t psp)
{
    memory_write16(dos->memory, data_address(SDA_PSP), psp);
}

FarPointer dos_dta(Dos *dos)
{
    return memory_read_far(dos->memory, data_address(SDA_DTA));
}

void dos_set_dta(Dos *dos, FarPointer dta)
{
    memory_write_far(dos->memory, data_address(SDA_DTA), dta);
}
