/* The stages of a search. Most problems are easy, so it begins with a plain tree and little work.
 * Only if that leaves the question open does it start again, from what it has learnt, and pay for
 * probing, cuts and threads. After numerical trouble it starts once more, in the plainest rows. */
#include "search/search.h"

#include "search/branch_and_bound.h"
#include "search/enumeration.h"
#include "search/experience.h"
#include "search/integrality.h"
#include "search/magnify.h"
#include "search/narrowing.h"
#include "search/polish.h"
#include "search/rolling.h"
#include "search/scales.h"
#include "system/rollout.h"

/* The plain tree gets this much work, and a few times what its root took. */
#define QUICK_WORK 1e7

enum { USUAL_THREADS = 2, MOST_THREADS = 64, MANY_CHOICES = 300, FIRST_WINDOW = 4 };

static bool holds_incumbent(const Quest *quest, const Domain *domain)
{
    const double *point = quest->incumbent.point;
    for (int j = 0; isfinite(quest->incumbent.cost) && j < quest->system->columns.count; j++)
        if (domain->first_use[j] < domain->first_use[j + 1] &&
            fabs(interval_clamp(domain->box[j], point[j]) - point[j]) > 1e-5 * (1 + fabs(point[j])))
            return false;
    return true;
}

/* What a narrowing shows. It has gone wrong if it has lost the incumbent. */
static TreeState after_narrowing(Quest *quest, Domain *domain, bool possible)
{
    quest->work += PROPAGATION_WORK * domain->work;
    domain->work = 0;
    if (isfinite(quest->incumbent.cost) && !(possible && holds_incumbent(quest, domain)))
        return TREE_TROUBLE;
    quest->bound = possible ? larger(quest->bound, least_cost(domain)) : INFINITY;
    quest_report(quest);
    return quest->bound >= quest_cutoff(quest, quest->incumbent.cost) ? TREE_CLOSED : TREE_OPEN;
}

static void roll(Quest *quest, const Timeline *timeline)
{
    if (!quest->is_inner && timeline->steps > 2 * FIRST_WINDOW && timeline->choices > 0)
        roll_horizon(quest, timeline, FIRST_WINDOW, 20000 * quest->size);
}

static bool goes_on(const Quest *quest, TreeState state)
{
    return state == TREE_OPEN && !quest_stop(quest);
}

static TreeState after_enumerating(Quest *quest, Enumerator *enumerator)
{
    enumerator_take_turn(enumerator, quest);
    quest_report(quest);
    return quest->bound >= quest_cutoff(quest, quest->incumbent.cost) ? TREE_CLOSED : TREE_OPEN;
}

/* The tree and the enumeration take turns, as either may be the one that ends. */
static TreeState search_hard(Quest *quest, Domain *domain)
{
    Implications implications;
    TreeState state = after_narrowing(
        quest, domain, probe(quest->arena, domain, 200 * quest->size, &implications));
    if (!goes_on(quest, state))
        return state;
    const Timeline *timeline = timeline_new(quest->arena, domain);
    Enumerator *enumerator = enumerator_new(quest->arena, timeline);
    state = after_enumerating(quest, enumerator);
    Tree *tree = goes_on(quest, state) ? tree_new(quest->arena, quest, domain, STYLE_HULL) : NULL;
    if (!tree)
        return state;
    Record record = {.count = 0};
    state = tree_solve_root(tree, &implications);
    while (goes_on(quest, state)) {
        state = tree_grow(tree, 2 * quest->work, timeline, &record);
        if (goes_on(quest, state))
            state = after_enumerating(quest, enumerator);
    }
    return state;
}

/* Each doubling of a tree closes about as much of the gap as the one before. So a tree that has
 * closed these shares after successive doublings will be done before a new start could pay. */
static TreeState grow_quickly(Quest *quest, Tree *tree, const Timeline *timeline)
{
    static const double CLOSED_SHARES[] = {0.5, 0.65, 0.8, 0.9};
    long start = quest->work;
    TreeState state = tree_solve_root(tree, NULL);
    double root = quest->bound;
    long work = 2 * (quest->work - start) + (long)QUICK_WORK;
    if (timeline && goes_on(quest, state) && root < quest_cutoff(quest, quest->incumbent.cost))
        state = after_enumerating(quest, enumerator_new(quest->arena, timeline));
    start = quest->work;
    for (int i = 0; state == TREE_OPEN; i++, work *= 2) {
        state = tree_grow(tree, quest->is_inner ? LONG_MAX : start + work, NULL, NULL);
        if (i == COUNT_OF(CLOSED_SHARES) || quest_stop(quest) ||
            !(quest->bound - root >= CLOSED_SHARES[i] * (quest->incumbent.cost - root)))
            break;
    }
    return state;
}

static TreeState search_in_stages(Quest *quest, Domain *domain)
{
    TreeState state = after_narrowing(quest, domain,
                                      narrow_by_cost(domain, quest->incumbent.cost) &&
                                          narrow_by_cases(quest->arena, domain));
    if (!goes_on(quest, state))
        return state;
    Arena *scratch = arena_child(quest->arena);
    const Timeline *timeline = quest->is_inner ? NULL : timeline_new(scratch, domain);
    bool rolls_first =
        timeline && timeline->choices >= MANY_CHOICES && isinf(quest->incumbent.cost);
    if (rolls_first)
        roll(quest, timeline);
    if (quest->options.first_point && isfinite(quest->incumbent.cost))
        return TREE_CLOSED;

    Tree *tree = tree_new(scratch, quest, domain, STYLE_HULL);
    if (!tree)
        return TREE_OPEN;
    state = grow_quickly(quest, tree, timeline);
    if (!goes_on(quest, state) || !timeline)
        return state;

    if (!rolls_first && isinf(quest->incumbent.cost))
        roll(quest, timeline);
    state = after_narrowing(quest, domain,
                            tree_narrow(tree, domain) &&
                                narrow_by_cost(domain, quest->incumbent.cost) &&
                                narrow_by_cases(quest->arena, domain));
    arena_free(scratch);
    return goes_on(quest, state) ? search_hard(quest, domain) : state;
}

/* Trusts nothing that was derived before, nor that any column is whole. */
static TreeState search_plainly(Quest *quest)
{
    Domain *domain = domain_new(quest->arena, quest->system);
    domain->watch = quest->options.watch;
    quest->bound = -INFINITY;
    quest->grain = 0;
    if (!domain_settle(domain) || !holds_incumbent(quest, domain))
        domain_undo(domain, 0);
    Tree *tree = tree_new(quest->arena, quest, domain, STYLE_COMPACT);
    TreeState state = tree ? tree_solve_root(tree, NULL) : TREE_OPEN;
    return tree && state == TREE_OPEN ? tree_grow(tree, LONG_MAX, NULL, NULL) : state;
}

/* Makes the incumbent the best point with its binaries, and exact under squares. */
static void finish_incumbent(Quest *quest, const Domain *domain)
{
    Incumbent *best = &quest->incumbent;
    if (isinf(best->cost) || best->polished || quest->options.first_point || quest->is_inner)
        return;
    if (!system_has_squares(quest->system) &&
        quest->bound >= best->cost - 1e-10 * (1 + fabs(best->cost)))
        return;
    double *point = COPY_ARRAY(quest->arena, best->point, quest->system->columns.count);
    Polished polished = polish(quest->arena, domain, quest->scales, point, INFINITY, false);
    incumbent_offer(best, quest->system, point, polished.cost, true);
}

static void try_guess(Quest *quest)
{
    const System *system = quest->system;
    if (!quest->options.guess)
        return;
    double *point = COPY_ARRAY(quest->arena, quest->options.guess, system->columns.count);
    /* An inner search may be given a whole point, which an unstable plant could not repeat. */
    double cost = quest->is_inner ? point_check(system, point, 1e-10) : INFINITY;
    if (!incumbent_offer(&quest->incumbent, system, point, cost, false))
        incumbent_try(&quest->incumbent, system, point);
}

static Solution conclude(const Quest *quest, TreeState state)
{
    const Incumbent *best = &quest->incumbent;
    bool found = isfinite(best->cost);
    Solution solution = {LP_STOPPED,
                         STOP_NONE,
                         found ? best->point : NULL,
                         best->cost,
                         smaller(quest->bound, best->cost),
                         quest->nodes};
    if (state == TREE_OPEN)
        solution.stop = quest_stop(quest);
    else
        solution.status = quest->unbounded           ? LP_UNBOUNDED
                          : state == TREE_TROUBLE    ? LP_FAILED
                          : found                    ? LP_OPTIMAL
                          : quest->bound == INFINITY ? LP_INFEASIBLE
                                                     : LP_FAILED;
    if (solution.status == LP_FAILED || solution.status == LP_UNBOUNDED)
        solution.bound = -INFINITY;
    else if (solution.status == LP_INFEASIBLE)
        solution.bound = INFINITY;
    else if (found && best->cost - solution.bound <=
                          larger(1e-9 * (1 + fabs(best->cost)), 0.9995 * quest->grain))
        solution.bound = best->cost;
    return solution;
}

/* `domain` is of the quest's system. It has been settled, and that left a point if `possible`. */
static Solution pursue(Quest *quest, Domain *domain, bool possible)
{
    Arena *arena = quest->arena;
    const System *system = quest->system;
    quest->size = system_terms(system);
    quest->bound = -INFINITY;
    quest->incumbent = incumbent_new(arena, system);
    quest->gains = NEW_ARRAY(arena, Gain, 2 * system->columns.count);
    quest->scales = scales_find(arena, domain);
    quest->whole = domain->whole;
    quest->grain = cost_grain(system, quest->whole);
    experience_recall(quest);
    try_guess(quest);

    TreeState state = after_narrowing(quest, domain, possible);
    if (goes_on(quest, state))
        state = search_in_stages(quest, domain);
    quest->is_strict = quest->has_waived && isinf(quest->incumbent.cost);
    if (state == TREE_CLOSED && quest->is_strict && !quest->is_inner)
        state = TREE_TROUBLE;
    if (state == TREE_TROUBLE && !quest->is_inner)
        state = search_plainly(quest);
    finish_incumbent(quest, domain);
    if (!quest->is_inner)
        incumbent_tidy(arena, &quest->incumbent, system);
    /* A bound above a point that has been checked is no bound. */
    if (quest->bound > quest->incumbent.cost + 1e-5 * (1 + fabs(quest->incumbent.cost)) &&
        !quest->options.first_point)
        state = TREE_TROUBLE;
    experience_keep(quest);
    return conclude(quest, state);
}

static Domain *settle(const Quest *quest, bool *possible)
{
    Domain *domain = domain_new(quest->arena, quest->system);
    domain->watch = quest->options.watch;
    domain->whole = whole_columns(quest->arena, quest->system);
    *possible = domain_settle(domain);
    if (!*possible)
        domain_undo(domain, 0);
    return domain;
}

static Solution pursue_magnified(Quest *quest, const Magnified *magnified)
{
    int count = magnified->system.columns.count;
    const double *given = quest->options.guess;
    double *guess = given ? COPY_ARRAY(quest->arena, given, count) : NULL;
    for (int j = 0; guess && j < count; j++)
        guess[j] *= magnified->factors[j];
    quest->options.guess = guess;
    quest->system = &magnified->system;
    quest->cost_factor = magnified->cost_factor;
    bool possible = false;
    Domain *domain = settle(quest, &possible);
    Solution solution = pursue(quest, domain, possible);
    for (int j = 0; solution.point && j < count; j++)
        solution.point[j] /= magnified->factors[j];
    solution.cost /= magnified->cost_factor;
    solution.bound /= magnified->cost_factor;
    return solution;
}

static Solution run(Arena *arena, Quest *quest)
{
    SearchOptions *options = &quest->options;
    options->gap = options->gap > 0 ? options->gap : 1e-9;
    options->nodes = options->nodes > 0 ? options->nodes : LONG_MAX;
    options->threads = options->threads > 0 ? options->threads : USUAL_THREADS;
    options->threads = options->threads < MOST_THREADS ? options->threads : MOST_THREADS;
    quest->arena = arena_child(arena);
    quest->cost_factor = 1;
    quest->work = 30 * system_terms(quest->system);
    bool possible = false;
    Domain *domain = watch_expired(options->watch) ? NULL : settle(quest, &possible);
    const Magnified *magnified = NULL;
    if (domain && !quest->is_inner && !watch_expired(options->watch))
        magnified = magnify(quest->arena, domain);
    Solution solution = {LP_STOPPED, STOP_WATCH, NULL, INFINITY, -INFINITY, 0};
    if (domain && !watch_expired(options->watch))
        solution = magnified ? pursue_magnified(quest, magnified) : pursue(quest, domain, possible);
    if (solution.point)
        solution.point = COPY_ARRAY(arena, solution.point, quest->system->columns.count);
    arena_free(quest->arena);
    return solution;
}

Solution search_inner(Arena *arena, const System *system, SearchOptions options, long most_work,
                      long *work)
{
    options.threads = 1;
    Quest quest = {.system = system, .options = options, .is_inner = true, .most_work = most_work};
    Solution solution = run(arena, &quest);
    *work += quest.work;
    return solution;
}

Solution search(Arena *arena, const System *system, SearchOptions options)
{
    Watch idle = {.deadline = INFINITY};
    Watch *watch = options.watch = options.watch ? options.watch : &idle;
    double deadline = watch->deadline;
    if (options.seconds > 0)
        watch->deadline = smaller(deadline, watch_now() + options.seconds);
    if (options.stage)
        watch_stage(watch, "%s", options.stage);
    Quest quest = {.system = system, .options = options, .most_work = LONG_MAX};
    Solution solution = run(arena, &quest);
    watch->deadline = deadline;
    if (solution.stop == STOP_WATCH && !watch_expired(watch))
        solution.stop = STOP_SECONDS;
    return solution;
}
