/* Branch and bound. A node's binaries are propagated through the system, which fixes others and
 * narrows the reals, and then its relaxation is solved.
 *
 * A node is closed only on a checked bound. A relaxation's point is never trusted: it becomes the
 * incumbent once the system's own links hold for it. Where the two do not meet, the node is split
 * further, and with all its binaries fixed it is solved in rows that owe nothing to the tree. */
#include "search/lane.h"

#include "search/polish.h"
#include "search/slopes.h"
#include "system/rollout.h"

/* Relative: how well a checked bound can be expected to meet the cost of its own vertex. */
#define ATTAINABLE 2e-7
/* A dive goes on while its bound is within this share of the gap from the least one. */
#define DIVE_SHARE 0.4

enum { MOST_FAILURES = 200, IDLE_SOLVES = 30 };

Lane *lane_new(Arena *arena, const Quest *quest, const Domain *domain,
               const Formulation *formulation, Watch *watch)
{
    int count = quest->system->columns.count;
    Lane *lane = NEW(arena, Lane);
    *lane = (Lane){arena, quest, domain_copy(arena, domain), .closed_bound = INFINITY,
                   .lost_bound = INFINITY};
    lane->domain->watch = watch;
    lane->domain->significance = 0.05;
    lane->domain->effort = 2000 + 4 * quest->size;
    lane->relaxation = relaxation_new(arena, formulation, lane->domain);
    lane->relaxation->simplex->is_strict = quest->is_strict;
    lane->nodes = nodes_new(arena);
    RESIZE(arena, lane->nodes->heap, MOST_DEALT + 1);
    lane->nodes->heap.count = 0;
    lane->incumbent = incumbent_new(arena, quest->system);
    lane->gains = NEW_ARRAY(arena, Gain, 2 * count);
    lane->trial = NEW_ARRAY(arena, double, count);
    lane->blamed = NEW_ARRAY(arena, bool, count);
    return lane;
}

long lane_work(const Lane *lane)
{
    return lane->relaxation->simplex->work + PROPAGATION_WORK * lane->domain->work +
           lane->other_work + lane->rollout_work;
}

bool lane_has_given_up(const Lane *lane)
{
    return lane->failures > MOST_FAILURES;
}

static double cutoff_of(const Lane *lane)
{
    return quest_cutoff(lane->quest, lane->incumbent.cost);
}

void lane_close(Lane *lane, double bound)
{
    lane->closed_bound = smaller(lane->closed_bound, bound);
}

/* The first literal always gets a mark. What was narrowed before it holds for every node. */
static bool extend_path(Lane *lane, Literal literal, int mark)
{
    PUSH(lane->arena, lane->marks, lane->path.count > 0 ? mark : lane->domain->trail.count);
    PUSH(lane->arena, lane->path, literal);
    return domain_narrow(lane->domain, literal / 2, (Interval){literal % 2, literal % 2});
}

bool lane_assume(Lane *lane, Literal literal)
{
    return extend_path(lane, literal, lane->domain->trail.count) && domain_settle(lane->domain);
}

/* Keeps what the node shares with the one before. Its last literal is always assumed anew, so that
 * what has failed is undone. */
static bool take_up(Lane *lane, const Node *node)
{
    int shared = 0;
    while (shared + 1 < lane->path.count && shared + 1 < node->depth &&
           lane->path.items[shared] == node->path[shared])
        shared++;
    while (shared > 0 && lane->marks.items[shared] < 0)
        shared--;
    if (lane->path.count > 0)
        domain_undo(lane->domain, lane->marks.items[shared]);
    lane->path.count = lane->marks.count = shared;
    lane->branch = node->branch;
    lane->bound = node->bound;
    bool possible = true;
    for (int i = shared; possible && i < node->depth; i++)
        possible = extend_path(lane, node->path[i], i == shared ? lane->domain->trail.count : -1);
    if (!possible || !domain_settle(lane->domain))
        return false;
    if (node->basis)
        relaxation_load(lane->relaxation, node->basis);
    relaxation_purge(lane->relaxation, IDLE_SOLVES);
    return true;
}

/* It gets a share of the work that follows its success. */
void lane_simulate(Lane *lane, bool insist)
{
    const System *system = lane->quest->system;
    if (!insist && lane->rollout_work >
                       lane_work(lane) / 50 + 300 * (1 + lane->rollout_wins) * lane->quest->size)
        return;
    lane->rollout_work += 8 * lane->quest->size;
    memcpy(lane->trial, lane->relaxation->point, (size_t)system->columns.count * sizeof(double));
    lane->rollout_wins += incumbent_try(&lane->incumbent, system, lane->trial);
}

static Polished polish_trial(Lane *lane, bool insist)
{
    const Quest *quest = lane->quest;
    Polished polished =
        polish(lane->arena, lane->domain, quest->scales, lane->trial,
               lane->incumbent.cost + 1e-6 * (1 + fabs(lane->incumbent.cost)), insist);
    lane->other_work += polished.work;
    lane->unbounded = lane->unbounded || polished.unbounded;
    incumbent_offer(&lane->incumbent, quest->system, lane->trial, polished.cost, true);
    return polished;
}

static bool is_attained(const Lane *lane, double bound)
{
    double cost = lane->incumbent.cost;
    return bound >= cutoff_of(lane) ||
           (isfinite(cost) && bound >= cost - ATTAINABLE * (1 + fabs(cost)));
}

/* The open binary that is furthest from a truth value, or else the first; -1 if there is none. */
static int any_open_binary(const Lane *lane)
{
    const System *system = lane->quest->system;
    int best = -1;
    double furthest = 0;
    for (int j = 0; j < system->columns.count; j++) {
        if (!system->columns.items[j].binary || domain_truth(lane->domain, j) >= 0)
            continue;
        double value = lane->relaxation->point[j];
        double distance = smaller(value, 1 - value);
        if (best < 0 || distance > furthest + 1e-12) {
            best = j;
            furthest = distance;
        }
    }
    return best;
}

static void settle_leaf(Lane *lane)
{
    const System *system = lane->quest->system;
    for (int j = 0; j < system->columns.count; j++)
        lane->trial[j] =
            system->columns.items[j].binary ? lane->domain->box[j].min : lane->relaxation->point[j];
    double bound = polish_trial(lane, true).bound;
    /* Here the bound of the tree is the one in doubt, if it lies above a point. */
    if (is_attained(lane, bound))
        lane_close(lane, bound);
    else
        lane->lost_bound = smaller(lane->lost_bound, larger(bound, lane->bound));
}

static void push(Lane *lane, Branch branch, double bound)
{
    if (bound >= cutoff_of(lane))
        lane_close(lane, bound);
    else
        nodes_add(lane->nodes, lane->path, branch, bound,
                  lane->is_crowded ? NULL : lane->relaxation);
}

static bool is_at_limit(const Lane *lane)
{
    return lane_work(lane) >= lane->last_work || lane->node_count >= lane->last_node ||
           lane->unbounded || lane_has_given_up(lane) || watch_expired(lane->domain->watch);
}

static bool dives_on(const Lane *lane, double bound)
{
    double cost = lane->incumbent.cost;
    double least = smaller(smaller(lane->outside_bound, nodes_bound(lane->nodes)), bound);
    return isinf(cost) || lane->is_crowded || !(bound > least + DIVE_SHARE * (cost - least));
}

/* Leaves one branch for later, and goes on into the other. False when the dive ends. */
static bool split(Lane *lane, Candidate chosen, double cost)
{
    Branch branches[2] = {{2 * chosen.column, chosen.value, cost},
                          {2 * chosen.column + 1, 1 - chosen.value, cost}};
    double bounds[2] = {larger(chosen.bounds[0], lane->bound),
                        larger(chosen.bounds[1], lane->bound)};
    int way = chosen.value > 0.5;
    way = bounds[way] >= cutoff_of(lane) ? !way : way;
    push(lane, branches[!way], bounds[!way]);
    if (bounds[way] >= cutoff_of(lane) || !dives_on(lane, bounds[way])) {
        push(lane, branches[way], bounds[way]);
        return false;
    }
    lane->branch = branches[way];
    lane->bound = bounds[way];
    if (lane_assume(lane, branches[way].literal))
        return true;
    learn_gain(lane, lane->branch, INFINITY);
    return false;
}

/* For a relaxation that gives no guidance. */
static bool split_blindly(Lane *lane)
{
    int column = any_open_binary(lane);
    if (column < 0) {
        settle_leaf(lane);
        return false;
    }
    double value = lane->relaxation->point[column];
    return split(lane, (Candidate){column, value, .bounds = {-INFINITY, -INFINITY}}, NAN);
}

double lane_take_point(Lane *lane, double bound)
{
    Relaxation *relaxation = lane->relaxation;
    const System *system = lane->quest->system;
    bool has_squares = relaxation->formulation->squares.count > 0;
    double cost = point_check(system, lane->trial, 10 * ROLLOUT_ROUNDING);
    incumbent_offer(&lane->incumbent, system, lane->trial, cost,
                    !has_squares && cost <= bound + 1e-9 * (1 + fabs(cost)));
    lane->other_work += 8 * lane->quest->size;
    if (is_attained(lane, bound) || (has_squares && isfinite(cost) && cost > lane->incumbent.cost))
        return bound;
    Polished polished = polish_trial(lane, false);
    if (has_squares && isfinite(polished.cost))
        tangents_touch(relaxation, lane->trial);
    return any_open_binary(lane) < 0 ? larger(bound, polished.bound) : bound;
}

static SimplexStatus relax(Lane *lane, double precision)
{
    Relaxation *relaxation = lane->relaxation;
    SimplexStatus status = relaxation_solve(relaxation, cutoff_of(lane), precision);
    if (status == SIMPLEX_FAILED) {
        relaxation_reset(relaxation);
        status = relaxation_solve(relaxation, cutoff_of(lane), precision);
    }
    if (status != SIMPLEX_STOPPED)
        learn_gain(lane, lane->branch, relaxation->cost);
    lane->branch.literal = -1;
    lane->bound = larger(lane->bound, relaxation->bound);
    return status;
}

/* Narrows the domain to where a better point can lie. False when there is none. */
static bool exploit_slopes(Lane *lane)
{
    double spare = lane->incumbent.cost - 0.999 * lane->quest->grain - lane->relaxation->bound;
    int mark = lane->domain->trail.count;
    bool possible = true;
    for (int j = 0; isfinite(spare) && possible && j < lane->relaxation->simplex->width; j++) {
        Slope slope;
        if (!slope_of(lane->relaxation, j, &slope))
            continue;
        Interval box = lane->domain->box[slope.column];
        Interval allowed = interval_meet(box, slope_allows(slope, spare));
        if (!(allowed.max - allowed.min < (box.max - box.min) * 0.5) &&
            !lane->quest->system->columns.items[slope.column].binary)
            continue;
        if (!lane->quest->system->columns.items[slope.column].binary) {
            possible = domain_narrow(lane->domain, slope.column, allowed);
        } else if (box.min < box.max && allowed.max - allowed.min < 1) {
            possible = extend_path(lane, 2 * slope.column + (allowed.min > 0), mark);
        }
        mark = lane->domain->trail.count == mark ? mark : -1;
    }
    return possible && domain_settle(lane->domain);
}

/* Works on the node at hand. True when that has made one of its children the node at hand. */
static bool visit(Lane *lane)
{
    lane->node_count++;
    if (!relaxation_follow(lane->relaxation)) {
        learn_gain(lane, lane->branch, INFINITY);
        return false;
    }
    for (int pass = 0;; pass++) {
        SimplexStatus status = relax(lane, pass == 0 ? 1e-2 : pass == 1 ? 1e-4 : 1e-8);
        if (lane->bound >= cutoff_of(lane))
            break;
        if (status == SIMPLEX_STOPPED) {
            push(lane, lane->branch, lane->bound);
            return false;
        }
        if (status != SIMPLEX_OPTIMAL) {
            lane->failures += status == SIMPLEX_FAILED;
            return split_blindly(lane);
        }
        bool fractional = list_candidates(lane);
        if (!fractional)
            lane->bound = lane_take_point(lane, lane->bound);
        if (is_attained(lane, lane->bound))
            break;
        if (!fractional && pass < 2 && lane->relaxation->formulation->squares.count > 0)
            continue;
        lane_simulate(lane, !fractional);
        if (is_attained(lane, lane->bound))
            break;
        if (lane->candidates.count == 0)
            return split_blindly(lane);
        if (!exploit_slopes(lane))
            return false;
        double cost = lane->relaxation->cost;
        Candidate chosen = choose_candidate(lane, cutoff_of(lane));
        return chosen.column < 0 || split(lane, chosen, cost);
    }
    lane_close(lane, lane->bound);
    return false;
}

void lane_run(Lane *lane)
{
    while ((lane->is_diving || lane->nodes->heap.count > 0) && !is_at_limit(lane)) {
        if (lane->is_diving) {
            lane->is_diving = visit(lane);
            continue;
        }
        const Node *node = lane->nodes->heap.items[0];
        if (node->bound >= cutoff_of(lane))
            lane_close(lane, node->bound);
        else if (take_up(lane, node))
            lane->is_diving = true;
        else
            learn_gain(lane, node->branch, INFINITY);
        nodes_move(lane->nodes, NULL);
    }
}
