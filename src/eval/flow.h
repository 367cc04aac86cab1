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
typedef struct {
    VECTOR(StateWeight) growth;  /* exp(A Ts) - I; under Euler, A Ts */
    VECTOR(RateWeight) integral; /* of exp(A t) from 0 to Ts; under Euler, Ts */
} Flow;

/* By variable; empty for all but the states with derivatives. */
const Flow *flows_of(Arena *arena, const Model *model);

/* The right-hand side of a variable's derivative, or NULL. */
const Expr *flow_derivative(const Model *model, int variable);
/* Whether an operand of a derivative changes during the step. */
bool flow_evolves(const Model *model, const Expr *operand);

#endif
