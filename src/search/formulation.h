/* A system as a mixed-integer program, with constants as tight as its domain allows. */
#ifndef MLDC_SEARCH_FORMULATION_H
#define MLDC_SEARCH_FORMULATION_H

#include "search/program.h"
#include "search/selector.h"

typedef enum {
    STYLE_COMPACT, /* big-M rows, without the columns that equations define */
    STYLE_HULL,    /* and each small selector as the convex hull of its cases and their costs */
    STYLE_NAMED,   /* hulls too, but each column of the system stays, and no row has a guard */
} Style;

/* What a column of the program stands for: with sign 0 the system's column, and otherwise
 * max(0, sign * (that column - anchor)). In a hull, `portion` counts the cases from 1, and the
 * column is 0 outside its case. */
typedef struct {
    int column; /* or -1 */
    int sign;
    double anchor;
    int portion;
    int step; /* of a share, which has no column */
} Origin;

/* The program's `column` is at least weight * distance^2 / share, which rows can only approach.
 * The distance is that of the system's column `quantity` from the anchor, times the share. */
typedef struct {
    int column;
    double weight;
    Affine distance, share;
    int quantity;
    double anchor;
    bool is_signed; /* else the distance is an absolute value */
    bool is_whole;  /* the quantity takes only whole values */
    double unit;    /* of the distance */
} Square;

/* A binary of the system with a truth value: 2 * column + truth. */
typedef int Literal;

typedef struct {
    Lp lp;
    Affine *images; /* by column of the system: its value, over the program's columns */
    VECTOR(Origin) origins;
    VECTOR(Label) labels;
    Ints guards; /* by row: the Literal under which alone it holds, or -1 */
    VECTOR(Square) squares;
    /* Set by formulation_scale: what 1 stands for in each column, and in the cost. */
    double *units;
    double cost_unit;
} Formulation;

/* The domain is left as it was. NULL when its watch expires. With `scales`, from scales_find, no
 * constant is far beyond them: such a big-M row gives way to one with a guard. */
Formulation *formulate(Arena *arena, Domain *domain, Style style, const double *scales);

/* A point of the system from one of the program. */
void formulation_read(const Formulation *formulation, const System *system, const double *solution,
                      double *point);

#endif
