/* What a closed loop controls, when that is not quite the model that it plans with. */
#ifndef MLDC_CONTROL_PLANT_H
#define MLDC_CONTROL_PLANT_H

#include "control/problem.h"

typedef struct Plant Plant;

/* How a step left what the model admits; -1 where it did not. */
typedef struct {
    Span must;    /* or no place */
    int variable; /* that is outside its bounds */
} Accident;

/* `model` has the variables of the problem's, and no loop of definitions. `unmeasured` holds the
 * inputs that it gets in place of what the plans assume. Its parameters change as those of `first`
 * do, except where `own` is true. */
Plant *plant_new(Arena *arena, const Model *model, Course unmeasured, const Problem *problem,
                 const Situation *first, const bool *own);

/* Takes a step from the states and inputs in `values`, as the evaluator does. False after errors.
 */
bool plant_step(Plant *plant, int time, double *values, double *next, Accident *accident,
                Diagnostics *diagnostics);

#endif
