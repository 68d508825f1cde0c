/* The ways into the API: Int 15h in any mode, detection through Int 21h, and Int 10h's buffer. */
#include "desk/api/api.h"

#include <stdlib.h>

enum {
    TOPVIEW_CALL = 0x10,
    TOPVIEW_COMMAND = 0x11, /* The same as the last of these. */
    SEND_MESSAGE = 0x12,
    DESQVIEW_CALL = 0xDE,
    RECOVERS_FROM_ERRORS = 1 << 7, /* In a message's number. */

    SET_DATE = 0x2B,
    SIGNATURE_DE = 0x4445,
    SIGNATURE_SQ = 0x5351,
};

static Request request_for(Process *process, Registers *regs)
{
    return (Request){.desk = process->desk,
                     .process = process,
                     .task = process->current,
                     .memory = process->machine->memory,
                     .regs = regs};
}

void request_run(Request *request, const CallTable *table, const ApiFunction *function)
{
    Services *services = request->process->machine->services;
    Call call;
    call_begin(services, &call, table, &function->info, request->regs);
    request->name = function->info.name;
    function->handler(request);
    call_end(services, &call, request->regs, request->error ? request->problem : NULL);
}

static bool serve_system(void *owner, Registers *regs)
{
    Process *process = owner;
    bool is_message = regs->ah == SEND_MESSAGE;
    bool is_extension = regs->ah == DESQVIEW_CALL || regs->ah == TOPVIEW_COMMAND;
    const CallTable *table = is_extension ? &desqview_calls : &topview_calls;
    const ApiFunction *function =
        call_find(table, is_extension ? DESQVIEW_CALL << 8 | regs->al : regs->ax);
    if ((!function && !is_message) || !process->current)
        return false;

    process_join_api(process);
    Request request = request_for(process, regs);
    bool recovers = is_message && (regs->bh & RECOVERS_FROM_ERRORS);
    if (is_message && !process->api_psp)
        process->api_psp = dos_current_psp(process->machine->dos);
    if (is_message)
        send_message(&request, regs->bh & ~RECOVERS_FROM_ERRORS);
    else
        request_run(&request, table, function);
    if (recovers)
        regs->al = (uint8_t)request.error;
    else if (request.error)
        services_fail(process->machine->services, EXIT_FAILED,
                      "the program's DESQview call %s failed: %s",
                      request.name ? request.name : "SEND", request.problem);
    return true;
}

/* ---- For programs that are only aware of DESQview. Their video memory is their buffer. ---- */

static void get_version(Request *request)
{
    request->regs->bx = API_VERSION;
}

static void describe_buffer(Request *request)
{
    TextPage page = pc_text_page(request->process->machine->pc);
    request->regs->bh = (uint8_t)page.rows;
    request->regs->bl = (uint8_t)page.columns;
    request->regs->dx = (uint16_t)(page.address >> 4);
}

void call_do_nothing(Request *request)
{
    (void)request;
}

static const ApiFunction aware_functions[] = {
    {{AH(0x2B), "get version", "de=cx sq=dx -> version=bx"}, get_version},
    {{AX(0x2B02), "start shadowing", "de=cx sq=dx -> rows=bh columns=bl buffer=dx"},
     describe_buffer},
    {{AX(0x2B04), "get shadow buffer", "de=cx sq=dx -> rows=bh columns=bl buffer=dx"},
     describe_buffer},
    {{AX(0x2B05), "stop shadowing", "de=cx sq=dx"}, call_do_nothing},
    {{AH(0xFE), "get video buffer", "assumed=es:di:ptr -> actual=es:di:ptr"}, call_do_nothing},
    {{AH(0xFF), "update from video buffer", "cells=cx first=es:di:ptr"}, call_do_nothing},
};

static const CallTable aware_calls = CALL_TABLE(
    "desk", "DESQview: detection (Int 21h) and the video buffer (Int 10h)", aware_functions);

static bool serve_aware_call(Process *process, Registers *regs)
{
    const ApiFunction *function = call_find(&aware_calls, regs->ax);
    Request request = request_for(process, regs);
    if (function)
        request_run(&request, &aware_calls, function);
    return function != NULL;
}

static bool serve_dos(void *owner, Registers *regs)
{
    return regs->ah == SET_DATE && regs->cx == SIGNATURE_DE && regs->dx == SIGNATURE_SQ &&
           serve_aware_call(owner, regs);
}

static bool serve_video(void *owner, Registers *regs)
{
    return regs->ah != SET_DATE && serve_aware_call(owner, regs);
}

/* ---- The end of a program, in a window that may go on ---- */

/* Nothing may be left that points into the program's memory. */
static void forget_program(Process *process)
{
    Task *main = process->main;
    Window *window = &main->window;
    Object *object;
    for (size_t at = 0; (object = object_next(process->desk, &at, process, CLASS_NONE));) {
        object_erase(object);
        if (object->class == CLASS_MAILBOX)
            ((Mailbox *)object)->name_length = 0;
        if (object->class != CLASS_KEYBOARD)
            continue;
        object->flags = KEYBOARD_SHOWS_CURSOR;
        object->is_open = true;
        ((ApiKeyboard *)object)->window = window->object.handle;
        ((ApiKeyboard *)object)->filter = (Routine){0};
    }
    free(window->fields);
    window->fields = NULL;
    window->notified = 0;
    window->forbidden = process->file.forbids_closing ? 1U << ACTION_CLOSE : 0;
    window->notifier = (Routine){0};
    window->is_shown = true;
    window->switches[IS_HIDDEN] = false;
    memset(window->user_streams, 0, sizeof window->user_streams);
    memset(process->soft_interrupts, 0, sizeof process->soft_interrupts);
    memset(process->instance_items, 0, sizeof process->instance_items);
    main->errand_count = 0;
    main->is_on_errand = main->reads_keys = false;
    process->api_psp = 0;
}

static void end_program(void *owner, uint16_t psp, bool stays_resident)
{
    Process *process = owner;
    Task *main = process->main;
    Task *ender = process->current;
    if (!process->uses_api || stays_resident || !ender)
        return;
    /* Whichever task ends the program goes on as the main one, in its parent. */
    if (ender != main && ender->window.object.psp == psp) {
        process->current = main;
        main->is_blocked = main->is_stopped = main->is_resting = false;
        services_enter_thread(process->machine->services, NULL);
    }
    Object *object;
    for (size_t at = 0; (object = object_next(process->desk, &at, process, CLASS_NONE));) {
        if (object->psp == psp)
            object_free(object);
    }
    heap_free_all_of(&process->system, psp);
    if (process->current == main) {
        main->critical_depth = 0;
        main->stack_switch.is_private = false;
    }
    if (psp == process->api_psp)
        forget_program(process);
}

void api_install(Process *process)
{
    Extdos *machine = process->machine;
    services_on_interrupt(machine->services, VECTOR_SYSTEM, serve_system, process);
    services_on_interrupt(machine->services, VECTOR_DOS, serve_dos, process);
    services_on_interrupt(machine->services, VECTOR_VIDEO, serve_video, process);
    extender_intercept(machine->extender, VECTOR_SYSTEM, serve_system, process);
    dos_on_process_end(machine->dos, end_program, process);
    errands_install(process);
}

const CallTable *const *desk_call_tables(void)
{
    static const CallTable *const tables[] = {
        &aware_calls,     &topview_calls,    &desqview_calls,    &class_messages,
        &window_messages, &mailbox_messages, &keyboard_messages, &timer_messages,
        &queue_messages,  &pointer_messages, &panel_messages,    NULL,
    };
    return tables;
}
