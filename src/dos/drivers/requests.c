/* Calling a driver. */
#include "dos/drivers/drivers.h"

/* A block of DOS's own, which only a run with drivers has. */
enum {
    AREA_REQUEST = 0,
    AREA_BUFFER = 0x20,
    AREA_STACK_TOP = AREA_BUFFER + FAT_LARGEST_SECTOR + KIB,

    STATUS_ERROR = 0x8000,
    LAST_DRIVER_ERROR = 0x0C,
    UNKNOWN_COMMAND = 0x03,
};

_Static_assert(sizeof(Request) == 0x1E, "a request has DOS's layout");

uint16_t driver_attributes(Dos *dos, FarPointer header)
{
    return memory_read16(dos->memory, far_address(header) + DRIVER_ATTRIBUTES);
}

DosError driver_buffer(Dos *dos, FarPointer *buffer)
{
    if (!dos->driver_area) {
        DosError error =
            arena_allocate_low(dos, AREA_STACK_TOP / PARAGRAPH_BYTES, &dos->driver_area);
        if (error)
            return error;
        block_set_owner(dos, dos->driver_area, OWNER_DOS);
    }
    *buffer = far_pointer(dos->driver_area, AREA_BUFFER);
    return DOS_OK;
}

static uint8_t packet_length(Dos *dos, FarPointer header, DriverCommand command)
{
    static const uint8_t lengths[] = {
        [COMMAND_INITIALIZE] = 0x19,    [COMMAND_CHECK_MEDIA] = 0x13,
        [COMMAND_BUILD_BPB] = 0x16,     [COMMAND_READ_CONTROL] = 0x16,
        [COMMAND_READ] = 0x16,          [COMMAND_PEEK] = 0x0E,
        [COMMAND_WRITE] = 0x16,         [COMMAND_GENERIC_CONTROL] = 0x17,
        [COMMAND_WRITE_CONTROL] = 0x16,
    };
    uint16_t kind = driver_attributes(dos, header) & (DRIVER_IS_CHARACTER | DRIVER_HAS_FAR_SECTORS);
    if (kind == DRIVER_HAS_FAR_SECTORS && (command == COMMAND_READ || command == COMMAND_WRITE))
        return sizeof(Request);
    return lengths[command] ? lengths[command] : offsetof(Request, transfer);
}

static void call_entry(Dos *dos, FarPointer header, unsigned field, bool is_nested)
{
    Registers regs = {.bx = AREA_REQUEST, .eflags = FLAG_IF};
    regs.es = dos->driver_area;
    regs.ds = header.segment;
    regs.si = header.offset;
    if (!is_nested) {
        regs.ss = dos->driver_area;
        regs.sp = AREA_STACK_TOP;
    }
    uint16_t entry = memory_read16(dos->memory, far_address(header) + field);
    services_call_far(dos->services, far_pointer(header.segment, entry), &regs);
}

DosError driver_call(Dos *dos, FarPointer header, Request *request)
{
    DosError error = driver_buffer(dos, &(FarPointer){0});
    if (error)
        return error;

    /* A driver that is starting up may print, and so call another. */
    const uint32_t packet = real_address(dos->driver_area, AREA_REQUEST);
    const bool is_nested = dos->is_in_driver;
    Request outer;
    memory_read(dos->memory, packet, &outer, sizeof outer);
    request->length = packet_length(dos, header, request->command);
    memory_write(dos->memory, packet, request, sizeof *request);
    dos->is_in_driver = true;
    call_entry(dos, header, DRIVER_STRATEGY, is_nested);
    call_entry(dos, header, DRIVER_INTERRUPT, is_nested);
    dos->is_in_driver = is_nested;
    memory_read(dos->memory, packet, request, sizeof *request);
    memory_write(dos->memory, packet, &outer, sizeof outer);

    if (!(request->status & STATUS_ERROR))
        return DOS_OK;
    return DOS_WRITE_PROTECTED + MIN(request->status & UINT8_MAX, LAST_DRIVER_ERROR);
}

bool driver_is_busy(Dos *dos, FarPointer header, uint8_t unit, DriverCommand command)
{
    Request request = {.unit = unit, .command = command};
    return driver_call(dos, header, &request) || request.status & STATUS_BUSY;
}

DosError driver_control(Dos *dos, FarPointer header, uint8_t unit, DriverCommand command,
                        Registers *regs)
{
    bool is_generic = command == COMMAND_GENERIC_CONTROL;
    if (!(driver_attributes(dos, header) & (is_generic ? DRIVER_HAS_GENERIC : DRIVER_HAS_IOCTL)))
        return DOS_INVALID_FUNCTION;

    Request request = {.unit = unit, .command = command};
    if (is_generic) {
        request.generic.category = regs->ch;
        request.generic.function = regs->cl;
        request.generic.si = regs->si;
        request.generic.di = regs->di;
        request.generic.block = far_pointer(regs->ds, regs->dx);
    } else {
        request.transfer.buffer = far_pointer(regs->ds, regs->dx);
        request.transfer.count = regs->cx;
    }
    DosError error = driver_call(dos, header, &request);
    if (!is_generic)
        regs->ax = request.transfer.count;
    return error == DOS_WRITE_PROTECTED + UNKNOWN_COMMAND ? DOS_INVALID_FUNCTION : error;
}
