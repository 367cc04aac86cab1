/* The optimality conditions are a linear complementarity problem with a semidefinite matrix:
 *
 *     w = M z + q(parameters) + t d,    w, z >= 0,    w . z = 0
 *
 * where z holds y and the rows' multipliers. For a large t and a positive d, z = 0 solves it.
 * Parametric principal pivoting follows the solution while t falls to 0. The entries of d are
 * unrelated numbers, so no two rows block at once, and what is left of t d at the end decides every
 * tie: neither a flat cost nor a repeated row needs a case of its own. */
#include "explicit/complementarity.h"

#include <string.h>

#define LEAST_PIVOT 1e-11
/* A diagonal entry is the square of how far its row is from those that are tight. */
#define LEAST_DIAGONAL (LEAST_PIVOT * LEAST_PIVOT)
/* As shares of the terms of an equation: enough to stop looking, and the most that is taken. */
#define GOOD_RESIDUAL 1e-9
#define MOST_RESIDUAL 1e-7

enum { PATHS = 4 };

/* Row i is the basic variable of pair i, in terms of the other variable of each pair. After those
 * `pairs` entries come q and then d. */
struct Complementarity {
    int parameters, variables, pairs, width;
    double *start, *cells;
    bool *swapped;    /* by pair: its z is the basic one */
    int *filled;      /* scratch: where a pivot's row is not 0 */
    double *residual; /* scratch: a form */
    Basis basis;
};

static double *row_in(const Complementarity *problem, double *cells, int row)
{
    return cells + (ptrdiff_t)row * problem->width;
}

/* The gradient of the cost, scaled so that its largest entry is 1. */
static void load_cost(Complementarity *problem, const Parametric *program)
{
    int first = program->parameters + 1;
    double largest = 0;
    for (int i = 0; i < program->variables; i++) {
        double *row = row_in(problem, problem->start, i);
        row[problem->pairs + program->parameters] = program->linear[first + i];
        for (int k = 0; k < program->squares.count; k++) {
            const double *square = program->squares.items[k];
            double scale = 2 * program->weights.items[k] * square[first + i];
            add_multiple(row, scale, square + first, program->variables);
            add_multiple(row + problem->pairs, scale, square, first);
        }
        largest = fmax(largest, largest_entry(row, problem->width));
    }
    for (long i = 0; largest > 0 && i < (long)program->variables * problem->width; i++)
        problem->start[i] /= largest;
}

Complementarity *complementarity_new(Arena *arena, const Parametric *program)
{
    int first = program->parameters + 1;
    int pairs = program->variables + program->rows.count;
    Complementarity *problem = NEW(arena, Complementarity);
    *problem = (Complementarity){program->parameters, program->variables, pairs,
                                 .width = pairs + first + 1};
    problem->start = NEW_ARRAY(arena, double, (long)pairs * problem->width);
    problem->cells = NEW_ARRAY(arena, double, (long)pairs * problem->width);
    problem->swapped = NEW_ARRAY(arena, bool, pairs);
    problem->filled = NEW_ARRAY(arena, int, problem->width);
    problem->residual = NEW_ARRAY(arena, double, first);
    problem->basis.conditions.items = NEW_ARRAY(arena, double *, pairs);
    problem->basis.solution = NEW_ARRAY(arena, const double *, program->variables);

    load_cost(problem, program);
    for (int k = 0; k < program->rows.count; k++) {
        const double *form = program->rows.items[k];
        double *row = row_in(problem, problem->start, program->variables + k);
        double scale = 1 / largest_entry(form + first, program->variables);
        add_multiple(row, -scale, form + first, program->variables);
        add_multiple(row + pairs, -scale, form, first);
        for (int i = 0; i < program->variables; i++)
            row_in(problem, problem->start, i)[program->variables + k] = -row[i];
    }
    return problem;
}

/* Makes the column's variable basic in the row. What cancels but for rounding becomes 0, since
 * degenerate programs are full of entries that must be 0 exactly. The constants get a finer
 * measure, as they carry the bands. */
static void pivot(Complementarity *problem, int row, int column)
{
    double *restrict source = row_in(problem, problem->cells, row);
    double inverse = -1 / source[column];
    source[column] = -1;
    int count = 0;
    for (int j = 0; j < problem->width - 2; j++) {
        source[j] *= inverse;
        if (source[j] != 0)
            problem->filled[count++] = j;
    }
    source[problem->width - 2] *= inverse;
    source[problem->width - 1] *= inverse;
    for (int i = 0; i < problem->pairs; i++) {
        double *target = row_in(problem, problem->cells, i);
        double factor = target[column];
        if (i == row || factor == 0)
            continue;
        target[column] = 0;
        for (int k = 0; k < count; k++) {
            int j = problem->filled[k];
            double sum = target[j] + factor * source[j];
            target[j] = fabs(sum) < 1e-11 * fabs(target[j]) ? 0 : sum;
        }
        add_multiple(target + problem->width - 2, factor, source + problem->width - 2, 2);
    }
}

static void swap(double *a, double *b)
{
    double kept = *a;
    *a = *b;
    *b = kept;
}

/* Turns two pairs at once, each of whose rows takes the other's column. */
static void pivot_twice(Complementarity *problem, int a, int b)
{
    pivot(problem, b, a);
    pivot(problem, a, b);
    for (int j = 0; j < problem->width; j++)
        swap(row_in(problem, problem->cells, a) + j, row_in(problem, problem->cells, b) + j);
    for (int i = 0; i < problem->pairs; i++)
        swap(row_in(problem, problem->cells, i) + a, row_in(problem, problem->cells, i) + b);
    problem->swapped[b] = !problem->swapped[b];
}

static double *q_of(const Complementarity *problem, int row)
{
    return row_in(problem, problem->cells, row) + problem->pairs;
}

static bool is_nothing(const Complementarity *problem, const double *q)
{
    return largest_entry(q, problem->parameters + 1) < NOISE / 10;
}

/* The row that turns negative first as t falls, and that t. -1 if none does before 0. */
static int critical_row(const Complementarity *problem, const double *point, double *t)
{
    int size = problem->parameters;
    int critical = -1;
    *t = 0;
    for (int i = 0; i < problem->pairs; i++) {
        const double *q = q_of(problem, i);
        double value = form_at(q, point, size);
        if (value >= 0 || value >= -1e-13 * largest_entry(q, size + 1) || is_nothing(problem, q))
            continue;
        double at = q[size + 1] > 0 ? -value / q[size + 1] : 1e-100;
        if (at > *t) {
            *t = at;
            critical = i;
        }
    }
    return critical;
}

/* The row that turns negative first as a column's variable grows, or -1. */
static int blocking_row(const Complementarity *problem, int column, const double *point, double t)
{
    int blocking = -1;
    double least = INFINITY;
    for (int i = 0; i < problem->pairs; i++) {
        double rate = -row_in(problem, problem->cells, i)[column];
        if (rate <= LEAST_PIVOT || row_in(problem, problem->cells, column)[i] <= LEAST_PIVOT)
            continue;
        const double *q = q_of(problem, i);
        double value = is_nothing(problem, q) ? 0 : form_at(q, point, problem->parameters);
        double step = (fmax(value + t * q[problem->parameters + 1], 0) + 1e-20) / rate;
        if (step < least) {
            least = step;
            blocking = i;
        }
    }
    return blocking;
}

static Basis optimal_basis(const Complementarity *problem)
{
    Basis basis = problem->basis;
    for (int i = 0; i < problem->pairs; i++) {
        double *q = q_of(problem, i);
        bool nothing = is_nothing(problem, q);
        if (!nothing)
            basis.conditions.items[basis.conditions.count++] = q;
        if (i < problem->variables)
            basis.solution[i] = problem->swapped[i] && !nothing ? q : NULL;
    }
    return basis;
}

/* Nothing can raise this row. If it is a y or a slack, that proves the rows infeasible. If it is a
 * multiplier, it proves that there is no optimum. */
static Basis hopeless_basis(const Complementarity *problem, int row)
{
    Basis basis = problem->basis;
    bool primal = (row < problem->variables) == problem->swapped[row];
    basis.status = primal ? BASIS_INFEASIBLE : BASIS_UNBOUNDED;
    basis.conditions.items[basis.conditions.count++] = q_of(problem, row);
    return basis;
}

/* How far the basis is from solving the equations that it began from, after small pivots. */
static double residual_of(const Complementarity *problem)
{
    int count = problem->parameters + 1;
    double *sum = problem->residual;
    double worst = 0;
    for (int i = 0; i < problem->pairs; i++) {
        const double *row = row_in(problem, problem->start, i);
        double size = 1 + largest_entry(row + problem->pairs, count);
        for (int j = 0; j < count; j++)
            sum[j] = row[problem->pairs + j] - (problem->swapped[i] ? 0 : q_of(problem, i)[j]);
        for (int k = 0; k < problem->pairs; k++) {
            if (row[k] == 0 || !problem->swapped[k])
                continue;
            size += fabs(row[k]) * largest_entry(q_of(problem, k), count);
            for (int j = 0; j < count; j++)
                sum[j] += row[k] * q_of(problem, k)[j];
        }
        worst = isfinite(size) ? fmax(worst, largest_entry(sum, count) / size) : INFINITY;
    }
    return worst;
}

static void restart(Complementarity *problem, int path)
{
    memcpy(problem->cells, problem->start,
           (size_t)problem->pairs * (size_t)problem->width * sizeof *problem->cells);
    memset(problem->swapped, 0, (size_t)problem->pairs * sizeof *problem->swapped);
    for (int i = 0; i < problem->pairs; i++) {
        double spread = sqrt(1000.5 + 7 * i + 1001 * path) * M_PI;
        q_of(problem, i)[problem->parameters + 1] = 1 + (1 + 9 * path) * (spread - floor(spread));
    }
}

/* Where rows are nearly parallel, a tiny diagonal entry may be rounding or may be real, and one
 * path may pass through bases that another avoids. So the attempts differ in both. */
static Basis follow_path(Complementarity *problem, const double *point, int attempt)
{
    restart(problem, attempt / 2);
    double least_diagonal = attempt % 2 ? LEAST_DIAGONAL : LEAST_PIVOT;
    for (int turn = 0; turn < 100 + 20 * problem->pairs; turn++) {
        double t = 0;
        int row = critical_row(problem, point, &t);
        if (row < 0)
            return optimal_basis(problem);
        double diagonal = row_in(problem, problem->cells, row)[row];
        int other = diagonal > least_diagonal ? -1 : blocking_row(problem, row, point, t);
        if (other >= 0)
            pivot_twice(problem, row, other);
        else if (diagonal > least_diagonal)
            pivot(problem, row, row);
        else
            return hopeless_basis(problem, row);
        problem->swapped[row] = !problem->swapped[row];
    }
    return (Basis){.status = BASIS_FAILED};
}

Basis complementarity_solve(Complementarity *problem, const double *point)
{
    int best = -1;
    double least = MOST_RESIDUAL;
    for (int attempt = 0; attempt < 2 * PATHS; attempt++) {
        Basis basis = follow_path(problem, point, attempt);
        double residual = basis.status == BASIS_FAILED ? INFINITY : residual_of(problem);
        if (residual <= GOOD_RESIDUAL)
            return basis;
        best = residual < least ? attempt : best;
        least = fmin(least, residual);
    }
    return best >= 0 ? follow_path(problem, point, best) : (Basis){.status = BASIS_FAILED};
}
