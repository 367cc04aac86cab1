/* Convex quadratic programs, linear ones among them, whose data are affine in some parameters:
 *
 *     minimise  linear + sum of weight * square^2    with  rows <= 0  and  y >= 0
 *
 * Each of those is a form, with the entries [parameters, 1, y]. */
#ifndef MLDC_EXPLICIT_COMPLEMENTARITY_H
#define MLDC_EXPLICIT_COMPLEMENTARITY_H

#include "explicit/face.h"

typedef VECTOR(double *) Forms;

typedef struct {
    int parameters, variables;
    Forms rows;
    double *linear;
    Forms squares;
    Doubles weights;
} Parametric;

typedef struct Complementarity Complementarity;

typedef enum {
    BASIS_OPTIMAL,
    BASIS_INFEASIBLE,
    BASIS_UNBOUNDED,
    BASIS_FAILED,
} BasisStatus;

/* Its forms are over the parameters alone, and last until the next solve. */
typedef struct {
    BasisStatus status;
    /* The basis is optimal wherever all of these are at least 0. After BASIS_INFEASIBLE there is
     * one, which is at least 0 wherever the program is feasible. */
    Forms conditions;
    const double **solution; /* by variable; NULL for one that is 0 */
} Basis;

Complementarity *complementarity_new(Arena *arena, const Parametric *program);
/* Ties are broken the same way at each point, so the regions of the bases do not overlap, unless
 * rounding forces another way. */
Basis complementarity_solve(Complementarity *problem, const double *point);

#endif
