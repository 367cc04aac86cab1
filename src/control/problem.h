/* An optimal control problem as the settings of `mldc mpc` state it. Arrays of values are by source
 * variable. */
#ifndef MLDC_CONTROL_PROBLEM_H
#define MLDC_CONTROL_PROBLEM_H

#include "control/horizon.h"
#include "query/trace.h"

typedef struct {
    const Model *model;
    const Dynamics *dynamics; /* its first condition is the terminal constraint */
    Ints states, inputs, outputs;
    int horizon;
    int steps; /* of the closed loop; 0 for one plan */
    double gap;

    bool infinity_norm;
    double *weights;          /* of states, inputs and outputs */
    double *terminal_weights; /* of the last states */
    double *change_weights;   /* of the inputs */
    double *references;       /* NaN where none is given, which counts as 0 */
    double *min, *max;
    double *soft; /* the price of a unit outside them; 0 where they are hard */

    /* Each may be NULL. Past its end, a file's last row holds. */
    const Trace *reference_file;
    const Trace *measured;
    const Trace *unmeasured;
    bool preview; /* a plan knows the files' future rows */

    double *start; /* the first states, and the inputs before the first step */
} Problem;

/* NULL after errors. */
const Problem *problem_read(Query *query);

/* NaN where none is given. */
double problem_reference(const Problem *problem, int variable, int time);
/* NaN where the file, which may be NULL, has no column. */
double file_value(const Trace *file, int variable, int time);
/* 0, moved into an input's bounds. */
double resting_value(const Model *model, int input);

#endif
