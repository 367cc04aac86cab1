/* The rounds of cutting at the root. A cut makes every later pivot dearer, so only the deepest of
 * those that point one way is taken, and all are dropped if they close little of the gap. */
#include "search/cuts.h"

#include <stdlib.h>

#include "search/quest.h"

#define LEAST_DEPTH 1e-4
#define WIDEST_RANGE 1e6
#define PARALLEL 0.9

enum { MOST_ROUNDS = 30, MOST_IDLE_ROUNDS = 3 };

/* Terms that are small beside the largest go into the limit, at their column's bound. */
static bool simplify(const Cutter *cutter, LpRow *row)
{
    double largest = 0;
    for (int k = 0; k < row->count; k++)
        largest = larger(largest, fabs(row->terms[k].value));
    int kept = 0;
    double size = fabs(row->max);
    for (int k = 0; k < row->count; k++) {
        LpTerm term = row->terms[k];
        const SimplexVariable *column = simplex_variable(cutter->relaxation->simplex, term.column);
        size += fabs(term.value) * (1 + fabs(column->value));
        double moves = fabs(term.value) * (column->max - column->min);
        if (fabs(term.value) * WIDEST_RANGE > largest && moves > 1e-5 * largest)
            row->terms[kept++] = (LpTerm){term.column, term.value / largest};
        else
            row->max -= term.value * (term.value > 0 ? column->min : column->max);
    }
    row->count = kept;
    row->max = (row->max + 1e-12 * size) / largest;
    return kept > 0 && isfinite(row->max) && size < WIDEST_RANGE * largest;
}

bool cutter_offer(Cutter *cutter, double limit)
{
    LpRow row = {cutter->terms.items, lp_merge_terms(cutter->terms.items, cutter->terms.count),
                 -INFINITY, limit};
    cutter->relaxation->simplex->work += 40L * cutter->terms.count;
    cutter->terms.count = 0;
    if (!simplify(cutter, &row) || row.count > 40 + cutter->relaxation->simplex->width / 20)
        return false;
    double excess = -row.max;
    double length = 0;
    for (int k = 0; k < row.count; k++) {
        excess += row.terms[k].value * cutter->relaxation->values[row.terms[k].column];
        length += row.terms[k].value * row.terms[k].value;
    }
    double depth = excess / sqrt(length);
    if (depth < LEAST_DEPTH)
        return false;
    row.terms = COPY_ARRAY(cutter->arena, row.terms, row.count);
    PUSH(cutter->arena, cutter->cuts, ((Cut){row, depth / (1 + row.count / 50.0)}));
    return true;
}

static int deepest_first(const void *a, const void *b)
{
    const Cut *first = a;
    const Cut *second = b;
    if (first->depth != second->depth)
        return first->depth < second->depth ? 1 : -1;
    return first->row.terms[0].column - second->row.terms[0].column;
}

/* `taken` has the cuts so far by column, each with length 1. */
static bool is_parallel(const Lines *taken, LpRow row, double length, double *cosines, int count)
{
    memset(cosines, 0, (size_t)count * sizeof *cosines);
    for (int k = 0; k < row.count; k++)
        line_scatter(taken, row.terms[k].column, row.terms[k].value / length, cosines);
    for (int i = 0; i < count; i++)
        if (cosines[i] > PARALLEL)
            return true;
    return false;
}

static int take_cuts(Cutter *cutter, Formulation *formulation)
{
    int most = 50 + formulation->lp.columns.count / 10;
    if (cutter->cuts.count > 1)
        qsort(cutter->cuts.items, (size_t)cutter->cuts.count, sizeof(Cut), deepest_first);
    Lines taken = {.arena = cutter->arena};
    lines_reset(&taken, formulation->lp.columns.count);
    double *cosines = NEW_ARRAY(cutter->arena, double, most);
    int count = 0;
    for (int i = 0; i < cutter->cuts.count && count < most; i++) {
        LpRow row = cutter->cuts.items[i].row;
        double length = 0;
        for (int k = 0; k < row.count; k++)
            length = hypot(length, row.terms[k].value);
        if (is_parallel(&taken, row, length, cosines, count))
            continue;
        for (int k = 0; k < row.count; k++)
            line_push(&taken, row.terms[k].column, count, row.terms[k].value / length);
        count++;
        int index = lp_add_row(&formulation->lp, row.terms, row.count, row.min, row.max);
        PUSH(formulation->lp.arena, formulation->guards, -1);
        PUSH(formulation->lp.arena, formulation->labels, ((Label){"cut", NULL, 0}));
        relaxation_hold(cutter->relaxation, (RowKey){index, 0});
    }
    return count;
}

static int cut_once(Relaxation *relaxation, Formulation *formulation,
                    const Implications *implications)
{
    Cutter cutter = {arena_child(relaxation->arena), relaxation, implications, {0}, {0}};
    cut_cliques(&cutter);
    int logical = cutter.cuts.count;
    cut_implied_bounds(&cutter);
    if (logical < 5)
        cut_by_rounding(&cutter);
    int count = take_cuts(&cutter, formulation);
    arena_free(cutter.arena);
    return count;
}

/* A cut that is not in use keeps its number, but has no terms. */
static void drop_cuts(Relaxation *relaxation, Formulation *formulation, int first, bool all)
{
    for (int i = 0; i < relaxation->held.count; i++) {
        if (relaxation->held.items[i].key.row < first)
            continue;
        if (all)
            simplex_set_basic(relaxation->simplex, relaxation->simplex->width + i, true);
        relaxation->held.items[i].idle = INT_MAX / 2;
    }
    relaxation_purge(relaxation, 0);
    for (int i = first; i < formulation->lp.rows.count; i++)
        if (relaxation->places.items[i] < 0 && (all || formulation->lp.rows.items[i].count > 12))
            formulation->lp.rows.items[i] = (LpRow){NULL, 0, -INFINITY, INFINITY};
}

SimplexStatus strengthen(Relaxation *relaxation, Formulation *formulation,
                         const Implications *implications, double cost)
{
    int first = formulation->lp.rows.count;
    double start = relaxation->cost;
    SimplexStatus status = SIMPLEX_OPTIMAL;
    for (int round = 0, idle = 0; round < MOST_ROUNDS && idle < MOST_IDLE_ROUNDS; round++) {
        double before = relaxation->cost;
        if (before >= cost - 1e-7 * (1 + fabs(cost)) ||
            cut_once(relaxation, formulation, implications) == 0)
            break;
        status = relaxation_solve(relaxation, INFINITY, 1e-3);
        if (status != SIMPLEX_OPTIMAL)
            break;
        double scale = isfinite(cost) ? smaller(cost - start, 4 * (relaxation->cost - start))
                                      : relaxation->cost - start;
        idle = relaxation->cost - before <= 0.01 * scale + 1e-9 * (1 + fabs(start)) ? idle + 1 : 0;
        relaxation_purge(relaxation, 2);
        status = relaxation_solve(relaxation, INFINITY, 1e-3);
        if (status != SIMPLEX_OPTIMAL)
            break;
    }
    if (status == SIMPLEX_INFEASIBLE || status == SIMPLEX_STOPPED ||
        formulation->lp.rows.count == first)
        return status;
    bool pays = status == SIMPLEX_OPTIMAL &&
                (isinf(cost) || relaxation->cost - start >= 0.03 * (cost - start));
    drop_cuts(relaxation, formulation, first, !pays);
    return relaxation_solve(relaxation, INFINITY, 1e-3);
}
