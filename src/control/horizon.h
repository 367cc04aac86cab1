/* A model's step repeated along a horizon, as one system. The steps' columns come first, in the
 * order of time, with those of one more step for the final states. Variables are the source's. */
#ifndef MLDC_CONTROL_HORIZON_H
#define MLDC_CONTROL_HORIZON_H

#include "control/dynamics.h"

typedef struct {
    int first, end;
} LinkRange;

typedef struct {
    const Limit *limit;
    int link;
} LimitRow;

typedef struct {
    const Dynamics *const *stages; /* by step, up to `steps` itself */
    int steps;
    System system;
    int *first_column;      /* by step, and one more */
    LinkRange *model_links; /* by step: those of horizon_add_step */
    VECTOR(LimitRow) limits;
    Ints holds;    /* the links of horizon_hold */
    int *unknowns; /* the column of each of the situation's, unless it is a measured input */
    Table series;  /* from the name of an added column to the first that has it */
} Horizon;

/* Reports an error and is false when a horizon would not fit in memory. */
bool horizon_fits(const Dynamics *dynamics, int steps, Diagnostics *diagnostics);
/* It has the steps' columns, and no links yet. NULL when the watch expires. */
Horizon *horizon_new(Arena *arena, const Dynamics *const *stages, int steps, Watch *watch);
void horizon_add_unknowns(Horizon *horizon, Unknowns unknowns);
/* Adds the links of some parts of a step. Call it once for each step, in order. */
void horizon_add_step(Horizon *horizon, int step, int parts);

/* For a loop over the steps, most of which take less time than a look at the clock. */
static inline bool horizon_is_late(Watch *watch, int step)
{
    return step % 32 == 31 && watch_expired(watch);
}

Affine horizon_value(const Horizon *horizon, int variable, int step);
/* Adds the terms of scale times that value, and returns its constant. */
double horizon_add_terms(const Horizon *horizon, int variable, int step, double scale,
                         LpTerms *terms);

/* Of a state or input, in place of its declared bounds. */
void horizon_fix(Horizon *horizon, int variable, int step, double value);
/* Makes an input what it was in the step before. Call it before adding the step. */
void horizon_hold(Horizon *horizon, int input, int step);
void horizon_limit(Horizon *horizon, const Limit *limit, int step);
/* Puts an added column in one series with those of its name, and returns it. */
int horizon_enrol(Horizon *horizon, int column);
/* Charges for a value: on its own column if it has one that can take the price, else on a new one.
 */
void horizon_price(Horizon *horizon, const char *name, Affine value, int step, Price price);

/* Between values by column and, for one step, by variable. Writing sets the inputs and the free
 * auxiliaries that are not NaN. */
void horizon_read(const Horizon *horizon, const double *point, int step, double *values);
void horizon_write(const Horizon *horizon, const double *values, int step, double *point);

#endif
