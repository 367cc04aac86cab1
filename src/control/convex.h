/* Costs and conditions, taken apart into pieces that a system can hold without binaries. */
#ifndef MLDC_CONTROL_CONVEX_H
#define MLDC_CONTROL_CONVEX_H

#include "system/system.h"

/* The sums here are over variables, where -1 - i stands for the maximum of place i. */

typedef struct {
    const Affine *values; /* they read only earlier maxima */
    int count;
    const char *name;
} Maximum;

typedef struct {
    Affine value;
    Price price;
    const char *name;
} Charge;

typedef struct {
    VECTOR(Maximum) maxima;
    VECTOR(Charge) charges;
    Affine linear;
} Pieces;

/* What is not convex becomes a new auxiliary of the model, defined under `statement`, and is left
 * to the unrolling. The names of the pieces begin with `name`. */
Pieces convex_pieces(Model *model, const Expr *cost, const Statement *statement, const char *name);

/* Comparisons that all hold exactly when `condition` does: abs(x) <= 1 is x <= 1 and -x <= 1, which
 * take neither a binary nor bounds. The condition itself if it is of another kind, or too many. */
Exprs convex_comparisons(ExprPool *pool, const Expr *condition);

#endif
