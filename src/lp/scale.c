/* GLPK's tolerances are absolute. Left alone, it overlooks a heater of a million watts whose every
 * watt adds 1e-7 degrees, and calls the result optimal or infeasible. So wide columns and rows are
 * given larger units, in which each spans about the same. That widens the tolerance on their
 * bounds, which is made up for when a point is checked. GLPK's own scale factors would not do,
 * since its branching ignores them. */
#include <math.h>

#include "lp/engine.h"

/* Up to this width, a slope that GLPK takes for 0 adds up to nothing that matters. */
#define HARMLESS_WIDTH 256.0
#define SCALED_WIDTH 16.0
/* GLPK divides all costs if one is much larger, and would then overlook the others. */
#define LARGEST_COST 512.0

/* The least power of two, from 1, that is no less than `ratio`. */
static double unit_for(double ratio)
{
    return ratio > 1 && isfinite(ratio) ? exp2(ceil(log2(ratio))) : 1;
}

static double width_of(const LpColumn *column)
{
    return column->max - column->min;
}

static double row_width(const Lp *lp, const LpRow *row)
{
    double widest = 0;
    for (int k = 0; k < row->count; k++) {
        double width = width_of(&lp->columns.items[row->terms[k].column]);
        widest = isfinite(width) ? fmax(widest, width * fabs(row->terms[k].value)) : widest;
    }
    return widest;
}

/* A column without bounds counts as wide enough to move its rows by their scaled width. */
static void guess_widths(const Lp *lp, const double *row_units, double *widths)
{
    for (int j = 0; j < lp->columns.count; j++)
        widths[j] = width_of(&lp->columns.items[j]);
    for (int i = 0; i < lp->rows.count; i++) {
        for (int k = 0; k < lp->rows.items[i].count; k++) {
            LpTerm term = lp->rows.items[i].terms[k];
            if (isinf(width_of(&lp->columns.items[term.column])))
                widths[term.column] =
                    fmin(widths[term.column], SCALED_WIDTH * row_units[i] / fabs(term.value));
        }
    }
}

/* False when the problem needs none. */
static bool choose_units(const Lp *lp, double *row_units, double *column_units)
{
    for (int i = 0; i < lp->rows.count; i++)
        row_units[i] = unit_for(row_width(lp, &lp->rows.items[i]) / SCALED_WIDTH);
    guess_widths(lp, row_units, column_units);
    bool needed = false;
    for (int j = 0; j < lp->columns.count; j++) {
        const LpColumn *column = &lp->columns.items[j];
        double width = column->integer || isinf(column_units[j]) ? 0 : column_units[j];
        needed = needed || width > HARMLESS_WIDTH;
        column_units[j] =
            unit_for(fmin(width / SCALED_WIDTH, LARGEST_COST / 2 / fabs(column->cost)));
    }
    return needed;
}

Scaled unscaled(Arena *arena, const Lp *lp)
{
    Scaled scaled = {*lp, NEW_ARRAY(arena, double, lp->columns.count), 1};
    for (int j = 0; j < lp->columns.count; j++)
        scaled.units[j] = 1;
    return scaled;
}

Scaled scale_down(Arena *arena, const Lp *lp)
{
    double *row_units = NEW_ARRAY(arena, double, lp->rows.count);
    double *units = NEW_ARRAY(arena, double, lp->columns.count);
    if (!choose_units(lp, row_units, units))
        return unscaled(arena, lp);
    Scaled scaled = {lp_copy(arena, lp), units, 1};
    for (int j = 0; j < lp->columns.count; j++) {
        LpColumn *column = &scaled.lp.columns.items[j];
        *column = (LpColumn){column->min / units[j], column->max / units[j],
                             column->cost * units[j], column->integer, 0};
        scaled.largest_unit = fmax(scaled.largest_unit, units[j]);
    }
    for (int i = 0; i < lp->rows.count; i++) {
        LpRow row = lp->rows.items[i];
        LpTerm *terms = NEW_ARRAY(arena, LpTerm, row.count);
        for (int k = 0; k < row.count; k++) {
            int j = row.terms[k].column;
            terms[k] = (LpTerm){j, row.terms[k].value * units[j] / row_units[i]};
        }
        scaled.lp.rows.items[i] =
            (LpRow){terms, row.count, row.min / row_units[i], row.max / row_units[i]};
        scaled.largest_unit = fmax(scaled.largest_unit, row_units[i]);
    }
    return scaled;
}
