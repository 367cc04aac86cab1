/* Weak duality, after Neumaier and Shcherbina. For any multipliers y, each point has
 *
 *     c x  =  (c - A'y) x - y s  >=  the least of each term over its variable's bounds.
 *
 * That holds however y was found. With c = 0, a positive sum shows that there is no point.
 *
 * A column without bounds needs a slope of exactly 0, which floating point cannot give. So a slope
 * counts as 0 when it is within the rounding of its own terms: the proof is then exact for
 * coefficients that differ from the given ones in the thirteenth digit. A slope that is as small
 * beside the largest multiplier is charged only for a thousand times the column's size.
 */
#include "simplex/pivoting.h"

#define NOISE 2e-13
#define REACH 1e3

typedef struct {
    double sum;
    double size;    /* of its terms, for the rounding error */
    double largest; /* multiplier */
    double waived;  /* what the slopes that were charged in part could take off the sum */
} Tally;

/* Multipliers whose sign asks for a bound that the row lacks are taken as 0. */
static void add_row(Simplex *simplex, Tally *tally, int row, double multiplier)
{
    const SimplexVariable *slack = simplex_slack(simplex, row);
    double term = -multiplier * (multiplier > 0 ? slack->max : slack->min);
    if (!isfinite(term))
        return;
    tally->sum += term;
    tally->size += fabs(term);
    tally->largest = larger(tally->largest, fabs(multiplier));
    const LpTerm *terms = line_begin(&simplex->rows, row);
    for (int k = 0, count = line_count(&simplex->rows, row); k < count; k++) {
        double product = multiplier * terms[k].value;
        simplex->slopes.items[terms[k].column] -= product;
        simplex->sizes.items[terms[k].column] += fabs(product);
    }
}

static void add_columns(Simplex *simplex, Tally *tally)
{
    for (int j = 0; j < simplex->width; j++) {
        double slope = simplex->slopes.items[j];
        if (fabs(slope) <= NOISE * simplex->sizes.items[j]) {
            simplex->slopes.items[j] = 0;
            continue;
        }
        const SimplexVariable *column = simplex_variable(simplex, j);
        double end = slope > 0 ? column->min : column->max;
        if (fabs(end) > REACH && fabs(slope) <= NOISE * tally->largest) {
            tally->waived += fabs(slope * end);
            end = copysign(smaller(fabs(end), REACH * (1 + fabs(column->value))), end);
            simplex->slopes.items[j] = 0;
        }
        tally->sum += slope * end;
        tally->size += simplex->sizes.items[j] * fabs(end);
    }
    simplex->work += simplex->rows.terms.count + 4L * simplex->at.variables.count;
}

static double safe_sum(Tally tally)
{
    double sum = tally.sum - 1e-15 * tally.size;
    return isnan(sum) ? -INFINITY : sum;
}

double certify_bound(Simplex *simplex)
{
    Tally tally = {0};
    for (int j = 0; j < simplex->width; j++) {
        double cost = simplex_variable(simplex, j)->cost;
        simplex->slopes.items[j] = cost;
        simplex->sizes.items[j] = fabs(cost);
    }
    for (int i = 0; i < simplex_height(simplex); i++) {
        const SimplexVariable *slack = simplex_slack(simplex, i);
        if (slack->reduced != slack->shift)
            add_row(simplex, &tally, i, slack->shift - slack->reduced);
    }
    add_columns(simplex, &tally);
    return simplex->bound = safe_sum(tally);
}

/* A miss within the tolerance is none: the numbers of a program are rounded too. Multipliers up to
 * `least` are left out. */
static Tally tally_refutation(Simplex *simplex, double sign, double least)
{
    Tally tally = {0};
    RESIZE_ZEROED(simplex->arena, simplex->slopes, simplex->width);
    RESIZE_ZEROED(simplex->arena, simplex->sizes, simplex->width);
    for (int i = 0; i < simplex_height(simplex); i++)
        if (fabs(simplex->inverse_row.items[i]) > least)
            add_row(simplex, &tally, i, sign * simplex->inverse_row.items[i]);
    add_columns(simplex, &tally);
    simplex->bound =
        safe_sum(tally) - 1e-12 * tally.size - simplex->primal_tolerance / 2 * tally.largest;
    return tally;
}

bool certify_infeasible(Simplex *simplex, double sign)
{
    Tally tally = tally_refutation(simplex, sign, 0);
    if (!(simplex->bound > 0) || simplex->bound > tally.waived)
        return simplex->bound > 0;
    /* Tiny multipliers are mostly rounding, and then the proof is whole without them. */
    tally = tally_refutation(simplex, sign, NOISE * tally.largest);
    if (simplex->bound > tally.waived)
        return true;
    tally_refutation(simplex, sign, 0);
    simplex->has_waived = true;
    return !simplex->is_strict;
}
