/* Closes the loop of a simulation with an explicit law. */
#ifndef MLDC_SIM_FEEDBACK_H
#define MLDC_SIM_FEEDBACK_H

#include "query/trace.h"

typedef struct Feedback Feedback;

/* Reads --law, --ref and --reference. Leaves *feedback NULL without a law, and is false after
 * errors. */
bool feedback_read(Query *query, const Feedback **feedback);
/* Whether the law gives this input. It does not give one that it takes as measured. */
bool feedback_chooses(const Feedback *feedback, int input);
/* Sets the inputs among `values` that are NaN. False after reporting that there is no plan. */
bool feedback_apply(const Feedback *feedback, int step, double *values);

#endif
