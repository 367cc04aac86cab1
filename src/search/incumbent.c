/* The best point so far, and what it means for the rest of a search. */
#include "search/quest.h"
#include "system/rollout.h"

Incumbent incumbent_new(Arena *arena, const System *system)
{
    return (Incumbent){INFINITY, NEW_ARRAY(arena, double, system->columns.count), false};
}

bool incumbent_offer(Incumbent *incumbent, const System *system, const double *point, double cost,
                     bool polished)
{
    double tie = polished && !incumbent->polished ? 1e-9 * (1 + fabs(cost)) : 0;
    if (!isfinite(cost) || cost >= incumbent->cost + tie)
        return false;
    incumbent->cost = cost;
    incumbent->polished = polished;
    if (system->columns.count > 0)
        memcpy(incumbent->point, point, (size_t)system->columns.count * sizeof *point);
    return true;
}

bool incumbent_try(Incumbent *incumbent, const System *system, double *point)
{
    return incumbent_offer(incumbent, system, point, rollout(system, point), false);
}

/* Derived bounds lie a hair outside the true ones, and a vertex on them is off by as much. */
void incumbent_tidy(Arena *arena, Incumbent *incumbent, const System *system)
{
    if (isinf(incumbent->cost))
        return;
    double *point = NEW_ARRAY(arena, double, system->columns.count);
    for (int j = 0; j < system->columns.count; j++) {
        double value = incumbent->point[j];
        double near = round(1e6 * value) / 1e6;
        point[j] = fabs(near - value) <= 1e-11 ? near + 0.0 : value;
    }
    double cost = point_check(system, point, 1e-12);
    if (cost <= incumbent->cost + 1e-10 * (1 + fabs(incumbent->cost)))
        *incumbent = (Incumbent){cost, point, incumbent->polished};
}

double quest_cutoff(const Quest *quest, double cost)
{
    if (isinf(cost))
        return INFINITY;
    if (quest->options.first_point)
        return -INFINITY;
    return cost - larger(quest->options.gap * (1 + fabs(cost)), 0.999 * quest->grain);
}

Stop quest_stop(const Quest *quest)
{
    if (watch_expired(quest->options.watch))
        return STOP_WATCH;
    return quest->nodes >= quest->options.nodes || quest->work >= quest->most_work ? STOP_NODES
                                                                                   : STOP_NONE;
}

void quest_report(const Quest *quest)
{
    const char *stage = quest->options.stage;
    if (!stage || quest->options.first_point || !quest->options.watch->listener)
        return;
    double cost = quest->incumbent.cost / quest->cost_factor;
    double bound = fmin(quest->bound / quest->cost_factor, cost);
    if (isfinite(cost) && isfinite(bound))
        watch_stage(quest->options.watch, "%s: cost %.6g, bound %.6g, gap %.2g%%", stage, cost,
                    bound, 100 * (cost - bound) / (1 + fabs(cost)));
    else if (isfinite(cost))
        watch_stage(quest->options.watch, "%s: cost %.6g, no bound yet", stage, cost);
    else if (isfinite(bound))
        watch_stage(quest->options.watch, "%s: no plan yet, bound %.6g", stage, bound);
    else
        watch_stage(quest->options.watch, "%s", stage);
}
