/* The survey is a DOS process whose code is C, but for the mode switches in switches.asm. */
#include "machine/survey.h"

#define SURVEY_NAME "$SURVEY$.COM"
#define MEASURING_TIME (20 * MILLISECOND)

enum {
    SYSTEM_EXTENDED_SIZE = 0x8800,
    SYSTEM_LARGE_SIZE = 0xE801,
    DOS_VERSION = 0x3000,
    DPMI_FIND = 0x1687,
    XMS_FIND = 0x4300,
    XMS_ENTRY = 0x4310,
    XMS_IS_THERE = 0x80,
    XMS_VERSION = 0x0000,
    XMS_FREE = 0x0800,
    XMS_ANY_FREE = 0x8800,
    EMS_FRAME = 0x4100,
    EMS_COUNT = 0x4200,
    EMS_VERSION = 0x4600,
    EMS_NAME_OFFSET = 0x0A,
    EMS_PAGE_KIB = 16,
    VCPI_VERSION = 0xDE00,
    VCPI_FREE = 0xDE03,

    PARAGRAPHS_PER_KIB = KIB / 16,
    /* The routines, their stack, two page tables and the DPMI host's data. */
    WORKSPACE_PARAGRAPHS = 48 * PARAGRAPHS_PER_KIB,
    TRIPS_PER_CALL = 500,
};

/* The table at the start of switches.asm. */
typedef enum {
    ROUTINE_RAW_286,
    ROUTINE_RAW_386,
    ROUTINE_VCPI,
    ROUTINE_DPMI,
} Routine;

static const uint8_t switches[] = {
#include "machine/switches.bytes"
};

static Registers ask(const Survey *survey, uint8_t vector, uint16_t function)
{
    Registers regs = {.eax = function};
    services_interrupt(survey->machine->services, vector, &regs);
    return regs;
}

static Registers ask_xms(const Survey *survey, uint16_t function)
{
    Registers entry = ask(survey, VECTOR_MULTIPLEX, XMS_ENTRY);
    Registers regs = {.eax = function};
    services_call_far(survey->machine->services, far_pointer(entry.es, entry.bx), &regs);
    return regs;
}

static void survey_dos(Survey *survey)
{
    Registers version = ask(survey, VECTOR_DOS, DOS_VERSION);
    survey->dos_major = version.al;
    survey->dos_minor = version.ah;
    survey->conventional_kib = ask(survey, VECTOR_MEMORY_SIZE, 0).ax;
    uint16_t largest = UINT16_MAX;
    uint16_t segment;
    dos_allocate(survey->machine->dos, &largest, &segment);
    survey->free_conventional_kib = largest / PARAGRAPHS_PER_KIB;

    /* A driver that takes the memory hides it from the older call alone. */
    Registers large = ask(survey, VECTOR_SYSTEM, SYSTEM_LARGE_SIZE);
    survey->bios_extended_kib = ask(survey, VECTOR_SYSTEM, SYSTEM_EXTENDED_SIZE).ax;
    if (survey->bios_extended_kib >= 63 * KIB && !(large.eflags & FLAG_CF))
        survey->bios_extended_kib = large.ax + large.bx * 64U;
}

static void survey_xms(Survey *survey)
{
    if (ask(survey, VECTOR_MULTIPLEX, XMS_FIND).al != XMS_IS_THERE)
        return;
    Registers version = ask_xms(survey, XMS_VERSION);
    survey->xms_version = version.ax;
    survey->has_hma = version.dx;
    bool is_large = version.ah >= 3 && survey->machine->cpu->model != CPU_286;
    survey->xms_free_kib = ask_xms(survey, is_large ? XMS_ANY_FREE : XMS_FREE).edx;
}

static void survey_ems_and_vcpi(Survey *survey)
{
    char name[8];
    uint16_t driver = services_vector(survey->machine->services, VECTOR_EMS).segment;
    memory_read(survey->machine->memory, real_address(driver, EMS_NAME_OFFSET), name, sizeof name);
    if (memcmp(name, "EMMXXXX0", sizeof name) != 0)
        return;
    survey->ems_version = ask(survey, VECTOR_EMS, EMS_VERSION).al;
    survey->ems_frame = ask(survey, VECTOR_EMS, EMS_FRAME).bx;
    survey->ems_free_kib = ask(survey, VECTOR_EMS, EMS_COUNT).bx * (uint32_t)EMS_PAGE_KIB;
    Registers vcpi = ask(survey, VECTOR_EMS, VCPI_VERSION);
    if (vcpi.ah != 0)
        return;
    survey->vcpi_version = vcpi.bx;
    survey->vcpi_free_kib = ask(survey, VECTOR_EMS, VCPI_FREE).edx * (PAGE_BYTES / KIB);
}

static void survey_dpmi(Survey *survey)
{
    Registers host = ask(survey, VECTOR_MULTIPLEX, DPMI_FIND);
    survey->dpmi_version = host.ax == 0 ? host.dx : 0;
    survey->has_32_bit_dpmi = host.ax == 0 && (host.bx & 1);
}

static bool make_trips(const Survey *survey, uint16_t workspace, Routine routine)
{
    Registers regs = {.ecx = TRIPS_PER_CALL};
    regs.ds = regs.es = workspace;
    FarPointer entry = far_pointer(workspace, load16(switches + routine * sizeof(uint16_t)));
    services_call_far(survey->machine->services, entry, &regs);
    return !(regs.eflags & FLAG_CF);
}

/* The first call is not timed, since it sets up and is translated. */
static uint64_t measure(const Survey *survey, uint16_t workspace, Routine routine)
{
    if (!make_trips(survey, workspace, routine))
        return 0;
    Nanoseconds start = host_monotonic_time();
    Nanoseconds elapsed = 0;
    uint64_t trips = 0;
    for (; elapsed < MEASURING_TIME; elapsed = host_monotonic_time() - start) {
        make_trips(survey, workspace, routine);
        trips += TRIPS_PER_CALL;
    }
    return trips * SECOND / elapsed;
}

static void measure_switches(Survey *survey)
{
    Extdos *machine = survey->machine;
    uint16_t size = WORKSPACE_PARAGRAPHS;
    uint16_t workspace;
    if (dos_allocate(machine->dos, &size, &workspace) != DOS_OK)
        return;
    memory_write(machine->memory, real_address(workspace, 0), switches, sizeof switches);
    if (!survey->is_in_v86_mode)
        survey->raw_rate = measure(
            survey, workspace, machine->cpu->model == CPU_286 ? ROUTINE_RAW_286 : ROUTINE_RAW_386);
    if (survey->vcpi_version)
        survey->vcpi_rate = measure(survey, workspace, ROUTINE_VCPI);
    if (survey->dpmi_version)
        survey->dpmi_rate = measure(survey, workspace, ROUTINE_DPMI);
}

static void run_survey(void *owner)
{
    Survey *survey = owner;
    Cpu *cpu = survey->machine->cpu;
    survey->is_in_v86_mode = cpu->is_monitored || cpu_in_v86_mode(cpu);
    survey_dos(survey);
    survey_xms(survey);
    survey_ems_and_vcpi(survey);
    survey_dpmi(survey);
    measure_switches(survey);
    survey->is_complete = true;
    services_finish(survey->machine->services, 0);
}

static bool is_survey(void *owner, const DosProgram *program)
{
    (void)owner;
    return strcmp(strrchr(program->path, '\\') + 1, SURVEY_NAME) == 0;
}

bool survey_start(Extdos *machine, Survey *survey)
{
    *survey = (Survey){.machine = machine};
    return extdos_start(machine, (const char *[]){SURVEY_NAME, NULL}) &&
           (dos_add_loader(machine->dos, (DosLoader){is_survey, run_survey, survey}) ||
            error_set(&machine->error, EXIT_FAILED, "DOS has no room for another loader"));
}
