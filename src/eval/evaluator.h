/* What a source model means, computed from its statements with no rows involved.
 *
 * This is the oracle for the compiler, so it shares no code with src/unroll or src/mld. It works on
 * arrays of values by variable id, with truth values as in model/expr.h. Parameters need values.
 *
 * A value within rounding error of a threshold counts as on it. For a sum f whose terms have sizes
 * that add up to s, that error is eps/1000 + 1e-9 s. In a comparison with a band it is at most
 * eps/10, so it changes a truth value only where the rows admit no step; with an eps of 0 the
 * comparison is exact. As much is allowed at the band's far edge, in MUST items and in bounds.
 */
#ifndef MLDC_EVAL_EVALUATOR_H
#define MLDC_EVAL_EVALUATOR_H

#include "model/model.h"

typedef struct Evaluator Evaluator;

/* What went amiss in a step; -1 where nothing did. */
typedef struct {
    int violated;     /* the first MUST item that does not hold */
    int out_of_range; /* the first variable outside its declared bounds */
    int in_band;      /* the first item with a comparison inside its band */
} StepFaults;

/* Over one step a state with a derivative gains the sum of weight * (the value of `rate`). */
typedef struct {
    int rate;
    double weight;
} RateWeight;

Evaluator *evaluator_new(Arena *arena, const Model *model);

/* A variable that takes a solver to find, being on a loop or a free auxiliary that something reads;
 * or -1. */
int evaluator_obstacle(const Evaluator *evaluator);

/* `values` comes with the states, the inputs and any free auxiliaries, and gets every other
 * variable. `next` gets the next value of each state, at its id. The step is finished even when
 * there are faults. MUST items and bounds allow for rounding error. */
StepFaults evaluator_step(Evaluator *evaluator, double *values, double *next);

/* Whether a value is outside the variable's declared bounds, or for an INT not whole. NaN is not.
 */
bool evaluator_out_of_range(const Model *model, int variable, double value);
/* Whether it is the latter. */
bool evaluator_not_whole(const Model *model, int variable, double value);

/* These read every variable from `values`, so they also serve to check a solver's answer. */
double evaluator_expr(Evaluator *evaluator, const Expr *expr, const double *values);
/* What an item gives its target; for a MUST item, 1 when it holds. */
double evaluator_item(Evaluator *evaluator, const Item *item, const double *values);
/* With sampling and resets. */
double evaluator_next(Evaluator *evaluator, int state, const double *values);

/* The state's row of the integral of exp(A t) over the sample time; under Euler, that time alone.
 * It is empty for a state whose flow has modes. */
const RateWeight *evaluator_sampling(const Evaluator *evaluator, int state, int *count);

#endif
