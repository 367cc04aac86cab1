/* The cost is a sum of norms. Each step has four: of its inputs, their changes and its outputs, and
 * of the states that it leads to. Soft bounds add their prices outside the norms. */
#include "control/plan.h"

typedef enum { TERM_STATES, TERM_INPUTS, TERM_CHANGES, TERM_OUTPUTS, TERM_COUNT } Term;

static const char *const TERM_NAMES[TERM_COUNT] = {"states", "inputs", "changes", "outputs"};

static Ints variables_of(const Problem *problem, Term term)
{
    return term == TERM_STATES    ? problem->states
           : term == TERM_OUTPUTS ? problem->outputs
                                  : problem->inputs;
}

static const double *weights_of(const Problem *problem, Term term, bool last)
{
    if (term == TERM_CHANGES)
        return problem->change_weights;
    return term == TERM_STATES && last ? problem->terminal_weights : problem->weights;
}

/* The step of a term's variables, among those of step k. */
static int step_of(Term term, int step)
{
    return term == TERM_STATES ? step + 1 : step;
}

/* The row of the files that a plan made at `now` takes for `step` steps later. */
static int time_seen(const Problem *problem, int now, int step)
{
    return problem->preview ? now + step : now;
}

static double anchor_of(const Problem *problem, Term term, int variable, int time)
{
    double reference = term == TERM_CHANGES ? 0 : problem_reference(problem, variable, time);
    return isnan(reference) ? 0 : reference;
}

typedef struct {
    Arena *arena;
    const Problem *problem;
    Moment moment;
    Horizon *horizon;
} Planner;

static const char *name_with(const Planner *planner, int variable, const char *ending)
{
    const char *name = planner->problem->model->variables.items[variable].name;
    return arena_printf(planner->arena, "%s%s", name, ending);
}

static Affine value_of(const Planner *planner, Term term, int variable, int step)
{
    Affine value = horizon_value(planner->horizon, variable, step);
    if (term != TERM_CHANGES)
        return value;
    Affine before = step > 0 ? horizon_value(planner->horizon, variable, step - 1)
                             : (Affine){.constant = planner->moment.values[variable]};
    return affine_combine(planner->arena, value, -1, before);
}

static void price_term(const Planner *planner, Term term, int step, bool last)
{
    const Problem *problem = planner->problem;
    Ints variables = variables_of(problem, term);
    const double *weights = weights_of(problem, term, last);
    int weighted = 0;
    for (int i = 0; i < variables.count; i++)
        weighted += weights[variables.items[i]] > 0;
    int peak = -1;
    if (problem->infinity_norm && weighted > 1) {
        System *system = &planner->horizon->system;
        const char *name = arena_printf(planner->arena, "norm.%s", TERM_NAMES[term]);
        peak = system_add_column(system, name, (Interval){0, INFINITY}, step);
        system->columns.items[peak].price.above = 1;
    }
    for (int i = 0; i < variables.count; i++) {
        int id = variables.items[i];
        double weight = weights[id];
        if (weight == 0)
            continue;
        double anchor =
            anchor_of(problem, term, id, time_seen(problem, planner->moment.time, step));
        horizon_price(
            planner->horizon, name_with(planner, id, term == TERM_CHANGES ? ".change" : ".value"),
            value_of(planner, term, id, step), step, (Price){anchor, weight, weight, peak, 0});
    }
}

static void price_soft_bounds(const Planner *planner, Term term, int step)
{
    const Problem *problem = planner->problem;
    Ints variables = variables_of(problem, term);
    for (int i = 0; term != TERM_CHANGES && i < variables.count; i++) {
        int id = variables.items[i];
        double price = problem->soft[id];
        if (price > 0 && isfinite(problem->min[id]))
            horizon_price(planner->horizon, name_with(planner, id, ".low"),
                          value_of(planner, term, id, step), step,
                          (Price){problem->min[id], price, 0, -1, 0});
        if (price > 0 && isfinite(problem->max[id]))
            horizon_price(planner->horizon, name_with(planner, id, ".high"),
                          value_of(planner, term, id, step), step,
                          (Price){problem->max[id], 0, price, -1, 0});
    }
}

static void constrain_step(const Problem *problem, Horizon *horizon, Moment moment, int step)
{
    for (int i = 0; i < problem->inputs.count; i++) {
        int input = problem->inputs.items[i];
        double value = file_value(problem->measured, input, time_seen(problem, moment.time, step));
        if (!isnan(file_value(problem->unmeasured, input, 0)))
            value = problem->start[input];
        if (!isnan(value))
            horizon_fix(horizon, input, step, value);
    }
    for (Term term = 0; term < TERM_COUNT; term++) {
        Ints variables = variables_of(problem, term);
        for (int i = 0; term != TERM_CHANGES && i < variables.count; i++) {
            int id = variables.items[i];
            if (problem->soft[id] == 0)
                horizon_bound(horizon, id, step_of(term, step),
                              (Interval){problem->min[id], problem->max[id]});
        }
    }
}

static Horizon *constrained(Arena *arena, const Problem *problem, Moment moment, int steps,
                            int terminal_step)
{
    Horizon *horizon = horizon_new(arena, problem->dynamics, steps, (int[]){terminal_step, -1});
    for (int i = 0; i < problem->states.count; i++)
        horizon_fix(horizon, problem->states.items[i], 0, moment.values[problem->states.items[i]]);
    for (int step = 0; step < steps; step++)
        constrain_step(problem, horizon, moment, step);
    horizon_open_bands(horizon);
    return horizon;
}

Horizon *plan_beginning(Arena *arena, const Problem *problem, Moment moment, int steps)
{
    return constrained(arena, problem, moment, steps, -1);
}

Horizon *plan_horizon(Arena *arena, const Problem *problem, Moment moment)
{
    Planner planner = {arena, problem, moment,
                       constrained(arena, problem, moment, problem->horizon, problem->horizon)};
    for (int step = 0; step < problem->horizon; step++)
        for (Term term = 0; term < TERM_COUNT; term++)
            price_term(&planner, term, step_of(term, step), step + 1 == problem->horizon);
    for (int step = 0; step < problem->horizon; step++)
        for (Term term = 0; term < TERM_COUNT; term++)
            price_soft_bounds(&planner, term, step_of(term, step));
    return planner.horizon;
}

static double term_cost(const Problem *problem, const Trace *trace, Term term, int step, bool last)
{
    Ints variables = variables_of(problem, term);
    const double *weights = weights_of(problem, term, last);
    const double *before = step > 0 ? trace->rows.items[step - 1] : problem->start;
    int time = problem->steps > 0 ? step : time_seen(problem, 0, step);
    double norm = 0;
    double penalty = 0;
    for (int i = 0; i < variables.count; i++) {
        int id = variables.items[i];
        double value = trace->rows.items[step][id];
        double from = term == TERM_CHANGES ? before[id] : anchor_of(problem, term, id, time);
        double size = weights[id] * fabs(value - from);
        norm = problem->infinity_norm ? fmax(norm, size) : norm + size;
        Interval limits = {problem->min[id], problem->max[id]};
        penalty += problem->soft[id] * fabs(value - interval_clamp(limits, value));
    }
    return norm + penalty;
}

double plan_cost(const Problem *problem, const Trace *trace)
{
    int steps = trace->rows.count - 1;
    double cost = 0;
    for (int step = 0; step < steps; step++)
        for (Term term = 0; term < TERM_COUNT; term++)
            cost += term_cost(problem, trace, term, step_of(term, step),
                              problem->steps == 0 && step + 1 == steps);
    return cost;
}
