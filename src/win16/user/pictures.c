/*
 * Icons, cursors and bitmaps from resources. An icon or a cursor is a global block, as in Windows:
 * a header, the rows of its mask, and then those of its image.
 */
#include "win16/user/user.h"

enum {
    ICON_HEADER_BYTES = 12,
    DIRECTORY_HEADER_BYTES = 6,
    DIRECTORY_ENTRY_BYTES = 14,
    LARGEST_ICON_SIDE = 256,
    OLD_BITMAP_MARK = 2,
    OLD_BITMAP_HEADER_BYTES = 16,
};

Handle icon_create(Win *win, const Bitmap *mask, const Bitmap *image, Point hot_spot)
{
    size_t mask_bytes = device_row_bytes(mask->width, 1) * mask->height;
    size_t stride = device_row_bytes(image->width, bitmap_depth(image));
    size_t size = ICON_HEADER_BYTES + mask_bytes + stride * image->height;
    Handle handle = moveable_handle(global_create(win, GMEM_MOVEABLE, (uint32_t)size, 0));
    Span block = global_span(win, handle);
    if (!block.data)
        return 0;
    put_words(block, WORDS(hot_spot.x, hot_spot.y, image->width, image->height, (int)stride,
                           1 | bitmap_depth(image) << 8));
    bitmap_pack(mask, (Span){block.data + ICON_HEADER_BYTES, mask_bytes});
    bitmap_pack(image, (Span){block.data + ICON_HEADER_BYTES + mask_bytes, stride * image->height});
    return handle;
}

typedef struct {
    Bitmap mask, image;
    Point hot_spot;
} Icon;

static bool icon_prepare(Win *win, Icon *icon, Point size, bool is_mono)
{
    return MAX(size.x, size.y) <= LARGEST_ICON_SIDE &&
           bitmap_prepare(win, &icon->mask, size.x, size.y, true) &&
           bitmap_prepare(win, &icon->image, size.x, size.y, is_mono);
}

static bool icon_unpack(Win *win, Icon *icon, Point size, unsigned planes, unsigned depth,
                        Bytes mask, Bytes image)
{
    if (!is_device_format(planes, depth) || !icon_prepare(win, icon, size, planes * depth == 1))
        return false;
    bitmap_unpack(&icon->mask, mask, 1, 1);
    bitmap_unpack(&icon->image, image, (int)planes, (int)depth);
    return true;
}

static void icon_forget(Icon *icon)
{
    free(icon->mask.pixels);
    free(icon->image.pixels);
}

static Handle icon_finish(Win *win, Icon *icon)
{
    Handle handle = icon_create(win, &icon->mask, &icon->image, icon->hot_spot);
    icon_forget(icon);
    return handle;
}

static bool icon_read(Win *win, Bytes block, Icon *icon)
{
    Cursor cursor = cursor_at(block, 0);
    icon->hot_spot = take_point(&cursor);
    Point size = take_point(&cursor);
    take16(&cursor);
    unsigned planes = MAX(block.size >= ICON_HEADER_BYTES ? block.data[cursor.at] : 0, 1);
    unsigned depth = take16(&cursor) >> 8;
    Bytes mask = bytes_after(block, ICON_HEADER_BYTES);
    return icon_unpack(win, icon, size, planes, MAX(depth, 1), mask,
                       bytes_after(mask, device_row_bytes(size.x, 1) * size.y));
}

static bool draw_icon_at(Dc *dc, Point point, Handle handle, bool by_hot_spot)
{
    Icon icon;
    if (!icon_read(dc->win, global_bytes(dc->win, handle), &icon))
        return false;
    Rect all = {0, 0, icon.mask.width, icon.mask.height};
    Rect place = rect_moved(all, point.x - by_hot_spot * icon.hot_spot.x,
                            point.y - by_hot_spot * icon.hot_spot.y);
    ColourRef ink = SetTextColor(dc, BLACK);
    ColourRef paper = SetBkColor(dc, WHITE);
    paint_source(dc, place, (Source){&icon.mask, all, WHITE}, operation_of(SRCAND));
    paint_source(dc, place, (Source){&icon.image, all, WHITE}, operation_of(SRCINVERT));
    SetTextColor(dc, ink);
    SetBkColor(dc, paper);
    icon_forget(&icon);
    return true;
}

bool DrawIcon(Dc *dc, int x, int y, Handle icon)
{
    return draw_icon_at(dc, to_device(dc, (Point){x, y}), icon, false);
}

static bool is_system(Win *win, Handle instance)
{
    const Module *module = module_of(win, instance);
    return !instance || (module && module->is_built_in);
}

bool draw_cursor(Dc *dc, Point point, Handle cursor)
{
    const User *user = dc->win->user;
    for (int i = 0; i < user->icon_count; i++) {
        const LoadedIcon *loaded = &user->icons[i];
        if (loaded->handle == cursor && is_system(dc->win, loaded->module) &&
            name_number(loaded->name) != IDC_CROSS)
            return false;
    }
    return draw_icon_at(dc, point, cursor, true);
}

Handle CreateIcon(Win *win, Handle instance, int width, int height, unsigned planes, unsigned depth,
                  Bytes mask, Bytes image)
{
    (void)instance;
    Icon icon = {.hot_spot = {width / 2, height / 2}};
    return icon_unpack(win, &icon, (Point){width, height}, planes & UINT8_MAX, depth & UINT8_MAX,
                       mask, image)
               ? icon_finish(win, &icon)
               : 0;
}

Handle CreateCursor(Win *win, Handle instance, int x, int y, int width, int height, Bytes mask,
                    Bytes image)
{
    (void)instance;
    Icon icon = {.hot_spot = {x, y}};
    return icon_unpack(win, &icon, (Point){width, height}, 1, 1, mask, image)
               ? icon_finish(win, &icon)
               : 0;
}

bool DestroyIcon(Win *win, Handle icon)
{
    for (int i = 0; i < win->user->icon_count; i++) {
        if (win->user->icons[i].handle == icon)
            return true;
    }
    return global_of(win, icon) && !module_of(win, icon) && !GlobalFree(win, icon);
}

/* ---- Resources ---- */

/* A DIB of twice the height: the image, and then a mask of one bit. */
static Handle icon_of_dib(Win *win, Bytes bytes, bool is_cursor)
{
    Cursor cursor = cursor_at(bytes, 0);
    Icon icon = {.hot_spot =
                     is_cursor ? take_point(&cursor) : (Point){ICON_SIDE / 2, ICON_SIDE / 2}};
    Dib dib;
    bytes = bytes_after(bytes, cursor.at);
    if (!dib_parse(bytes, NULL, &dib) ||
        !icon_prepare(win, &icon, (Point){dib.width, dib.height / 2}, dib_is_mono(&dib)))
        return 0;
    dib.height /= 2;
    Bytes bits = bytes_after(bytes, dib.bits_at);
    dib_unpack(&dib, bits, 0, dib.height, &icon.image);
    bits = bytes_after(bits, dib_row_bytes(dib.width, dib.bits) * dib.height);
    dib = (Dib){.width = dib.width, .height = dib.height, .bits = 1, .colours = {BLACK, WHITE}};
    dib_unpack(&dib, bits, 0, dib.height, &icon.mask);
    return icon_finish(win, &icon);
}

/* The one with the most colours among those of the VGA's size. */
static unsigned best_in_directory(Bytes directory, bool is_cursor)
{
    Cursor cursor = cursor_at(directory, DIRECTORY_HEADER_BYTES - sizeof(uint16_t));
    unsigned best = 0;
    int best_score = -1;
    for (int count = take16(&cursor); count > 0; count--) {
        const uint8_t *entry = take_bytes(&cursor, DIRECTORY_ENTRY_BYTES);
        if (!entry)
            break;
        int score =
            entry[0] == ICON_SIDE && (is_cursor || entry[1] == ICON_SIDE) ? 1 + entry[2] : 0;
        best = score > best_score ? load16(entry + DIRECTORY_ENTRY_BYTES - sizeof(uint16_t)) : best;
        best_score = MAX(best_score, score);
    }
    return best;
}

static Handle icon_of_resource(Win *win, Handle instance, const char *name, bool is_cursor)
{
    char number[NUMBER_NAME_BYTES];
    unsigned type = is_cursor ? RT_CURSOR : RT_ICON;
    Bytes directory =
        resource_bytes(win, instance, name, is_cursor ? RT_GROUP_CURSOR : RT_GROUP_ICON);
    if (!directory.data) {
        /* Before version 3.0, a resource held the block itself, after two bytes. */
        Icon icon;
        return icon_read(win, bytes_after(resource_bytes(win, instance, name, type), 2), &icon)
                   ? icon_finish(win, &icon)
                   : 0;
    }
    number_name(best_in_directory(directory, is_cursor), number);
    Handle handle = icon_of_dib(win, resource_bytes(win, instance, number, type), is_cursor);
    if (!handle)
        resource_refuse(win, is_cursor ? "cursor" : "icon", name);
    return handle;
}

static Handle load_icon(Win *win, Handle instance, const char *name, bool is_cursor)
{
    User *user = win->user;
    const Module *module = module_of(win, instance);
    Handle owner = module ? module->handle : 0;
    for (int i = 0; i < user->icon_count; i++) {
        const LoadedIcon *loaded = &user->icons[i];
        const Global *global = global_of(win, loaded->handle);
        if (loaded->module == owner && loaded->is_cursor == is_cursor &&
            strcasecmp(loaded->name, name) == 0 && global && global->owner == owner)
            return loaded->handle;
    }
    Handle handle = !is_system(win, instance) ? icon_of_resource(win, instance, name, is_cursor)
                                              : system_icon(win, name_number(name), is_cursor);
    if (!handle)
        return 0;
    global_of(win, handle)->owner = owner;
    LoadedIcon *loaded = LIST_APPEND(win, user->icons, user->icon_count);
    *loaded = (LoadedIcon){.is_cursor = is_cursor, .module = owner, .handle = handle};
    snprintf(loaded->name, sizeof loaded->name, "%s", name);
    return handle;
}

/* ---- The steps of loading an icon, which shells take for themselves ---- */

unsigned GetIconID(Win *win, Handle directory, uint32_t type)
{
    return best_in_directory(global_bytes(win, directory), type == RT_CURSOR);
}

/* The block that held the resource becomes the icon. */
Handle LoadIconHandler(Win *win, Handle block, bool is_dib)
{
    Handle icon = is_dib ? icon_of_dib(win, global_bytes(win, block), false) : 0;
    Bytes made = global_bytes(win, icon);
    block = icon ? GlobalReAlloc(win, block, (uint32_t)made.size, GMEM_MOVEABLE) : 0;
    if (block)
        hmemcpy(global_span(win, block), made, (uint32_t)made.size);
    GlobalFree(win, icon);
    return block;
}

/* Returns the sizes of the mask and the image. */
uint32_t DumpIcon(Win *win, Far block, Span header_size, Span mask, Span image)
{
    Icon icon;
    if (!icon_read(win, far_bytes(win, block), &icon))
        return 0;
    unsigned mask_bytes = (unsigned)device_row_bytes(icon.mask.width, 1) * icon.mask.height;
    unsigned image_bytes =
        (unsigned)device_row_bytes(icon.image.width, bitmap_depth(&icon.image)) * icon.image.height;
    icon_forget(&icon);
    put_words(header_size, WORDS(ICON_HEADER_BYTES));
    put_words(mask, WORDS(HALVES(block + ICON_HEADER_BYTES)));
    put_words(image, WORDS(HALVES(block + ICON_HEADER_BYTES + mask_bytes)));
    return make_long(mask_bytes, image_bytes);
}

Handle CreateCursorIconIndirect(Win *win, Handle instance, Bytes header, Bytes mask, Bytes image)
{
    Cursor cursor = cursor_at(header, sizeof(uint32_t));
    Point size = take_point(&cursor);
    unsigned format = high_word(take32(&cursor));
    return CreateIcon(win, instance, size.x, size.y, format, format >> 8, mask, image);
}

Handle LoadIcon(Win *win, Handle instance, const char *name)
{
    return load_icon(win, instance, name, false);
}

Handle LoadCursor(Win *win, Handle instance, const char *name)
{
    return load_icon(win, instance, name, true);
}

static Handle bitmap_of_old_resource(Win *win, Bytes bytes)
{
    Cursor cursor = cursor_at(bytes, 2 * sizeof(uint16_t));
    Point size = take_point(&cursor);
    unsigned format = high_word(take32(&cursor));
    return CreateBitmap(win, size.x, size.y, format, format >> 8,
                        bytes_after(bytes, OLD_BITMAP_HEADER_BYTES));
}

Handle LoadBitmap(Win *win, Handle instance, const char *name)
{
    if (is_system(win, instance))
        return system_bitmap(win, name_number(name));
    Bytes bytes = resource_bytes(win, instance, name, RT_BITMAP);
    if (!bytes.size)
        return 0;
    if (bytes.data[0] == OLD_BITMAP_MARK)
        return bitmap_of_old_resource(win, bytes);
    Object *object = object_add(win, OBJECT_BITMAP);
    if (!object || packed_dib_load(win, bytes, NULL, &object->bitmap))
        return object ? object->handle : 0;
    object_destroy(win->gdi, object);
    resource_refuse(win, "bitmap", name);
    return 0;
}
