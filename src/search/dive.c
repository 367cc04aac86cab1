/* A quick way down to a point: binaries are rounded in the order of time, as a controller would
 * meet them, and each is propagated. A step that fails is taken the other way, and after that an
 * earlier one. It proves nothing, and leaves no nodes. */
#include "search/lane.h"

enum { MOST_RETREATS = 30 };

/* Of the earliest step, the binary that is nearest to true: that settles a choice among many. */
static Literal next_literal(const Lane *lane)
{
    const Quantity *columns = lane->quest->system->columns.items;
    Candidate best = lane->candidates.items[0];
    for (int i = 1; i < lane->candidates.count; i++) {
        Candidate other = lane->candidates.items[i];
        int later = columns[other.column].step - columns[best.column].step;
        best = later < 0 || (later == 0 && other.value > best.value) ? other : best;
    }
    return 2 * best.column + (best.value > 0.3);
}

typedef struct {
    Literal literal;
    int mark;
    bool turned;
} Step;

void lane_dive(Lane *lane, long most_work)
{
    Domain *domain = lane->domain;
    Relaxation *relaxation = lane->relaxation;
    Arena *scratch = arena_child(lane->arena);
    VECTOR(Step) steps = {0};
    int start = domain->trail.count;
    long last_work = lane_work(lane) + most_work;
    bool possible = true;
    for (int retreats = 0; retreats < MOST_RETREATS && lane_work(lane) < last_work &&
                           !watch_expired(domain->watch);) {
        double cost = lane->incumbent.cost;
        SimplexStatus status =
            possible && relaxation_follow(relaxation)
                ? relaxation_solve(relaxation, quest_cutoff(lane->quest, cost), 0.1)
                : SIMPLEX_INFEASIBLE;
        Step step = {.mark = domain->trail.count};
        if (status == SIMPLEX_OPTIMAL && !list_candidates(lane)) {
            lane_take_point(lane, relaxation->bound);
            if (lane->incumbent.cost < cost || lane->candidates.count == 0)
                break;
        }
        if (status == SIMPLEX_OPTIMAL) {
            step.literal = next_literal(lane);
            lane_simulate(lane, false);
        } else {
            for (; steps.count > 0 && steps.items[steps.count - 1].turned; steps.count--)
                retreats++;
            if (steps.count == 0 || (isfinite(cost) && retreats > 2))
                break;
            step = steps.items[--steps.count];
            step = (Step){step.literal ^ 1, step.mark, true};
            domain_undo(domain, step.mark);
        }
        PUSH(scratch, steps, step);
        possible = domain_assume(domain, step.literal / 2, step.literal % 2);
    }
    domain_undo(domain, start);
    relaxation_follow(relaxation);
    arena_free(scratch);
}
