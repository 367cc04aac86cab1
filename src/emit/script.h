/* What the two MATLAB files share: literals, and the opening that deals with `params`. All of it
 * runs in Octave too. */
#ifndef MLDC_EMIT_SCRIPT_H
#define MLDC_EMIT_SCRIPT_H

#include "emit/catalog.h"
#include "emit/coefficients.h"

/* Opens a call. The script runs among its caller's variables, and one named cell or size would hide
 * that function. */
#define CALL(function) "feval('" #function "', "

typedef struct {
    Arena *arena; /* scratch */
    const Mld *mld;
    const Options *options;
    const char *store; /* the cell array that holds the named formulas */
    bool symbolic;     /* parameters are objects of the Symbolic Math Toolbox */
    Formulas formulas;
    Catalog catalog;

    /* The body goes to `out`. With symbols that is a buffer apart, since the definitions of
     * formulas, which come before the body, are known only after it. */
    Buffer *out;
    Buffer *file;
} Script;

/* Writes to `file` the checks and the values of the parameters. */
Script *script_open(Buffer *file, const Mld *mld, const char *store, bool symbolic);
/* Puts the parts together, and frees the script. */
void script_close(Script *script);
/* Whether the results hang on parameters, and the user wants them checked. */
bool script_checks(const Script *script);

/* In quotes, as ASCII on one line. */
void put_matlab_string(Buffer *out, const char *text);
/* Statements that give `target` a full matrix, and use no other variable. */
void put_matlab_matrix(Script *script, Buffer *out, const char *target, const Matrix *matrix);
/* The value of a parameter that has one. */
Matrix parameter_matrix(Arena *arena, const Parameter *parameter);

/* Reports each parameter that the file would read under a name that no field can have. */
bool parameters_are_fields(const Model *model);
bool is_field_path(const char *name);
/* That `params` has each symbolic parameter that the model uses, in the right shape. */
void check_parameters(Script *script);
/* That parameters lie in their bounds, and give no variable reversed ones. */
void check_ranges(Script *script);

/* The fields rowinfo and symtable of S. */
void put_rowinfo(Script *script);
void put_symtable(Script *script);

#endif
