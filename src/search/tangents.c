/* Squares in a linear program. With d a distance and s its case's share, t >= w d^2 / s is the
 * perspective of the square, and for any a it lies above the plane t >= w (2 a d - a^2 s). */
#include "search/relaxation.h"

/* A relaxation with few tangents may lie very far out. They follow it by steps, to stay in scale.
 */
#define FIRST_REACH 16
#define GROWTH 8

static void add_scaled(Relaxation *relaxation, double scale, Affine sum)
{
    for (int k = 0; k < sum.count; k++)
        PUSH(relaxation->arena, relaxation->scratch,
             ((LpTerm){sum.terms[k].column, scale * sum.terms[k].value}));
}

/* A whole distance is never nearer than a half to the middle between two whole numbers. So a plane
 * that touches there can be lifted by a quarter, to the secant through both. */
static double lift_of(const Square *square, double at)
{
    double miss = square->is_whole ? remainder(at * square->unit, 1) / square->unit : 0;
    return miss * miss;
}

static double best_place(const Square *square, double at)
{
    return square->is_whole ? (floor(at * square->unit) + 0.5) / square->unit : at;
}

LpRow tangent_row(Relaxation *relaxation, RowKey key)
{
    const Square *square = &relaxation->formulation->squares.items[-1 - key.row];
    double slope = 2 * square->weight * key.at;
    double scale = 1 / sqrt(larger(fabs(slope), 1));
    double drop = square->weight * (key.at * key.at - lift_of(square, key.at));
    relaxation->scratch.count = 0;
    PUSH(relaxation->arena, relaxation->scratch, ((LpTerm){square->column, scale}));
    add_scaled(relaxation, -scale * slope, square->distance);
    add_scaled(relaxation, scale * drop, square->share);
    return (LpRow){relaxation->scratch.items,
                   lp_merge_terms(relaxation->scratch.items, relaxation->scratch.count),
                   scale * (slope * square->distance.constant - drop * square->share.constant),
                   INFINITY};
}

/* How far the square's column is under its best tangent, and where that lies. */
static double shortfall_of(const Relaxation *relaxation, int index, double *at)
{
    const Square *square = &relaxation->formulation->squares.items[index];
    double share = affine_value(square->share, relaxation->values);
    if (share < 1e-7)
        return 0;
    double distance = affine_value(square->distance, relaxation->values);
    *at = best_place(square, distance / share);
    double height = 2 * *at * distance - (*at * *at - lift_of(square, *at)) * share;
    return larger(square->weight * height - relaxation->values[square->column], 0);
}

void tangents_measure(Relaxation *relaxation)
{
    double total = 0;
    for (int i = 0; i < relaxation->formulation->squares.count; i++)
        total += shortfall_of(relaxation, i, &(double){0});
    relaxation->shortfall = total * relaxation->formulation->cost_unit;
    relaxation->simplex->work += 20L * relaxation->formulation->squares.count;
}

static double reach_of(const Relaxation *relaxation, int index)
{
    return larger(GROWTH * relaxation->reach[index], FIRST_REACH);
}

static void add_tangent(Relaxation *relaxation, int index, double at)
{
    relaxation->reach[index] = larger(relaxation->reach[index], fabs(at));
    relaxation_hold(relaxation, (RowKey){-1 - index, at});
}

int tangents_separate(Relaxation *relaxation)
{
    const Formulation *formulation = relaxation->formulation;
    int held = relaxation->held.count;
    double mean = relaxation->shortfall / formulation->cost_unit / formulation->squares.count;
    for (int i = 0; i < formulation->squares.count; i++) {
        double at = 0;
        double shortfall = shortfall_of(relaxation, i, &at);
        double reach = reach_of(relaxation, i);
        if (shortfall > 2 * relaxation->simplex->primal_tolerance && shortfall > 0.99 * mean)
            add_tangent(relaxation, i, interval_clamp((Interval){-reach, reach}, at));
    }
    return relaxation->held.count - held;
}

void tangents_widen(Relaxation *relaxation)
{
    for (int i = 0; i < relaxation->formulation->squares.count; i++) {
        double reach = reach_of(relaxation, i);
        add_tangent(relaxation, i, reach);
        if (relaxation->formulation->squares.items[i].is_signed)
            add_tangent(relaxation, i, -reach);
    }
}

void tangents_touch(Relaxation *relaxation, const double *point)
{
    const Formulation *formulation = relaxation->formulation;
    for (int i = 0; i < formulation->squares.count; i++) {
        const Square *square = &formulation->squares.items[i];
        double at = (point[square->quantity] - square->anchor) / square->unit;
        double longest = square->is_signed ? INFINITY : 0;
        for (int k = 0; k < square->distance.count; k++) {
            LpTerm term = square->distance.terms[k];
            if (formulation->origins.items[term.column].sign * at > 0)
                longest = term.value * formulation->lp.columns.items[term.column].max;
        }
        /* Outside its case's interval, the point has nothing to say about this square. */
        if (fabs(at) > 1e-9 && fabs(at) <= longest + 1e-9 && fabs(at) < 1e9)
            add_tangent(relaxation, i, best_place(square, square->is_signed ? at : fabs(at)));
    }
}
