/* Assembles the PC, routes its ports, and keeps its devices up to date. */
#include "pc/state.h"

#include <stdlib.h>

static const PortRange *range_of(const Pc *pc, uint16_t port)
{
    for (size_t i = pc->port_range_count; i-- > 0;) {
        if ((uint16_t)(port - pc->port_ranges[i].first) < pc->port_ranges[i].count)
            return &pc->port_ranges[i];
    }
    return NULL;
}

static uint32_t read_port(void *owner, uint16_t port, unsigned size)
{
    uint32_t value = 0;
    for (unsigned i = 0; i < size; i++, port++) {
        const PortRange *range = range_of(owner, port);
        uint32_t byte = range && range->read ? range->read(range->owner, port) : OPEN_BUS;
        value |= byte << 8 * i;
    }
    return value;
}

static void write_port(void *owner, uint16_t port, unsigned size, uint32_t value)
{
    for (unsigned i = 0; i < size; i++, port++) {
        const PortRange *range = range_of(owner, port);
        if (range && range->write)
            range->write(range->owner, port, (uint8_t)(value >> 8 * i));
    }
}

bool pc_claim_ports(Pc *pc, PortRange range)
{
    if (pc->port_range_count == MAX_PORT_RANGES)
        return false;
    pc->port_ranges[pc->port_range_count++] = range;
    return true;
}

static void raise_fpu_error(void *owner)
{
    pc_raise_irq(owner, IRQ_FPU);
}

Pc *pc_create(Services *services, Console *console, Error *error)
{
    Pc *pc = calloc(1, sizeof *pc);
    if (!pc) {
        error_out_of_memory(error);
        return NULL;
    }
    pc->services = services;
    pc->cpu = services->cpu;
    pc->memory = services->memory;
    pc->console = console;
    pc->cpu->bus = (CpuBus){
        .read_port = read_port,
        .write_port = write_port,
        .acknowledge_interrupt = pic_acknowledge,
        .fpu_error = raise_fpu_error,
        .owner = pc,
    };
    pic_install(pc);
    pit_install(pc);
    keyboard_install(pc);
    bios_install(pc);
    cmos_install(pc);
    keyboard_bios_install(pc);
    time_bios_install(pc);
    system_bios_install(pc);
    video_install(pc);
    mouse_install(pc);
    printer_install(pc);
    return pc;
}

void pc_destroy(Pc *pc)
{
    monitor_destroy(pc);
    video_destroy(pc);
    free(pc);
}

Nanoseconds pc_now(const Pc *pc)
{
    const Clock *clock = pc->services->clock;
    if (!clock->repeatable)
        return clock_elapsed(clock);
    Nanoseconds work_in_this_run = (Nanoseconds)(cpu_work(pc->cpu) - pc->cpu->work);
    return clock_elapsed(clock) + work_in_this_run * CLOCK_TIME_PER_WORK;
}

bool pc_is_in_interrupt(const Pc *pc)
{
    return pc->pics[0].in_service != 0;
}

void pc_request_reset(Pc *pc)
{
    pc->reset_is_pending = true;
    cpu_yield(pc->cpu);
}

static Nanoseconds earlier(Nanoseconds a, Nanoseconds b)
{
    return MIN(a, b);
}

Nanoseconds pc_update(Pc *pc)
{
    if (pc->reset_is_pending && !pc_resume_after_shutdown(pc))
        services_fail(pc->services, EXIT_FAILED, "the program restarted the computer");
    pc->reset_is_pending = false;

    monitor_update(pc);
    Nanoseconds now = clock_elapsed(pc->services->clock);
    Nanoseconds deadline = pit_update(pc, now);
    deadline = earlier(deadline, cmos_update(pc, now));
    deadline = earlier(deadline, input_update(pc, now));
    deadline = earlier(deadline, video_update(pc, now));
    deadline = earlier(deadline, keyboard_update(pc, now));
    deadline = earlier(deadline, system_bios_update(pc, now));

    /* The host's time must not decide where the runs of a repeatable machine end. */
    Nanoseconds until_flush = console_flush_if_due(pc->console);
    if (until_flush != NEVER && !pc->services->clock->repeatable)
        deadline = earlier(deadline, now + until_flush);
    return deadline;
}

const CallTable *const *pc_call_tables(void)
{
    static const CallTable *const tables[] = {
        &video_calls,    &colour_calls,  &font_calls, &vesa_calls,  &system_calls,
        &keyboard_calls, &printer_calls, &time_calls, &mouse_calls, NULL};
    return tables;
}

const CallTable *pc_calls_of_vector(uint8_t vector, uint16_t ax)
{
    enum { COLOURS = 0x10, FONTS = 0x11, VESA = 0x4F };
    unsigned function = ax >> 8;
    if (vector == VECTOR_VIDEO && (function == COLOURS || function == FONTS || function == VESA))
        return function == COLOURS ? &colour_calls : function == FONTS ? &font_calls : &vesa_calls;
    static const CallTable *const tables[] = {
        [0x10] = &video_calls,   [0x15] = &system_calls, [0x16] = &keyboard_calls,
        [0x17] = &printer_calls, [0x1A] = &time_calls,   [0x33] = &mouse_calls,
    };
    return vector < COUNT_OF(tables) ? tables[vector] : NULL;
}
