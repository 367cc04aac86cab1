/* The discrete algebraic Riccati equation. */
#ifndef MLDC_CONTROL_RICCATI_H
#define MLDC_CONTROL_RICCATI_H

#include "control/dense.h"

/* For x+ = motion [x; u] and a cost of [x; u]' weight [x; u] a step, finds the P for which x'Px is
 * the least cost of all the steps to come. The weight may be singular. The rank is -1 when that
 * cost is not finite, when no input makes x stable, or when the watch expires. */
Squares riccati_solve(Algebra algebra, Dense motion, Dense weight);

#endif
