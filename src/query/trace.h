/* Trajectories of a source model: how users give them and how they are shown. Values are by source
 * variable id, as the evaluator has them. */
#ifndef MLDC_QUERY_TRACE_H
#define MLDC_QUERY_TRACE_H

#include "base/json.h"
#include "query/query.h"

/* An entry of a parameter that changes from step to step. It is shown as an input is. */
typedef struct {
    int parameter, entry;
    Variable signal; /* its name and type */
} Varying;

/* A trace of T steps has T + 1 rows, of which the last holds only states. What is absent is NaN.
 * After the variables, a row has a place for each varying parameter. */
typedef struct {
    Arena *arena;
    const Model *model;
    VECTOR(double *) rows;
    Ints shown;  /* in tables, CSV and plots: x, u and y, unless query_show chose others */
    bool chosen; /* by query_show */
    VECTOR(Varying) varying;
    VECTOR(Span) places; /* of the rows, in a file that has parameters */
    Watch *watch;        /* from query_show; a long table ends soon after it expires */

    /* A trace that is printed as it grows holds only its latest rows. */
    int first;       /* the step of rows[0] */
    bool unfinished; /* the last row is not to be printed yet */
    VECTOR(double *) spare;
} Trace;

Trace *trace_new(Arena *arena, const Model *model);
/* A new last row, all NaN. */
double *trace_add_row(Trace *trace);
/* Leaves only the last row, and uses the memory of the others again. */
void trace_drop_rows(Trace *trace);
/* What has this place in a row. */
const Variable *trace_signal(const Trace *trace, int id);
/* The model with the varying parameters as further variables, for finding and listing names. */
Model trace_signals(Arena *arena, const Trace *trace);
/* How many rows hold a variable of this kind. */
int trace_rows_with(const Trace *trace, Kind kind);

/* Lets --show, a list of names, choose what the trace shows, and checks the other settings of its
 * display, so that long work does not end in vain. False after reporting an error. */
bool query_show(Query *query, Trace *trace);
/* Sets *id to what the setting `name` names, if it is given. False after reporting an error. */
bool query_signal(Query *query, const char *name, const Trace *trace, int *id);

/* Reads the setting `name`: values for all of `variables` in order, or name=value pairs for some.
 * It leaves alone what is not given, and is false after reporting an error. With `weights`, any
 * number from 0 up is taken for a variable of any type, and one number stands for all. */
bool query_vector(Query *query, const char *name, Ints variables, bool weights, double *values);
/* The start attributes, then --x0, checked against the bounds. */
bool query_initial_state(Query *query, double *values);
/* The same, but the states of `first`, where they are not NaN, replace the start attributes. */
bool query_initial_state_from(Query *query, const double *first, double *values);
/* Reads a CSV file whose columns are named after some of `variables`. A row of the file is a row of
 * the trace, NaN where there is no column. NULL after errors. */
Trace *trace_read_csv(Query *query, const char *path, Ints variables);
/* The same, but a column may also name a parameter; see query/schedule.h. */
Trace *trace_read_schedule(Query *query, const char *path, Ints variables);
/* That for the inputs. The first row also gets the states that the file has columns for. */
Trace *trace_read_inputs(Query *query, const char *path);

/* A number that reads back to the same double, or the word for a truth value. */
void put_value(Buffer *out, Type type, double value);
/* The same to six digits, for people. */
void put_short_value(Buffer *out, Type type, double value);
/* A number, 0 or 1 for a BOOL, or the word for a TERNARY. */
json_t *document_value(Type type, double value);
void put_trace_table(Buffer *out, const Trace *trace);
void put_trace_csv(Buffer *out, const Trace *trace);
/* Adds "x", "u" and "y", each an array of steps, and "names". A BOOL is 0 or 1, and a TERNARY is
 * one of the three words. After query_show, "shown" has the steps of each chosen variable,
 * and "parameters" likewise has those that vary. */
void trace_to_json(const Trace *trace, json_t *object);
/* Sets the query's x, u and y. */
void query_keep_trace(Query *query, const Trace *trace);

/* Checks the ending of --plot and that gnuplot is there, so that long work does not end in vain. */
bool query_can_plot(Query *query);
/* Ends a question that has this outcome so far: draws to the file of --plot, if that is set.
 * `reference` may be NULL; it is drawn dashed. A plot that the time limit or the listener stops
 * turns OUTCOME_DONE into OUTCOME_UNDECIDED. */
Outcome finish_with_plot(Query *query, const Trace *trace, const Trace *reference, Outcome outcome);

#endif
