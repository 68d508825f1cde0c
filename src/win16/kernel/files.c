/* Files, through DOS. All tasks share one table of handles, and each has its own directory. */
#include "win16/kernel/kernel.h"

enum {
    DOS_CREATE = 0x3C,
    DOS_DELETE = 0x41,
    DOS_IS_REMOVABLE = 0x4408,
    DOS_GET_DIRECTORY = 0x47,
    DOS_GET_FILE_TIME = 0x5700,
    DIRECTORY_BYTES = 64,
    LARGEST_LOADED_FILE = 64 * MIB,
    OPEN_MODE_BITS = 0x73,
    /* OFSTRUCT. */
    RECORD_ERROR = 2,
    RECORD_PATH = 8,
    RECORD_PATH_BYTES = 120,
};

/* DOS's calls take real-mode pointers, and these run before there is a stack to lend. */
static bool call_with_buffer(Win *win, Registers *regs, char *buffer, uint32_t size)
{
    uint16_t used = win->client->transfer_used;
    FarPointer place;
    if (!transfer_take(win->client, size, &place))
        return false;
    memory_write(win->memory, far_address(place), buffer, size);
    regs->ds = place.segment;
    regs->si = place.offset;
    if (regs->ah != DOS_GET_DIRECTORY)
        regs->dx = place.offset;
    services_interrupt(win->services, VECTOR_DOS, regs);
    memory_read(win->memory, far_address(place), buffer, size);
    win->client->transfer_used = used;
    return !(regs->eflags & FLAG_CF);
}

static bool call_with_path(Win *win, Registers *regs, const char *path)
{
    char buffer[LONGEST_PATH_NAME];
    snprintf(buffer, sizeof buffer, "%s", path);
    return call_with_buffer(win, regs, buffer, sizeof buffer);
}

const char *path_file_name(const char *path)
{
    const char *name = path;
    for (; *path; path++) {
        if (strchr("\\/:", *path))
            name = path + 1;
    }
    return name;
}

static char current_drive(Win *win)
{
    Registers regs = {.ah = DOS_GET_DRIVE};
    services_interrupt(win->services, VECTOR_DOS, &regs);
    return (char)('A' + regs.al);
}

static void add_components(Text *full, const char *path)
{
    while (*(path += strspn(path, "\\/"))) {
        int length = (int)strcspn(path, "\\/");
        char *last = strrchr(full->chars, '\\');
        if (length == 2 && strncmp(path, "..", 2) == 0 && last) {
            *last = '\0';
            full->length = last - full->chars;
        } else if (strspn(path, ".") != (size_t)length) {
            text_add(full, "\\%.*s", length, path);
        }
        path += length;
    }
}

void path_in_full(Win *win, const char *path, char full[LONGEST_PATH_NAME])
{
    char drive = current_drive(win);
    path += strspn(path, " ");
    if (path[0] && path[1] == ':') {
        drive = (char)ansi_upper((uint8_t)path[0]);
        path += 2;
    }
    Text text = text_in(full, LONGEST_PATH_NAME);
    text_add(&text, "%c:", drive);
    char directory[DIRECTORY_BYTES + 1] = "";
    Registers regs = {.ah = DOS_GET_DIRECTORY, .dl = (uint8_t)(drive - 'A' + 1)};
    if (*path != '\\' && *path != '/' && call_with_buffer(win, &regs, directory, DIRECTORY_BYTES))
        add_components(&text, directory);
    add_components(&text, path);
    text_add(&text, "%s", text.length == strlen("C:") ? "\\" : "");
    AnsiUpperBuff((Span){(uint8_t *)full, text.length}, (unsigned)text.length);
}

bool go_to_directory(Win *win, const char *path)
{
    char full[LONGEST_PATH_NAME];
    path_in_full(win, path, full);
    if (!call_with_path(win, &(Registers){.ah = DOS_CHANGE_DIRECTORY}, full))
        return false;
    services_interrupt(win->services, VECTOR_DOS,
                       &(Registers){.ah = DOS_SET_DRIVE, .dl = (uint8_t)(full[0] - 'A')});
    path_in_full(win, "", current_task(win)->directory);
    return true;
}

void windows_directory(Win *win, char path[LONGEST_PATH_NAME])
{
    const char *chosen = environment_value(win, "WINDIR");
    path_in_full(win, chosen ? chosen : "C:\\", path);
}

int GetWindowsDirectory(Win *win, Span buffer, int capacity)
{
    char path[LONGEST_PATH_NAME];
    windows_directory(win, path);
    int length = (int)strlen(path);
    return length < capacity ? put_string(buffer, capacity, path) : length + 1;
}

static bool is_in(Win *win, const char *folder, size_t length, const char *name, char *found)
{
    char path[2 * LONGEST_PATH_NAME];
    snprintf(path, sizeof path, "%.*s%s%s", (int)length, folder, length ? "\\" : "", name);
    path_in_full(win, path, found);
    uint16_t file;
    return dos_open(win->dos, found, OF_READ, &file) == DOS_OK && !dos_close(win->dos, file);
}

bool file_search(Win *win, const char *name, char found[LONGEST_PATH_NAME])
{
    if (is_in(win, "", 0, name, found))
        return true;
    if (path_file_name(name) != name)
        return false;
    char windows[LONGEST_PATH_NAME];
    windows_directory(win, windows);
    if (is_in(win, windows, strlen(windows), name, found))
        return true;
    for (const Module *module = win->kernel->modules; module; module = module->next) {
        if (is_in(win, module->path, path_file_name(module->path) - module->path, name, found))
            return true;
    }
    for (const char *list = environment_value(win, "PATH"); list && *list;) {
        size_t length = strcspn(list, ";");
        if (is_in(win, list, length, name, found))
            return true;
        list += length + (list[length] == ';');
    }
    path_in_full(win, name, found);
    return false;
}

uint8_t *file_load_open(Win *win, unsigned file, size_t *size)
{
    uint32_t length = _llseek(win, file, 0, DOS_SEEK_FROM_END);
    _llseek(win, file, 0, DOS_SEEK_FROM_START);
    uint8_t *bytes = length <= LARGEST_LOADED_FILE ? win_allocate(win, length + 1) : NULL;
    if (bytes && dos_read_bytes(win->dos, (uint16_t)file, bytes, length, &length) != DOS_OK) {
        free(bytes);
        bytes = NULL;
    }
    *size = length;
    return bytes;
}

uint8_t *file_load(Win *win, const char *path, size_t *size)
{
    int file = _lopen(win, path, OF_READ);
    if (file < 0)
        return NULL;
    uint8_t *bytes = file_load_open(win, file, size);
    _lclose(win, file);
    return bytes;
}

bool file_save(Win *win, const char *path, const void *bytes, size_t size)
{
    int file = _lcreat(win, path, 0);
    uint32_t done = 0;
    if (file >= 0)
        dos_write_bytes(win->dos, (uint16_t)file, bytes, (uint32_t)size, &done);
    return file >= 0 && _lclose(win, file) == 0 && done == size;
}

int _lopen(Win *win, const char *path, unsigned mode)
{
    uint16_t file;
    return dos_open(win->dos, path, mode & OPEN_MODE_BITS, &file) == DOS_OK ? file : -1;
}

int _lcreat(Win *win, const char *path, unsigned attributes)
{
    Registers regs = {.ah = DOS_CREATE, .cx = (uint16_t)attributes};
    return call_with_path(win, &regs, path) ? regs.ax : -1;
}

int _lclose(Win *win, unsigned file)
{
    return dos_close(win->dos, (uint16_t)file) == DOS_OK ? 0 : -1;
}

uint32_t _llseek(Win *win, unsigned file, uint32_t offset, unsigned origin)
{
    uint32_t position;
    bool is_done = origin <= DOS_SEEK_FROM_END &&
                   dos_seek(win->dos, (uint16_t)file, origin, offset, &position) == DOS_OK;
    return is_done ? position : UINT32_MAX;
}

uint32_t _hread(Win *win, unsigned file, Far buffer, uint32_t size)
{
    Span span = far_span(win, buffer);
    uint32_t done = 0;
    if (size && (!span.data || dos_read_bytes(win->dos, (uint16_t)file, span.data,
                                              (uint32_t)MIN(size, span.size), &done)))
        return UINT32_MAX;
    return done;
}

uint32_t _hwrite(Win *win, unsigned file, Far buffer, uint32_t size)
{
    Bytes bytes = far_bytes(win, buffer);
    uint32_t done;
    if (bytes.size < size || dos_write_bytes(win->dos, (uint16_t)file,
                                             size ? (const void *)bytes.data : "", size, &done))
        return UINT32_MAX;
    return done;
}

int _lread(Win *win, unsigned file, Far buffer, unsigned size)
{
    return (int)_hread(win, file, buffer, size);
}

int _lwrite(Win *win, unsigned file, Far buffer, unsigned size)
{
    return (int)_hwrite(win, file, buffer, size);
}

/* Leaves the handle, or DOS's error, in AX. */
static bool open_as_asked(Win *win, const char *path, unsigned style, Registers *regs)
{
    if (style & (OF_CREATE | OF_DELETE)) {
        regs->ah = style & OF_CREATE ? DOS_CREATE : DOS_DELETE;
        return call_with_path(win, regs, path);
    }
    DosError error = dos_open(win->dos, path, style & OPEN_MODE_BITS, &regs->ax);
    if (error)
        regs->ax = (uint16_t)error;
    return !error;
}

int OpenFile(Win *win, const char *name, Span record, unsigned style)
{
    char given[RECORD_PATH_BYTES];
    char path[LONGEST_PATH_NAME];
    if (record.size <= RECORD_PATH || (!name && !(style & OF_REOPEN)))
        return -1;
    Span place = {record.data + RECORD_PATH, record.size - RECORD_PATH};
    snprintf(given, sizeof given, "%.*s", (int)(style & OF_REOPEN ? place.size : sizeof given),
             style & OF_REOPEN ? (const char *)place.data : name);
    if (style & (OF_PARSE | OF_CREATE))
        path_in_full(win, given, path);
    else
        file_search(win, given, path);
    record.data[0] = (uint8_t)(RECORD_PATH + put_string(place, RECORD_PATH_BYTES, path));
    record.data[1] = true; /* On a fixed disk. */
    store16(record.data + RECORD_ERROR, 0);
    if (style & OF_PARSE)
        return strpbrk(given, "*?") || !*path_file_name(given) ? -1 : 0;

    Registers regs = {0};
    if (!open_as_asked(win, path, style, &regs)) {
        store16(record.data + RECORD_ERROR, regs.ax);
        return -1;
    }
    if ((style & OF_DELETE) && !(style & OF_CREATE))
        return 1;
    Registers time = {.ax = DOS_GET_FILE_TIME, .bx = regs.ax};
    call_dos(win, &time);
    store32(record.data + RECORD_ERROR + sizeof(uint16_t), make_long(time.dx, time.cx));
    if (style & OF_EXIST)
        _lclose(win, regs.ax);
    return regs.ax;
}

static void temporary_directory(Win *win, char path[LONGEST_PATH_NAME])
{
    const char *chosen = environment_value(win, "TEMP");
    path_in_full(win, chosen ? chosen : "\\", path);
}

unsigned GetTempDrive(Win *win, unsigned drive)
{
    char path[LONGEST_PATH_NAME];
    temporary_directory(win, path);
    return (drive & TF_FORCEDRIVE ? drive & ~TF_FORCEDRIVE & UINT8_MAX : (uint8_t)path[0]) |
           ':' << 8;
}

unsigned GetTempFileName(Win *win, unsigned drive, const char *prefix, unsigned unique, Span buffer)
{
    char folder[LONGEST_PATH_NAME];
    char path[2 * LONGEST_PATH_NAME];
    char found[LONGEST_PATH_NAME];
    temporary_directory(win, folder);
    if (drive & TF_FORCEDRIVE)
        path_in_full(win, (char[]){(char)GetTempDrive(win, drive), ':', '\0'}, folder);
    const char *separator = *path_file_name(folder) ? "\\" : "";
    unsigned number = unique;
    do {
        number = unique ? unique : low_word(++win->kernel->last_temporary);
        snprintf(path, sizeof path, "%s%s~%.3s%04X.TMP", folder, separator, prefix, number);
    } while (!unique && number && file_search(win, path, found));
    put_string(buffer, LONGEST_PATH_NAME, path);
    return unique || file_save(win, path, "", 0) ? number : 0;
}

bool drive_is_mounted(Win *win, int drive)
{
    char directory[DIRECTORY_BYTES] = "";
    Registers regs = {.ah = DOS_GET_DIRECTORY, .dl = (uint8_t)(drive + 1)};
    return drive >= 0 && call_with_buffer(win, &regs, directory, sizeof directory);
}

/* Drive A is always there, though it may be empty. */
unsigned GetDriveType(Win *win, int drive)
{
    if (!drive_is_mounted(win, drive))
        return drive == 0 ? DRIVE_REMOVABLE : 0;
    Registers regs = {.ax = DOS_IS_REMOVABLE, .bl = (uint8_t)(drive + 1)};
    return call_dos(win, &regs) && regs.ax == 0 ? DRIVE_REMOVABLE : DRIVE_FIXED;
}
