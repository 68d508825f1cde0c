/* The commands that run the program, and those that say where it is to stop. */
#include "cpu/opcodes.h"
#include "debug/backtrace.h"
#include "debug/commands.h"

#include <stdlib.h>

enum { EXCEPTION_COUNT = 32 };

static const char *const mode_names[] = {
    [MODE_REAL] = "real", [MODE_V86] = "V86", [MODE_PROTECTED] = "protected"};

static void add_watched(Text *line, const uint8_t *bytes, uint32_t size)
{
    bool is_number = size == 1 || size == 2 || size == 4;
    for (uint32_t i = 0; i < size; i++)
        text_add(line, is_number ? "%02X" : " %02X", bytes[is_number ? size - 1 - i : i]);
}

static void add_breakpoint_hit(Debugger *debugger, Text *line, const Breakpoint *hit)
{
    const Program *program = newest_program(&debugger->target->programs);
    text_add(line, "%s %u: ", hit->kind == BREAK_ON_CHANGE ? "watch" : "breakpoint", hit->number);
    if (hit->kind == BREAK_ON_MODE_SWITCH)
        text_add(line, "now in %s mode", mode_names[cpu_mode(debugger->cpu)]);
    else if (hit->kind == BREAK_ON_CHILD && program)
        text_add(line, "%s starts", program->name);
    else
        text_add(line, "%s", hit->text);
    if (hit->kind == BREAK_ON_CHANGE) {
        text_add(line, " was ");
        add_watched(line, hit->before, hit->size);
        text_add(line, ", and is ");
        add_watched(line, hit->now, hit->size);
    }
}

void tell_of_stop(Debugger *debugger)
{
    const Target *target = debugger->target;
    char buffer[ANSWER_BYTES];
    Text line = text_in(buffer, sizeof buffer);
    if (target->stop == STOP_BREAKPOINT)
        add_breakpoint_hit(debugger, &line, target->hit);
    else if (target->stop == STOP_FAULT)
        cpu_describe_fault(&debugger->cpu->faults[0], &line);
    else if (target->stop == STOP_INTERRUPTED)
        text_add(&line, "interrupted");
    else if (target->stop == STOP_ENDED)
        text_add(&line, "the program ended with status %d", target->machine->status);
    if (line.length)
        sink_line(debugger->out, "%s", buffer);
    debugger->next_listing = next_instruction(debugger->cpu);
    if (target->stop != STOP_ENDED)
        show_instruction(debugger, debugger->next_listing);
}

static StopReason step_into(Debugger *debugger)
{
    return target_go(debugger->target, GO_ONE_STEP);
}

static StopReason step_over(Debugger *debugger)
{
    Address here = next_instruction(debugger->cpu);
    Instruction instruction;
    if (!address_decode(debugger->cpu, here, &instruction) || debugger->target->stop == STOP_FAULT)
        return step_into(debugger);
    Operation operation = instruction.operation;
    bool returns = operation == OP_CALL || operation == OP_CALL_RM || operation == OP_CALL_FAR ||
                   operation == OP_INT;
    bool repeats = instruction.repeat != REPEAT_NONE && operation / FAMILY_SIZE == FAMILY_STRING;
    if (!returns && !repeats)
        return step_into(debugger);
    return target_go_to(debugger->target, address_plus(here, instruction.length),
                        top_of_stack(debugger->cpu).offset);
}

static bool take_steps(Debugger *debugger, const char *arguments, StopReason (*step)(Debugger *))
{
    uint32_t count = 1;
    if (!next_optional_number(debugger, &arguments, &count) || !expect_no_more(debugger, arguments))
        return false;
    Target *target = debugger->target;
    while (count-- > 0) {
        StopReason reason = step(debugger);
        tell_of_stop(debugger);
        if (reason != STOP_ARRIVED ||
            (target->is_interrupted && target->is_interrupted(target->owner)))
            break;
    }
    return true;
}

bool debug_step(Debugger *debugger, const char *arguments)
{
    return take_steps(debugger, arguments, step_into);
}

bool debug_next(Debugger *debugger, const char *arguments)
{
    return take_steps(debugger, arguments, step_over);
}

bool debug_finish(Debugger *debugger, const char *arguments)
{
    (void)arguments;
    Frame frames[2];
    if (backtrace_walk(debugger->programs, frames, COUNT_OF(frames)) < COUNT_OF(frames))
        return refuse_command(debugger, "the stack shows no caller");
    target_go_to(debugger->target, frames[1].place, frames[1].stack);
    tell_of_stop(debugger);
    return true;
}

bool debug_continue(Debugger *debugger, const char *arguments)
{
    (void)arguments;
    target_go(debugger->target, GO_ON);
    tell_of_stop(debugger);
    return true;
}

bool debug_until(Debugger *debugger, const char *arguments)
{
    Address goal;
    if (!next_address(debugger, &arguments, SEG_CS, &goal) || !expect_no_more(debugger, arguments))
        return false;
    target_go_to(debugger->target, goal, 0);
    tell_of_stop(debugger);
    return true;
}

static void show_breakpoint(Debugger *debugger, const Breakpoint *breakpoint)
{
    char buffer[ANSWER_BYTES];
    Text line = text_in(buffer, sizeof buffer);
    text_add(&line, "%s %u: %s", breakpoint->kind == BREAK_ON_CHANGE ? "watch" : "breakpoint",
             breakpoint->number, breakpoint->text);
    if (breakpoint->is_pending) {
        text_add(&line, ", once a running program has that symbol");
    } else if (breakpoint->address.kind != ADDRESS_NUMBER) {
        text_add(&line, " at ");
        address_describe(debugger->cpu, breakpoint->address, &line);
    }
    if (breakpoint->condition[0])
        text_add(&line, " if %s", breakpoint->condition);
    if (breakpoint->hits)
        text_add(&line, ", hits: %u", breakpoint->hits);
    sink_line(debugger->out, "%s", buffer);
}

/* A condition may name symbols that come later, so only its form is checked now. */
static bool split_condition(Debugger *debugger, const char *arguments, Breakpoint *wanted)
{
    static const char separator[] = " if ";
    if (!string_copy(wanted->text, sizeof wanted->text, arguments))
        return refuse_command(debugger, "a breakpoint can have at most %zu characters",
                              sizeof wanted->text - 1);
    char *condition = strstr(wanted->text, separator);
    if (!condition)
        return true;
    *condition = '\0';
    string_copy(wanted->condition, sizeof wanted->condition, condition + strlen(separator));
    Address value;
    return expression_value(debugger->programs, wanted->condition, &value, &debugger->error) ||
           debugger->error.status != EXIT_FAILED;
}

static bool parse_interrupt(Debugger *debugger, const char *place, Breakpoint *wanted)
{
    uint32_t vector;
    uint32_t function = (uint32_t)ANY_FUNCTION;
    if (!next_number(debugger, &place, &vector) ||
        !next_optional_number(debugger, &place, &function))
        return false;
    if (vector > UINT8_MAX || (function > UINT16_MAX && (int32_t)function != ANY_FUNCTION))
        return refuse_command(debugger, "expected a vector up to FF, and a value of AH or AX");
    wanted->vector = (uint8_t)vector;
    wanted->function = (int32_t)function;
    return expect_no_more(debugger, place);
}

static bool parse_code_address(Debugger *debugger, const char *place, Breakpoint *wanted)
{
    /* It names a symbol if it means nothing without them. */
    Address ignored;
    const Programs none = {.machine = debugger->target->machine};
    wanted->follows_symbols = !expression_value(&none, place, &ignored, &debugger->error);
    if (!next_address(debugger, &place, SEG_CS, &wanted->address)) {
        wanted->is_pending = debugger->error.status == EXIT_NOT_FOUND;
        return wanted->is_pending;
    }
    Segment segment;
    if (cpu_uses_selectors(debugger->cpu) &&
        !address_segment(debugger->cpu, wanted->address, &segment))
        return refuse_command(debugger, "there is no segment %04X", wanted->address.segment);
    return expect_no_more(debugger, place);
}

static bool parse_place(Debugger *debugger, Breakpoint *wanted)
{
    const char *place = wanted->text;
    if (next_keyword(&place, "int")) {
        wanted->kind = BREAK_ON_INTERRUPT;
        return parse_interrupt(debugger, place, wanted);
    }
    if (next_keyword(&place, "mode"))
        wanted->kind = BREAK_ON_MODE_SWITCH;
    else if (next_keyword(&place, "exec"))
        wanted->kind = BREAK_ON_CHILD;
    else
        return parse_code_address(debugger, place, wanted);
    return expect_no_more(debugger, place);
}

static bool add_and_show(Debugger *debugger, const Breakpoint *wanted)
{
    const Breakpoint *added = breakpoint_add(debugger->target, *wanted, &debugger->error);
    if (added)
        show_breakpoint(debugger, added);
    return added != NULL;
}

bool debug_break(Debugger *debugger, const char *arguments)
{
    Breakpoint wanted = {.kind = BREAK_AT_ADDRESS};
    if (*arguments)
        return split_condition(debugger, arguments, &wanted) && parse_place(debugger, &wanted) &&
               add_and_show(debugger, &wanted);
    for (size_t i = 0; i < debugger->target->breakpoint_count; i++)
        show_breakpoint(debugger, &debugger->target->breakpoints[i]);
    return true;
}

bool debug_watch(Debugger *debugger, const char *arguments)
{
    Breakpoint wanted = {.kind = BREAK_ON_CHANGE};
    const char *place = wanted.text;
    if (!split_condition(debugger, arguments, &wanted) ||
        !next_address(debugger, &place, SEG_DS, &wanted.address))
        return false;
    wanted.size = address_is_32_bit(debugger->cpu, wanted.address) ? 4 : 2;
    return next_optional_number(debugger, &place, &wanted.size) &&
           expect_no_more(debugger, place) && add_and_show(debugger, &wanted);
}

bool debug_delete(Debugger *debugger, const char *arguments)
{
    Target *target = debugger->target;
    if (next_keyword(&arguments, "all")) {
        target->breakpoint_count = 0;
        return true;
    }
    char *end;
    unsigned long number = strtoul(arguments, &end, 10);
    for (size_t i = 0; !*end && i < target->breakpoint_count; i++) {
        if (target->breakpoints[i].number == number) {
            breakpoint_remove(target, &target->breakpoints[i]);
            return true;
        }
    }
    return refuse_command(debugger, "there is no breakpoint '%s'; `break` lists them", arguments);
}

bool debug_catch(Debugger *debugger, const char *arguments)
{
    uint32_t faults = UINT32_MAX;
    if (!next_keyword(&arguments, "all")) {
        uint32_t vector;
        if (!next_number(debugger, &arguments, &vector))
            return false;
        if (vector >= EXCEPTION_COUNT)
            return refuse_command(debugger, "the vectors of faults go up to 1F");
        faults = 1U << vector;
    }
    if (next_keyword(&arguments, "on"))
        debugger->target->caught_faults |= faults;
    else if (next_keyword(&arguments, "off"))
        debugger->target->caught_faults &= ~faults;
    else
        return refuse_command(debugger, "expected on or off");
    return true;
}
