/* Builds mixed-integer programs, and stands between them and the engine: it settles the cases that
 * GLPK refuses, tries again after numerical trouble, and checks each point before handing it on.
 *
 * The check matters because a binary may miss its bound by the simplex tolerance, and a big-M
 * constant multiplies that miss. Such a point is solved again with its integers fixed, and if that
 * leaves nothing, those values are cut off and the search is repeated.
 */
#include "lp/lp.h"

#include <math.h>
#include <stdlib.h>

#include "lp/engine.h"

enum { MOST_FALSE_POINTS = 50 };

int lp_add_column(Lp *lp, double min, double max, bool integer)
{
    PUSH(lp->arena, lp->columns, ((LpColumn){.min = min, .max = max, .integer = integer}));
    return lp->columns.count - 1;
}

static int by_column(const void *a, const void *b)
{
    return ((const LpTerm *)a)->column - ((const LpTerm *)b)->column;
}

int lp_merge_terms(LpTerm *terms, int count)
{
    int sorted = 1;
    while (sorted < count && terms[sorted - 1].column <= terms[sorted].column)
        sorted++;
    if (sorted < count)
        qsort(terms, (size_t)count, sizeof *terms, by_column);
    int kept = 0;
    for (int i = 0; i < count;) {
        LpTerm sum = terms[i++];
        while (i < count && terms[i].column == sum.column)
            sum.value += terms[i++].value;
        if (sum.value != 0)
            terms[kept++] = sum;
    }
    return kept;
}

int lp_add_row(Lp *lp, const LpTerm *terms, int count, double min, double max)
{
    LpRow row = {.min = min, .max = max};
    if (count > 0) {
        row.terms = COPY_ARRAY(lp->arena, terms, count);
        row.count = lp_merge_terms(row.terms, count);
    }
    PUSH(lp->arena, lp->rows, row);
    return lp->rows.count - 1;
}

Lp lp_copy(Arena *arena, const Lp *lp)
{
    Lp copy = {.arena = arena, .constant = lp->constant};
    for (int j = 0; j < lp->columns.count; j++)
        PUSH(arena, copy.columns, lp->columns.items[j]);
    for (int i = 0; i < lp->rows.count; i++)
        PUSH(arena, copy.rows, lp->rows.items[i]);
    return copy;
}

double lp_cost(const Lp *lp, const double *point)
{
    double cost = lp->constant;
    for (int j = 0; j < lp->columns.count; j++)
        cost += lp->columns.items[j].cost * point[j];
    return cost;
}

double lp_violation(const Lp *lp, const double *point)
{
    double worst = 0;
    for (int j = 0; j < lp->columns.count; j++) {
        const LpColumn *column = &lp->columns.items[j];
        worst = fmax(worst, fmax(column->min - point[j], point[j] - column->max));
    }
    for (int i = 0; i < lp->rows.count; i++) {
        const LpRow *row = &lp->rows.items[i];
        double sum = 0;
        double size = 0;
        for (int k = 0; k < row->count; k++) {
            double term = row->terms[k].value * point[row->terms[k].column];
            sum += term;
            size += fabs(term);
        }
        worst = fmax(worst, fmax(row->min - sum, sum - row->max) - 1e-14 * size);
    }
    return worst;
}

static bool has_sound_numbers(const Lp *lp)
{
    bool sound = isfinite(lp->constant);
    for (int j = 0; j < lp->columns.count; j++) {
        const LpColumn *column = &lp->columns.items[j];
        sound = sound && isfinite(column->cost) && !isnan(column->min) && !isnan(column->max);
    }
    for (int i = 0; i < lp->rows.count; i++) {
        const LpRow *row = &lp->rows.items[i];
        sound = sound && !isnan(row->min) && !isnan(row->max);
        for (int k = 0; k < row->count; k++)
            sound = sound && isfinite(row->terms[k].value);
    }
    return sound;
}

/* False for an empty interval. Ends that only rounding has reversed are made to meet. */
static bool settle_interval(double *min, double *max, bool exact)
{
    if (*min == INFINITY || *max == -INFINITY || *min - *max > (exact ? 0 : 1e-13 * fabs(*min)))
        return false;
    *min = fmin(*min, *max);
    *max = fmax(*min, *max);
    return true;
}

/* False when the bounds alone show that there is no point. */
static bool settle_bounds(Lp *lp, const LpOptions *options)
{
    for (int j = 0; j < lp->columns.count; j++) {
        LpColumn *column = &lp->columns.items[j];
        if (column->integer && !options->relax) {
            column->min = ceil(column->min - 1e-9);
            column->max = floor(column->max + 1e-9);
        }
        if (!settle_interval(&column->min, &column->max, options->exact))
            return false;
    }
    for (int i = 0; i < lp->rows.count; i++)
        if (!settle_interval(&lp->rows.items[i].min, &lp->rows.items[i].max, options->exact))
            return false;
    return true;
}

static LpStatus try_methods(const Lp *lp, const LpOptions *options, double *point, bool *found)
{
    LpStatus status = LP_FAILED;
    for (int method = 0; method < METHOD_COUNT && status == LP_FAILED; method++)
        status = engine_solve(lp, options, (Method)method, point, found);
    return status;
}

/* Solves again for the real columns alone. The point changes only if that succeeds. */
static LpStatus polish(const Lp *lp, const LpOptions *options, double *point)
{
    Lp fixed = lp_copy(lp->arena, lp);
    for (int j = 0; j < lp->columns.count; j++)
        if (fixed.columns.items[j].integer)
            fixed.columns.items[j].min = fixed.columns.items[j].max = point[j];
    bool found = false;
    return try_methods(&fixed, &(LpOptions){.watch = options->watch, .relax = true}, point, &found);
}

/* Adds the row that some integer differs from the point. False if one of them is no binary. */
static bool cut_off(Lp *lp, const double *point)
{
    LpTerms terms = {0};
    double least = 1;
    for (int j = 0; j < lp->columns.count; j++) {
        const LpColumn *column = &lp->columns.items[j];
        if (!column->integer || column->min == column->max)
            continue;
        if (column->max - column->min > 1)
            return false;
        double sign = point[j] == column->min ? 1 : -1;
        PUSH(lp->arena, terms, ((LpTerm){j, sign}));
        least += sign * point[j];
    }
    lp_add_row(lp, terms.items, terms.count, least, INFINITY);
    return true;
}

static LpStatus solve_checked(Lp *lp, const LpOptions *options, double *point, bool *found)
{
    for (int round = 0; round < MOST_FALSE_POINTS; round++) {
        LpStatus status = try_methods(lp, options, point, found);
        if (status != LP_OPTIMAL || options->relax || lp_violation(lp, point) <= 1e-9)
            return status;
        status = polish(lp, options, point);
        if (status != LP_INFEASIBLE)
            return status;
        if (!cut_off(lp, point))
            break;
    }
    return LP_FAILED;
}

/* An unbounded relaxation leaves open whether there is a whole-numbered point at all. */
static LpStatus settle_unbounded(Lp *lp, LpOptions options, double *point, bool *found)
{
    bool any_will_do = options.first_point;
    for (int j = 0; j < lp->columns.count; j++)
        lp->columns.items[j].cost = 0;
    options.first_point = true;
    LpStatus status = solve_checked(lp, &options, point, found);
    return status == LP_OPTIMAL && !any_will_do ? LP_UNBOUNDED : status;
}

LpResult lp_solve(const Lp *lp, LpOptions options)
{
    LpResult result = {.status = LP_FAILED, .cost = NAN};
    if (!has_sound_numbers(lp))
        return result;
    Arena *scratch = arena_child(lp->arena);
    Lp work = lp_copy(scratch, lp);
    if (work.columns.count == 0)
        lp_add_column(&work, 0, 0, false);
    double *point = NEW_ARRAY(scratch, double, work.columns.count);
    bool found = false;

    if (!settle_bounds(&work, &options))
        result.status = LP_INFEASIBLE;
    else if (watch_expired(options.watch))
        result.status = LP_STOPPED;
    else
        result.status = solve_checked(&work, &options, point, &found);
    if (result.status == LP_UNBOUNDED)
        result.status = settle_unbounded(&work, options, point, &found);

    if (found && (result.status == LP_OPTIMAL || result.status == LP_STOPPED)) {
        result.point = COPY_ARRAY(lp->arena, point, work.columns.count);
        result.cost = lp_cost(lp, result.point);
    }
    arena_free(scratch);
    return result;
}
