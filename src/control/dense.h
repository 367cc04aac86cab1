/* The little dense algebra that weights need. Results are new matrices in the given arena. */
#ifndef MLDC_CONTROL_DENSE_H
#define MLDC_CONTROL_DENSE_H

#include "base/arena.h"
#include "base/watch.h"

typedef struct {
    int rows, columns;
    double *values; /* row by row */
} Dense;

/* For what takes cubic time. When the watch expires, that is abandoned with ESCAPE_STOPPED. */
typedef struct {
    Arena *arena;
    Watch *watch; /* or NULL */
} Algebra;

static inline double *dense_row(Dense a, int row)
{
    return a.values + (ptrdiff_t)row * a.columns;
}

Dense dense_zero(Arena *arena, int rows, int columns);
Dense dense_identity(Arena *arena, int size);
Dense dense_block(Arena *arena, Dense a, int row, int column, int rows, int columns);
Dense dense_transpose(Arena *arena, Dense a);
/* a + scale * b. */
Dense dense_sum(Arena *arena, Dense a, double scale, Dense b);
Dense dense_product(Algebra algebra, Dense a, Dense b);
/* a' * middle * a, for a symmetric middle. */
Dense dense_congruence(Algebra algebra, Dense a, Dense middle);
/* The x with a x = b. It is not finite when a is singular. */
Dense dense_solve(Algebra algebra, Dense a, Dense b);
/* The largest size of an entry; INFINITY if one is NaN. */
double dense_size(Dense a);

/* e'Qe as the sum of weights[i] * (row i * e)^2. Row i has a 1 at pivots[i]. */
typedef struct {
    int rank; /* -1 when Q has a negative eigenvalue */
    Dense rows;
    double *weights;
    int *pivots;
} Squares;

/* Only the symmetric part of q counts. */
Squares dense_squares(Algebra algebra, Dense q);

#endif
