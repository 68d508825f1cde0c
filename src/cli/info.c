/* `extdos info`: what a program would find. */
#include "cli/cli.h"
#include "cli/report.h"
#include "machine/survey.h"

#include <stdio.h>

static void report_version(Report *report, const char *name, unsigned major, unsigned minor,
                           int minor_digits)
{
    char version[32];
    snprintf(version, sizeof version, "%u.%0*u", major, minor_digits, minor);
    report_text(report, name, version);
}

static void report_rate(Report *report, uint64_t rate)
{
    if (rate)
        report_number(report, "round_trips_per_second", rate);
    else
        report_text(report, "round_trips_per_second", NULL);
}

/* False if the interface is not there, and so has nothing more to say. */
static bool open_interface(Report *report, const char *name, unsigned major, unsigned minor)
{
    if (major == 0 && minor == 0) {
        report_text(report, name, NULL);
        return false;
    }
    report_open_object(report, name);
    report_version(report, "version", major, minor, 1);
    return true;
}

static void report_interfaces(Report *report, const Survey *survey)
{
    report_open_object(report, "raw");
    report_number(report, "int15_kib", survey->bios_extended_kib);
    report_rate(report, survey->raw_rate);
    report_close(report);
    if (open_interface(report, "xms", survey->xms_version >> 8, survey->xms_version >> 4 & 0xF)) {
        report_number(report, "free_kib", survey->xms_free_kib);
        report_flag(report, "hma", survey->has_hma);
        report_close(report);
    }
    if (open_interface(report, "ems", survey->ems_version >> 4, survey->ems_version & 0xF)) {
        report_number(report, "free_kib", survey->ems_free_kib);
        report_address(report, "page_frame", survey->ems_frame);
        report_close(report);
    }
    if (open_interface(report, "vcpi", survey->vcpi_version >> 8, survey->vcpi_version & 0xFF)) {
        report_number(report, "free_kib", survey->vcpi_free_kib);
        report_rate(report, survey->vcpi_rate);
        report_close(report);
    }
    if (open_interface(report, "dpmi", survey->dpmi_version >> 8, survey->dpmi_version & 0xFF)) {
        report_flag(report, "takes_32_bit_clients", survey->has_32_bit_dpmi);
        report_rate(report, survey->dpmi_rate);
        report_close(report);
    }
}

static void report_survey(Report *report, const Survey *survey)
{
    const Extdos *machine = survey->machine;
    report_open_object(report, "cpu");
    report_number(report, "model", machine->cpu->model * 100U + 86);
    report_text(report, "mode", survey->is_in_v86_mode ? "v86" : "real");
    report_text(report, "engine", machine->settings.engine == ENGINE_JIT ? "jit" : "interp");
    report_close(report);
    report_version(report, "dos", survey->dos_major, survey->dos_minor, 2);

    report_open_object(report, "memory");
    report_number(report, "conventional_kib", survey->conventional_kib);
    report_number(report, "free_conventional_kib", survey->free_conventional_kib);
    report_number(report, "extended_kib", (machine->memory->installed_size - MIB) / KIB);
    report_close(report);
    report_interfaces(report, survey);
}

int command_info(Extdos *machine, char **arguments)
{
    int status;
    bool is_json;
    if (!take_options_and_json(machine, &arguments, &is_json, &status))
        return status;
    if (*arguments)
        return complain(EXIT_FAILED, "info takes only options; for a file, use extdos inspect %s",
                        *arguments);
    Survey survey;
    if (!survey_start(machine, &survey))
        return complain_of(machine);
    SandboxWalls walls = confine_run(machine);
    status = run_with_signals(machine);
    if (!survey.is_complete)
        return status;
    Report report = report_begin(is_json);
    report_survey(&report, &survey);
    report_open_object(&report, "sandbox");
    report_flag(&report, "seccomp", walls.has_seccomp);
    report_flag(&report, "landlock", walls.has_landlock);
    report_close(&report);
    report_end(&report);
    return finish_printing();
}
