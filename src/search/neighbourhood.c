/* Large-neighbourhood search. Only choices are held: the free binaries, and the thresholds that
 * free reals can move. What follows from them, such as a timer, is left to follow. Each kind of
 * neighbourhood grows while it can be searched to the end, and is tried as often as it wins. */
#include "search/neighbourhood.h"

#include "system/rollout.h"

#define FIRST_SIZE 40

static double draw(unsigned *seed)
{
    *seed = *seed * 1664525U + 1013904223U;
    return (*seed >> 8) / 16777216.0;
}

Attempt attempt_next(Record *record)
{
    Attempt attempt = {.number = ++record->count};
    double best = -1;
    for (int kind = 0; kind < NEIGHBOURHOOD_COUNT; kind++) {
        double promise = (0.5 + record->wins[kind]) / (1 + record->tries[kind]);
        attempt.kind = promise > best ? (Neighbourhood)kind : attempt.kind;
        best = larger(best, promise);
    }
    record->tries[attempt.kind]++;
    attempt.size = record->sizes[attempt.kind] > 0 ? record->sizes[attempt.kind] : FIRST_SIZE;
    return attempt;
}

void attempt_record(const Attempt *attempt, Record *record, const Timeline *timeline)
{
    record->wins[attempt->kind] += attempt->won;
    double size = attempt->size * (attempt->finished ? 1.25 : 0.85);
    record->sizes[attempt->kind] = larger(smaller(size, 0.8 * timeline->choices), 4);
    for (int kind = 0; kind < NEIGHBOURHOOD_COUNT; kind++) {
        record->wins[kind] *= 0.95;
        record->tries[kind] *= 0.95;
    }
}

typedef struct {
    Arena *arena;
    const Timeline *timeline;
    const System *system;
    unsigned seed;
    int first, end; /* the window */
    bool *freed;    /* by column */
} Picker;

/* Successive windows fall into the gaps of those before, by the golden ratio. */
static void place_window(Picker *picker, unsigned number, double length)
{
    int steps = picker->timeline->steps;
    int count = (int)smaller(larger(length + draw(&picker->seed), 1), steps);
    double middle = fmod(0.6180339887 * number, 1) * (steps - 0.5 * count) + 0.25 * count;
    picker->first = (int)larger(smaller(middle - 0.5 * count + 0.5, steps - count), 0);
    picker->end = picker->first + count;
}

static bool is_in_window(const Picker *picker, int column)
{
    int step = picker->timeline->born[column];
    return picker->timeline->causes[column] != CAUSE_FOLLOWS && step >= picker->first &&
           step < picker->end;
}

/* Walks outwards from one choice, the nearest first, and frees the whole series of each choice that
 * it meets. A link is the longer the less its terms weigh, so the walk follows strong ties. */
static void free_series(Picker *picker, double size)
{
    const Domain *domain = picker->timeline->domain;
    const System *system = picker->system;
    int count = system->columns.count;
    int *members = NEW_ARRAY(picker->arena, int, count);
    Ints queue = {0};
    for (int j = 0; j < count; j++) {
        if (is_in_window(picker, j)) {
            members[system->columns.items[j].series]++;
            PUSH(picker->arena, queue, j);
        }
    }
    if (queue.count == 0)
        return;
    bool *seen = NEW_ARRAY(picker->arena, bool, count);
    bool *taken = NEW_ARRAY(picker->arena, bool, count);
    queue.items[0] = queue.items[(int)(draw(&picker->seed) * queue.count)];
    queue.count = 1;
    for (int next = 0; next < queue.count && size > 0; next++) {
        int other = next + (int)(draw(&picker->seed) * smaller(queue.count - next, 6));
        int column = queue.items[other];
        queue.items[other] = queue.items[next];
        int series = system->columns.items[column].series;
        size -= taken[series] ? 0 : members[series];
        taken[series] = true;
        for (int i = domain->first_use[column]; i < domain->first_use[column + 1]; i++) {
            const Link *link = &system->links.items[domain->uses[i]];
            const LpRow *side = &link->sides[link_side_count(link) - 1];
            for (int k = -1; k < side->count; k++) {
                int near = k < 0 ? link->condition : side->terms[k].column;
                if (near < 0 || seen[near] || draw(&picker->seed) * side->count > 4)
                    continue;
                seen[near] = true;
                PUSH(picker->arena, queue, near);
            }
        }
    }
    for (int j = 0; j < count; j++)
        picker->freed[j] = is_in_window(picker, j) && taken[system->columns.items[j].series];
}

static void pick(Picker *picker, const Attempt *attempt, const Lane *lane)
{
    const Timeline *timeline = picker->timeline;
    int count = picker->system->columns.count;
    double length = attempt->size * timeline->steps / timeline->choices;
    int differing = 1;
    for (int j = 0; j < count; j++) {
        picker->freed[j] = timeline->causes[j] != CAUSE_FOLLOWS &&
                           (attempt->kind != NEAR_RELAXATION ||
                            fabs(lane->relaxation->point[j] - lane->incumbent.point[j]) > 0.01);
        differing += picker->freed[j];
    }
    if (attempt->kind == NEAR_RELAXATION)
        length *= (double)timeline->choices / differing;
    if (attempt->kind == NEAR_IN_SPACE)
        length *= 2 + 4 * draw(&picker->seed);
    place_window(picker, attempt->number, length);
    for (int j = 0; j < count; j++)
        picker->freed[j] = picker->freed[j] && is_in_window(picker, j);
    if (attempt->kind == NEAR_IN_SPACE)
        free_series(picker, attempt->size);
}

void attempt_run(Attempt *attempt, Lane *lane, const Timeline *timeline, long most_work)
{
    const System *system = lane->quest->system;
    int count = system->columns.count;
    Arena *scratch = arena_child(lane->arena);
    Picker picker = {scratch, timeline, system, attempt->number * 2654435761U,
                     .freed = NEW_ARRAY(scratch, bool, count)};
    pick(&picker, attempt, lane);

    /* The reals may need time to prepare for what changes in the window. */
    int first = (int)larger(2 * picker.first - picker.end, 0);
    bool holds_thresholds = draw(&picker.seed) < 0.5;
    double *point = COPY_ARRAY(scratch, lane->incumbent.point, count);
    Subsystem part = timeline_cut(scratch, timeline, first, timeline->steps, point,
                                  NEW_ARRAY(scratch, int, count));
    bool has_chosen = false;
    for (int j = 0; j < count; j++)
        has_chosen = has_chosen || timeline->causes[j] == CAUSE_CHOSEN;
    for (int j = 0; j < part.originals.count; j++) {
        int original = part.originals.items[j];
        Cause cause = timeline->causes[original];
        bool near = timeline->born[original] < 2 * picker.end - picker.first;
        if (cause == CAUSE_STEERED && has_chosen && near && !holds_thresholds)
            continue;
        if (cause != CAUSE_FOLLOWS && !picker.freed[original])
            part.system.columns.items[j].bounds = (Interval){point[original], point[original]};
    }
    double *guess = subsystem_read(&part, point);
    part.system.constant = lane->incumbent.cost - point_cost(&part.system, guess);
    SearchOptions options = {lane->domain->watch, .gap = larger(lane->quest->options.gap, 1e-6),
                             .guess = guess};
    Solution solution = search_inner(scratch, &part.system, options, most_work, &lane->other_work);
    attempt->finished = solution.status == LP_OPTIMAL;
    double before = lane->incumbent.cost;
    if (solution.point && solution.cost < before) {
        subsystem_write(&part, solution.point, point);
        incumbent_offer(&lane->incumbent, system, point, point_check(system, point, 1e-10), false);
    }
    attempt->won = lane->incumbent.cost < before - 1e-6 * (1 + fabs(before));
    arena_free(scratch);
}
