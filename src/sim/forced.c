/* With the states and inputs fixed, each row of a well-posed model comes to have one open column,
 * and then decides it. A solver would do this to a tolerance of 1e-7, which is most of the default
 * band and more than a narrow one. Here a row is judged as the evaluator judges its statement. */
#include "sim/forced.h"

#include <float.h>
#include <math.h>

enum { LOWER, UPPER };

typedef struct {
    Forcing *forcing;
    Arena *arena;
    Ints ready; /* rows with at most one open column */
} Sweep;

Forcing forcing_new(Arena *arena, const Lp *lp, const Leeway *leeways)
{
    int columns = lp->columns.count;
    Forcing forcing = {*lp,
                       leeways,
                       NEW_ARRAY(arena, Ints, columns),
                       NEW_ARRAY(arena, double, columns),
                       NEW_ARRAY(arena, int, lp->rows.count),
                       arena_alloc(arena, (size_t)columns, sizeof *forcing.fences)};
    forcing.lp.arena = arena;
    COPY_VECTOR(arena, forcing.lp.columns);
    for (int i = 0; i < lp->rows.count; i++)
        for (int k = 0; k < lp->rows.items[i].count; k++)
            if (is_open(lp, lp->rows.items[i].terms[k].column))
                PUSH(arena, forcing.uses[lp->rows.items[i].terms[k].column], i);
    return forcing;
}

/* The binaries' terms are added up apart, so that a big-M cancels before it meets a small real. */
Balance row_balance(const Forcing *forcing, int row, const LpTerm *term)
{
    const LpRow *terms = &forcing->lp.rows.items[row];
    double constant = terms->max - (term ? term->value : 0);
    double bulk = fabs(terms->max) + (term ? fabs(term->value) : 0);
    double sum = 0;
    double size = 0;
    double error = 0;
    for (int k = 0; k < terms->count; k++) {
        int j = terms->terms[k].column;
        if (is_open(&forcing->lp, j))
            continue;
        double value = terms->terms[k].value * forcing->lp.columns.items[j].min;
        if (forcing->lp.columns.items[j].integer) {
            constant -= value;
            bulk += fabs(value);
        } else {
            sum += value;
            size += fabs(value);
            error += fabs(terms->terms[k].value) * forcing->errors[j];
        }
    }
    Leeway leeway = forcing->leeways[row];
    double allowance = leeway.eps / 1000 + 1e-9 * (size + fabs(constant));
    return (Balance){constant - sum, DBL_EPSILON * (bulk + size) + error,
                     leeway.compares && leeway.eps > 0 ? fmin(allowance, leeway.eps / 10)
                                                       : allowance};
}

void force_value(Forcing *forcing, int column, double value)
{
    forcing->lp.columns.items[column].min = forcing->lp.columns.items[column].max = value;
    forcing->errors[column] = 0;
}

static void settle(Sweep *sweep, int column, double value, double error)
{
    Forcing *forcing = sweep->forcing;
    force_value(forcing, column, value);
    forcing->errors[column] = error;
    for (int i = 0; i < forcing->uses[column].count; i++) {
        int row = forcing->uses[column].items[i];
        if (--forcing->open[row] <= 1)
            PUSH(sweep->arena, sweep->ready, row);
    }
}

/* Rounding in a big-M never speaks for a value, though it excuses the one that is taken. */
static void decide_binary(Sweep *sweep, int row, const LpTerm *term)
{
    Leeway leeway = sweep->forcing->leeways[row];
    Balance worse = row_balance(sweep->forcing, row, term->value > 0 ? term : NULL);
    if (worse.room < (leeway.compares && leeway.eps == 0 ? 0 : -worse.allowance))
        settle(sweep, term->column, term->value < 0, 0);
}

/* False when the value is outside the column's bounds. */
static bool fence_real(Sweep *sweep, int row, const LpTerm *term)
{
    Forcing *forcing = sweep->forcing;
    Balance balance = row_balance(forcing, row, NULL);
    Fence fence = {balance.room / term->value, balance.rounding / fabs(term->value)};
    Fence *fences = forcing->fences[term->column];
    if (term->value > 0 ? fence.value < fences[UPPER].value : fence.value > fences[LOWER].value)
        fences[term->value > 0] = fence;
    double gap = fences[UPPER].value - fences[LOWER].value;
    if (gap > fences[LOWER].rounding + fences[UPPER].rounding)
        return true;
    fence = fences[fences[UPPER].rounding < fences[LOWER].rounding];
    LpColumn bounds = forcing->lp.columns.items[term->column];
    double miss = fence.rounding + forcing->leeways[row].eps / 1000 + 2e-9 * fabs(fence.value);
    settle(sweep, term->column, fence.value, fence.rounding);
    return fence.value >= bounds.min - miss && fence.value <= bounds.max + miss;
}

static bool visit(Sweep *sweep, int row)
{
    const Forcing *forcing = sweep->forcing;
    if (!forcing->open[row]) {
        Balance balance = row_balance(forcing, row, NULL);
        return balance.room >= -balance.allowance - balance.rounding;
    }
    const LpTerm *term = forcing->lp.rows.items[row].terms;
    while (!is_open(&forcing->lp, term->column))
        term++;
    if (forcing->lp.columns.items[term->column].integer)
        decide_binary(sweep, row, term);
    else if (forcing->leeways[row].defines)
        return fence_real(sweep, row, term);
    return true;
}

bool force_columns(Forcing *forcing, const Piece *piece)
{
    Sweep sweep = {forcing, arena_child(forcing->lp.arena), {0}};
    for (int j = 0; j < piece->columns.count; j++) {
        Fence *fences = forcing->fences[piece->columns.items[j]];
        fences[LOWER] = (Fence){-INFINITY, 0};
        fences[UPPER] = (Fence){INFINITY, 0};
    }
    for (int i = 0; i < piece->rows.count; i++) {
        int row = piece->rows.items[i];
        const LpRow *terms = &forcing->lp.rows.items[row];
        forcing->open[row] = 0;
        for (int k = 0; k < terms->count; k++)
            forcing->open[row] += is_open(&forcing->lp, terms->terms[k].column);
        if (forcing->open[row] <= 1)
            PUSH(sweep.arena, sweep.ready, row);
    }
    bool holds = true;
    for (int i = 0; holds && i < sweep.ready.count; i++)
        holds = visit(&sweep, sweep.ready.items[i]);
    arena_free(sweep.arena);
    return holds;
}
