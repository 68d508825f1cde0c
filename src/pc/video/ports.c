/* The VGA's ports. The registers hold what is written, and the status follows the clock. */
#include "pc/state.h"

enum {
    FIRST_PORT = 0x3B0,
    PORT_COUNT = 0x30,
    MONO_TO_COLOUR = 0x20,
    ATTRIBUTE_PORT = 0x3C0,
    ATTRIBUTE_READ_PORT = 0x3C1,
    MISCELLANEOUS_PORT = 0x3C2,
    SEQUENCER_PORT = 0x3C4,
    DAC_READ_INDEX_PORT = 0x3C7,
    DAC_WRITE_INDEX_PORT = 0x3C8,
    DAC_DATA_PORT = 0x3C9,
    MISCELLANEOUS_READ_PORT = 0x3CC,
    GRAPHICS_PORT = 0x3CE,
    STATUS_PORT = 0x3DA,

    MISCELLANEOUS_COLOUR = 1 << 0,
    STATUS_BLANKING = 1 << 0,
    STATUS_VERTICAL_RETRACE = 1 << 3,
    DAC_LEVELS = 64,

    /* 70 frames a second, of 449 lines. */
    LINE_TIME = 31778,
    FRAME_LINES = 449,
    FIRST_RETRACE_LINE = 412,
    RETRACE_LINES = 20,
    VISIBLE_LINES = 400,
};

static uint8_t read_status(Pc *pc)
{
    Video *video = &pc->video;
    video->attribute_data_is_next = false;
    int64_t line = pc_now(pc) / LINE_TIME % FRAME_LINES;
    if (line >= FIRST_RETRACE_LINE && line < FIRST_RETRACE_LINE + RETRACE_LINES)
        return STATUS_VERTICAL_RETRACE | STATUS_BLANKING;
    /* Programs that avoid the CGA's snow wait for this bit once for each character. */
    return line >= VISIBLE_LINES ? STATUS_BLANKING : ++video->status_reads & STATUS_BLANKING;
}

/* The CRTC answers at the mono or the colour addresses. Both are reported as the latter. */
static uint16_t decode_port(const Video *video, uint16_t port)
{
    if (video->miscellaneous & MISCELLANEOUS_COLOUR)
        return port;
    if (port < ATTRIBUTE_PORT)
        return port + MONO_TO_COLOUR;
    return port >= FIRST_PORT + MONO_TO_COLOUR ? 0 : port;
}

static RegisterBank *bank_at(Video *video, uint16_t port)
{
    switch (port & ~1) {
    case SEQUENCER_PORT:
        return &video->sequencer;
    case GRAPHICS_PORT:
        return &video->graphics;
    case CRTC_COLOUR_PORT:
        return &video->crtc;
    default:
        return NULL;
    }
}

static uint8_t *selected(RegisterBank *bank)
{
    return &bank->values[bank->index % BANK_REGISTERS];
}

static uint8_t *next_dac_byte(Video *video, uint16_t *at)
{
    uint8_t *byte = &video->dac[*at];
    *at = (uint16_t)((*at + 1) % DAC_BYTES);
    return byte;
}

static uint8_t read_port(void *owner, uint16_t port)
{
    Pc *pc = owner;
    Video *video = &pc->video;
    port = decode_port(video, port);
    RegisterBank *bank = bank_at(video, port);
    if (bank)
        return port & 1 ? *selected(bank) : bank->index;
    switch (port) {
    case ATTRIBUTE_PORT:
        return video->attributes.index;
    case ATTRIBUTE_READ_PORT:
        return *selected(&video->attributes);
    case DAC_WRITE_INDEX_PORT:
        return (uint8_t)(video->dac_write_at / 3);
    case DAC_DATA_PORT:
        return *next_dac_byte(video, &video->dac_read_at);
    case MISCELLANEOUS_READ_PORT:
        return video->miscellaneous;
    case STATUS_PORT:
        return read_status(pc);
    default:
        return OPEN_BUS;
    }
}

static void write_bank(RegisterBank *bank, bool is_data, uint8_t value)
{
    *(is_data ? selected(bank) : &bank->index) = value;
}

static void write_port(void *owner, uint16_t port, uint8_t value)
{
    Video *video = &((Pc *)owner)->video;
    port = decode_port(video, port);
    RegisterBank *bank = bank_at(video, port);
    if (bank) {
        write_bank(bank, port & 1, value);
    } else if (port == ATTRIBUTE_PORT) {
        write_bank(&video->attributes, video->attribute_data_is_next, value);
        video->attribute_data_is_next = !video->attribute_data_is_next;
    } else if (port == MISCELLANEOUS_PORT) {
        video->miscellaneous = value;
    } else if (port == DAC_READ_INDEX_PORT) {
        video->dac_read_at = (uint16_t)(value * 3);
    } else if (port == DAC_WRITE_INDEX_PORT) {
        video->dac_write_at = (uint16_t)(value * 3);
    } else if (port == DAC_DATA_PORT) {
        *next_dac_byte(video, &video->dac_write_at) = value % DAC_LEVELS;
    }
}

void video_claim_ports(Pc *pc)
{
    pc_claim_ports(pc, (PortRange){FIRST_PORT, PORT_COUNT, read_port, write_port, pc});
}
