/* Why there is no plan, or no step after one. */
#ifndef MLDC_CONTROL_IMPASSE_H
#define MLDC_CONTROL_IMPASSE_H

#include "control/conflict.h"
#include "control/controller.h"

typedef struct {
    /* The first that cannot be taken, which is the horizon's end if only the constraints there
     * cannot be met; or -1 when that was not found out. */
    int step;
    bool by_band; /* there is a way through the band of a threshold */
    Conflict conflict;
} Impasse;

/* For a situation in which the controller found no plan possible. */
Impasse impasse_of(Arena *arena, Controller *controller, const Problem *problem,
                   const Situation *situation, Watch *watch);

/* Whether it is proved that MUST allows no step from `states`, where the inputs of `measured` that
 * are not NaN are given. `inputs` are tried first. Both may be NULL. */
bool is_dead_end(Arena *arena, const Dynamics *dynamics, const double *states, const double *inputs,
                 const double *measured, Watch *watch, Conflict *conflict);

#endif
