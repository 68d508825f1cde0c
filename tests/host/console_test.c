/* The console on pipes and on a pseudo-terminal. */
#include "host/console.h"
#include "support/test.h"

#include <errno.h>
#include <fcntl.h>
#include <pty.h>
#include <unistd.h>

typedef struct {
    Codepage codepage;
    Console *console;
    int typist; /* What is written here arrives on stdin. */
    int reader; /* Both output streams arrive here. */
    int input;
} Rig;

static void connect_console(Rig *rig, int output, bool convert_text)
{
    Error error;
    rig->codepage = (Codepage){.number = CODEPAGE_DEFAULT};
    ConsoleOptions options = {{rig->input, output, output}, convert_text, &rig->codepage, NULL};
    rig->console = console_create(options, &error);
}

static void open_pipes(Rig *rig, bool convert_text)
{
    int in[2], out[2];
    assert_int_equal(pipe(in) | pipe(out), 0);
    *rig = (Rig){.typist = in[1], .reader = out[0], .input = in[0]};
    connect_console(rig, out[1], convert_text);
}

static void open_terminal(Rig *rig)
{
    assert_int_equal(openpty(&rig->typist, &rig->input, NULL, NULL, NULL), 0);
    rig->reader = rig->typist;
    connect_console(rig, rig->input, false);
}

static void type(const Rig *rig, const char *text)
{
    assert_int_equal(write(rig->typist, text, strlen(text)), strlen(text));
}

static void expect_output(Rig *rig, const char *expected)
{
    char got[64] = "";
    console_destroy(rig->console);
    assert_true(read(rig->reader, got, sizeof got - 1) > 0);
    assert_string_equal(got, expected);
}

static void expect_key(const Rig *rig, uint32_t code, uint8_t modifiers)
{
    Key key;
    while (console_take_key(rig->console, &key) == INPUT_NOT_YET)
        assert_true(console_wait(rig->console, 5 * SECOND));
    assert_int_equal(key.code, code);
    assert_int_equal(key.modifiers, modifiers);
}

static void pipes_carry_bytes_unchanged_and_in_order(void **state)
{
    (void)state;
    Rig rig;
    open_pipes(&rig, false);
    console_write(rig.console, STREAM_OUTPUT, "\x82\r\n", 3);
    console_write(rig.console, STREAM_ERROR, "\x1B", 1);
    console_write(rig.console, STREAM_OUTPUT, "z", 1);
    expect_output(&rig, "\x82\r\n\x1Bz");
}

static void text_conversion_works_both_ways(void **state)
{
    (void)state;
    Rig rig;
    open_pipes(&rig, true);
    char got[16] = "";
    type(&rig, "é\na\r\n");
    console_read(rig.console, got, sizeof got);
    assert_string_equal(got, "\x82\r\na\r\n");
    console_write(rig.console, STREAM_OUTPUT, "\x82\r", 2);
    console_write(rig.console, STREAM_OUTPUT, "\na\r", 3);
    expect_output(&rig, "é\na\r");
}

static void a_terminal_gets_no_control_sequence(void **state)
{
    (void)state;
    Rig rig;
    open_terminal(&rig);
    console_write(rig.console, STREAM_OUTPUT, "\x1B[2J\x9B\xC9", 6);
    expect_output(&rig, "←[2J¢╔");
}

static void a_terminal_is_raw_from_the_first_request_to_the_end(void **state)
{
    (void)state;
    Rig rig;
    open_terminal(&rig);
    struct termios mode;
    tcgetattr(rig.input, &mode);
    assert_true(mode.c_lflag & ICANON);
    assert_int_equal(console_input_state(rig.console), INPUT_NOT_YET);

    type(&rig, "\x03\x1B[1;5C\x1BOP\x1B[24~\x1B[99~\x1Bxé\x7F\x1B");
    expect_key(&rig, 3, 0);
    expect_key(&rig, KEY_RIGHT, KEY_WITH_CTRL);
    expect_key(&rig, KEY_F1, 0);
    expect_key(&rig, KEY_F12, 0);
    expect_key(&rig, 'x', KEY_WITH_ALT);
    expect_key(&rig, 0x82, 0);
    expect_key(&rig, '\b', 0);
    expect_key(&rig, 0x1B, 0);

    console_destroy(rig.console);
    tcgetattr(rig.input, &mode);
    assert_true(mode.c_lflag & ICANON);
}

static void a_full_disk_is_reported(void **state)
{
    (void)state;
    Rig rig = {.input = -1};
    connect_console(&rig, open("/dev/full", O_WRONLY), false);
    console_write(rig.console, STREAM_OUTPUT, "a", 1);
    assert_int_equal(console_flush(rig.console), ENOSPC);
    assert_int_equal(console_input_state(rig.console), INPUT_ENDED);
    console_destroy(rig.console);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pipes_carry_bytes_unchanged_and_in_order),
        cmocka_unit_test(text_conversion_works_both_ways),
        cmocka_unit_test(a_terminal_gets_no_control_sequence),
        cmocka_unit_test(a_terminal_is_raw_from_the_first_request_to_the_end),
        cmocka_unit_test(a_full_disk_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
