/* The tolerances of propagation and of the simplex method are absolute, and would swallow a small
 * quantity whole. So small columns, rows and costs are multiplied by powers of two, which is exact.
 * A quantity has one factor for the whole horizon: a state that decays to nothing is not small. */
#include "search/magnify.h"

#include "search/scales.h"

#define SMALL (1.0 / 16)
/* A sum that cancels to less than this share of its terms may be rounding error. */
#define CANCELLATION 1e-3
/* Of its declared size: what a quantity counts as when it stays at or near 0. */
#define LEAST_SHARE 1e-7

typedef struct {
    Arena *arena;
    const System *original;
    double *sizes; /* by series */
    Magnified *result;
} Magnifier;

static double factor_for(double size)
{
    return size > 1e-100 && size < SMALL ? exp2(-floor(log2(size))) : 1;
}

static double *size_of(const Magnifier *magnifier, int column)
{
    return &magnifier->sizes[magnifier->original->columns.items[column].series];
}

static double largest_term(const Magnifier *magnifier, const LpRow *side, int except)
{
    double largest = 0;
    for (int k = 0; k < side->count; k++) {
        LpTerm term = side->terms[k];
        if (term.column != except)
            largest = fmax(largest, fabs(term.value) * *size_of(magnifier, term.column));
    }
    return largest;
}

static bool defines_sum(const Link *link)
{
    return link->kind == LINK_EQUATION || link->kind == LINK_SWITCH;
}

static void find_sizes(Magnifier *magnifier, const Domain *domain)
{
    const System *system = magnifier->original;
    magnifier->sizes = usual_sizes(magnifier->arena, domain);
    for (int j = 0; j < system->columns.count; j++) {
        double largest = system->columns.items[j].largest;
        if (isfinite(largest))
            *size_of(magnifier, j) = fmax(*size_of(magnifier, j), LEAST_SHARE * largest);
    }
    for (int i = 0; i < system->links.count; i++) {
        const Link *link = &system->links.items[i];
        for (int side = 0; defines_sum(link) && side < link_side_count(link); side++) {
            double terms = largest_term(magnifier, &link->sides[side], link->target);
            double *size = size_of(magnifier, link->target);
            *size = fmax(*size, CANCELLATION * terms);
        }
    }
}

/* False when they are all 1. */
static bool choose_factors(const Magnifier *magnifier)
{
    const System *system = magnifier->original;
    Magnified *result = magnifier->result;
    bool *is_peak = NEW_ARRAY(magnifier->arena, bool, system->columns.count);
    for (int j = 0; j < system->columns.count; j++)
        if (system->columns.items[j].price.peak >= 0)
            is_peak[system->columns.items[j].price.peak] = true;
    double largest_cost = 0;
    for (int j = 0; j < system->columns.count; j++) {
        Price price = system->columns.items[j].price;
        double size = isfinite(*size_of(magnifier, j)) ? *size_of(magnifier, j) : 1;
        if (!is_peak[j])
            largest_cost =
                fmax(largest_cost, (fmax(price.below, price.above) + price.square * size) * size);
    }
    result->cost_factor = factor_for(largest_cost);
    bool any = result->cost_factor != 1;
    for (int j = 0; j < system->columns.count; j++) {
        result->factors[j] = is_peak[j] ? result->cost_factor : factor_for(*size_of(magnifier, j));
        any = any || result->factors[j] != 1;
    }
    return any;
}

/* A definition keeps -1 as its target's coefficient, and a clause stays as it is. */
static double link_factor(const Magnifier *magnifier, const Link *link)
{
    if (defines_sum(link) || (link->kind == LINK_ROW && link->target >= 0))
        return magnifier->result->factors[link->target];
    return factor_for(largest_term(magnifier, &link->sides[0], -1));
}

static LpTerm *scale_terms(const Magnifier *magnifier, const LpTerm *terms, int count, double by)
{
    LpTerm *scaled = NEW_ARRAY(magnifier->arena, LpTerm, count);
    for (int k = 0; k < count; k++)
        scaled[k] = (LpTerm){terms[k].column,
                             terms[k].value * by / magnifier->result->factors[terms[k].column]};
    return scaled;
}

static Link scale_link(const Magnifier *magnifier, Link link)
{
    double by = link_factor(magnifier, &link);
    for (int i = 0; i < link_side_count(&link); i++) {
        LpRow side = link.sides[i];
        link.sides[i] = (LpRow){scale_terms(magnifier, side.terms, side.count, by), side.count,
                                by * side.min, by * side.max};
    }
    link.jump.terms = scale_terms(magnifier, link.jump.terms, link.jump.count, by);
    link.jump.constant *= by;
    link.spread = interval_scale(link.spread, by);
    return link;
}

static Quantity scale_column(const Magnified *result, Quantity column, double by)
{
    column.bounds = interval_scale(column.bounds, by);
    column.price.anchor *= by;
    column.price.below *= result->cost_factor / by;
    column.price.above *= result->cost_factor / by;
    column.price.square *= result->cost_factor / by / by;
    column.largest *= by;
    return column;
}

const Magnified *magnify(Arena *arena, const Domain *domain)
{
    const System *system = domain->system;
    Magnified *result = NEW(arena, Magnified);
    result->system = (System){.arena = arena, .looped = system->looped};
    result->factors = NEW_ARRAY(arena, double, system->columns.count);
    Magnifier magnifier = {arena, system, NULL, result};
    find_sizes(&magnifier, domain);
    bool any = choose_factors(&magnifier);
    result->system.constant = result->cost_factor * system->constant;
    for (int i = 0; !any && i < system->links.count; i++)
        any = link_factor(&magnifier, &system->links.items[i]) != 1;
    if (!any)
        return NULL;
    for (int j = 0; j < system->columns.count; j++)
        PUSH(arena, result->system.columns,
             scale_column(result, system->columns.items[j], result->factors[j]));
    for (int i = 0; i < system->links.count; i++) {
        if (i % 1024 == 0 && watch_expired(domain->watch))
            return NULL;
        PUSH(arena, result->system.links, scale_link(&magnifier, system->links.items[i]));
    }
    return result;
}
