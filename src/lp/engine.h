/* One attempt by GLPK at a problem that lp_solve has already checked. Private to this folder. */
#ifndef MLDC_LP_ENGINE_H
#define MLDC_LP_ENGINE_H

#include "lp/lp.h"

/* The ways to try, in the order in which numerical trouble leads from one to the next. */
typedef enum { METHOD_PLAIN, METHOD_SCALED, METHOD_PRIMAL, METHOD_COUNT } Method;

/* The numbers are finite, the bounds in order and those of integers whole, and there is a column.
 * `point` has room for the columns, and *found tells whether it was filled. LP_UNBOUNDED speaks of
 * the relaxation only. */
LpStatus engine_solve(const Lp *lp, const LpOptions *options, Method method, double *point,
                      bool *found);

/* The same problem with its wide rows and columns in larger units, which are powers of two. */
typedef struct {
    Lp lp;
    double *units; /* by column; 1 for an integer */
    double largest_unit;
} Scaled;

Scaled scale_down(Arena *arena, const Lp *lp);
/* With every unit 1. */
Scaled unscaled(Arena *arena, const Lp *lp);

/* The same problem in whole numbers, which GLPK's rational arithmetic reads without rounding. Its
 * column j is 2^shifts[j] times that of `lp`. False when a number would overflow. */
bool make_whole(const Lp *lp, Lp *whole, int *shifts);

#endif
