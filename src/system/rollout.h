/* Simulates a system: from values for its free columns to a point, if they lead to one. */
#ifndef MLDC_SYSTEM_ROLLOUT_H
#define MLDC_SYSTEM_ROLLOUT_H

#include "system/system.h"

/* Of the sizes of its terms: by so much more than FEASIBILITY a simulated row may be missed. */
#define ROLLOUT_ROUNDING 1e-13

/* Within FEASIBILITY and `share` of the sizes of its terms. */
bool side_holds(const LpRow *side, const double *point, double share);

/* Gives a link's target its value. NaN stands for a value that is not known. */
void rollout_link(const System *system, int index, double *point);

/* Moves the columns into their bounds, rounds the binaries and computes all that links define.
 * Returns the cost, or INFINITY when that is no point of the system. */
double rollout(const System *system, double *point);
/* The same, but it computes nothing: every link must hold as the point stands. */
double point_check(const System *system, double *point, double share);

/* The cost of a point; it also sets the peaks. */
double point_cost(const System *system, double *point);

#endif
