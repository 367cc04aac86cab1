/* Bounds are carried along the horizon, a formulation is made from them, and GLPK's branch and cut
 * solves it. The best point is then solved once more with its binaries fixed, in rows that hold no
 * big-M constant and no tight derived bound, so that the answer owes nothing to their tolerances.
 */
#include "search/search.h"

#include <string.h>

#include "search/magnify.h"
#include "search/steering.h"
#include "system/cases.h"
#include "system/rollout.h"

enum { MOST_SWEPT_CASES = 64 };

/* One pass in the order of time. Each selector is split into its cases, or if there are too many,
 * each of its binaries is probed. */
static bool sweep(Arena *arena, Domain *domain, Watch *watch)
{
    Arena *scratch = arena_child(arena);
    Cases *cases = cases_new(scratch, domain);
    Selectors selectors = selectors_find(scratch, domain, true, NULL);
    int start = domain->trail.count;
    int passed_on = start;
    bool possible = true;
    for (int i = 0; possible && i < selectors.count && !watch_expired(watch); i++) {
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

Domain *search_domain(Arena *arena, const System *system, Watch *watch, bool *possible)
{
    Domain *domain = domain_new(arena, system);
    *possible = domain_settle(domain) && sweep(arena, domain, watch);
    if (!*possible)
        domain_undo(domain, 0);
    return domain;
}

/* The best point with the binaries of this one, which it replaces. INFINITY if there is none. */
static double polish(Arena *arena, const Domain *derived, double *point)
{
    Arena *scratch = arena_child(arena);
    const System *system = derived->system;
    Domain *domain = domain_new(scratch, system);
    domain_undo(domain, 0);
    for (int j = 0; j < system->columns.count; j++) {
        /* Bounds this far out never hold a point back, but tell the solver a column's scale. */
        double far = 2 * interval_size(derived->box[j]) + 1;
        domain->box[j] = interval_meet(domain->box[j], (Interval){-far, far});
        if (system->columns.items[j].binary)
            domain->box[j].min = domain->box[j].max = point[j] > 0.5;
    }
    const Formulation *formulation = formulate(scratch, domain, STYLE_COMPACT);
    LpResult result = lp_solve(&formulation->lp, (LpOptions){.relax = true});
    double cost = INFINITY;
    if (result.status == LP_OPTIMAL) {
        formulation_read(formulation, system, result.point, point);
        for (int j = 0; j < system->columns.count; j++)
            point[j] = interval_clamp(system->columns.items[j].bounds, point[j]);
        cost = point_cost(system, point);
    }
    arena_free(scratch);
    return cost;
}

/* One run of branch and cut. LP_FAILED also stands for a point that did not survive polishing. */
static LpStatus attempt(Arena *arena, Steered *steered, Style style, SearchOptions options)
{
    Arena *scratch = arena_child(arena);
    const System *system = steered->domain->system;
    Incumbent *incumbent = steered->incumbent;
    const Formulation *formulation = formulate(scratch, steered->domain, style);
    steered->formulation = formulation;
    LpOptions settings = {options.watch, .first_point = options.first_point, .gap = options.gap};
    LpResult result = style == STYLE_NAMED ? lp_solve(&formulation->lp, settings)
                                           : steering_solve(scratch, steered, settings);
    if (result.point && result.cost < incumbent->cost) {
        double *point = NEW_ARRAY(scratch, double, system->columns.count);
        formulation_read(formulation, system, result.point, point);
        double cost = polish(scratch, steered->domain, point);
        if (cost < incumbent->cost) {
            incumbent->cost = cost;
            memcpy(incumbent->point, point, (size_t)system->columns.count * sizeof *point);
        }
        if (result.status == LP_OPTIMAL && !(cost <= result.cost + 1e-5 * (1 + fabs(result.cost))))
            result.status = LP_FAILED;
    } else if (isfinite(incumbent->cost)) {
        incumbent->cost = fmin(incumbent->cost, polish(scratch, steered->domain, incumbent->point));
    }
    arena_free(scratch);
    bool found = isfinite(incumbent->cost);
    return found && (options.first_point || result.status == LP_INFEASIBLE) ? LP_OPTIMAL
                                                                            : result.status;
}

static Solution search_in(Arena *arena, Domain *domain, bool possible, SearchOptions options)
{
    const System *system = domain->system;
    Incumbent incumbent = {INFINITY, NEW_ARRAY(arena, double, system->columns.count)};
    if (options.guess)
        incumbent_try(&incumbent, system, COPY_ARRAY(arena, options.guess, system->columns.count));
    Steered steered = {.domain = domain, .incumbent = &incumbent};
    LpStatus status = LP_INFEASIBLE;
    if (possible || isfinite(incumbent.cost))
        status = attempt(arena, &steered, STYLE_HULL, options);
    if (status == LP_FAILED)
        status = attempt(arena, &steered, STYLE_NAMED, options);
    bool found = isfinite(incumbent.cost);
    return (Solution){status,
                      status == LP_STOPPED ? STOP_WATCH : STOP_NONE,
                      found ? incumbent.point : NULL,
                      incumbent.cost,
                      status == LP_OPTIMAL || status == LP_INFEASIBLE ? incumbent.cost : -INFINITY,
                      steered.nodes};
}

static Solution search_magnified(Arena *arena, const Magnified *magnified, SearchOptions options)
{
    int count = magnified->system.columns.count;
    double *guess = options.guess ? COPY_ARRAY(arena, options.guess, count) : NULL;
    for (int j = 0; guess && j < count; j++)
        guess[j] *= magnified->factors[j];
    options.guess = guess;
    bool possible = false;
    Domain *domain = search_domain(arena, &magnified->system, options.watch, &possible);
    Solution solution = search_in(arena, domain, possible, options);
    for (int j = 0; solution.point && j < count; j++)
        solution.point[j] /= magnified->factors[j];
    solution.cost /= magnified->cost_factor;
    solution.bound /= magnified->cost_factor;
    return solution;
}

struct Experience {
    Arena *arena;
};

Experience *experience_new(Arena *arena)
{
    Experience *experience = NEW(arena, Experience);
    experience->arena = arena;
    return experience;
}

Solution search(Arena *arena, const System *system, SearchOptions options)
{
    Arena *scratch = arena_child(arena);
    bool possible = false;
    Domain *domain = search_domain(scratch, system, options.watch, &possible);
    const Magnified *magnified = magnify(scratch, domain);
    Solution solution = magnified ? search_magnified(scratch, magnified, options)
                                  : search_in(scratch, domain, possible, options);
    if (solution.point)
        solution.point = COPY_ARRAY(arena, solution.point, system->columns.count);
    arena_free(scratch);
    return solution;
}
