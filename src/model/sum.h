/* Adds up terms into an EXPR_SUM, in time linear in their number. */
#ifndef MLDC_MODEL_SUM_H
#define MLDC_MODEL_SUM_H

#include "model/expr.h"

/* Start one as `Sum sum = {.pool = pool};`. It holds one sum at a time, and is used again. */
typedef struct {
    ExprPool *pool;
    Exprs operands;
    VECTOR(Coef) coefs;
    Coef constant;
    Ints places; /* by expression id: 1 + its place among the operands, or 0 */
} Sum;

/* Adds factor * term. The term may be a sum, an operand of one, a BOOL constant, or NULL for 1. */
void sum_add(Sum *sum, Coef factor, const Expr *term);
/* Leaves `sum` empty. */
const Expr *sum_finish(Sum *sum);

/* a * first + b * second. */
const Expr *sum_of_two(Sum *sum, double a, const Expr *first, double b, const Expr *second);
const Expr *sum_of_one(Sum *sum, Coef factor, const Expr *term);

#endif
