/* Goes through the SDK's library for the API. A failed assertion says where. */
#include <assert.h>
#include <dvapi.h>
#include <stdio.h>
#include <string.h>

enum { ROUNDS = 20, F1 = 0x3B00, NOTICE_OF_ACTION = 0x40 };

static DvHandle main_task, semaphore;
static int total;

static void add_slowly(void)
{
    for (int i = 0; i < ROUNDS; i++) {
        mal_lock(semaphore);
        int seen = total;
        api_pause();
        total = seen + 1;
        mal_unlock(semaphore);
    }
    mal_addto(mal_of(main_task), "done", 4, 7);
}

static void check_tasks(void)
{
    static char stacks[2][4096];
    char *bytes;
    int length;
    main_task = tsk_me();
    semaphore = mal_new();
    DvHandle first = tsk_new(add_slowly, stacks[0], sizeof stacks[0], "", 0, 0, 0);
    tsk_new(add_slowly, stacks[1], sizeof stacks[1], "", 0, 0, 0);
    for (int i = 0; i < 2; i++) {
        assert(obq_read() == mal_me());
        assert(mal_read(mal_me(), &bytes, &length) == 7 && memcmp(bytes, "done", length) == 0);
    }
    assert(total == 2 * ROUNDS);
    while (api_isobj(first))
        api_pause();

    char *block = api_getcommon(16);
    mal_subfrom(mal_me(), block, 16, 0);
    mal_subfrom(mal_me(), stacks[0], 1, 0);
    assert(mal_sizeof(mal_me()) == 2);
    mal_read(mal_me(), &bytes, &length);
    assert(bytes == block);
    mal_read(mal_me(), &bytes, &length);
    assert(bytes == stacks[0]);
    api_putcommon(block);
}

static void check_windows(void)
{
    char *bytes;
    int length, row, column;
    DvPointerMessage *click;
    DvHandle window = win_new("Test", 4, 3, 20);
    win_printf(window, "one\n%.1f", 2.5);
    qry_cursor(window, &row, &column);
    assert(row == 1 && column == 3);
    win_cursor(window, 1, 0);
    win_nread(window, 3, &bytes, &length);
    assert(strcmp(bytes, "2.5") == 0);
    win_move(window, 5, 10);
    win_resize(window, 2, 15);
    win_redraw(window);
    qry_position(window, &row, &column);
    assert(row == 5 && column == 10);
    qry_size(window, &row, &column);
    assert(row == 2 && column == 15);

    DvHandle keyboard = key_new(), pointer = ptr_new();
    key_open(keyboard, window);
    ptr_open(pointer, window);
    ptr_addto(pointer, 1);
    win_notify(window, DV_CLOSE);
    assert(key_getc(keyboard) == 'a');
    assert(key_getc(keyboard) == F1);
    ptr_read(pointer, &click, &length);
    assert(click->row == 1 && click->column == 2);
    mal_read(mal_me(), &bytes, &length);
    assert(bytes[0] == NOTICE_OF_ACTION + DV_CLOSE);
    win_free(window);
    assert(!api_isobj(window));
}

int main(void)
{
    assert(api_init() == 0x023C && app_number() == 1);
    check_tasks();
    check_windows();
    puts("ok");
    return 0;
}
