/* Is built once from a problem, and then makes a plan for each situation. It keeps what the next
 * plan gains from, in memory that does not grow. */
#ifndef MLDC_CONTROL_CONTROLLER_H
#define MLDC_CONTROL_CONTROLLER_H

#include "control/horizon.h"
#include "control/plan.h"

typedef struct Controller Controller;

/* `first` serves to check the problem. NULL after errors. */
Controller *controller_new(Arena *arena, const Problem *problem, const Situation *first,
                           Diagnostics *diagnostics);
/* Where the calls that follow report, and what may stop them. */
void controller_attend(Controller *controller, Diagnostics *diagnostics, Watch *watch);

/* It lasts until the next plan. `stage` begins the progress line. */
const Plan *controller_plan(Controller *controller, const Situation *situation, const char *stage);

/* The rest serve those who look into a plan. They give NULL after errors or when the watch has
 * expired, and what they give lasts until the next plan. */

/* The system whose cheapest point is the best plan. A state whose value is NaN is left free. */
Horizon *controller_horizon(Controller *controller, Arena *arena, const Situation *situation);
/* The constraints of the first steps alone, and with `end` those on the last states too. */
Horizon *controller_constraints(Controller *controller, Arena *arena, const Situation *situation,
                                int steps, bool end);
const Dynamics *controller_dynamics(Controller *controller, const Situation *situation, int step);

#endif
