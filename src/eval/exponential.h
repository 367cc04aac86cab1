/* The matrix exponential and its integral, by a Pade approximant. */
#ifndef MLDC_EVAL_EXPONENTIAL_H
#define MLDC_EVAL_EXPONENTIAL_H

#include "base/arena.h"

/* Square matrices, by rows. */
typedef struct {
    double *growth; /* exp(X) - I */
    double *mean;   /* the integral of exp(X t) from 0 to 1 */
} Exponential;

Exponential pade_exponential(Arena *arena, const double *matrix, int size);

#endif
