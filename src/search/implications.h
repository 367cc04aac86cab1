/* What each binary of a system implies, near its own step and further along the horizon. */
#ifndef MLDC_SEARCH_IMPLICATIONS_H
#define MLDC_SEARCH_IMPLICATIONS_H

#include "search/formulation.h"

/* While the literal holds, sign * column <= limit. */
typedef struct {
    Literal literal;
    double limit;
} ImpliedBound;

typedef VECTOR(ImpliedBound) ImpliedBounds;

typedef struct {
    Ints *conflicts;       /* by Literal: those that cannot hold with it, in order */
    ImpliedBounds *bounds; /* by 2 * column + (sign > 0), for the reals */
} Implications;

/* Tries both values of each open binary, for about so many terms in all, and narrows the domain to
 * what holds either way. False when no point is left. */
bool probe(Arena *arena, Domain *domain, long effort, Implications *found);

#endif
