/* The linear relaxation of a scaled formulation, inside a domain.
 *
 * The simplex method holds only the rows that have lately mattered. The others wait in the
 * formulation until a solution breaks them, and so do the tangents of squares. Costs here are in
 * the system's units. */
#ifndef MLDC_SEARCH_RELAXATION_H
#define MLDC_SEARCH_RELAXATION_H

#include "search/formulation.h"
#include "simplex/simplex.h"

/* A row of the formulation; or, below 0, the tangent of square -1 - row at the distance `at`. */
typedef struct {
    int row;
    double at;
} RowKey;

typedef struct {
    RowKey key;
    int idle; /* the solves since it last held the point back */
    int next; /* another tangent of the same square, or -1 */
} HeldRow;

typedef struct {
    Arena *arena;
    const Formulation *formulation;
    const Domain *domain;
    Simplex *simplex;
    VECTOR(HeldRow) held; /* by row of the simplex */
    Ints places;          /* by row of the formulation: among the held ones, or -1 */
    int *first_tangent;   /* by square: likewise */
    double *reach;        /* by square: how far out the next tangent may lie */
    int *own;             /* by binary of the system: its column in the program, or -1 */
    Ints logical;         /* the links that read a binary which is open in the formulation */
    Ints definitions;     /* the links that define binaries */

    /* Of the latest solve. */
    double *values; /* by column of the program */
    double *point;  /* by column of the system */
    double cost, bound;
    double shortfall; /* of the tangents at that point */

    LpTerms scratch;
    VECTOR(bool) dropped;
} Relaxation;

Relaxation *relaxation_new(Arena *arena, const Formulation *formulation, const Domain *domain);

/* Takes the bounds from the domain as it now is. False when they leave no point. */
bool relaxation_follow(Relaxation *relaxation);

/* Tangents are added until their shortfall is within `precision` * (1 + |cost|), or is too small to
 * reach the cutoff. With a precision of 0 only the first counts, at the solver's best. */
SimplexStatus relaxation_solve(Relaxation *relaxation, double cutoff, double precision);
/* A few pivots with the rows as they are. It sets only the cost and the bound. */
SimplexStatus relaxation_estimate(Relaxation *relaxation, double cutoff, long pivots);
/* Sets `values` and `point` from the simplex. */
void relaxation_read(Relaxation *relaxation);

/* What a unit of a column of the program is known to cost, as Simplex.slopes. */
static inline double relaxation_slope(const Relaxation *relaxation, int column)
{
    return relaxation->simplex->slopes.items[column] * relaxation->formulation->cost_unit;
}

/* Returns the row's place. One that is held already is not added again. */
int relaxation_hold(Relaxation *relaxation, RowKey key);
/* Lets go of the rows that have been idle for so many solves, if that is worth a factorisation.
 * With 0, of all that are slack. */
void relaxation_purge(Relaxation *relaxation, int idle);
/* Forgets the basis, after numerical trouble. */
void relaxation_reset(Relaxation *relaxation);

/* A basis in few bytes, which any relaxation of the same formulation can take up. */
size_t relaxation_basis_size(const Relaxation *relaxation);
void relaxation_store(const Relaxation *relaxation, void *basis);
void relaxation_load(Relaxation *relaxation, const void *basis);

/* tangents.c */

/* The terms go to `scratch`. */
LpRow tangent_row(Relaxation *relaxation, RowKey key);
/* Sets the shortfall at `values`. */
void tangents_measure(Relaxation *relaxation);
/* Adds tangents where most of that lies, and returns how many. */
int tangents_separate(Relaxation *relaxation);
/* Adds tangents further out than any so far. */
void tangents_widen(Relaxation *relaxation);
/* Adds those that make the cost exact at a point of the system. */
void tangents_touch(Relaxation *relaxation, const double *point);

#endif
