/* Steers GLPK's branch and cut with what a system knows and its rows do not. */
#ifndef MLDC_SEARCH_STEERING_H
#define MLDC_SEARCH_STEERING_H

#include "search/formulation.h"

/* The best point so far. */
typedef struct {
    double cost; /* INFINITY while there is none */
    double *point;
} Incumbent;

/* Simulates from the free columns of `point`, which is overwritten, and keeps a better result. */
bool incumbent_try(Incumbent *incumbent, const System *system, double *point);

typedef struct {
    Domain *domain; /* is narrowed during the search, and restored by steering_solve */
    const Formulation *formulation;
    Incumbent *incumbent;
    long nodes;
} Steered;

/* LP_INFEASIBLE says that nothing beats the incumbent. */
LpResult steering_solve(Arena *arena, Steered *steered, LpOptions options);

#endif
