/* Names and values as users type them, in options and in files. */
#ifndef MLDC_QUERY_VALUE_H
#define MLDC_QUERY_VALUE_H

#include "model/model.h"

/* Finds a model's variables by name. An array's name stands for all of its entries. */
typedef struct {
    Table places;
    Ints *groups; /* by place */
} Names;

Names names_of(Arena *arena, const Model *model);
/* Spaces in the name do not count. Empty when there is no such name. */
Ints names_find(const Names *names, const char *name);
const char *without_spaces(Arena *arena, const char *name);
/* "U" for "U(1,3)". */
const char *array_name(Arena *arena, const char *name);
/* The name among `variables` that a mistyped one is nearest to, or NULL. */
const char *nearest_variable(Arena *arena, const Model *model, Ints variables, const char *name);
/* "a, b, c", cut short when there are many. */
const char *list_names(Arena *arena, const Model *model, Ints variables);
/* "a state", "an input". */
const char *kind_phrase(Kind kind);
/* By variable id. */
const bool *membership(Arena *arena, const Model *model, Ints variables);

/* The pieces of a list, split at commas, semicolons and spaces outside brackets. Spaces around an
 * equals sign do not split, and nothing between two commas is an empty piece. With `formulas`,
 * neither do those around an operator: as in MATLAB, "2 - 1" is one piece and "2 -1" is two. */
Strings split_list(Arena *arena, const char *text, bool formulas);

/* A finite decimal number, a truth value's word in any case, or 0 or 1 for a BOOL. */
bool parse_value(const char *text, Type type, double *value);
/* Whether the text was meant as a value, good or bad, or stands for a missing one. "5 kW", "$5" and
 * "N/A" do, and units such as "kW", "m2", "[1]" and "1/s" do not. */
bool resembles_value(const char *text);
/* Reports why parse_value refused. `place` starts the message, as in "--x0: ", or is "". */
void report_bad_value(Diagnostics *diagnostics, Span span, const char *place, const char *name,
                      Type type, const char *text);

/* The sample time of a model with derivatives; else 0. */
double sample_period(const Model *model);

#endif
