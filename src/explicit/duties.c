/* A definition is no duty: it is worked out when something reads it. So a threshold that nothing
 * depends on in a cell does not split that cell. */
#include "explicit/duties.h"

#include <stdlib.h>

/* The columns of a link's sides and its condition, some more than once; -1 after the last. */
static int operand(const Link *link, int place)
{
    for (int side = 0; side < link_side_count(link); side++) {
        if (place < link->sides[side].count)
            return link->sides[side].terms[place].column;
        place -= link->sides[side].count;
    }
    return place == 0 ? link->condition : -1;
}

static bool is_logic(const System *system, const Link *link)
{
    bool logic = link->kind == LINK_ROW;
    for (int k = 0; logic && k < link->sides[0].count; k++)
        logic = system->columns.items[link->sides[0].terms[k].column].binary;
    return logic;
}

static int *find_definitions(Arena *arena, const System *system)
{
    const Link *links = system->links.items;
    int *definitions = NEW_ARRAY(arena, int, system->columns.count);
    bool *torn = NEW_ARRAY(arena, bool, system->columns.count);
    for (int j = 0; j < system->columns.count; j++)
        definitions[j] = -1;
    for (int i = 0; i < system->links.count; i++) {
        int target = links[i].target;
        for (int k = 0, column = 0; (column = operand(&links[i], k)) >= 0; k++)
            torn[column] = torn[column] || (column != target && definitions[column] < 0);
        if (target < 0)
            continue;
        bool clause = links[i].kind == LINK_ROW;
        if (definitions[target] < 0)
            definitions[target] = i;
        else if (!clause || links[i - 1].target != target)
            torn[target] = true;
        if (links[i].kind == LINK_THRESHOLD)
            continue;
        for (int side = 0; side < link_side_count(&links[i]); side++)
            if (clause ? !is_logic(system, &links[i])
                       : side_coefficient(&links[i].sides[side], target) != -1)
                torn[target] = true;
    }
    for (int j = 0; j < system->columns.count; j++)
        definitions[j] = torn[j] ? -1 : definitions[j];
    return definitions;
}

static bool defines(const Duties *duties, const Link *link)
{
    return link->target >= 0 && duties->definitions[link->target] >= 0;
}

/* Also finds the columns' levels. */
static void add_link_duties(Arena *arena, const System *system, Duties *duties, int *levels)
{
    for (int i = 0; i < system->links.count; i++) {
        const Link *link = &system->links.items[i];
        int level = 0;
        for (int k = 0, column = 0; (column = operand(link, k)) >= 0; k++)
            if (column != link->target && levels[column] > level)
                level = levels[column];
        if (!defines(duties, link)) {
            PUSH(arena, duties->list,
                 ((Duty){level, is_logic(system, link) ? DUTY_LOGIC : DUTY_LINK, i}));
            continue;
        }
        if (link->kind == LINK_THRESHOLD) {
            PUSH(arena, duties->list, ((Duty){level, DUTY_RANGE, i}));
            level = link->step > level ? link->step : level;
        }
        levels[link->target] = level > levels[link->target] ? level : levels[link->target];
    }
}

static int by_order(const void *a, const void *b)
{
    const Duty *x = a, *y = b;
    if (x->level != y->level)
        return x->level - y->level;
    return x->kind != y->kind ? (int)x->kind - (int)y->kind : x->index - y->index;
}

Duties duties_of(Arena *arena, const System *system, Ints wanted)
{
    int count = system->columns.count;
    Duties duties = {.definitions = find_definitions(arena, system),
                     .read = NEW_ARRAY(arena, bool, count)};
    int *levels = NEW_ARRAY(arena, int, count);
    for (int j = 0; j < count; j++)
        levels[j] = duties.definitions[j] < 0 ? system->columns.items[j].step : 0;
    add_link_duties(arena, system, &duties, levels);

    for (int i = 0; i < wanted.count; i++)
        duties.read[wanted.items[i]] = true;
    for (int j = 0; j < count; j++) {
        const Quantity *column = &system->columns.items[j];
        Interval bounds = column->bounds;
        if (duties.read[j] || !price_is_zero(column->price)) {
            PUSH(arena, duties.list, ((Duty){levels[j], DUTY_VALUE, j}));
            duties.read[j] = true;
        }
        if (duties.definitions[j] >= 0 &&
            (column->binary ? bounds.min > 0 || bounds.max < 1
                            : isfinite(bounds.min) || isfinite(bounds.max))) {
            PUSH(arena, duties.list, ((Duty){levels[j], DUTY_BOUNDS, j}));
            duties.read[j] = true;
        }
    }
    for (int i = system->links.count - 1; i >= 0; i--) {
        const Link *link = &system->links.items[i];
        if (!defines(&duties, link) || duties.read[link->target] || link->kind == LINK_THRESHOLD)
            for (int k = 0, column = 0; (column = operand(link, k)) >= 0; k++)
                duties.read[column] = true;
    }
    if (duties.list.count > 0)
        qsort(duties.list.items, (size_t)duties.list.count, sizeof(Duty), by_order);
    return duties;
}
