/* Probing. Propagation knows the model's logic, so it sees through a timer: that a start now
 * forbids a stop for five steps is found here, though no row says so. */
#include "search/implications.h"

#include <stdlib.h>

#include "simplex/lines.h"

enum { STEPS_EACH_WAY = 12, MOST_CONFLICTS = 200, MOST_BOUNDS = 24, LEAST_EFFORT = 1000 };
/* A bound is kept if it takes this share off an interval. */
#define WORTHWHILE 0.1

typedef struct {
    Arena *arena;
    Domain *domain;
    Implications *found;
    int *seen;             /* by column: 1 + the latest literal that narrowed it */
    Interval *when_false;  /* by column */
    VECTOR(Change) either; /* each `before` is what holds for both values */
} Prober;

static void note_bound(Prober *prober, Literal literal, Change change)
{
    Interval box = prober->domain->box[change.column];
    double least = WORTHWHILE * (change.before.max - change.before.min);
    for (int upper = 0; upper < 2; upper++) {
        ImpliedBounds *bounds = &prober->found->bounds[2 * change.column + upper];
        double gain = upper ? change.before.max - box.max : box.min - change.before.min;
        if (gain > least && bounds->count < MOST_BOUNDS)
            PUSH(prober->arena, *bounds, ((ImpliedBound){literal, upper ? box.max : -box.min}));
    }
}

static void note_changes(Prober *prober, Literal literal, int mark)
{
    const Domain *domain = prober->domain;
    Ints *conflicts = prober->found->conflicts;
    for (int i = mark + 1; i < domain->trail.count; i++) {
        Change change = domain->trail.items[i];
        int column = change.column;
        if (prober->seen[column] == literal + 1)
            continue;
        if (literal % 2 == 0)
            prober->when_false[column] = domain->box[column];
        else if (prober->seen[column] == literal)
            PUSH(
                prober->arena, prober->either,
                ((Change){column, interval_join(prober->when_false[column], domain->box[column])}));
        prober->seen[column] = literal + 1;
        Literal opposite = 2 * column + (domain->box[column].max == 0);
        if (!domain->system->columns.items[column].binary) {
            note_bound(prober, literal, change);
        } else if (conflicts[literal].count < MOST_CONFLICTS) {
            PUSH(prober->arena, conflicts[literal], opposite);
            PUSH(prober->arena, conflicts[opposite], literal);
        }
    }
}

static bool probe_binary(Prober *prober, int binary)
{
    Domain *domain = prober->domain;
    prober->either.count = 0;
    for (int truth = 0; truth < 2; truth++) {
        int mark = domain->trail.count;
        bool possible = domain_assume(domain, binary, truth);
        if (possible)
            note_changes(prober, 2 * binary + truth, mark);
        domain_undo(domain, mark);
        if (!possible)
            return domain_assume(domain, binary, !truth);
    }
    bool possible = true;
    for (int i = 0; possible && i < prober->either.count; i++)
        possible =
            domain_narrow(domain, prober->either.items[i].column, prober->either.items[i].before);
    return possible && domain_settle(domain);
}

static int by_number(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

static void tidy_conflicts(const Domain *domain, Ints *conflicts)
{
    if (conflicts->count > 1)
        qsort(conflicts->items, (size_t)conflicts->count, sizeof(int), by_number);
    int kept = 0;
    for (int i = 0; i < conflicts->count; i++) {
        Literal other = conflicts->items[i];
        if ((kept == 0 || other != conflicts->items[kept - 1]) &&
            domain_truth(domain, other / 2) < 0)
            conflicts->items[kept++] = other;
    }
    conflicts->count = kept;
}

static bool is_open(const Domain *domain, int column)
{
    return domain->system->columns.items[column].binary && domain_truth(domain, column) < 0 &&
           domain->first_use[column] < domain->first_use[column + 1];
}

bool probe(Arena *arena, Domain *domain, long effort, Implications *found)
{
    int count = domain->system->columns.count;
    *found = (Implications){NEW_ARRAY(arena, Ints, 2 * count),
                            NEW_ARRAY(arena, ImpliedBounds, 2 * count)};
    Prober prober = {
        arena, domain, found, NEW_ARRAY(arena, int, count), NEW_ARRAY(arena, Interval, count), {0}};
    long open = 1;
    for (int j = 0; j < count; j++)
        open += is_open(domain, j);
    int start = domain->trail.count;
    double significance = domain->significance;
    domain->significance = WORTHWHILE / 2;
    domain->effort = LEAST_EFFORT + effort / open / 2;
    bool possible = true;
    for (int j = 0; possible && j < count; j++) {
        if (!is_open(domain, j))
            continue;
        if (watch_expired(domain->watch))
            break;
        int step = domain->system->columns.items[j].step;
        domain->first_step = step - STEPS_EACH_WAY;
        domain->last_step = step + STEPS_EACH_WAY;
        possible = probe_binary(&prober, j);
    }
    domain->significance = significance;
    domain_widen_focus(domain);
    domain_wake(domain, start);
    possible = possible && domain_settle(domain);
    for (int literal = 0; literal < 2 * count; literal++)
        tidy_conflicts(domain, &found->conflicts[literal]);
    return possible;
}
