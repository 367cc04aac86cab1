/* Finds a shortest trace to a target. */
#ifndef MLDC_CONTROL_ROUTE_H
#define MLDC_CONTROL_ROUTE_H

#include "control/conflict.h"
#include "control/plan.h"

typedef struct {
    const Dynamics *dynamics; /* with EXTRA_TARGET, and perhaps EXTRA_FROM */
    int horizon;              /* the last step at which the target counts */
    const double *start;
    Ints held; /* the states that begin at `start` */
    bool safe_end;
    long nodes; /* for all searches together; 0 for no limit */
    int threads;
} Goal;

typedef struct {
    Ending ending;
    Course trajectory; /* the shortest so far, if any */
    int steps;         /* at which that meets the target; else -1 */
    int bound;         /* no trace meets it before this step */
    long nodes;

    bool has_no_start;
    int step_through_band; /* the first at which only a band keeps the target away, or -1 */
    bool has_dead_end;     /* MUST allows no step from the last states */
    Conflict dead_end;
} Route;

Route route_of(Arena *arena, const Goal *goal, Watch *watch);

#endif
