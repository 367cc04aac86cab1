/* The state of a formulation in progress, shared by formulation.c and hull.c. */
#ifndef MLDC_SEARCH_BUILDER_H
#define MLDC_SEARCH_BUILDER_H

#include "search/formulation.h"
#include "system/cases.h"

typedef struct {
    Arena *arena;
    Domain *domain;
    const System *system;
    Style style;
    const double *scales; /* by column, or NULL */
    Formulation *result;

    bool *mapped;    /* by column: it has its image */
    Affine *charges; /* by column: its price, over the program's columns */
    bool *done;      /* by link: the rows say all that it does */
    Affine **jumps;  /* by link: a switch's condition times its jump, where a hull gives that */
    int portion;     /* the case of a hull that is being written, from 1 */
    LpTerms sum;     /* being gathered, over the program's columns */
    double constant;
    double size; /* of the constants that went into it, which may have cancelled */
} Builder;

/* Adds to the sum being gathered. */
void builder_add(Builder *builder, double scale, Affine value);
/* Both end the gathering. A row that the columns' bounds imply is left out. */
Affine builder_take(Builder *builder);
void builder_row(Builder *builder, Label label, Interval range);

/* The same for a row that holds only while a literal does. */
void builder_guarded_row(Builder *builder, Label label, Interval range, Literal guard);

static inline bool price_has_kink_inside(Price price, Interval box)
{
    return price_has_kink(price) && box.min < price.anchor && price.anchor < box.max;
}

/* Whether a number is too large to stand beside the usual values of a column. */
static inline bool builder_is_vast(const Builder *builder, int column, double number)
{
    return !isfinite(number) || (builder->scales && fabs(number) > 2e3 * builder->scales[column]);
}

/* A new column of the program, as a sum. */
Affine builder_column(Builder *builder, Interval bounds, bool integer, Origin origin);
/* The image of a column of the system, which is given columns of its own if it has none. */
Affine builder_image(Builder *builder, int column);

/* share * v and share * price(v), for a column v that lies in `box` when `share` is 1. NULL stands
 * for a share that is always 1. */
typedef struct {
    Affine value;
    Affine charge;
    bool bounds_share; /* its rows keep the share from being negative */
} Portion;

Portion builder_portion(Builder *builder, int column, Interval box, const Affine *share);
/* Gives a column that a hull has split a column of its own, the sum of its portions. */
void builder_gather(Builder *builder, int column);

/* Writes the selector as the hull of its cases, unless that is too large. */
bool hull_add(Builder *builder, Cases *cases, const Selector *selector);

#endif
