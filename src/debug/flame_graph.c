/* Draws a profile as SVG: each function is a bar as wide as its time, on top of its caller's. */
#include "base/string_set.h"
#include "debug/profile.h"

#include <stdlib.h>

enum {
    WIDTH = 1200,
    ROW_HEIGHT = 17,
    TEXT_BASELINE = 12,
    TEXT_MARGIN = 3,
    CHARACTER_WIDTH = 7,
    FEWEST_CHARACTERS = 3,
    NAME_BYTES = 160,
};

typedef struct {
    FILE *file;
    uint64_t total;
    unsigned height;
} Graph;

static void write_escaped(FILE *file, const char *text, size_t length)
{
    for (size_t i = 0; i < length && text[i]; i++) {
        if (strchr("<>&\"'", text[i]))
            fprintf(file, "&#%d;", text[i]);
        else
            fputc(text[i], file);
    }
}

static void draw_bar(const Graph *graph, const char *name, unsigned depth, uint64_t start,
                     uint64_t span)
{
    double scale = WIDTH / (double)graph->total;
    double x = (double)start * scale;
    double width = (double)span * scale;
    unsigned y = graph->height - (depth + 1) * ROW_HEIGHT;
    uint32_t hash = string_hash(name);
    fputs("<g><title>", graph->file);
    write_escaped(graph->file, name, NAME_BYTES);
    fprintf(graph->file, ": %.1f ms, %.1f%%</title>", (double)span / 1000, 100 * width / WIDTH);
    fprintf(
        graph->file,
        "<rect x=\"%.2f\" y=\"%u\" width=\"%.2f\" height=\"%d\" rx=\"2\" fill=\"rgb(%u,%u,%u)\"/>",
        x, y, width, ROW_HEIGHT - 1, 220 + hash % 35, 120 + (hash >> 8) % 100,
        50 + (hash >> 16) % 40);
    size_t room = (size_t)(MAX(width - TEXT_MARGIN, 0) / CHARACTER_WIDTH);
    if (room >= FEWEST_CHARACTERS) {
        fprintf(graph->file, "<text x=\"%.2f\" y=\"%u\">", x + TEXT_MARGIN, y + TEXT_BASELINE);
        write_escaped(graph->file, name, room);
        fputs("</text>", graph->file);
    }
    fputs("</g>\n", graph->file);
}

static bool has_name_at(const ProfiledStack *stack, size_t at, const char *name, size_t length)
{
    return strncmp(stack->names + at, name, length) == 0 &&
           (stack->names[at + length] == ';' || !stack->names[at + length]);
}

/* The stacks share their first `at` characters, which end where a name starts. */
static void draw_callees(const Graph *graph, const ProfiledStack *stacks, size_t count, size_t at,
                         unsigned depth, uint64_t start)
{
    for (size_t first = 0, end; first < count; first = end) {
        const char *names = stacks[first].names + at;
        size_t length = strcspn(names, ";");
        uint64_t span = 0;
        for (end = first; end < count && has_name_at(&stacks[end], at, names, length); end++)
            span += stacks[end].microseconds;
        char name[NAME_BYTES];
        snprintf(name, sizeof name, "%.*s", (int)length, names);
        draw_bar(graph, name, depth, start, span);
        size_t callees = first + !names[length];
        draw_callees(graph, stacks + callees, end - callees, at + length + 1, depth + 1, start);
        start += span;
    }
}

/* A name's callees must follow it before any longer name does. */
static int by_names(const void *left, const void *right)
{
    const char *one = ((const ProfiledStack *)left)->names;
    const char *other = ((const ProfiledStack *)right)->names;
    while (*one && *one == *other) {
        one++;
        other++;
    }
    return (*one == ';' ? 1 : *one) - (*other == ';' ? 1 : *other);
}

void flame_graph_write(FILE *file, ProfiledStack *stacks, size_t count)
{
    Graph graph = {.file = file, .height = ROW_HEIGHT};
    for (size_t i = 0; i < count; i++) {
        unsigned height = ROW_HEIGHT;
        for (const char *at = stacks[i].names; *at; at++)
            height += *at == ';' ? ROW_HEIGHT : 0;
        graph.height = MAX(graph.height, height);
        graph.total += stacks[i].microseconds;
    }
    if (count > 0)
        qsort(stacks, count, sizeof *stacks, by_names);
    fprintf(file,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%u\" "
            "font-family=\"monospace\" font-size=\"11\">\n"
            "<rect width=\"%d\" height=\"%u\" fill=\"white\"/>\n",
            WIDTH, graph.height, WIDTH, graph.height);
    draw_callees(&graph, stacks, count, 0, 0, 0);
    fputs("</svg>\n", file);
}
