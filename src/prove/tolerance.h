/* How close is equal. The scale of an expression is the sum of the largest sizes that its terms
 * can have. docs/verification.md states these numbers for users. */
#ifndef MLDC_PROVE_TOLERANCE_H
#define MLDC_PROVE_TOLERANCE_H

#include <math.h>

#include "prove/formula.h"

/* Of the scale: what doubles can be trusted to, after the few operations that make a row. */
#define RESOLUTION 1e-13
/* No variable counts for more than this in a scale, or huge bounds would excuse any error. Past it,
 * as without bounds, a tolerance grows with the variable's value at each point. */
#define LARGEST_SCALE 1e9
/* Of the scale: between two ways to compute a matrix exponential. */
#define SAMPLING_ERROR 1e-10

/* What is assumed is loosened by this much, so that rounding cannot remove a case from a proof. */
static inline double rounding(double scale)
{
    return 5e-16 * scale;
}

/* What is claimed must fail by this much to count as wrong: a hundredth of the default band, less
 * where all numbers are small, and more only where they are too large for that. */
static inline double tolerance(double scale)
{
    return fmax(RESOLUTION * scale, fmin(scale > 0 ? 1e-9 * scale : 1, 1e-8));
}

static inline Margin margin_for(double scale)
{
    return (Margin){.absolute = tolerance(scale), .relative = RESOLUTION};
}

/* Of a lemma's own scale, where it serves a claim of scale `whole`. Later lemmas get more, since
 * they must make room for the earlier ones that they rest on. */
static inline double lemma_precision(double whole, int index, int count)
{
    return (whole > 0 ? tolerance(whole) / whole : RESOLUTION) * (0.1 + 0.5 * index / count);
}

/* Whether a band is too narrow to tell its two sides apart, as it is when eps is 0. */
static inline bool is_tie(double eps, double scale)
{
    return !(eps > 0.4 * RESOLUTION * scale);
}

#endif
