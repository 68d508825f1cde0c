/* LPT1: Int 17h and the parallel port. Without --printer, it has no printer on it. */
#include "pc/state.h"

enum {
    DATA_PORT = 0x378,
    STATUS_PORT = 0x379,
    PORT_COUNT = 3,
    CONTROL_STROBE = 1 << 0,
    EQUIPMENT_ONE_PRINTER = 1 << 14,

    /* The BIOS inverts the port's bits for "acknowledged" and "fault". */
    PORT_READY = 0xDF,
    STATUS_READY = 0x90,
    STATUS_TIMED_OUT = 0x01,
    STATUS_OUT_OF_PAPER = 0x28,
};

static uint8_t status_of(const Pc *pc, const Registers *regs)
{
    return regs->dx == 0 && pc->printer.print ? STATUS_READY : STATUS_TIMED_OUT;
}

static void print(Pc *pc, Registers *regs)
{
    Printer *printer = &pc->printer;
    regs->ah = status_of(pc, regs);
    if (regs->ah == STATUS_READY && !printer->print(printer->owner, regs->al))
        regs->ah = STATUS_OUT_OF_PAPER;
    if (regs->ah == STATUS_TIMED_OUT && !printer->was_missed)
        services_notice(pc->services,
                        "the program printed to LPT%u, which has no printer; "
                        "--printer FILE collects what goes to LPT1",
                        regs->dx + 1U);
    printer->was_missed |= regs->ah == STATUS_TIMED_OUT;
}

static void get_status(Pc *pc, Registers *regs)
{
    regs->ah = status_of(pc, regs);
}

static const BiosFunction functions[] = {
    {{AH(0x00), "print", "character=al port=dx -> status=ah"}, print},
    {{AH(0x01), "initialise", "port=dx -> status=ah"}, get_status},
    {{AH(0x02), "get status", "port=dx -> status=ah"}, get_status},
};

const CallTable printer_calls = CALL_TABLE("printer", "Printer (Int 17h)", functions);

static bool serve_printer(void *owner, Registers *regs)
{
    return bios_dispatch(owner, &printer_calls, regs);
}

static uint8_t read_port(void *owner, uint16_t port)
{
    const Printer *printer = owner;
    return port == DATA_PORT ? printer->data : port == STATUS_PORT ? PORT_READY : printer->control;
}

static void write_port(void *owner, uint16_t port, uint8_t value)
{
    Printer *printer = owner;
    if (port == DATA_PORT) {
        printer->data = value;
    } else if (port != STATUS_PORT) {
        if (value & ~printer->control & CONTROL_STROBE)
            printer->print(printer->owner, printer->data);
        printer->control = value;
    }
}

void pc_connect_printer(Pc *pc, PrintByte *print_byte, void *owner)
{
    pc->printer = (Printer){.print = print_byte, .owner = owner};
    memory_write16(pc->memory, BDA_PRINTER_PORTS, DATA_PORT);
    memory_write16(pc->memory, BDA_EQUIPMENT,
                   memory_read16(pc->memory, BDA_EQUIPMENT) | EQUIPMENT_ONE_PRINTER);
    pc_claim_ports(pc, (PortRange){DATA_PORT, PORT_COUNT, read_port, write_port, &pc->printer});
}

void printer_install(Pc *pc)
{
    services_on_interrupt(pc->services, VECTOR_PRINTER, serve_printer, pc);
}
