/* Each plan lays the steps' dynamics along a horizon, searches that system from the rest of the
 * plan before, and replays the result through the evaluator. The cost is that of the replay. */
#include "control/controller.h"

#include <string.h>

#include "control/bands.h"
#include "control/delegate.h"
#include "control/lqr.h"
#include "control/objective.h"
#include "control/replay.h"
#include "control/variants.h"

/* Of 1 + |cost|: by how much the replay's cost may differ from the solver's, at first and at most.
 */
#define COST_NOISE 1e-8
#define COST_AGREEMENT 1e-5

struct Controller {
    Arena *arena;
    const Problem *problem;
    Variants *variants;
    const Dynamics **stages; /* by step, for the latest situation */
    Regulator *regulator;    /* NULL without lqr */
    Experience *experience;
    Diagnostics *diagnostics;
    Watch *watch;

    Plan plan;
    Course latest; /* the trajectory of the latest plan that had one, if `has_latest` */
    bool has_latest;
    Arena *scratch; /* of the plan that is being made */
};

void controller_attend(Controller *controller, Diagnostics *diagnostics, Watch *watch)
{
    controller->diagnostics = diagnostics;
    controller->watch = watch;
}

const Dynamics *controller_dynamics(Controller *controller, const Situation *situation, int step)
{
    return variant_at(controller->variants, situation, step, controller->diagnostics);
}

static bool reads_only_states(const Extra *extra, const char *what, Diagnostics *diagnostics)
{
    if (!extra->whole_step)
        return true;
    report_error(diagnostics, extra->statement->span,
                 "the terminal %s depends on an input or a free auxiliary", what);
    report_hint(diagnostics, "at the end of the horizon there are only states");
    return false;
}

static bool can_end(const Dynamics *last, Diagnostics *diagnostics)
{
    return reads_only_states(&last->extras[EXTRA_TARGET], "constraint", diagnostics) &&
           reads_only_states(&last->extras[EXTRA_TERMINAL_COST], "cost", diagnostics);
}

Controller *controller_new(Arena *arena, const Problem *problem, const Situation *first,
                           Diagnostics *diagnostics)
{
    Controller *controller = NEW(arena, Controller);
    *controller = (Controller){arena, problem, variants_new(arena, problem),
                               .experience = experience_new(arena), .diagnostics = diagnostics};
    const Dynamics *last = controller_dynamics(controller, first, problem->horizon);
    if (!last || !can_end(last, diagnostics) || !horizon_fits(last, problem->horizon, diagnostics))
        return NULL;
    controller->stages = NEW_ARRAY(arena, const Dynamics *, problem->horizon + 1);
    controller->latest = course_new(arena, problem->horizon + 1, problem->model->variables.count);
    controller->regulator = problem->lqr ? regulator_new(arena, problem) : NULL;
    return controller;
}

static bool find_stages(Controller *controller, const Situation *situation, int steps)
{
    for (int step = 0; step <= steps; step++) {
        bool same = step > 0 && step >= situation->parameters.count;
        if (step > 0 && !same && watch_expired(controller->watch))
            return false;
        controller->stages[step] =
            same ? controller->stages[step - 1] : controller_dynamics(controller, situation, step);
        if (!controller->stages[step])
            return false;
    }
    return true;
}

/* Rounding may have left a value just outside its bounds. */
static bool fix_value(Controller *controller, Horizon *horizon, int variable, int step,
                      double value)
{
    const Model *model = horizon->stages[step]->model;
    Interval bounds = declared_bounds(model, variable);
    if (evaluator_out_of_range(model, variable, value)) {
        const Variable *declared = &controller->problem->model->variables.items[variable];
        report_error(controller->diagnostics, declared->declaration,
                     "the value %.10g of '%s' at step %d of the plan is %s [%.10g, %.10g]", value,
                     declared->name, step,
                     interval_clamp(bounds, value) == value ? "no whole number in"
                                                            : "outside its bounds",
                     bounds.min, bounds.max);
        return false;
    }
    horizon_fix(horizon, variable, step, interval_clamp(bounds, value));
    return true;
}

static bool report_unknown_input(const Controller *controller, int input)
{
    const Variable *variable = &controller->problem->model->variables.items[input];
    report_error(controller->diagnostics, variable->declaration,
                 "'%s' is measured, so a plan cannot choose it, but it has no value",
                 variable->name);
    report_hint(controller->diagnostics, "give it a column in --disturbance FILE, or --u %s=VALUE",
                variable->name);
    return false;
}

static bool set_given(Controller *controller, Horizon *horizon, const Situation *situation,
                      int step)
{
    const Problem *problem = controller->problem;
    for (int i = 0; step == 0 && i < problem->states.count; i++) {
        int state = problem->states.items[i];
        if (!isnan(situation->values[state]) &&
            !fix_value(controller, horizon, state, 0, situation->values[state]))
            return false;
    }
    for (int i = 0; i < problem->inputs.count; i++) {
        int input = problem->inputs.items[i];
        if (unknown_place(situation->unknowns, UNKNOWN_MEASURED, input) >= 0) {
            if (step > 0)
                horizon_hold(horizon, input, step);
            continue;
        }
        double value = course_value(situation->measured, step, input);
        if (isnan(value) && problem->model->variables.items[input].measured)
            return report_unknown_input(controller, input);
        if (!isnan(value) && !fix_value(controller, horizon, input, step, value))
            return false;
        if (isnan(value) && step >= problem->control_horizon && step < horizon->steps)
            horizon_hold(horizon, input, step);
    }
    return true;
}

static void add_limits(const Problem *problem, Horizon *horizon, int step)
{
    for (int i = 0; i < problem->limits.count; i++) {
        const Limit *limit = &problem->limits.items[i];
        bool state = problem->model->variables.items[limit->variable].kind == KIND_STATE;
        if (limit->price == 0 && (state ? step > 0 : step < horizon->steps))
            horizon_limit(horizon, limit, step);
    }
}

/* `objective` is NULL for the constraints alone. */
static Horizon *lay_out(Controller *controller, Arena *arena, const Situation *situation, int steps,
                        bool end, const Objective *objective)
{
    const Problem *problem = controller->problem;
    int each = WHOLE_STEP | (objective ? 1 << EXTRA_COST : 0);
    int last = (end ? 1 << EXTRA_TARGET : 0) | (end && problem->safe_end ? WITH_RULES : 0) |
               (objective ? 1 << EXTRA_TERMINAL_COST : 0);
    Horizon *horizon = horizon_new(arena, controller->stages, steps, controller->watch);
    if (horizon)
        horizon_add_unknowns(horizon, situation->unknowns);
    for (int step = 0; horizon && step <= steps; step++) {
        if (horizon_is_late(controller->watch, step) ||
            !set_given(controller, horizon, situation, step))
            return NULL;
        horizon_add_step(horizon, step, (step < steps ? each : last) | (step == 0) << EXTRA_FROM);
        add_limits(problem, horizon, step);
        if (objective)
            objective_price(objective, horizon, step);
    }
    if (horizon)
        horizon_open_bands(horizon);
    return horizon;
}

Horizon *controller_constraints(Controller *controller, Arena *arena, const Situation *situation,
                                int steps, bool end)
{
    return find_stages(controller, situation, steps)
               ? lay_out(controller, arena, situation, steps, end, NULL)
               : NULL;
}

static Horizon *pose(Controller *controller, Arena *arena, Objective *objective)
{
    const Problem *problem = controller->problem;
    if (!find_stages(controller, objective->situation, problem->horizon))
        return NULL;
    const Dynamics *last = controller->stages[problem->horizon];
    if (!can_end(last, controller->diagnostics))
        return NULL;
    objective->terminal = !problem->lqr
                              ? &problem->weights[TERM_TERMINAL]
                              : regulator_weight(controller->regulator, last, objective->situation,
                                                 controller->diagnostics, controller->watch);
    return objective->terminal
               ? lay_out(controller, arena, objective->situation, problem->horizon, true, objective)
               : NULL;
}

Horizon *controller_horizon(Controller *controller, Arena *arena, const Situation *situation)
{
    return pose(controller, arena, &(Objective){controller->problem, situation, NULL});
}

/* The rest of the plan before, with its last inputs once more; at first, the inputs as they are.
 * That plan stays whole if the states have not moved on to its next ones. */
static const double *guess_for(const Controller *controller, const Horizon *horizon,
                               const Situation *situation)
{
    double *const *rows = controller->latest.rows;
    bool stayed = true;
    bool arrived = true;
    for (int i = 0; i < controller->problem->states.count; i++) {
        int state = controller->problem->states.items[i];
        stayed = stayed && situation->values[state] == rows[0][state];
        arrived = arrived && situation->values[state] == rows[1][state];
    }
    double *guess = NEW_ARRAY(controller->scratch, double, horizon->system.columns.count);
    for (int step = 0; step <= horizon->steps; step++) {
        int row = step + (arrived || !stayed);
        row = row < horizon->steps ? row : horizon->steps - 1;
        horizon_write(horizon, controller->has_latest ? rows[row] : situation->values, step, guess);
    }
    return guess;
}

/* NaN when it does not meet the terminal constraint, or is no trajectory at all. */
static double cost_of(const Objective *objective, const Horizon *horizon, const double *point,
                      Replay replayed)
{
    if (!replayed.end || !replay_meets(horizon, point, replayed, EXTRA_TARGET, horizon->steps))
        return NAN;
    double *const *rows = replayed.trajectory.rows;
    double cost = 0;
    for (int step = 0; step < horizon->steps; step++)
        cost += objective_of_step(objective, horizon->stages[step], step,
                                  step > 0 ? rows[step - 1] : objective->situation->values,
                                  rows[step], rows[step + 1], step + 1 == horizon->steps);
    const Dynamics *last = horizon->stages[horizon->steps];
    const Expr *terminal = last->extras[EXTRA_TERMINAL_COST].expr;
    return terminal ? cost + evaluator_expr(last->evaluator, terminal, replayed.end) : cost;
}

/* Heavy weights on an unstable plant turn the drift of a replay into cost. True if there was none
 * to speak of. */
static bool keep_point(Controller *controller, const Objective *objective, const Horizon *horizon,
                       Solution solution)
{
    Plan *plan = &controller->plan;
    double size = 1 + fabs(solution.cost);
    Replay replayed = replay(controller->scratch, horizon, solution.point, false);
    plan->cost = cost_of(objective, horizon, solution.point, replayed);
    bool same_cost = fabs(plan->cost - solution.cost) <= COST_NOISE * size;
    bool exact = same_cost && replay_is_exact(horizon, replayed, horizon->steps);
    if (!same_cost) {
        replayed = replay(controller->scratch, horizon, solution.point, true);
        plan->cost = cost_of(objective, horizon, solution.point, replayed);
    }
    if (!(fabs(plan->cost - solution.cost) <= COST_AGREEMENT * size)) {
        plan->ending = ENDING_REPLAY;
        plan->bound = NAN;
    }
    if (isnan(plan->cost))
        return false;
    plan->bound = plan->bound > plan->cost ? plan->cost : plan->bound;
    for (int step = 0; step <= horizon->steps; step++)
        memcpy(controller->latest.rows[step], replayed.trajectory.rows[step],
               (size_t)controller->problem->model->variables.count * sizeof(double));
    controller->has_latest = true;
    plan->trajectory = controller->latest;
    return exact;
}

static Solution find_point(Controller *controller, const Situation *situation,
                           const Horizon *horizon, const char *stage)
{
    Effort effort = controller->problem->effort;
    SearchOptions options = {.watch = controller->watch,
                             .stage = stage,
                             .gap = effort.gap,
                             .seconds = effort.seconds,
                             .nodes = effort.nodes,
                             .threads = effort.threads,
                             .guess = guess_for(controller, horizon, situation),
                             .experience = controller->experience};
    const Delegate *delegate = controller->problem->delegate;
    return delegate ? delegate_search(controller->scratch, delegate, &horizon->system, options,
                                      controller->diagnostics)
                    : search(controller->scratch, &horizon->system, options);
}

/* The first point came through a band that the search cannot resolve. Its bound stands, and the
 * plan from the wider bands is optimal only if it comes close to that. */
static void solve_again(Controller *controller, const Objective *objective, Horizon *horizon,
                        const char *stage, Solution first)
{
    Plan *plan = &controller->plan;
    for (int turn = 1;; turn++) {
        Solution next = find_point(controller, objective->situation, horizon, stage);
        *plan = (Plan){.ending = ending_of(first.status == LP_OPTIMAL ? next : first),
                       .cost = NAN,
                       .bound = isfinite(first.bound) ? first.bound : NAN,
                       .nodes = plan->nodes + next.nodes};
        if (!next.point || keep_point(controller, objective, horizon, next) ||
            turn == MOST_WIDENINGS || !horizon_widen_bands(horizon, next.point))
            break;
    }
    bool close = plan_gap(plan) <= controller->problem->effort.gap;
    if (plan->ending == ENDING_IMPOSSIBLE || (plan->ending == ENDING_PROVED && !close))
        plan->ending = ENDING_BAND;
}

static void solve(Controller *controller, const Objective *objective, Horizon *horizon,
                  const char *stage)
{
    Solution solution = find_point(controller, objective->situation, horizon, stage);
    Plan *plan = &controller->plan;
    plan->ending = ending_of(solution);
    plan->bound = isfinite(solution.bound) ? solution.bound : NAN;
    plan->nodes = solution.nodes;
    if (solution.status == LP_UNBOUNDED) {
        plan->ending = ENDING_ERROR;
        report_error(controller->diagnostics, NO_SPAN, "the cost can fall without end");
        report_hint(controller->diagnostics,
                    "bound the inputs and states that it rewards, or give them a weight");
    } else if (solution.point && !keep_point(controller, objective, horizon, solution) &&
               horizon_widen_bands(horizon, solution.point)) {
        solve_again(controller, objective, horizon, stage, solution);
    }
}

const Plan *controller_plan(Controller *controller, const Situation *situation, const char *stage)
{
    arena_free(controller->scratch);
    controller->scratch = NULL;
    controller->scratch = arena_child(controller->arena);
    controller->plan = (Plan){.ending = ENDING_WATCH, .cost = NAN, .bound = NAN};
    watch_stage(controller->watch, "%s", stage);
    int errors = controller->diagnostics->errors;
    Objective objective = {controller->problem, situation, NULL};
    Horizon *horizon = pose(controller, controller->scratch, &objective);
    if (horizon)
        solve(controller, &objective, horizon, stage);
    else if (controller->diagnostics->errors > errors)
        controller->plan.ending = ENDING_ERROR;
    return &controller->plan;
}
