/* GLPK's rational simplex reads a fraction only to nine digits, but a whole number exactly. Every
 * double is a whole number over a power of two, and scaling by such a power loses nothing. */
#include <float.h>
#include <math.h>
#include <stdint.h>

#include "lp/engine.h"

/* The least shift, from `shift` up, that makes value * 2^(shift - less) whole. */
static int shift_for(double value, int less, int shift)
{
    if (value == 0 || isinf(value))
        return shift;
    int exponent = 0;
    uint64_t digits = (uint64_t)ldexp(frexp(fabs(value), &exponent), DBL_MANT_DIG);
    int needed = DBL_MANT_DIG - __builtin_ctzll(digits) - exponent + less;
    return needed > shift ? needed : shift;
}

/* Clears *fits on overflow. GLPK takes DBL_MAX for no bound. */
static double shifted(double value, int shift, bool *fits)
{
    double result = ldexp(value, shift);
    *fits = *fits && (isinf(value) || fabs(result) < DBL_MAX);
    return result;
}

bool make_whole(const Lp *lp, Lp *whole, int *shifts)
{
    bool fits = true;
    int cost_shift = 0;
    for (int j = 0; j < lp->columns.count; j++) {
        const LpColumn *column = &lp->columns.items[j];
        shifts[j] = shift_for(column->min, 0, shift_for(column->max, 0, 0));
        cost_shift = shift_for(column->cost, shifts[j], cost_shift);
        lp_add_column(whole, shifted(column->min, shifts[j], &fits),
                      shifted(column->max, shifts[j], &fits), false);
    }
    for (int j = 0; j < lp->columns.count; j++)
        whole->columns.items[j].cost =
            shifted(lp->columns.items[j].cost, cost_shift - shifts[j], &fits);

    for (int i = 0; i < lp->rows.count; i++) {
        const LpRow *row = &lp->rows.items[i];
        int shift = shift_for(row->min, 0, shift_for(row->max, 0, 0));
        for (int k = 0; k < row->count; k++)
            shift = shift_for(row->terms[k].value, shifts[row->terms[k].column], shift);
        lp_add_row(whole, row->terms, row->count, shifted(row->min, shift, &fits),
                   shifted(row->max, shift, &fits));
        const LpRow *copy = &whole->rows.items[i];
        for (int k = 0; k < copy->count; k++)
            copy->terms[k].value =
                shifted(copy->terms[k].value, shift - shifts[copy->terms[k].column], &fits);
    }
    return fits;
}
