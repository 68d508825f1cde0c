/* The VGA's ports, and its retrace, which follows the clock. */
#include "pc/state.h"

enum {
    FIRST_PORT = 0x3B0,
    PORT_COUNT = 0x30,
    MONO_TO_COLOUR = 0x20,
    ATTRIBUTE_PORT = 0x3C0,
    ATTRIBUTE_READ_PORT = 0x3C1,
    MISCELLANEOUS_PORT = 0x3C2,
    SEQUENCER_PORT = 0x3C4,
    DAC_MASK_PORT = 0x3C6,
    DAC_READ_INDEX_PORT = 0x3C7,
    DAC_WRITE_INDEX_PORT = 0x3C8,
    DAC_DATA_PORT = 0x3C9,
    MISCELLANEOUS_READ_PORT = 0x3CC,
    GRAPHICS_PORT = 0x3CE,
    STATUS_PORT = 0x3DA,

    STATUS_BLANKING = 1 << 0,
    STATUS_VERTICAL_RETRACE = 1 << 3,
    SWITCH_SENSE = 1 << 4,
    DAC_6_BITS = 0x3F,

    /* 449 lines make 70 frames a second, and 525 make 60. */
    LINE_TIME = 31778,
    FEWEST_LINES = 200,
    RETRACE_LINES = 12,
    BLANK_LINES = 37, /* From the start of the retrace to the picture. */
};

static Nanoseconds frame_time(const Video *video)
{
    const uint8_t *crtc = video->regs.crtc.values;
    unsigned lines = crtc[CRTC_VERTICAL_TOTAL] + 2U;
    lines += crtc[CRTC_OVERFLOW] & OVERFLOW_TOTAL_8 ? 0x100 : 0;
    lines += crtc[CRTC_OVERFLOW] & OVERFLOW_TOTAL_9 ? 0x200 : 0;
    return (Nanoseconds)MAX(lines, FEWEST_LINES) * LINE_TIME;
}

/* A frame is counted from the start of its retrace. */
static uint8_t read_status(Pc *pc)
{
    Video *video = &pc->video;
    Nanoseconds now = pc_now(pc);
    Nanoseconds frame = frame_time(video);
    Nanoseconds into_frame = now % frame;
    Nanoseconds away = now - video->last_status_read;
    video->last_status_read = now;
    video->attribute_data_is_next = false;
    services_note_idle_poll(pc->services);

    /* A program that was watching must not miss a retrace because the host ran it late. */
    bool slept_through = away > into_frame && away < frame && into_frame < frame / 4;
    if (into_frame < RETRACE_LINES * LINE_TIME || slept_through)
        return STATUS_VERTICAL_RETRACE | STATUS_BLANKING;
    if (into_frame < BLANK_LINES * LINE_TIME)
        return STATUS_BLANKING;
    /* Programs that avoid the CGA's snow wait for this bit once for each character. */
    return ++video->status_reads & STATUS_BLANKING;
}

Nanoseconds video_update(Pc *pc, Nanoseconds now)
{
    const Video *video = &pc->video;
    Nanoseconds frame = frame_time(video);
    if (!video->last_status_read || now - video->last_status_read > frame)
        return NEVER;
    Nanoseconds start = now - now % frame;
    if (now < start + RETRACE_LINES * LINE_TIME)
        return start + RETRACE_LINES * LINE_TIME;
    return now < start + BLANK_LINES * LINE_TIME ? start + BLANK_LINES * LINE_TIME : start + frame;
}

void video_wait_for_retrace(Pc *pc)
{
    Nanoseconds frame = frame_time(&pc->video);
    Nanoseconds next = pc_now(pc) / frame * frame + frame;
    while ((pc->video.last_status_read = pc_now(pc)) < next)
        services_wait(pc->services);
}

/* The CRTC answers at the mono or the colour addresses. Both are reported as the latter. */
static uint16_t decode_port(const Video *video, uint16_t port)
{
    if (video->regs.miscellaneous & MISCELLANEOUS_COLOUR)
        return port;
    if (port < ATTRIBUTE_PORT)
        return port + MONO_TO_COLOUR;
    return port >= FIRST_PORT + MONO_TO_COLOUR ? 0 : port;
}

static RegisterBank *bank_at(Video *video, uint16_t port, unsigned *count)
{
    switch (port & ~1) {
    case SEQUENCER_PORT:
        *count = SEQUENCER_REGISTERS;
        return &video->regs.sequencer;
    case GRAPHICS_PORT:
        *count = GRAPHICS_REGISTERS;
        return &video->regs.graphics;
    case CRTC_COLOUR_PORT:
        *count = CRTC_REGISTERS;
        return &video->regs.crtc;
    default:
        return NULL;
    }
}

static uint8_t *next_dac_byte(Video *video, uint16_t *at)
{
    uint8_t *byte = &video->dac.levels[*at];
    *at = (uint16_t)((*at + 1) % DAC_BYTES);
    return byte;
}

static uint8_t read_port(void *owner, uint16_t port)
{
    Pc *pc = owner;
    Video *video = &pc->video;
    port = decode_port(video, port);
    unsigned count;
    const RegisterBank *bank = bank_at(video, port, &count);
    if (bank && !(port & 1))
        return bank->index;
    /* Programs tell one Super VGA from another by the registers that it has past the last. */
    if (bank)
        return bank->index < count ? bank->values[bank->index] : 0;
    switch (port) {
    case ATTRIBUTE_PORT:
        return video->regs.attributes.index;
    case ATTRIBUTE_READ_PORT:
        return video->regs.attributes.values[video->regs.attributes.index % BANK_REGISTERS];
    case MISCELLANEOUS_PORT:
        return SWITCH_SENSE;
    case DAC_MASK_PORT:
        return video->dac.mask;
    case DAC_WRITE_INDEX_PORT:
        return (uint8_t)(video->dac_write_at / 3);
    case DAC_DATA_PORT:
        return *next_dac_byte(video, &video->dac_read_at);
    case MISCELLANEOUS_READ_PORT:
        return video->regs.miscellaneous;
    case STATUS_PORT:
        return read_status(pc);
    default:
        return OPEN_BUS;
    }
}

static void write_crtc(RegisterBank *crtc, uint8_t value)
{
    uint8_t *target = &crtc->values[crtc->index];
    if (crtc->index > CRTC_OVERFLOW || !(crtc->values[CRTC_RETRACE_END] & RETRACE_PROTECTS_TIMING))
        *target = value;
    else if (crtc->index == CRTC_OVERFLOW)
        *target = (*target & ~OVERFLOW_LINE_COMPARE_8) | (value & OVERFLOW_LINE_COMPARE_8);
}

static void write_attribute_port(Video *video, uint8_t value)
{
    RegisterBank *bank = &video->regs.attributes;
    if (!video->attribute_data_is_next)
        bank->index = value;
    else if (bank->index % BANK_REGISTERS < ATTRIBUTE_REGISTERS)
        bank->values[bank->index % BANK_REGISTERS] = value;
    video->attribute_data_is_next = !video->attribute_data_is_next;
}

static void write_port(void *owner, uint16_t port, uint8_t value)
{
    Pc *pc = owner;
    Video *video = &pc->video;
    port = decode_port(video, port);
    unsigned count = 0;
    RegisterBank *bank = bank_at(video, port, &count);
    services_note_activity(pc->services);
    if (bank && !(port & 1)) {
        bank->index = value;
    } else if (bank == &video->regs.crtc && bank->index < count) {
        write_crtc(bank, value);
    } else if (bank && bank->index < count) {
        bank->values[bank->index] = value;
        video_apply_registers(pc);
    } else if (port == ATTRIBUTE_PORT) {
        write_attribute_port(video, value);
    } else if (port == MISCELLANEOUS_PORT) {
        video->regs.miscellaneous = value;
    } else if (port == DAC_MASK_PORT) {
        video->dac.mask = value;
    } else if (port == DAC_READ_INDEX_PORT) {
        video->dac_read_at = (uint16_t)(value * 3);
    } else if (port == DAC_WRITE_INDEX_PORT) {
        video->dac_write_at = (uint16_t)(value * 3);
    } else if (port == DAC_DATA_PORT) {
        *next_dac_byte(video, &video->dac_write_at) =
            video->dac.has_8_bits ? value : value & DAC_6_BITS;
    }
}

void video_claim_ports(Pc *pc)
{
    pc_claim_ports(pc, (PortRange){FIRST_PORT, PORT_COUNT, read_port, write_port, pc});
}
