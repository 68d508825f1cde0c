/* The MC146818: the real-time clock, which shows the machine's clock, and its memory. */
#include "pc/state.h"

enum {
    INDEX_PORT = 0x70,
    DATA_PORT = 0x71,

    CMOS_EQUIPMENT = 0x14,
    CMOS_BASE_KIB = 0x15,
    CMOS_EXTENDED_KIB = 0x17,
    CMOS_CHECKSUMMED_FIRST = 0x10,
    CMOS_CHECKSUM = 0x2E,
    CMOS_EXTENDED_KIB_FOUND = 0x30,

    RATE_SELECT = 0x0F,
    RATE_DEFAULT = 0x26,
    RATE_UPDATING = 1 << 7,
    RATE_BASE_HERTZ = 65536,
    FASTEST_RATE = 3,
    CONTROL_24_HOURS = 1 << 1,
    CONTROL_BINARY = 1 << 2,
    RTC_UPDATE = 1 << 4,
    RTC_PERIOD = 1 << 6,
    RTC_ANY_EVENT = RTC_UPDATE | RTC_ALARM | RTC_PERIOD,
    EVENTS_INTERRUPT = 1 << 7,
    BATTERY_GOOD = 1 << 7,
    HOURS_AFTER_NOON = 1 << 7,
    ALARM_ANY_VALUE = 0xC0,
    TM_FIRST_YEAR = 1900,
};

#define UPDATE_WARNING (2228 * MICROSECOND)

static Nanoseconds local_now(const Pc *pc)
{
    return pc->services->clock->local_base + pc_now(pc);
}

static struct tm calendar(const Pc *pc)
{
    time_t seconds = local_now(pc) / SECOND;
    struct tm parts;
    gmtime_r(&seconds, &parts);
    return parts;
}

static uint8_t encode(const Cmos *cmos, int value)
{
    return cmos->bytes[CMOS_CONTROL] & CONTROL_BINARY ? (uint8_t)value : to_bcd(value);
}

static int decode_number(const Cmos *cmos, uint8_t value)
{
    return cmos->bytes[CMOS_CONTROL] & CONTROL_BINARY ? value : (int)from_bcd(value);
}

static uint8_t encode_hours(const Cmos *cmos, int hours)
{
    if (cmos->bytes[CMOS_CONTROL] & CONTROL_24_HOURS)
        return encode(cmos, hours);
    return encode(cmos, (hours + 11) % 12 + 1) | (hours >= 12 ? HOURS_AFTER_NOON : 0);
}

static int decode_hours(const Cmos *cmos, uint8_t value)
{
    if (cmos->bytes[CMOS_CONTROL] & CONTROL_24_HOURS)
        return decode_number(cmos, value);
    return decode_number(cmos, value & ~HOURS_AFTER_NOON) % 12 +
           (value & HOURS_AFTER_NOON ? 12 : 0);
}

uint8_t cmos_read(Pc *pc, uint8_t index)
{
    Cmos *cmos = &pc->cmos;
    uint8_t stored = cmos->bytes[index];
    switch (index) {
    case CMOS_SECONDS:
        return encode(cmos, calendar(pc).tm_sec);
    case CMOS_MINUTES:
        return encode(cmos, calendar(pc).tm_min);
    case CMOS_HOURS:
        return encode_hours(cmos, calendar(pc).tm_hour);
    case CMOS_WEEKDAY:
        return encode(cmos, calendar(pc).tm_wday + 1);
    case CMOS_DAY:
        return encode(cmos, calendar(pc).tm_mday);
    case CMOS_MONTH:
        return encode(cmos, calendar(pc).tm_mon + 1);
    case CMOS_YEAR:
        return encode(cmos, calendar(pc).tm_year % 100);
    case CMOS_CENTURY:
        return encode(cmos, (calendar(pc).tm_year + TM_FIRST_YEAR) / 100);
    case CMOS_RATE:
        return stored | (local_now(pc) % SECOND >= SECOND - UPDATE_WARNING ? RATE_UPDATING : 0);
    case CMOS_EVENTS:
        cmos->bytes[CMOS_EVENTS] = 0;
        return stored;
    default:
        return stored;
    }
}

/* False if the register is not part of the date or time. */
static bool set_time_field(Pc *pc, uint8_t index, uint8_t value)
{
    struct tm parts = calendar(pc);
    int number = decode_number(&pc->cmos, value);
    if (index == CMOS_SECONDS)
        parts.tm_sec = number;
    else if (index == CMOS_MINUTES)
        parts.tm_min = number;
    else if (index == CMOS_HOURS)
        parts.tm_hour = decode_hours(&pc->cmos, value);
    else if (index == CMOS_DAY)
        parts.tm_mday = number;
    else if (index == CMOS_MONTH)
        parts.tm_mon = number - 1;
    else if (index == CMOS_YEAR)
        parts.tm_year += number % 100 - parts.tm_year % 100;
    else if (index == CMOS_CENTURY && (number == 19 || number == 20))
        parts.tm_year = number * 100 + parts.tm_year % 100 - TM_FIRST_YEAR;
    else
        return false;
    clock_set_local(pc->services->clock, timegm(&parts) * SECOND);
    return true;
}

void cmos_write(Pc *pc, uint8_t index, uint8_t value)
{
    if (index == CMOS_EVENTS || index == CMOS_BATTERY)
        return;
    if ((index <= CMOS_YEAR || index == CMOS_CENTURY) && set_time_field(pc, index, value))
        return;
    pc->cmos.bytes[index] = index == CMOS_RATE ? value & ~RATE_UPDATING : value;
    if (index == CMOS_RATE || index == CMOS_CONTROL) {
        pc->cmos.next_period = 0;
        pc->cmos.last_second = local_now(pc) / SECOND;
        cpu_yield(pc->cpu);
    }
}

static bool alarm_matches(Pc *pc)
{
    for (unsigned index = CMOS_SECONDS; index <= CMOS_HOURS; index += 2) {
        uint8_t wanted = pc->cmos.bytes[index + 1];
        if (wanted < ALARM_ANY_VALUE && wanted != cmos_read(pc, (uint8_t)index))
            return false;
    }
    return true;
}

static void signal_event(Pc *pc, uint8_t event)
{
    uint8_t *events = &pc->cmos.bytes[CMOS_EVENTS];
    *events |= event;
    if ((event & pc->cmos.bytes[CMOS_CONTROL]) && !(*events & EVENTS_INTERRUPT)) {
        *events |= EVENTS_INTERRUPT;
        pc_raise_irq(pc, IRQ_RTC);
    }
}

static Nanoseconds update_period(Pc *pc, Nanoseconds now)
{
    Cmos *cmos = &pc->cmos;
    unsigned rate = cmos->bytes[CMOS_RATE] & RATE_SELECT;
    if (rate == 0 || !(cmos->bytes[CMOS_CONTROL] & RTC_PERIOD))
        return NEVER;
    /* Rates 1 and 2 are the same as 8 and 9. */
    Nanoseconds period = (SECOND << (rate < FASTEST_RATE ? rate + 7 : rate)) / RATE_BASE_HERTZ;
    if (now >= cmos->next_period) {
        if (cmos->next_period != 0)
            signal_event(pc, RTC_PERIOD);
        cmos->next_period = now - now % period + period;
    }
    return cmos->next_period;
}

Nanoseconds cmos_update(Pc *pc, Nanoseconds now)
{
    Cmos *cmos = &pc->cmos;
    if (!(cmos->bytes[CMOS_CONTROL] & RTC_ANY_EVENT))
        return NEVER;
    Nanoseconds local = local_now(pc);
    if (local / SECOND != cmos->last_second) {
        cmos->last_second = local / SECOND;
        signal_event(pc, RTC_UPDATE | (alarm_matches(pc) ? RTC_ALARM : 0));
    }
    Nanoseconds next_period = update_period(pc, now);
    return MIN(next_period, now + SECOND - local % SECOND);
}

static uint8_t read_port(void *owner, uint16_t port)
{
    Pc *pc = owner;
    return port == DATA_PORT ? cmos_read(pc, pc->cmos.index) : OPEN_BUS;
}

static void write_port(void *owner, uint16_t port, uint8_t value)
{
    Pc *pc = owner;
    if (port == INDEX_PORT)
        pc->cmos.index = value % CMOS_BYTES;
    else
        cmos_write(pc, pc->cmos.index, value);
}

void cmos_install(Pc *pc)
{
    uint8_t *bytes = pc->cmos.bytes;
    uint32_t extended = pc->memory->installed_size > MIB ? pc->memory->ram_size - MIB : 0;
    uint16_t extended_kib = (uint16_t)(MIN(extended, 63U * MIB) / KIB);
    bytes[CMOS_RATE] = RATE_DEFAULT;
    bytes[CMOS_CONTROL] = CONTROL_24_HOURS;
    bytes[CMOS_BATTERY] = BATTERY_GOOD;
    bytes[CMOS_EQUIPMENT] = memory_read8(pc->memory, BDA_EQUIPMENT) & 0x0F;
    store16(bytes + CMOS_BASE_KIB, memory_read16(pc->memory, BDA_MEMORY_KIB));
    store16(bytes + CMOS_EXTENDED_KIB, extended_kib);
    store16(bytes + CMOS_EXTENDED_KIB_FOUND, extended_kib);

    uint16_t sum = 0;
    for (unsigned i = CMOS_CHECKSUMMED_FIRST; i < CMOS_CHECKSUM; i++)
        sum += bytes[i];
    store16(bytes + CMOS_CHECKSUM, __builtin_bswap16(sum));
    pc_claim_ports(pc, (PortRange){INDEX_PORT, 2, read_port, write_port, pc});
}
