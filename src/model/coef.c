/* Arithmetic on coefficients. Numbers are folded, and an operation on symbols is made only once. */
#include "model/coef.h"

#include <float.h>
#include <stdint.h>
#include <string.h>

#include "base/limits.h"

static double sign_of(double value)
{
    return value > 0 ? 1 : value < 0 ? -1 : value;
}

/* As in MATLAB: it has the divisor's sign, and a divisor that is not whole may have been rounded.
 */
static double modulus(double a, double b)
{
    if (b == 0)
        return a;
    if (b != floor(b) && fabs(a / b - round(a / b)) <= DBL_EPSILON * fabs(round(a / b)))
        return 0;
    double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest + 0.0;
}

static const struct {
    const char *name;
    double (*function)(double);
} OPS[] = {
    [OP_PARAMETER] = {"", NULL},   [OP_ADD] = {"+", NULL},       [OP_SUBTRACT] = {"-", NULL},
    [OP_MULTIPLY] = {"*", NULL},   [OP_DIVIDE] = {"/", NULL},    [OP_POWER] = {"^", NULL},
    [OP_MIN] = {"min", NULL},      [OP_MAX] = {"max", NULL},     [OP_NEGATE] = {"-", NULL},
    [OP_ABS] = {"abs", fabs},      [OP_EXP] = {"exp", exp},      [OP_SQRT] = {"sqrt", sqrt},
    [OP_LOG] = {"log", log},       [OP_LOG2] = {"log2", log2},   [OP_LOG10] = {"log10", log10},
    [OP_COS] = {"cos", cos},       [OP_SIN] = {"sin", sin},      [OP_TAN] = {"tan", tan},
    [OP_ROUND] = {"round", round}, [OP_CEIL] = {"ceil", ceil},   [OP_FLOOR] = {"floor", floor},
    [OP_MOD] = {"mod", NULL},      [OP_ATAN2] = {"atan2", NULL}, [OP_ASIN] = {"asin", asin},
    [OP_ACOS] = {"acos", acos},    [OP_ATAN] = {"atan", atan},   [OP_TANH] = {"tanh", tanh},
    [OP_SIGN] = {"sign", sign_of},
};

const char *op_name(Op op)
{
    return OPS[op].name;
}

/* NaN, the value of a parameter without one, always carries through. */
static double compute(Op op, double a, double b)
{
    if (op >= OP_NEGATE)
        return op == OP_NEGATE ? -a : OPS[op].function(a);
    if (isnan(a) || isnan(b))
        return NAN;
    switch (op) {
    case OP_ADD:
        return a + b;
    case OP_SUBTRACT:
        return a - b;
    case OP_MULTIPLY:
        return a * b;
    case OP_DIVIDE:
        return a / b;
    case OP_POWER:
        return pow(a, b);
    case OP_MOD:
        return modulus(a, b);
    case OP_ATAN2:
        return atan2(a, b);
    case OP_MIN:
        return fmin(a, b);
    default:
        return fmax(a, b);
    }
}

static uint64_t identity(Coef coef)
{
    uint64_t bits = 0;
    memcpy(&bits, &coef.value, sizeof bits);
    return coef.symbol ? (uint64_t)coef.symbol->id : bits;
}

static Coef share(Symbols *symbols, Symbol symbol, double value)
{
    Arena *arena = symbols->shared.arena;
    const uint64_t key[] = {
        4U * symbol.op + 2U * !symbol.left.symbol + !symbol.right.symbol,
        symbol.op == OP_PARAMETER ? (uint64_t)symbol.parameter : identity(symbol.left),
        symbol.op == OP_PARAMETER ? (uint64_t)symbol.entry : identity(symbol.right)};
    int id = table_find(&symbols->shared, key, sizeof key);
    if (id < 0) {
        id = symbol.id = symbols->list.count;
        if (id >= LIMIT_SYMBOLS)
            report_fatal(symbols->diagnostics, NO_SPAN,
                         "the symbolic parameters take more than the limit of %d operations",
                         LIMIT_SYMBOLS);
        PUSH(arena, symbols->list, COPY_ARRAY(arena, &symbol, 1));
        table_put(&symbols->shared, COPY_ARRAY(arena, key, COUNT_OF(key)), sizeof key, id);
    }
    return (Coef){value, symbols->list.items[id]};
}

Coef coef_parameter(Symbols *symbols, int parameter, int entry, double value)
{
    return share(
        symbols,
        (Symbol){.op = OP_PARAMETER, .parameter = parameter, .entry = entry, .cause = parameter},
        value);
}

/* For an operation that commutes, with any number on the left. */
static bool simplify_commuting(Symbols *symbols, Op op, Coef a, Coef b, Coef *result)
{
    bool extremum = op == OP_MIN || op == OP_MAX;
    double neutral = op == OP_ADD ? 0 : op == OP_MULTIPLY ? 1 : op == OP_MIN ? INFINITY : -INFINITY;
    if (coef_is(a, neutral) || (extremum && a.symbol == b.symbol))
        *result = b;
    else if (op == OP_MULTIPLY && coef_is(a, -1))
        *result = coef_negate(symbols, b);
    else if ((op == OP_MULTIPLY && coef_is(a, 0)) || !coef_is_finite(a))
        *result = a; /* past an overflow only the infinity matters: it is reported */
    else
        return false;
    return true;
}

/* A symbol stands for a finite number. */
static bool simplify(Symbols *symbols, Op op, Coef a, Coef b, Coef *result)
{
    switch (op) {
    case OP_ADD:
    case OP_MULTIPLY:
    case OP_MIN:
    case OP_MAX:
        return simplify_commuting(symbols, op, b.symbol ? a : b, b.symbol ? b : a, result);
    case OP_SUBTRACT:
        if (a.symbol == b.symbol)
            *result = coef_number(0);
        else if (coef_is(b, 0) || !coef_is_finite(a))
            *result = a;
        else if (coef_is(a, 0) || !coef_is_finite(b))
            *result = coef_negate(symbols, b);
        else
            return false;
        return true;
    case OP_DIVIDE:
    case OP_POWER:
        *result = a;
        return coef_is(b, 1);
    case OP_NEGATE:
        *result = a.symbol->left;
        return a.symbol->op == OP_NEGATE;
    default:
        return false;
    }
}

Coef coef_apply(Symbols *symbols, Op op, Coef left, Coef right)
{
    if (op >= OP_NEGATE)
        right = coef_number(0);
    Coef result = coef_number(compute(op, left.value, right.value));
    double value = result.value;
    if ((!left.symbol && !right.symbol) || simplify(symbols, op, left, right, &result))
        return result;
    /* Blame a parameter that has no value before one that -p keeps symbolic. */
    bool blame_left = left.symbol && (!right.symbol || isnan(left.value) || !isnan(right.value));
    const Symbol *cause = blame_left ? left.symbol : right.symbol;
    return share(symbols, (Symbol){.op = op, .left = left, .right = right, .cause = cause->cause},
                 value);
}
