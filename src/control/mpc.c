/* `mldc mpc`: one optimal plan, or a closed loop that applies the first step of a plan and plans
 * again. Each plan is replayed through the evaluator, and the cost is that of the replay. */
#include "control/control.h"
#include "control/display.h"
#include "control/export.h"
#include "control/plan.h"
#include "control/plant.h"
#include "control/replay.h"
#include "search/search.h"

enum { MOST_VALUES = 200000000 };

typedef struct {
    Query *query;
    const Problem *problem;
    Evaluator *evaluator;
    Trace *trace; /* its last row holds the states now */
    int time;
    long nodes;
    bool has_trajectory;

    /* When there is no plan: the step that cannot be taken, which is the horizon's end if only the
     * terminal constraint cannot be met; or -1 when that was not found out. */
    int blocked;
    bool blocked_by_band;
    Plant *plant;         /* NULL when it is the model */
    const char *accident; /* how the plant left what the model admits, or NULL */
} Controller;

/* The states now and the latest inputs. Rounding may have left a state just outside its bounds. */
static Moment moment_of(Arena *arena, const Controller *controller)
{
    const Problem *problem = controller->problem;
    const double *before =
        controller->time > 0 ? controller->trace->rows.items[controller->time - 1] : problem->start;
    double *values = COPY_ARRAY(arena, before, problem->model->variables.count);
    for (int i = 0; i < problem->states.count; i++) {
        int id = problem->states.items[i];
        Range bounds = problem->model->variables.items[id].bounds;
        values[id] = interval_clamp((Interval){bounds.min.value, bounds.max.value},
                                    controller->trace->rows.items[controller->time][id]);
    }
    return (Moment){controller->time, values};
}

/* Doubles the number of steps until they have no point, and then bisects. */
static void find_blocked_step(Controller *controller, Arena *arena, Moment moment)
{
    const Problem *problem = controller->problem;
    Watch *watch = controller->query->watch;
    int possible = 0;
    int impossible = problem->horizon + (problem->dynamics->conditions[0].statement != NULL);
    while (impossible - possible > 1) {
        int middle = (possible + impossible) / 2;
        int steps = 2 * possible + 1 < middle ? 2 * possible + 1 : middle;
        watch_stage(watch, "infeasible; trying the first %d steps", steps);
        Arena *scratch = arena_child(arena);
        const Horizon *horizon = plan_beginning(scratch, problem, moment, steps);
        LpStatus status =
            search(scratch, &horizon->system, (SearchOptions){watch, .first_point = true}).status;
        arena_free(scratch);
        if (status != LP_OPTIMAL && status != LP_INFEASIBLE)
            return;
        *(status == LP_OPTIMAL ? &possible : &impossible) = steps;
    }
    controller->blocked = moment.time + possible;
    Horizon *horizon = possible < problem->horizon
                           ? plan_beginning(arena, problem, moment, possible + 1)
                           : plan_horizon(arena, problem, moment);
    controller->blocked_by_band =
        horizon_close_bands(horizon) &&
        search(arena, &horizon->system, (SearchOptions){watch, .first_point = true}).point;
}

/* The rest of the plan before, with its last inputs once more; at first, the inputs as they are. */
static const double *guess_from(Arena *arena, const Horizon *horizon, const Trace *earlier,
                                Moment moment, int variables)
{
    double *guess = NEW_ARRAY(arena, double, horizon->system.columns.count);
    double *values = NEW_ARRAY(arena, double, variables);
    for (int step = 0; step < horizon->steps; step++) {
        int row = step + 1 < horizon->steps ? step + 1 : step;
        for (int i = 0; i < variables; i++) {
            values[i] = earlier ? earlier->rows.items[row][i] : moment.values[i];
            values[i] = isnan(values[i]) ? 0 : values[i];
        }
        horizon_write(horizon, values, step, guess);
    }
    return guess;
}

/* *plan comes as the plan before or NULL, and becomes the new one or NULL. */
static Outcome make_plan(Controller *controller, Arena *arena, const Trace **plan)
{
    Query *query = controller->query;
    const Problem *problem = controller->problem;
    Moment moment = moment_of(arena, controller);
    const Horizon *horizon = plan_horizon(arena, problem, moment);
    SearchOptions options = {query->watch, .gap = problem->gap};
    options.guess = guess_from(arena, horizon, *plan, moment, problem->model->variables.count);
    Solution solution = search(arena, &horizon->system, options);
    controller->nodes += solution.nodes;
    *plan = NULL;
    if (solution.status == LP_INFEASIBLE) {
        find_blocked_step(controller, arena, moment);
        return OUTCOME_REFUTED;
    }
    if (solution.status != LP_OPTIMAL && solution.status != LP_STOPPED)
        return report_solver_failure(query);
    if (solution.point) {
        *plan =
            replay(query, arena, controller->evaluator, horizon, solution.point, horizon->steps);
        if (!*plan || !replay_condition(query, controller->evaluator, horizon, solution.point,
                                        *plan, 0, horizon->steps))
            return OUTCOME_ERROR;
    }
    return solution.status == LP_OPTIMAL ? OUTCOME_DONE : OUTCOME_UNDECIDED;
}

static Outcome plan_once(Controller *controller)
{
    watch_stage(controller->query->watch, "planning %d steps", controller->problem->horizon);
    const Trace *plan = NULL;
    Outcome outcome = make_plan(controller, controller->query->arena, &plan);
    controller->has_trajectory = plan != NULL;
    if (plan)
        controller->trace->rows = plan->rows;
    return outcome;
}

static Outcome close_loop(Controller *controller)
{
    Query *query = controller->query;
    const Problem *problem = controller->problem;
    const Trace *plan = NULL;
    Arena *earlier = arena_child(query->arena);
    controller->has_trajectory = true;
    for (; controller->time < problem->steps; controller->time++) {
        watch_stage(query->watch, "step %d of %d", controller->time + 1, problem->steps);
        if (watch_expired(query->watch))
            return OUTCOME_UNDECIDED;
        Arena *scratch = arena_child(query->arena);
        Outcome outcome = make_plan(controller, scratch, &plan);
        arena_free(earlier);
        earlier = scratch;
        if (outcome != OUTCOME_DONE || !plan)
            return outcome;
        double *values = controller->trace->rows.items[controller->time];
        double *next = trace_add_row(controller->trace);
        for (int i = 0; i < problem->model->variables.count; i++)
            values[i] = plan->rows.items[0][i];
        copy_states(problem->model, plan->rows.items[1], next);
        if (controller->plant)
            controller->accident = plant_step(controller->plant, controller->time, values, next);
        if (controller->accident) {
            controller->blocked = controller->time++;
            return OUTCOME_REFUTED;
        }
    }
    return OUTCOME_DONE;
}

static const char *explain_infeasibility(const Controller *controller)
{
    Arena *arena = controller->query->arena;
    int step = controller->blocked;
    if (controller->accident)
        return arena_printf(arena, "at step %d, the plant %s", step, controller->accident);
    const char *when = controller->time > 0
                           ? arena_printf(arena, "in the plan made at step %d, ", controller->time)
                           : "";
    if (step < 0)
        return arena_printf(arena, "%sno inputs keep to the constraints", when);
    const char *unless = controller->blocked_by_band ? ", except " THROUGH_A_BAND : "";
    if (step == controller->time + controller->problem->horizon)
        return arena_printf(arena, "%sthe terminal constraint cannot be met at step %d%s", when,
                            step, unless);
    return arena_printf(arena, "%sno inputs keep to the constraints from step %d to step %d%s",
                        when, step, step + 1, unless);
}

static void put_json(const Controller *controller, Outcome outcome)
{
    static const char *const STATUSES[] = {"optimal", NULL, "infeasible", "time_limit"};
    Query *query = controller->query;
    Arena *arena = query->arena;
    json_t *answer = document_keep(arena, json_object());
    document_set(arena, answer, "status", json_string(STATUSES[outcome]));
    document_set(arena, answer, "cost", document_number(query->cost));
    if (outcome == OUTCOME_REFUTED) {
        double step = controller->blocked >= 0 ? (double)controller->blocked : NAN;
        document_set(arena, answer, "infeasible_from", document_number(step));
        document_set(arena, answer, "reason",
                     document_string(arena, explain_infeasibility(controller)));
    }
    if (controller->problem->steps > 0)
        document_set(arena, answer, "steps", json_integer(controller->time));
    document_set(arena, answer, "nodes", json_integer(controller->nodes));
    if (controller->has_trajectory)
        trace_to_json(controller->trace, answer);
    put_document(&query->text, answer);
    put_char(&query->text, '\n');
}

static const char *verdict_of(const Controller *controller, Outcome outcome)
{
    const Query *query = controller->query;
    Arena *arena = query->arena;
    const char *stop = query->watch && query->watch->cancelled ? "cancelled" : "time limit";
    if (outcome == OUTCOME_REFUTED)
        return arena_printf(arena, "infeasible: %s", explain_infeasibility(controller));
    if (controller->problem->steps > 0 && outcome == OUTCOME_DONE)
        return arena_printf(arena, "closed loop of %d step%s: cost %.6g", controller->time,
                            controller->time == 1 ? "" : "s", query->cost);
    if (controller->problem->steps > 0)
        return arena_printf(arena, "%s: the loop ends at step %d", stop, controller->time);
    if (outcome == OUTCOME_DONE)
        return arena_printf(arena, "optimal: cost %.6g", query->cost);
    return controller->has_trajectory
               ? arena_printf(arena, "%s: the best plan so far has cost %.6g", stop, query->cost)
               : arena_printf(arena, "%s: no plan was found", stop);
}

static void warn_of_outputs(const Controller *controller)
{
    const Problem *problem = controller->problem;
    for (int step = 0; step + 1 < controller->trace->rows.count; step++) {
        for (int i = 0; i < problem->outputs.count; i++) {
            int id = problem->outputs.items[i];
            const Variable *output = &problem->model->variables.items[id];
            if (!evaluator_out_of_range(problem->model, id,
                                        controller->trace->rows.items[step][id]))
                continue;
            report_warning(controller->query->diagnostics, output->declaration,
                           "at step %d, the output '%s' is outside its declared bounds", step,
                           output->name);
            report_hint(controller->query->diagnostics, "--min and --max constrain an output");
            return;
        }
    }
}

static bool plot(const Controller *controller)
{
    Query *query = controller->query;
    if (!query_text(query, "plot"))
        return true;
    Trace *reference = trace_new(query->arena, query->model);
    for (int time = 0; time < controller->trace->rows.count; time++) {
        double *row = trace_add_row(reference);
        for (int i = 0; i < query->model->variables.count; i++)
            if (controller->problem->weights[i] > 0 || controller->problem->terminal_weights[i] > 0)
                row[i] = problem_reference(controller->problem, i, time);
    }
    return query_plot(query, controller->trace, reference);
}

static bool settings_agree(Query *query, const Problem *problem)
{
    static const char *const CLASHES[] = {"steps", "plot", "csv"};
    for (int i = 0; i < COUNT_OF(CLASHES); i++) {
        if (query_text(query, "export") && query_text(query, CLASHES[i])) {
            report_error(query->diagnostics, NO_SPAN,
                         "--export writes one problem without solving it, so it takes no --%s",
                         CLASHES[i]);
            return false;
        }
    }
    if ((double)problem->steps * query->model->variables.count > MOST_VALUES) {
        report_error(query->diagnostics, NO_SPAN, "%d steps are more than a run can hold",
                     problem->steps);
        return false;
    }
    return true;
}

static Outcome answer_mpc(Query *query)
{
    const Problem *problem = problem_read(query);
    if (!problem || !settings_agree(query, problem))
        return OUTCOME_ERROR;
    const char *path = query_text(query, "export");
    if (path) {
        Moment moment = {0, problem->start};
        return export_system(query, &plan_horizon(query->arena, problem, moment)->system, path);
    }
    Controller controller = {query, problem, evaluator_new(query->arena, query->model),
                             trace_new(query->arena, query->model), .blocked = -1};
    if (!plant_read(query, problem, &controller.plant) || !prepare_display(query, controller.trace))
        return OUTCOME_ERROR;
    copy_states(query->model, problem->start, trace_add_row(controller.trace));
    Outcome outcome = problem->steps > 0 ? close_loop(&controller) : plan_once(&controller);
    if (outcome == OUTCOME_ERROR)
        return outcome;
    if (controller.has_trajectory) {
        query->cost = plan_cost(problem, controller.trace);
        query_keep_trace(query, controller.trace);
        warn_of_outputs(&controller);
    }
    if (query->json)
        put_json(&controller, outcome);
    else
        put_trace_and_verdict(query, controller.has_trajectory ? controller.trace : NULL,
                              verdict_of(&controller, outcome), outcome);
    return controller.trace->rows.count < 2 || plot(&controller) ? outcome : OUTCOME_ERROR;
}

static const Option OPTIONS[] = {
    {"horizon", "N", "how many steps a plan has (default: 10)"},
    {"x0", "VECTOR", "the initial state, as 1,0 or h=1,on=false (default: start)"},
    {"u0", "VECTOR", "the inputs before the first step (default: 0)"},
    {"ref", "VECTOR", "the states' reference (default: 0)"},
    {"input-ref", "VECTOR", "the inputs' reference (default: 0)"},
    {"output-ref", "VECTOR", "the outputs' reference (default: 0)"},
    {"reference", "FILE", "references that change: CSV, with a row for each step"},
    {"state-weight", "VECTOR", "weights on the states' errors; one number stands for all"},
    {"input-weight", "VECTOR", "weights on the inputs' errors"},
    {"change-weight", "VECTOR", "weights on the inputs' changes from step to step"},
    {"output-weight", "VECTOR", "weights on the outputs' errors"},
    {"terminal-weight", "VECTOR", "replaces the state weights at the end of the horizon"},
    {"norm", "1|inf", "sum a vector's weighted errors (default), or take the largest"},
    {"terminal", "EXPR", "a condition on the states at the end of the horizon"},
    {"min", "VECTOR", "lower limits on states, inputs or outputs, as name=value"},
    {"max", "VECTOR", "upper limits"},
    {"soft", "VECTOR", "lets states and outputs pass those limits, at this price a unit"},
    {"disturbance", "FILE", "CSV of inputs that are measured and not chosen"},
    {"unmeasured", "FILE", "CSV of inputs that the plant gets and the plans do not know"},
    {"no-preview", NULL, "plans take the files' present rows to last"},
    {"steps", "T", "close the loop: apply a plan's first step and plan again, T times"},
    {"plant", "NAME=VALUE", "a parameter's value in the plant, unknown to the plans; repeatable"},
    {"gap", "G", "accept a cost within G * (1 + cost) of the best (default: 1e-6)"},
    {"show", "NAMES", "the variables to show, auxiliaries too; '*' for all"},
    {"csv", NULL, "print CSV with every digit, which 'mldc sim --inputs' reads"},
    {"plot", "FILE", "draw the result to FILE.svg or FILE.png, through gnuplot"},
    {"export", "FILE", "write the problem to FILE.lp or FILE.mps instead of solving it"},
    {NULL},
};

const Question MPC_QUESTION = {
    .command =
        {
            .name = "mpc",
            .summary = "find optimal inputs: one plan, or a closed loop",
            .description = "Minimises the weighted distance of the states, inputs and outputs from "
                           "their references\n"
                           "over a horizon, with the states and inputs inside their declared "
                           "bounds. With no weight\n"
                           "given, whatever has a reference weighs 1. An infeasible problem has "
                           "exit status 2, and\n"
                           "the answer names the first step that cannot be taken.\n",
            .example = "mldc mpc examples/cart.hys --ref position=8 --input-weight 0.1 --steps 20",
        },
    .options = OPTIONS,
    .answer = answer_mpc,
};
