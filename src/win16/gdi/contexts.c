/* Device contexts: their settings, what is selected into them, and their clipping. */
#include "win16/gdi/gdi.h"

enum { MOST_SAVED_STATES = 1024 };

static void discard_saved(Dc *dc, int kept)
{
    while (dc->saved_count > kept)
        region_clear(&dc->saved[--dc->saved_count].clip);
}

void dc_reset(Dc *dc)
{
    discard_saved(dc, 0);
    region_clear(&dc->state.clip);
    dc->state = (DcState){.background = WHITE,
                          .background_mode = OPAQUE,
                          .rop2 = R2_COPYPEN,
                          .fill_mode = ALTERNATE,
                          .stretch_mode = BLACKONWHITE,
                          .map_mode = MM_TEXT,
                          .window_extent = {1, 1},
                          .viewport_extent = {1, 1},
                          .palette = GetStockObject(dc->win, DEFAULT_PALETTE)};
    SelectObject(dc, GetStockObject(dc->win, BLACK_PEN));
    SelectObject(dc, GetStockObject(dc->win, WHITE_BRUSH));
    SelectObject(dc, GetStockObject(dc->win, SYSTEM_FONT));
    dc->has_reach = false;
}

Dc *dc_create(Win *win)
{
    Object *object = object_add(win, OBJECT_DC);
    if (!object)
        return NULL;
    Dc *dc = &object->dc;
    *dc = (Dc){.win = win, .handle = object->handle, .bitmap = &win->gdi->screen};
    dc_reset(dc);
    return dc;
}

void dc_forget(Dc *dc)
{
    discard_saved(dc, 0);
    free(dc->saved);
    dc->saved = NULL;
    region_clear(&dc->state.clip);
    region_clear(&dc->visible);
    region_clear(&dc->painted);
    region_clear(&dc->reach);
    recording_destroy(dc->recording);
    dc->recording = NULL;
    printer_destroy(dc->printer);
    dc->printer = NULL;
    dc->has_reach = true;
    dc->window = 0;
}

static void put_down_bitmap(Dc *dc)
{
    if (!dc->bitmap_handle || --dc->bitmap->selections)
        return;
    Object *deleted = object_of(dc->win, dc->bitmap_handle, OBJECT_DELETED_BITMAP);
    if (deleted)
        object_destroy(dc->win->gdi, deleted);
}

static Handle select_bitmap(Dc *dc, Object *object)
{
    Handle old = dc->bitmap_handle;
    object->bitmap.selections++;
    put_down_bitmap(dc);
    dc->bitmap = &object->bitmap;
    dc->bitmap_handle = object->handle;
    dc->has_reach = false;
    return old;
}

Dc *CreateCompatibleDC(Win *win, Handle model)
{
    Dc *dc = !model || dc_of(win, model) ? dc_create(win) : NULL;
    if (!dc)
        return NULL;
    dc->is_for_printer = model && dc_of(win, model)->is_for_printer;
    select_bitmap(dc, object_of(win, win->gdi->stock_bitmap, OBJECT_BITMAP));
    return dc;
}

bool DeleteDC(Dc *dc)
{
    Object *object = object_of(dc->win, dc->handle, OBJECT_DC);
    if (!object || object->is_stock)
        return false;
    put_down_bitmap(dc);
    dc->bitmap = &dc->win->gdi->screen;
    dc->bitmap_handle = 0;
    object_destroy(dc->win->gdi, object);
    return true;
}

static Handle exchange_handle(Handle *place, Handle handle)
{
    Handle old = *place;
    *place = handle;
    return old;
}

Handle SelectObject(Dc *dc, Handle handle)
{
    Object *object = object_of(dc->win, handle, OBJECT_NONE);
    if (object && dc->recording)
        metafile_record_object(dc, handle);
    switch (object ? object->type : OBJECT_NONE) {
    case OBJECT_PEN:
        dc->state.pen = object->pen;
        return exchange_handle(&dc->state.pen_handle, handle);
    case OBJECT_BRUSH:
        dc->state.brush = object->brush;
        return exchange_handle(&dc->state.brush_handle, handle);
    case OBJECT_FONT:
        dc->state.font = object->font;
        return exchange_handle(&dc->state.font_handle, handle);
    case OBJECT_BITMAP:
        return dc->bitmap_handle ? select_bitmap(dc, object) : 0;
    case OBJECT_REGION:
        return SelectClipRgn(dc, &object->region);
    default:
        return 0;
    }
}

int SaveDC(Dc *dc)
{
    if (dc->saved_count == MOST_SAVED_STATES)
        return 0;
    DcState *saved = LIST_APPEND(dc->win, dc->saved, dc->saved_count);
    *saved = dc->state;
    saved->clip = (Region){0};
    region_copy(dc->win, &saved->clip, &dc->state.clip);
    return dc->saved_count;
}

bool RestoreDC(Dc *dc, int level)
{
    level += level < 0 ? dc->saved_count + 1 : 0;
    if (level < 1 || level > dc->saved_count)
        return false;
    discard_saved(dc, level);
    region_clear(&dc->state.clip);
    dc->state = dc->saved[--dc->saved_count];
    dc->has_reach = false;
    return true;
}

/* ---- Settings ---- */

#define SETTING(type, name, field)                                                                 \
    type Get##name(Dc *dc)                                                                         \
    {                                                                                              \
        return dc->state.field;                                                                    \
    }                                                                                              \
                                                                                                   \
    type Set##name(Dc *dc, type value)                                                             \
    {                                                                                              \
        type old = dc->state.field;                                                                \
        dc->state.field = value;                                                                   \
        return old;                                                                                \
    }

SETTING(ColourRef, BkColor, background)
SETTING(ColourRef, TextColor, text_colour)
SETTING(int, BkMode, background_mode)
SETTING(int, ROP2, rop2)
SETTING(int, PolyFillMode, fill_mode)
SETTING(int, StretchBltMode, stretch_mode)
SETTING(int, TextAlign, text_align)
SETTING(int, TextCharacterExtra, character_extra)

bool SetTextJustification(Dc *dc, int extra, int breaks)
{
    dc->state.break_extra = extra;
    dc->state.break_count = breaks;
    return true;
}

uint32_t SetMapperFlags(Dc *dc, uint32_t flags)
{
    uint32_t old = dc->state.mapper_flags;
    dc->state.mapper_flags = flags;
    return old;
}

Point GetAspectRatioFilter(Dc *dc)
{
    return dc->state.mapper_flags & ASPECT_FILTERING ? (Point){DOTS_PER_INCH, DOTS_PER_INCH}
                                                     : (Point){0};
}

Point GetBrushOrg(Dc *dc)
{
    Point corner = GetDCOrg(dc);
    return (Point){corner.x + dc->state.brush_origin.x, corner.y + dc->state.brush_origin.y};
}

/* Programs give it in the screen's coordinates. */
Point SetBrushOrg(Dc *dc, int x, int y)
{
    Point old = GetBrushOrg(dc);
    dc->state.brush_origin = (Point){x - dc->origin.x, y - dc->origin.y};
    return old;
}

Point GetDCOrg(Dc *dc)
{
    dc_reach(dc);
    return dc->origin;
}

/* ---- Clipping ---- */

const Region *dc_reach(Dc *dc)
{
    Win *win = dc->win;
    win->gdi->screen_uses += dc->bitmap == &win->gdi->screen;
    if (dc->last_use)
        *dc->last_use = win->gdi->screen_uses;
    if (dc->window && dc->layout != win->gdi->layout) {
        win->gdi->place(dc);
        dc->layout = win->gdi->layout;
        dc->has_reach = false;
    }
    if (dc->has_reach)
        return &dc->reach;
    region_set(win, &dc->reach,
               rect_at(-dc->origin.x, -dc->origin.y, dc->bitmap->width, dc->bitmap->height));
    if (dc->window)
        region_combine(win, &dc->reach, &dc->reach, &dc->visible, RGN_AND);
    if (dc->is_painting)
        region_combine(win, &dc->reach, &dc->reach, &dc->painted, RGN_AND);
    if (dc->state.has_clip)
        region_combine(win, &dc->reach, &dc->reach, &dc->state.clip, RGN_AND);
    if (dc->recording)
        region_clear(&dc->reach);
    dc->has_reach = true;
    return &dc->reach;
}

static int clip_changed(Dc *dc)
{
    dc->has_reach = false;
    return region_kind(dc_reach(dc));
}

int SelectClipRgn(Dc *dc, Region *region)
{
    if (dc->recording)
        return metafile_record_region(dc, META_SELECTCLIPREGION, region);
    dc->state.has_clip = region != NULL;
    if (region)
        region_copy(dc->win, &dc->state.clip, region);
    return clip_changed(dc);
}

static int clip_with(Dc *dc, Rect rect, int mode)
{
    if (!dc->state.has_clip)
        region_set(dc->win, &dc->state.clip, (Rect){INT16_MIN, INT16_MIN, INT16_MAX, INT16_MAX});
    dc->state.has_clip = true;
    region_with_rect(dc->win, &dc->state.clip, rect_ordered(rect_to_device(dc, rect)), mode);
    return clip_changed(dc);
}

int IntersectClipRect(Dc *dc, int left, int top, int right, int bottom)
{
    return clip_with(dc, (Rect){left, top, right, bottom}, RGN_AND);
}

int ExcludeClipRect(Dc *dc, int left, int top, int right, int bottom)
{
    return clip_with(dc, (Rect){left, top, right, bottom}, RGN_DIFF);
}

int OffsetClipRgn(Dc *dc, int x, int y)
{
    Point from = to_device(dc, (Point){0});
    Point to = to_device(dc, (Point){x, y});
    OffsetRgn(&dc->state.clip, to.x - from.x, to.y - from.y);
    return clip_changed(dc);
}

int GetClipBox(Dc *dc, Rect *box)
{
    *box = rect_to_logical(dc, dc_reach(dc)->bounds);
    return region_kind(&dc->reach);
}

bool PtVisible(Dc *dc, int x, int y)
{
    Point point = to_device(dc, (Point){x, y});
    return region_touches(dc_reach(dc), rect_at(point.x, point.y, 1, 1));
}

bool RectVisible(Dc *dc, Rect rect)
{
    return region_touches(dc_reach(dc), rect_ordered(rect_to_device(dc, rect)));
}
