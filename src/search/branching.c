/* Which binary to branch on.
 *
 * Most fractions in a hybrid model's relaxation are harmless: the reals obey the statements, and
 * the binaries could simply follow them. So only those are candidates that have a part in a link
 * which then fails. Among them the choice goes by what each has gained so far, which is tried out
 * while it is unknown, and leans to early steps, since a decision there settles more of the rest.
 */
#include <stdlib.h>

#include "search/lane.h"
#include "system/rollout.h"

#define WHOLE 1e-6
/* A binary must promise e^DISCOUNT times as much to be taken before one a step earlier. */
#define DISCOUNT 0.2

enum { TRIAL_PIVOTS = 30, MOST_FRUITLESS_TRIALS = 6 };

static void blame_binaries(Lane *lane, const Link *link)
{
    const Quantity *columns = lane->quest->system->columns.items;
    if (link->condition >= 0) {
        lane->blamed[link->condition] = true;
        if (link->kind == LINK_THRESHOLD)
            return;
    }
    for (int side = 0; side < link_side_count(link); side++)
        for (int k = 0; k < link->sides[side].count; k++)
            if (columns[link->sides[side].terms[k].column].binary)
                lane->blamed[link->sides[side].terms[k].column] = true;
}

/* Rounds the free binaries of `trial`, lets the others follow, and blames those in failed links. */
static bool find_blame(Lane *lane)
{
    const System *system = lane->quest->system;
    const Relaxation *relaxation = lane->relaxation;
    double *trial = lane->trial;
    for (int j = 0; j < system->columns.count; j++)
        trial[j] =
            system->columns.items[j].binary ? relaxation->point[j] > 0.5 : relaxation->point[j];
    for (int i = 0; i < relaxation->definitions.count && !system->looped; i++) {
        int link = relaxation->definitions.items[i];
        if (domain_truth(lane->domain, system->links.items[link].target) < 0)
            rollout_link(system, link, trial);
    }
    bool any = false;
    for (int j = 0; j < system->columns.count; j++) {
        const Quantity *column = &system->columns.items[j];
        lane->blamed[j] = column->binary && !price_is_zero(column->price) &&
                          fabs(trial[j] - relaxation->point[j]) > WHOLE;
        any = any || lane->blamed[j];
    }
    for (int i = relaxation->logical.count - 1; i >= 0; i--) {
        const Link *link = &system->links.items[relaxation->logical.items[i]];
        const LpRow *side = &link->sides[link->condition >= 0 && trial[link->condition] == 1];
        if ((link->target >= 0 && lane->blamed[link->target]) || !side_holds(side, trial, 1e-8)) {
            blame_binaries(lane, link);
            any = true;
        }
    }
    lane->other_work += 3 * lane->quest->size;
    return any;
}

static void list_fractions(Lane *lane, bool only_blamed)
{
    const Relaxation *relaxation = lane->relaxation;
    const Formulation *formulation = relaxation->formulation;
    for (int j = 0; j < formulation->lp.columns.count; j++) {
        double value = relaxation->values[j];
        int column = formulation->origins.items[j].column;
        if (value > WHOLE && value < 1 - WHOLE && formulation->lp.columns.items[j].integer &&
            (!only_blamed || lane->blamed[column]))
            PUSH(lane->arena, lane->candidates, ((Candidate){column, value, .score = 0}));
    }
}

bool list_candidates(Lane *lane)
{
    lane->candidates.count = 0;
    bool fails = find_blame(lane);
    list_fractions(lane, true);
    if (lane->candidates.count == 0)
        list_fractions(lane, false);
    return fails && lane->candidates.count > 0;
}

/* A branch that was cut off gained at least what it took to reach the incumbent. */
void learn_gain(Lane *lane, Branch branch, double cost)
{
    cost = smaller(cost, lane->incumbent.cost);
    if (branch.literal < 0 || !isfinite(cost - branch.cost))
        return;
    double gain = larger(cost - branch.cost, 0) / larger(branch.moved, 1e-2);
    lane->gains[branch.literal].sum += gain;
    lane->gains[branch.literal].count++;
    lane->all_gains.sum += gain;
    lane->all_gains.count++;
}

static double mean_of(Gain gain)
{
    return gain.count > 0 ? gain.sum / gain.count : 1;
}

static void score(const Lane *lane, Candidate *candidate)
{
    double least = 1e-3 * mean_of(lane->all_gains) + 1e-9;
    candidate->score =
        log(larger(candidate->costs[0], least) * larger(candidate->costs[1], least)) -
        DISCOUNT * lane->quest->system->columns.items[candidate->column].step;
}

static void expect(const Lane *lane, Candidate *candidate)
{
    for (int truth = 0; truth < 2; truth++) {
        Gain gain = lane->gains[2 * candidate->column + truth];
        candidate->costs[truth] =
            mean_of(gain.count > 0 ? gain : lane->all_gains) * fabs(truth - candidate->value);
        candidate->bounds[truth] = -INFINITY;
    }
    score(lane, candidate);
}

static void try_branches(Lane *lane, Candidate *candidate, double cost, double cutoff)
{
    Relaxation *relaxation = lane->relaxation;
    for (int truth = 0; truth < 2; truth++) {
        int mark = lane->domain->trail.count;
        bool possible =
            domain_assume(lane->domain, candidate->column, truth) && relaxation_follow(relaxation);
        SimplexStatus status =
            possible ? relaxation_estimate(relaxation, cutoff, TRIAL_PIVOTS) : SIMPLEX_INFEASIBLE;
        domain_undo(lane->domain, mark);
        simplex_restore(relaxation->simplex);
        if (status > SIMPLEX_INFEASIBLE && status != SIMPLEX_UNFINISHED)
            continue;
        candidate->bounds[truth] = possible ? relaxation->bound : INFINITY;
        double reached = possible ? relaxation->cost : INFINITY;
        candidate->costs[truth] = smaller(reached, lane->incumbent.cost) - cost;
        learn_gain(lane,
                   (Branch){2 * candidate->column + truth, fabs(truth - candidate->value), cost},
                   reached);
    }
    score(lane, candidate);
}

static int by_score(const void *a, const void *b)
{
    const Candidate *first = a;
    const Candidate *second = b;
    return first->score != second->score
               ? (first->score < second->score) - (first->score > second->score)
               : first->column - second->column;
}

static bool is_known(const Lane *lane, int column)
{
    const Gain *gains = &lane->gains[2 * (size_t)column];
    return smaller(gains[0].count, gains[1].count) >= 2;
}

/* Its column is -1 when propagation has meanwhile decided them all. */
Candidate choose_candidate(Lane *lane, double cutoff)
{
    Candidate *candidates = lane->candidates.items;
    int count = 0;
    for (int i = 0; i < lane->candidates.count; i++) {
        candidates[count] = candidates[i];
        expect(lane, &candidates[count]);
        count += domain_truth(lane->domain, candidates[i].column) < 0;
    }
    if (count == 0)
        return (Candidate){.column = -1};
    qsort(candidates, (size_t)count, sizeof *candidates, by_score);

    long start = lane_work(lane);
    bool tries =
        lane->tries_branches && isfinite(cutoff) && count > 1 && lane->trial_work < start / 2;
    double cost = lane->relaxation->cost;
    bool saved = false;
    int best = 0;
    for (int i = 0; tries && i < count && i <= best + MOST_FRUITLESS_TRIALS; i++) {
        if (!is_known(lane, candidates[i].column)) {
            if (!saved)
                simplex_save(lane->relaxation->simplex);
            saved = true;
            try_branches(lane, &candidates[i], cost, cutoff);
            tries = larger(candidates[i].bounds[0], candidates[i].bounds[1]) < cutoff;
        }
        best = !tries || candidates[i].score > candidates[best].score ? i : best;
        tries = tries && !watch_expired(lane->domain->watch);
    }
    lane->trial_work += lane_work(lane) - start;
    return candidates[best];
}
