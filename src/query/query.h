/* A question about a compiled model, with its settings and its answer. */
#ifndef MLDC_QUERY_QUERY_H
#define MLDC_QUERY_QUERY_H

#include "base/watch.h"
#include "mld/mld.h"
#include "mldc.h"

/* The numbers are the exit statuses. */
typedef enum {
    OUTCOME_DONE,
    OUTCOME_ERROR, /* a diagnostic says why */
    OUTCOME_REFUTED,
    OUTCOME_UNDECIDED,
} Outcome;

/* A long option without its dashes. A flag's value is "". */
typedef struct {
    const char *name;
    const char *value;
} Setting;

/* Rows of numbers, one for each step. */
typedef struct {
    int steps;
    int width;
    const double *values;
} Series;

typedef struct {
    Arena *arena; /* freed after the answer has been copied out */
    Diagnostics *diagnostics;
    const Model *model; /* the source model; its parameters have values */
    const Mld *mld;     /* in the form that the options ask for */
    const Mld *classic;
    VECTOR(Setting) settings;
    Watch *watch; /* holds --time-limit */
    bool json;

    Buffer text;           /* what the command prints: JSON or plain text, ending in a newline */
    double cost;           /* NaN unless there is one */
    Series x, u, y;        /* in the MLD's order, where the answer is a trajectory or a point */
    const struct Law *law; /* where it is one */

    /* Takes the beginning of a long text, which then leaves `text`. May be NULL. */
    mldc_writer *write;
    void *write_data;
    const struct Delegate *delegate; /* another solver for plans, or NULL */
} Query;

/* A row in a table of options leaves out the traits and the letter when it has none. */
typedef mldc_option Option;
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

/* All that the program, its manual and the library know of a question. */
typedef struct {
    mldc_command command;
    const Option *options; /* besides json and time-limit; ends with a NULL name */
    const Option *shared;  /* more of them, which other questions have too; or NULL */
    Outcome (*answer)(Query *query);
    bool gives_parameters; /* its files may, so it checks for itself that each has a value */
} Question;

/* The last value given, or NULL. */
const char *query_text(const Query *query, const char *name);
/* Every value given, for a setting that may be repeated. */
Strings query_texts(const Query *query, const char *name);
/* These leave *value alone when the setting is absent, and are false after reporting an error. */
bool query_int(const Query *query, const char *name, int min, int max, int *value);
bool query_number(const Query *query, const char *name, double min, double max, double *value);

#endif
