/* Relates the shares of some cases to the binaries that tell the cases apart. A binary is the sum
 * of the shares in which it is true, and all the shares add up to 1. The same equations hold
 * between the cases' portions of any quantity and its products with the binaries. */
#ifndef MLDC_SYSTEM_SHARES_H
#define MLDC_SYSTEM_SHARES_H

#include "system/system.h"

enum { MOST_CASES = 64 };

/* The sum of weights[c] * share c is `value`. */
typedef struct {
    double weights[MOST_CASES];
    Affine value;
    int pivot; /* the case that it has been solved for, which then weighs 1; or -1 if all weigh 0 */
} ShareEquation;

/* Gauss-Jordan elimination. Sets solved[c] for each pivot, and returns how many there are. */
int shares_solve(Arena *arena, ShareEquation *equations, int count, int cases, bool *solved);

#endif
