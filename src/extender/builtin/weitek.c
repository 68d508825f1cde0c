/*
 * An address holds an opcode and two registers, and a write to it runs the instruction. Register 0
 * stands for the data written. A double is an even register (the high half) and the next one.
 */
#include "extender/builtin/weitek.h"

enum {
    OPCODE_SHIFT = 10,
    OPCODE_MASK = 0x3F,
    DOUBLE = 0x20,

    CONTEXT_TRUNCATES = 1 << 24,
    CONTEXT_ZERO = 1 << 14,
    CONTEXT_UNORDERED = 1 << 10,
    CONTEXT_LESS = 1 << 8,
    CONTEXT_CONDITION = 0xFF00,
    SIGN_SHIFT = 31,
};

/* The first sixteen also exist with DOUBLE added. */
typedef enum {
    ADD,
    LOAD,
    MULTIPLY,
    STORE,
    SUBTRACT_FROM,
    DIVIDE_INTO,
    MULTIPLY_NEGATED,
    FLOAT,
    COMPARE_TRAPPING,
    TEST_TRAPPING,
    NEGATE,
    ABSOLUTE,
    COMPARE,
    TEST,
    MULTIPLY_ABSOLUTE,
    FIX,
    NARROW,
    WIDEN,
    ACCUMULATE,
    SQUARE_ROOT,
    ACCUMULATE_DOUBLES,
    SUBTRACT,
    LOAD_CONTEXT = DOUBLE | 0x10,
    STORE_CONTEXT,
    ACCUMULATE_WIDENED,
    LOAD_DOUBLE = DOUBLE | 0x14,
} Opcode;

typedef struct {
    unsigned opcode;
    unsigned source;
    unsigned target;
} Operation;

static Operation decode(uint32_t address)
{
    return (Operation){
        .opcode = address >> OPCODE_SHIFT & OPCODE_MASK,
        .source = (address >> 5 & 0x1C) | (address & 3),
        .target = address >> 2 & 0x1F,
    };
}

static double get(const Weitek *weitek, unsigned index, bool is_double)
{
    float single;
    double value;
    uint64_t bits = (uint64_t)weitek->registers[index & ~1U] << 32 | weitek->registers[index | 1];
    memcpy(&single, &weitek->registers[index], sizeof single);
    memcpy(&value, &bits, sizeof value);
    return is_double ? value : single;
}

/* A double has over twice a single's digits, so rounding twice gives what rounding once would. */
static void put(Weitek *weitek, unsigned index, bool is_double, double value)
{
    float single = (float)value;
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    if (!is_double) {
        memcpy(&weitek->registers[index], &single, sizeof single);
        return;
    }
    weitek->registers[index & ~1U] = (uint32_t)(bits >> 32);
    weitek->registers[index | 1] = (uint32_t)bits;
}

/* The condition lies where SAHF puts it in the zero, parity and carry flags. */
static void compare(Weitek *weitek, double left, double right)
{
    bool is_unordered = __builtin_isunordered(left, right);
    weitek->context &= ~(uint32_t)CONTEXT_CONDITION;
    weitek->context |= is_unordered ? CONTEXT_ZERO | CONTEXT_UNORDERED | CONTEXT_LESS : 0;
    weitek->context |= (left == right ? CONTEXT_ZERO : 0) | (left < right ? CONTEXT_LESS : 0);
}

static uint32_t fix(const Weitek *weitek, double value)
{
    if (!(value > INT32_MIN - 1.0 && value < INT32_MAX + 1.0))
        return 1U << SIGN_SHIFT;
    int64_t whole = (int64_t)value;
    double rest = __builtin_fabs(value - (double)whole);
    if (!(weitek->context & CONTEXT_TRUNCATES) && (rest > 0.5 || (rest == 0.5 && (whole & 1))))
        whole += value < 0 ? -1 : 1;
    return (uint32_t)whole;
}

/* Newton's method from above, which spares every run the loading of libm. */
static double square_root(double value)
{
    if (value <= 0 || !__builtin_isfinite(value))
        return value < 0 ? __builtin_nan("") : value;
    int exponent;
    __builtin_frexp(value, &exponent);
    long double root = __builtin_ldexp(1, exponent / 2 + 1);
    for (long double next; (next = (root + value / root) / 2) < root;)
        root = next;
    return (double)root;
}

/* False unless the opcode is one that computes a number of its own precision. */
static bool compute(Opcode opcode, double source, double *target)
{
    switch (opcode) {
    case ADD:
        *target += source;
        return true;
    case SUBTRACT:
        *target -= source;
        return true;
    case SUBTRACT_FROM:
        *target = source - *target;
        return true;
    case MULTIPLY:
        *target *= source;
        return true;
    case MULTIPLY_NEGATED:
        *target *= -source;
        return true;
    case MULTIPLY_ABSOLUTE:
        *target = __builtin_fabs(*target * source);
        return true;
    case DIVIDE_INTO:
        *target = source / *target;
        return true;
    case NEGATE:
        *target = -source;
        return true;
    case ABSOLUTE:
        *target = __builtin_fabs(source);
        return true;
    case SQUARE_ROOT:
        *target = square_root(source);
        return true;
    default:
        return false;
    }
}

/* False unless the opcode means nothing with DOUBLE flipped. Products add up in register 2. */
static bool run_unpaired(Weitek *weitek, Operation operation)
{
    const unsigned sum = 2;
    unsigned source = operation.source;
    unsigned target = operation.target;
    switch (operation.opcode) {
    case NARROW:
    case WIDEN:
        put(weitek, target, operation.opcode == WIDEN,
            get(weitek, source, operation.opcode == NARROW));
        return true;
    case ACCUMULATE:
        put(weitek, sum, false,
            get(weitek, sum, false) +
                (float)(get(weitek, source, false) * get(weitek, target, false)));
        return true;
    case ACCUMULATE_WIDENED:
    case ACCUMULATE_DOUBLES: {
        bool is_double = operation.opcode == ACCUMULATE_DOUBLES;
        put(weitek, sum, true,
            get(weitek, sum, true) +
                get(weitek, source, is_double) * get(weitek, target, is_double));
        return true;
    }
    case LOAD_CONTEXT:
        weitek->context = weitek->registers[0];
        return true;
    default:
        return false;
    }
}

static void run(void *owner, uint32_t address, unsigned size, uint32_t data)
{
    (void)size;
    Weitek *weitek = owner;
    Operation operation = decode(address);
    weitek->registers[0] = data;
    if (run_unpaired(weitek, operation))
        return;
    bool is_double = operation.opcode & DOUBLE;
    Opcode opcode = operation.opcode == LOAD_DOUBLE ? LOAD : operation.opcode & ~DOUBLE;
    double source = get(weitek, operation.source, is_double);
    double target = get(weitek, operation.target, is_double);
    uint32_t *registers = weitek->registers;
    if (compute(opcode, source, &target))
        put(weitek, operation.target, is_double, target);
    else if (opcode == LOAD && is_double)
        put(weitek, operation.target, true, source);
    else if (opcode == LOAD)
        registers[operation.target] = registers[operation.source];
    else if (opcode == FLOAT)
        put(weitek, operation.target, is_double, (int32_t)registers[operation.source]);
    else if (opcode == FIX)
        registers[operation.target] = fix(weitek, source);
    else if (opcode == COMPARE || opcode == COMPARE_TRAPPING)
        compare(weitek, source, target);
    else if (opcode == TEST || opcode == TEST_TRAPPING)
        compare(weitek, source, 0);
}

static uint32_t store(void *owner, uint32_t address, unsigned size)
{
    (void)size;
    const Weitek *weitek = owner;
    Operation operation = decode(address);
    return operation.opcode == STORE_CONTEXT ? weitek->context
                                             : weitek->registers[operation.target];
}

bool weitek_attach(Weitek *weitek, Memory *memory, uint32_t address)
{
    return (memory_kind(memory, address) & PAGE_DEVICE) ||
           memory_attach(memory, (MemoryDevice){.read = store,
                                                .write = run,
                                                .owner = weitek,
                                                .start = address,
                                                .length = WEITEK_BYTES});
}
