/* Setting up the printer: its driver's functions, and the common dialog. Only the page can turn. */
#include "win16/libraries/commdlg/common.h"

enum {
    DEVICE_NAME_BYTES = 32,
    DEVMODE_BYTES = 64,
    DEVMODE_FIELDS = DM_ORIENTATION | DM_PAPERSIZE,
    DEVNAMES_HEADER_BYTES = 8,
    TENTHS_OF_MILLIMETRE_PER_INCH = 254,

    /* PRINTDLG. The names and the context follow the settings. */
    SETTINGS_FIELD = 6,
    FLAGS_FIELD = 12,
    COPIES_FIELD = 24,

    PORTRAIT_ID = 0x420,
    LANDSCAPE_ID = 0x421,
};

static bool serve_setup(Window *dialog, unsigned message, unsigned word, uint32_t data)
{
    (void)data;
    if (message == WM_INITDIALOG)
        CheckDlgButton(dialog, dialog->dialog.parameter ? LANDSCAPE_ID : PORTRAIT_ID, true);
    if (message == WM_COMMAND && word <= IDCANCEL)
        EndDialog(dialog, word != IDOK                               ? 0
                          : IsDlgButtonChecked(dialog, LANDSCAPE_ID) ? LANDSCAPE_ID
                                                                     : PORTRAIT_ID);
    return message == WM_INITDIALOG;
}

/* False if the user cancels. */
static bool ask_orientation(Win *win, Handle owner, bool *is_landscape)
{
    static const Control controls[] = {
        {"Button", "Po&rtrait", WS_GROUP | BS_AUTORADIOBUTTON, 14, 14, 120, 20, PORTRAIT_ID},
        {"Button", "&Landscape", BS_AUTORADIOBUTTON, 14, 44, 120, 20, LANDSCAPE_ID},
        {"Button", "OK", WS_TABSTOP | WS_GROUP, 146, 10, 80, 26, IDOK},
        {"Button", "Cancel", WS_TABSTOP, 146, 42, 80, 26, IDCANCEL},
    };
    const CommonDialog description = {PRINTER_NAME,       {236, 78},   controls,
                                      COUNT_OF(controls), serve_setup, {0}};
    int choice = dialog_run(plain_dialog_create(
        win, description, (DialogStart){window_of(win, owner), 0, serve_setup, *is_landscape}));
    if (choice > 0)
        *is_landscape = choice == LANDSCAPE_ID;
    return choice > 0;
}

static void put_settings(Span settings, bool is_landscape)
{
    if (settings.size < DEVMODE_BYTES)
        return;
    memset(settings.data, 0, DEVMODE_BYTES);
    put_string(settings, DEVICE_NAME_BYTES, PRINTER_NAME);
    put_words((Span){settings.data + DEVICE_NAME_BYTES, DEVMODE_BYTES - DEVICE_NAME_BYTES},
              WORDS(WINDOWS_3_0, WINDOWS_3_0, DEVMODE_BYTES, 0, HALVES(DEVMODE_FIELDS),
                    is_landscape ? DMORIENT_LANDSCAPE : DMORIENT_PORTRAIT, DMPAPER_LETTER));
}

int ExtDeviceMode(Win *win, Handle owner, Handle driver, Span output, Far device, Far port,
                  Bytes input, Far profile, unsigned mode)
{
    (void)driver;
    (void)device;
    (void)port;
    (void)profile;
    if (mode == 0)
        return DEVMODE_BYTES;
    bool is_landscape = settings_are_landscape(win, mode & DM_MODIFY ? input : (Bytes){0});
    if ((mode & DM_PROMPT) && !ask_orientation(win, owner, &is_landscape))
        return IDCANCEL;
    if (mode & DM_UPDATE)
        win->gdi->prints_landscape = is_landscape;
    if (mode & DM_COPY)
        put_settings(output, is_landscape);
    return IDOK;
}

void DeviceMode(Win *win, Handle owner, Handle driver, Far device, Far port)
{
    if (ExtDeviceMode(win, owner, driver, (Span){0}, device, port, (Bytes){0}, 0,
                      DM_PROMPT | DM_UPDATE) == IDOK)
        SendMessage(win, EVERY_WINDOW, WM_DEVMODECHANGE, 0, stack_string(win, PRINTER_NAME));
}

uint32_t DeviceCapabilities(Far device, Far port, unsigned index, Span output, Far settings)
{
    (void)device;
    (void)port;
    (void)settings;
    switch (index) {
    case DC_FIELDS:
        return DEVMODE_FIELDS;
    case DC_PAPERS:
        put_words(output, WORDS(DMPAPER_LETTER));
        return 1;
    case DC_PAPERSIZE:
        put_words(output,
                  WORDS(MulDiv(PAPER_WIDTH, TENTHS_OF_MILLIMETRE_PER_INCH, POINTS_PER_INCH),
                        MulDiv(PAPER_LENGTH, TENTHS_OF_MILLIMETRE_PER_INCH, POINTS_PER_INCH)));
        return 1;
    case DC_SIZE:
        return DEVMODE_BYTES;
    case DC_EXTRA:
        return 0;
    case DC_VERSION:
        return WINDOWS_3_0;
    default:
        return UINT32_MAX;
    }
}

/* A DEVNAMES: where three strings start, and then the strings. */
static Handle make_names(Win *win)
{
    static const char strings[] = PRINTER_DRIVER "\0" PRINTER_NAME "\0" PRINTER_PORT;
    const int name_at = DEVNAMES_HEADER_BYTES + sizeof PRINTER_DRIVER;
    uint8_t names[DEVNAMES_HEADER_BYTES + sizeof strings];
    put_words(
        (Span){names, sizeof names},
        WORDS(DEVNAMES_HEADER_BYTES, name_at, name_at + (int)sizeof PRINTER_NAME, DN_DEFAULTPRN));
    memcpy(names + DEVNAMES_HEADER_BYTES, strings, sizeof strings);
    return global_copy(win, names, sizeof names, GetCurrentTask(win));
}

bool PrintDlg(Win *win, Far structure)
{
    if (!common_structure_is_sound(win, structure))
        return false;
    uint32_t flags = far_long(win, structure + FLAGS_FIELD);
    uint32_t blocks = far_long(win, structure + SETTINGS_FIELD);
    bool is_landscape = settings_are_landscape(win, global_bytes(win, low_word(blocks)));
    if (!(flags & PD_RETURNDEFAULT) &&
        !ask_orientation(win, far_word(win, structure + OWNER_FIELD), &is_landscape))
        return false;
    Handle settings =
        low_word(blocks) ? low_word(blocks) : GlobalAlloc(win, GMEM_MOVEABLE, DEVMODE_BYTES);
    Handle names = high_word(blocks) ? high_word(blocks) : make_names(win);
    put_settings(global_span(win, settings), is_landscape);
    const Dc *dc = flags & (PD_RETURNDC | PD_RETURNIC)
                       ? printer_create(win, global_bytes(win, settings))
                       : NULL;
    far_put_words(win, structure + COPIES_FIELD, WORDS(1));
    return far_put_words(win, structure + SETTINGS_FIELD,
                         WORDS((int)settings, (int)names, dc ? (int)dc->handle : 0));
}
