/* Calls that extdos lacks. They are traced, and named if the program then fails. */
#include "service/state.h"

#include <stdio.h>

/* Programs ask with these whether something is installed, and cope when it is not. */
static bool is_probe(const char *service, uint16_t ax)
{
    static const struct {
        const char *service;
        uint16_t first, last;
    } probes[] = {
        {"int2f", 0x0000, 0xFFFF},  /* Resident programs. */
        {"int67", 0x0000, 0xFFFF},  /* EMS and VCPI. */
        {"dos", 0x4451, 0x4452},    /* Concurrent DOS and DR DOS. */
        {"dos", 0xDC00, 0xEAFF},    /* NetWare. */
        {"dos", 0xFF00, 0xFFFF},    /* Extenders. */
        {"int10", 0x6F00, 0x6FFF},  /* Video Seven. */
        {"int10", 0xCC00, 0xCCFF},  /* UltraVision. */
        {"int10", 0xEF00, 0xEFFF},  /* Hercules. */
        {"int10", 0xF000, 0xFAFF},  /* The EGA register library. */
        {"int10", 0xFE00, 0xFFFF},  /* TopView's screen buffer. */
        {"int16", 0x5500, 0x55FF},  /* Microsoft's keyboard hooks. */
        {"int1a", 0xB101, 0xB101},  /* PCI. */
        {"int4b", 0x8102, 0x8102},  /* Virtual DMA. */
        {"int68", 0x4300, 0x43FF},  /* Debuggers. */
        {"system", 0x5300, 0x5300}, /* Power management. */
        {"system", 0xBF00, 0xBFFF}, /* An outer DOS/16M. */
    };
    for (size_t i = 0; i < COUNT_OF(probes); i++) {
        if (ax >= probes[i].first && ax <= probes[i].last &&
            strcmp(service, probes[i].service) == 0)
            return true;
    }
    return false;
}

static void remember_unknown(Observer *observer, const char *service, uint16_t ax)
{
    UnknownCall call = {.ax = ax};
    snprintf(call.service, sizeof call.service, "%s", service);
    for (size_t i = 0; i < observer->unknown_count; i++) {
        if (observer->unknown[i].ax == ax &&
            strcmp(observer->unknown[i].service, call.service) == 0)
            return;
    }
    observer->unknown[observer->unknown_count++] = call;
}

void call_unknown(Services *services, const char *service, const Registers *regs)
{
    Observer *observer = &state_of(services)->observer;
    if (observer->unknown_count < MOST_UNKNOWN_CALLS && !is_probe(service, regs->ax))
        remember_unknown(observer, service, regs->ax);
    if (!observer->tracing)
        return;
    char line[128];
    snprintf(line, sizeof line, "%s AX=%04X BX=%04X CX=%04X DX=%04X -> not implemented", service,
             regs->ax, regs->bx, regs->cx, regs->dx);
    trace_emit(services, line);
}

void services_list_unknown_calls(Services *services, Text *text)
{
    const Observer *observer = &state_of(services)->observer;
    for (size_t i = 0; i < observer->unknown_count; i++)
        text_add(text, "%s%s %04Xh", i ? ", " : "", observer->unknown[i].service,
                 observer->unknown[i].ax);
}
