/* The extender's life, its entries in ROM, and the lives of its clients. */
#include "extender/core.h"
#include "host/pages.h"

#include <stdlib.h>

enum {
    OPCODE_OPERAND_SIZE = 0x66,
    OPCODE_RETF = 0xCB,
};

FarPointer entry_address(const Extender *extender, Entry entry)
{
    return far_pointer(ROM_SEGMENT, (uint16_t)(extender->entries.offset + entry * TRAP_BYTES));
}

ProtectedPointer entry_pointer(const Client *client, Entry entry)
{
    return (ProtectedPointer){entry_address(client->extender, entry).offset,
                              client_selector(client, SELECTOR_ROM)};
}

static void serve_entry(void *owner)
{
    Extender *extender = owner;
    const CpuRegisters *regs = &extender->cpu->regs;
    uint32_t trap = regs->seg[SEG_CS].base + regs->eip - TRAP_BYTES;
    Entry entry = (trap - far_address(extender->entries)) / TRAP_BYTES;
    bool is_for_real_mode = entry >= ENTRY_FIRST_PASS_UP && entry != ENTRY_SWITCH_TO_REAL;
    bool is_protected = cpu_uses_selectors(extender->cpu);
    bool is_ours = !is_protected || extender->cpu->system.supervised;

    if (entry >= ENTRY_COUNT || is_for_real_mode == is_protected || !is_ours)
        services_fail(extender->services, EXIT_FAULTED,
                      "the program entered the DPMI host in the wrong processor mode");
    else if (entry < ENTRY_FIRST_EXCEPTION)
        serve_default_interrupt(extender->client, (uint8_t)(entry - ENTRY_FIRST_INTERRUPT));
    else if (entry < ENTRY_FIRST_PASS_UP)
        serve_default_exception(extender->client);
    else if (entry < ENTRY_FIRST_CALLBACK)
        serve_pass_up(extender, (uint8_t)(entry - ENTRY_FIRST_PASS_UP));
    else if (entry < ENTRY_SWITCH_TO_PROTECTED)
        serve_callback(extender, &extender->callbacks[entry - ENTRY_FIRST_CALLBACK]);
    else if (entry == ENTRY_MOUSE_EVENT)
        serve_mouse_event(extender);
    else if (entry == ENTRY_SWITCH_TO_PROTECTED)
        serve_switch_to_protected(extender);
    else
        serve_switch_to_real(extender->client);
}

/* All entries are copies of one trap, told apart by their addresses. */
static void add_entries(Extender *extender)
{
    uint8_t code[ENTRY_COUNT * TRAP_BYTES + 2];
    FarPointer trap = services_add_trap(extender->services, serve_entry, extender);
    memory_read(extender->memory, far_address(trap), code, TRAP_BYTES);
    for (size_t i = 1; i < ENTRY_COUNT; i++)
        memcpy(code + i * TRAP_BYTES, code, TRAP_BYTES);
    code[sizeof code - 2] = OPCODE_OPERAND_SIZE;
    code[sizeof code - 1] = OPCODE_RETF;
    extender->entries = services_add_rom(extender->services, code, sizeof code);
    extender->far_return_32 = entry_address(extender, ENTRY_COUNT);
    extender->far_return = far_pointer(ROM_SEGMENT, extender->far_return_32.offset + 1);
}

static void start_supervising(Extender *extender)
{
    if (!extender->entries.segment)
        add_entries(extender);
    Supervisor supervisor = {serve_event, visit_real_mode, extender};
    extender->outer_supervisor = services_set_supervisor(extender->services, supervisor);
    extender->locked_depth = 0;
}

static uint16_t map_segment(Client *client, uint16_t wanted, uint16_t segment, uint32_t bytes)
{
    uint32_t base = real_address(segment, 0);
    uint16_t selector = wanted ? selector_place(client, wanted, base, bytes - 1, CLIENT_DATA) : 0;
    return selector ? selector : selector_create(client, base, bytes - 1, CLIENT_DATA);
}

/* DPMI 0.9 says that the PSP's environment field holds a selector from now on. */
bool client_map_psp(Client *client, uint16_t psp_selector, uint16_t environment_selector)
{
    client->psp_selector = map_segment(client, psp_selector, client->psp, PSP_BYTES);
    if (!client->psp_selector || !client->environment)
        return client->psp_selector;
    uint16_t selector =
        map_segment(client, environment_selector, client->environment, SEGMENT_BYTES);
    if (selector)
        memory_write16(client->extender->memory, real_address(client->psp, PSP_ENVIRONMENT),
                       selector);
    return selector;
}

Client *client_start(Extender *extender, ClientOptions options)
{
    size_t slot = 0;
    while (slot < MAX_CLIENTS && extender->clients[slot].is_alive)
        slot++;
    if (slot == MAX_CLIENTS)
        return NULL;

    Client *client = &extender->clients[slot];
    uint16_t psp = dos_current_psp(extender->dos);
    *client = (Client){
        .extender = extender,
        .kind = options.kind,
        .number = (uint8_t)(slot + 1),
        .is_32_bit = options.is_32_bit,
        .mark = services_mark(extender->services),
        .parent = extender->client,
        .psp = psp,
        .environment = memory_read16(extender->memory, real_address(psp, PSP_ENVIRONMENT)),
        .data_segment = options.data_segment,
        .real_stack = far_pointer(options.data_segment, REAL_STACK_BYTES),
        .cr0 = extender->cpu->system.cr0,
    };
    extender->client = client;
    client->is_alive = selectors_enter_client(client, options);
    if (!client->is_alive) {
        extender->client = client->parent;
        return NULL;
    }
    if (!client->parent)
        start_supervising(extender);
    return client;
}

void client_end(Client *client)
{
    Extender *extender = client->extender;
    if (cpu_uses_selectors(extender->cpu)) {
        Registers regs = {.ss = client->real_stack.segment, .esp = client->real_stack.offset};
        resume_real_mode(extender, &regs);
    }
    uint32_t environment = real_address(client->psp, PSP_ENVIRONMENT);
    if (memory_read16(extender->memory, environment) != 0)
        memory_write16(extender->memory, environment, client->environment);
    for (unsigned i = 0; i < 4; i++) {
        if (client->watchpoints & 1U << i)
            extender->cpu->dr[7] &= ~(3U << 2 * i);
    }
    Client *last_run = extender->client;
    extender->client = client;
    if (client->kind->end)
        client->kind->end(client);
    callbacks_leave_client(client);
    blocks_leave_client(client);
    selectors_leave_client(client);
    extender->client = last_run;
    services_abandon_since(extender->services, client->mark);
    client->is_alive = false;

    Client *survivor = NULL;
    for (Client *other = extender->clients; other < extender->clients + MAX_CLIENTS; other++) {
        if (!other->extender)
            break;
        if (other->parent == client)
            other->parent = client->parent;
        if (other->is_alive)
            survivor = other;
    }
    if (extender->client == client)
        extender->client = client->parent ? client->parent : survivor;
    if (!survivor)
        services_set_supervisor(extender->services, extender->outer_supervisor);
}

/* A client that stays resident lives on, to be entered by a callback or a raw switch. */
static void end_clients_of(void *owner, uint16_t psp, bool stays_resident)
{
    Extender *extender = owner;
    for (size_t slot = 0; extender->client && !stays_resident && slot < MAX_CLIENTS; slot++) {
        Client *client = &extender->clients[slot];
        if (!client->extender)
            break;
        if (client->is_alive && client->psp == psp)
            client_end(client);
    }
}

Extender *extender_create(Services *services, Pc *pc, Dos *dos, MemoryManager *memory_manager,
                          Error *error)
{
    Extender *extender = pages_reserve(sizeof *extender, PAGES_WRITABLE);
    if (!extender || !dos_on_process_end(dos, end_clients_of, extender)) {
        extender_destroy(extender);
        error_out_of_memory(error);
        return NULL;
    }
    extender->services = services;
    extender->cpu = services->cpu;
    extender->memory = services->memory;
    extender->pc = pc;
    extender->dos = dos;
    extender->pool = memmgr_pool(memory_manager);
    extender->virtual_pool = memmgr_virtual_pool(memory_manager);
    return extender;
}

void extender_destroy(Extender *extender)
{
    if (!extender)
        return;
    builtins_destroy(extender);
    free(extender->blocks);
    pages_release(extender, sizeof *extender);
}
