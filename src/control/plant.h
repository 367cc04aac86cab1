/* What a closed loop controls, when that is not quite the model that it plans with. */
#ifndef MLDC_CONTROL_PLANT_H
#define MLDC_CONTROL_PLANT_H

#include "control/problem.h"

typedef struct Plant Plant;

/* From --plant and --unmeasured; *plant is NULL without them. False after reporting an error. */
bool plant_read(Query *query, const Problem *problem, Plant **plant);

/* Takes a step from the states and inputs in `values`, as the evaluator does. Returns NULL, or the
 * end of a sentence that begins with "the plant" and says how it left what the model admits. */
const char *plant_step(Plant *plant, int time, double *values, double *next);

#endif
