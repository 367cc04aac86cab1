/* How the states with derivatives move over one step. */
#ifndef MLDC_EVAL_FLOW_H
#define MLDC_EVAL_FLOW_H

#include "eval/evaluator.h"

typedef struct {
    int state;
    double weight;
} StateWeight;

/* With x'dot = A x + h, where h is held, a state gains its row of `growth` times x and its row of
 * `integral` times h. That equals `integral` times x'dot, which would lose digits when A is stiff.
 */
typedef struct Flow {
    VECTOR(StateWeight) growth;  /* exp(A Ts) - I; under Euler, A Ts */
    VECTOR(RateWeight) integral; /* of exp(A t) from 0 to Ts; under Euler, Ts */
    struct Flow *modes;          /* a state of a circuit: by leaf; or NULL */
    int place;                   /* in its block or circuit */
} Flow;

/* By variable; empty for all but the states with derivatives that do not switch. */
Flow *flows_of(Arena *arena, const Model *model);
/* Gives the states of the circuits their flows in each mode. */
void add_mode_flows(Arena *arena, const Model *model, Flow *flows);

/* The right-hand side of a variable's derivative, or NULL. */
const Expr *flow_derivative(const Model *model, int variable);
/* The same of a rate in a mode of its circuit; `mode` is NULL when it has none. */
const Expr *flow_slope(const Model *model, const Flow *flows, const Mode *mode, int rate);
/* Whether an operand of a derivative changes during the step. */
bool flow_evolves(const Model *model, const Expr *operand);

#endif
