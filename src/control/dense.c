/* Plain loops: the matrices have a row for each state. */
#include "control/dense.h"

#include <math.h>

/* As shares of the diagonal entries that an entry of Q lies between: what is left of it counts as 0
 * below the first, and as negative beyond the second. Weights are typed to some ten digits. */
#define VANISHED 1e-13
#define NEGATIVE 1e-9

Dense dense_zero(Arena *arena, int rows, int columns)
{
    return (Dense){rows, columns, NEW_ARRAY(arena, double, (long)rows *columns)};
}

Dense dense_identity(Arena *arena, int size)
{
    Dense identity = dense_zero(arena, size, size);
    for (int i = 0; i < size; i++)
        dense_row(identity, i)[i] = 1;
    return identity;
}

Dense dense_block(Arena *arena, Dense a, int row, int column, int rows, int columns)
{
    Dense block = dense_zero(arena, rows, columns);
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            dense_row(block, i)[j] = dense_row(a, row + i)[column + j];
    return block;
}

Dense dense_transpose(Arena *arena, Dense a)
{
    Dense transposed = dense_zero(arena, a.columns, a.rows);
    for (int i = 0; i < a.rows; i++)
        for (int j = 0; j < a.columns; j++)
            dense_row(transposed, j)[i] = dense_row(a, i)[j];
    return transposed;
}

static void add_row(double *to, double scale, const double *from, int count)
{
    for (int j = 0; scale != 0 && j < count; j++)
        to[j] += scale * from[j];
}

Dense dense_sum(Arena *arena, Dense a, double scale, Dense b)
{
    Dense sum = dense_block(arena, a, 0, 0, a.rows, a.columns);
    for (int i = 0; i < a.rows; i++)
        add_row(dense_row(sum, i), scale, dense_row(b, i), a.columns);
    return sum;
}

static void heed_watch(Algebra algebra, int row)
{
    if (row % 8 == 7 && watch_expired(algebra.watch))
        arena_escape(algebra.arena, ESCAPE_STOPPED);
}

Dense dense_product(Algebra algebra, Dense a, Dense b)
{
    Dense product = dense_zero(algebra.arena, a.rows, b.columns);
    for (int i = 0; i < a.rows; i++) {
        heed_watch(algebra, i);
        for (int k = 0; k < a.columns; k++)
            add_row(dense_row(product, i), dense_row(a, i)[k], dense_row(b, k), b.columns);
    }
    return product;
}

static Dense symmetric_part(Arena *arena, Dense a)
{
    Dense part = dense_zero(arena, a.rows, a.rows);
    for (int i = 0; i < a.rows; i++)
        for (int j = 0; j < a.rows; j++)
            dense_row(part, i)[j] = (dense_row(a, i)[j] + dense_row(a, j)[i]) / 2;
    return part;
}

Dense dense_congruence(Algebra algebra, Dense a, Dense middle)
{
    Dense left = dense_transpose(algebra.arena, a);
    return symmetric_part(algebra.arena,
                          dense_product(algebra, left, dense_product(algebra, middle, a)));
}

static void swap_rows(Dense a, int i, int k)
{
    for (int j = 0; j < a.columns; j++) {
        double kept = dense_row(a, i)[j];
        dense_row(a, i)[j] = dense_row(a, k)[j];
        dense_row(a, k)[j] = kept;
    }
}

Dense dense_solve(Algebra algebra, Dense a, Dense b)
{
    Arena *arena = algebra.arena;
    int size = a.rows;
    Dense left = dense_block(arena, a, 0, 0, size, size);
    Dense x = dense_block(arena, b, 0, 0, size, b.columns);
    for (int k = 0; k < size; k++) {
        heed_watch(algebra, k);
        int pivot = k;
        for (int i = k + 1; i < size; i++)
            pivot = fabs(dense_row(left, i)[k]) > fabs(dense_row(left, pivot)[k]) ? i : pivot;
        swap_rows(left, k, pivot);
        swap_rows(x, k, pivot);
        for (int i = k + 1; i < size; i++) {
            double factor = -dense_row(left, i)[k] / dense_row(left, k)[k];
            add_row(dense_row(left, i), factor, dense_row(left, k), size);
            add_row(dense_row(x, i), factor, dense_row(x, k), x.columns);
        }
    }
    for (int i = size - 1; i >= 0; i--) {
        heed_watch(algebra, i);
        for (int k = i + 1; k < size; k++)
            add_row(dense_row(x, i), -dense_row(left, i)[k], dense_row(x, k), x.columns);
        for (int j = 0; j < x.columns; j++)
            dense_row(x, i)[j] /= dense_row(left, i)[i];
    }
    return x;
}

double dense_size(Dense a)
{
    double size = 0;
    for (long i = 0; i < (long)a.rows * a.columns; i++)
        size = isnan(a.values[i]) ? INFINITY : fmax(size, fabs(a.values[i]));
    return size;
}

/* The diagonal entry of which the largest share is left, so that units do not matter; or -1. */
static int choose_pivot(Dense rest, Dense q)
{
    int pivot = -1;
    double most = VANISHED;
    for (int i = 0; i < q.rows; i++) {
        if (dense_row(q, i)[i] > 0 && dense_row(rest, i)[i] > most * dense_row(q, i)[i]) {
            most = dense_row(rest, i)[i] / dense_row(q, i)[i];
            pivot = i;
        }
    }
    return pivot;
}

/* A Cholesky factorisation with pivoting, which stops where the rank ends. */
Squares dense_squares(Algebra algebra, Dense q)
{
    Arena *arena = algebra.arena;
    int size = q.rows;
    Dense rest = symmetric_part(arena, q);
    Squares squares = {0, dense_zero(arena, size, size), NEW_ARRAY(arena, double, size),
                       NEW_ARRAY(arena, int, size)};
    for (int pivot = choose_pivot(rest, q); pivot >= 0; pivot = choose_pivot(rest, q)) {
        heed_watch(algebra, squares.rank);
        double weight = dense_row(rest, pivot)[pivot];
        double *row = dense_row(squares.rows, squares.rank);
        for (int j = 0; j < size; j++)
            row[j] = dense_row(rest, pivot)[j] / weight;
        for (int i = 0; i < size; i++)
            add_row(dense_row(rest, i), -weight * row[i], row, size);
        for (int i = 0; i < size; i++)
            dense_row(rest, i)[pivot] = dense_row(rest, pivot)[i] = 0;
        squares.weights[squares.rank] = weight;
        squares.pivots[squares.rank++] = pivot;
    }
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            if (!(fabs(dense_row(rest, i)[j]) <=
                  NEGATIVE * sqrt(fabs(dense_row(q, i)[i])) * sqrt(fabs(dense_row(q, j)[j]))))
                squares.rank = -1;
    return squares;
}
