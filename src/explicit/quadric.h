/* Quadratic functions [p; 1]' C [p; 1], as the symmetric matrix C. */
#ifndef MLDC_EXPLICIT_QUADRIC_H
#define MLDC_EXPLICIT_QUADRIC_H

#include "explicit/polyhedron.h"

double quadratic_at(const double *matrix, const double *point, int size);
/* The largest entry of the part that is of second order. */
double quadratic_curvature(const double *matrix, int size);
/* True only if the function is at least 0 on all of a bounded, trimmed polyhedron. It need not be
 * convex. The answer is exact, unless that takes too long; then it is false. */
bool quadratic_nonnegative(Space space, const double *matrix, const Polyhedron *polyhedron);

#endif
