/* The chain of character devices, and all of them but the console. */
#include "dos/drivers/drivers.h"

enum {
    SERIAL_SEND = 1,
    SERIAL_RECEIVE = 2,
    SERIAL_TIMED_OUT = 0x80,
    PRINTER_TIMED_OUT = 0x01,
    PRINTER_FAULT = 0x08,
    PRINTER_NO_PAPER = 0x20,
    DAYS_FROM_1970_TO_1980 = 3652,
    LONGEST_CHAIN = 256,
};

#define DAY (86400 * SECOND)

/* What CLOCK$ reads and writes. */
typedef struct {
    uint16_t days_since_1980;
    uint8_t minute;
    uint8_t hour;
    uint8_t hundredths;
    uint8_t second;
} ClockRecord;

static DosError read_added(Dos *dos, OpenFile *file, uint32_t at, uint8_t *into, uint32_t length,
                           uint32_t *done)
{
    (void)dos, (void)at;
    const DosDevice *device = &file->device->added;
    *done = device->read ? device->read(device->owner, into, length) : 0;
    return DOS_OK;
}

static DosError write_added(Dos *dos, OpenFile *file, uint32_t at, const uint8_t *from,
                            uint32_t length, uint32_t *done)
{
    (void)dos, (void)at;
    const DosDevice *device = &file->device->added;
    *done = device->write ? device->write(device->owner, from, length) : length;
    return DOS_OK;
}

static DosError read_serial(Dos *dos, OpenFile *file, uint32_t at, uint8_t *into, uint32_t length,
                            uint32_t *done)
{
    (void)at;
    for (*done = 0; *done < length; ++*done) {
        Registers regs = {.dx = file->device->unit};
        regs.ah = SERIAL_RECEIVE;
        services_interrupt(dos->services, VECTOR_SERIAL, &regs);
        if (regs.ah)
            return *done ? DOS_OK : DOS_READ_FAULT;
        into[*done] = regs.al;
    }
    return DOS_OK;
}

static DosError write_serial(Dos *dos, OpenFile *file, uint32_t at, const uint8_t *from,
                             uint32_t length, uint32_t *done)
{
    (void)at;
    for (; *done < length; ++*done) {
        Registers regs = {.ax = SERIAL_SEND << 8 | from[*done]};
        regs.dx = file->device->unit;
        services_interrupt(dos->services, VECTOR_SERIAL, &regs);
        if (regs.ah & SERIAL_TIMED_OUT)
            return DOS_WRITE_FAULT;
    }
    return DOS_OK;
}

static DosError write_printer(Dos *dos, OpenFile *file, uint32_t at, const uint8_t *from,
                              uint32_t length, uint32_t *done)
{
    (void)at;
    for (; *done < length; ++*done) {
        Registers regs = {.ax = from[*done], .dx = file->device->unit};
        services_interrupt(dos->services, VECTOR_PRINTER, &regs);
        if (regs.ah & PRINTER_NO_PAPER)
            return DOS_OUT_OF_PAPER;
        if (regs.ah & (PRINTER_FAULT | PRINTER_TIMED_OUT))
            return DOS_WRITE_FAULT;
    }
    return DOS_OK;
}

static DosError read_clock(Dos *dos, OpenFile *file, uint32_t at, uint8_t *into, uint32_t length,
                           uint32_t *done)
{
    (void)file, (void)at;
    struct tm now;
    ClockRecord record = {.hundredths = (uint8_t)local_time_now(dos, &now)};
    record.days_since_1980 =
        (uint16_t)(clock_local(dos->services->clock) / DAY - DAYS_FROM_1970_TO_1980);
    record.hour = (uint8_t)now.tm_hour;
    record.minute = (uint8_t)now.tm_min;
    record.second = (uint8_t)now.tm_sec;
    *done = MIN(length, (uint32_t)sizeof record);
    memcpy(into, &record, *done);
    return DOS_OK;
}

static DosError write_clock(Dos *dos, OpenFile *file, uint32_t at, const uint8_t *from,
                            uint32_t length, uint32_t *done)
{
    (void)file, (void)at;
    ClockRecord record;
    if (length < sizeof record)
        return DOS_OK;
    memcpy(&record, from, sizeof record);
    Nanoseconds time = ((record.hour * 60 + record.minute) * 60 + record.second) * SECOND +
                       record.hundredths * 10 * MILLISECOND;
    clock_set_local(dos->services->clock,
                    (record.days_since_1980 + DAYS_FROM_1970_TO_1980) * DAY + time);
    pc_clock_changed(dos->pc);
    *done = sizeof record;
    return DOS_OK;
}

/* NUL is an added device with no functions. */
static const FileOperations added_operations = {.read = read_added, .write = write_added};
static const FileOperations serial_operations = {.read = read_serial, .write = write_serial};
static const FileOperations printer_operations = {.read = read_added, .write = write_printer};
static const FileOperations clock_operations = {.read = read_clock, .write = write_clock};

static const struct {
    const char *name;
    const FileOperations *operations;
    uint16_t attributes;
    uint16_t unit;
} standard_devices[] = {
    [DEVICE_NUL] = {"NUL", &added_operations, DRIVER_IS_NUL, 0},
    [DEVICE_CON] = {"CON", &console_operations,
                    DRIVER_IS_INPUT | DRIVER_IS_OUTPUT | DRIVER_HAS_INT29, STREAM_OUTPUT},
    [DEVICE_AUX] = {"AUX", &serial_operations, 0, 0},
    [DEVICE_PRN] = {"PRN", &printer_operations, 0, 0},
    [DEVICE_CLOCK] = {"CLOCK$", &clock_operations, DRIVER_IS_CLOCK, 0},
    {"COM1", &serial_operations, 0, 0},
    {"LPT1", &printer_operations, 0, 0},
    {"LPT2", &printer_operations, 0, 1},
    {"LPT3", &printer_operations, 0, 2},
    {"COM2", &serial_operations, 0, 1},
    {"COM3", &serial_operations, 0, 2},
    {"COM4", &serial_operations, 0, 3},
};

/* A program that calls one of our drivers directly is told "unknown command". */
static const uint8_t driver_code[] = {
    0x26,        0xC7, 0x47, 0x03, 0x03, 0x81, /* mov word [es:bx+3], 8103h */
    OPCODE_RETF,
};

/* Puts a header into the chain after `previous`. */
static void link_header(Dos *dos, FarPointer previous, FarPointer header, const char *name,
                        uint16_t attributes, uint16_t code)
{
    Memory *memory = dos->memory;
    uint32_t at = far_address(header);
    char padded[PADDED_NAME_BYTES];
    name_pad(dos, name, padded);
    memory_write32(memory, at + DRIVER_NEXT, memory_read32(memory, far_address(previous)));
    memory_write16(memory, at + DRIVER_ATTRIBUTES, attributes);
    memory_write16(memory, at + DRIVER_STRATEGY, code);
    memory_write16(memory, at + DRIVER_INTERRUPT, (uint16_t)(code + sizeof driver_code - 1));
    memory_write(memory, at + DRIVER_NAME, padded, NAME_STEM_LENGTH);
    memory_write(memory, real_address(header.segment, code), driver_code, sizeof driver_code);
    if (at != far_address(previous))
        memory_write_far(memory, far_address(previous) + DRIVER_NEXT, header);
}

void devices_create(Dos *dos)
{
    FarPointer previous = data_pointer(LIST_NUL);
    memory_write32(dos->memory, far_address(previous) + DRIVER_NEXT, UINT32_MAX);
    for (uint32_t i = 0; i < COUNT_OF(standard_devices); i++) {
        FarPointer header = i ? data_pointer(DATA_DRIVERS + (i - 1) * DRIVER_BYTES) : previous;
        link_header(dos, previous, header, standard_devices[i].name,
                    DRIVER_IS_CHARACTER | standard_devices[i].attributes, DATA_DRIVER_CODE);
        dos->devices[dos->device_count++] =
            (Device){standard_devices[i].operations, header, .unit = standard_devices[i].unit};
        previous = header;
    }
    link_header(dos, dos->devices[DEVICE_CLOCK].header, data_pointer(DATA_BLOCK_DRIVER), "", 0,
                DATA_DRIVER_CODE);
    memory_write_far(dos->memory, data_address(LIST_CLOCK), dos->devices[DEVICE_CLOCK].header);
    memory_write_far(dos->memory, data_address(LIST_CON), dos->devices[DEVICE_CON].header);
    dos->error_console = dos->devices[DEVICE_CON];
    dos->error_console.unit = STREAM_ERROR;
}

uint16_t dos_add_device(Dos *dos, DosDevice device)
{
    if (dos->added_device_count == MOST_ADDED_DRIVERS)
        return 0;
    size_t offset = DATA_ADDED_DRIVERS + dos->added_device_count++ * ADDED_DRIVER_BYTES;
    FarPointer header = far_pointer((uint16_t)(DATA_SEGMENT + offset / PARAGRAPH_BYTES), 0);
    bool has_ioctl = device.read_control || device.write_control;
    link_header(dos, data_pointer(LIST_NUL), header, device.name,
                DRIVER_IS_CHARACTER | (has_ioctl ? DRIVER_HAS_IOCTL : 0), DRIVER_BYTES);
    dos->devices[dos->device_count++] = (Device){&added_operations, header, device, 0};
    return header.segment;
}

void devices_link(Dos *dos, FarPointer header)
{
    const uint32_t first = data_address(LIST_NUL) + DRIVER_NEXT;
    memory_write32(dos->memory, far_address(header) + DRIVER_NEXT,
                   memory_read32(dos->memory, first));
    memory_write_far(dos->memory, first, header);
}

/* A header that is not one of ours is a guest's driver, however it got into the chain. */
static const Device *device_at(Dos *dos, FarPointer header)
{
    Device *device = dos->devices;
    for (; device < dos->devices + dos->device_count; device++) {
        if (far_address(device->header) == far_address(header))
            return device;
    }
    if (dos->device_count == MOST_DEVICES)
        return NULL;
    dos->device_count++;
    *device = (Device){.operations = &driver_operations, .header = header};
    return device;
}

/* The chain itself is searched, since programs add to it, and rename a device to hide it. */
const Device *device_named(Dos *dos, const Path *path)
{
    char wanted[PADDED_NAME_BYTES];
    if (strcspn(path_name(path), ".") > NAME_STEM_LENGTH)
        return NULL;
    name_pad(dos, path_name(path), wanted);
    FarPointer header = data_pointer(LIST_NUL);
    for (int count = 0; header.offset != END_OF_CHAIN && count < LONGEST_CHAIN; count++) {
        char name[NAME_STEM_LENGTH];
        memory_read(dos->memory, far_address(header) + DRIVER_NAME, name, sizeof name);
        if (!memcmp(name, wanted, sizeof name) &&
            driver_attributes(dos, header) & DRIVER_IS_CHARACTER)
            return device_at(dos, header);
        header = memory_read_far(dos->memory, far_address(header) + DRIVER_NEXT);
    }
    return NULL;
}
