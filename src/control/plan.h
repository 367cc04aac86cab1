/* The system whose cheapest point is the best plan at one moment, and the cost of a trajectory. */
#ifndef MLDC_CONTROL_PLAN_H
#define MLDC_CONTROL_PLAN_H

#include "control/problem.h"

typedef struct {
    int time;
    const double *values; /* the states now, and the inputs of the step before */
} Moment;

Horizon *plan_horizon(Arena *arena, const Problem *problem, Moment moment);
/* The constraints of the first steps alone, with no cost and no terminal constraint. */
Horizon *plan_beginning(Arena *arena, const Problem *problem, Moment moment, int steps);

/* Of a trace from time 0. In a closed loop the last states have no terminal weight. */
double plan_cost(const Problem *problem, const Trace *trace);

#endif
