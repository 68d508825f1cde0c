/* Says what a fault was and where, and ends the program. It trusts neither the heap nor stdio. */
#include "runtime.h"

#include <string.h>
#include <unistd.h>

enum { ENTRY_BYTES = 5, REPORT_BYTES = 256 };

/* What entries.asm copies: its own pushes, and then the frame that DPMI gives a handler. */
struct {
    DPMI_GENERAL_REGISTERS;
    uint32_t es, ds, entry, return_eip, return_cs, error_code, eip, cs, eflags, esp, ss;
} __fault;

extern const uint8_t __fault_entries[];
_Noreturn void __report_fault(void);

static const char *const names[] = {
    [0] = "Division error", [4] = "Overflow",
    [5] = "Bound exceeded", [6] = "Invalid instruction",
    [7] = "No coprocessor", [11] = "Missing segment",
    [12] = "Stack fault",   [13] = "General protection fault",
    [14] = "Page fault",
};

static char *add_value(char *at, const char *name, uint32_t value)
{
    at = stpcpy(at, name);
    for (int shift = 28; shift >= 0; shift -= 4)
        *at++ = "0123456789ABCDEF"[value >> shift & 0xF];
    return at;
}

void __report_fault(void)
{
    static bool is_reporting;
    if (is_reporting)
        _exit(STATUS_FAULTED);
    is_reporting = true;
    _enable();

    char report[REPORT_BYTES];
    char *at = stpcpy(report, names[(__fault.entry - (uint32_t)__fault_entries) / ENTRY_BYTES - 1]);
    at = add_value(at, " at EIP=", __fault.eip);
    at = stpcpy(at, __fault.esp < 2 * PAGE_BYTES ? ": the stack has overflowed" : "");
    at = add_value(at, "\r\nEAX=", __fault.eax);
    at = add_value(at, " EBX=", __fault.ebx);
    at = add_value(at, " ECX=", __fault.ecx);
    at = add_value(at, " EDX=", __fault.edx);
    at = add_value(at, " EFLAGS=", __fault.eflags);
    at = add_value(at, "\r\nESI=", __fault.esi);
    at = add_value(at, " EDI=", __fault.edi);
    at = add_value(at, " EBP=", __fault.ebp);
    at = add_value(at, " ESP=", __fault.esp);
    at = stpcpy(at, "\r\n");
    __dos_transfer(DOS_WRITE, STDERR_FILENO, report, (size_t)(at - report));
    _exit(STATUS_FAULTED);
}

void __catch_faults(void)
{
    for (uint8_t vector = 0; vector < COUNT_OF(names); vector++) {
        DpmiRegisters regs = {.bl = vector,
                              .cx = code_selector(),
                              .edx = (uint32_t)&__fault_entries[vector * ENTRY_BYTES]};
        if (names[vector])
            dpmi(DPMI_SET_EXCEPTION_HANDLER, &regs);
    }
}
