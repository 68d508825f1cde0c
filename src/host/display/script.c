/* The --keys script: text, with keys, waits and the mouse in braces. docs/display.md has it all. */
#include "host/display/parts.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum {
    LONGEST_COMMAND = 48,
    LONGEST_WAIT_MILLISECONDS = 24 * 60 * 60 * 1000,
};

/* Long enough for a program that looks at the mouse once a frame, or once a tick. */
#define CLICK_TIME (60 * MILLISECOND)

typedef struct {
    Script *script;
    Codepage *codepage;
    Error *error;
    uint8_t buttons;
} Parser;

typedef struct {
    const char *name;
    uint32_t value;
} Name;

static const Name key_names[] = {
    {"Enter", '\r'},
    {"Return", '\r'},
    {"Esc", 0x1B},
    {"Escape", 0x1B},
    {"Tab", '\t'},
    {"Space", ' '},
    {"Backspace", '\b'},
    {"Up", KEY_UP},
    {"Down", KEY_DOWN},
    {"Left", KEY_LEFT},
    {"Right", KEY_RIGHT},
    {"Home", KEY_HOME},
    {"End", KEY_END},
    {"PgUp", KEY_PAGE_UP},
    {"PageUp", KEY_PAGE_UP},
    {"PgDn", KEY_PAGE_DOWN},
    {"PageDown", KEY_PAGE_DOWN},
    {"Ins", KEY_INSERT},
    {"Insert", KEY_INSERT},
    {"Del", KEY_DELETE},
    {"Delete", KEY_DELETE},
    {"Break", KEY_BREAK},
    {"Shift", KEY_SHIFT},
    {"Ctrl", KEY_CTRL},
    {"Alt", KEY_ALT},
};

static const Name modifier_names[] = {
    {"Shift+", KEY_WITH_SHIFT}, {"Ctrl+", KEY_WITH_CTRL}, {"Alt+", KEY_WITH_ALT}};

static bool add_step(Parser *parser, ScriptStep step)
{
    Script *script = parser->script;
    if (script->count == script->capacity) {
        size_t capacity = 2 * script->capacity + LONGEST_COMMAND;
        ScriptStep *steps = realloc(script->steps, capacity * sizeof *steps);
        if (!steps)
            return error_out_of_memory(parser->error);
        script->steps = steps;
        script->capacity = capacity;
    }
    script->steps[script->count++] = step;
    return true;
}

static bool add_key(Parser *parser, UserAction action, Key key)
{
    return add_step(parser,
                    (ScriptStep){.has_event = true, .event = {.action = action, .key = key}});
}

/* Moves `*text` past one character. */
static bool take_character(Parser *parser, const char **text, Key *key)
{
    const char *start = *text;
    uint32_t character = utf8_take_letter(text);
    uint8_t byte;
    if (character == UNICODE_REPLACEMENT)
        return error_set(parser->error, EXIT_FAILED, "--keys must be UTF-8 text");
    if (!codepage_from_unicode(parser->codepage, character, &byte))
        return error_set(parser->error, EXIT_FAILED,
                         "--keys has '%.*s', which code page %u lacks; choose one with --codepage",
                         (int)(*text - start), start, parser->codepage->number);
    *text += byte == '\r' && **text == '\n';
    key->code = byte == '\n' ? '\r' : byte;
    return true;
}

/* Moves `*text` past a prefix, in any letter case. */
static bool take_word(const char **text, const char *word)
{
    if (strncasecmp(*text, word, strlen(word)) != 0)
        return false;
    *text += strlen(word);
    return true;
}

static bool take_number(const char **text, unsigned long most, int *number)
{
    *text += strspn(*text, " ");
    if (!isdigit((unsigned char)**text))
        return false;
    char *end;
    unsigned long value = strtoul(*text, &end, 10);
    *text = end + strspn(end, " ");
    *number = (int)value;
    return value <= most;
}

static bool name_key(Parser *parser, const char *name, Key *key)
{
    *key = (Key){0};
    for (size_t i = 0; i < COUNT_OF(modifier_names); i++) {
        if (take_word(&name, modifier_names[i].name)) {
            bool is_known = name_key(parser, name, key);
            key->modifiers |= (uint8_t)modifier_names[i].value;
            /* Alt+F means the key F, and not a capital. */
            if (key->code >= 'A' && key->code <= 'Z')
                key->code = (uint32_t)tolower((int)key->code);
            return is_known;
        }
    }
    for (size_t i = 0; i < COUNT_OF(key_names); i++) {
        key->code = key_names[i].value;
        if (strcasecmp(name, key_names[i].name) == 0)
            return true;
    }
    int number;
    if (name[0] && name[1] && take_word(&name, "F")) {
        bool is_known = take_number(&name, KEY_F12 - KEY_F1 + 1, &number) && number > 0 && !*name;
        key->code = is_known ? KEY_F1 + (uint32_t)number - 1 : KEY_NONE;
        return is_known;
    }
    return *name && take_character(parser, &name, key) && !*name;
}

/* Each letter of `actions` is a step: move, press or release. */
static bool add_gesture(Parser *parser, const char *actions, uint8_t button, UserEvent event)
{
    for (; *actions; actions++) {
        if (*actions == 'p')
            parser->buttons |= button;
        else if (*actions == 'r')
            parser->buttons &= (uint8_t)~button;
        event.buttons = parser->buttons;
        if (!add_step(parser, (ScriptStep){CLICK_TIME, true, event}))
            return false;
    }
    return add_step(parser, (ScriptStep){.delay = CLICK_TIME});
}

static bool refuse(Parser *parser, const char *command, const char *advice)
{
    char quoted[4 * LONGEST_COMMAND];
    Text text = text_in(quoted, sizeof quoted);
    for (; *command; command++)
        text_add(&text, "%c", iscntrl((unsigned char)*command) ? '?' : *command);
    return error_set(parser->error, EXIT_FAILED, "--keys does not know {%s}; %s", quoted, advice);
}

static bool parse_command(Parser *parser, const char *command)
{
    static const struct {
        const char *name;
        const char *actions;
        uint8_t button;
    } gestures[] = {
        {"Click ", "mpr", BUTTON_LEFT},       {"DoubleClick ", "mprpr", BUTTON_LEFT},
        {"RightClick ", "mpr", BUTTON_RIGHT}, {"MouseDown ", "mp", BUTTON_LEFT},
        {"MouseUp ", "mr", BUTTON_LEFT},      {"Move ", "m", 0},
    };
    const char *rest = command;
    for (size_t i = 0; i < COUNT_OF(gestures); i++) {
        if (!take_word(&rest, gestures[i].name))
            continue;
        UserEvent event = {.action = USER_POINTS};
        if (!take_number(&rest, SURFACE_LONGEST_SIDE, &event.x) || !take_word(&rest, ",") ||
            !take_number(&rest, SURFACE_LONGEST_SIDE, &event.y) || *rest)
            return refuse(parser, command, "give a place, as in {Click 10,5}");
        return add_gesture(parser, gestures[i].actions, gestures[i].button, event);
    }
    if (take_word(&rest, "Wait")) {
        int span;
        if (!take_number(&rest, LONGEST_WAIT_MILLISECONDS, &span) || *rest)
            return refuse(parser, command, "give up to a day in milliseconds, as in {Wait 500}");
        return add_step(parser, (ScriptStep){.delay = span * MILLISECOND});
    }
    UserAction action = USER_TYPES;
    if (take_word(&rest, "Hold "))
        action = USER_PRESSES;
    else if (take_word(&rest, "Release "))
        action = USER_RELEASES;
    Key key;
    if (!name_key(parser, rest, &key))
        return refuse(parser, command,
                      "try {Enter}, {Esc}, {Tab}, {Up}, {PgDn}, {F1}, {Alt+F}, {Ctrl+Home}, "
                      "{Wait 500} or {Click 10,5}, and {{} for a brace");
    return add_key(parser, action, key);
}

bool script_parse(Script *script, const char *text, Codepage *codepage, Error *error)
{
    Parser parser = {.script = script, .codepage = codepage, .error = error};
    while (*text) {
        if (*text != '{') {
            Key key = {0};
            if (!take_character(&parser, &text, &key) || !add_key(&parser, USER_TYPES, key))
                return false;
            continue;
        }
        const char *end = text[1] ? strchr(text + 2, '}') : NULL;
        if (!end)
            return error_set(error, EXIT_FAILED,
                             "--keys has a { that is never closed; write {{} to type one");
        char command[LONGEST_COMMAND];
        if (snprintf(command, sizeof command, "%.*s", (int)(end - text - 1), text + 1) >=
            LONGEST_COMMAND)
            return refuse(&parser, command, "it is too long for a key's name");
        if (!parse_command(&parser, command))
            return false;
        text = end + 1;
    }
    return true;
}

bool script_next_event(Script *script, Nanoseconds now, bool is_ready, UserEvent *event)
{
    while (script->next < script->count) {
        const ScriptStep *step = &script->steps[script->next];
        /* A wait runs from the event before it, and a key's release waits for nothing else. */
        bool is_timed = !step->has_event || step->event.action == USER_RELEASES;
        if (step->delay && !script->resumes && (is_ready || is_timed))
            script->resumes = now + step->delay;
        if (script->resumes ? now < script->resumes : !is_ready && !is_timed)
            return false;
        script->resumes = 0;
        script->next++;
        if (step->has_event) {
            *event = step->event;
            return true;
        }
    }
    return false;
}
