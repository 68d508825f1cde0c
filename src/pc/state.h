/* The PC's private state, and what its parts ask of one another. */
#ifndef EXTDOS_PC_STATE_H
#define EXTDOS_PC_STATE_H

#include "pc/bios_data.h"
#include "pc/mouse.h"
#include "pc/pc.h"
#include "pc/video/video.h"

enum {
    IRQ_TIMER = 0,
    IRQ_KEYBOARD = 1,
    IRQ_CASCADE = 2,
    IRQ_RTC = 8,
    IRQ_MOUSE = 12,
    IRQ_FPU = 13,
    IRQS_PER_PIC = 8,
    IRQ_COUNT = 16,

    PIT_HERTZ = 1193182,
    PIT_CHANNELS = 3,
    CMOS_BYTES = 128,
    MAX_PORT_RANGES = 48,
    SCAN_QUEUE_BYTES = 32,
    EVENT_QUEUE_LENGTH = 32,
    OPEN_BUS = 0xFF,
    MOST_COLUMNS = 255,
};

/* An 8259A. */
typedef struct {
    uint8_t requested;
    uint8_t in_service;
    uint8_t masked;
    uint8_t base_vector;
    uint8_t highest_priority;
    uint8_t awaited_words; /* Bit n: initialisation word n is still to come. */
    bool reads_in_service;
    bool polls;
    bool ends_automatically;
    bool rotates_automatically;
    bool special_mask;
} Pic;

/* One counter of an 8254. */
typedef struct {
    uint8_t control; /* Bits 0 to 5 of its control word. */
    bool is_counting;
    bool gate;
    uint32_t reload; /* 1 to 65536. */
    int64_t started; /* In the PIT's cycles. */
    uint8_t low_byte;
    bool writes_high_next;
    bool reads_high_next;
    bool has_latched_count;
    bool has_latched_status;
    uint16_t latched_count;
    uint8_t latched_status;
} PitChannel;

typedef struct {
    PitChannel channels[PIT_CHANNELS];
    int64_t next_interrupt; /* In cycles, or NEVER. */
    uint8_t system_port;
} Pit;

typedef struct {
    uint8_t index;
    uint8_t bytes[CMOS_BYTES];
    Nanoseconds next_period;
    int64_t last_second;
} Cmos;

/* An 8042 and the keyboard behind it. */
typedef struct {
    uint8_t queue[SCAN_QUEUE_BYTES];
    size_t queue_length;
    uint8_t output;
    bool output_is_full;
    uint8_t command_byte;
    uint8_t awaiting_command; /* The controller's command that port 60h will complete. */
    bool keyboard_awaits_value;
    Nanoseconds next_scan;
    size_t held_from; /* The codes from here on wait for `hold_time` after those before. */
    Nanoseconds hold_time;
    uint8_t host_scan; /* The last key pressed in a window, and what it typed there. */
    uint32_t host_character;
    unsigned unread_interrupts; /* Ctrl-Cs typed since the program last took a key. */
} Keyboard;

/* A program that keeps asking for a key after stdin has ended. */
typedef struct {
    bool is_watching;
    Nanoseconds since;
    uint64_t work;
    uint64_t polls;
} Starvation;

typedef struct {
    UserEvent events[EVENT_QUEUE_LENGTH];
    size_t first;
    size_t count;
    Nanoseconds resumes;
    Nanoseconds last_event;
    unsigned empty_polls; /* Since the last event. */
    bool has_asked;
} Input;

typedef struct StreamWatch StreamWatch;

typedef struct {
    Display *display;
    DisplayKind kind;
    bool is_watched;
    bool keys_never_end;
    ScreenClient client;
    StreamWatch *watch; /* NULL unless a terminal may be taken over. */
    bool is_whole;      /* The display has the whole screen, and not a stream. */
    Surface surface;
    Surface spare;
    Nanoseconds next_refresh; /* These three are on the host's clock. */
    Nanoseconds next_busy_refresh;
    Nanoseconds last_shown;
    bool has_slept;
    uint64_t work_when_refreshed;
} Monitor;

typedef struct {
    bool is_wanted;
    bool has_started;
    unsigned blank_rows; /* They are sent only if text follows. */
} Transcript;

typedef struct {
    PrintByte *print;
    void *owner;
    uint8_t data;
    uint8_t control;
    bool was_missed;
} Printer;

struct Pc {
    Services *services;
    Cpu *cpu;
    Memory *memory;
    Console *console;

    Pic pics[2];
    Pit pit;
    Cmos cmos;
    Keyboard keyboard;
    Starvation starvation;
    Input input;
    Mouse mouse;
    Video video;
    Monitor monitor;
    Transcript transcript;
    Printer printer;
    bool reset_is_pending;

    /* Int 15h's two waits. */
    Nanoseconds wake_time;
    Nanoseconds event_time;
    uint32_t event_flag_address;

    FarPointer interrupt_window;
    FarPointer configuration;
    TeletypeCapture *capture;
    void *capture_owner;

    size_t port_range_count;
    PortRange port_ranges[MAX_PORT_RANGES];
};

/* clock_elapsed, but exact in the middle of a run under a repeatable clock too. */
Nanoseconds pc_now(const Pc *pc);
/* Pulls the CPU's reset line. */
void pc_request_reset(Pc *pc);
/* As the STI in a BIOS function: lets pending interrupts run, whatever the caller's IF. */
void pc_admit_interrupts(Pc *pc);
/* Sends text that was written through Int 10h to whoever captures it, or to stdout. */
void pc_emit_teletype(Pc *pc, const uint8_t *bytes, size_t length);

/* Each `update` raises what is due, and returns when it next will. */
void pic_install(Pc *pc);
/* To the vectors of the BIOS, with all lines masked. */
void pic_reset(Pc *pc);
uint8_t pic_acknowledge(void *owner);
void pic_end_interrupt(Pc *pc, unsigned irq);
bool pic_is_requested(const Pc *pc, unsigned irq);
bool pic_is_in_service(const Pc *pc, unsigned irq);
void pic_unmask(Pc *pc, unsigned irq);

void pit_install(Pc *pc);
Nanoseconds pit_update(Pc *pc, Nanoseconds now);

enum {
    CMOS_SECONDS = 0x00,
    CMOS_ALARM_SECONDS = 0x01,
    CMOS_MINUTES = 0x02,
    CMOS_ALARM_MINUTES = 0x03,
    CMOS_HOURS = 0x04,
    CMOS_ALARM_HOURS = 0x05,
    CMOS_WEEKDAY = 0x06,
    CMOS_DAY = 0x07,
    CMOS_MONTH = 0x08,
    CMOS_YEAR = 0x09,
    CMOS_RATE = 0x0A,
    CMOS_CONTROL = 0x0B,
    CMOS_EVENTS = 0x0C,
    CMOS_BATTERY = 0x0D,
    CMOS_SHUTDOWN_CODE = 0x0F,
    CMOS_CENTURY = 0x32,

    RTC_ALARM = 1 << 5, /* In CMOS_CONTROL and CMOS_EVENTS. */
};

void cmos_install(Pc *pc);
Nanoseconds cmos_update(Pc *pc, Nanoseconds now);
uint8_t cmos_read(Pc *pc, uint8_t index);
void cmos_write(Pc *pc, uint8_t index, uint8_t value);

void keyboard_install(Pc *pc);
Nanoseconds keyboard_update(Pc *pc, Nanoseconds now);
uint8_t keyboard_read_data(Pc *pc);
/* Queues scan codes, which start `delay` after those already queued have gone. */
void keyboard_send(Pc *pc, const uint8_t *codes, size_t count, Nanoseconds delay);

Nanoseconds input_update(Pc *pc, Nanoseconds now);
void input_note_empty_poll(Pc *pc);
/* Whether a script, a window or a key on its way may yet give the program input. */
bool input_may_come(const Pc *pc);

void monitor_update(Pc *pc);
void monitor_destroy(Pc *pc);
void monitor_before_teletype(Pc *pc);
void monitor_after_teletype(Pc *pc);
/* The screen's top rows are about to scroll off. */
void monitor_keep_rows(Pc *pc, const Screen *screen, unsigned count);
/* Whether text should go to the stream, or will be seen with the whole screen. */
bool monitor_streams(Pc *pc, Stream stream);
/* Escape sequences in piped output are just bytes, unless somebody will see the screen. */
bool pc_obeys_ansi(Pc *pc, Stream stream);

/* The screen's top rows are about to scroll off. */
void transcript_add_rows(Pc *pc, const Screen *screen, unsigned count);

void printer_install(Pc *pc);

/* ---- The BIOS ---- */

/* False if the table has no such function. */
bool bios_dispatch(Pc *pc, const CallTable *table, Registers *regs);

void bios_change_bits(Pc *pc, uint32_t address, uint8_t mask, uint8_t bits);

void bios_install(Pc *pc);
void keyboard_bios_install(Pc *pc);
bool keyboard_bios_has_room(Pc *pc);
bool keyboard_bios_store(Pc *pc, uint16_t key);
void time_bios_install(Pc *pc);
void system_bios_install(Pc *pc);
Nanoseconds system_bios_update(Pc *pc, Nanoseconds now);

extern const CallTable keyboard_calls;
extern const CallTable printer_calls;
extern const CallTable time_calls;
extern const CallTable system_calls;

static inline uint8_t to_bcd(unsigned value)
{
    return (uint8_t)(value / 10 % 10 << 4 | value % 10);
}

static inline unsigned from_bcd(uint8_t value)
{
    return (value >> 4) * 10U + (value & 0xFU);
}

#endif
