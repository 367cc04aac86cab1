/* Narrows a domain by more than propagation can: by cases, and by what a point may cost. */
#include "search/narrowing.h"

#include "search/selector.h"
#include "system/cases.h"

enum { MOST_SWEPT_CASES = 64 };

/* One pass in the order of time. Each selector is split into its cases, or if there are too many,
 * each of its binaries is probed. */
bool narrow_by_cases(Arena *arena, Domain *domain)
{
    Arena *scratch = arena_child(arena);
    Cases *cases = cases_new(scratch, domain);
    Selectors selectors = selectors_find(scratch, domain, true, NULL);
    int start = domain->trail.count;
    int passed_on = start;
    bool possible = true;
    for (int i = 0; possible && i < selectors.count && !watch_expired(domain->watch); i++) {
        const Selector *selector = &selectors.items[i];
        if (i == 0 || selector->step != selector[-1].step) {
            int from = i == 0 ? 0 : selector[-1].step;
            domain_focus(domain, selector->step);
            domain->first_step = from;
            domain_wake(domain, passed_on);
            passed_on = domain->trail.count;
            if (!domain_settle(domain))
                possible = false;
            domain_focus(domain, selector->step);
        }
        Ints binaries = selector->binaries;
        int found = !possible ? 0
                              : cases_split(cases, binaries.items, binaries.count, MOST_SWEPT_CASES,
                                            NULL, NULL);
        possible = found != 0;
        for (int k = 0; found < 0 && possible && k < binaries.count; k++)
            possible = cases_probe(cases, binaries.items[k]);
    }
    arena_free(scratch);
    domain_widen_focus(domain);
    domain_wake(domain, start);
    return domain_settle(domain) && possible;
}

double least_price(Price price, Interval box)
{
    double cheapest = price.anchor;
    if (price.above < 0)
        cheapest = price.square > 0 ? price.anchor - price.above / (2 * price.square) : INFINITY;
    if (price.below < 0)
        cheapest = price.square > 0 ? price.anchor + price.below / (2 * price.square) : -INFINITY;
    cheapest = interval_clamp(box, cheapest);
    return isfinite(cheapest) ? price_at(price, cheapest) : -INFINITY;
}

double least_cost(const Domain *domain)
{
    const System *system = domain->system;
    double least = system->constant;
    for (int j = 0; j < system->columns.count; j++) {
        Price price = system->columns.items[j].price;
        if (price.peak < 0 && !price_is_zero(price))
            least += least_price(price, domain->box[j]);
    }
    return least - 1e-12 * fabs(least);
}

/* How far from the anchor slope * d + square * d^2 stays under `most`, which is positive. */
static double furthest(double slope, double square, double most)
{
    double root = sqrt(slope * slope + 4 * square * most);
    return slope > 0    ? 2 * most / (root + slope)
           : square > 0 ? (root - slope) / (2 * square)
                        : INFINITY;
}

bool narrow_by_cost(Domain *domain, double cost)
{
    const System *system = domain->system;
    double spare = cost - least_cost(domain) + 1e-6 * (1 + fabs(cost));
    bool possible = spare >= 0;
    for (int pass = 0; pass < 2 && isfinite(spare); pass++) {
        for (int j = 0; j < system->columns.count && possible; j++) {
            const Quantity *column = &system->columns.items[j];
            Price price = column->price;
            if (price_is_zero(price) || column->binary || (price.peak >= 0) != pass)
                continue;
            double most =
                pass ? domain->box[price.peak].max : spare + least_price(price, domain->box[j]);
            most = fmax(most, 0) * (1 + 1e-9) + 1e-9;
            if (isfinite(most))
                possible = domain_narrow(
                    domain, j,
                    (Interval){price.anchor - furthest(price.below, price.square, most),
                               price.anchor + furthest(price.above, price.square, most)});
        }
    }
    return possible && domain_settle(domain);
}
