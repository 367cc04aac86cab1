/* What a step costs, said twice: as prices on a horizon, and as a number for given values. The two
 * share no arithmetic, so the second checks the first. */
#ifndef MLDC_CONTROL_OBJECTIVE_H
#define MLDC_CONTROL_OBJECTIVE_H

#include "control/horizon.h"

typedef struct {
    const Problem *problem;
    const Situation *situation;
    const Weight *terminal; /* of the last states */
} Objective;

/* Charges for the variables of one step of the horizon, or at its end for the last states. */
void objective_price(const Objective *objective, Horizon *horizon, int step);
/* The same for a cost expression. */
void price_pieces(Horizon *horizon, const Pieces *pieces, int step);

/* Of a step from `values` to the states `next`, after a step with the inputs `before`. It leaves
 * out the terminal cost. */
double objective_of_step(const Objective *objective, const Dynamics *dynamics, int step,
                         const double *before, const double *values, const double *next, bool last);

#endif
