/* A band keeps a plan off the open side of a threshold. Its width is absolute, while the search's
 * tolerances grow with the numbers, so past some size it no longer does that by itself. */
#include "control/bands.h"

#include "system/rollout.h"

/* As shares of a threshold's size: far past what the search can tell apart, and just past it. */
#define NEAR_AN_EDGE 1e-6
#define RESOLUTION 2e-8

enum { CLOSED_SIDE_LEEWAY = 100 };

static double edge_of(const Link *link)
{
    return link->strict ? link->sides[0].min : link->sides[1].max;
}

/* Near an edge the truth value is fixed here, by the evaluator's rule. */
static void open_band(System *system, Link *link, double *known)
{
    LpTerm term = link->sides[0].terms[0];
    double sum = term.value * known[term.column];
    double eps = link->sides[0].min - link->sides[1].max;
    double edge = edge_of(link);
    if (!(eps > 0 && fabs(sum - edge) <= eps + NEAR_AN_EDGE * fabs(edge)))
        return;
    double rounding = fmin(eps / 10, eps / 1000 + 1e-9 * (fabs(sum) + fabs(edge)));
    bool truth = link->strict ? sum < edge - rounding : sum <= edge + rounding;
    if (truth)
        link->sides[1].max = fmax(link->sides[1].max, sum);
    else
        link->sides[0].min = fmin(link->sides[0].min, sum);
    known[link->target] = truth;
    system->columns.items[link->target].bounds = (Interval){truth, truth};
}

void horizon_open_bands(Horizon *horizon)
{
    System *system = &horizon->system;
    double *known = NEW_ARRAY(system->arena, double, system->columns.count);
    for (int j = 0; j < system->columns.count; j++) {
        Interval bounds = system->columns.items[j].bounds;
        known[j] = bounds.min == bounds.max ? bounds.min : NAN;
    }
    for (int i = 0; i < system->links.count; i++) {
        if (system->links.items[i].kind == LINK_THRESHOLD)
            open_band(system, &system->links.items[i], known);
        rollout_link(system, i, known);
    }
}

bool horizon_close_bands(Horizon *horizon)
{
    bool any = false;
    for (int i = 0; i < horizon->system.links.count; i++) {
        Link *link = &horizon->system.links.items[i];
        if (link->kind != LINK_THRESHOLD || link->sides[0].min <= link->sides[1].max)
            continue;
        any = true;
        if (link->strict)
            link->sides[1].max = link->sides[0].min;
        else
            link->sides[0].min = link->sides[1].max;
    }
    return any;
}

/* By column: the total size of the terms that make up its value at the point. */
static const double *term_sizes(const System *system, const double *point)
{
    double *sizes = NEW_ARRAY(system->arena, double, system->columns.count);
    for (int i = 0; i < system->links.count; i++) {
        const Link *link = &system->links.items[i];
        const LpRow *side = &link->sides[0];
        for (int k = 0; link->kind == LINK_EQUATION && link->target >= 0 && k < side->count; k++)
            sizes[link->target] += fabs(side->terms[k].value * point[side->terms[k].column]);
    }
    return sizes;
}

/* How far from its edge a sum must be for the search to tell; 0 if the link has no band that
 * counts. */
static double margin_of(const System *system, const Link *link, const double *sizes)
{
    if (link->kind != LINK_THRESHOLD || !(link->sides[0].min > link->sides[1].max))
        return 0;
    Interval truths = system->columns.items[link->target].bounds;
    LpTerm term = link->sides[0].terms[0];
    double size = fmax(fabs(edge_of(link)), fabs(term.value) * sizes[term.column]);
    return truths.min < truths.max ? RESOLUTION * size : 0;
}

static double eps_of(const Horizon *horizon, const Link *link)
{
    const Item *item = dynamics_item(horizon->stages[link->step], link);
    return item ? item->value->constant.value : INFINITY;
}

typedef enum { SIDE_NONE, SIDE_CLOSED, SIDE_OPEN } Side;

/* The edge itself belongs to the closed side. There only rounding can go wrong, so it takes far
 * larger numbers. */
static bool is_unsafe(const Horizon *horizon, const Link *link, double margin, Side side)
{
    if (margin == 0)
        return false;
    return side == SIDE_OPEN ? link->sides[0].min - link->sides[1].max < 0.99 * margin
                             : margin > CLOSED_SIDE_LEEWAY * eps_of(horizon, link);
}

/* A strict constraint is a band too. 0 for any other link, and for a band that is wide enough. */
static double margin_of_row(const Horizon *horizon, const Link *link, const double *point)
{
    if (link->kind != LINK_ROW || !link->strict)
        return 0;
    const LpRow *row = &link->sides[0];
    double size = 0;
    for (int k = 0; k < row->count; k++)
        size += fabs(row->terms[k].value * point[row->terms[k].column]);
    double margin = RESOLUTION * fmax(size, fabs(row->max));
    return margin > eps_of(horizon, link) ? margin : 0;
}

/* The open side if the point is in the margin of an unsafe one, else likewise the closed side. */
static Side side_at_risk(const Horizon *horizon, const double *point, const double *sizes)
{
    Side found = SIDE_NONE;
    for (int i = 0; i < horizon->system.links.count && found != SIDE_OPEN; i++) {
        const Link *link = &horizon->system.links.items[i];
        const LpRow *row = &link->sides[0];
        double margin = margin_of_row(horizon, link, point);
        if (margin > 0 && affine_value((Affine){row->terms, row->count, margin}, point) > row->max)
            return SIDE_OPEN;
        margin = margin_of(&horizon->system, link, sizes);
        if (margin == 0)
            continue;
        Side side = (point[link->target] > 0.5) == link->strict ? SIDE_OPEN : SIDE_CLOSED;
        double excess = affine_value((Affine){row->terms, 1, -edge_of(link)}, point);
        if (fabs(excess) < margin && is_unsafe(horizon, link, margin, side))
            found = side;
    }
    return found;
}

bool horizon_widen_bands(Horizon *horizon, const double *point)
{
    System *system = &horizon->system;
    const double *sizes = term_sizes(system, point);
    Side side = side_at_risk(horizon, point, sizes);
    for (int i = 0; side != SIDE_NONE && i < system->links.count; i++) {
        Link *link = &system->links.items[i];
        double margin = margin_of_row(horizon, link, point);
        if (margin > 0) {
            link->sides[0].max -= margin;
            link->strict = false;
        }
        margin = margin_of(system, link, sizes);
        if (!is_unsafe(horizon, link, margin, side))
            continue;
        double edge = edge_of(link);
        if (side == SIDE_CLOSED || link->strict)
            link->sides[1].max = fmin(link->sides[1].max, edge - margin);
        if (side == SIDE_CLOSED || !link->strict)
            link->sides[0].min = fmax(link->sides[0].min, edge + margin);
    }
    return side != SIDE_NONE;
}
