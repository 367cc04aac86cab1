/* An MLD model with its logic still visible: where the rows have a big-M constant, a system has the
 * two cases that the constant stands for. So the constants can be chosen afresh from whatever is
 * known about the columns, be it for one step or along a horizon. */
#ifndef MLDC_SYSTEM_SYSTEM_H
#define MLDC_SYSTEM_SYSTEM_H

#include "lp/lp.h"
#include "mld/mld.h"

/* By so much a row may be missed and still hold. */
#define FEASIBILITY 1e-9

typedef struct {
    double min, max;
} Interval;

#define EVERYWHERE ((Interval){-INFINITY, INFINITY})

typedef struct {
    const LpTerm *terms;
    int count;
    double constant;
} Affine;

/* What a column costs: `below` for each unit under the anchor, `above` for each unit over it, and
 * `square` times its squared distance from there. It is convex: below + above and square are not
 * negative, so a linear cost c has above = c and below = -c. With a `peak`, the amount is no cost
 * but a lower bound on the column `peak`, and has no square. */
typedef struct {
    double anchor;
    double below, above;
    int peak; /* or -1 */
    double square;
} Price;

typedef struct {
    const char *name;
    Interval bounds; /* as declared or asked for; never derived */
    bool binary;
    int step;
    int series;     /* the first column that holds this quantity, at any step */
    double largest; /* by the model's bounds, which fixing the column does not change */
    Price price;
} Quantity;

typedef enum {
    LINK_ROW,       /* sides[0] holds. A target is the least that such rows in a row allow it */
    LINK_EQUATION,  /* sides[0] is f - target = 0 */
    LINK_THRESHOLD, /* sides[target] holds; both have the same single term */
    LINK_SWITCH,    /* sides[condition] holds; each is f - target = 0 */
} LinkKind;

typedef struct {
    LinkKind kind;
    int target;    /* the column that it defines, or -1 */
    int condition; /* the binary that picks the side, or -1 */
    LpRow sides[2];
    Affine jump;     /* a switch: f when true, less f when false */
    Interval spread; /* a switch: what the classic rows allow of the jump */
    bool strict;     /* a threshold: the band is cut from the true side. A row: it is a < */
    int item;        /* of the unrolled model, or -1 */
    int step;
    const char *name;
} Link;

/* Links that define a column come before those that read it, unless definitions form a loop. */
typedef struct {
    Arena *arena;
    VECTOR(Quantity) columns;
    VECTOR(Link) links;
    bool looped;
    double constant; /* of the cost */
} System;

/* One step. Its columns are w, then one for each distinct sum that a threshold compares, and from
 * *width on the next states. With `numbers_only`, the next states and whatever holds a symbol are
 * left out. */
System *system_of_step(Arena *arena, const Mld *mld, bool numbers_only, int *width);

/* Both return the new index. */
int system_add_column(System *system, const char *name, Interval bounds, int step);
/* A new column that equals `value`. */
int system_define(System *system, const char *name, Affine value, int step);
/* A new column that is at least each value, which takes no binary. It stands for their maximum, so
 * a larger value of it must never be cheaper or allow more. */
int system_define_max(System *system, const char *name, const Affine *values, int count, int step);
void system_add_row(System *system, const char *name, Affine value, Interval range, int step);

/* The constant for value <= 0. Whole multiples of binaries add up to a whole number, so for them a
 * limit of 1.0001 means 1. */
double system_whole_constant(const System *system, Affine value);

/* How many terms its links have, which stands for its size. */
long system_terms(const System *system);

bool system_has_squares(const System *system);

/* a + scale * b. */
Affine affine_combine(Arena *arena, Affine a, double scale, Affine b);
Affine affine_scale(Arena *arena, double scale, Affine affine);
Affine affine_of_column(Arena *arena, int column);
/* A key for a Table that multiples of the same terms share. */
const void *affine_direction(Arena *arena, Affine affine, size_t *length);
double affine_value(Affine affine, const double *values);
bool affine_is_numeric(Affine affine);
/* Over the columns w. A coefficient with a symbol is NaN under `numbers_only`. */
Affine affine_of_row(Arena *arena, const Row *row, bool numbers_only);
Affine affine_of_sum(Arena *arena, const Mld *mld, const Expr *sum, bool numbers_only);

/* `sum` may be NULL. */
bool sum_reads_output(const Mld *mld, const Expr *sum);

/* 0 when the column is absent. */
double side_coefficient(const LpRow *side, int column);

/* It takes over the terms, and adds up those of one column. */
static inline Affine affine_of_terms(LpTerms terms, double constant)
{
    int count = terms.count > 0 ? lp_merge_terms(terms.items, terms.count) : 0;
    return (Affine){terms.items, count, constant};
}

static inline int link_side_count(const Link *link)
{
    return link->condition >= 0 ? 2 : 1;
}

static inline bool price_is_zero(Price price)
{
    return price.below == 0 && price.above == 0 && price.square == 0;
}

static inline bool price_has_kink(Price price)
{
    return price.below + price.above > 0;
}

static inline double price_at(Price price, double value)
{
    double excess = value - price.anchor;
    return excess * ((excess > 0 ? price.above : -price.below) + price.square * excess);
}

static inline double interval_size(Interval a)
{
    return fmax(fabs(a.min), fabs(a.max));
}

static inline Interval interval_meet(Interval a, Interval b)
{
    return (Interval){a.min > b.min ? a.min : b.min, a.max < b.max ? a.max : b.max};
}

static inline Interval interval_join(Interval a, Interval b)
{
    return (Interval){a.min < b.min ? a.min : b.min, a.max > b.max ? a.max : b.max};
}

/* `scale` is not 0. */
static inline Interval interval_scale(Interval a, double scale)
{
    return scale > 0 ? (Interval){scale * a.min, scale * a.max}
                     : (Interval){scale * a.max, scale * a.min};
}

static inline double interval_clamp(Interval a, double value)
{
    return value < a.min ? a.min : value > a.max ? a.max : value;
}

/* Like interval_meet, but where rounding has made the two miss each other it is an end of `a`. */
static inline Interval interval_within(Interval a, Interval b)
{
    return (Interval){interval_clamp(a, b.min), interval_clamp(a, b.max)};
}

#endif
