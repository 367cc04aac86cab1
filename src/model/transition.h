/* The exact step of x' = A x + b, with b held: x(T) = phi x(0) + gamma b. */
#ifndef MLDC_MODEL_TRANSITION_H
#define MLDC_MODEL_TRANSITION_H

#include "base/arena.h"

/* Square, by rows. phi is e^(AT), and gamma its integral from 0 to T. */
typedef struct {
    double *phi;
    double *gamma;
} Transition;

/* False when an entry overflows. */
bool transition_over(Arena *arena, int order, const double *a, double time, Transition *result);

#endif
