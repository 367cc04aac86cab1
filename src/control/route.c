/* Each length is a problem of its own, as a model need not be able to go on once it has reached the
 * target. A shortest trace is proved by ruling out every length below it, and those just below are
 * the hardest of all, while a longer trace has slack and is easily found. So the work goes in
 * rounds of growing effort. Each raises the lower bound as far as it can, and then tries longer
 * lengths: doubling until there is a trace, and after that bisecting between the bound and the
 * trace. */
#include "control/route.h"

#include <limits.h>

#include "control/bands.h"
#include "control/distance.h"
#include "control/impasse.h"
#include "control/objective.h"
#include "control/replay.h"

/* Effort is counted in nodes. To set up a step counts as one. */
enum { FIRST_EFFORT = 400, GROWTH = 4, PROBES_A_ROUND = 4, NODES_TO_DIVE_A_STEP = 4 };

typedef struct {
    Arena *arena;
    const Goal *goal;
    Watch *watch;
    const Dynamics **stages;
    Experience *experience;
    Ending *known;   /* by length: ENDING_NODES while it may be worth another try */
    Pieces distance; /* from the target; a probe pays it at each step, and so gets there early */
    long spent;
    Arena *best; /* holds the trajectory */
    Route route;
} Finder;

static const Extra *extra_of(const Finder *finder, ExtraName name)
{
    return &finder->goal->dynamics->extras[name];
}

/* A condition that reads inputs needs its step to be taken, but where that step leads does not
 * count. `target` is the step at which the target holds, or -1. NULL when the watch expires. */
static Horizon *pose(const Finder *finder, Arena *arena, int target, bool guided)
{
    const Goal *goal = finder->goal;
    int steps = target < 0 ? 0 : target + extra_of(finder, EXTRA_TARGET)->whole_step;
    steps = steps == 0 ? extra_of(finder, EXTRA_FROM)->whole_step : steps;
    Horizon *horizon = horizon_new(arena, finder->stages, steps, finder->watch);
    if (!horizon)
        return NULL;
    for (int i = 0; i < goal->held.count; i++)
        horizon_fix(horizon, goal->held.items[i], 0, goal->start[goal->held.items[i]]);
    for (int j = 0; steps > 0 && steps > target && j < goal->dynamics->mld->blocks[BLOCK_X].reals;
         j++)
        horizon->system.columns.items[horizon->first_column[steps] + j].bounds = EVERYWHERE;
    for (int step = 0; step <= steps; step++) {
        if (horizon_is_late(finder->watch, step))
            return NULL;
        int parts = step < steps ? WHOLE_STEP : step == target && goal->safe_end ? WITH_RULES : 0;
        horizon_add_step(horizon, step,
                         parts | (step == 0) << EXTRA_FROM | (step == target) << EXTRA_TARGET);
        if (guided && step > 0 && step < target)
            price_pieces(horizon, &finder->distance, step);
    }
    horizon_open_bands(horizon);
    return horizon;
}

/* `effort` is 0 for no limit. A gap of 1 takes any point too, but lets the cost lead to it. */
static Solution find_point(Finder *finder, Arena *arena, const Horizon *horizon, long effort,
                           bool guided)
{
    const Goal *goal = finder->goal;
    Route *route = &finder->route;
    long left = goal->nodes > 0 ? goal->nodes - route->nodes : LONG_MAX;
    if (!horizon || left <= 0)
        return (Solution){.status = LP_STOPPED, .stop = horizon ? STOP_NODES : STOP_WATCH};
    effort = effort > 0 && effort < left ? effort : goal->nodes > 0 ? left : 0;
    SearchOptions options = {
        finder->watch,   .first_point = !guided,   .gap = guided ? 1 : 0,
        .nodes = effort, .threads = goal->threads, .experience = finder->experience};
    Solution solution = search(arena, &horizon->system, options);
    route->nodes += solution.nodes;
    finder->spent += solution.nodes + horizon->steps + 1;
    return solution;
}

/* The trace ends at the first step that meets the target. */
static bool keep_trace(Finder *finder, const Horizon *horizon, const double *point, int length)
{
    const Dynamics *dynamics = finder->goal->dynamics;
    Arena *arena = arena_child(finder->arena);
    Replay replayed = replay(arena, horizon, point, false);
    if (!replayed.end || !replay_meets(horizon, point, replayed, EXTRA_FROM, 0) ||
        !replay_meets(horizon, point, replayed, EXTRA_TARGET, length)) {
        arena_free(arena);
        return false;
    }
    Course trajectory = replayed.trajectory;
    int met = finder->route.bound;
    while (met < length && (finder->known[met] == ENDING_IMPOSSIBLE ||
                            !condition_holds(dynamics, EXTRA_TARGET, trajectory.rows[met])))
        met++;
    int end = met + extra_of(finder, EXTRA_TARGET)->whole_step;
    end = end == 0 ? extra_of(finder, EXTRA_FROM)->whole_step : end;
    double *last = course_new(arena, 1, dynamics->model->variables.count).rows[0];
    copy_states(dynamics->model, trajectory.rows[end], last);
    trajectory.rows[end] = last;
    arena_free(finder->best);
    finder->best = arena;
    finder->route.trajectory = (Course){trajectory.rows, end + 1};
    finder->route.steps = met;
    return true;
}

/* A proof goes without the bands first. Mostly there is no trace even then, and one search settles
 * both questions. */
static Ending search_length(Finder *finder, Arena *arena, int length, long effort, bool probe)
{
    Route *route = &finder->route;
    Horizon *horizon = pose(finder, arena, length, probe);
    bool through_band = false;
    if (horizon && !probe && route->step_through_band < 0 && horizon_close_bands(horizon)) {
        Solution relaxed = find_point(finder, arena, horizon, effort, false);
        if (relaxed.status == LP_INFEASIBLE || relaxed.status == LP_STOPPED)
            return ending_of(relaxed);
        through_band = relaxed.point;
        horizon = pose(finder, arena, length, false);
    }
    Solution solution = find_point(finder, arena, horizon, effort, probe);
    if (through_band && solution.status == LP_INFEASIBLE)
        route->step_through_band = length;
    if (!solution.point || !horizon)
        return ending_of(solution);
    for (int turn = 0; turn < MOST_WIDENINGS; turn++) {
        Replay replayed = replay(arena, horizon, solution.point, false);
        if (replay_is_exact(horizon, replayed, length) ||
            !horizon_widen_bands(horizon, solution.point))
            break;
        solution = find_point(finder, arena, horizon, effort, probe);
        if (!solution.point)
            return solution.status == LP_INFEASIBLE ? ENDING_BAND : ending_of(solution);
    }
    return keep_trace(finder, horizon, solution.point, length) ? ENDING_PROVED : ENDING_REPLAY;
}

static Ending try_length(Finder *finder, int length, long effort, bool probe)
{
    const Route *route = &finder->route;
    if (route->steps < 0)
        watch_stage(finder->watch, "step %d of %d; none before step %d", length,
                    finder->goal->horizon, route->bound);
    else
        watch_stage(finder->watch, "step %d; reached at step %d, bound %d, gap %d", length,
                    route->steps, route->bound, route->steps - route->bound);
    if (watch_expired(finder->watch))
        return ENDING_WATCH;
    effort += probe ? (long)NODES_TO_DIVE_A_STEP * length : 0;
    Arena *scratch = arena_child(finder->arena);
    Ending ending = search_length(finder, scratch, length, effort, probe);
    arena_free(scratch);
    return ending;
}

/* The first length that need not be looked at. */
static int ceiling_of(const Finder *finder)
{
    return finder->route.steps >= 0 ? finder->route.steps : finder->goal->horizon + 1;
}

/* The first length from `length` on that is still worth a search, or the ceiling. */
static int next_open(const Finder *finder, int length)
{
    while (length < ceiling_of(finder) && finder->known[length] != ENDING_NODES)
        length++;
    return length;
}

static bool is_stopped(const Finder *finder)
{
    return watch_expired(finder->watch) ||
           (finder->goal->nodes > 0 && finder->route.nodes >= finder->goal->nodes);
}

/* It passes over a length that has met numerical trouble, but the bound does not. */
static void raise_bound(Finder *finder, long effort)
{
    Route *route = &finder->route;
    finder->spent = 0;
    for (int length = next_open(finder, route->bound);
         length < ceiling_of(finder) && finder->spent < effort;
         length = next_open(finder, length)) {
        bool alone = next_open(finder, length + 1) == ceiling_of(finder);
        Ending ending = try_length(finder, length, alone ? 0 : effort, false);
        if (ending == ENDING_WATCH || ending == ENDING_NODES)
            return;
        finder->known[length] = ending;
        while (route->bound < ceiling_of(finder) &&
               finder->known[route->bound] == ENDING_IMPOSSIBLE)
            route->bound++;
    }
}

static void probe_lengths(Finder *finder, long effort)
{
    int horizon = finder->goal->horizon;
    int low = next_open(finder, finder->route.bound);
    finder->spent = 0;
    while (finder->route.steps < 0 && low < horizon && !is_stopped(finder)) {
        low = 2 * low + 2 < horizon ? 2 * low + 2 : horizon;
        if (low > effort * PROBES_A_ROUND)
            return;
        try_length(finder, low, effort, true);
    }
    low = next_open(finder, finder->route.bound);
    while (finder->route.steps > low + 1 && !is_stopped(finder)) {
        int middle = (low + finder->route.steps + 1) / 2;
        if (try_length(finder, middle, effort, true) != ENDING_PROVED)
            low = middle;
    }
}

static Ending find_route(Finder *finder)
{
    Route *route = &finder->route;
    Arena *scratch = arena_child(finder->arena);
    route->has_no_start =
        find_point(finder, scratch, pose(finder, scratch, -1, false), 0, false).status ==
        LP_INFEASIBLE;
    arena_free(scratch);
    if (route->has_no_start)
        route->bound = ceiling_of(finder);
    for (long effort = FIRST_EFFORT; route->bound < ceiling_of(finder);
         effort = effort < LONG_MAX / 64 ? effort * GROWTH : effort) {
        if (is_stopped(finder))
            return watch_expired(finder->watch) ? ENDING_WATCH : ENDING_NODES;
        if (next_open(finder, route->bound) == ceiling_of(finder))
            return finder->known[route->bound];
        raise_bound(finder, effort);
        probe_lengths(finder, effort / PROBES_A_ROUND);
    }
    return route->steps >= 0 ? ENDING_PROVED : ENDING_IMPOSSIBLE;
}

Route route_of(Arena *arena, const Goal *goal, Watch *watch)
{
    Finder finder = {arena,
                     goal,
                     watch,
                     NEW_ARRAY(arena, const Dynamics *, goal->horizon + 2),
                     experience_new(arena),
                     NEW_ARRAY(arena, Ending, goal->horizon + 2),
                     distance_to(goal->dynamics->model, goal->dynamics->extras[EXTRA_TARGET].expr),
                     .route = {.steps = -1, .step_through_band = -1}};
    for (int step = 0; step <= goal->horizon + 1; step++) {
        finder.stages[step] = goal->dynamics;
        finder.known[step] = ENDING_NODES;
    }
    Route *route = &finder.route;
    route->ending = find_route(&finder);
    if (route->steps >= 0 && route->steps + 1 == route->trajectory.count && !goal->safe_end)
        route->has_dead_end =
            is_dead_end(arena, goal->dynamics, route->trajectory.rows[route->steps], NULL, NULL,
                        watch, &route->dead_end);
    return *route;
}
