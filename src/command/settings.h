/* From the settings of a question to a problem of control. */
#ifndef MLDC_COMMAND_SETTINGS_H
#define MLDC_COMMAND_SETTINGS_H

#include "control/loop.h"
#include "query/trace.h"

typedef struct {
    Problem problem;
    Scenario scenario;
    const Trace *disturbance; /* the file, or NULL */
    Unknowns unknowns;        /* of --free */
} Setup;

/* Those that state a problem, wherever it starts. */
extern const Option PROBLEM_OPTIONS[];

/* Reads them, and those of the options of mpc that the question has too. NULL after errors. If a
 * file gives parameters, the query's model becomes the one with the values of its first row. */
const Setup *setup_read(Query *query);

/* Leaves *source alone when the setting is absent. False after an error. */
bool read_expression(Query *query, const char *setting, const Source **source);
/* Reads --node-limit and --threads. */
bool read_effort(Query *query, long *nodes, int *threads);

/* A row by variable. */
double *filled_row(const Query *query, double value);
/* As query_vector, and refuses what is too large to compute with. */
bool read_numbers(Query *query, const char *setting, Ints variables, bool weights, double *values);

#endif
