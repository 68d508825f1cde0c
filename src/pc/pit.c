/* The 8254 timer and port 61h. Counters are worked out from the clock when they are read. */
#include "pc/state.h"

enum {
    COUNTER_PORT = 0x40,
    CONTROL_PORT = 0x43,
    SYSTEM_PORT = 0x61,

    CONTROL_BCD = 1 << 0,
    CONTROL_MODE_SHIFT = 1,
    CONTROL_LOW_BYTE = 1 << 4,
    CONTROL_HIGH_BYTE = 1 << 5,
    CONTROL_BOTH_BYTES = CONTROL_LOW_BYTE | CONTROL_HIGH_BYTE,
    CONTROL_BITS = 0x3F,
    CONTROL_CHANNEL_SHIFT = 6,
    READ_BACK = 3,
    READ_BACK_SKIP_STATUS = 1 << 4,
    READ_BACK_SKIP_COUNT = 1 << 5,
    STATUS_NULL_COUNT = 1 << 6,
    STATUS_OUTPUT = 1 << 7,

    SYSTEM_GATE = 1 << 0,
    SYSTEM_WRITABLE = 0x0F,
    SYSTEM_REFRESH = 1 << 4,
    SYSTEM_SPEAKER_OUTPUT = 1 << 5,

    REFRESH_CHANNEL = 1,
    SPEAKER_CHANNEL = 2,
    REFRESH_CYCLES = 18,
    BINARY_RANGE = 0x10000,
    BCD_RANGE = 10000,
    /* Ticks that the host was too busy to deliver are made up for, within this much. */
    LONGEST_BACKLOG = PIT_HERTZ,
    /* A faster timer would leave no time for the program. */
    SHORTEST_PERIOD = 24,
};

typedef enum {
    MODE_TERMINAL_COUNT,
    MODE_ONE_SHOT,
    MODE_RATE,
    MODE_SQUARE_WAVE,
    MODE_SOFTWARE_STROBE,
    MODE_HARDWARE_STROBE,
} Mode;

static int64_t cycles_at(Nanoseconds time)
{
    return time / SECOND * PIT_HERTZ + time % SECOND * PIT_HERTZ / SECOND;
}

static Nanoseconds time_of(int64_t cycles)
{
    return cycles / PIT_HERTZ * SECOND + (cycles % PIT_HERTZ * SECOND + PIT_HERTZ - 1) / PIT_HERTZ;
}

static Mode mode_of(const PitChannel *channel)
{
    unsigned mode = channel->control >> CONTROL_MODE_SHIFT & 7;
    /* Modes 6 and 7 are 2 and 3. */
    return mode > MODE_HARDWARE_STROBE ? mode - 4 : mode;
}

static bool is_periodic(const PitChannel *channel)
{
    return mode_of(channel) == MODE_RATE || mode_of(channel) == MODE_SQUARE_WAVE;
}

static uint32_t range_of(const PitChannel *channel)
{
    return channel->control & CONTROL_BCD ? BCD_RANGE : BINARY_RANGE;
}

static int64_t cycles_counted(const PitChannel *channel, int64_t now)
{
    return channel->is_counting && channel->gate ? MAX(now - channel->started, 0) : 0;
}

static uint16_t count_of(const PitChannel *channel, int64_t now)
{
    int64_t counted = cycles_counted(channel, now);
    uint32_t range = range_of(channel);
    int64_t count = channel->reload + range - counted % range;
    if (mode_of(channel) == MODE_RATE)
        count = channel->reload - counted % channel->reload;
    else if (mode_of(channel) == MODE_SQUARE_WAVE)
        count = (channel->reload - counted * 2 % channel->reload) & ~1;
    unsigned value = (unsigned)(count % range);
    if (channel->control & CONTROL_BCD)
        return (uint16_t)(to_bcd(value / 100) << 8 | to_bcd(value % 100));
    return (uint16_t)value;
}

static bool output_of(const PitChannel *channel, int64_t now)
{
    int64_t counted = cycles_counted(channel, now);
    switch (mode_of(channel)) {
    case MODE_TERMINAL_COUNT:
        return counted >= channel->reload;
    case MODE_ONE_SHOT:
        return !channel->is_counting || !channel->gate || counted >= channel->reload;
    case MODE_RATE:
        return counted % channel->reload != channel->reload - 1;
    case MODE_SQUARE_WAVE:
        return counted % channel->reload < (channel->reload + 1) / 2;
    default:
        return counted != channel->reload;
    }
}

Nanoseconds pit_update(Pc *pc, Nanoseconds now)
{
    Pit *pit = &pc->pit;
    const PitChannel *channel = &pit->channels[0];
    int64_t cycles = cycles_at(now);
    int64_t period = MAX(channel->reload, SHORTEST_PERIOD);
    if (cycles >= pit->next_interrupt) {
        /* As on hardware, ticks are lost while an earlier one has not been taken. */
        int64_t late = cycles - pit->next_interrupt;
        if (late > LONGEST_BACKLOG || pic_is_requested(pc, IRQ_TIMER))
            pit->next_interrupt += late - late % period;
        pit->next_interrupt = is_periodic(channel) ? pit->next_interrupt + period : NEVER;
        pc_raise_irq(pc, IRQ_TIMER);
    }
    if (pit->next_interrupt == NEVER)
        return NEVER;
    return time_of(pit->next_interrupt > cycles ? pit->next_interrupt : cycles + period / 2);
}

/* A program that joins the count to the BIOS's ticks must see the interrupt when it wraps. */
static int64_t cycles_now(Pc *pc)
{
    Nanoseconds now = pc_now(pc);
    if (!pic_is_requested(pc, IRQ_TIMER))
        pit_update(pc, now);
    return cycles_at(now);
}

static void latch_count(PitChannel *channel, int64_t now)
{
    if (!channel->has_latched_count)
        channel->latched_count = count_of(channel, now);
    channel->has_latched_count = true;
}

static void read_back(Pit *pit, uint8_t command, int64_t now)
{
    for (unsigned i = 0; i < PIT_CHANNELS; i++) {
        PitChannel *channel = &pit->channels[i];
        if (!(command & 2U << i))
            continue;
        if (!(command & READ_BACK_SKIP_COUNT))
            latch_count(channel, now);
        if (!(command & READ_BACK_SKIP_STATUS) && !channel->has_latched_status) {
            channel->has_latched_status = true;
            channel->latched_status = channel->control;
            channel->latched_status |= output_of(channel, now) ? STATUS_OUTPUT : 0;
            channel->latched_status |= channel->is_counting ? 0 : STATUS_NULL_COUNT;
        }
    }
}

static void write_control(Pc *pc, uint8_t value)
{
    unsigned index = value >> CONTROL_CHANNEL_SHIFT;
    if (index == READ_BACK) {
        read_back(&pc->pit, value, cycles_now(pc));
        return;
    }
    PitChannel *channel = &pc->pit.channels[index];
    if (!(value & CONTROL_BOTH_BYTES)) {
        latch_count(channel, cycles_now(pc));
        return;
    }
    *channel = (PitChannel){
        .control = value & CONTROL_BITS, .gate = channel->gate, .reload = channel->reload};
    if (index == 0)
        pc->pit.next_interrupt = NEVER;
}

static void load_counter(Pc *pc, PitChannel *channel, uint8_t low, uint8_t high)
{
    uint32_t count = (uint32_t)high << 8 | low;
    if (channel->control & CONTROL_BCD)
        count = from_bcd(high) * 100 + from_bcd(low);
    channel->reload = count ? count : range_of(channel);
    channel->started = cycles_at(pc_now(pc));
    channel->is_counting = true;
    if (channel == &pc->pit.channels[0]) {
        pc->pit.next_interrupt = channel->started + MAX(channel->reload, SHORTEST_PERIOD);
        cpu_yield(pc->cpu);
    }
}

static void write_counter(Pc *pc, PitChannel *channel, uint8_t value)
{
    unsigned bytes = channel->control & CONTROL_BOTH_BYTES;
    if (bytes == CONTROL_LOW_BYTE)
        load_counter(pc, channel, value, 0);
    else if (bytes == CONTROL_HIGH_BYTE)
        load_counter(pc, channel, 0, value);
    else if (channel->writes_high_next)
        load_counter(pc, channel, channel->low_byte, value);
    else
        channel->low_byte = value;
    channel->writes_high_next = !channel->writes_high_next;
}

static void write_port(void *owner, uint16_t port, uint8_t value)
{
    Pc *pc = owner;
    if (port == CONTROL_PORT)
        write_control(pc, value);
    else
        write_counter(pc, &pc->pit.channels[port - COUNTER_PORT], value);
}

static uint8_t read_port(void *owner, uint16_t port)
{
    Pc *pc = owner;
    if (port == CONTROL_PORT)
        return OPEN_BUS;
    PitChannel *channel = &pc->pit.channels[port - COUNTER_PORT];
    if (channel->has_latched_status) {
        channel->has_latched_status = false;
        return channel->latched_status;
    }
    uint16_t count =
        channel->has_latched_count ? channel->latched_count : count_of(channel, cycles_now(pc));
    unsigned bytes = channel->control & CONTROL_BOTH_BYTES;
    bool is_high = bytes == CONTROL_HIGH_BYTE || channel->reads_high_next;
    channel->reads_high_next = bytes == CONTROL_BOTH_BYTES && !is_high;
    if (!channel->reads_high_next)
        channel->has_latched_count = false;
    return (uint8_t)(is_high ? count >> 8 : count);
}

static uint8_t read_system_port(void *owner, uint16_t port)
{
    (void)port;
    Pc *pc = owner;
    int64_t now = cycles_at(pc_now(pc));
    uint8_t value = pc->pit.system_port;
    value |= now / REFRESH_CYCLES & 1 ? SYSTEM_REFRESH : 0;
    value |= output_of(&pc->pit.channels[SPEAKER_CHANNEL], now) ? SYSTEM_SPEAKER_OUTPUT : 0;
    return value;
}

static void write_system_port(void *owner, uint16_t port, uint8_t value)
{
    (void)port;
    Pc *pc = owner;
    PitChannel *speaker = &pc->pit.channels[SPEAKER_CHANNEL];
    if (!speaker->gate)
        speaker->started = cycles_at(pc_now(pc));
    speaker->gate = value & SYSTEM_GATE;
    pc->pit.system_port = value & SYSTEM_WRITABLE;
}

static PitChannel running_channel(uint8_t bytes, Mode mode, uint32_t reload)
{
    return (PitChannel){
        .control = (uint8_t)(bytes | mode << CONTROL_MODE_SHIFT),
        .is_counting = true,
        .gate = true,
        .reload = reload,
    };
}

void pit_install(Pc *pc)
{
    PitChannel *channels = pc->pit.channels;
    channels[0] = running_channel(CONTROL_BOTH_BYTES, MODE_SQUARE_WAVE, BINARY_RANGE);
    channels[REFRESH_CHANNEL] = running_channel(CONTROL_LOW_BYTE, MODE_RATE, REFRESH_CYCLES);
    channels[SPEAKER_CHANNEL] = channels[0];
    channels[SPEAKER_CHANNEL].gate = false;
    pc->pit.next_interrupt = BINARY_RANGE;
    pc_claim_ports(pc, (PortRange){COUNTER_PORT, 4, read_port, write_port, pc});
    pc_claim_ports(pc, (PortRange){SYSTEM_PORT, 1, read_system_port, write_system_port, pc});
}
