/* Tells users about constraints in conflict. */
#ifndef MLDC_COMMAND_BLAME_H
#define MLDC_COMMAND_BLAME_H

#include "base/json.h"
#include "control/conflict.h"
#include "query/query.h"

/* Each is a warning with a note for each culprit, and a hint. */
void report_conflict(Query *query, const Conflict *conflict);
/* `what` ends there: "the plan". */
void report_dead_end(Query *query, const Conflict *conflict, const char *what);

/* Adds a list with the "kind", "message", and any "file", "line" and "variable" of each culprit. */
void conflict_to_json(Query *query, const Conflict *conflict, json_t *object, const char *key);

#endif
