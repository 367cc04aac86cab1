/* Reads the norm and the weights of a problem. */
#ifndef MLDC_COMMAND_WEIGHTS_H
#define MLDC_COMMAND_WEIGHTS_H

#include "control/problem.h"
#include "query/query.h"

/* The defaults depend on the rest of the problem, and on what has a reference at first. False after
 * reporting an error. */
bool read_weights(Query *query, const Situation *first, Problem *problem);

#endif
