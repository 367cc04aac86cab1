/* `mldc reach`: asks for a trace of 0 steps, then of 1, and so on, so that the first one found is a
 * shortest. One problem for all lengths would be wrong, as a model need not be able to go on once
 * it has reached the target. */
#include "control/control.h"
#include "control/display.h"
#include "control/replay.h"
#include "query/value.h"
#include "search/search.h"

enum { FROM, TO };
enum { DEFAULT_HORIZON = 10, MOST_HORIZON = 100000 };

typedef struct {
    Query *query;
    const Dynamics *dynamics;
    Evaluator *evaluator;
    int horizon;
    double *start;
    Ints held; /* the states that begin at `start` */

    Trace *trace;
    int step; /* at which the target is being looked for */
    bool has_no_start;
    int step_through_band; /* the first at which only a band keeps the target away, or -1 */
} Reacher;

static bool from_reads(const Reacher *reacher, int state)
{
    Affine value = dynamics_value(reacher->query->arena, reacher->dynamics, state);
    const bool *reads = reacher->dynamics->conditions[FROM].reads;
    return reads[value.terms[0].column] || reads[value.terms[value.count - 1].column];
}

static bool read_start(Reacher *reacher)
{
    Query *query = reacher->query;
    const Model *model = query->model;
    Ints states = model_vector(query->arena, model, KIND_STATE);
    double *given = trace_add_row(trace_new(query->arena, model));
    reacher->start = NEW_ARRAY(query->arena, double, model->variables.count);
    if (!query_initial_state(query, reacher->start) ||
        !query_vector(query, "x0", states, false, given))
        return false;
    for (int i = 0; i < states.count; i++) {
        int id = states.items[i];
        if (!isnan(given[id]) || (model->variables.items[id].fixed && !from_reads(reacher, id)))
            PUSH(query->arena, reacher->held, id);
    }
    return true;
}

/* `target` is the step at which --to holds, or -1. */
static Horizon *pose(const Reacher *reacher, Arena *arena, int steps, int target)
{
    Horizon *horizon = horizon_new(arena, reacher->dynamics, steps, (int[]){0, target});
    for (int i = 0; i < reacher->held.count; i++)
        horizon_fix(horizon, reacher->held.items[i], 0, reacher->start[reacher->held.items[i]]);
    horizon_open_bands(horizon);
    return horizon;
}

static Solution find_trace(const Reacher *reacher, Arena *arena, const Horizon *horizon)
{
    return search(arena, &horizon->system,
                  (SearchOptions){reacher->query->watch, .first_point = true});
}

/* Without the bands first. Mostly there is no trace even then, and one search settles both. */
static Solution try_length(Reacher *reacher, Arena *arena, int steps, Horizon **horizon)
{
    *horizon = pose(reacher, arena, steps, reacher->step);
    if (reacher->step_through_band >= 0 || !horizon_close_bands(*horizon))
        return find_trace(reacher, arena, *horizon);
    Solution relaxed = find_trace(reacher, arena, *horizon);
    if (relaxed.status == LP_INFEASIBLE)
        return relaxed;
    if (relaxed.point)
        reacher->step_through_band = reacher->step;
    *horizon = pose(reacher, arena, steps, reacher->step);
    return find_trace(reacher, arena, *horizon);
}

static Outcome keep_trace(Reacher *reacher, const Horizon *horizon, const double *point)
{
    Query *query = reacher->query;
    Evaluator *evaluator = reacher->evaluator;
    const Trace *trace = replay(query, query->arena, evaluator, horizon, point, horizon->steps);
    if (!trace || !replay_condition(query, evaluator, horizon, point, trace, FROM, 0) ||
        !replay_condition(query, evaluator, horizon, point, trace, TO, reacher->step))
        return OUTCOME_ERROR;
    reacher->trace->rows = trace->rows;
    return OUTCOME_DONE;
}

static Outcome try_lengths(Reacher *reacher)
{
    Query *query = reacher->query;
    const Condition *conditions = reacher->dynamics->conditions;
    int least = conditions[FROM].whole_step;
    Horizon *horizon = pose(reacher, query->arena, least, -1);
    if (find_trace(reacher, query->arena, horizon).status == LP_INFEASIBLE) {
        reacher->has_no_start = true;
        return OUTCOME_REFUTED;
    }
    for (; reacher->step <= reacher->horizon; reacher->step++) {
        watch_stage(query->watch, "step %d of %d", reacher->step, reacher->horizon);
        if (watch_expired(query->watch))
            return OUTCOME_UNDECIDED;
        int steps = reacher->step + conditions[TO].whole_step;
        Arena *scratch = arena_child(query->arena);
        Solution solution = try_length(reacher, scratch, steps > least ? steps : least, &horizon);
        if (solution.status == LP_OPTIMAL)
            return keep_trace(reacher, horizon, solution.point);
        arena_free(scratch);
        if (solution.status != LP_INFEASIBLE)
            return solution.status == LP_STOPPED ? OUTCOME_UNDECIDED : report_solver_failure(query);
    }
    return OUTCOME_REFUTED;
}

static const char *verdict_of(const Reacher *reacher, Outcome outcome)
{
    Arena *arena = reacher->query->arena;
    if (outcome == OUTCOME_DONE)
        return arena_printf(arena, "reachable at step %d", reacher->step);
    if (outcome == OUTCOME_UNDECIDED)
        return arena_printf(arena, "undecided: the target is not reached before step %d",
                            reacher->step);
    const char *verdict =
        reacher->has_no_start
            ? "unreachable: no initial state meets --from"
            : arena_printf(arena, "unreachable within %d step%s inside the bounds",
                           reacher->horizon, reacher->horizon == 1 ? "" : "s");
    if (reacher->held.count > 0)
        verdict = arena_printf(arena, "%s, with the initial value%s of %s fixed", verdict,
                               reacher->held.count == 1 ? "" : "s",
                               list_names(arena, reacher->query->model, reacher->held));
    if (reacher->step_through_band < 0)
        return verdict;
    return arena_printf(arena, "%s; at step %d it can be met " THROUGH_A_BAND, verdict,
                        reacher->step_through_band);
}

static void put_answer(const Reacher *reacher, Outcome outcome)
{
    static const char *const STATUSES[] = {"reachable", NULL, "unreachable", "time_limit"};
    Query *query = reacher->query;
    if (!query->json) {
        put_trace_and_verdict(query, outcome == OUTCOME_DONE ? reacher->trace : NULL,
                              verdict_of(reacher, outcome), outcome);
        return;
    }
    Arena *arena = query->arena;
    json_t *answer = document_keep(arena, json_object());
    document_set(arena, answer, "status", json_string(STATUSES[outcome]));
    if (outcome == OUTCOME_DONE) {
        document_set(arena, answer, "steps", json_integer(reacher->step));
        trace_to_json(reacher->trace, answer);
    } else {
        document_set(arena, answer, "reason", document_string(arena, verdict_of(reacher, outcome)));
    }
    put_document(&query->text, answer);
    put_char(&query->text, '\n');
}

static Outcome answer_reach(Query *query)
{
    if (!query_text(query, "to")) {
        report_error(query->diagnostics, NO_SPAN, "reach needs a target");
        report_hint(query->diagnostics, "give it as a condition, as in --to 'level >= 5'");
        return OUTCOME_ERROR;
    }
    Reacher reacher = {.query = query, .horizon = DEFAULT_HORIZON, .step_through_band = -1};
    reacher.trace = trace_new(query->arena, query->model);
    reacher.dynamics = dynamics_new(query, (const char *const[]){"from", "to"}, 2);
    if (!reacher.dynamics || !query_int(query, "horizon", 0, MOST_HORIZON, &reacher.horizon) ||
        !horizon_fits(query, reacher.dynamics, reacher.horizon) || !read_start(&reacher) ||
        !prepare_display(query, reacher.trace))
        return OUTCOME_ERROR;
    reacher.evaluator = evaluator_new(query->arena, query->model);
    Outcome outcome = try_lengths(&reacher);
    if (outcome == OUTCOME_ERROR)
        return outcome;
    put_answer(&reacher, outcome);
    if (outcome != OUTCOME_DONE)
        return outcome;
    query_keep_trace(query, reacher.trace);
    return query_plot(query, reacher.trace, NULL) ? outcome : OUTCOME_ERROR;
}

static const Option OPTIONS[] = {
    {"from", "EXPR", "a condition on the first step; it frees the states that it reads"},
    {"to", "EXPR", "the target, as in 'level >= 5 & ~valve'"},
    {"horizon", "N", "the last step at which the target may be met (default: 10)"},
    {"x0", "VECTOR", "fixes initial states, as 1,0 or h=1,on=false"},
    {"show", "NAMES", "the variables to show, auxiliaries too; '*' for all"},
    {"csv", NULL, "print CSV with every digit, which 'mldc sim --inputs' reads"},
    {"plot", "FILE", "draw the trace to FILE.svg or FILE.png, through gnuplot"},
    {NULL},
};

const Question REACH_QUESTION = {
    .command =
        {
            .name = "reach",
            .summary = "find a shortest trace to a target, or prove that there is none",
            .description =
                "Looks for inputs that lead to the target inside the declared bounds, and replays "
                "them\n"
                "through the statements. A state begins at its start attribute, unless --from "
                "reads it or\n"
                "it is declared with fixed = FALSE. An unreachable target has exit status 2.\n",
            .example = "mldc reach examples/cart.hys --to 'position >= 8' --horizon 20",
        },
    .options = OPTIONS,
    .answer = answer_reach,
};
