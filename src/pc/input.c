/* The user's events, on their way to the keyboard and mouse at a pace that programs can follow. */
#include "pc/keymap.h"
#include "pc/state.h"

enum {
    CTRL_C = 3,
    UNREAD_INTERRUPTS_TO_QUIT = 3,
    /* A program that has found no key this often is waiting, and not just clearing type-ahead. */
    POLLS_OF_A_READY_PROGRAM = 20,
};

#define SCRIPT_POLL_TIME (25 * MILLISECOND)
#define BUTTON_TIME (30 * MILLISECOND)
/* Programs look at the shift keys when they take a key, and games look at all keys once a frame. */
#define SHIFT_HOLD_TIME (30 * MILLISECOND)
#define GAME_HOLD_TIME (80 * MILLISECOND)
/* A script stops waiting for a program that is busy, or that has never asked for a key. */
#define SCRIPT_PATIENCE (250 * MILLISECOND)
#define FIRST_PATIENCE (2 * SECOND)

static bool is_game(Pc *pc)
{
    return services_is_hooked(pc->services, VECTOR_KEYBOARD) && !video_shows_text(&pc->video);
}

bool pc_send_event(Pc *pc, UserEvent event)
{
    Input *input = &pc->input;
    if (input->count == EVENT_QUEUE_LENGTH)
        return false;
    input->events[(input->first + input->count++) % EVENT_QUEUE_LENGTH] = event;
    input->empty_polls = 0;
    input->last_event = pc_now(pc);
    return true;
}

void input_note_empty_poll(Pc *pc)
{
    pc->input.has_asked = true;
    pc->input.empty_polls += pc->input.empty_polls < POLLS_OF_A_READY_PROGRAM;
}

void pc_note_waiting(Pc *pc)
{
    pc->input.has_asked = true;
    pc->input.empty_polls = POLLS_OF_A_READY_PROGRAM;
}

bool pc_is_waiting(const Pc *pc)
{
    return pc->input.empty_polls == POLLS_OF_A_READY_PROGRAM;
}

void pc_note_resting(Pc *pc)
{
    if (pc->input.empty_polls > 0 || pc->mouse.is_used)
        pc_note_waiting(pc);
}

bool input_may_come(const Pc *pc)
{
    const Monitor *monitor = &pc->monitor;
    return monitor->keys_never_end || pc->input.count > 0 || pc->keyboard.queue_length > 0 ||
           pic_is_requested(pc, IRQ_KEYBOARD) ||
           (monitor->display && (display_has_window(monitor->display) ||
                                 display_script_time(monitor->display) != NEVER));
}

bool pc_wants_input(Pc *pc)
{
    const Input *input = &pc->input;
    uint16_t key;
    if (input->count > 0 || pc->keyboard.queue_length > 0 ||
        (pc_peek_typed_key(pc, &key) && !is_game(pc)))
        return false;
    bool listens = input->has_asked || is_game(pc) || pc->monitor.client.take;
    return input->empty_polls == POLLS_OF_A_READY_PROGRAM ||
           pc_now(pc) - input->last_event >= (listens ? SCRIPT_PATIENCE : FIRST_PATIENCE);
}

static void collect_events(Pc *pc, Nanoseconds now)
{
    Display *display = pc->monitor.display;
    bool has_script = display_script_time(display) != NEVER;
    UserEvent event;
    while (pc->input.count < EVENT_QUEUE_LENGTH &&
           display_next_event(display, now, has_script && pc_wants_input(pc), &event)) {
        /* The terminal is raw, so this is the user's way out of a program that ignores its keys. */
        bool is_interrupt = event.action == USER_TYPES && event.key.code == CTRL_C;
        if (event.action == USER_CLOSES ||
            (is_interrupt && ++pc->keyboard.unread_interrupts == UNREAD_INTERRUPTS_TO_QUIT))
            services_finish(pc->services, EXIT_INTERRUPTED);
        pc_send_event(pc, event);
    }
}

static void move_key(Pc *pc, UserEvent event)
{
    uint8_t codes[KEYMAP_LONGEST_TYPING];
    size_t presses;
    size_t count = keymap_codes(event.key, event.scan, codes, &presses);
    /* The BIOS knows only the US layout, so it is told what the host's layout made of the key. */
    bool is_command = event.key.modifiers & (KEY_WITH_CTRL | KEY_WITH_ALT);
    if (event.action == USER_PRESSES) {
        pc->keyboard.host_scan = is_command ? 0 : event.scan;
        pc->keyboard.host_character = event.key.code;
        keyboard_send(pc, codes, presses, 0);
    } else if (event.action == USER_RELEASES) {
        keyboard_send(pc, codes + presses, count - presses, 0);
    } else {
        pc->keyboard.host_scan = 0;
        keyboard_send(pc, codes, presses, 0);
        keyboard_send(pc, codes + presses, count - presses,
                      is_game(pc)           ? GAME_HOLD_TIME
                      : event.key.modifiers ? SHIFT_HOLD_TIME
                                            : 0);
    }
}

/* False if the event must wait. A key is typed only if there is room, so pastes lose nothing. */
static bool deliver(Pc *pc, UserEvent event, Nanoseconds now)
{
    const ScreenClient *client = &pc->monitor.client;
    if (client->take)
        return client->take(client->owner, event);
    if (event.action == USER_POINTS || event.action == USER_NUDGES) {
        if (event.buttons != pc->mouse.buttons)
            pc->input.resumes = now + BUTTON_TIME;
        mouse_take_event(pc, event);
        return true;
    }
    bool needs_room = event.action == USER_TYPES && !is_game(pc);
    if (pc->keyboard.queue_length > 0 || (needs_room && !keyboard_bios_has_room(pc)))
        return false;
    if (event.action != USER_CLOSES)
        move_key(pc, event);
    return true;
}

Nanoseconds input_update(Pc *pc, Nanoseconds now)
{
    Input *input = &pc->input;
    Display *display = pc->monitor.display;
    if (display)
        collect_events(pc, now);
    while (input->count > 0 && now >= input->resumes &&
           deliver(pc, input->events[input->first], now)) {
        input->first = (input->first + 1) % EVENT_QUEUE_LENGTH;
        input->count--;
    }
    if (input->count > 0 && now < input->resumes)
        return input->resumes;
    Nanoseconds script = display ? display_script_time(display) : NEVER;
    if (script > now && script != NEVER)
        return script;
    return script != NEVER ? now + SCRIPT_POLL_TIME : NEVER;
}
