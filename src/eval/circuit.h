/* One step of the states whose derivatives switch. It follows the switches as they stand at the
 * sample, and so owes nothing to the tree of modes, which the rows and the prover use. */
#ifndef MLDC_EVAL_CIRCUIT_H
#define MLDC_EVAL_CIRCUIT_H

#include "model/model.h"

typedef struct CircuitStep CircuitStep;
typedef double Valuation(void *data, const Expr *expr);

CircuitStep *circuit_step_new(Arena *arena, const Model *model);
/* Sets gains[state], for each state of the circuit, to what it gains over the step. */
void circuit_gains(CircuitStep *step, const Circuit *circuit, Valuation *value_of, void *data,
                   double *gains);

/* The operand that a switch takes when its first has this value. */
int switch_branch(const Expr *choice, double selector);

#endif
