/* A model's step repeated along a horizon, as one system. Step k has the columns from k * width on,
 * and after the last step come the final states. Variables are the source model's. */
#ifndef MLDC_CONTROL_HORIZON_H
#define MLDC_CONTROL_HORIZON_H

#include "control/dynamics.h"

typedef struct {
    const Dynamics *dynamics;
    int steps;
    System system;
} Horizon;

/* Reports an error and is false when a horizon would not fit in memory. */
bool horizon_fits(Query *query, const Dynamics *dynamics, int steps);
/* Condition i holds at step imposed[i], which may be `steps` itself; -1 for nowhere. */
Horizon *horizon_new(Arena *arena, const Dynamics *dynamics, int steps,
                     const int imposed[MOST_CONDITIONS]);

Affine horizon_value(const Horizon *horizon, int variable, int step);
void horizon_bound(Horizon *horizon, int variable, int step, Interval bounds);
/* Like horizon_bound for a state or input, but in place of the declared bounds. */
void horizon_fix(Horizon *horizon, int variable, int step, double value);
/* Charges for a value, in a new column of this name unless it is a column without a price. */
void horizon_price(Horizon *horizon, const char *name, Affine value, int step, Price price);
/* Call last. Where fixed values alone put a threshold inside its band, the rows would admit no
 * step although the statement has one. This opens the band there. */
void horizon_open_bands(Horizon *horizon);
/* Lets each threshold's sides meet, so that the system holds every step of the statements. False
 * when there was no band to close. */
bool horizon_close_bands(Horizon *horizon);

#define THROUGH_A_BAND "through the band just past a threshold, whose width is MLD_epsilon"

/* Between values by column and, for one step, by variable. Writing sets the inputs and the free
 * auxiliaries. */
void horizon_read(const Horizon *horizon, const double *point, int step, double *values);
void horizon_write(const Horizon *horizon, const double *values, int step, double *point);

#endif
