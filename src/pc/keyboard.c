/* The 8042 keyboard controller, which also gates A20 and resets the CPU, and port 92h. */
#include "pc/state.h"

enum {
    DATA_PORT = 0x60,
    COMMAND_PORT = 0x64,
    FAST_A20_PORT = 0x92,

    STATUS_OUTPUT_FULL = 1 << 0,
    STATUS_IDLE = 0x1C, /* Self-test passed, last write was a command, not locked. */

    COMMAND_BYTE_INTERRUPTS = 1 << 0,
    COMMAND_BYTE_KEYBOARD_OFF = 1 << 4,
    COMMAND_BYTE_DEFAULT = 0x45,

    OUTPUT_PORT_RUNNING = 1 << 0,
    OUTPUT_PORT_A20 = 1 << 1,
    OUTPUT_PORT_IDLE = 0xDD,
    FAST_RESET = 1 << 0,
    FAST_A20 = 1 << 1,

    READ_COMMAND_BYTE = 0x20,
    WRITE_COMMAND_BYTE = 0x60,
    TEST_CONTROLLER = 0xAA,
    TEST_INTERFACE = 0xAB,
    DISABLE_KEYBOARD = 0xAD,
    ENABLE_KEYBOARD = 0xAE,
    READ_OUTPUT_PORT = 0xD0,
    WRITE_OUTPUT_PORT = 0xD1,
    WRITE_KEYBOARD_BUFFER = 0xD2,
    WRITE_TO_MOUSE = 0xD4,
    DISABLE_A20 = 0xDD,
    ENABLE_A20 = 0xDF,
    PULSE_OUTPUT_PORT = 0xF0,
    CONTROLLER_IS_GOOD = 0x55,

    KEYBOARD_SET_LIGHTS = 0xED,
    KEYBOARD_ECHO = 0xEE,
    KEYBOARD_SET_SCAN_CODES = 0xF0,
    KEYBOARD_IDENTIFY = 0xF2,
    KEYBOARD_SET_REPEAT = 0xF3,
    KEYBOARD_RESET = 0xFF,
    KEYBOARD_ACKNOWLEDGE = 0xFA,
    KEYBOARD_IS_GOOD = 0xAA,
};

#define TIME_BETWEEN_SCAN_CODES (100 * MICROSECOND)

static void present(Pc *pc, uint8_t value, bool interrupts)
{
    pc->keyboard.output = value;
    pc->keyboard.output_is_full = true;
    if (interrupts && (pc->keyboard.command_byte & COMMAND_BYTE_INTERRUPTS))
        pc_raise_irq(pc, IRQ_KEYBOARD);
}

static void enqueue(Keyboard *keyboard, const uint8_t *codes, size_t count)
{
    count = MIN(count, SCAN_QUEUE_BYTES - keyboard->queue_length);
    memcpy(keyboard->queue + keyboard->queue_length, codes, count);
    keyboard->queue_length += count;
}

/* A handler may read port 60h and then chain to the BIOS, which must find the same code. */
static void present_next_code(Pc *pc)
{
    Keyboard *keyboard = &pc->keyboard;
    if (keyboard->queue_length == 0 || keyboard->output_is_full ||
        (keyboard->command_byte & COMMAND_BYTE_KEYBOARD_OFF) || pic_is_in_service(pc, IRQ_KEYBOARD))
        return;
    present(pc, keyboard->queue[0], true);
    memmove(keyboard->queue, keyboard->queue + 1, --keyboard->queue_length);
    if (keyboard->held_from > 0 && --keyboard->held_from == 0)
        keyboard->next_scan = MAX(keyboard->next_scan, pc_now(pc) + keyboard->hold_time);
}

void keyboard_send(Pc *pc, const uint8_t *codes, size_t count, Nanoseconds delay)
{
    pc->keyboard.held_from = pc->keyboard.queue_length;
    pc->keyboard.hold_time = delay;
    enqueue(&pc->keyboard, codes, count);
}

Nanoseconds keyboard_update(Pc *pc, Nanoseconds now)
{
    Keyboard *keyboard = &pc->keyboard;
    if (keyboard->queue_length == 0)
        return NEVER;
    if (now >= keyboard->next_scan) {
        keyboard->next_scan = now + TIME_BETWEEN_SCAN_CODES;
        present_next_code(pc);
    }
    return keyboard->next_scan;
}

uint8_t keyboard_read_data(Pc *pc)
{
    pc->keyboard.output_is_full = false;
    return pc->keyboard.output;
}

static void command_keyboard(Pc *pc, uint8_t command)
{
    Keyboard *keyboard = &pc->keyboard;
    bool is_value = keyboard->keyboard_awaits_value;
    keyboard->keyboard_awaits_value =
        !is_value && (command == KEYBOARD_SET_LIGHTS || command == KEYBOARD_SET_REPEAT ||
                      command == KEYBOARD_SET_SCAN_CODES);
    present(pc, !is_value && command == KEYBOARD_ECHO ? KEYBOARD_ECHO : KEYBOARD_ACKNOWLEDGE, true);
    if (!is_value && command == KEYBOARD_IDENTIFY)
        enqueue(keyboard, (const uint8_t[]){0xAB, 0x41}, 2);
    else if (!is_value && command == KEYBOARD_RESET)
        enqueue(keyboard, (const uint8_t[]){KEYBOARD_IS_GOOD}, 1);
}

static void write_data(Pc *pc, uint8_t value)
{
    uint8_t command = pc->keyboard.awaiting_command;
    pc->keyboard.awaiting_command = 0;
    if (command == WRITE_COMMAND_BYTE) {
        pc->keyboard.command_byte = value;
    } else if (command == WRITE_OUTPUT_PORT) {
        memory_set_a20(pc->memory, value & OUTPUT_PORT_A20);
        if (!(value & OUTPUT_PORT_RUNNING))
            pc_request_reset(pc);
    } else if (command == WRITE_KEYBOARD_BUFFER) {
        present(pc, value, true);
    } else if (command != WRITE_TO_MOUSE) {
        command_keyboard(pc, value);
    }
}

static void write_command(Pc *pc, uint8_t command)
{
    Keyboard *keyboard = &pc->keyboard;
    keyboard->awaiting_command = 0;
    switch (command) {
    case READ_COMMAND_BYTE:
        present(pc, keyboard->command_byte, false);
        break;
    case TEST_CONTROLLER:
        present(pc, CONTROLLER_IS_GOOD, false);
        break;
    case TEST_INTERFACE:
        present(pc, 0, false);
        break;
    case DISABLE_KEYBOARD:
        keyboard->command_byte |= COMMAND_BYTE_KEYBOARD_OFF;
        break;
    case ENABLE_KEYBOARD:
        keyboard->command_byte &= (uint8_t)~COMMAND_BYTE_KEYBOARD_OFF;
        break;
    case READ_OUTPUT_PORT:
        present(pc, OUTPUT_PORT_IDLE | (pc->memory->a20_enabled ? OUTPUT_PORT_A20 : 0), false);
        break;
    case DISABLE_A20:
    case ENABLE_A20:
        memory_set_a20(pc->memory, command == ENABLE_A20);
        break;
    case WRITE_COMMAND_BYTE:
    case WRITE_OUTPUT_PORT:
    case WRITE_KEYBOARD_BUFFER:
    case WRITE_TO_MOUSE:
        keyboard->awaiting_command = command;
        break;
    default:
        if (command >= PULSE_OUTPUT_PORT && !(command & OUTPUT_PORT_RUNNING))
            pc_request_reset(pc);
    }
}

static uint8_t read_port(void *owner, uint16_t port)
{
    Pc *pc = owner;
    if (port == DATA_PORT)
        return keyboard_read_data(pc);
    if (port == FAST_A20_PORT)
        return pc->memory->a20_enabled ? FAST_A20 : 0;
    if (pc_now(pc) + TIME_BETWEEN_SCAN_CODES >= pc->keyboard.next_scan)
        present_next_code(pc);
    return STATUS_IDLE | (pc->keyboard.output_is_full ? STATUS_OUTPUT_FULL : 0);
}

static void write_port(void *owner, uint16_t port, uint8_t value)
{
    Pc *pc = owner;
    if (port == DATA_PORT) {
        write_data(pc, value);
    } else if (port == COMMAND_PORT) {
        write_command(pc, value);
    } else {
        memory_set_a20(pc->memory, value & FAST_A20);
        if (value & FAST_RESET)
            pc_request_reset(pc);
    }
}

void keyboard_install(Pc *pc)
{
    pc->keyboard.command_byte = COMMAND_BYTE_DEFAULT;
    pc_claim_ports(pc, (PortRange){DATA_PORT, 1, read_port, write_port, pc});
    pc_claim_ports(pc, (PortRange){COMMAND_PORT, 1, read_port, write_port, pc});
    pc_claim_ports(pc, (PortRange){FAST_A20_PORT, 1, read_port, write_port, pc});
}
