/* One step of an MLD system as a mixed-integer program over its columns [x u d z]. */
#ifndef MLDC_SIM_ROW_STEP_H
#define MLDC_SIM_ROW_STEP_H

#include "mld/mld.h"
#include "sim/forced.h"

/* The columns have their declared bounds. The rows of definitions come before those of MUST. */
typedef struct {
    const Mld *mld;
    Watch *watch;
    Lp lp;
    int definitions;                   /* how many rows they make */
    VECTOR(const Statement *) origins; /* by row */
    VECTOR(Leeway) leeways;            /* by row */
} StepProblem;

/* A source variable's value in terms of the columns; a TERNARY is the mean of its halves. */
typedef struct {
    int variable;
    LpTerms terms;
    double constant;
} Reading;

typedef VECTOR(Reading) Readings;

StepProblem step_problem(Arena *arena, const Mld *mld, Watch *watch);
/* Of a state, input or output; with `next`, of a state after the step. */
Reading step_reading(const StepProblem *problem, int variable, bool next);

/* Gives the states and inputs these values, which are by source variable. */
void step_fix(StepProblem *problem, const double *values);

/* Any point; it lives in `arena`. */
LpResult step_solve(Arena *arena, const StepProblem *problem);
/* From a point to the values of all source variables but the rates. `next` may be NULL. */
void step_scatter(Arena *arena, const Mld *mld, const double *point, double *values, double *next);

/* For a problem without a point: the first statement that leaves none, given those before it. NULL
 * when the definitions alone leave none. False when the solver could not tell. */
bool step_blame(const StepProblem *problem, const Statement **culprit);

/* Whether all points agree on these readings, in two solves. False when the solver could not tell.
 */
bool step_is_unique(const StepProblem *problem, Readings readings, bool *unique);

#endif
