/* Reads --free: what a law takes as parameters besides the states. */
#ifndef MLDC_COMMAND_UNKNOWNS_H
#define MLDC_COMMAND_UNKNOWNS_H

#include "control/problem.h"
#include "query/query.h"

/* Each gets a value in `first` if it has none, so that it counts as a reference or as measured.
 * False after errors. */
bool read_unknowns(Query *query, const Problem *problem, Situation *first, Unknowns *unknowns);
/* Adds the inputs that the model declares as measured, and that have no value. */
void add_measured_unknowns(Query *query, const Problem *problem, Situation *first,
                           Unknowns *unknowns);

#endif
