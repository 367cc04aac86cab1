/* Checks a solver's plan against the model's statements, step by step. */
#ifndef MLDC_CONTROL_REPLAY_H
#define MLDC_CONTROL_REPLAY_H

#include "control/horizon.h"

typedef struct {
    Course trajectory; /* its last row holds only states. Empty when the plan does not hold up */
    double *end;       /* those states, and whatever follows from them alone */
    bool leans;        /* some step needed the plan's own values */
} Replay;

/* The values that the evaluator computes from the plan's inputs. When `anchored`, each step starts
 * from the plan's own states, so that rounding does not build up. */
Replay replay(Arena *arena, const Horizon *horizon, const double *point, bool anchored);

bool condition_holds(const Dynamics *dynamics, ExtraName name, const double *values);
/* Whether a condition holds at a step of a replayed plan, but for rounding. */
bool replay_meets(const Horizon *horizon, const double *point, Replay replayed, ExtraName name,
                  int step);
/* Whether the plan's inputs alone, with no allowance for rounding, lead through its states and meet
 * its conditions, the target at `step`. */
bool replay_is_exact(const Horizon *horizon, Replay replayed, int step);

#endif
