/* Atoms: numbers for strings. Each data segment has a table, and there is one for all. */
#include "win16/kernel/kernel.h"

enum { MOST_ATOMS = UINT16_MAX - FIRST_STRING_ATOM };

unsigned atom_find(const AtomTable *table, const char *name)
{
    if (name[0] == '#')
        return name_number(name);
    for (int i = 0; table && i < table->count; i++) {
        if (table->atoms[i].uses && lstrcmpi(table->atoms[i].name, name) == 0)
            return FIRST_STRING_ATOM + i;
    }
    return 0;
}

static Atom *atom_of(const AtomTable *table, unsigned number)
{
    unsigned index = number - FIRST_STRING_ATOM;
    bool exists = table && index < (unsigned)table->count && table->atoms[index].uses;
    return exists ? &table->atoms[index] : NULL;
}

unsigned atom_add(Win *win, AtomTable *table, const char *name)
{
    unsigned number = atom_find(table, name);
    if (!number && table && name[0] && name[0] != '#') {
        int index = 0;
        while (index < table->count && table->atoms[index].uses)
            index++;
        if (index == MOST_ATOMS)
            return 0;
        if (index == table->count)
            LIST_APPEND(win, table->atoms, table->count);
        win_set_text(win, &table->atoms[index].name, name);
        table->atoms[index].uses = 1;
        return FIRST_STRING_ATOM + index;
    }
    if (atom_of(table, number))
        atom_of(table, number)->uses++;
    return number;
}

const char *atom_name(const AtomTable *table, unsigned number, char buffer[NUMBER_NAME_BYTES])
{
    if (number && number < FIRST_STRING_ATOM)
        return number_name(number, buffer);
    return atom_of(table, number) ? atom_of(table, number)->name : NULL;
}

void atoms_destroy(AtomTable *table)
{
    for (int i = 0; i < table->count; i++)
        free(table->atoms[i].name);
    free(table->atoms);
}

static unsigned delete_from(AtomTable *table, unsigned number)
{
    Atom *atom = atom_of(table, number);
    if (atom)
        atom->uses--;
    return atom || number < FIRST_STRING_ATOM ? 0 : number;
}

static int put_name(const AtomTable *table, unsigned number, Span buffer, int capacity)
{
    char digits[NUMBER_NAME_BYTES];
    const char *name = atom_name(table, number, digits);
    return put_string(buffer, capacity, name ? name : "");
}

static AtomTable *local_atoms(Win *win)
{
    Global *global = global_of(win, win->regs->ds);
    return global ? &global->atoms : NULL;
}

unsigned AddAtom(Win *win, const char *name)
{
    return atom_add(win, local_atoms(win), name);
}

unsigned FindAtom(Win *win, const char *name)
{
    return atom_find(local_atoms(win), name);
}

unsigned DeleteAtom(Win *win, unsigned number)
{
    Atom *atom = atom_of(local_atoms(win), number);
    if (atom && atom->uses == 1 && atom->copy) {
        LocalFree(win, atom->copy);
        atom->copy = 0;
    }
    return delete_from(local_atoms(win), number);
}

/* The block holds a link, the count of uses, and the name with its length first. */
Handle GetAtomHandle(Win *win, unsigned number)
{
    const unsigned length_at = 2 * sizeof(uint16_t);
    Atom *atom = atom_of(local_atoms(win), number);
    if (!atom)
        return 0;
    uint8_t length = counted(atom->name).length;
    if (!atom->copy)
        atom->copy = LocalAlloc(win, 0, length_at + 1 + length + 1);
    Span block = local_span(win, win->regs->ds, atom->copy);
    if (put_words(block, WORDS(0, (int)atom->uses, length)))
        lstrcpyn(win, make_far(win->regs->ds, atom->copy + length_at + 1), atom->name, length + 1);
    return atom->copy;
}

int GetAtomName(Win *win, unsigned number, Span buffer, int capacity)
{
    return put_name(local_atoms(win), number, buffer, capacity);
}

unsigned GlobalAddAtom(Win *win, const char *name)
{
    return atom_add(win, &win->kernel->atoms, name);
}

unsigned GlobalFindAtom(Win *win, const char *name)
{
    return atom_find(&win->kernel->atoms, name);
}

unsigned GlobalDeleteAtom(Win *win, unsigned number)
{
    return delete_from(&win->kernel->atoms, number);
}

int GlobalGetAtomName(Win *win, unsigned number, Span buffer, int capacity)
{
    return put_name(&win->kernel->atoms, number, buffer, capacity);
}
