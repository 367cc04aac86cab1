/* The links of a system stand in the order of their definitions, so one pass computes a point. A
 * second pass checks it, which also covers definitions that form a loop. */
#include "system/rollout.h"

static double side_value(const LpRow *side, const double *point)
{
    return affine_value((Affine){side->terms, side->count, 0}, point);
}

bool side_holds(const LpRow *side, const double *point, double share)
{
    double sum = 0;
    double size = 0;
    for (int i = 0; i < side->count; i++) {
        double term = side->terms[i].value * point[side->terms[i].column];
        sum += term;
        size += fabs(term);
    }
    double tolerance = FEASIBILITY + share * size;
    return sum >= side->min - tolerance && sum <= side->max + tolerance && isfinite(size);
}

/* The clauses of a definition follow each other. The target is false unless one forbids that. */
static void apply_clause(const System *system, int index, double *point)
{
    const Link *link = &system->links.items[index];
    if (index == 0 || link[-1].target != link->target)
        point[link->target] = 0;
    double sum = side_value(&link->sides[0], point);
    if (isnan(sum))
        point[link->target] = NAN;
    else if (sum > link->sides[0].max + FEASIBILITY)
        point[link->target] = 1;
}

/* Likewise for a maximum, whose rows are f - target <= 0. */
static void apply_floor(const System *system, int index, double *point)
{
    const Link *link = &system->links.items[index];
    double before = index == 0 || link[-1].target != link->target ? -INFINITY : point[link->target];
    point[link->target] = 0;
    double floor = side_value(&link->sides[0], point) - link->sides[0].max;
    point[link->target] = isnan(before) || before > floor ? before : floor;
}

/* Where both sides hold, as they may without a band, the truth value stays as it was. */
static void apply_threshold(const Link *link, double *point)
{
    bool holds[2] = {side_holds(&link->sides[0], point, ROLLOUT_ROUNDING),
                     side_holds(&link->sides[1], point, ROLLOUT_ROUNDING)};
    double sum = side_value(&link->sides[0], point);
    if (isnan(sum))
        point[link->target] = NAN;
    else if (holds[0] != holds[1])
        point[link->target] = holds[1];
}

void rollout_link(const System *system, int index, double *point)
{
    const Link *link = &system->links.items[index];
    if (link->target < 0)
        return;
    if (link->kind == LINK_ROW) {
        (system->columns.items[link->target].binary ? apply_clause : apply_floor)(system, index,
                                                                                  point);
    } else if (link->kind == LINK_THRESHOLD) {
        apply_threshold(link, point);
    } else {
        double truth = link->condition >= 0 ? point[link->condition] : 0;
        const LpRow *side = &link->sides[truth == 1];
        point[link->target] = 0;
        point[link->target] = isnan(truth) ? NAN : side_value(side, point) - side->min;
    }
}

double point_cost(const System *system, double *point)
{
    const Quantity *columns = system->columns.items;
    for (int j = 0; j < system->columns.count; j++)
        if (columns[j].price.peak >= 0)
            point[columns[j].price.peak] = columns[columns[j].price.peak].bounds.min;
    for (int j = 0; j < system->columns.count; j++) {
        Price price = columns[j].price;
        if (price.peak >= 0)
            point[price.peak] = fmax(point[price.peak], price_at(price, point[j]));
    }
    double cost = system->constant;
    for (int j = 0; j < system->columns.count; j++)
        if (columns[j].price.peak < 0)
            cost += price_at(columns[j].price, point[j]);
    return cost;
}

static bool in_bounds(Interval bounds, double value)
{
    double tolerance = FEASIBILITY + ROLLOUT_ROUNDING * fabs(value);
    return value >= bounds.min - tolerance && value <= bounds.max + tolerance;
}

static void move_into_bounds(const System *system, double *point)
{
    for (int j = 0; j < system->columns.count; j++) {
        const Quantity *column = &system->columns.items[j];
        point[j] = interval_clamp(column->bounds, column->binary ? point[j] > 0.5 : point[j]);
    }
}

static bool link_holds(const Link *link, const double *point, double share)
{
    return side_holds(&link->sides[link->condition >= 0 && point[link->condition] == 1], point,
                      share);
}

double point_check(const System *system, double *point, double share)
{
    move_into_bounds(system, point);
    for (int i = 0; i < system->links.count; i++)
        if (!link_holds(&system->links.items[i], point, share))
            return INFINITY;
    double cost = point_cost(system, point);
    return isfinite(cost) ? cost : INFINITY;
}

double rollout(const System *system, double *point)
{
    move_into_bounds(system, point);
    for (int i = 0; i < system->links.count; i++) {
        const Link *link = &system->links.items[i];
        rollout_link(system, i, point);
        if (link->target >= 0
                ? !in_bounds(system->columns.items[link->target].bounds, point[link->target])
                : !system->looped && !link_holds(link, point, ROLLOUT_ROUNDING))
            return INFINITY;
    }
    return point_check(system, point, 10 * ROLLOUT_ROUNDING);
}
