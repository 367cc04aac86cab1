/* A sparse square matrix as L U, which follows changes of a column and the addition of rows.
 *
 * A column's place is the row in which it has its pivot, so vectors by place and by row are alike.
 */
#ifndef MLDC_SIMPLEX_FACTOR_H
#define MLDC_SIMPLEX_FACTOR_H

#include "simplex/lines.h"

/* Elementary matrices, in order: line k holds the multipliers that go with row pivots[k]. */
typedef struct {
    Ints pivots;
    Lines multipliers;
} Etas;

typedef struct {
    Arena *arena;
    int size;
    Etas lower;                      /* of the elimination, by column */
    Etas updates;                    /* by row, one for each changed column */
    Lines upper_columns, upper_rows; /* without the diagonal */
    Doubles inverse_diagonal;
    Ints order; /* of U's places, with -1 for one that has moved on. Unit columns come before all */
    Ints rank;  /* by place: where it is in `order`, or -1 for a unit column */
    int built_terms, terms;  /* how many there were at first, and are now */
    LpTerms spike, half_row; /* what factor_replace needs of the two solves before it */
} Factor;

/* The memory that factor_build works in, kept from one call to the next. */
typedef struct Elimination Elimination;

Factor factor_new(Arena *arena);
Elimination *elimination_new(Arena *arena);

/* Factors the `chosen` lines of `columns`, beside a unit column for each row with is_unit set.
 * places[k] gets the place of chosen.items[k], or -1 if that depends on the others. A row that is
 * left without a pivot gets a unit column too. */
void factor_build(Factor *factor, Elimination *elimination, const Lines *columns, Ints chosen,
                  const bool *is_unit, int size, int *places);
void factor_assign(Factor *to, const Factor *from);

/* Both solve in place, with the matrix and with its transpose. Entries up to `tiny` count as 0. */
void factor_solve(const Factor *factor, double *x, double tiny);
void factor_solve_transposed(const Factor *factor, double *x, double tiny);

/* To change a column, call these three. The first gives the row of the inverse for its place, into
 * an `x` that is all 0. The second solves for the new column, whose entry there is `pivot`. */
void factor_solve_leaving(Factor *factor, int place, double *x);
void factor_solve_entering(Factor *factor, double *x);
void factor_replace(Factor *factor, int place, double pivot);

/* A new last row, with its terms by place, and a unit column for it. */
void factor_add_row(Factor *factor, const LpTerm *terms, int count);

/* What is smaller in a solve is taken for rounding error. */
#define FACTOR_TINY 1e-14

#endif
