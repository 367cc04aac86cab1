/* What is feasible in one step of a model, under the user's assumptions. */
#ifndef MLDC_PROVE_SURVEY_H
#define MLDC_PROVE_SURVEY_H

#include "prove/review.h"

/* The text of --assume or --ask, and what it means. */
typedef struct {
    const char *text;
    const Expr *expr;
} Condition;

typedef VECTOR(Condition) Conditions;

/* A MUST statement, or else an assumption. */
typedef struct {
    const Statement *statement;
    const Condition *assumption;
    Literal guard;
} Demand;

typedef VECTOR(Demand) Demands;

/* Whether a truth value is feasible: by twice its number, so false, unknown, true. */
typedef struct {
    Answer feasible[3];
} Truths;

typedef struct {
    Review review;
    Conditions assumptions;
    Twin *twin;
    Encoder plain; /* reads conditions */
    int plain_round;

    bool guarded; /* while looking for the cause of a contradiction */
    Demands demands;
    Ints places; /* by statement: 1 + its place among the demands */
} Survey;

/* Every condition must have been elaborated before. */
Survey *survey_new(Arena *arena, Watch *watch, const Model *model, Conditions assumptions);

/* Is there a step at all? The other questions count on a yes. After a no, `demands` contradict each
 * other, given the bounds and the definitions; `minimal` tells whether each was shown to be needed.
 */
Answer survey_has_step(Survey *survey, bool *minimal);
/* By variable; a real has none. */
const Truths *survey_variables(Survey *survey);
Truths survey_condition(Survey *survey, const Expr *condition);

#endif
