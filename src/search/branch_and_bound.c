/* The lanes work in rounds. Before each they are dealt the best open nodes, and after it they hand
 * in what they have found. A round is measured in counted work, and the lanes exchange nothing
 * within it, so the result does not depend on which thread is faster. */
#include "search/branch_and_bound.h"

#include "search/crew.h"
#include "search/cuts.h"
#include "search/scales.h"

#define SHORTEST_ROUND 1500000L
#define LONGEST_ROUND 40000000L
#define CROWDED_BYTES ((size_t)512 << 20)

enum { FORMULATION_WORK = 60 };

typedef struct {
    Lane *lane;
    bool has_attempt;
    Attempt attempt;
    long counted_work, counted_nodes;
} Seat;

struct Tree {
    Arena *arena;
    Quest *quest;
    const Domain *domain;
    Formulation *formulation;
    Crew *crew;
    Seat *seats;
    int seat_count; /* at work in this round */
    Nodes *nodes;
    double settled_bound, lost_bound;
    double root_bound;
    VECTOR(Slope) root_slopes;

    const Timeline *timeline;
    long round_work, round_nodes;
    long attempt_work; /* of one attempt */
    double appetite;   /* for attempts: the share of the lanes' rounds that they get */
    double credit;
};

Tree *tree_new(Arena *arena, Quest *quest, Domain *domain, Style style)
{
    long propagated = domain->work;
    Formulation *formulation = formulate(arena, domain, style, quest->scales);
    quest->work += FORMULATION_WORK * quest->size + PROPAGATION_WORK * (domain->work - propagated);
    if (!formulation)
        return NULL;
    formulation_scale(formulation, quest->system->columns.count,
                      style == STYLE_HULL ? quest->scales : NULL);
    Tree *tree = NEW(arena, Tree);
    *tree = (Tree){arena,
                   quest,
                   domain,
                   formulation,
                   .seat_count = 1,
                   .nodes = nodes_new(arena),
                   .settled_bound = INFINITY,
                   .lost_bound = INFINITY,
                   .root_bound = -INFINITY,
                   .appetite = 0.5};
    tree->seats = NEW_ARRAY(arena, Seat, quest->options.threads);
    tree->seats[0].lane = lane_new(arena, quest, domain, formulation, quest->options.watch);
    return watch_expired(quest->options.watch) ? NULL : tree;
}

static void count_work(Tree *tree, Seat *seat)
{
    tree->quest->work += lane_work(seat->lane) - seat->counted_work;
    tree->quest->nodes += seat->lane->node_count - seat->counted_nodes;
    tree->quest->has_waived |= seat->lane->relaxation->simplex->has_waived;
    seat->counted_work = lane_work(seat->lane);
    seat->counted_nodes = seat->lane->node_count;
}

static bool excludes_incumbent(const Tree *tree, double bound)
{
    double cost = tree->quest->incumbent.cost;
    return bound > cost + 1e-6 * (1 + fabs(cost));
}

static void dive(Tree *tree)
{
    Quest *quest = tree->quest;
    Lane *lane = tree->seats[0].lane;
    Incumbent *best = &quest->incumbent;
    incumbent_offer(&lane->incumbent, quest->system, best->point, best->cost, best->polished);
    lane_dive(lane, 10000 * quest->size);
    incumbent_offer(best, quest->system, lane->incumbent.point, lane->incumbent.cost,
                    lane->incumbent.polished);
    count_work(tree, &tree->seats[0]);
}

TreeState tree_solve_root(Tree *tree, const Implications *implications)
{
    Quest *quest = tree->quest;
    Relaxation *relaxation = tree->seats[0].lane->relaxation;
    if (isfinite(quest->incumbent.cost))
        tangents_touch(relaxation, quest->incumbent.point);
    SimplexStatus status = relaxation_solve(relaxation, INFINITY, 2e-2);
    if (status == SIMPLEX_OPTIMAL && implications) {
        status = strengthen(relaxation, tree->formulation, implications, quest->incumbent.cost);
    }
    count_work(tree, &tree->seats[0]);
    /* A relaxation that excludes a known point is wrong, however well its bound was checked. */
    if (excludes_incumbent(tree, relaxation->bound))
        return TREE_TROUBLE;
    tree->root_bound = relaxation->bound;
    quest->bound = larger(quest->bound, relaxation->bound);
    quest_report(quest);
    Slope slope;
    for (int j = 0; status == SIMPLEX_OPTIMAL && j < relaxation->simplex->width; j++)
        if (slope_of(relaxation, j, &slope))
            PUSH(tree->arena, tree->root_slopes, slope);
    if (status == SIMPLEX_INFEASIBLE)
        return TREE_CLOSED;
    nodes_add(tree->nodes, (Ints){0}, (Branch){.literal = -1}, quest->bound, relaxation);
    if (status == SIMPLEX_OPTIMAL && (isinf(quest->incumbent.cost) || implications))
        dive(tree);
    return TREE_OPEN;
}

bool tree_narrow(const Tree *tree, Domain *domain)
{
    double spare = tree->quest->incumbent.cost - tree->root_bound;
    bool possible = true;
    for (int i = 0; isfinite(spare) && possible && i < tree->root_slopes.count; i++) {
        Slope slope = tree->root_slopes.items[i];
        Interval allowed = slope_allows(slope, spare);
        if (tree->quest->whole[slope.column])
            allowed = (Interval){ceil(allowed.min), floor(allowed.max)};
        possible = domain_narrow(domain, slope.column, allowed);
    }
    return possible && domain_settle(domain);
}

static void brief(const Tree *tree, Lane *lane)
{
    const Quest *quest = tree->quest;
    const Incumbent *best = &quest->incumbent;
    incumbent_offer(&lane->incumbent, quest->system, best->point, best->cost, best->polished);
    lane->all_gains = (Gain){0};
    for (int i = 0; i < 2 * quest->system->columns.count; i++) {
        lane->gains[i] = quest->gains[i];
        lane->all_gains.sum += quest->gains[i].sum;
        lane->all_gains.count += quest->gains[i].count;
    }
    lane->outside_bound = quest->bound;
    lane->is_crowded = tree->nodes->bytes > CROWDED_BYTES;
    lane->tries_branches = tree->timeline;
    lane->last_work = lane_work(lane) + tree->round_work;
    lane->last_node = lane->node_count + tree->round_nodes;
}

static void open_seat(void *data, int member)
{
    Tree *tree = data;
    if (!tree->seats[member].lane)
        tree->seats[member].lane =
            lane_new(crew_arena(tree->crew, member), tree->quest, tree->domain, tree->formulation,
                     crew_watch(tree->crew, member));
}

static void run_seat(void *data, int member)
{
    Tree *tree = data;
    Seat *seat = &tree->seats[member];
    if (seat->has_attempt)
        attempt_run(&seat->attempt, seat->lane, tree->timeline, tree->attempt_work);
    lane_run(seat->lane);
}

static void deal(Tree *tree)
{
    for (int dealt = 0; tree->nodes->heap.count > 0 && dealt < MOST_DEALT;) {
        for (int i = 0; i < tree->seat_count && tree->nodes->heap.count > 0; i++, dealt++)
            nodes_move(tree->nodes, tree->seats[i].lane->nodes);
    }
}

static double open_bound(const Tree *tree)
{
    double least = nodes_bound(tree->nodes);
    for (int k = 0; k < tree->seat_count; k++)
        if (tree->seats[k].lane->is_diving)
            least = smaller(least, tree->seats[k].lane->bound);
    return least;
}

static void collect(Tree *tree, Record *record)
{
    Quest *quest = tree->quest;
    for (int i = 0; i < 2 * quest->system->columns.count; i++) {
        Gain before = quest->gains[i];
        for (int k = 0; k < tree->seat_count; k++) {
            quest->gains[i].sum += tree->seats[k].lane->gains[i].sum - before.sum;
            quest->gains[i].count += tree->seats[k].lane->gains[i].count - before.count;
        }
    }
    for (int k = 0; k < tree->seat_count; k++) {
        Seat *seat = &tree->seats[k];
        Lane *lane = seat->lane;
        count_work(tree, seat);
        incumbent_offer(&quest->incumbent, quest->system, lane->incumbent.point,
                        lane->incumbent.cost, lane->incumbent.polished);
        while (lane->nodes->heap.count > 0)
            nodes_move(lane->nodes, tree->nodes);
        tree->settled_bound = smaller(tree->settled_bound, lane->closed_bound);
        tree->lost_bound = smaller(tree->lost_bound, lane->lost_bound);
        quest->unbounded = quest->unbounded || lane->unbounded;
        if (seat->has_attempt) {
            attempt_record(&seat->attempt, record, tree->timeline);
            tree->appetite =
                seat->attempt.won ? smaller(2 * tree->appetite + 0.2, 1) : 0.8 * tree->appetite;
        }
    }
    double least = smaller(smaller(open_bound(tree), tree->settled_bound), tree->lost_bound);
    quest->bound = larger(quest->bound, smaller(least, quest->incumbent.cost));
}

/* Attempts go on while they win. Where the gap is too wide for a proof, they are all that helps. */
static void plan_round(Tree *tree, long last_work, Record *record)
{
    const Quest *quest = tree->quest;
    long left = (last_work < quest->most_work ? last_work : quest->most_work) - quest->work;
    tree->round_work =
        (long)larger(smaller((double)quest->work / 16, LONGEST_ROUND), SHORTEST_ROUND);
    tree->attempt_work = (long)larger((double)tree->round_work, 1500 * (double)quest->size);
    bool attempts = tree->timeline && tree->timeline->choices > 10 && !quest->is_inner &&
                    isfinite(quest->incumbent.cost);
    double hopeless = smaller((double)quest->work / 4e10, 0.5);
    tree->credit +=
        attempts ? larger(tree->appetite, larger(hopeless, 0.03)) * tree->seat_count : 0;
    for (int k = tree->seat_count - 1; k >= 0; k--) {
        Seat *seat = &tree->seats[k];
        seat->has_attempt = attempts && tree->credit >= 1;
        if (!seat->has_attempt)
            continue;
        tree->credit--;
        seat->attempt = attempt_next(record);
        tree->round_work = tree->attempt_work;
    }
    tree->round_work = tree->round_work < left ? tree->round_work : left;
    tree->round_nodes = (quest->options.nodes - quest->nodes - 1) / tree->seat_count / 2 + 1;
}

static TreeState state_of(const Tree *tree)
{
    const Quest *quest = tree->quest;
    double cutoff = quest_cutoff(quest, quest->incumbent.cost);
    if (quest->unbounded)
        return TREE_CLOSED;
    if (open_bound(tree) >= cutoff) {
        if (tree->lost_bound >= cutoff)
            return TREE_CLOSED;
        return watch_expired(quest->options.watch) ? TREE_OPEN : TREE_TROUBLE;
    }
    for (int k = 0; k < tree->seat_count; k++)
        if (lane_has_given_up(tree->seats[k].lane))
            return TREE_TROUBLE;
    return TREE_OPEN;
}

TreeState tree_grow(Tree *tree, long last_work, const Timeline *timeline, Record *record)
{
    Quest *quest = tree->quest;
    tree->timeline = timeline;
    if (timeline && quest->options.threads > 1 && !tree->crew) {
        tree->crew = crew_new(tree->arena, quest->options.threads, quest->options.watch);
        tree->seat_count = quest->options.threads;
        crew_run(tree->crew, tree->seat_count, open_seat, tree);
    }
    while (state_of(tree) == TREE_OPEN && quest->work < last_work && !quest_stop(quest)) {
        plan_round(tree, last_work, record);
        for (int k = 0; k < tree->seat_count; k++)
            brief(tree, tree->seats[k].lane);
        deal(tree);
        if (tree->crew)
            crew_run(tree->crew, tree->seat_count, run_seat, tree);
        else
            run_seat(tree, 0);
        collect(tree, record);
        quest_report(quest);
    }
    return state_of(tree);
}
