/* The exact minimum of a convex quadratic cost, from a vertex that is near it. */
#ifndef MLDC_SIMPLEX_QUADRATIC_H
#define MLDC_SIMPLEX_QUADRATIC_H

#include "simplex/simplex.h"

/* weight * (constant + the sum of the terms)^2, for which the linear program has `column`. */
typedef struct {
    const LpTerm *terms;
    int count;
    double constant, weight;
    int column;
} QuadraticTerm;

/* Starts from the simplex's optimal vertex, and leaves out the squares' columns and the rows that
 * read them. `values` gets a point, by column. False when that is not yet the minimum. */
bool quadratic_solve(Simplex *simplex, const QuadraticTerm *squares, int count, double *values);

#endif
