/* Solves with L U, and updates it as Forrest and Tomlin do: the changed column moves to the end of
 * U, and one row operation clears what is then below the diagonal. */
#include "simplex/factor.h"

#include <math.h>

Factor factor_new(Arena *arena)
{
    Lines none = {.arena = arena};
    return (Factor){.arena = arena,
                    .lower.multipliers = none,
                    .updates.multipliers = none,
                    .upper_columns = none,
                    .upper_rows = none};
}

static void assign_etas(Arena *arena, Etas *to, const Etas *from)
{
    ASSIGN(arena, to->pivots, from->pivots);
    lines_assign(&to->multipliers, &from->multipliers);
}

void factor_assign(Factor *to, const Factor *from)
{
    to->size = from->size;
    to->built_terms = from->built_terms;
    to->terms = from->terms;
    assign_etas(to->arena, &to->lower, &from->lower);
    assign_etas(to->arena, &to->updates, &from->updates);
    lines_assign(&to->upper_columns, &from->upper_columns);
    lines_assign(&to->upper_rows, &from->upper_rows);
    ASSIGN(to->arena, to->inverse_diagonal, from->inverse_diagonal);
    ASSIGN(to->arena, to->order, from->order);
    ASSIGN(to->arena, to->rank, from->rank);
}

static void solve_lower(const Factor *factor, double *x, double tiny)
{
    const Etas *lower = &factor->lower;
    for (int k = 0; k < lower->pivots.count; k++) {
        double value = x[lower->pivots.items[k]];
        if (fabs(value) > tiny)
            line_scatter(&lower->multipliers, k, -value, x);
    }
    const Etas *updates = &factor->updates;
    for (int k = 0; k < updates->pivots.count; k++)
        x[updates->pivots.items[k]] -= line_dot(&updates->multipliers, k, x);
}

static void solve_lower_transposed(const Factor *factor, double *x, double tiny)
{
    const Etas *updates = &factor->updates;
    for (int k = updates->pivots.count - 1; k >= 0; k--) {
        double value = x[updates->pivots.items[k]];
        if (fabs(value) > tiny)
            line_scatter(&updates->multipliers, k, -value, x);
    }
    const Etas *lower = &factor->lower;
    for (int k = lower->pivots.count - 1; k >= 0; k--)
        x[lower->pivots.items[k]] -= line_dot(&lower->multipliers, k, x);
}

/* One step of substitution. False when the entry is 0. */
static inline bool substitute(const Factor *factor, const Lines *lines, int place, double *x,
                              double tiny)
{
    if (place < 0 || x[place] == 0)
        return false;
    if (fabs(x[place]) <= tiny) {
        x[place] = 0;
        return false;
    }
    x[place] *= factor->inverse_diagonal.items[place];
    line_scatter(lines, place, -x[place], x);
    return true;
}

static void solve_upper(const Factor *factor, double *x, double tiny)
{
    for (int k = factor->order.count - 1; k >= 0; k--)
        substitute(factor, &factor->upper_columns, factor->order.items[k], x, tiny);
}

void factor_solve(const Factor *factor, double *x, double tiny)
{
    solve_lower(factor, x, tiny);
    solve_upper(factor, x, tiny);
}

void factor_solve_transposed(const Factor *factor, double *x, double tiny)
{
    for (int i = 0; i < factor->size; i++)
        if (factor->rank.items[i] < 0)
            substitute(factor, &factor->upper_rows, i, x, tiny);
    for (int k = 0; k < factor->order.count; k++)
        substitute(factor, &factor->upper_rows, factor->order.items[k], x, tiny);
    solve_lower_transposed(factor, x, tiny);
}

void factor_solve_leaving(Factor *factor, int place, double *x)
{
    RESIZE(factor->arena, factor->half_row, factor->size);
    int count = 0;
    x[place] = 1;
    substitute(factor, &factor->upper_rows, place, x, 0);
    for (int k = factor->rank.items[place] + 1; k < factor->order.count; k++) {
        int other = factor->order.items[k];
        if (substitute(factor, &factor->upper_rows, other, x, FACTOR_TINY))
            factor->half_row.items[count++] = (LpTerm){other, x[other]};
    }
    factor->half_row.count = count;
    solve_lower_transposed(factor, x, FACTOR_TINY);
}

void factor_solve_entering(Factor *factor, double *x)
{
    solve_lower(factor, x, FACTOR_TINY);
    RESIZE(factor->arena, factor->spike, factor->size);
    LpTerm *spike = factor->spike.items;
    int count = 0;
    for (int i = 0; i < factor->size; i++)
        if (fabs(x[i]) > FACTOR_TINY)
            spike[count++] = (LpTerm){i, x[i]};
    factor->spike.count = count;
    solve_upper(factor, x, FACTOR_TINY);
}

static void clear_line(Lines *lines, Lines *crossing, int line)
{
    for (int k = 0; k < line_count(lines, line); k++)
        line_remove(crossing, line_begin(lines, line)[k].column, line);
    lines->lines.items[line].count = 0;
}

void factor_replace(Factor *factor, int place, double pivot)
{
    factor->terms += factor->spike.count + factor->half_row.count -
                     line_count(&factor->upper_columns, place) -
                     line_count(&factor->upper_rows, place);
    clear_line(&factor->upper_columns, &factor->upper_rows, place);
    clear_line(&factor->upper_rows, &factor->upper_columns, place);
    lines_reserve(&factor->upper_columns, place, factor->spike.count + 2);
    for (int k = 0; k < factor->spike.count; k++) {
        LpTerm term = factor->spike.items[k];
        if (term.column == place)
            continue;
        line_push(&factor->upper_columns, place, term.column, term.value);
        line_push(&factor->upper_rows, term.column, place, term.value);
    }
    double *inverse = &factor->inverse_diagonal.items[place];
    for (int k = 0; k < factor->half_row.count; k++)
        factor->half_row.items[k].value /= -*inverse;
    PUSH(factor->arena, factor->updates.pivots, place);
    lines_append(&factor->updates.multipliers, factor->half_row.items, factor->half_row.count);
    *inverse /= pivot;
    if (factor->rank.items[place] >= 0)
        factor->order.items[factor->rank.items[place]] = -1;
    factor->rank.items[place] = factor->order.count;
    PUSH(factor->arena, factor->order, place);
}

void factor_add_row(Factor *factor, const LpTerm *terms, int count)
{
    int row = factor->size++;
    lines_append(&factor->upper_rows, terms, count);
    lines_append(&factor->upper_columns, NULL, 0);
    for (int k = 0; k < count; k++)
        line_push(&factor->upper_columns, terms[k].column, row, terms[k].value);
    PUSH(factor->arena, factor->inverse_diagonal, 1);
    PUSH(factor->arena, factor->rank, -1);
    factor->terms += count;
    factor->built_terms += count;
}
