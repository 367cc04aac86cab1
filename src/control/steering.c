/* The callbacks of branch and cut. */
#include "control/steering.h"

#include <string.h>

#include "control/rollout.h"
#include "tight/big_m.h"

/* What branching one way on a column has added to the cost, for each unit that it moved. */
typedef struct {
    double sum;
    int count;
} Gain;

typedef struct {
    Arena *arena;
    Steered *steered;
    const System *system;
    const Formulation *formulation;
    Domain *domain;
    bool first_point;
    int root;      /* the trail's length before the search */
    Ints binaries; /* of the program */
    bool settled;  /* the domain describes the latest node */

    double *point; /* the relaxation, by column of the system */
    double *trial;
    Gain (*gains)[2];
    Gain all_gains;
    VECTOR(LpRow) cuts;
    LpTerms terms;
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
        if (!1 && !formulation->lp.columns.items[j].integer)
            continue;
        Interval box = steering->domain->box[origin.column];
        if (origin.sign != 0) {
            box = interval_scale((Interval){box.min - origin.anchor, box.max - origin.anchor},
                                 origin.sign);
            box = (Interval){origin.partial ? 0 : fmax(box.min, 0), fmax(box.max, 0)};
        }
        Interval old = {node->min[j], node->max[j]};
        double least = isfinite(old.max - old.min) ? 0.05 * (old.max - old.min) + 1e-6 : 0;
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
    if (!1)
        return true;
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

static void add_image(Steering *steering, int column, double scale, double *constant)
{
    Affine image = steering->formulation->images[column];
    *constant += scale * image.constant;
    for (int i = 0; i < image.count; i++)
        PUSH(steering->arena, steering->terms,
             ((LpTerm){image.terms[i].column, scale * image.terms[i].value}));
}

static void add_cut(Steering *steering, const Link *link, BigM row)
{
    const LpRow *side = &link->sides[row.side];
    int first = steering->terms.count;
    double constant = 0;
    for (int i = 0; i < side->count; i++)
        add_image(steering, side->terms[i].column, side->terms[i].value, &constant);
    add_image(steering, link->condition, row.slope, &constant);
    int count = lp_merge_terms(steering->terms.items + first, steering->terms.count - first);
    steering->terms.count = first + count;
    PUSH(steering->arena, steering->cuts,
         ((LpRow){NULL, count, row.range.min - constant, row.range.max - constant}));
}

static void learn(Steering *steering, const LpNode *node)
{
    int column = node->parent_column;
    if (column < 0)
        return;
    bool up = node->min[column] > 0;
    double moved = fmax(up ? 1 - node->parent_value : node->parent_value, 1e-3);
    double gain = fmax(node->cost - node->parent_cost, 0) / moved;
    steering->gains[column][up].sum += gain;
    steering->gains[column][up].count++;
    steering->all_gains.sum += gain;
    steering->all_gains.count++;
}

static int separate(void *data, const LpNode *node, const LpRow **rows)
{
    Steering *steering = data;
    const Formulation *formulation = steering->formulation;
    formulation_read(formulation, steering->system, node->point, steering->point);
    steering->cuts.count = steering->terms.count = 0;
    for (int i = 0; node->round < 0 && i < formulation->big_m.count; i++) {
        const Link *link = &steering->system->links.items[formulation->big_m.items[i]];
        double truth = steering->point[link->condition];
        if (truth < 1e-6 || truth > 1 - 1e-6)
            continue;
        Interval ranges[2] = {big_m_span(steering->domain, link, false),
                              big_m_span(steering->domain, link, true)};
        BigM big_m[MOST_BIG_M_ROWS];
        int count = big_m_rows(link, ranges, big_m);
        for (int k = 0; k < count; k++) {
            const LpRow *side = &link->sides[big_m[k].side];
            double value = affine_value((Affine){side->terms, side->count, 0}, steering->point) +
                           big_m[k].slope * truth;
            double miss = fabs(value - interval_clamp(big_m[k].range, value));
            if (miss > 1e-5 + 0.05 * fabs(big_m[k].slope))
                add_cut(steering, link, big_m[k]);
        }
    }
    for (int i = 0, first = 0; i < steering->cuts.count; first += steering->cuts.items[i++].count)
        steering->cuts.items[i].terms = steering->terms.items + first;
    *rows = steering->cuts.items;
    if (steering->cuts.count == 0)
        learn(steering, node);
    return steering->cuts.count;
}

static double improve(void *data, const LpNode *node)
{
    Steering *steering = data;
    (void)node;
    memcpy(steering->trial, steering->point,
           (size_t)steering->system->columns.count * sizeof *steering->trial);
    incumbent_try(steering->steered->incumbent, steering->system, steering->trial);
    return steering->steered->incumbent->cost;
}

static double mean_gain(const Steering *steering, int column, bool up)
{
    Gain gain = steering->gains[column][up];
    if (gain.count > 0)
        return gain.sum / gain.count;
    return steering->all_gains.count ? 1 * steering->all_gains.sum / steering->all_gains.count : 1;
}

static int branch(void *data, const LpNode *node, const int *columns, int count, bool *up)
{
    Steering *steering = data;
    const Steered *steered = steering->steered;
    if (steered->nodes > steered->most_nodes ||
        (steering->first_point && isfinite(steered->incumbent->cost)))
        return -1;
    int best = -1;
    double best_score = -INFINITY;
    for (int i = 0; i < count; i++) {
        int j = columns[i];
        int column = steering->formulation->origins.items[j].column;
        int step = steering->system->columns.items[column].step;
        double value = node->point[j];
        double score;
        if (0 == 0)
            score = -column;
        else if (0 == 1)
            score = -step + fmin(value, 1 - value);
        else
            score = log(fmax(mean_gain(steering, j, false) * value, 1e-6)) +
                    log(fmax(mean_gain(steering, j, true) * (1 - value), 1e-6)) - 0 * step;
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
    Steering steering = {.arena = scratch, .steered = steered, .domain = steered->domain};
    steering.system = steered->domain->system;
    steering.formulation = steered->formulation;
    steering.first_point = options.first_point;
    steering.root = steered->domain->trail.count;
    steering.point = NEW_ARRAY(scratch, double, steering.system->columns.count);
    steering.trial = NEW_ARRAY(scratch, double, steering.system->columns.count);
    steering.gains = arena_alloc(scratch, (size_t)lp->columns.count, sizeof *steering.gains);
    for (int j = 0; j < lp->columns.count; j++)
        if (lp->columns.items[j].integer)
            PUSH(scratch, steering.binaries, j);

    steered->domain->significance = 0.05;
    options.steering = &(LpSteering){&steering, narrow, separate, improve, branch};
    LpResult result = lp_solve(lp, options);
    domain_undo(steered->domain, steering.root);
    arena_free(scratch);
    return result;
}
