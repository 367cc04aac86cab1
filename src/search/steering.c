/* The callbacks of branch and cut. Before a node's relaxation, its binaries are propagated through
 * the system, which fixes others and narrows the reals. After it, its inputs are simulated for a
 * better incumbent. Branching goes by what each binary has gained so far, and leans to early steps,
 * since a decision there settles more of what follows. */
#include "search/steering.h"

#include <string.h>

#include "system/rollout.h"

/* A bound that moves by less than this share of its interval is not worth the pivots it costs. */
#define SIGNIFICANT 0.05
/* A binary must promise e^DISCOUNT times as much to be taken before one a step earlier. */
#define DISCOUNT 0.3

/* What branching one way on a column has added to the cost, for each unit that it moved. */
typedef struct {
    double sum;
    int count;
} Gain;

/* The branch that led to the latest node, until its gain is known. */
typedef struct {
    int column; /* or -1 */
    bool up;
    double moved;
    double cost; /* before it */
} Branch;

typedef struct {
    Steered *steered;
    const System *system;
    const Formulation *formulation;
    Domain *domain;
    bool first_point;
    int root;      /* the trail's length before the search */
    Ints binaries; /* of the program */
    bool settled;  /* the domain describes the latest node */

    double *trial; /* by column of the system */
    Gain (*gains)[2];
    Gain all_gains;
    Branch branch;
} Steering;

bool incumbent_try(Incumbent *incumbent, const System *system, double *point)
{
    double cost = rollout(system, point);
    if (!(cost < incumbent->cost))
        return false;
    incumbent->cost = cost;
    memcpy(incumbent->point, point, (size_t)system->columns.count * sizeof *point);
    return true;
}

static void learn(Steering *steering, double cost)
{
    Branch branch = steering->branch;
    steering->branch.column = -1;
    if (branch.column < 0 || isinf(cost))
        return;
    double gain = fmax(cost - branch.cost, 0) / fmax(branch.moved, 1e-3);
    steering->gains[branch.column][branch.up].sum += gain;
    steering->gains[branch.column][branch.up].count++;
    steering->all_gains.sum += gain;
    steering->all_gains.count++;
}

/* A node that was discarded gained at least what it took to reach the incumbent. */
static void note_branch(Steering *steering, const LpNode *node)
{
    learn(steering, steering->steered->incumbent->cost);
    int column = node->parent_column;
    bool up = column >= 0 && node->min[column] > 0;
    steering->branch =
        (Branch){column, up, up ? 1 - node->parent_value : node->parent_value, node->parent_cost};
}

static bool follows_last_node(const Steering *steering, const LpNode *node)
{
    for (int i = 0; steering->settled && i < steering->binaries.count; i++) {
        int j = steering->binaries.items[i];
        int truth = domain_truth(steering->domain, steering->formulation->origins.items[j].column);
        if (truth >= 0 && (node->min[j] != truth || node->max[j] != truth))
            return false;
    }
    return steering->settled;
}

static bool pass_on_bounds(const Steering *steering, LpNode *node)
{
    const Formulation *formulation = steering->formulation;
    for (int j = 0; j < formulation->origins.count; j++) {
        Origin origin = formulation->origins.items[j];
        if (origin.column < 0)
            continue;
        Interval box = steering->domain->box[origin.column];
        if (origin.sign != 0) {
            box = interval_scale((Interval){box.min - origin.anchor, box.max - origin.anchor},
                                 origin.sign);
            box = (Interval){origin.portion ? 0 : fmax(box.min, 0), fmax(box.max, 0)};
        }
        Interval old = {node->min[j], node->max[j]};
        double least = isfinite(old.max - old.min) ? SIGNIFICANT * (old.max - old.min) + 1e-6 : 0;
        if (box.min > old.max + 1e-6 || box.max < old.min - 1e-6)
            return false;
        if (box.min > old.min + least)
            node->min[j] = interval_clamp(old, box.min);
        if (box.max < old.max - least)
            node->max[j] = interval_clamp(old, box.max);
    }
    return true;
}

static bool narrow(void *data, LpNode *node)
{
    Steering *steering = data;
    Domain *domain = steering->domain;
    steering->steered->nodes++;
    note_branch(steering, node);
    if (!follows_last_node(steering, node))
        domain_undo(domain, steering->root);
    bool possible = true;
    for (int i = 0; possible && i < steering->binaries.count; i++) {
        int j = steering->binaries.items[i];
        if (node->min[j] == node->max[j])
            possible = domain_narrow(domain, steering->formulation->origins.items[j].column,
                                     (Interval){node->min[j], node->max[j]});
    }
    steering->settled = possible && domain_settle(domain) && pass_on_bounds(steering, node);
    return steering->settled;
}

static double improve(void *data, const LpNode *node)
{
    Steering *steering = data;
    learn(steering, node->cost);
    formulation_read(steering->formulation, steering->system, node->point, steering->trial);
    incumbent_try(steering->steered->incumbent, steering->system, steering->trial);
    return steering->steered->incumbent->cost;
}

static double mean_gain(const Steering *steering, int column, bool up)
{
    Gain gain = steering->gains[column][up];
    gain = gain.count > 0 ? gain : steering->all_gains;
    return gain.count > 0 ? gain.sum / gain.count : 1;
}

static int branch(void *data, const LpNode *node, const int *columns, int count, bool *up)
{
    Steering *steering = data;
    if (steering->first_point && isfinite(steering->steered->incumbent->cost))
        return -1;
    int best = columns[0];
    double best_score = -INFINITY;
    for (int i = 0; i < count; i++) {
        int j = columns[i];
        int column = steering->formulation->origins.items[j].column;
        double value = node->point[j];
        double score = log(fmax(mean_gain(steering, j, false) * value, 1e-6)) +
                       log(fmax(mean_gain(steering, j, true) * (1 - value), 1e-6)) -
                       DISCOUNT * steering->system->columns.items[column].step;
        if (score > best_score) {
            best = j;
            best_score = score;
        }
    }
    *up = node->point[best] > 0.5;
    return best;
}

LpResult steering_solve(Arena *arena, Steered *steered, LpOptions options)
{
    Arena *scratch = arena_child(arena);
    const Lp *lp = &steered->formulation->lp;
    Steering steering = {.steered = steered, .domain = steered->domain, .branch = {.column = -1}};
    steering.system = steered->domain->system;
    steering.formulation = steered->formulation;
    steering.first_point = options.first_point;
    steering.root = steered->domain->trail.count;
    steering.trial = NEW_ARRAY(scratch, double, steering.system->columns.count);
    steering.gains = arena_alloc(scratch, (size_t)lp->columns.count, sizeof *steering.gains);
    for (int j = 0; j < lp->columns.count; j++)
        if (lp->columns.items[j].integer)
            PUSH(scratch, steering.binaries, j);

    steered->domain->significance = SIGNIFICANT;
    options.steering = &(LpSteering){&steering, narrow, improve, branch};
    LpResult result = lp_solve(lp, options);
    domain_undo(steered->domain, steering.root);
    arena_free(scratch);
    return result;
}
