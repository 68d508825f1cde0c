/* The common dialog for colours. */
#include "win16/libraries/commdlg/common.h"

enum {
    CHOSEN_COLOUR_FIELD = 8,
    FLAGS_FIELD = 16,
    HOOK_FIELD = 24,

    FIRST_SWATCH_ID = 0x500,
    SWATCH_COLUMNS = 8,
    SWATCH_COUNT = 48,
    SWATCH_STEP = 28,
};

/* The VGA's sixteen, and then paler and darker mixtures of them. */
static ColourRef swatch_colour(unsigned index)
{
    Colour half = vga_colour(index % TEXT_COLOURS) >> 1 & 0x7F7F7F;
    const Colour shades[] = {vga_colour(index % TEXT_COLOURS), half + 0x808080, half + 0x202020};
    return swap_red_and_blue(shades[index / TEXT_COLOURS % COUNT_OF(shades)]);
}

static void paint_swatch(Win *win, Far item)
{
    Cursor cursor = cursor_at(far_bytes(win, item), sizeof(uint16_t));
    unsigned id = take16(&cursor);
    take32(&cursor);
    bool has_it = take16(&cursor) & ODS_FOCUS;
    take16(&cursor);
    Dc *dc = dc_of(win, take16(&cursor));
    Rect rect = take_rect(&cursor);
    if (!dc)
        return;
    fill_system(dc, rect, has_it ? COLOR_WINDOWFRAME : COLOR_WINDOW);
    fill_colour(dc, rect_grown(rect, -3, -3), swatch_colour(id - FIRST_SWATCH_ID));
    frame_system(dc, rect_grown(rect, -3, -3), COLOR_WINDOWFRAME);
}

/* A click on a colour chooses it, as does Enter. */
static bool serve_colours(Window *dialog, unsigned message, unsigned word, uint32_t data)
{
    Win *win = dialog->win;
    const Window *focus = window_of(win, GetFocus(win));
    if (message == WM_INITDIALOG) {
        for (int i = 0; i < SWATCH_COUNT; i++)
            window_create_in(
                dialog, "Button", "", WS_VISIBLE | BS_OWNERDRAW | (i ? 0 : WS_GROUP | WS_TABSTOP),
                rect_at(8 + i % SWATCH_COLUMNS * SWATCH_STEP, 8 + i / SWATCH_COLUMNS * SWATCH_STEP,
                        SWATCH_STEP, SWATCH_STEP),
                FIRST_SWATCH_ID + i);
        dialog_focus(dialog, GetDlgItem(dialog, FIRST_SWATCH_ID));
    } else if (message == WM_DRAWITEM) {
        paint_swatch(win, data);
    } else if (message == WM_COMMAND) {
        bool is_chosen = word != IDCANCEL && focus && focus->id >= FIRST_SWATCH_ID;
        if (is_chosen)
            far_put_words(win, structure_of(dialog) + CHOSEN_COLOUR_FIELD,
                          WORDS(HALVES(swatch_colour(focus->id - FIRST_SWATCH_ID))));
        EndDialog(dialog, is_chosen);
    }
    return false;
}

bool ChooseColor(Win *win, Far structure)
{
    static const Control controls[] = {{"Button", "Cancel", WS_TABSTOP, 80, 184, 80, 26, IDCANCEL}};
    const CommonDialog description = {
        "Color",       {240, 218},
        controls,      COUNT_OF(controls),
        serve_colours, {FLAGS_FIELD, HOOK_FIELD, CC_ENABLEHOOK, 0, 0}};
    return dialog_run(common_dialog_create(win, structure, description)) > 0;
}
