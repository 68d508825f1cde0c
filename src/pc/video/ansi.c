/* ANSI.SYS: the escape sequences that DOS's console obeys. Keys are not reassigned. */
#include "pc/state.h"

#include <stdio.h>

enum {
    ANSI_INSTALLATION_CHECK = 0x1A00,
    INSTALLED = 0xFF,
    MODE_WRAPPING = 7,

    FIRST_INK_RENDITION = 30,
    FIRST_PAPER_RENDITION = 40,
    ANSI_COLOURS = 8,

    INK = 0x07,
    BRIGHT = 0x08,
    PAPER = 0x70,
    BLINK = 0x80,
};

static uint8_t with_rendition(uint8_t attribute, unsigned rendition)
{
    static const struct {
        uint8_t rendition, cleared, set;
    } effects[] = {
        {0, 0xFF, PLAIN_ATTRIBUTE}, {1, 0, BRIGHT}, {4, INK, 0x01},  {5, 0, BLINK},
        {7, INK | PAPER, PAPER},    {8, 0xFF, 0},   {22, BRIGHT, 0}, {25, BLINK, 0},
        {39, INK, PLAIN_ATTRIBUTE}, {49, PAPER, 0},
    };
    for (size_t i = 0; i < COUNT_OF(effects); i++) {
        if (effects[i].rendition == rendition)
            return (attribute & ~effects[i].cleared) | effects[i].set;
    }
    if (rendition - FIRST_INK_RENDITION < ANSI_COLOURS)
        return (uint8_t)((attribute & ~INK) | ansi_colour(rendition - FIRST_INK_RENDITION));
    if (rendition - FIRST_PAPER_RENDITION < ANSI_COLOURS)
        return (uint8_t)((attribute & ~PAPER) | ansi_colour(rendition - FIRST_PAPER_RENDITION)
                                                    << 4);
    return attribute;
}

static void report_cursor(Pc *pc, Position at)
{
    char report[16];
    snprintf(report, sizeof report, "\x1B[%u;%uR\r", at.row + 1U, at.column + 1U);
    for (const char *next = report; *next; next++)
        keyboard_bios_store(pc, (uint8_t)*next);
}

static void erase(Pc *pc, const Screen *screen, Position from, unsigned cells)
{
    screen_fill(pc, screen, from, cells, ' ', pc->video.ansi.attribute);
}

/* False if the command is not one that moves the cursor. */
static bool move(const Ansi *ansi, uint8_t command, int *column, int *row)
{
    int count = MAX(ansi->parameters[0], 1);
    if (command == 'H' || command == 'f') {
        *row = count - 1;
        *column = ansi->parameters[1] - 1;
    } else if (command == 'A' || command == 'B') {
        *row += command == 'A' ? -count : count;
    } else if (command == 'C' || command == 'D') {
        *column += command == 'D' ? -count : count;
    } else if (command == 'u') {
        *column = ansi->saved.column;
        *row = ansi->saved.row;
    } else {
        return false;
    }
    return true;
}

static void obey(Pc *pc, uint8_t command)
{
    Ansi *ansi = &pc->video.ansi;
    Screen screen = screen_active(pc);
    Position at = screen_cursor(pc, &screen);
    int column = at.column;
    int row = at.row;
    if (move(ansi, command, &column, &row)) {
        at.column = (uint8_t)MIN(MAX(column, 0), (int)screen.columns - 1);
        at.row = (uint8_t)MIN(MAX(row, 0), (int)screen.rows - 1);
        screen_set_cursor(pc, &screen, at);
    } else if (command == 'J') {
        erase(pc, &screen, (Position){0}, screen.columns * screen.rows);
        screen_set_cursor(pc, &screen, (Position){0});
    } else if (command == 'K' && at.column < screen.columns) {
        erase(pc, &screen, at, screen.columns - at.column);
    } else if (command == 'm') {
        ansi->has_attribute = true;
        for (size_t i = 0; i <= ansi->last_parameter; i++)
            ansi->attribute = with_rendition(ansi->attribute, ansi->parameters[i]);
    } else if (command == 's') {
        ansi->saved = at;
    } else if (command == 'n' && ansi->parameters[0] == 6) {
        report_cursor(pc, at);
    } else if ((command == 'h' || command == 'l') && ansi->parameters[0] == MODE_WRAPPING) {
        ansi->never_wraps = command == 'l';
    } else if (command == 'h' || command == 'l') {
        video_set_mode(pc, ansi->parameters[0]);
    }
}

static void take_in_sequence(Pc *pc, uint8_t byte)
{
    Ansi *ansi = &pc->video.ansi;
    uint8_t *parameter = &ansi->parameters[ansi->last_parameter];
    if (byte >= '0' && byte <= '9') {
        *parameter = (uint8_t)MIN(*parameter * 10 + byte - '0', UINT8_MAX);
    } else if (byte == ';') {
        ansi->last_parameter = MIN(ansi->last_parameter + 1, ANSI_MOST_PARAMETERS - 1);
    } else if (byte == '"' || byte == '\'') {
        ansi->quote = byte;
        ansi->state = ANSI_IN_STRING;
    } else if (byte != '=' && byte != '?') {
        ansi->state = ANSI_IN_TEXT;
        obey(pc, byte);
    }
}

bool ansi_take(Pc *pc, uint8_t byte)
{
    Ansi *ansi = &pc->video.ansi;
    switch (ansi->state) {
    case ANSI_IN_TEXT:
        ansi->state = ANSI_AFTER_ESCAPE;
        return true;
    case ANSI_AFTER_ESCAPE:
        memset(ansi->parameters, 0, sizeof ansi->parameters);
        ansi->last_parameter = 0;
        ansi->state = byte == '[' ? ANSI_IN_SEQUENCE : ANSI_IN_TEXT;
        return byte == '[';
    case ANSI_IN_STRING:
        /* A quote that is never closed must not swallow all later output. */
        if (byte == ansi->quote || byte == '\n')
            ansi->state = byte == '\n' ? ANSI_IN_TEXT : ANSI_IN_SEQUENCE;
        return true;
    default:
        take_in_sequence(pc, byte);
        return true;
    }
}

/* A program whose output is piped had better not colour it. */
static bool answer_installation_check(void *owner, Registers *regs)
{
    Pc *pc = owner;
    if (regs->ax != ANSI_INSTALLATION_CHECK || !pc_obeys_ansi(pc, STREAM_OUTPUT))
        return false;
    regs->al = INSTALLED;
    return true;
}

void ansi_install(Pc *pc)
{
    pc->video.ansi.attribute = PLAIN_ATTRIBUTE;
    services_on_interrupt(pc->services, VECTOR_MULTIPLEX, answer_installation_check, pc);
}
