/* The evaluator shares no code with the rows, so a plan that it reproduces is a trajectory of the
 * model as written. It cannot reproduce a step in two cases, where the rows' own step stands: when
 * definitions form a loop, and when a comparison without a band is met exactly. */
#include "control/replay.h"

/* The simplex method holds rows to 1e-7. */
#define AGREEMENT 1e-6

/* The plan's states after a step. A state that has come to 0 is still a sum of larger terms. */
typedef struct {
    double *values;
    double *peaks; /* by variable: its largest size so far */
} Planned;

static void read_planned(const Horizon *horizon, const double *point, int step, Planned planned)
{
    horizon_read(horizon, point, step, planned.values);
    for (int i = 0; i < horizon->stages[step]->model->variables.count; i++)
        planned.peaks[i] = fmax(planned.peaks[i], fabs(planned.values[i]));
}

static bool states_agree(const Model *model, const double *states, Planned planned)
{
    double largest = 0;
    for (int i = 0; i < model->variables.count; i++)
        if (model->variables.items[i].kind == KIND_STATE)
            largest = fmax(largest, fabs(planned.values[i]));
    for (int i = 0; i < model->variables.count; i++) {
        double size = 1 + fabs(planned.values[i]) + 1e-2 * planned.peaks[i] + 1e-6 * largest;
        if (model->variables.items[i].kind == KIND_STATE &&
            !(fabs(states[i] - planned.values[i]) <= AGREEMENT * size))
            return false;
    }
    return true;
}

/* Whether the rows admit both truth values on a threshold, and the choice makes a difference. */
static bool is_tie(const Dynamics *dynamics, const Link *link)
{
    const Item *item = dynamics_item(dynamics, link);
    return link->kind == LINK_THRESHOLD && item && !rule_is_seamless(item->rule) &&
           item->value->constant.value == 0;
}

/* Whether this step is on a tie, or with `or_constraint` on the edge of a constraint. */
static bool sits_on_edge(const Horizon *horizon, const double *point, int step, bool or_constraint)
{
    for (int i = horizon->model_links[step].first; i < horizon->model_links[step].end; i++) {
        const Link *link = &horizon->system.links.items[i];
        if (!is_tie(horizon->stages[step], link) &&
            !(or_constraint && link->kind == LINK_ROW && !link->strict))
            continue;
        const LpRow *side = &link->sides[link->kind == LINK_THRESHOLD && !link->strict];
        bool real = false;
        for (int k = 0; k < side->count; k++)
            real = real || !horizon->system.columns.items[side->terms[k].column].binary;
        double sum = affine_value((Affine){side->terms, side->count, 0}, point);
        if (real && fmin(fabs(sum - side->min), fabs(sum - side->max)) <= 1e-7 * (1 + fabs(sum)))
            return true;
    }
    return false;
}

static bool step_agrees(const Dynamics *dynamics, double *values, double *next, Planned planned)
{
    const Model *model = dynamics->model;
    StepFaults faults = evaluator_step(dynamics->evaluator, values, next);
    bool in_domain =
        faults.out_of_range < 0 || model->variables.items[faults.out_of_range].kind == KIND_OUTPUT;
    return faults.violated < 0 && in_domain && states_agree(model, next, planned);
}

/* The rows have no column for them. */
static void fill_rates(const Dynamics *dynamics, double *values)
{
    const Model *model = dynamics->model;
    for (int i = 0; i < model->order.count; i++) {
        const Item *item = &model->items.items[model->order.items[i]];
        if (item->kind == ITEM_DERIVATIVE)
            values[item->target] = evaluator_item(dynamics->evaluator, item, values);
    }
}

/* Whether the updates lead from the plan's own values to its next states. */
static bool updates_agree(const Dynamics *dynamics, const double *values, double *next,
                          Planned planned)
{
    const Model *model = dynamics->model;
    for (int i = 0; i < model->variables.count; i++)
        if (model->variables.items[i].kind == KIND_STATE)
            next[i] = evaluator_next(dynamics->evaluator, i, values);
    return states_agree(model, next, planned);
}

/* `next` comes with the states of the step, and gets those after it. */
static bool replay_step(const Horizon *horizon, const double *point, int step, double *values,
                        double *next, Planned planned, bool *leans)
{
    const Dynamics *dynamics = horizon->stages[step];
    bool looped = dynamics->model->loop >= 0;
    horizon_read(horizon, point, step, values);
    copy_states(dynamics->model, next, values);
    if (!looped && step_agrees(dynamics, values, next, planned))
        return true;
    *leans = true;
    /* An unstable model magnifies rounding, so start again from the plan's states. */
    horizon_read(horizon, point, step, values);
    if (!looped && step_agrees(dynamics, values, next, planned))
        return true;
    /* Rounding may break a constraint that is just met, but only a tie excuses other states. */
    bool same_states = !looped && states_agree(dynamics->model, next, planned);
    horizon_read(horizon, point, step, values);
    fill_rates(dynamics, values);
    if (looped ? !updates_agree(dynamics, values, next, planned)
               : !sits_on_edge(horizon, point, step, same_states))
        return false;
    copy_states(dynamics->model, planned.values, next);
    return true;
}

Replay replay(Arena *arena, const Horizon *horizon, const double *point, bool anchored)
{
    const Dynamics *last = horizon->stages[horizon->steps];
    int count = last->model->variables.count;
    Replay replayed = {course_new(arena, horizon->steps + 1, count),
                       NEW_ARRAY(arena, double, count), false};
    Planned planned = {NEW_ARRAY(arena, double, count), NEW_ARRAY(arena, double, count)};
    double *next = NEW_ARRAY(arena, double, count);
    horizon_read(horizon, point, 0, next);
    read_planned(horizon, point, 0, planned);
    for (int step = 0; step < horizon->steps; step++) {
        read_planned(horizon, point, step + 1, planned);
        if (!replay_step(horizon, point, step, replayed.trajectory.rows[step], next, planned,
                         &replayed.leans))
            return (Replay){.end = NULL};
        if (anchored)
            copy_states(last->model, planned.values, next);
    }
    copy_states(last->model, next, replayed.trajectory.rows[horizon->steps]);
    horizon_read(horizon, point, horizon->steps, replayed.end);
    copy_states(last->model, next, replayed.end);
    if (last->model->loop < 0)
        evaluator_step(last->evaluator, replayed.end, next);
    else
        fill_rates(last, replayed.end);
    return replayed;
}

bool condition_holds(const Dynamics *dynamics, ExtraName name, const double *values)
{
    const Extra *condition = &dynamics->extras[name];
    for (int i = 0; i < condition->musts.count; i++)
        if (evaluator_item(dynamics->evaluator, &condition->musts.items[i], values) != 1)
            return false;
    return true;
}

static const double *values_at(const Horizon *horizon, Replay replayed, int step)
{
    return step < horizon->steps ? replayed.trajectory.rows[step] : replayed.end;
}

bool replay_is_exact(const Horizon *horizon, Replay replayed, int step)
{
    return replayed.end && !replayed.leans &&
           condition_holds(horizon->stages[0], EXTRA_FROM, values_at(horizon, replayed, 0)) &&
           condition_holds(horizon->stages[step], EXTRA_TARGET, values_at(horizon, replayed, step));
}

bool replay_meets(const Horizon *horizon, const double *point, Replay replayed, ExtraName name,
                  int step)
{
    const Dynamics *dynamics = horizon->stages[step];
    if (condition_holds(dynamics, name, values_at(horizon, replayed, step)))
        return true;
    /* The replay may have drifted, by as much as its states agree with the plan's. */
    double *planned = NEW_ARRAY(horizon->system.arena, double, dynamics->model->variables.count);
    horizon_read(horizon, point, step, planned);
    fill_rates(dynamics, planned);
    return sits_on_edge(horizon, point, step, true) || condition_holds(dynamics, name, planned);
}
