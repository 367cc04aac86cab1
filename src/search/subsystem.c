/* The columns keep their order, so the terms of a link stay sorted. */
#include "search/subsystem.h"

#include <stdlib.h>

static void take(Subsystem *part, int *places, int column)
{
    if (column < 0 || places[column])
        return;
    places[column] = 1;
    PUSH(part->system.arena, part->originals, column);
}

static int by_number(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

static LpTerm *renumber(Arena *arena, const LpTerm *terms, int count, const int *places)
{
    LpTerm *own = NEW_ARRAY(arena, LpTerm, count);
    for (int k = 0; k < count; k++)
        own[k] = (LpTerm){places[terms[k].column] - 1, terms[k].value};
    return own;
}

static void copy_columns(Subsystem *part, const System *whole, int *places)
{
    Arena *arena = part->system.arena;
    for (int j = 0; j < part->originals.count; j++)
        places[part->originals.items[j]] = j + 1;
    Table series = {.arena = arena};
    for (int j = 0; j < part->originals.count; j++) {
        const Quantity *original = &whole->columns.items[part->originals.items[j]];
        Quantity column = *original;
        column.series = table_find(&series, &original->series, sizeof(int));
        if (column.series < 0)
            table_put(&series, &original->series, sizeof(int), column.series = j);
        if (column.price.peak >= 0)
            column.price.peak = places[column.price.peak] - 1;
        PUSH(arena, part->system.columns, column);
    }
}

Subsystem subsystem_of(Arena *arena, const System *whole, Ints links, Ints columns, int *places)
{
    Subsystem part = {.system = {.arena = arena, .looped = whole->looped}};
    for (int j = 0; j < columns.count; j++)
        take(&part, places, columns.items[j]);
    for (int i = 0; i < links.count; i++) {
        const Link *link = &whole->links.items[links.items[i]];
        take(&part, places, link->condition);
        take(&part, places, link->target);
        for (int side = 0; side < link_side_count(link); side++)
            for (int k = 0; k < link->sides[side].count; k++)
                take(&part, places, link->sides[side].terms[k].column);
    }
    for (int j = 0; j < part.originals.count; j++)
        take(&part, places, whole->columns.items[part.originals.items[j]].price.peak);
    if (part.originals.count > 1)
        qsort(part.originals.items, (size_t)part.originals.count, sizeof(int), by_number);
    copy_columns(&part, whole, places);
    for (int i = 0; i < links.count; i++) {
        Link link = whole->links.items[links.items[i]];
        for (int side = 0; side < link_side_count(&link); side++)
            link.sides[side].terms =
                renumber(arena, link.sides[side].terms, link.sides[side].count, places);
        link.jump.terms = renumber(arena, link.jump.terms, link.jump.count, places);
        link.target = link.target < 0 ? -1 : places[link.target] - 1;
        link.condition = link.condition < 0 ? -1 : places[link.condition] - 1;
        PUSH(arena, part.system.links, link);
    }
    for (int j = 0; j < part.originals.count; j++)
        places[part.originals.items[j]] = 0;
    return part;
}

double *subsystem_read(const Subsystem *part, const double *point)
{
    double *own = NEW_ARRAY(part->system.arena, double, part->originals.count);
    for (int j = 0; j < part->originals.count; j++)
        own[j] = point[part->originals.items[j]];
    return own;
}

void subsystem_write(const Subsystem *part, const double *own, double *point)
{
    for (int j = 0; j < part->originals.count; j++)
        point[part->originals.items[j]] = own[j];
}
