/* Coefficients: a number, or a shared expression over symbolic parameters. */
#ifndef MLDC_MODEL_COEF_H
#define MLDC_MODEL_COEF_H

#include <math.h>

#include "base/diagnostics.h"

typedef struct Symbol Symbol;

/* With a symbol, `value` is NaN, or under -p what the source's values give. */
typedef struct {
    double value;
    const Symbol *symbol;
} Coef;

typedef enum {
    OP_PARAMETER,
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_POWER,
    OP_MIN,
    OP_MAX,
    OP_MOD,
    OP_ATAN2,
    OP_NEGATE, /* this and the rest take one operand */
    OP_ABS,
    OP_EXP,
    OP_SQRT,
    OP_LOG,
    OP_LOG2,
    OP_LOG10,
    OP_COS,
    OP_SIN,
    OP_TAN,
    OP_ASIN,
    OP_ACOS,
    OP_ATAN,
    OP_TANH,
    OP_SIGN,
    OP_ROUND,
    OP_CEIL,
    OP_FLOOR,
} Op;

/* Equal expressions are one Symbol, and its operands have lower ids. Chains can be 100,000 deep:
 * walk them by id, never by recursion, and write a shared one once. */
struct Symbol {
    int id;
    Op op;
    Coef left, right;
    int parameter; /* OP_PARAMETER: which of the model's */
    int entry;     /* and its entry, column-major from 0 */
    int cause;     /* some parameter that this depends on, for messages */
};

typedef struct {
    Diagnostics *diagnostics;
    VECTOR(const Symbol *) list; /* by id */
    Table shared;
} Symbols;

/* An absent bound is an infinite number. */
typedef struct {
    Coef min, max;
} Range;

static inline Coef coef_number(double value)
{
    return (Coef){value, NULL};
}

static inline bool coef_is(Coef coef, double value)
{
    return !coef.symbol && coef.value == value;
}

static inline bool coef_is_finite(Coef coef)
{
    return coef.symbol || isfinite(coef.value);
}

/* Under -p it goes by the source's values. */
static inline bool coef_is_whole(Coef coef)
{
    return isfinite(coef.value) && coef.value == floor(coef.value);
}

static inline Range range_all(void)
{
    return (Range){coef_number(-INFINITY), coef_number(INFINITY)};
}

static inline bool range_is_finite(Range range)
{
    return coef_is_finite(range.min) && coef_is_finite(range.max);
}

Coef coef_parameter(Symbols *symbols, int parameter, int entry, double value);
/* `right` is ignored by an operation that takes one operand. */
Coef coef_apply(Symbols *symbols, Op op, Coef left, Coef right);

static inline Coef coef_add(Symbols *symbols, Coef a, Coef b)
{
    return a.symbol || b.symbol ? coef_apply(symbols, OP_ADD, a, b)
                                : coef_number(a.value + b.value);
}

static inline Coef coef_subtract(Symbols *symbols, Coef a, Coef b)
{
    return a.symbol || b.symbol ? coef_apply(symbols, OP_SUBTRACT, a, b)
                                : coef_number(a.value - b.value);
}

static inline Coef coef_multiply(Symbols *symbols, Coef a, Coef b)
{
    return a.symbol || b.symbol ? coef_apply(symbols, OP_MULTIPLY, a, b)
                                : coef_number(a.value * b.value);
}

static inline Coef coef_negate(Symbols *symbols, Coef a)
{
    return a.symbol ? coef_apply(symbols, OP_NEGATE, a, coef_number(0)) : coef_number(-a.value);
}

/* The sign or the function's name, which HYSDEL and MATLAB spell alike: "+", "min", "log10". */
const char *op_name(Op op);

#endif
