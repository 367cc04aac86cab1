/* The answer to a question of control, as plain data. */
#ifndef MLDC_CONTROL_PLAN_H
#define MLDC_CONTROL_PLAN_H

#include "control/problem.h"
#include "search/search.h"

/* From ENDING_WATCH on, the question is left open. */
typedef enum {
    ENDING_PROVED,
    ENDING_IMPOSSIBLE,
    ENDING_ERROR, /* a diagnostic says what */
    ENDING_WATCH,
    ENDING_SECONDS,
    ENDING_NODES,
    ENDING_PRECISION, /* the solver could not confirm its answer */
    ENDING_REPLAY,    /* its answer does not follow the statements */
    ENDING_BAND, /* the answer hangs on a band that is too narrow for the size of its threshold */
} Ending;

typedef struct {
    Ending ending;
    Course trajectory; /* the best so far, if any. Its last row holds only states */
    double cost;       /* of that; else NaN */
    double bound;      /* no plan is cheaper; NaN when nothing is known */
    long nodes;
} Plan;

/* The measure that Effort.gap limits; NaN when either is missing. */
static inline double plan_gap(const Plan *plan)
{
    return (plan->cost - plan->bound) / (1 + fabs(plan->cost));
}

static inline Ending ending_of(Solution solution)
{
    if (solution.status == LP_STOPPED)
        return solution.stop == STOP_NODES     ? ENDING_NODES
               : solution.stop == STOP_SECONDS ? ENDING_SECONDS
                                               : ENDING_WATCH;
    return solution.status == LP_OPTIMAL      ? ENDING_PROVED
           : solution.status == LP_INFEASIBLE ? ENDING_IMPOSSIBLE
                                              : ENDING_PRECISION;
}

#endif
