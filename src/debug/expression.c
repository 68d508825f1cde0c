/* Evaluates an expression as it reads it, with C's operators and their precedence. */
#include "debug/expression.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum {
    MOST_DEPTH = 64,
    NAME_BYTES = 128,
};

typedef struct {
    const Programs *programs;
    Cpu *cpu;
    const char *at;
    Error *error;
    unsigned depth;
} Parser;

typedef enum {
    EITHER,
    BOTH,
    SHIFT_LEFT,
    SHIFT_RIGHT,
    EQUAL,
    UNEQUAL,
    AT_MOST,
    AT_LEAST,
    LESS,
    MORE,
    BIT_OR,
    BIT_XOR,
    BIT_AND,
    PLUS,
    MINUS,
    TIMES,
    OVER,
} Operator;

/* A longer sign comes before a shorter one that starts it. */
static const struct {
    char sign[3];
    unsigned precedence;
} operators[] = {
    [EITHER] = {"||", 1},      [BOTH] = {"&&", 2},     [SHIFT_LEFT] = {"<<", 8},
    [SHIFT_RIGHT] = {">>", 8}, [EQUAL] = {"==", 6},    [UNEQUAL] = {"!=", 6},
    [AT_MOST] = {"<=", 7},     [AT_LEAST] = {">=", 7}, [LESS] = {"<", 7},
    [MORE] = {">", 7},         [BIT_OR] = {"|", 3},    [BIT_XOR] = {"^", 4},
    [BIT_AND] = {"&", 5},      [PLUS] = {"+", 9},      [MINUS] = {"-", 9},
    [TIMES] = {"*", 10},       [OVER] = {"/", 10},
};

static uint32_t apply(Operator operator, uint32_t a, uint32_t b)
{
    const uint32_t results[] = {
        [EITHER] = a || b,
        [BOTH] = a && b,
        [SHIFT_LEFT] = b < 32 ? a << b : 0,
        [SHIFT_RIGHT] = b < 32 ? a >> b : 0,
        [EQUAL] = a == b,
        [UNEQUAL] = a != b,
        [AT_MOST] = a <= b,
        [AT_LEAST] = a >= b,
        [LESS] = (a < b),
        [MORE] = (a > b),
        [BIT_OR] = a | b,
        [BIT_XOR] = a ^ b,
        [BIT_AND] = a & b,
        [PLUS] = a + b,
        [MINUS] = a - b,
        [TIMES] = a * b,
        [OVER] = b ? a / b : 0,
    };
    return results[operator];
}

static Address number(uint32_t value)
{
    return (Address){.kind = ADDRESS_NUMBER, .offset = value};
}

static bool accept(Parser *parser, const char *sign)
{
    parser->at += strspn(parser->at, " \t");
    bool is_there = strncmp(parser->at, sign, strlen(sign)) == 0;
    parser->at += is_there ? strlen(sign) : 0;
    return is_there;
}

static bool expected(Parser *parser, const char *what)
{
    if (!*parser->at)
        return error_set(parser->error, EXIT_FAILED, "expected %s at the end of the line", what);
    return error_set(parser->error, EXIT_FAILED, "expected %s at '%s'", what, parser->at);
}

static bool take_binary(Parser *parser, unsigned least_precedence, Address *value);

static bool take_contents(Parser *parser, unsigned size, Address *value)
{
    Address address;
    if (!take_binary(parser, 0, &address))
        return false;
    if (!accept(parser, "]"))
        return expected(parser, "]");
    if (address.kind == ADDRESS_NUMBER)
        address = address_in(parser->cpu, SEG_DS, address.offset);
    *value = number(0);
    if (address_read(parser->cpu, address, &value->offset, size) == size)
        return true;
    return error_set(parser->error, EXIT_FAULTED, "there is no memory at %04X:%X", address.segment,
                     address.offset);
}

static bool read_number(const char *word, uint32_t *value)
{
    bool is_decimal = strncmp(word, "0n", 2) == 0 && isdigit((unsigned char)word[2]);
    char *end;
    unsigned long long whole = strtoull(word + (is_decimal ? 2 : 0), &end, is_decimal ? 10 : 16);
    *value = (uint32_t)whole;
    return end != word && whole <= UINT32_MAX &&
           (!*end || (!is_decimal && strcasecmp(end, "h") == 0));
}

static bool take_word(Parser *parser, Address *value)
{
    static const char *const sizes[] = {"byte", "word", "dword"};
    size_t length = 0;
    while (isalnum((unsigned char)parser->at[length]) ||
           (parser->at[length] && strchr("_$@?.", parser->at[length])))
        length++;
    if (length == 0)
        return expected(parser, "a number, a register or a symbol");
    char word[NAME_BYTES];
    snprintf(word, sizeof word, "%.*s", (int)length, parser->at);
    parser->at += length;

    for (unsigned i = 0; i < COUNT_OF(sizes); i++) {
        if (strcasecmp(word, sizes[i]) == 0 && accept(parser, "["))
            return take_contents(parser, 1U << i, value);
    }
    *value = number(0);
    if (register_named(parser->cpu, word, length, &value->offset) ||
        (!isdigit((unsigned char)word[0]) && programs_find(parser->programs, word, value)) ||
        read_number(word, &value->offset))
        return true;
    if (isdigit((unsigned char)word[0]))
        return error_set(parser->error, EXIT_FAILED, "%s is not a 32-bit hexadecimal number", word);
    return error_set(parser->error, EXIT_NOT_FOUND, "there is no symbol or register %s", word);
}

static bool take_unary(Parser *parser, Address *value);

static bool take_operand(Parser *parser, Address *value)
{
    if (accept(parser, "("))
        return take_binary(parser, 0, value) && (accept(parser, ")") || expected(parser, ")"));
    if (accept(parser, "["))
        return take_contents(parser, address_is_32_bit(parser->cpu, linear_address(0)) ? 4 : 2,
                             value);
    char sign = *parser->at;
    if (!sign || !strchr("-~!%", sign))
        return take_word(parser, value);
    parser->at++;
    if (!take_unary(parser, value))
        return false;
    uint32_t operand = value->offset;
    if (sign == '%')
        *value = linear_address(operand);
    else
        *value = number(sign == '-' ? -operand : sign == '~' ? ~operand : !operand);
    return true;
}

static bool take_unary(Parser *parser, Address *value)
{
    if (++parser->depth > MOST_DEPTH)
        return error_set(parser->error, EXIT_FAILED, "the expression is nested too deeply");
    bool is_taken = take_operand(parser, value);
    parser->depth--;
    return is_taken;
}

static bool take_address(Parser *parser, Address *value)
{
    bool is_real = accept(parser, "&");
    bool is_protected = !is_real && accept(parser, "#");
    if (!take_unary(parser, value))
        return false;
    if (!accept(parser, ":"))
        return (!is_real && !is_protected) || expected(parser, ":");
    uint32_t segment = value->offset;
    if (segment > UINT16_MAX)
        return error_set(parser->error, EXIT_FAILED, "%X is too large for a segment", segment);
    if (!take_unary(parser, value))
        return false;
    *value = address_with(parser->cpu, (uint16_t)segment, value->offset);
    if (is_real || is_protected)
        value->kind = is_real ? ADDRESS_REAL : ADDRESS_PROTECTED;
    return true;
}

static bool take_operator(Parser *parser, unsigned least_precedence, Operator *found)
{
    const char *start = parser->at;
    for (*found = 0; *found < COUNT_OF(operators); ++*found) {
        if (!accept(parser, operators[*found].sign))
            continue;
        if (operators[*found].precedence >= least_precedence)
            return true;
        break;
    }
    parser->at = start;
    return false;
}

static bool take_binary(Parser *parser, unsigned least_precedence, Address *value)
{
    if (!take_address(parser, value))
        return false;
    for (Operator sign; take_operator(parser, least_precedence, &sign);) {
        Address right;
        if (!take_binary(parser, operators[sign].precedence + 1, &right))
            return false;
        if (sign == OVER && right.offset == 0)
            return error_set(parser->error, EXIT_FAILED, "that divides by zero");
        uint32_t result = apply(sign, value->offset, right.offset);
        bool stays_address = (sign == PLUS || sign == MINUS) && right.kind == ADDRESS_NUMBER;
        *value = stays_address ? (Address){value->kind, value->segment, result} : number(result);
    }
    return true;
}

bool expression_take(const Programs *programs, const char **text, Address *value, Error *error)
{
    Parser parser = {programs, programs->machine->cpu, *text, error, 0};
    bool is_taken = take_binary(&parser, 0, value);
    *text = parser.at + strspn(parser.at, " \t,");
    return is_taken;
}

bool expression_value(const Programs *programs, const char *text, Address *value, Error *error)
{
    return expression_take(programs, &text, value, error) &&
           (!*text || error_set(error, EXIT_FAILED, "did not expect '%s'", text));
}
