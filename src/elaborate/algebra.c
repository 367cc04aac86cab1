/* The inverse and the exponential of a constant matrix. */
#include <float.h>

#include "elaborate/elaborator.h"
#include "model/transition.h"

/* Row operations on [A, I]. They are done on coefficients, so that they stay symbolic under -p. */
typedef struct {
    Elaborator *elaborator;
    long order;
    Coef *entries; /* by rows */
    double *sizes; /* of all that was added up in each entry */
    double *units; /* by row: its largest entry in A */
} Tableau;

static void require_square(Elaborator *elaborator, const Node *node, Value matrix, const char *what)
{
    if (matrix.rows != matrix.columns)
        fail(elaborator, node, "%s needs a square matrix, not %dx%d", what, matrix.rows,
             matrix.columns);
    for (int i = 0; i < value_count(matrix); i++)
        cell_known(elaborator, node, matrix.cells[i], what);
    pool_spend(elaborator->pool, (long)value_count(matrix) * matrix.rows / 32);
}

static long place(const Tableau *tableau, long row, long column)
{
    return 2 * tableau->order * row + column;
}

static Tableau tableau_of(Elaborator *elaborator, Value matrix)
{
    long n = matrix.rows;
    Arena *arena = elaborator->scratch;
    Tableau tableau = {elaborator, n, NEW_ARRAY(arena, Coef, 2 * n * n),
                       NEW_ARRAY(arena, double, 2 * n * n), NEW_ARRAY(arena, double, n)};
    for (long row = 0; row < n; row++) {
        for (long column = 0; column < n; column++) {
            Coef entry = matrix.cells[column * n + row].coef;
            tableau.entries[place(&tableau, row, column)] = entry;
            tableau.sizes[place(&tableau, row, column)] = fabs(entry.value);
            tableau.units[row] = fmax(tableau.units[row], fabs(entry.value));
        }
        tableau.entries[place(&tableau, row, n + row)] = coef_number(1);
    }
    return tableau;
}

/* Among the rows not yet used; -1 when only rounding error is left in the column. */
static long choose_pivot(const Tableau *tableau, long column, const bool *used)
{
    long best = -1;
    double most = 0;
    for (long row = 0; row < tableau->order; row++) {
        double size = fabs(tableau->entries[place(tableau, row, column)].value);
        double noise =
            16 * (double)tableau->order * DBL_EPSILON * tableau->sizes[place(tableau, row, column)];
        if (!used[row] && size > noise && size / tableau->units[row] > most) {
            most = size / tableau->units[row];
            best = row;
        }
    }
    return best;
}

static void eliminate(const Tableau *tableau, long pivot, long column)
{
    Symbols *symbols = tableau->elaborator->symbols;
    const Coef *from = tableau->entries + place(tableau, pivot, 0);
    for (long row = 0; row < tableau->order; row++) {
        Coef *to = tableau->entries + place(tableau, row, 0);
        if (row == pivot || coef_is(to[column], 0))
            continue;
        Coef factor = coef_apply(symbols, OP_DIVIDE, to[column], from[column]);
        for (long k = column + 1; k < 2 * tableau->order; k++) {
            Coef part = coef_multiply(symbols, factor, from[k]);
            to[k] = coef_subtract(symbols, to[k], part);
            tableau->sizes[place(tableau, row, k)] += fabs(part.value);
        }
    }
}

Value invert_matrix(Elaborator *elaborator, const Node *node, Value matrix)
{
    require_square(elaborator, node, matrix, "an inverse");
    long n = matrix.rows;
    Tableau tableau = tableau_of(elaborator, matrix);
    long *pivots = NEW_ARRAY(elaborator->scratch, long, n);
    bool *used = NEW_ARRAY(elaborator->scratch, bool, n);
    for (long column = 0; column < n; column++) {
        pivots[column] = choose_pivot(&tableau, column, used);
        if (pivots[column] < 0)
            fail(elaborator, node, "the matrix in '%s' is singular", quote(elaborator, node));
        used[pivots[column]] = true;
        eliminate(&tableau, pivots[column], column);
    }
    Value inverse = value_new(elaborator, node, TYPE_REAL, n, n);
    for (long row = 0; row < n; row++) {
        const Coef *entries = tableau.entries + place(&tableau, pivots[row], 0);
        for (long column = 0; column < n; column++) {
            Coef entry = entries[n + column];
            if (!coef_is(entry, 0))
                inverse.cells[column * n + row].coef =
                    checked(elaborator, node,
                            coef_apply(elaborator->symbols, OP_DIVIDE, entry, entries[row]));
        }
    }
    return inverse;
}

Value exponentiate_matrix(Elaborator *elaborator, const Node *node, Value matrix)
{
    require_square(elaborator, node, matrix, "an exponential");
    pool_spend(elaborator->pool, (long)value_count(matrix) * matrix.rows / 8);
    /* Read by rows, these are the transpose, and so is the result. */
    double *numbers = NEW_ARRAY(elaborator->scratch, double, value_count(matrix));
    for (int i = 0; i < value_count(matrix); i++) {
        const Symbol *symbol = matrix.cells[i].coef.symbol;
        if (symbol)
            fail(elaborator, node, "expm needs numbers, but -p keeps '%s' symbolic",
                 elaborator->model->parameters.items[symbol->cause].name);
        numbers[i] = matrix.cells[i].coef.value;
    }
    Transition step = {0};
    if (matrix.rows && !transition_over(elaborator->scratch, matrix.rows, numbers, 1, &step))
        fail(elaborator, node, "'%s' overflows: its value is not finite", quote(elaborator, node));
    Value result = value_new(elaborator, node, TYPE_REAL, matrix.rows, matrix.rows);
    for (int i = 0; step.phi && i < value_count(matrix); i++)
        result.cells[i].coef = coef_number(step.phi[i]);
    return result;
}
