/* Groups the columns that undecided thresholds and switches tie together. The links are read
 * backwards, so that a definition is met after all that needs it; a needed definition brings its
 * operands into the group. The states end the search, so a group never leaves its step. */
#include "search/selector.h"

#include <stdlib.h>

typedef struct {
    const Domain *domain;
    int *parent;  /* by column: a union-find forest */
    bool *needed; /* by column: in some group */
    bool *inner;
} Grouping;

static int root_of(Grouping *grouping, int column)
{
    int *parent = grouping->parent;
    while (parent[column] != column)
        column = parent[column] = parent[parent[column]];
    return column;
}

static bool is_open(const Grouping *grouping, int column)
{
    return !interval_is_point(grouping->domain->box[column]);
}

static void join(Grouping *grouping, int member, int column)
{
    if (!is_open(grouping, column))
        return;
    grouping->needed[member] = grouping->needed[column] = true;
    grouping->parent[root_of(grouping, column)] = root_of(grouping, member);
}

static void join_terms(Grouping *grouping, int member, const LpTerm *terms, int count)
{
    for (int i = 0; i < count; i++)
        join(grouping, member, terms[i].column);
}

static bool can_follow(const Grouping *grouping, const Link *link)
{
    return link->target >= 0 && grouping->needed[link->target] &&
           grouping->domain->system->columns.items[link->target].step == link->step;
}

static void group_link(Grouping *grouping, const Link *link, bool switches)
{
    const LpRow *known = domain_side(grouping->domain, link);
    if (link->kind == LINK_THRESHOLD) {
        if (!known)
            join_terms(grouping, link->condition, link->sides[0].terms, 1);
        return;
    }
    if (!switches)
        return;
    if (!known)
        join_terms(grouping, link->condition, link->jump.terms, link->jump.count);
    if (can_follow(grouping, link)) {
        const LpRow *side = known ? known : &link->sides[0];
        join_terms(grouping, link->target, side->terms, side->count);
        if (!known)
            join(grouping, link->target, link->condition);
        grouping->inner[link->target] = true;
    }
}

/* The group of all the open columns among the terms, starting from `group`; -2 if there is none.
 * -1 stands for no column so far. */
static int common_group(Grouping *grouping, int group, const LpTerm *terms, int count)
{
    for (int i = 0; i < count && group != -2; i++) {
        int column = terms[i].column;
        if (!is_open(grouping, column))
            continue;
        int root = root_of(grouping, column);
        group = grouping->needed[column] && (group == -1 || group == root) ? root : -2;
    }
    return group;
}

static int group_of_link(Grouping *grouping, const Link *link, bool switches)
{
    const LpRow *known = domain_side(grouping->domain, link);
    if (known)
        return common_group(grouping, -1, known->terms, known->count);
    if (!grouping->needed[link->condition] || (link->kind == LINK_SWITCH && !switches))
        return -2;
    return root_of(grouping, link->condition);
}

static int by_step(const void *a, const void *b)
{
    const Selector *first = a;
    const Selector *second = b;
    return first->step != second->step ? first->step - second->step
                                       : first->binaries.items[0] - second->binaries.items[0];
}

Selectors selectors_find(Arena *arena, const Domain *domain, bool switches, const bool *taken)
{
    const System *system = domain->system;
    int count = system->columns.count;
    Grouping grouping = {domain, NEW_ARRAY(arena, int, count), NEW_ARRAY(arena, bool, count),
                         NEW_ARRAY(arena, bool, count)};
    for (int j = 0; j < count; j++)
        grouping.parent[j] = j;
    for (int i = system->links.count - 1; i >= 0; i--) {
        const Link *link = &system->links.items[i];
        if (!taken || link->condition < 0 || !taken[link->condition])
            group_link(&grouping, link, switches);
    }

    Selectors all = {NEW_ARRAY(arena, Selector, count), 0, count};
    int *place = NEW_ARRAY(arena, int, count); /* by root: its selector, from 1 */
    for (int j = 0; j < count; j++) {
        if (!grouping.needed[j])
            continue;
        int root = root_of(&grouping, j);
        if (!place[root]) {
            all.items[all.count].step = system->columns.items[j].step;
            place[root] = ++all.count;
        }
        Selector *selector = &all.items[place[root] - 1];
        Ints *list = system->columns.items[j].binary ? &selector->binaries
                     : grouping.inner[j]             ? &selector->inner
                                                     : &selector->split;
        PUSH(arena, *list, j);
    }
    for (int i = 0; i < system->links.count; i++) {
        const Link *link = &system->links.items[i];
        int group = group_of_link(&grouping, link, switches);
        if (group < 0)
            continue;
        Selector *selector = &all.items[place[group] - 1];
        PUSH(arena, selector->links, i);
        if (!domain_side(domain, link))
            selector->rows += link->kind == LINK_SWITCH ? 4 : 2;
    }
    if (all.count > 1)
        qsort(all.items, (size_t)all.count, sizeof *all.items, by_step);
    return all;
}
