/* What the user chose for one compilation. All zero is the default. */
#ifndef MLDC_MODEL_OPTIONS_H
#define MLDC_MODEL_OPTIONS_H

#include "base/arena.h"

/* Where a constant term of an update or an output goes. */
typedef enum {
    CONSTANTS_REFUSED,
    CONSTANTS_NAMED,  /* -a: into an introduced variable */
    CONSTANTS_DIRECT, /* -5: into B5 and D5 */
} Constants;

/* A parameter's value from outside the model. */
typedef struct {
    const char *name;   /* as in "T1.k" */
    const char *text;   /* a constant expression */
    const char *origin; /* the parameter file, or NULL for -D */
} Override;

typedef struct {
    Constants constants;
    bool euler;
    bool tight;
    bool no_rows;         /* the MLD gets no constraints, so nothing needs bounds */
    bool parametric;      /* -p: real parameters with values stay symbolic too */
    double default_bound; /* 0 for none */
    VECTOR(Override) overrides;
    Strings module_folders;

    bool no_symbol_table;
    bool no_row_info;
    bool no_params_checks;
    bool matlab_symbolic;
    bool signed_ternary; /* -1, 0, 1 in C, in place of 1, 2, 3 */
} Options;

#endif
