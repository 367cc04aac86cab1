/* Interval propagation. A row narrows each of its columns to what the others leave room for; a link
 * with two sides loses the side that cannot hold. Derived ends are moved outwards by more than
 * rounding can have moved them inwards. */
#include "system/domain.h"

#include <limits.h>

#define ROUNDING 1e-14
/* Intervals can grow without end along a horizon. Past this they say nothing, and might overflow.
 */
#define LARGEST 1e100

enum {
    MOST_TERMS_COMBINED = 24,
    MOST_ROWS_COMBINED = 48,
    PROBING_EFFORT = 2000,
    LINKS_BETWEEN_LOOKS = 1024
};

/* A row's least and greatest sums, without the terms that have no end on that side. */
typedef struct {
    double min, max;
    int open_below, open_above;
    double size;
    double widest; /* term */
} Activity;

static void list_use(Domain *domain, int *last, int column, int link)
{
    if (last[column] == link + 1)
        return;
    last[column] = link + 1;
    if (domain->uses)
        domain->uses[--domain->first_use[column]] = link;
    else
        domain->first_use[column]++;
}

/* Counts each column's links while `uses` is NULL, and lists them after that. */
static void list_uses(Domain *domain)
{
    const System *system = domain->system;
    int *last = NEW_ARRAY(domain->arena, int, system->columns.count);
    for (int i = system->links.count - 1; i >= 0; i--) {
        const Link *link = &system->links.items[i];
        if (link->condition >= 0)
            list_use(domain, last, link->condition, i);
        for (int side = 0; side < link_side_count(link); side++)
            for (int k = 0; k < link->sides[side].count; k++)
                list_use(domain, last, link->sides[side].terms[k].column, i);
    }
}

void domain_focus(Domain *domain, int step)
{
    domain->first_step = domain->last_step = step;
    domain->effort = PROBING_EFFORT;
}

void domain_widen_focus(Domain *domain)
{
    domain->first_step = 0;
    domain->last_step = INT_MAX;
    domain->effort = PROBING_EFFORT + 200L * domain->first_use[domain->system->columns.count];
}

Domain *domain_new(Arena *arena, const System *system)
{
    int columns = system->columns.count;
    Domain *domain = NEW(arena, Domain);
    *domain = (Domain){.arena = arena, .system = system};
    domain->significance = 1e-3;
    domain->box = NEW_ARRAY(arena, Interval, columns);
    domain->dense = NEW_ARRAY(arena, double, columns);
    for (int j = 0; j < columns; j++)
        domain->box[j] = system->columns.items[j].bounds;

    domain->first_use = NEW_ARRAY(arena, int, columns + 1);
    list_uses(domain);
    for (int j = 0; j < columns; j++)
        domain->first_use[j + 1] += domain->first_use[j];
    domain->uses = NEW_ARRAY(arena, int, domain->first_use[columns]);
    list_uses(domain);
    domain_widen_focus(domain);

    domain->queue = NEW_ARRAY(arena, int, system->links.count);
    domain->queued = NEW_ARRAY(arena, bool, system->links.count);
    for (int i = 0; i < system->links.count; i++) {
        domain->queue[domain->waiting++] = i;
        domain->queued[i] = true;
    }
    return domain;
}

Domain *domain_copy(Arena *arena, const Domain *domain)
{
    const System *system = domain->system;
    Domain *copy = COPY_ARRAY(arena, domain, 1);
    copy->arena = arena;
    copy->box = COPY_ARRAY(arena, domain->box, system->columns.count);
    copy->dense = NEW_ARRAY(arena, double, system->columns.count);
    copy->queue = NEW_ARRAY(arena, int, system->links.count);
    copy->queued = NEW_ARRAY(arena, bool, system->links.count);
    copy->trail.items = NULL;
    copy->trail.count = copy->trail.capacity = copy->head = copy->waiting = 0;
    copy->work = 0;
    return copy;
}

static void wake_links(Domain *domain, int column)
{
    int capacity = domain->system->links.count;
    for (int i = domain->first_use[column];
         i < domain->first_use[column + 1] && domain->spent++ < domain->effort; i++) {
        int link = domain->uses[i];
        int step = domain->system->links.items[link].step;
        if (domain->queued[link] || step < domain->first_step || step > domain->last_step)
            continue;
        int place = domain->head + domain->waiting++;
        domain->queue[place < capacity ? place : place - capacity] = link;
        domain->queued[link] = true;
    }
}

static int next_link(Domain *domain)
{
    int link = domain->queue[domain->head];
    domain->head = domain->head + 1 < domain->system->links.count ? domain->head + 1 : 0;
    domain->waiting--;
    domain->queued[link] = false;
    return link;
}

/* `after` lies inside the column's interval. */
static void shrink(Domain *domain, int column, Interval after)
{
    Interval before = domain->box[column];
    if (after.min == before.min && after.max == before.max)
        return;
    PUSH(domain->arena, domain->trail, ((Change){column, before}));
    domain->box[column] = after;
    double width = before.max - before.min;
    double least = domain->significance * (isfinite(width) ? width : 1) + FEASIBILITY;
    if (after.min > before.min + least || after.max < before.max - least)
        wake_links(domain, column);
}

/* Where the interval misses the column's, the nearest end is kept: the caller has found that the
 * miss is within the tolerance. */
static void shrink_towards(Domain *domain, int column, Interval interval)
{
    interval.min = interval.min < -LARGEST  ? -INFINITY
                   : interval.min > LARGEST ? LARGEST
                                            : interval.min;
    interval.max = interval.max > LARGEST    ? INFINITY
                   : interval.max < -LARGEST ? -LARGEST
                                             : interval.max;
    shrink(domain, column, interval_within(domain->box[column], interval));
}

bool domain_narrow(Domain *domain, int column, Interval interval)
{
    Interval common = interval_meet(domain->box[column], interval);
    if (common.min > common.max + FEASIBILITY + 100 * ROUNDING * fabs(common.max))
        return false;
    shrink_towards(domain, column, interval);
    return true;
}

static Activity activity_of(const Domain *domain, const LpRow *row, int except)
{
    Activity activity = {0};
    for (int i = 0; i < row->count; i++) {
        if (row->terms[i].column == except)
            continue;
        Interval term = interval_scale(domain->box[row->terms[i].column], row->terms[i].value);
        if (term.min == -INFINITY) {
            activity.open_below++;
        } else {
            activity.min += term.min;
            activity.size += fabs(term.min);
        }
        if (term.max == INFINITY) {
            activity.open_above++;
        } else {
            activity.max += term.max;
            activity.size += fabs(term.max);
        }
        if (term.max - term.min > activity.widest)
            activity.widest = term.max - term.min;
    }
    return activity;
}

static double tolerance_of(const Activity *activity)
{
    return FEASIBILITY + 100 * ROUNDING * activity->size;
}

static bool can_hold(const LpRow *row, const Activity *activity)
{
    double tolerance = tolerance_of(activity);
    return (activity->open_below || activity->min <= row->max + tolerance) &&
           (activity->open_above || activity->max >= row->min - tolerance) &&
           row->min <= row->max + tolerance;
}

/* The sum of the other terms at one end, given the whole sum and this term's share. */
static double rest_of(double sum, int open, double own, double infinity)
{
    if (isinf(own))
        return open > 1 ? infinity : sum;
    return open > 0 ? infinity : sum - own;
}

static bool propagate_row(Domain *domain, const LpRow *row)
{
    Activity activity = activity_of(domain, row, -1);
    if (!can_hold(row, &activity))
        return false;
    if (activity.widest < row->max - activity.min && activity.widest < activity.max - row->min)
        return true;
    for (int i = 0; i < row->count; i++) {
        LpTerm term = row->terms[i];
        Interval box = domain->box[term.column];
        if (box.min == box.max)
            continue;
        Interval own = interval_scale(box, term.value);
        bool whole = domain->whole ? domain->whole[term.column]
                                   : domain->system->columns.items[term.column].binary;
        double pad = whole ? tolerance_of(&activity) : ROUNDING * activity.size;
        Interval room = {
            row->min - rest_of(activity.max, activity.open_above, own.max, INFINITY) - pad,
            row->max - rest_of(activity.min, activity.open_below, own.min, -INFINITY) + pad};
        if (room.min <= own.min && room.max >= own.max)
            continue;
        room = term.value > 0 ? (Interval){room.min / term.value, room.max / term.value}
                              : (Interval){room.max / term.value, room.min / term.value};
        if (whole) {
            room = (Interval){ceil(room.min), floor(room.max)};
            if (room.min > room.max)
                return false;
        } else if (room.min > room.max) {
            room = (Interval){room.max, room.min};
        }
        shrink_towards(domain, term.column, room);
    }
    return true;
}

/* The values that one side of a switch gives its target. */
static Interval branch_values(const Domain *domain, const LpRow *side, int target)
{
    Activity rest = activity_of(domain, side, target);
    double pad = ROUNDING * rest.size;
    return (Interval){rest.open_below ? -INFINITY : rest.min - side->min - pad,
                      rest.open_above ? INFINITY : rest.max - side->min + pad};
}

static bool propagate_link(Domain *domain, const Link *link)
{
    const LpRow *known = domain_side(domain, link);
    if (known)
        return propagate_row(domain, known);
    Interval values[2];
    for (int side = 0; side < 2; side++) {
        const LpRow *row = &link->sides[side];
        bool possible = true;
        if (link->kind == LINK_SWITCH) {
            values[side] = branch_values(domain, row, link->target);
            Interval common = interval_meet(values[side], domain->box[link->target]);
            possible = common.min <= common.max + FEASIBILITY + 100 * ROUNDING * fabs(common.max);
        } else {
            Activity activity = activity_of(domain, row, -1);
            possible = can_hold(row, &activity);
            values[side] = interval_scale((Interval){row->min, row->max}, 1 / row->terms[0].value);
        }
        if (!possible) {
            shrink(domain, link->condition, (Interval){!side, !side});
            return propagate_row(domain, &link->sides[!side]);
        }
    }
    int column = link->kind == LINK_SWITCH ? link->target : link->sides[0].terms[0].column;
    Interval either = interval_join(values[0], values[1]);
    if (domain->whole && domain->whole[column])
        either = (Interval){ceil(either.min - FEASIBILITY), floor(either.max + FEASIBILITY)};
    if (!domain->system->columns.items[column].binary && either.min <= either.max)
        shrink_towards(domain, column, either);
    return true;
}

bool domain_settle(Domain *domain)
{
    bool possible = true;
    bool late = false;
    for (long turn = 1; domain->waiting > 0; turn++) {
        const Link *link = &domain->system->links.items[next_link(domain)];
        late = late || (turn % LINKS_BETWEEN_LOOKS == 0 && watch_expired(domain->watch));
        if (!possible || late)
            continue;
        int size = 1 + link->sides[0].count + link->sides[1].count;
        if (domain->spent + size <= domain->effort) {
            domain->spent += size;
            possible = propagate_link(domain, link);
        }
    }
    domain->work += domain->spent;
    domain->spent = 0;
    return possible;
}

bool domain_assume(Domain *domain, int binary, bool truth)
{
    return domain_narrow(domain, binary, (Interval){truth, truth}) && domain_settle(domain);
}

void domain_wake(Domain *domain, int mark)
{
    for (int i = mark; i < domain->trail.count; i++) {
        domain->spent = 0;
        wake_links(domain, domain->trail.items[i].column);
    }
    domain->spent = 0;
}

void domain_undo(Domain *domain, int mark)
{
    while (domain->waiting > 0)
        next_link(domain);
    domain->spent = 0;
    while (domain->trail.count > mark) {
        const Change *change = &domain->trail.items[--domain->trail.count];
        domain->box[change->column] = change->before;
    }
}

static void add_scaled(Interval *sum, Interval term, double scale)
{
    if (scale == 0)
        return;
    term = interval_scale(term, scale);
    sum->min += term.min;
    sum->max += term.max;
}

Interval domain_span(const Domain *domain, Affine sum)
{
    Interval span = {sum.constant, sum.constant};
    for (int i = 0; i < sum.count; i++)
        add_scaled(&span, domain->box[sum.terms[i].column], sum.terms[i].value);
    return span;
}

/* sum = (sum - m row) + m row for any m. The best m cancels one of the shared terms, so trying them
 * all solves the linear program over the box and that row. */
static Interval span_with_row(Domain *domain, Affine sum, const LpRow *row, LpTerm cancelled)
{
    double multiple = cancelled.value / side_coefficient(row, cancelled.column);
    if (!isfinite(multiple))
        return EVERYWHERE;
    Interval span = {sum.constant, sum.constant};
    add_scaled(&span, (Interval){row->min, row->max}, multiple);
    for (int i = 0; i < sum.count; i++)
        domain->dense[sum.terms[i].column] = sum.terms[i].value;
    for (int i = 0; i < row->count; i++) {
        int column = row->terms[i].column;
        if (column != cancelled.column)
            add_scaled(&span, domain->box[column],
                       domain->dense[column] - multiple * row->terms[i].value);
        domain->dense[column] = 0;
    }
    for (int i = 0; i < sum.count; i++) {
        int column = sum.terms[i].column;
        add_scaled(&span, domain->box[column], domain->dense[column]);
        domain->dense[column] = 0;
    }
    return span;
}

Interval domain_range(Domain *domain, Affine sum)
{
    Interval range = domain_span(domain, sum);
    if (sum.count < 2 || sum.count > MOST_TERMS_COMBINED)
        return range;
    for (int i = 0; i < sum.count; i++) {
        int first = domain->first_use[sum.terms[i].column];
        int end = domain->first_use[sum.terms[i].column + 1];
        for (int k = first; k < end && k < first + MOST_ROWS_COMBINED; k++) {
            const LpRow *row = domain_side(domain, &domain->system->links.items[domain->uses[k]]);
            if (!row || row->count < 2 || row->count > MOST_TERMS_COMBINED)
                continue;
            Interval span = span_with_row(domain, sum, row, sum.terms[i]);
            range = interval_within(range, span);
        }
    }
    return range;
}

static double tidy(double value, double size)
{
    /* Beside a vast other end, a limit that is meant would pass for a hair. */
    size = fmin(size, 1e3 * fmax(fabs(value), 1));
    if (fabs(value) <= 2e-13 * size)
        return 0;
    double unit = pow(10, 6 - floor(log10(fabs(value))));
    double rounded = round(value * unit) / unit;
    return fabs(rounded - value) <= 2e-13 * size ? rounded : value;
}

Interval interval_tidy(Interval interval, double least_size)
{
    double size = fmax(interval_size(interval), least_size);
    return isfinite(size) ? (Interval){tidy(interval.min, size), tidy(interval.max, size)}
                          : interval;
}
