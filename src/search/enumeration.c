/* Two ways to one state have the same future, so only the cheaper goes on. Timers, counters and
 * stocks take few values, and then this ends where a tree would meet each state over and over.
 *
 * A cost here is the domain's least, plus what each settled column costs beyond its own least. It
 * only grows along a way, and so bounds every point that the way leads to. */
#include "search/enumeration.h"

#include <limits.h>

#include "search/itinerary.h"
#include "search/layer.h"
#include "search/narrowing.h"
#include "system/rollout.h"

enum { MOVE_WORK = 6, TERM_WORK = 2, ARRIVAL_WORK = 80, WORK_BETWEEN_LOOKS = 1000000 };
enum { MOST_NUMBERS = 1 << 22, MOST_ARRIVALS = 1 << 23 };

enum { FIRST_WIDTH = 8, WIDENING = 4, FIRST_WORK = 3000000 };

/* How a pass went. */
typedef struct {
    bool finished;  /* it came to its end within the work */
    bool won;       /* it found a better point */
    bool is_last;   /* memory allows no more states, or it has let go of none */
    double merging; /* the share of its arrivals that met a known state */
    long work;
} Pass;

struct Enumerator {
    const Itinerary *itinerary;
    Domain *domain; /* its own, with the points that cost no more than `ceiling` */
    double ceiling;
    int width;
    long spent;
    Pass latest;
};

typedef struct {
    const System *system;
    const Domain *domain;
    double *least; /* by column: its least price */
    double *point;
    Doubles state;
    double limit; /* of the cost */
    long work, most_work, next_look;
    bool stopped;

    const Leg *leg;
    Layer *layer; /* gets the arrivals; or NULL, to stop at `wanted` */
    int parent;
    Arrival wanted;
} Walker;

static bool is_inside(Interval box, double value, double share)
{
    double tolerance = FEASIBILITY + share * (1 + fabs(value));
    return value >= box.min - tolerance && value <= box.max + tolerance;
}

/* False when the way ends here. */
static bool make_move(Walker *walker, Move move, double *cost)
{
    double *point = walker->point;
    if (move.kind == MOVE_SETTLE) {
        const Quantity *column = &walker->system->columns.items[move.column];
        double value = point[move.column];
        *cost += larger(price_at(column->price, value) - walker->least[move.column], 0);
        return *cost <= walker->limit && (!walker->layer || *cost < walker->layer->dropped) &&
               is_inside(column->bounds, value, ROLLOUT_ROUNDING) &&
               is_inside(walker->domain->box[move.column], value, 1e-7);
    }
    const Link *link = &walker->system->links.items[move.link];
    const LpRow *side = &link->sides[link->condition >= 0 && point[link->condition] == 1];
    walker->work += (long)TERM_WORK * side->count;
    if (move.kind == MOVE_CHECK)
        return side_holds(side, point, 10 * ROLLOUT_ROUNDING);
    if (move.kind == MOVE_DEFINE) {
        rollout_link(walker->system, move.link, point);
        return true;
    }
    point[move.column] = 0;
    point[move.column] = (side->min - affine_value((Affine){side->terms, side->count, 0}, point)) /
                         side_coefficient(side, move.column);
    return true;
}

static bool arrive(Walker *walker, double cost)
{
    Ints carried = walker->leg->carried;
    for (int i = 0; i < carried.count; i++)
        walker->state.items[i] = walker->point[carried.items[i]];
    walker->work += ARRIVAL_WORK + 4L * carried.count;
    if (!walker->layer)
        return cost == walker->wanted.cost &&
               layer_hash(walker->state.items, carried.count) == walker->wanted.hash;
    layer_add(walker->layer, walker->state.items, cost, walker->parent);
    return false;
}

/* Follows every way through the leg from a move on. True when it has stopped. */
static bool walk(Walker *walker, int first, double cost)
{
    if (walker->work >= walker->next_look) {
        walker->next_look = walker->work + WORK_BETWEEN_LOOKS;
        walker->stopped = walker->work > walker->most_work || watch_expired(walker->domain->watch);
    }
    for (int i = first; i < walker->leg->moves.count && !walker->stopped; i++) {
        Move move = walker->leg->moves.items[i];
        walker->work += MOVE_WORK;
        if (move.kind != MOVE_BRANCH) {
            if (!make_move(walker, move, &cost))
                return false;
            continue;
        }
        Interval box = walker->domain->box[move.column];
        walker->point[move.column] = box.min;
        if (box.min < box.max && walk(walker, i + 1, cost))
            return true;
        walker->point[move.column] = box.max;
    }
    return walker->stopped || arrive(walker, cost);
}

static void expand(Walker *walker, const Layer *from, Ints carried)
{
    for (int parent = 0; parent < from->arrivals.count && !walker->stopped; parent++) {
        for (int i = 0; i < carried.count; i++)
            walker->point[carried.items[i]] = layer_state(from, parent)[i];
        walker->parent = parent;
        walk(walker, 0, from->arrivals.items[parent].cost);
    }
    layer_trim(walker->layer);
}

/* The layers keep no choices. Each step of the best way is found again, by its cost and its state.
 */
static bool retrace(Walker *walker, const Itinerary *itinerary, Arrival *const *history,
                    double cost)
{
    for (int step = itinerary->steps - 1; step > 0; step--)
        history[step - 1][0] = history[step - 1][history[step][0].parent];
    walker->layer = NULL;
    walker->most_work = LONG_MAX;
    for (int step = 0; step < itinerary->steps; step++) {
        walker->leg = &itinerary->legs[step];
        walker->wanted = history[step][0];
        walker->limit = walker->wanted.cost;
        if (!walk(walker, 0, cost) || walker->stopped)
            return false;
        cost = walker->wanted.cost;
    }
    return true;
}

static Walker walker_new(Arena *arena, const Quest *quest, const Domain *domain, long most_work)
{
    const System *system = quest->system;
    Walker walker = {system, domain, NEW_ARRAY(arena, double, system->columns.count),
                     NEW_ARRAY(arena, double, system->columns.count), .most_work = most_work};
    RESIZE(arena, walker.state, system->columns.count);
    for (int j = 0; j < system->columns.count; j++) {
        walker.least[j] = least_price(system->columns.items[j].price, domain->box[j]);
        walker.point[j] = interval_clamp(domain->box[j], 0);
    }
    walker.limit = quest->incumbent.cost + 1e-7 * (1 + fabs(quest->incumbent.cost));
    return walker;
}

static int widest(const Itinerary *itinerary)
{
    int width = MOST_ARRIVALS / itinerary->steps;
    for (int step = 0; step < itinerary->steps; step++) {
        int fitting = MOST_NUMBERS / (1 + itinerary->legs[step].carried.count);
        width = fitting < width ? fitting : width;
    }
    return width + 1;
}

static Pass enumerate(Quest *quest, const Itinerary *itinerary, const Domain *domain, int width,
                      long most_work)
{
    Arena *scratch = arena_child(quest->arena);
    Walker walker = walker_new(scratch, quest, domain, most_work);
    Arrival **history = NEW_ARRAY(scratch, Arrival *, itinerary->steps);
    Layer layers[2] = {{.arena = scratch}, {.arena = scratch}};
    double start = least_cost(domain);
    double dropped = INFINITY;
    double arrivals = 1;
    Pass pass = {.is_last = width >= widest(itinerary)};
    width = pass.is_last ? widest(itinerary) : width;
    walker.stopped = isinf(start);
    walker.layer = &layers[1];
    layer_reset(walker.layer, 0, 1);
    layer_add(walker.layer, walker.point, start, -1);
    for (int step = 0; step < itinerary->steps && !walker.stopped; step++) {
        walker.leg = &itinerary->legs[step];
        walker.layer = &layers[step % 2];
        layer_reset(walker.layer, walker.leg->carried.count, width);
        expand(&walker, &layers[1 - step % 2], step > 0 ? walker.leg[-1].carried : (Ints){0});
        int count = walker.layer->arrivals.count;
        history[step] = count > 0 ? COPY_ARRAY(scratch, walker.layer->arrivals.items, count) : NULL;
        dropped = smaller(dropped, walker.layer->dropped);
        double merged = walker.layer->length > 0 ? (double)walker.layer->merged : 0;
        pass.merging += merged;
        arrivals += merged + count;
    }
    pass.finished = !walker.stopped;
    pass.is_last = pass.is_last || (pass.finished && isinf(dropped));
    pass.merging /= arrivals;

    /* Nothing is carried past the end, so the last layer has one state or none. */
    double best =
        walker.layer->arrivals.count > 0 ? walker.layer->arrivals.items[0].cost : INFINITY;
    double before = quest->incumbent.cost;
    bool checked = pass.finished && isinf(best);
    if (pass.finished && isfinite(best) && retrace(&walker, itinerary, history, start)) {
        double cost = point_check(quest->system, walker.point, 1e-10);
        incumbent_offer(&quest->incumbent, quest->system, walker.point, cost, true);
        checked = fabs(cost - best) <= 1e-8 * (1 + fabs(best));
    }
    /* It has gone wrong if it has neither met the incumbent nor let go of a way to it. */
    double bound = smaller(best, dropped);
    if (checked && !(bound > before + 1e-7 * (1 + fabs(before))))
        quest->bound = larger(quest->bound, smaller(bound, quest->incumbent.cost));
    pass.won = quest->incumbent.cost < before - 1e-6 * fabs(quest->incumbent.cost);
    pass.work = walker.work;
    quest->work += walker.work;
    arena_free(scratch);
    return pass;
}

Enumerator *enumerator_new(Arena *arena, const Timeline *timeline)
{
    Enumerator *enumerator = NEW(arena, Enumerator);
    *enumerator = (Enumerator){itinerary_of(arena, timeline), .ceiling = INFINITY,
                               .width = FIRST_WIDTH, .latest.won = true};
    if (enumerator->itinerary)
        enumerator->domain = domain_copy(arena, timeline->domain);
    return enumerator;
}

static bool lower_ceiling(Enumerator *enumerator, Quest *quest)
{
    if (quest->incumbent.cost >= enumerator->ceiling)
        return true;
    enumerator->ceiling = quest->incumbent.cost;
    bool possible = narrow_by_cost(enumerator->domain, enumerator->ceiling);
    quest->work += PROPAGATION_WORK * enumerator->domain->work;
    enumerator->domain->work = 0;
    return possible;
}

/* Where many ways merge, a wide enough pass will be exact. Elsewhere a pass only finds points. */
void enumerator_take_turn(Enumerator *enumerator, Quest *quest)
{
    while (enumerator->itinerary && !enumerator->latest.is_last && !quest_stop(quest) &&
           quest->bound < quest_cutoff(quest, quest->incumbent.cost)) {
        Pass latest = enumerator->latest;
        double share = latest.merging > 0.2 ? 1.5 : latest.won ? 0.5 : 0.15;
        long allowed = FIRST_WORK + (long)(share * (double)(quest->work - enumerator->spent));
        if (WIDENING * latest.work > allowed - enumerator->spent)
            return;
        if (!lower_ceiling(enumerator, quest)) {
            enumerator->itinerary = NULL;
            return;
        }
        latest = enumerator->latest = enumerate(quest, enumerator->itinerary, enumerator->domain,
                                                enumerator->width, 2 * allowed);
        enumerator->spent += latest.work;
        enumerator->width *= latest.finished ? WIDENING : 1;
    }
}
