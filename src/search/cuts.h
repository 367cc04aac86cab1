/* Rows that hold for every point of a system, and that its relaxation breaks. */
#ifndef MLDC_SEARCH_CUTS_H
#define MLDC_SEARCH_CUTS_H

#include "search/implications.h"
#include "search/relaxation.h"

/* Adds rounds of cuts to the formulation of a solved relaxation while they pay, and solves it
 * again. `cost` is that of the best known point, or INFINITY. */
SimplexStatus strengthen(Relaxation *relaxation, Formulation *formulation,
                         const Implications *implications, double cost);

/* The rest is for the files that find cuts. */

typedef struct {
    LpRow row;
    double depth; /* how far the relaxation's point is beyond it */
} Cut;

typedef struct {
    Arena *arena; /* lasts for one round */
    Relaxation *relaxation;
    const Implications *implications;
    VECTOR(Cut) cuts;
    LpTerms terms; /* of the cut being made, over the program's columns */
} Cutter;

/* Offers the row terms <= limit, and empties the terms. True if it is deep enough to be kept. */
bool cutter_offer(Cutter *cutter, double limit);

/* cliques.c */
void cut_cliques(Cutter *cutter);
void cut_implied_bounds(Cutter *cutter);

/* rounding.c */
void cut_by_rounding(Cutter *cutter);

#endif
