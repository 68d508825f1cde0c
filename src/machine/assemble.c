/* Builds a machine's parts from its settings, from the bottom up. */
#include "machine/machine.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>

static void pass_notice(void *owner, const char *line)
{
    machine_say(owner, "%s", line);
}

static void pass_trace(void *owner, const char *line)
{
    Extdos *machine = owner;
    if (machine->trace_file) {
        fprintf(machine->trace_file, "%s\n", line);
        return;
    }
    console_flush(machine->console);
    if (machine->on_message)
        machine->on_message(machine->message_owner, EXTDOS_TRACE, line);
}

static bool add_clock(Extdos *machine)
{
    if (!settings_take_source_date(&machine->settings, &machine->error))
        return false;
    if (machine->settings.has_fixed_clock)
        clock_start_repeatable(&machine->clock, machine->settings.clock_start);
    else
        clock_start(&machine->clock);
    return true;
}

static Quota *quota_of(Extdos *machine)
{
    return machine->settings.max_output == NO_LIMIT ? NULL : &machine->quota;
}

static bool add_console(Extdos *machine)
{
    machine->quota = (Quota){.left = machine->settings.max_output};
    machine->codepage.number = machine->settings.codepage;
    if (machine->codepage.number != CODEPAGE_DEFAULT && !codepage_exists(&machine->codepage))
        return error_set(&machine->error, EXIT_FAILED,
                         "this host knows no single-byte code page %u; try 437, 850, 852 or 866",
                         machine->codepage.number);
    ConsoleOptions options = {.convert_text = machine->settings.converts_text,
                              .codepage = &machine->codepage,
                              .quota = quota_of(machine)};
    memcpy(options.descriptors, machine->descriptors, sizeof options.descriptors);
    machine->console = console_create(options, &machine->error);
    return machine->console != NULL;
}

/* `mount` is "L=FOLDER", perhaps with ":ro" after it. */
static bool mount_drive(Extdos *machine, const char *mount)
{
    static const char suffix[] = ":ro";
    const size_t suffix_length = sizeof suffix - 1;
    const char *path = mount + strlen("L=");
    size_t length = strlen(path);
    bool read_only = length > suffix_length && strcmp(path + length - suffix_length, suffix) == 0;
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s", (int)(read_only ? length - suffix_length : length),
             path);
    return drives_mount(machine->drives, mount[0], folder, read_only, &machine->error);
}

bool machine_add_drives(Extdos *machine)
{
    const Settings *settings = &machine->settings;
    DrivesOptions options = {
        .follow_links = settings->follows_links,
        .record_files = settings->depfile != NULL,
        .codepage = &machine->codepage,
        .quota = quota_of(machine),
        .notice = pass_notice,
        .owner = machine,
    };
    machine->drives = drives_create(options, &machine->error);
    bool is_fine = machine->drives != NULL;
    for (size_t i = 0; is_fine && i < settings->drives.count; i++)
        is_fine = mount_drive(machine, settings->drives.items[i]);
    for (size_t i = 0; is_fine && i < settings->crlf_globs.count; i++)
        is_fine =
            drives_add_crlf_glob(machine->drives, settings->crlf_globs.items[i], &machine->error);
    return is_fine && drives_mount_usual(machine->drives, &machine->error);
}

static bool add_processor(Extdos *machine)
{
    const uint32_t most_for_a_286 = 15 * MIB;
    const Settings *settings = &machine->settings;
    uint32_t extended = settings->extended_memory;
    if (settings->cpu_model == CPU_286)
        extended = MIN(extended, most_for_a_286);
    machine->memory = memory_create(HMA_START + extended, &machine->error);
    if (machine->memory)
        machine->cpu = cpu_create(machine->memory, (CpuModel)settings->cpu_model, &machine->error);
    return machine->cpu != NULL;
}

static bool add_jit(Extdos *machine)
{
#ifdef EXTDOS_HAS_JIT
    if (machine->settings.engine == ENGINE_JIT && jit_runs_on_this_host()) {
        machine->jit = jit_create(machine->cpu, JIT_DEFAULT_OPTIONS, &machine->error);
        return machine->jit != NULL;
    }
#endif
    machine->settings.engine = ENGINE_INTERPRETER;
    return true;
}

static bool add_services(Extdos *machine)
{
    ServiceLog log = {.notice = pass_notice, .trace = pass_trace, .owner = machine};
    machine->services = services_create(machine->cpu, &machine->clock, log, &machine->error);
    if (!machine->services)
        return false;
    const char *traced = machine->settings.traced_services;
    const char *path = machine->settings.trace_file;
    if (path && !(machine->trace_file = fopen(path, "we")))
        return error_set(&machine->error, EXIT_FAILED, "cannot write %s: %s", path,
                         strerror(errno));
    if (traced || path)
        services_start_tracing(machine->services, traced ? traced : "");
    if (machine->settings.reports_statistics)
        services_start_census(machine->services);
    return true;
}

static bool add_pc(Extdos *machine)
{
    machine->pc = pc_create(machine->services, machine->console, &machine->error);
    return machine->pc != NULL;
}

static bool add_dos(Extdos *machine)
{
    DosOptions options = {.console = machine->console,
                          .codepage = &machine->codepage,
                          .version = machine->settings.dos_version};
    machine->dos =
        dos_create(machine->services, machine->pc, machine->drives, options, &machine->error);
    return machine->dos != NULL;
}

static bool add_memory_manager(Extdos *machine)
{
    const Settings *settings = &machine->settings;
    MemoryOptions options = {
        .offers_xms = settings->host_level >= HOST_XMS,
        .offers_upper_memory = !machine->is_windowed,
        .offers_ems = settings->host_level >= HOST_VCPI,
        .xms_handles = settings->xms_handles,
        .hma_minimum_kib = settings->hma_minimum_kib,
    };
    machine->memory_manager =
        memmgr_create(machine->services, machine->dos, options, &machine->error);
    return machine->memory_manager != NULL;
}

ExtenderPolicy machine_extender_policy(const Extdos *machine)
{
    return (ExtenderPolicy){.choice = machine->settings.extender,
                            .offers_dpmi = machine->settings.host_level >= HOST_DPMI};
}

static bool add_extender(Extdos *machine)
{
    machine->extender = extender_create(machine->services, machine->pc, machine->dos,
                                        machine->memory_manager, &machine->error);
    return machine->extender &&
           (extender_offer(machine->extender, machine_extender_policy(machine)) ||
            error_set(&machine->error, EXIT_FAILED, "DOS has no room for a loader"));
}

bool machine_add_clock_and_console(Extdos *machine)
{
    return add_clock(machine) && add_console(machine);
}

bool machine_assemble(Extdos *machine)
{
    static bool (*const steps[])(Extdos *) = {
        add_clock,          add_console,  machine_add_drives,  add_processor,       add_jit,
        add_services,       add_pc,       machine_add_display, machine_add_printer, add_dos,
        add_memory_manager, add_extender,
    };
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        if (!steps[i](machine))
            return false;
    }
    return !machine->layer.attach || machine->layer.attach(machine);
}

void machine_take_apart(Extdos *machine)
{
    if (machine->dos)
        dos_destroy(machine->dos);
    if (machine->layer.detach)
        machine->layer.detach(machine);
    extender_destroy(machine->extender);
    memmgr_destroy(machine->memory_manager);
    machine_remove_peripherals(machine);
    if (machine->pc)
        pc_destroy(machine->pc);
    services_destroy(machine->services);
#ifdef EXTDOS_HAS_JIT
    jit_destroy(machine->jit);
#endif
    if (machine->cpu)
        cpu_destroy(machine->cpu);
    memory_destroy(machine->memory);
    if (machine->drives)
        drives_destroy(machine->drives);
    if (machine->trace_file)
        fclose(machine->trace_file);
    if (machine->console)
        console_destroy(machine->console);
}

size_t machine_call_tables(const CallTable **tables, size_t capacity)
{
    const CallTable *const *const lists[] = {dos_call_tables(), pc_call_tables(),
                                             memmgr_call_tables(), extender_call_tables()};
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        for (const CallTable *const *table = lists[i]; *table && count < capacity; table++)
            tables[count++] = *table;
    }
    return count;
}
