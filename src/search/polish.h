/* The best point of a system whose binaries are given. */
#ifndef MLDC_SEARCH_POLISH_H
#define MLDC_SEARCH_POLISH_H

#include "system/domain.h"

typedef struct {
    double cost;  /* of the point, which has been checked; INFINITY when none was found */
    double bound; /* INFINITY when there is none; -INFINITY when nothing is known */
    bool unbounded;
    long work;
} Polished;

/* Takes the binaries of `point`, which it replaces if it finds one. It stops at a bound that
 * reaches the cutoff. With `insist`, it turns to GLPK and to rational arithmetic when in doubt. */
Polished polish(Arena *arena, const Domain *domain, const double *scales, double *point,
                double cutoff, bool insist);

#endif
