/* Prints a tree of named values as text or as JSON. */
#include "cli/report.h"

#include <inttypes.h>
#include <stdio.h>

enum { INDENT = 2 };

Report report_begin(bool is_json)
{
    if (is_json)
        putchar('{');
    return (Report){.is_json = is_json};
}

void report_end(Report *report)
{
    puts(report->is_json ? "\n}" : "");
}

static void start_item(Report *report, const char *name)
{
    bool is_first = report->levels[report->depth].count++ == 0;
    bool is_one_line = report->levels[report->depth].is_one_line;
    if (!is_first && (report->is_json || is_one_line))
        fputs(is_one_line ? ", " : ",", stdout);
    if (!is_one_line && (report->is_json || report->depth > 0 || !is_first))
        printf("\n%*s", (int)(report->depth + report->is_json) * INDENT, "");
    if (name && report->is_json) {
        printf("\"%s\":", name);
    } else if (name) {
        for (const char *at = name; *at; at++)
            putchar(*at == '_' ? ' ' : *at);
        fputs(is_one_line ? "" : ":", stdout);
    }
}

static void start_value(Report *report, const char *name)
{
    start_item(report, name);
    if (name)
        putchar(' ');
}

static void open_level(Report *report, const char *name, bool is_list)
{
    start_item(report, name);
    if (report->is_json)
        printf("%s%c", name ? " " : "", is_list ? '[' : '{');
    bool is_in_list = report->levels[report->depth++].is_list;
    report->levels[report->depth].is_list = is_list;
    report->levels[report->depth].is_one_line = is_in_list;
    report->levels[report->depth].count = 0;
}

void report_open_object(Report *report, const char *name)
{
    open_level(report, name, false);
}

void report_open_list(Report *report, const char *name)
{
    open_level(report, name, true);
}

void report_close(Report *report)
{
    bool is_empty = report->levels[report->depth].count == 0;
    if (report->is_json && !is_empty && !report->levels[report->depth].is_one_line)
        printf("\n%*s", (int)report->depth * INDENT, "");
    if (report->is_json)
        putchar(report->levels[report->depth].is_list ? ']' : '}');
    else if (is_empty)
        fputs(" none", stdout);
    report->depth--;
}

void report_text(Report *report, const char *name, const char *text)
{
    start_value(report, name);
    if (!text) {
        fputs(report->is_json ? "null" : "none", stdout);
        return;
    }
    const char *quote = report->is_json ? "\"" : "";
    fputs(quote, stdout);
    for (const uint8_t *at = (const uint8_t *)text; *at; at++) {
        if (*at < ' ' || *at > '~')
            printf(report->is_json ? "\\u%04x" : "\\x%02x", *at);
        else if (report->is_json && (*at == '"' || *at == '\\'))
            printf("\\%c", *at);
        else
            putchar(*at);
    }
    fputs(quote, stdout);
}

void report_number(Report *report, const char *name, uint64_t number)
{
    start_value(report, name);
    printf("%" PRIu64, number);
}

void report_address(Report *report, const char *name, uint64_t number)
{
    start_value(report, name);
    printf(report->is_json ? "%" PRIu64 : "0x%" PRIX64, number);
}

void report_flag(Report *report, const char *name, bool flag)
{
    static const char *const words[2][2] = {{"no", "yes"}, {"false", "true"}};
    start_value(report, name);
    fputs(words[report->is_json][flag], stdout);
}
