/* A system as a file for another MILP solver. */
#ifndef MLDC_COMMAND_EXPORT_H
#define MLDC_COMMAND_EXPORT_H

#include "query/query.h"
#include "system/system.h"

/* Writes CPLEX LP or free MPS, as the path ends, and says so in the query's text. The system is
 * NULL if the watch expired before it was whole. */
Outcome export_system(Query *query, const System *system, const char *path);

#endif
