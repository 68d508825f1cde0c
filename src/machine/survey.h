/* What a program would find, learnt by running in a machine and asking as a program does. */
#ifndef EXTDOS_MACHINE_SURVEY_H
#define EXTDOS_MACHINE_SURVEY_H

#include "machine/machine.h"

/* A version is 0 if the interface is not there. A rate counts round trips a second, or is 0. */
typedef struct {
    Extdos *machine;
    bool is_complete;
    bool is_in_v86_mode;
    uint8_t dos_major, dos_minor;
    uint32_t conventional_kib;
    uint32_t free_conventional_kib;
    uint32_t bios_extended_kib;
    uint64_t raw_rate;

    uint16_t xms_version; /* In BCD. */
    bool has_hma;
    uint32_t xms_free_kib;

    uint8_t ems_version; /* In BCD. */
    uint16_t ems_frame;
    uint32_t ems_free_kib;

    uint16_t vcpi_version;
    uint32_t vcpi_free_kib;
    uint64_t vcpi_rate;

    uint16_t dpmi_version;
    bool has_32_bit_dpmi;
    uint64_t dpmi_rate;
} Survey;

/* Starts the machine, with a survey as its program. Running it then fills in `survey`. */
bool survey_start(Extdos *machine, Survey *survey);

#endif
