/* Simulates a system: from values for its free columns to a point, if they lead to one. */
#ifndef MLDC_SYSTEM_ROLLOUT_H
#define MLDC_SYSTEM_ROLLOUT_H

#include "system/system.h"

/* Gives a link's target its value. NaN stands for a value that is not known. */
void rollout_link(const System *system, int index, double *point);

/* Moves the columns into their bounds, rounds the binaries and computes all that links define.
 * Returns the cost, or INFINITY when that is no point of the system. */
double rollout(const System *system, double *point);
/* The cost of a point; it also sets the peaks. */
double point_cost(const System *system, double *point);

#endif
