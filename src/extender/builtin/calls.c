/* Dispatch for the built-in extenders' tables, and the 32-bit forms of DOS's calls. */
#include "extender/builtin/builtin.h"

enum {
    FIRST_WITH_CARRY = 0x39,
    DOS_ATTRIBUTES = 0x4300,
    DOS_SEEK = 0x42,
    DOS_GET_VERSION = 0x3000,
};

bool serve_from_table(const CallTable *table, Client *client, Registers *regs)
{
    const BuiltinFunction *function = call_find(table, regs->ax);
    if (!function)
        return false;
    Services *services = client->extender->services;
    uint16_t transfer_used = client->transfer_used;
    Call call;
    call_begin(services, &call, table, &function->info, regs);
    int status = function->handler(program_of(client), regs);
    client->transfer_used = transfer_used;
    if (status > CALL_OK)
        client_set_offset(client, &regs->eax, (uint32_t)status);
    if (status != CALL_SETS_FLAGS)
        set_flag(regs, FLAG_CF, status != CALL_OK);
    const char *failure = status >= CALL_BUFFER_TOO_SMALL ? "bad parameter" : NULL;
    if (status > CALL_OK && !failure)
        failure = dos_error_name((DosError)status);
    call_end(services, &call, regs, failure);
    return true;
}

static bool returns_word_in_ax(uint8_t function)
{
    static const uint8_t functions[] = {0x36, 0x3C, 0x3D, 0x42, 0x45, 0x4D, 0x59, 0x5A, 0x5B, 0x6C};
    return memchr(functions, function, sizeof functions) != NULL;
}

bool serve_wide_dos_call(Client *client, Registers *regs)
{
    Registers given = *regs;
    if (!translate_dos_call(client, regs) || !client->is_32_bit)
        return true;
    bool has_failed =
        given.ah >= FIRST_WITH_CARRY && (regs->eflags & FLAG_CF) && regs->ax != given.ax;
    if (has_failed || returns_word_in_ax(given.ah))
        regs->eax = regs->ax;
    if (!has_failed && given.ah == DOS_SEEK)
        regs->edx = regs->dx;
    if (!has_failed && given.ax == DOS_ATTRIBUTES)
        regs->ecx = regs->cx;
    return true;
}

bool get_dos_version(Program *program, Registers *regs)
{
    regs->eax = DOS_GET_VERSION;
    return translate_dos_call(program->client, regs);
}

int execute_program(Program *program, Registers *regs)
{
    enum { ENVIRONMENT = 0, TAIL = 6, BLOCK_BYTES = 12 };
    uint8_t block[BLOCK_BYTES];
    if (!client_read(program->client, regs->es, regs->ebx, block, sizeof block))
        return DOS_INVALID_DATA;
    ExecPointers pointers = {
        .environment = {load32(block + ENVIRONMENT), load16(block + ENVIRONMENT + 4)},
        .tail_and_fcbs = {{load32(block + TAIL), load16(block + TAIL + 4)}},
    };
    if (!translate_exec(program->client, regs, pointers))
        return CALL_SETS_FLAGS;
    return regs->eflags & FLAG_CF ? regs->ax : CALL_OK;
}
