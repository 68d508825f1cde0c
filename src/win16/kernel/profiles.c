/*
 * Profile files, such as WIN.INI. A change rewrites one line, and leaves the rest as it was. A file
 * in Unicode is worked on, and saved, as UTF-8.
 */
#include "host/text_file.h"
#include "win16/kernel/kernel.h"

static const char WINDOWS_PROFILE[] = "WIN.INI";

typedef struct {
    char path[2 * LONGEST_PATH_NAME];
    char *text;
    bool is_utf8;
    bool has_mark;
    /* What was asked for, in the file's encoding. */
    char *section;
    char *key;
} Profile;

/* What Setup would have written in it. Each line stands unless the file has its own. */
static const char USUAL_SETTINGS[] =
    "[windows]\ndevice=" PRINTER_NAME "," PRINTER_DRIVER "," PRINTER_PORT "\n"
    "[devices]\n" PRINTER_NAME "=" PRINTER_DRIVER "," PRINTER_PORT "\n"
    "[PrinterPorts]\n" PRINTER_NAME "=" PRINTER_DRIVER "," PRINTER_PORT ",15,45\n"
    "[intl]\niCountry=1\niDate=0\niTime=0\niMeasure=1\niDigits=2\niCurrDigits=2\niLzero=1\n"
    "s1159=AM\ns2359=PM\nsCurrency=$\nsThousand=,\nsDecimal=.\nsDate=/\nsTime=:\nsList=,\n"
    "sShortDate=M/d/yy\nsLongDate=dddd, MMMM dd, yyyy\n";

typedef struct {
    const char *chars;
    size_t length;
} Piece;

typedef struct {
    const char *start;
    const char *end; /* Past its line end. */
    bool is_heading;
    Piece name;
    Piece value; /* NULL if the line has no = sign. */
} Line;

static Piece trimmed(const char *start, const char *end)
{
    while (start < end && (uint8_t)*start <= ' ')
        start++;
    while (end > start && (uint8_t)end[-1] <= ' ')
        end--;
    return (Piece){start, end - start};
}

static bool is_named(Piece piece, const char *name)
{
    Piece wanted = trimmed(name, name + strlen(name));
    return piece.length == wanted.length &&
           strncasecmp(piece.chars, wanted.chars, piece.length) == 0;
}

static Line line_at(const char *start)
{
    Line line = {.start = start, .end = start + strcspn(start, "\r\n")};
    line.end += *line.end == '\r';
    line.end += *line.end == '\n';
    Piece all = trimmed(start, line.end);
    const char *end = all.chars + all.length;
    line.is_heading = all.length && all.chars[0] == '[';
    const char *mark = memchr(all.chars, line.is_heading ? ']' : '=', all.length);
    line.name = trimmed(all.chars + line.is_heading, mark ? mark : end);
    if (mark && !line.is_heading && all.chars[0] != ';')
        line.value = trimmed(mark + 1, end);
    return line;
}

/* Each of these gives a line that starts at the end of what it searched if it finds nothing. */
static Line find_section(const char *text, const char *section)
{
    Line line = line_at(text);
    while (*line.start && !(line.is_heading && is_named(line.name, section)))
        line = line_at(line.end);
    return line;
}

static Line find_key(Line heading, const char *key)
{
    Line line = line_at(heading.end);
    while (*line.start && !line.is_heading &&
           !(key && line.value.chars && is_named(line.name, key)))
        line = line_at(line.end);
    return line;
}

/* NULL stays NULL. Windows' characters are the first 256 of Unicode. */
static char *encoded(Win *win, const Profile *profile, const char *ansi)
{
    char *text = ansi ? win_allocate(win, 2 * strlen(ansi) + UTF8_MAX_BYTES) : NULL;
    for (char *end = text; ansi && *ansi; ansi++) {
        *end = *ansi;
        end += profile->is_utf8 ? utf8_encode((uint8_t)*ansi, (uint8_t *)end) : 1;
    }
    return text;
}

static Profile load_profile(Win *win, const char *file, const char *section, const char *key)
{
    Profile profile = {0};
    char folder[LONGEST_PATH_NAME] = "";
    if (path_file_name(file) == file)
        windows_directory(win, folder);
    snprintf(profile.path, sizeof profile.path, "%s%s%s", folder,
             *path_file_name(folder) ? "\\" : "", file);
    size_t size;
    char *text = (char *)file_load(win, profile.path, &size);
    if (text && text_is_wide(text, size)) {
        text = text_from_bytes(text, size, profile.path, &(Error){0});
        profile.has_mark = true;
    } else if (text && strncmp(text, UTF8_MARK, strlen(UTF8_MARK)) == 0) {
        memmove(text, text + strlen(UTF8_MARK), size + 1 - strlen(UTF8_MARK));
        profile.has_mark = true;
    }
    profile.is_utf8 = text && (profile.has_mark || text_looks_like_utf8(text));
    profile.text = text ? text : win_allocate(win, 1);
    profile.text[strcspn(profile.text, "\x1A")] = '\0';
    profile.section = encoded(win, &profile, section);
    profile.key = encoded(win, &profile, key);
    return profile;
}

static void free_profile(Profile *profile)
{
    free(profile->text);
    free(profile->section);
    free(profile->key);
}

/* Returns how much of the buffer the piece took, without its terminator. */
static size_t put_piece(Span buffer, size_t at, size_t room, Piece piece, bool is_utf8)
{
    size_t length = 0;
    for (const char *from = piece.chars;
         from < piece.chars + piece.length && length < room - at - 1; length++) {
        uint32_t letter = is_utf8 ? utf8_take_letter(&from) : (uint8_t)*from++;
        buffer.data[at + length] = letter <= UINT8_MAX ? (uint8_t)letter : '_';
    }
    buffer.data[at + length] = '\0';
    return length;
}

static size_t list_keys(Line heading, Span buffer, size_t room, bool is_utf8)
{
    size_t used = 0;
    for (Line line = line_at(heading.end); *line.start && !line.is_heading && used + 2 < room;
         line = line_at(line.end)) {
        if (line.value.chars)
            used += put_piece(buffer, used, room - 1, line.name, is_utf8) + 1;
    }
    buffer.data[used] = '\0';
    return used;
}

static Piece unquoted(Piece value)
{
    bool is_quoted = value.length >= 2 && strchr("\"'", value.chars[0]) &&
                     value.chars[value.length - 1] == value.chars[0];
    return is_quoted ? (Piece){value.chars + 1, value.length - 2} : value;
}

int GetPrivateProfileString(Win *win, const char *section, const char *key, const char *fallback,
                            Span buffer, int capacity, const char *file)
{
    size_t room = MIN(buffer.size, low_word(capacity));
    if (room == 0)
        return 0;
    Profile profile = load_profile(win, file, section, key);
    Line heading = find_section(profile.text, profile.section);
    bool is_absent = key ? !find_key(heading, profile.key).value.chars : !heading.is_heading;
    if (is_absent && strcasecmp(file, WINDOWS_PROFILE) == 0)
        heading = find_section(USUAL_SETTINGS, profile.section);
    Piece value = find_key(heading, profile.key).value;
    bool is_utf8 = profile.is_utf8 && value.chars;
    if (!value.chars)
        value = fallback ? (Piece){fallback, strlen(fallback)} : (Piece){"", 0};
    size_t length = key ? put_piece(buffer, 0, room, unquoted(value), is_utf8)
                        : list_keys(heading, buffer, room, profile.is_utf8);
    free_profile(&profile);
    return (int)length;
}

unsigned GetPrivateProfileInt(Win *win, const char *section, const char *key, int fallback,
                              const char *file)
{
    char digits[LONGEST_NAME];
    Span buffer = {(uint8_t *)digits, sizeof digits};
    if (!GetPrivateProfileString(win, section, key, "", buffer, sizeof digits, file))
        return fallback;
    return (unsigned)strtol(digits, NULL, 10);
}

/* With no value the key goes, and with no key the section. */
static bool change_profile(Win *win, const Profile *profile, const char *value)
{
    const char *text = profile->text;
    const char *section = profile->section;
    const char *key = profile->key;
    Line heading = find_section(text, section);
    Line line = find_key(heading, key);
    const char *cut = key ? line.start : heading.start;
    const char *rest = line.value.chars ? line.end : line.start;
    bool adds = key && value;
    if (adds && !line.value.chars && heading.is_heading) {
        Piece filled = trimmed(heading.start, line.start);
        rest = cut = line_at(filled.chars + filled.length - 1).end;
    }
    size_t room =
        strlen(text) + strlen(section) + (adds ? strlen(key) + strlen(value) : 0) + LONGEST_NAME;
    Text changed = text_in(win_allocate(win, room), room);
    text_add(&changed, "%s", profile->has_mark ? UTF8_MARK : "");
    const char *body = changed.chars + changed.length;
    text_add(&changed, "%.*s", (int)(cut - text), text);
    if (adds && cut > text && !strchr("\r\n", cut[-1]))
        text_add(&changed, "\r\n");
    if (adds && !heading.is_heading)
        text_add(&changed, "%s[%s]\r\n", *text ? "\r\n" : "", section);
    if (adds)
        text_add(&changed, "%s=%s\r\n", key, value);
    text_add(&changed, "%s", rest);
    bool is_saved =
        strcmp(body, text) == 0 || file_save(win, profile->path, changed.chars, changed.length);
    free(changed.chars);
    return is_saved;
}

bool WritePrivateProfileString(Win *win, const char *section, const char *key, const char *value,
                               const char *file)
{
    Profile profile = load_profile(win, file, section, key);
    char *wanted = encoded(win, &profile, value);
    bool is_saved = change_profile(win, &profile, wanted);
    free(wanted);
    free_profile(&profile);
    return is_saved;
}

int GetProfileString(Win *win, const char *section, const char *key, const char *fallback,
                     Span buffer, int capacity)
{
    return GetPrivateProfileString(win, section, key, fallback, buffer, capacity, WINDOWS_PROFILE);
}

unsigned GetProfileInt(Win *win, const char *section, const char *key, int fallback)
{
    return GetPrivateProfileInt(win, section, key, fallback, WINDOWS_PROFILE);
}

bool WriteProfileString(Win *win, const char *section, const char *key, const char *value)
{
    return WritePrivateProfileString(win, section, key, value, WINDOWS_PROFILE);
}
