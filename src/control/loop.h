/* Runs a controller: for one plan, or in a closed loop that applies each plan's first step. */
#ifndef MLDC_CONTROL_LOOP_H
#define MLDC_CONTROL_LOOP_H

#include "control/impasse.h"
#include "control/plant.h"

typedef struct {
    Situation first; /* its courses run from step 0 to the end */
    int steps;       /* of the closed loop; 0 for one plan */
    bool preview;    /* a plan knows the rows to come */
    Plant *plant;    /* NULL when it is the model */
    double reserve;  /* the seconds that are kept from the time limit, to show each step */
} Scenario;

typedef struct {
    /* A loop's has the steps taken, their cost without a terminal weight, and no bound. */
    Plan plan;
    int time;     /* the steps that a loop took */
    int unproved; /* the plans that it applied without a proof */
    Ending limit; /* what left the latest of those open */
    double gap;   /* the widest of any plan; NaN when one has none */

    /* With ENDING_IMPOSSIBLE, one of these says why. The steps count from the start of the run. */
    Impasse impasse;
    bool has_accident;
    Accident accident;

    bool has_dead_end; /* MUST allows no step from the last states */
    Conflict dead_end;
} Journey;

Journey journey_of(Arena *arena, Controller *controller, const Problem *problem,
                   const Scenario *scenario, Diagnostics *diagnostics, Watch *watch);

#endif
