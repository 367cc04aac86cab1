/* One step of a model, with conditions from the command line that can be imposed at chosen steps.
 */
#ifndef MLDC_CONTROL_DYNAMICS_H
#define MLDC_CONTROL_DYNAMICS_H

#include "query/query.h"
#include "system/system.h"

enum { MOST_CONDITIONS = 2 };

typedef struct {
    const Statement *statement; /* NULL when the setting is absent */
    VECTOR(Item) musts;         /* the condition holds when they all do */
    bool *needs;                /* by link: its constraints and the definitions that they read */
    bool *reads;                /* by column of the step */
    bool whole_step;            /* it reads more than the states determine */
} Condition;

typedef struct {
    const Mld *mld;
    const System *step;
    int width;   /* the columns of one step */
    bool *needs; /* by link: the model's own */
    Condition conditions[MOST_CONDITIONS];
} Dynamics;

/* conditions[i] is that of the setting named settings[i]. NULL after errors. */
const Dynamics *dynamics_new(Query *query, const char *const *settings, int count);

/* A source variable over the columns of step 0. A TERNARY is the mean of its halves. */
Affine dynamics_value(Arena *arena, const Dynamics *dynamics, int variable);

#endif
