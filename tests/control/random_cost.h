/* A small switched plant under a random cost, said twice: as numbers in natural units, and as a
 * model and options in units that may be far from those. */
#ifndef MLDC_TESTS_CONTROL_RANDOM_COST_H
#define MLDC_TESTS_CONTROL_RANDOM_COST_H

#include "control/random_model.h"

/* The signals of a step. Y is the output, DU and DB are the changes of U and B, and HOT is whether
 * X1 is at or over the threshold. */
enum { X1, X2, X3, U, B, Y, DU, DB, HOT, ONE, SIGNALS };
enum { STATES = 3, STEPS = 3, MOST_FORMS = 8 };

#define BAND 1e-6

typedef struct {
    double of[SIGNALS];
} Form;

/* At the steps from `first` to `last`: weight times the largest of the forms, or its square. What
 * is squared is never negative. */
typedef struct {
    int first, last;
    double weight;
    bool squared;
    Form forms[MOST_FORMS];
    int count;
} Charge;

/* X1 lies in [-6, 6] and U in [-1, 1]. The other states have no bounds that matter. */
typedef struct {
    Form updates[2][STATES]; /* by HOT */
    Form output;
    double threshold;
    double start[SIGNALS]; /* the states, and the inputs before the first step */
    int control_horizon;
    VECTOR(Charge) charges;

    const char *model, *options;
    const char *prices; /* the text of prices.csv */
} Task;

Task random_task(Arena *arena, Dice *dice);

#endif
