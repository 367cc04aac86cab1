/* A system as a mixed-integer program, with constants as tight as its domain allows. */
#ifndef MLDC_SEARCH_FORMULATION_H
#define MLDC_SEARCH_FORMULATION_H

#include "search/program.h"
#include "search/selector.h"

typedef enum {
    STYLE_NAMED,   /* each column of the system is one of the program, for people to read */
    STYLE_COMPACT, /* big-M rows, without the columns that equations define */
    STYLE_HULL,    /* and each small selector as the convex hull of its cases and their costs */
} Style;

/* What a column of the program stands for: with sign 0 the system's column, and otherwise
 * max(0, sign * (that column - anchor)). In a hull, `portion` counts the cases from 1, and the
 * column is 0 outside its case. */
typedef struct {
    int column; /* or -1 */
    int sign;
    double anchor;
    int portion;
} Origin;

typedef struct {
    Lp lp;
    Affine *images; /* by column of the system: its value, over the program's columns */
    VECTOR(Origin) origins;
    VECTOR(Label) labels;
} Formulation;

/* The domain is left as it was. */
Formulation *formulate(Arena *arena, Domain *domain, Style style);

/* A point of the system from one of the program. */
void formulation_read(const Formulation *formulation, const System *system, const double *solution,
                      double *point);

#endif
