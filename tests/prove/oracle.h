/* Compares rows with the evaluator at single points, by GLPK's branch and bound. It shares nothing
 * with the prover, so the tests can hold the two against each other. */
#ifndef MLDC_TESTS_PROVE_ORACLE_H
#define MLDC_TESTS_PROVE_ORACLE_H

#include "dice.h"
#include "eval/evaluator.h"
#include "lp/lp.h"
#include "mld/mld.h"

typedef enum {
    POINT_SAME_STEP,
    POINT_NO_STEP,  /* by both */
    POINT_UNJUDGED, /* in a band, outside an auxiliary's bounds, or too hard for GLPK */
    POINT_DIFFERENT,
} Agreement;

/* The constraints, over the columns with their declared bounds. */
Lp program_of_rows(Arena *arena, const Mld *mld);

/* By variable: states, inputs and free auxiliaries inside their bounds. Reals are often on a
 * coarse grid, so that thresholds and corners are hit. */
double *random_point(Arena *arena, Dice *dice, const Model *model);

/* The model must have no loop. `mld` may come from another one with the same variables. */
Agreement compare_at(Arena *arena, const Model *model, const Mld *mld, const double *point);

#endif
