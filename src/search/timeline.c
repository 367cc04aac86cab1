/* A state is a column of one step, and gets its value from a link of the step before. */
#include "search/timeline.h"

#include <stdlib.h>

static void find_causes(Arena *arena, Timeline *timeline)
{
    const Domain *domain = timeline->domain;
    const System *system = domain->system;
    bool *steered = NEW_ARRAY(arena, bool, system->columns.count);
    for (int j = 0; j < system->columns.count; j++) {
        const Quantity *column = &system->columns.items[j];
        bool open = domain->box[j].min < domain->box[j].max &&
                    domain->first_use[j] < domain->first_use[j + 1];
        timeline->born[j] = column->step;
        timeline->causes[j] = column->binary && open ? CAUSE_CHOSEN : CAUSE_FOLLOWS;
        steered[j] = !column->binary && open;
    }
    for (int i = 0; i < system->links.count; i++) {
        const Link *link = &system->links.items[i];
        if (link->target < 0)
            continue;
        bool moves = false;
        for (int side = 0; side < link_side_count(link); side++)
            for (int k = 0; k < link->sides[side].count; k++)
                moves = moves || (link->sides[side].terms[k].column != link->target &&
                                  steered[link->sides[side].terms[k].column]);
        timeline->born[link->target] = link->step;
        steered[link->target] = moves && !system->columns.items[link->target].binary;
        bool open = domain->box[link->target].min < domain->box[link->target].max;
        timeline->causes[link->target] =
            moves && open && link->kind == LINK_THRESHOLD ? CAUSE_STEERED : CAUSE_FOLLOWS;
    }
}

const Timeline *timeline_new(Arena *arena, const Domain *domain)
{
    const System *system = domain->system;
    Timeline *timeline = NEW(arena, Timeline);
    *timeline = (Timeline){domain, 1, .born = NEW_ARRAY(arena, int, system->columns.count),
                           .causes = NEW_ARRAY(arena, Cause, system->columns.count)};
    find_causes(arena, timeline);
    for (int i = 0; i < system->links.count; i++)
        if (system->links.items[i].step >= timeline->steps)
            timeline->steps = system->links.items[i].step + 1;
    timeline->links = NEW_ARRAY(arena, Ints, timeline->steps);
    timeline->columns = NEW_ARRAY(arena, Ints, timeline->steps);
    for (int i = 0; i < system->links.count; i++)
        PUSH(arena, timeline->links[system->links.items[i].step], i);
    for (int j = 0; j < system->columns.count; j++) {
        timeline->born[j] =
            timeline->born[j] < timeline->steps ? timeline->born[j] : timeline->steps - 1;
        if (domain->first_use[j] < domain->first_use[j + 1] ||
            !price_is_zero(system->columns.items[j].price))
            PUSH(arena, timeline->columns[timeline->born[j]], j);
        timeline->choices += timeline->causes[j] != CAUSE_FOLLOWS;
    }
    return timeline;
}

static int by_number(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

static Ints gather(Arena *arena, const Ints *lists, int first, int end)
{
    Ints all = {0};
    for (int step = first; step < end; step++)
        for (int i = 0; i < lists[step].count; i++)
            PUSH(arena, all, lists[step].items[i]);
    if (all.count > 1)
        qsort(all.items, (size_t)all.count, sizeof(int), by_number);
    return all;
}

Subsystem timeline_cut(Arena *arena, const Timeline *timeline, int first, int end,
                       const double *point, int *places)
{
    Subsystem part =
        subsystem_of(arena, timeline->domain->system, gather(arena, timeline->links, first, end),
                     gather(arena, timeline->columns, first, end), places);
    for (int j = 0; j < part.originals.count; j++) {
        int original = part.originals.items[j];
        if (timeline->born[original] < first)
            part.system.columns.items[j].bounds = (Interval){point[original], point[original]};
    }
    return part;
}
