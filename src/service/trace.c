/* Watching service calls: a line for each under --trace, and a census under --stats. */
#include "service/state.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    SHOWN_BUFFER_BYTES = 32,
    SHOWN_STRING_BYTES = 260,
    LINE_BYTES = 4096,
};

void services_start_tracing(Services *services, const char *names)
{
    Observer *observer = &state_of(services)->observer;
    observer->tracing = true;
    snprintf(observer->traced_services, sizeof observer->traced_services, "%s", names);
}

void services_start_census(Services *services)
{
    Observer *observer = &state_of(services)->observer;
    if (!observer->census)
        observer->census = calloc(CENSUS_SLOTS, sizeof *observer->census);
    observer->counting = observer->census != NULL;
}

static bool is_traced(const Observer *observer, const char *service)
{
    const char *names = observer->traced_services;
    if (!observer->tracing || !*names)
        return observer->tracing;
    while (*names) {
        size_t length = strcspn(names, ",");
        if (length == strlen(service) && strncmp(names, service, length) == 0)
            return true;
        names += length + (names[length] == ',');
    }
    return false;
}

static bool locate(Services *services, const Field *field, const Registers *regs, uint32_t *address)
{
    uint16_t selector = (uint16_t)register_get(regs, field->high);
    Segment segment = {.base = real_address(selector, 0)};
    if (regs->addressing != ADDRESSING_REAL && !cpu_find_segment(services->cpu, selector, &segment))
        return false;
    *address = segment.base + field_offset(field, regs);
    return true;
}

/* Adds what a pointer leads to. Devices are not read, since reading can change them. */
static bool add_contents(Services *services, Text *line, const Field *field, const Registers *regs)
{
    bool is_string = field->kind == FIELD_STRING || field->kind == FIELD_DOLLAR_STRING ||
                     field->kind == FIELD_OUT_STRING;
    uint32_t address;
    if ((!is_string && field->kind != FIELD_IN) || !locate(services, field, regs, &address))
        return false;
    size_t length = is_string ? SHOWN_STRING_BYTES : field_length(field, regs);
    size_t shown = is_string ? length : MIN(length, SHOWN_BUFFER_BYTES);
    const uint8_t *bytes = memory_readable_span(services->memory, address, shown);
    if (!bytes)
        return false;
    if (is_string) {
        const uint8_t *end = memchr(bytes, field->kind == FIELD_DOLLAR_STRING ? '$' : 0, shown);
        shown = end ? (size_t)(end - bytes) : shown;
        length = end ? shown : length + 1;
    }
    text_add_quoted(line, bytes, shown);
    text_add(line, "%s", shown < length ? "..." : "");
    return true;
}

static void add_number(Text *line, uint32_t value)
{
    text_add(line, value < 10 ? "%u" : "0x%x", value);
}

static void add_field(Services *services, Text *line, const Field *field, const Registers *regs)
{
    text_add(line, "%s=", field->name);
    if (field->kind == FIELD_PAIR)
        add_number(line, register_get(regs, field->high) << 8 * MIN(field->low.size, 2) |
                             register_get(regs, field->low));
    else if (field->kind < FIELD_POINTER)
        add_number(line, register_get(regs, field->low));
    else if (!add_contents(services, line, field, regs))
        text_add(line, "%04X:%04X", register_get(regs, field->high), field_offset(field, regs));
}

static void add_fields(Services *services, Text *line, const Shape *shape, const Registers *regs,
                       bool results)
{
    const char *separator = results ? " -> " : "";
    for (const Field *field = shape->fields; field < shape->fields + shape->count; field++) {
        if (field->is_result != results)
            continue;
        text_add(line, "%s", separator);
        add_field(services, line, field, regs);
        separator = ", ";
    }
}

void trace_emit(Services *services, const char *line)
{
    const ServiceLog *log = &state_of(services)->log;
    if (log->trace)
        log->trace(log->owner, line);
}

static void trace_call(Services *services, const Call *call, const Registers *regs,
                       const char *error)
{
    char buffer[LINE_BYTES];
    Text line = text_in(buffer, sizeof buffer);
    Shape shape;
    shape_parse(call->info->shape, &shape);
    text_add(&line, "%s %s(", call->table->service, call->info->name);
    add_fields(services, &line, &shape, &call->arguments, false);
    text_add(&line, ")");
    if (error)
        text_add(&line, " -> error: %s", error);
    else
        add_fields(services, &line, &shape, regs, true);
    trace_emit(services, buffer);
}

static void count_call(Observer *observer, const Call *call)
{
    for (size_t probe = 0; probe < CENSUS_SLOTS; probe++) {
        size_t slot = ((uintptr_t)call->info / sizeof(CallInfo) + probe) % CENSUS_SLOTS;
        CallCount *entry = &observer->census[slot];
        if (entry->info && entry->info != call->info)
            continue;
        entry->table = call->table;
        entry->info = call->info;
        entry->count++;
        entry->time += host_monotonic_time() - call->started;
        return;
    }
}

void call_begin(Services *services, Call *call, const CallTable *table, const CallInfo *info,
                const Registers *regs)
{
    const Observer *observer = &state_of(services)->observer;
    call->table = table;
    call->info = info;
    call->is_watched = observer->tracing || observer->counting;
    if (call->is_watched) {
        call->arguments = *regs;
        call->started = host_monotonic_time();
    }
}

void call_end(Services *services, const Call *call, const Registers *regs, const char *error)
{
    Observer *observer = &state_of(services)->observer;
    if (!call->is_watched)
        return;
    if (observer->counting)
        count_call(observer, call);
    if (is_traced(observer, call->table->service))
        trace_call(services, call, regs, error);
}

void call_end_with_line(Services *services, const Call *call, const char *line)
{
    Observer *observer = &state_of(services)->observer;
    if (observer->counting)
        count_call(observer, call);
    if (is_traced(observer, call->table->service))
        trace_emit(services, line);
}

static int by_falling_time(const void *left, const void *right)
{
    Nanoseconds difference = ((const CallCount *)right)->time - ((const CallCount *)left)->time;
    return (difference > 0) - (difference < 0);
}

size_t services_census(Services *services, CallCount *counts, size_t capacity)
{
    const Observer *observer = &state_of(services)->observer;
    size_t found = 0;
    for (size_t slot = 0; observer->census && slot < CENSUS_SLOTS && found < capacity; slot++) {
        if (observer->census[slot].info)
            counts[found++] = observer->census[slot];
    }
    qsort(counts, found, sizeof *counts, by_falling_time);
    return found;
}
