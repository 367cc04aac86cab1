/* Checks a solver's plan against the model's statements, step by step. */
#ifndef MLDC_CONTROL_REPLAY_H
#define MLDC_CONTROL_REPLAY_H

#include "control/horizon.h"
#include "eval/evaluator.h"
#include "query/trace.h"

/* The first `steps` steps of the plan, with the values that the evaluator computes from its inputs.
 * Reports an error and returns NULL if the two disagree. */
Trace *replay(Query *query, Arena *arena, Evaluator *evaluator, const Horizon *horizon,
              const double *point, int steps);

/* Checks a condition in one row of that trace, and likewise reports an error. */
bool replay_condition(Query *query, Evaluator *evaluator, const Horizon *horizon,
                      const double *point, const Trace *trace, int condition, int step);

void copy_states(const Model *model, const double *from, double *to);

/* Says that GLPK gave no trustworthy answer, and returns the outcome for that. */
Outcome report_solver_failure(Query *query);

#endif
