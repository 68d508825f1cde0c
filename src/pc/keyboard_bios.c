/*
 * Int 09h and Int 16h. A terminal's keys come through the controller. A pipe's are fetched only
 * when the program asks for one, since it may mean to read them from handle 0 instead.
 */
#include "pc/keymap.h"
#include "pc/state.h"

enum {
    SYSTEM_INTERCEPT_KEY = 0x4F,

    MODE_AFTER_PREFIX = 1 << 1,
    MODE_ENHANCED_KEYBOARD = 1 << 4,
    HELD_LEFT_CTRL = 1 << 0,
    HELD_LEFT_ALT = 1 << 1,
    BREAK_WAS_PRESSED = 1 << 7,
    LAST_STANDARD_SCAN = 0x84,

    /* A program that does less than this in its wait has been asleep. */
    WORK_OF_A_SLEEPER = 20 * 1000 * 1000,
    POLLS_OF_A_WAITER = 100,
};

#define LONGEST_HOPELESS_WAIT (10 * SECOND)

/* ---- The BIOS's ring of keys ---- */

static uint16_t next_slot(Pc *pc, uint16_t slot)
{
    slot += 2;
    bool wraps = slot >= memory_read16(pc->memory, BDA_KEY_BUFFER_END);
    return wraps ? memory_read16(pc->memory, BDA_KEY_BUFFER_START) : slot;
}

bool keyboard_bios_has_room(Pc *pc)
{
    uint16_t tail = memory_read16(pc->memory, BDA_KEY_TAIL);
    return next_slot(pc, tail) != memory_read16(pc->memory, BDA_KEY_HEAD);
}

bool keyboard_bios_store(Pc *pc, uint16_t key)
{
    if (!keyboard_bios_has_room(pc))
        return false;
    uint16_t tail = memory_read16(pc->memory, BDA_KEY_TAIL);
    memory_write16(pc->memory, BDA_BASE + tail, key);
    memory_write16(pc->memory, BDA_KEY_TAIL, next_slot(pc, tail));
    return true;
}

bool pc_store_key(Pc *pc, uint16_t key, bool is_next)
{
    if (!is_next || !keyboard_bios_has_room(pc))
        return keyboard_bios_store(pc, key);
    uint16_t head = memory_read16(pc->memory, BDA_KEY_HEAD);
    if (head <= memory_read16(pc->memory, BDA_KEY_BUFFER_START))
        head = memory_read16(pc->memory, BDA_KEY_BUFFER_END);
    memory_write16(pc->memory, BDA_KEY_HEAD, head - 2);
    memory_write16(pc->memory, BDA_BASE + (uint16_t)(head - 2), key);
    return true;
}

static bool peek_stored_key(Pc *pc, uint16_t *key)
{
    uint16_t head = memory_read16(pc->memory, BDA_KEY_HEAD);
    if (head == memory_read16(pc->memory, BDA_KEY_TAIL))
        return false;
    *key = memory_read16(pc->memory, BDA_BASE + head);
    return true;
}

void pc_flush_keys(Pc *pc)
{
    memory_write16(pc->memory, BDA_KEY_HEAD, memory_read16(pc->memory, BDA_KEY_TAIL));
}

/* ---- Int 09h ---- */

static void change_bits(Pc *pc, uint32_t address, uint8_t bits, bool on)
{
    bios_change_bits(pc, address, bits, on ? bits : 0);
}

static uint8_t shift_flag_of(uint8_t scan)
{
    static const uint8_t flags[] = {
        [SCAN_CTRL] = SHIFT_CTRL,
        [SCAN_LEFT_SHIFT] = SHIFT_LEFT,
        [SCAN_RIGHT_SHIFT] = SHIFT_RIGHT,
        [SCAN_ALT] = SHIFT_ALT,
        [SCAN_CAPS_LOCK] = SHIFT_CAPS_LOCK,
        [SCAN_NUM_LOCK] = SHIFT_NUM_LOCK,
        [SCAN_SCROLL_LOCK] = SHIFT_SCROLL_LOCK,
    };
    return scan < sizeof flags ? flags[scan] : 0;
}

static void move_shift_key(Pc *pc, uint8_t flag, bool is_right, bool is_pressed)
{
    if (flag >= SHIFT_SCROLL_LOCK) {
        change_bits(pc, BDA_HELD_KEYS, flag, is_pressed);
        if (is_pressed)
            change_bits(pc, BDA_SHIFT_FLAGS, flag,
                        !(memory_read8(pc->memory, BDA_SHIFT_FLAGS) & flag));
        return;
    }
    change_bits(pc, BDA_SHIFT_FLAGS, flag, is_pressed);
    if ((flag == SHIFT_CTRL || flag == SHIFT_ALT) && is_right)
        change_bits(pc, BDA_KEYBOARD_MODE, flag, is_pressed);
    else if (flag == SHIFT_CTRL || flag == SHIFT_ALT)
        change_bits(pc, BDA_HELD_KEYS, flag == SHIFT_CTRL ? HELD_LEFT_CTRL : HELD_LEFT_ALT,
                    is_pressed);
    uint8_t number = memory_read8(pc->memory, BDA_ALT_NUMBER);
    if (flag == SHIFT_ALT && !is_pressed && number != 0) {
        keyboard_bios_store(pc, number);
        memory_write8(pc->memory, BDA_ALT_NUMBER, 0);
    }
}

static void press_break(Pc *pc)
{
    pc_flush_keys(pc);
    change_bits(pc, BDA_BREAK_FLAG, BREAK_WAS_PRESSED, true);
    services_interrupt(pc->services, VECTOR_BREAK, &(Registers){0});
    keyboard_bios_store(pc, 0);
}

/* A key pressed in a window types what it does in the host's layout. A dead key types nothing. */
static uint16_t in_host_layout(const Keyboard *keyboard, uint8_t code, uint16_t word)
{
    bool types_text = (uint8_t)word >= ' ' && (uint8_t)word != SCAN_EXTENDED;
    if (code != keyboard->host_scan || code >= SCAN_RELEASE)
        return word;
    if (keyboard->host_character >= ' ' && keyboard->host_character <= UINT8_MAX)
        return (uint16_t)(code << 8 | keyboard->host_character);
    return types_text && keyboard->host_character == KEY_NONE ? 0 : word;
}

static void translate_code(Pc *pc, uint8_t code)
{
    bool is_extended = memory_read8(pc->memory, BDA_KEYBOARD_MODE) & MODE_AFTER_PREFIX;
    change_bits(pc, BDA_KEYBOARD_MODE, MODE_AFTER_PREFIX, code == SCAN_EXTENDED);
    uint8_t shift_flags = memory_read8(pc->memory, BDA_SHIFT_FLAGS);
    uint8_t scan = code & (uint8_t)~SCAN_RELEASE;
    int digit = keymap_pad_digit(code);
    uint16_t word = keymap_word(code, is_extended, shift_flags);
    word = in_host_layout(&pc->keyboard, code, word);
    if (code == SCAN_INSERT && (uint8_t)word != '0' && !(shift_flags & (SHIFT_CTRL | SHIFT_ALT)))
        change_bits(pc, BDA_SHIFT_FLAGS, SHIFT_INSERT, !(shift_flags & SHIFT_INSERT));

    if (code == SCAN_SCROLL_LOCK && (shift_flags & SHIFT_CTRL)) {
        press_break(pc);
    } else if (shift_flag_of(scan)) {
        move_shift_key(pc, shift_flag_of(scan), is_extended, code == scan);
    } else if ((shift_flags & SHIFT_ALT) && !is_extended && digit >= 0) {
        uint8_t number = memory_read8(pc->memory, BDA_ALT_NUMBER);
        memory_write8(pc->memory, BDA_ALT_NUMBER, (uint8_t)(number * 10 + digit));
    } else if (word != 0) {
        keyboard_bios_store(pc, word);
    }
}

static bool serve_keyboard_interrupt(void *owner, Registers *regs)
{
    (void)regs;
    Pc *pc = owner;
    Registers intercept = {.eflags = FLAG_CF};
    intercept.ah = SYSTEM_INTERCEPT_KEY;
    intercept.al = keyboard_read_data(pc);
    if (services_is_hooked(pc->services, VECTOR_SYSTEM))
        services_interrupt(pc->services, VECTOR_SYSTEM, &intercept);
    if (intercept.eflags & FLAG_CF)
        translate_code(pc, intercept.al);
    pic_end_interrupt(pc, IRQ_KEYBOARD);
    return true;
}

/* ---- Keys for the program ---- */

void pc_fail_for_lack_of_input(Pc *pc)
{
    services_fail(
        pc->services, EXIT_FAILED,
        "the program is waiting for a key, but stdin has ended; pipe its answers in, give "
        "them with --keys, or run it in a terminal");
}

/* A program may poll for ever, too. One that works between its polls is left to it. */
void pc_note_hopeless_poll(Pc *pc)
{
    Starvation *watch = &pc->starvation;
    Nanoseconds now = pc_now(pc);
    uint64_t work = cpu_work(pc->cpu);
    if (!watch->is_watching || work - watch->work > WORK_OF_A_SLEEPER)
        *watch = (Starvation){.is_watching = true, .since = now, .work = work};
    else if (++watch->polls > POLLS_OF_A_WAITER && now - watch->since > LONGEST_HOPELESS_WAIT)
        pc_fail_for_lack_of_input(pc);
}

/* Its keys come by way of pc_update and the controller. */
static InputState ask_terminal(Pc *pc)
{
    console_enter_raw_mode(pc->console);
    return console_has_hung_up(pc->console) ? INPUT_ENDED : INPUT_NOT_YET;
}

static InputState next_key(Pc *pc, uint16_t *word, bool take)
{
    if (peek_stored_key(pc, word)) {
        if (take) {
            uint16_t head = memory_read16(pc->memory, BDA_KEY_HEAD);
            memory_write16(pc->memory, BDA_KEY_HEAD, next_slot(pc, head));
            pc->keyboard.unread_interrupts = 0;
        }
        return INPUT_READY;
    }
    input_note_empty_poll(pc);
    Key key;
    InputState state = console_is_terminal(pc->console, STREAM_INPUT)
                           ? ask_terminal(pc)
                           : console_peek_key(pc->console, &key);
    if (state == INPUT_ENDED && input_may_come(pc))
        return INPUT_NOT_YET;
    if (state == INPUT_ENDED)
        pc_note_hopeless_poll(pc);
    if (state != INPUT_READY)
        return state;
    if (take)
        console_take_key(pc->console, &key);
    *word = keymap_word_of_key(key);
    return INPUT_READY;
}

/* The older functions give the grey keys the codes of their twins on the pad. */
static uint16_t as_standard_key(uint16_t key)
{
    if (key >> 8 == SCAN_EXTENDED)
        return (uint16_t)(((uint8_t)key == '/' ? SCAN_SLASH : SCAN_ENTER) << 8 | (uint8_t)key);
    bool is_grey = (uint8_t)key == SCAN_EXTENDED && key >> 8 != 0;
    return is_grey ? key & 0xFF00 : key;
}

bool pc_peek_typed_key(Pc *pc, uint16_t *key)
{
    if (!peek_stored_key(pc, key))
        return false;
    *key = as_standard_key(*key);
    return true;
}

InputState pc_peek_key(Pc *pc, uint16_t *key)
{
    InputState state = next_key(pc, key, false);
    if (state == INPUT_READY)
        *key = as_standard_key(*key);
    return state;
}

InputState pc_take_key(Pc *pc, uint16_t *key)
{
    InputState state = next_key(pc, key, true);
    if (state == INPUT_NOT_YET)
        pc_note_waiting(pc);
    if (state == INPUT_READY)
        *key = as_standard_key(*key);
    return state;
}

/* ---- Int 16h ---- */

static bool wait_for_key(Pc *pc, uint16_t *key)
{
    InputState state;
    while ((state = next_key(pc, key, true)) == INPUT_NOT_YET) {
        pc_note_waiting(pc);
        services_wait(pc->services);
    }
    if (state == INPUT_ENDED)
        pc_fail_for_lack_of_input(pc);
    services_note_activity(pc->services);
    return state == INPUT_READY;
}

static void read_enhanced_key(Pc *pc, Registers *regs)
{
    wait_for_key(pc, &regs->ax);
}

static void read_key(Pc *pc, Registers *regs)
{
    while (wait_for_key(pc, &regs->ax) && as_standard_key(regs->ax) >> 8 > LAST_STANDARD_SCAN)
        continue;
    regs->ax = as_standard_key(regs->ax);
}

static void check_enhanced_key(Pc *pc, Registers *regs)
{
    pc_admit_interrupts(pc);
    bool is_ready = next_key(pc, &regs->ax, false) == INPUT_READY;
    set_flag(regs, FLAG_ZF, !is_ready);
    /* The BIOS returns from these two with RETF 2, after an STI. */
    set_flag(regs, FLAG_IF, true);
    if (!is_ready)
        services_note_idle_poll(pc->services);
}

static void check_key(Pc *pc, Registers *regs)
{
    uint16_t key;
    while (peek_stored_key(pc, &key) && as_standard_key(key) >> 8 > LAST_STANDARD_SCAN)
        next_key(pc, &key, true);
    check_enhanced_key(pc, regs);
    if (!(regs->eflags & FLAG_ZF))
        regs->ax = as_standard_key(regs->ax);
}

static void get_shift_flags(Pc *pc, Registers *regs)
{
    regs->al = memory_read8(pc->memory, BDA_SHIFT_FLAGS);
}

static void get_all_shift_flags(Pc *pc, Registers *regs)
{
    const uint8_t reported =
        HELD_LEFT_CTRL | HELD_LEFT_ALT | SHIFT_SCROLL_LOCK | SHIFT_NUM_LOCK | SHIFT_CAPS_LOCK;
    get_shift_flags(pc, regs);
    regs->ah = memory_read8(pc->memory, BDA_HELD_KEYS) & reported;
    regs->ah |= memory_read8(pc->memory, BDA_KEYBOARD_MODE) & (SHIFT_CTRL | SHIFT_ALT);
}

/* The host's keyboard does the repeating. */
static void set_repeat_rate(Pc *pc, Registers *regs)
{
    (void)pc;
    (void)regs;
}

static void push_key(Pc *pc, Registers *regs)
{
    regs->al = !keyboard_bios_store(pc, regs->cx);
}

static const BiosFunction functions[] = {
    {{AH(0x00), "read key", "-> key=ax"}, read_key},
    {{AH(0x01), "check for key", "-> none=zf key=ax"}, check_key},
    {{AH(0x02), "get shift flags", "-> flags=al"}, get_shift_flags},
    {{AH(0x03), "set repeat rate", "delay=bh rate=bl"}, set_repeat_rate},
    {{AH(0x05), "store key", "key=cx -> full=al"}, push_key},
    {{AH(0x10), "read enhanced key", "-> key=ax"}, read_enhanced_key},
    {{AH(0x11), "check for enhanced key", "-> none=zf key=ax"}, check_enhanced_key},
    {{AH(0x12), "get all shift flags", "-> flags=ax"}, get_all_shift_flags},
};

const CallTable keyboard_calls = CALL_TABLE("keyboard", "Keyboard (Int 16h)", functions);

static bool serve_keys(void *owner, Registers *regs)
{
    return bios_dispatch(owner, &keyboard_calls, regs);
}

void keyboard_bios_install(Pc *pc)
{
    memory_write16(pc->memory, BDA_KEY_HEAD, BDA_KEY_BUFFER - BDA_BASE);
    memory_write16(pc->memory, BDA_KEY_TAIL, BDA_KEY_BUFFER - BDA_BASE);
    memory_write16(pc->memory, BDA_KEY_BUFFER_START, BDA_KEY_BUFFER - BDA_BASE);
    memory_write16(pc->memory, BDA_KEY_BUFFER_END, BDA_KEY_BUFFER_LIMIT - BDA_BASE);
    memory_write8(pc->memory, BDA_KEYBOARD_MODE, MODE_ENHANCED_KEYBOARD);
    services_on_interrupt(pc->services, VECTOR_KEYBOARD, serve_keyboard_interrupt, pc);
    services_on_interrupt(pc->services, VECTOR_KEYS, serve_keys, pc);
}
