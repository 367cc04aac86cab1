/* Within a step each link comes right after the last choice that it depends on. So a choice that
 * breaks a rule is given up before the later ones multiply it. */
#include "search/itinerary.h"

#include <stdlib.h>

/* Each is a level of recursion. */
enum { MOST_BRANCHES_A_STEP = 500 };

/* A column or a link has the place of the latest choice before it. */
typedef struct {
    int step;
    int choice; /* a free binary of that step, or -1 */
} Place;

typedef struct {
    Place place;
    int order;
    Move move;
} PlacedMove;

typedef struct {
    Arena *arena;
    const Timeline *timeline;
    const System *system;
    bool *is_given; /* by column: it has one value in the domain, and needs no move */
    bool *is_set;   /* by column: it is given, or a move so far sets it */
    Place *places;
    VECTOR(PlacedMove) moves;
} Planner;

static int compare_places(Place a, Place b)
{
    return a.step != b.step ? a.step - b.step : a.choice - b.choice;
}

static int by_place(const void *a, const void *b)
{
    const PlacedMove *first = a;
    const PlacedMove *second = b;
    int sign = compare_places(first->place, second->place);
    return sign != 0 ? sign : first->order - second->order;
}

static void add_move(Planner *planner, Place place, MoveKind kind, int link, int column)
{
    PUSH(planner->arena, planner->moves,
         ((PlacedMove){place, planner->moves.count, {kind, link, column}}));
    if (kind == MOVE_SETTLE) {
        planner->is_set[column] = true;
        planner->places[column] = place;
    }
}

/* Moves *place on to where a column has its value. False if it has none. */
static bool wait_for(const Planner *planner, int column, Place *place)
{
    if (compare_places(planner->places[column], *place) > 0)
        *place = planner->places[column];
    return planner->is_set[column];
}

static bool wait_for_terms(const Planner *planner, const Link *link, int except, Place *place)
{
    bool ready = link->condition < 0 || link->condition == except ||
                 wait_for(planner, link->condition, place);
    for (int side = 0; side < link_side_count(link); side++)
        for (int k = 0; ready && k < link->sides[side].count; k++)
            ready = link->sides[side].terms[k].column == except ||
                    wait_for(planner, link->sides[side].terms[k].column, place);
    return ready;
}

static void add_choices(Planner *planner, const bool *is_target)
{
    const Timeline *timeline = planner->timeline;
    for (int step = 0; step < timeline->steps; step++) {
        for (int i = 0; i < timeline->columns[step].count; i++) {
            int column = timeline->columns[step].items[i];
            Interval box = timeline->domain->box[column];
            if (is_target[column])
                continue;
            if (box.min == box.max) {
                planner->is_given[column] = planner->is_set[column] = true;
                planner->places[column] = (Place){0, -1};
            } else if (planner->system->columns.items[column].binary) {
                add_move(planner, (Place){step, column}, MOVE_BRANCH, -1, column);
                add_move(planner, (Place){step, column}, MOVE_SETTLE, -1, column);
            }
        }
    }
}

/* An INT input is a real that an equation ties to free binaries. */
static void add_solved(Planner *planner, const bool *is_target)
{
    for (int i = 0; i < planner->system->links.count; i++) {
        const Link *link = &planner->system->links.items[i];
        const LpRow *side = &link->sides[0];
        int unknown = -1;
        for (int k = 0; link->target < 0 && side->min == side->max && k < side->count; k++)
            unknown = planner->is_set[side->terms[k].column] ? unknown : side->terms[k].column;
        Place place = {link->step, -1};
        if (unknown < 0 || is_target[unknown] || !wait_for_terms(planner, link, unknown, &place))
            continue;
        add_move(planner, place, MOVE_SOLVE, i, unknown);
        add_move(planner, place, MOVE_SETTLE, -1, unknown);
    }
}

/* The links from `first` to before `end` define one column together, or are one constraint. */
static bool add_links(Planner *planner, int first, int end)
{
    const Link *links = planner->system->links.items;
    int target = links[first].target;
    Place place = {links[first].step, -1};
    for (int i = first; i < end; i++)
        if (!wait_for_terms(planner, &links[i], target, &place))
            return false;
    bool is_new = target >= 0 && !planner->is_set[target];
    bool branches = is_new && planner->system->columns.items[target].binary;
    if (target >= 0 && !is_new)
        wait_for(planner, target, &place);
    if (branches)
        add_move(planner, place, MOVE_BRANCH, -1, target);
    for (int i = first; i < end; i++)
        add_move(planner, place, is_new && !branches ? MOVE_DEFINE : MOVE_CHECK, i, target);
    if (is_new)
        add_move(planner, place, MOVE_SETTLE, -1, target);
    return true;
}

static bool plan_moves(Planner *planner)
{
    const System *system = planner->system;
    bool *is_target = NEW_ARRAY(planner->arena, bool, system->columns.count);
    for (int i = 0; i < system->links.count; i++)
        if (system->links.items[i].target >= 0)
            is_target[system->links.items[i].target] = true;
    add_choices(planner, is_target);
    add_solved(planner, is_target);
    for (int first = 0, end = 1; first < system->links.count; first = end++) {
        int target = system->links.items[first].target;
        while (target >= 0 && end < system->links.count &&
               system->links.items[end].target == target)
            end++;
        if (!add_links(planner, first, end))
            return false;
    }
    for (int j = 0; j < system->columns.count; j++) {
        Price price = system->columns.items[j].price;
        if (price.peak >= 0 || !(price_is_zero(price) || planner->is_set[j]))
            return false;
    }
    return true;
}

static void carry_to(const Planner *planner, Itinerary *itinerary, int *reached, int column,
                     int step)
{
    int first = planner->places[column].step;
    for (int k = reached[column] > first ? reached[column] : first;
         k < step && !planner->is_given[column]; k++)
        PUSH(planner->arena, itinerary->legs[k].carried, column);
    reached[column] = step;
}

static bool fill_legs(const Planner *planner, Itinerary *itinerary)
{
    int *reached = NEW_ARRAY(planner->arena, int, planner->system->columns.count);
    int *branches = NEW_ARRAY(planner->arena, int, itinerary->steps);
    for (int i = 0; i < planner->moves.count; i++) {
        Move move = planner->moves.items[i].move;
        int step = planner->moves.items[i].place.step;
        PUSH(planner->arena, itinerary->legs[step].moves, move);
        if (move.kind == MOVE_BRANCH && ++branches[step] > MOST_BRANCHES_A_STEP)
            return false;
        if (move.link < 0)
            continue;
        const Link *link = &planner->system->links.items[move.link];
        if (link->condition >= 0)
            carry_to(planner, itinerary, reached, link->condition, step);
        for (int side = 0; side < link_side_count(link); side++)
            for (int k = 0; k < link->sides[side].count; k++)
                carry_to(planner, itinerary, reached, link->sides[side].terms[k].column, step);
    }
    return true;
}

const Itinerary *itinerary_of(Arena *arena, const Timeline *timeline)
{
    const System *system = timeline->domain->system;
    int count = system->columns.count;
    Planner planner = {arena,
                       timeline,
                       system,
                       NEW_ARRAY(arena, bool, count),
                       NEW_ARRAY(arena, bool, count),
                       NEW_ARRAY(arena, Place, count),
                       {0}};
    if (system->looped || !plan_moves(&planner) || planner.moves.count == 0)
        return NULL;
    qsort(planner.moves.items, (size_t)planner.moves.count, sizeof(PlacedMove), by_place);
    Itinerary *itinerary = NEW(arena, Itinerary);
    *itinerary = (Itinerary){NEW_ARRAY(arena, Leg, timeline->steps), timeline->steps};
    return fill_legs(&planner, itinerary) ? itinerary : NULL;
}
