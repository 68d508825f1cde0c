/* WinHelp. The viewer is a program of its own, which is sent each request in a global block. */
#include "win16/user/user.h"

enum { REQUEST_HEADER_BYTES = 16, LONGEST_DETAIL = 2 * LONGEST_NAME };

#define VIEWER_CLASS "MS_WINHELP"

/* For some commands the data points at a string, or at a structure that starts with its size. */
static Bytes detail_of(Win *win, unsigned command, Far data)
{
    Bytes detail = far_bytes(win, data);
    size_t size = 0;
    if (command == HELP_KEY || command == HELP_COMMAND || command == HELP_PARTIALKEY)
        size = strlen(far_text(win, data)) + 1;
    else if (command == HELP_MULTIKEY || command == HELP_SETWINPOS)
        size = far_word(win, data);
    detail.size = MIN(MIN(size, LONGEST_DETAIL), detail.size);
    return detail;
}

static Handle make_request(Win *win, const char *file, unsigned command, uint32_t data)
{
    uint8_t request[REQUEST_HEADER_BYTES + LONGEST_PATH_NAME + LONGEST_DETAIL];
    char path[LONGEST_PATH_NAME] = "";
    if (file)
        file_search(win, file, path);
    Bytes detail = detail_of(win, command, data);
    int detail_at = REQUEST_HEADER_BYTES + lstrlen(path) + 1;
    int size = detail_at + (int)detail.size;
    put_words((Span){request, sizeof request},
              WORDS(size, (int)command, HALVES(data), 0, 0, file ? REQUEST_HEADER_BYTES : 0,
                    detail.size ? detail_at : 0));
    memcpy(request + REQUEST_HEADER_BYTES, path, strlen(path) + 1);
    if (detail.size)
        memcpy(request + detail_at, detail.data, detail.size);
    return global_copy(win, request, size, GetCurrentTask(win));
}

bool WinHelp(Win *win, Handle window, const char *file, unsigned command, uint32_t data)
{
    Handle request = make_request(win, file, command, data);
    if (!FindWindow(win, VIEWER_CLASS, NULL) && command != HELP_QUIT)
        WinExec(win, "WINHELP.EXE -x", SW_SHOWNORMAL);
    Window *viewer = FindWindow(win, VIEWER_CLASS, NULL);
    send_to(viewer, RegisterWindowMessage(win, "WM_WINHELP"), window, request);
    GlobalFree(win, request);
    if (viewer || command == HELP_QUIT)
        return true;
    MessageBox(win, window, "Help needs WINHELP.EXE, which is not on the PATH.", "Help",
               MB_ICONINFORMATION);
    return false;
}
