/* One step of a model, with conditions and costs from outside that can be added at chosen steps. */
#ifndef MLDC_CONTROL_DYNAMICS_H
#define MLDC_CONTROL_DYNAMICS_H

#include "control/convex.h"
#include "control/problem.h"
#include "eval/evaluator.h"

/* The parts of a step, as a set. Those below these are 1 << ExtraName. */
enum {
    WITH_RULES = 1 << EXTRA_COUNT, /* the model's definitions and constraints */
    WITH_UPDATES = 2 * WITH_RULES,
    WHOLE_STEP = WITH_RULES | WITH_UPDATES,
};

typedef struct {
    const Statement *statement; /* NULL when there is no such expression */
    const Expr *expr;
    VECTOR(Item) musts; /* a condition holds when they all do */
    Pieces pieces;      /* of a cost */
    bool *reads;        /* by column of the step */
    bool whole_step;    /* it reads more than the states determine */
} Extra;

typedef struct {
    const Model *model; /* the source, with a value for each parameter */
    Evaluator *evaluator;
    const Mld *mld;
    const System *step;
    int width;      /* the columns of one step */
    int *parts;     /* by link: those that need it */
    Affine *values; /* by variable, over the columns. A TERNARY is the mean of its halves */
    Extra extras[EXTRA_COUNT];
} Dynamics;

/* In the model's arena. `classic` saves making its rows again, and may be NULL. NULL after errors.
 */
const Dynamics *dynamics_new(const Model *model, const Mld *classic,
                             const Source *const extras[EXTRA_COUNT]);

/* Of the unrolled model; NULL for a link that comes from none. */
const Item *dynamics_item(const Dynamics *dynamics, const Link *link);

#endif
