/* Prints docs/calls.md from the services' own tables. `make docs` runs it. */
#include "desk/desk.h"
#include "win16/win16.h"

#include <stdio.h>

enum { MOST_TABLES = 128 };

static void print_row(const CallInfo *row)
{
    bool has_subfunction = row->number & 1;
    if (has_subfunction)
        printf("| %04X ", row->number >> 1);
    else
        printf("| %02X ", row->number >> 9);
    if (row->shape && *row->shape)
        printf("| %s | `%s` |\n", row->name, row->shape);
    else
        printf("| %s | |\n", row->name);
}

static void print_windows_group(const char *module, bool is_documented, Win16Support support,
                                const char *title)
{
    enum { WIDTH = 100 };
    int column = -1;
    Win16Function function;
    for (size_t i = 0; win16_function_at(i, &function); i++) {
        if (strcmp(function.module, module) != 0 || function.support != support ||
            function.is_documented != is_documented)
            continue;
        if (column < 0)
            column =
                printf("\n**%s%s:**", title, is_documented ? "" : ", beyond the 3.0 reference");
        if (column + (int)strlen(function.name) + (int)sizeof " `` 999" > WIDTH)
            column = printf("\n`%s` %u", function.name, function.ordinal);
        else
            column += printf(" `%s` %u", function.name, function.ordinal);
    }
    if (column >= 0)
        putchar('\n');
}

static void print_windows(void)
{
    static const char *const titles[] = {[WIN16_IMPLEMENTED] = "Implemented",
                                         [WIN16_CONSTANT] = "Fixed answer",
                                         [WIN16_VARIABLE] = "Variables",
                                         [WIN16_LACKING] = "Lacking"};
    unsigned counts[COUNT_OF(titles)] = {0};
    unsigned all = 0;
    Win16Function function;
    for (size_t i = 0; win16_function_at(i, &function); i++) {
        counts[function.support] += function.is_documented;
        all += function.is_documented;
    }
    printf("\n## Windows\n\nOf the %u functions that Windows 3.0 documents and exports, %u "
           "(%.1f%%) are implemented.\n"
           "Another %u give a fixed answer, as there is no such device or nothing to do in "
           "standard mode,\n"
           "and %u stop the program. Each is listed with its ordinal, and traced under its "
           "module's name.\n",
           all, counts[WIN16_IMPLEMENTED], 100.0 * counts[WIN16_IMPLEMENTED] / all,
           counts[WIN16_CONSTANT], counts[WIN16_LACKING]);
    const char *module = "";
    for (size_t i = 0; win16_function_at(i, &function); i++) {
        if (strcmp(function.module, module) == 0)
            continue;
        module = function.module;
        printf("\n### %s\n", module);
        for (unsigned group = 0; group < 2 * COUNT_OF(titles); group++)
            print_windows_group(module, group < COUNT_OF(titles), group % COUNT_OF(titles),
                                titles[group % COUNT_OF(titles)]);
    }
}

int main(void)
{
    const CallTable *tables[MOST_TABLES];
    size_t count = machine_call_tables(tables, COUNT_OF(tables));
    for (const CallTable *const *table = desk_call_tables(); *table; table++)
        tables[count++] = *table;
    puts("# System calls\n\n"
         "Every function that extdos implements, by AH or AX. `make docs` writes this page from "
         "the\n"
         "dispatch tables. Any other function fails as its specification says, and `--trace` names "
         "it.");
    for (size_t i = 0; i < count; i++) {
        printf("\n## %s\n\nTraced as `%s`.\n\n", tables[i]->title, tables[i]->service);
        puts("| function | name | arguments and results |\n|---|---|---|");
        for (size_t row = 0; row < tables[i]->row_count; row++)
            print_row(call_row(tables[i], row));
    }
    print_windows();
    return 0;
}
