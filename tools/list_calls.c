/* Prints docs/calls.md from the services' own tables. `make docs` runs it. */
#include "desk/desk.h"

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
    return 0;
}
