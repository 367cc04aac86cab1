/* Scalar, typed expressions over a model's variables.
 *
 * They never change once made, and may be shared: `A*abs(x)` names each abs once a row. A walk that
 * must stay linear remembers its results by id. Depth is at most a few times LIMIT_NESTING, so
 * recursion is safe.
 *
 * Truth values are numbers: false 0, unknown 0.5, true 1. So a BOOL stands for a TERNARY, or as an
 * operand of a sum for a cast, with no node to convert it.
 */
#ifndef MLDC_MODEL_EXPR_H
#define MLDC_MODEL_EXPR_H

#include "model/coef.h"

#define TRUTH_UNKNOWN 0.5

typedef enum { TYPE_REAL, TYPE_BOOL, TYPE_TERNARY } Type;

typedef enum {
    EXPR_VARIABLE, /* `variable`, of any type */
    EXPR_TRUTH,    /* a BOOL or TERNARY constant, in constant.value */

    /* REAL. An operand of a sum is a real variable, a BOOL expression, or another of these.
     * Each stands once; its coefficient may be 0. Real operands of other nodes are sums. */
    EXPR_SUM, /* constant + sum of coefs[i] * operands[i] */
    EXPR_ABS,
    EXPR_MIN,
    EXPR_MAX,
    EXPR_TABLE,   /* operands[1], [2] or [3] as the TERNARY operands[0] is false, unknown or true */
    EXPR_IF,      /* operands[1] where the BOOL operands[0] holds, else operands[2] */
    EXPR_LOOKUP,  /* operands[i], where the whole operands[0] is i */
    EXPR_PRODUCT, /* the whole operands[0] times operands[1] */
    EXPR_CURVE,   /* interp1 at operands[0]; then come the ascending knots, and the values */
    EXPR_SQUARE,  /* of the sum operands[0]; only in the top sum of a cost */

    /* BOOL, or TERNARY (Kleene) when an operand is. */
    EXPR_NOT,
    EXPR_AND,
    EXPR_OR,

    /* BOOL. */
    EXPR_IMPLIES, /* two operands */
    EXPR_IFF,     /* ((a <-> b) <-> c) ...: true when an even number of operands is false */
    EXPR_COMPARE, /* the sum operands[0], against 0 */
    EXPR_RELATE,  /* the truth value operands[0] against operands[1] */
} ExprKind;

typedef enum {
    RELATION_LE,
    RELATION_LT,
    RELATION_EQ,
    RELATION_NE,
    /* <= inside a MUST item that its truth can only help. The rows may then take it for false
     * anywhere, so it has no band. */
    RELATION_ONE_WAY,
} Relation;

typedef struct Expr Expr;

/* A comparison means exactly what it says. Its eps, in `constant`, only gives the band in which the
 * rows may admit no step: 0 < f < eps for <=, -eps < f < 0 for <, and both for == and !=. With an
 * eps of 0 there is no band, and at f = 0 the rows admit either truth value. Between whole
 * numbers eps is 1, as no value lies in that band. */
struct Expr {
    ExprKind kind;
    Type type;
    int id; /* below ExprPool.count, and above the ids of the operands */
    int depth;
    int variable;
    Relation relation;
    int count;
    bool whole;    /* by its form it is a whole number; a BOOL is one */
    bool discrete; /* truth values and whole numbers decide it, so it may be a factor */
    const Expr *const *operands;
    const Coef *coefs; /* of a lookup or a product: the least and the greatest operands[0] */
    Coef constant;
};

typedef VECTOR(const Expr *) Exprs;

/* A model and all that is derived from it share one pool. */
typedef struct {
    Arena *arena;
    Symbols symbols;
    int count;
    long work;  /* operands made so far, against LIMIT_WORK */
    Span place; /* the statement being worked on, to blame for passing a limit */
    const Expr *truths[3];
} ExprPool;

const Expr *expr_variable(ExprPool *pool, int variable, Type type);
const Expr *expr_integer(ExprPool *pool, int variable);
const Expr *expr_truth(ExprPool *pool, double truth);
/* The operands are copied. Constants are folded; nothing else is simplified. */
const Expr *expr_node(ExprPool *pool, ExprKind kind, const Expr *const *operands, int count);
const Expr *expr_not(ExprPool *pool, const Expr *operand);
const Expr *expr_pair(ExprPool *pool, ExprKind kind, const Expr *left, const Expr *right);
const Expr *expr_compare(ExprPool *pool, const Expr *sum, Relation relation, Coef eps);
const Expr *expr_relate(ExprPool *pool, const Expr *left, Relation relation, const Expr *right);
const Expr *expr_constant(ExprPool *pool, Coef value);
/* A sum of distinct operands. Both arrays are copied. */
const Expr *expr_sum(ExprPool *pool, const Expr *const *operands, const Coef *coefs, int count,
                     Coef constant);
/* A lookup or a product. `ends` is not copied, and may be filled in later. */
const Expr *expr_choice(ExprPool *pool, ExprKind kind, const Expr *const *operands, int count,
                        const Coef ends[2]);
/* `expr` with as many other operands. */
const Expr *expr_rebuild(ExprPool *pool, const Expr *expr, const Expr *const *operands);

bool expr_is_truth(const Expr *expr, double truth);
bool relation_holds(double left, Relation relation, double right);
/* A variable, or the negation of one. */
bool expr_is_literal(const Expr *expr);

/* An IF, a lookup or a product. Its branches are the operands after the first. */
static inline bool expr_is_switch(const Expr *expr)
{
    return expr->kind == EXPR_IF || expr->kind == EXPR_LOOKUP || expr->kind == EXPR_PRODUCT;
}

/* A whole sum as base + offset, so that `gear` and `gear + 1` have one base. */
const Expr *whole_base(const Expr *sum, double *offset);
/* The value of a lookup's or a product's first operand, from `least` to `most`, whose case has the
 * smallest coefficients. Steps that start there add up without cancelling, if any do. */
double smallest_case(const Expr *choice, double least, double most);
/* A comparison of a whole multiple of one real operand with a whole number. */
bool compares_one_integer(const Expr *expr);

static inline int curve_length(const Expr *curve)
{
    return curve->count / 2;
}

static inline Coef curve_knot(const Expr *curve, int i)
{
    return curve->operands[1 + i]->constant;
}

static inline Coef curve_value(const Expr *curve, int i)
{
    return curve->operands[1 + curve_length(curve) + i]->constant;
}

/* From knot i to the next. */
Coef curve_slope(Symbols *symbols, const Expr *curve, int i);

/* Counts towards LIMIT_WORK, and abandons the compilation past it. */
void pool_spend(ExprPool *pool, long amount);

/* Lists the variables that expressions read, each once, in order of appearance. Start one as
 * `Reads reads = {.arena = arena};` and use it again: reads_clear costs nothing. */
typedef struct {
    Arena *arena;
    Ints variables;
    Ints marks; /* by expression id */
    int round;
} Reads;

void reads_clear(Reads *reads);
/* NULL is ignored. */
void reads_add(Reads *reads, const Expr *expr);

#endif
