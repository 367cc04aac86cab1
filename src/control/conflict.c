/* Lets off constraints for as long as the system stays infeasible: a whole run of them at once, or
 * failing that each half. A bound that is let off moves far out but stays finite, as the thresholds
 * and switches need. So what is left is infeasible whatever the moved bounds would have added. */
#include "control/conflict.h"

#include <string.h>

#include "search/search.h"

enum { MOST_NODES = 2000 };

#define MOST_SECONDS 2.0
/* In widths of the interval. A comparison's range must outgrow the bounds that it follows from. */
#define BOUND_ROOM 100
#define RANGE_ROOM 1000

/* Where a culprit acts: on an end of a column's bounds, or on a link. */
typedef struct {
    int culprit;
    int column, link; /* one is -1 */
} Site;

typedef struct {
    Arena *arena;
    const Horizon *horizon;
    Watch *watch;
    double deadline;
    Conflict all;
    Table places;
    VECTOR(Site) sites;
    bool *excused; /* by culprit */
} Inquiry;

/* `key` tells apart the statements of one kind. */
static void add_site(Inquiry *inquiry, Culprit culprit, int key, int column, int link)
{
    int whole[] = {(int)culprit.kind, culprit.variable, culprit.upper, culprit.span.start, key};
    int place = table_find(&inquiry->places, whole, sizeof whole);
    if (place < 0) {
        place = inquiry->all.culprits.count;
        table_put(&inquiry->places, COPY_ARRAY(inquiry->arena, whole, COUNT_OF(whole)),
                  sizeof whole, place);
        PUSH(inquiry->arena, inquiry->all.culprits, culprit);
    }
    PUSH(inquiry->arena, inquiry->sites, ((Site){place, column, link}));
}

static void add_ends(Inquiry *inquiry, Culprit culprit, Interval range, int column, int link)
{
    for (int upper = 0; upper < 2; upper++) {
        culprit.upper = upper;
        culprit.value = upper ? range.max : range.min;
        if (isfinite(culprit.value))
            add_site(inquiry, culprit, 0, column, link);
    }
}

static void list_bounds(Inquiry *inquiry, Kind kind)
{
    const Horizon *horizon = inquiry->horizon;
    for (int step = 0; step <= horizon->steps; step++) {
        const Dynamics *dynamics = horizon->stages[step];
        for (int id = 0; id < dynamics->model->variables.count; id++) {
            const Variable *variable = &dynamics->model->variables.items[id];
            if (variable->kind != kind || variable->type != TYPE_REAL || variable->whole)
                continue;
            int column = horizon->first_column[step] + dynamics->mld->column[id];
            Interval bounds = horizon->system.columns.items[column].bounds;
            Culprit culprit = {CULPRIT_BOUND, id, .span = variable->declaration,
                               .instance = variable->instance ? variable->instance->path : NULL};
            if (bounds.min < bounds.max)
                add_ends(inquiry, culprit, bounds, column, -1);
        }
    }
}

static bool has_explicit_bounds(const Item *item)
{
    return item && (item->explicit_bounds[0] || item->explicit_bounds[1]);
}

/* -1 for a link that only defines something. */
static int kind_of(const Dynamics *dynamics, const Link *link, const Item *item)
{
    if (!item || !item->statement)
        return -1;
    if (link->kind == LINK_THRESHOLD || (link->target < 0 && item->kind != ITEM_MUST))
        return has_explicit_bounds(item) ? CULPRIT_EXPLICIT_BOUND : -1;
    if (link->target >= 0 || rule_is_encoding(item->rule))
        return -1;
    for (ExtraName name = 0; name < EXTRA_COUNT; name++)
        if (item->statement == dynamics->extras[name].statement)
            return CULPRIT_CONDITION;
    return CULPRIT_MUST;
}

static void list_statements(Inquiry *inquiry, CulpritKind kind)
{
    const Horizon *horizon = inquiry->horizon;
    for (int i = 0; i < horizon->system.links.count; i++) {
        const Link *link = &horizon->system.links.items[i];
        const Item *item = dynamics_item(horizon->stages[link->step], link);
        if (kind_of(horizon->stages[link->step], link, item) != (int)kind)
            continue;
        const Statement *statement = item->statement;
        Culprit culprit = {kind, -1, .span = statement->span,
                           .instance = statement->instance ? statement->instance->path : NULL};
        add_site(inquiry, culprit, statement->group, -1, i);
    }
}

static void list_culprits(Inquiry *inquiry)
{
    const Horizon *horizon = inquiry->horizon;
    list_bounds(inquiry, KIND_INPUT);
    list_bounds(inquiry, KIND_AUX);
    list_bounds(inquiry, KIND_STATE);
    list_statements(inquiry, CULPRIT_EXPLICIT_BOUND);
    for (int i = 0; i < horizon->holds.count; i++)
        add_site(inquiry, (Culprit){.kind = CULPRIT_HOLD, .variable = -1}, 0, -1,
                 horizon->holds.items[i]);
    list_statements(inquiry, CULPRIT_MUST);
    for (int i = 0; i < horizon->limits.count; i++) {
        LimitRow row = horizon->limits.items[i];
        add_ends(inquiry, (Culprit){.kind = CULPRIT_LIMIT, .variable = row.limit->variable},
                 row.limit->range, -1, row.link);
    }
    list_statements(inquiry, CULPRIT_CONDITION);
}

static Interval widened(Interval range, double room)
{
    double width = range.max - range.min;
    width = isfinite(width) ? width : 1 + fmin(fabs(range.min), fabs(range.max));
    return (Interval){range.min - room * width, range.max + room * width};
}

static void widen_link(Link *link)
{
    if (link->kind == LINK_SWITCH) {
        link->spread = widened(link->spread, RANGE_ROOM);
    } else if (link->kind == LINK_THRESHOLD) {
        Interval range = widened((Interval){link->sides[1].min, link->sides[0].max}, RANGE_ROOM);
        link->sides[1].min = range.min;
        link->sides[0].max = range.max;
    }
}

static void excuse(const Inquiry *inquiry, System *system, Site site)
{
    const Culprit *culprit = &inquiry->all.culprits.items[site.culprit];
    if (site.column >= 0) {
        Quantity *column = &system->columns.items[site.column];
        Interval wide =
            widened(inquiry->horizon->system.columns.items[site.column].bounds, BOUND_ROOM);
        *(culprit->upper ? &column->bounds.max : &column->bounds.min) =
            culprit->upper ? wide.max : wide.min;
        return;
    }
    Link *link = &system->links.items[site.link];
    if (link->kind == LINK_THRESHOLD)
        widen_link(link);
    else if (culprit->kind == CULPRIT_LIMIT && culprit->upper)
        link->sides[0].max = INFINITY;
    else if (culprit->kind == CULPRIT_LIMIT)
        link->sides[0].min = -INFINITY;
    else
        link->sides[0] = (LpRow){NULL, 0, -INFINITY, INFINITY};
}

static System relaxed(const Inquiry *inquiry, Arena *arena)
{
    const Horizon *horizon = inquiry->horizon;
    System system = horizon->system;
    system.arena = arena;
    COPY_VECTOR(arena, system.columns);
    COPY_VECTOR(arena, system.links);
    for (int i = 0; i < inquiry->sites.count; i++)
        if (inquiry->excused[inquiry->sites.items[i].culprit])
            excuse(inquiry, &system, inquiry->sites.items[i]);
    int kept = 0;
    for (int i = 0; i < system.links.count; i++) {
        Link link = system.links.items[i];
        if (link.kind == LINK_SWITCH ||
            !has_explicit_bounds(dynamics_item(horizon->stages[link.step], &link)))
            widen_link(&link);
        if (link.condition >= 0 || isfinite(link.sides[0].min) || isfinite(link.sides[0].max))
            system.links.items[kept++] = link;
    }
    system.links.count = kept;
    return system;
}

static LpStatus try_rest(const Inquiry *inquiry)
{
    double left = inquiry->deadline - watch_now();
    if (left <= 0 || watch_expired(inquiry->watch))
        return LP_STOPPED;
    Arena *scratch = arena_child(inquiry->arena);
    System system = relaxed(inquiry, scratch);
    SearchOptions options = {inquiry->watch, .first_point = true, .seconds = left,
                             .nodes = MOST_NODES};
    LpStatus status = search(scratch, &system, options).status;
    arena_free(scratch);
    return status;
}

static void sift(Inquiry *inquiry, int first, int count)
{
    memset(inquiry->excused + first, true, (size_t)count);
    LpStatus status = try_rest(inquiry);
    if (status == LP_INFEASIBLE)
        return;
    memset(inquiry->excused + first, false, (size_t)count);
    if (count == 1) {
        inquiry->all.minimal = inquiry->all.minimal && status == LP_OPTIMAL;
        return;
    }
    sift(inquiry, first, count / 2);
    sift(inquiry, first + count / 2, count - count / 2);
}

Conflict conflict_of(Arena *arena, const Horizon *horizon, Watch *watch)
{
    Arena *scratch = arena_child(arena);
    Inquiry inquiry = {scratch,
                       horizon,
                       watch,
                       watch_now() + MOST_SECONDS,
                       {.minimal = true},
                       .places = {.arena = scratch}};
    watch_stage(watch, "looking for the constraints in conflict");
    list_culprits(&inquiry);
    int count = inquiry.all.culprits.count;
    inquiry.excused = NEW_ARRAY(scratch, bool, count);
    if (count > 0)
        sift(&inquiry, 0, count);
    Conflict conflict = {.minimal = inquiry.all.minimal};
    for (int i = count - 1; i >= 0; i--) {
        Culprit culprit = inquiry.all.culprits.items[i];
        if (culprit.instance)
            culprit.instance = arena_string(arena, culprit.instance, strlen(culprit.instance));
        if (!inquiry.excused[i])
            PUSH(arena, conflict.culprits, culprit);
    }
    arena_free(scratch);
    return conflict;
}
