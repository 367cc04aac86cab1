/* Questions about the steps of a source model. Its items are the first facts of the context, and
 * its variables the first nodes; a user may add more of both. */
#ifndef MLDC_PROVE_STEPS_H
#define MLDC_PROVE_STEPS_H

#include "prove/context.h"
#include "prove/encode_items.h"
#include "prove/links.h"

/* Zero means none for each. */
typedef struct {
    int more_nodes, more_facts;
    bool within_explicit; /* a step keeps to the explicit bounds */
    /* Hears of each fact that is assumed, and encodes those that are not items. */
    void (*assumed)(void *data, int fact);
    /* The literal that switches a MUST item on. */
    Literal (*guard)(void *data, const Item *item);
    void *data;
} StepOptions;

typedef struct {
    Arena *arena;
    Watch *watch;
    const Model *model;
    const Links *links;
    StepOptions options;
    Interval *intervals; /* by variable; a user may narrow them to what it has proved */
    bool *restricts;     /* by fact: it may leave some state and input without a step */
    Ints pending;        /* items that do, and are yet to be linked */

    Context context;
    Encoder encoder;
    Formula *formula;
    Value *values; /* by node, once mentioned */
} Steps;

Steps *steps_new(Arena *arena, Watch *watch, const Links *links, Reading reading,
                 StepOptions options);
/* Says that an added fact restricts these variables. */
void steps_restrict(Steps *steps, int fact, Ints variables);
/* Starts a question, with an empty formula. */
void steps_start(Steps *steps);
/* The same, but keeps a formula that would take long to build again. */
void steps_resume(Steps *steps);
/* Mentions a source variable. It has the shape of an encoder's `bind`. */
Value steps_value(void *data, int variable);
/* Is there a step with this literal true? A yes counts on the rest of the model having a step. */
Answer steps_decide(Steps *steps, Literal goal);
/* A variable at the point found last; any value inside its bounds if nothing mentions it. */
double steps_at(const Steps *steps, int variable);

#endif
