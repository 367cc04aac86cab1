/* `mldc mpc`: settings in, and the controller's plan or closed loop out as text or JSON. */
#include "command/mpc.h"

#include "command/blame.h"
#include "command/display.h"
#include "command/export.h"
#include "command/settings.h"
#include "query/schedule.h"

enum { MOST_VALUES = 200000000 };

/* A cost that is proved only to within more than this is not called optimal in the text. */
#define WIDE_GAP 1e-4

typedef struct {
    Query *query;
    const Setup *setup;
    Journey journey;
    Trace *trace; /* it has no rows when there is no plan */
} Account;

static const char *explain_infeasibility(const Account *account)
{
    Arena *arena = account->query->arena;
    const Problem *problem = &account->setup->problem;
    const Journey *journey = &account->journey;
    int step = journey->impasse.step;
    if (journey->has_accident && journey->accident.must.source)
        return arena_printf(arena, "at step %d, the plant breaks the MUST item of line %d", step,
                            span_line(journey->accident.must));
    if (journey->has_accident)
        return arena_printf(arena, "at step %d, the plant takes '%s' out of its declared bounds",
                            step, problem->model->variables.items[journey->accident.variable].name);
    const char *when = journey->time > 0
                           ? arena_printf(arena, "in the plan made at step %d, ", journey->time)
                           : "";
    if (step < 0)
        return arena_printf(arena, "%sno inputs keep to the constraints", when);
    const char *unless = journey->impasse.by_band ? ", except " THROUGH_A_BAND : "";
    const char *end = !problem->safe_end              ? "the terminal constraint cannot be met"
                      : problem->extras[EXTRA_TARGET] ? "no safe end meets the terminal constraint"
                                                      : "there is no safe end";
    if (step == journey->time + problem->horizon)
        return arena_printf(arena, "%s%s at step %d%s", when, end, step, unless);
    return arena_printf(arena, "%sno inputs keep to the constraints from step %d to step %d%s",
                        when, step, step + 1, unless);
}

static const char *verdict_of_loop(const Account *account, const char *limit)
{
    Arena *arena = account->query->arena;
    const Journey *journey = &account->journey;
    const char *verdict =
        journey->plan.ending == ENDING_PROVED
            ? arena_printf(arena, "closed loop of %d step%s: cost %.6g", journey->time,
                           journey->time == 1 ? "" : "s", journey->plan.cost)
            : arena_printf(arena, "%s: the loop ends at step %d", limit, journey->time);
    if (journey->unproved == 0)
        return verdict;
    return arena_printf(arena, "%s; %d plan%s not proved optimal (%s)", verdict, journey->unproved,
                        journey->unproved == 1 ? " was" : "s were",
                        limit_words(journey->limit, NULL));
}

static const char *verdict_of(const Account *account)
{
    Arena *arena = account->query->arena;
    const Plan *plan = &account->journey.plan;
    const char *limit = limit_words(plan->ending, account->query->watch);
    if (plan->ending == ENDING_IMPOSSIBLE)
        return arena_printf(arena, "infeasible: %s", explain_infeasibility(account));
    if (account->setup->scenario.steps > 0)
        return verdict_of_loop(account, limit);
    if (plan->ending == ENDING_PROVED && account->setup->problem.effort.gap > WIDE_GAP)
        return arena_printf(arena, "within the gap: cost %.6g, bound %.6g", plan->cost,
                            plan->bound);
    if (plan->ending == ENDING_PROVED)
        return arena_printf(arena, "optimal: cost %.6g", plan->cost);
    return plan->trajectory.count > 0
               ? arena_printf(arena, "%s: the best plan so far has cost %.6g", limit, plan->cost)
               : arena_printf(arena, "%s: no plan was found", limit);
}

/* The line over the verdict, or NULL. */
static const char *margin_of(const Account *account)
{
    Arena *arena = account->query->arena;
    const Journey *journey = &account->journey;
    double gap = journey->gap < 1e-12 ? 0 : journey->gap;
    if (account->setup->scenario.steps > 0)
        return isnan(gap)
                   ? NULL
                   : arena_printf(
                         arena, "the widest gap between a plan's cost and its bound is %.2g", gap);
    if (isnan(journey->plan.bound))
        return journey->plan.ending == ENDING_IMPOSSIBLE ? NULL : "no bound yet, so no gap";
    return isnan(gap) ? arena_printf(arena, "bound %.6g, no gap yet", journey->plan.bound)
                      : arena_printf(arena, "bound %.6g, gap %.2g", journey->plan.bound, gap);
}

static const char *status_of(const Journey *journey)
{
    if (journey->plan.ending == ENDING_PROVED)
        return journey->unproved > 0 ? "feasible" : "optimal";
    return journey->plan.ending == ENDING_IMPOSSIBLE ? "infeasible"
                                                     : limit_status(journey->plan.ending);
}

static void put_json(const Account *account)
{
    Query *query = account->query;
    Arena *arena = query->arena;
    const Journey *journey = &account->journey;
    json_t *answer = document_keep(arena, json_object());
    document_set(arena, answer, "status", json_string(status_of(journey)));
    document_set(arena, answer, "cost", document_number(journey->plan.cost));
    document_set(arena, answer, "bound", document_number(journey->plan.bound));
    document_set(arena, answer, "gap", document_number(journey->gap));
    if (journey->plan.ending == ENDING_IMPOSSIBLE) {
        double step = journey->impasse.step >= 0 ? (double)journey->impasse.step : NAN;
        document_set(arena, answer, "infeasible_from", document_number(step));
        document_set(arena, answer, "reason",
                     document_string(arena, explain_infeasibility(account)));
        conflict_to_json(query, &journey->impasse.conflict, answer, "conflict");
        document_set(arena, answer, "minimal", json_boolean(journey->impasse.conflict.minimal));
    } else if (journey->plan.ending != ENDING_PROVED || journey->unproved > 0) {
        document_set(arena, answer, "reason", document_string(arena, verdict_of(account)));
    }
    if (journey->has_dead_end)
        conflict_to_json(query, &journey->dead_end, answer, "dead_end");
    if (account->setup->scenario.steps > 0) {
        document_set(arena, answer, "steps", json_integer(journey->time));
        document_set(arena, answer, "unproved", json_integer(journey->unproved));
    }
    document_set(arena, answer, "nodes", json_integer(journey->plan.nodes));
    if (account->trace->rows.count > 0)
        trace_to_json(account->trace, answer);
    put_document(&query->text, answer);
    put_char(&query->text, '\n');
}

static void warn_of_outputs(const Account *account)
{
    const Problem *problem = &account->setup->problem;
    for (int step = 0; step + 1 < account->trace->rows.count; step++) {
        for (int i = 0; i < problem->outputs.count; i++) {
            int id = problem->outputs.items[i];
            const Variable *output = &problem->model->variables.items[id];
            if (!evaluator_out_of_range(problem->model, id, account->trace->rows.items[step][id]))
                continue;
            report_warning(account->query->diagnostics, output->declaration,
                           "at step %d, the output '%s' is outside its declared bounds", step,
                           output->name);
            report_hint(account->query->diagnostics, "--min and --max constrain an output");
            return;
        }
    }
}

static void warn(const Account *account)
{
    Query *query = account->query;
    const Journey *journey = &account->journey;
    warn_of_outputs(account);
    warn_of_precision(query, journey->plan.ending == ENDING_PROVED ? journey->limit
                                                                   : journey->plan.ending);
    if (journey->plan.ending == ENDING_PROVED && journey->unproved > 0 && query_text(query, "csv"))
        report_warning(query->diagnostics, NO_SPAN, "%s", verdict_of(account));
    report_conflict(query, &journey->impasse.conflict);
    if (journey->has_dead_end)
        report_dead_end(query, &journey->dead_end,
                        account->setup->scenario.steps > 0 ? "the loop" : "the plan");
}

/* Of whatever is weighed, for the plot. */
static const Trace *references_of(const Account *account)
{
    Query *query = account->query;
    const Problem *problem = &account->setup->problem;
    Trace *trace = trace_new(query->arena, query->model);
    for (int time = 0; query_text(query, "plot") && time < account->trace->rows.count; time++) {
        double *row = trace_add_row(trace);
        for (Term term = 0; term < TERM_COUNT; term++) {
            for (int i = 0; term != TERM_CHANGES && i < problem->weights[term].count; i++) {
                Affine sum = problem->weights[term].items[i].sum;
                for (int k = 0; k < sum.count; k++)
                    row[sum.terms[k].column] = course_value(
                        account->setup->scenario.first.references, time, sum.terms[k].column);
            }
        }
    }
    return trace;
}

static Outcome tell(Account *account)
{
    Query *query = account->query;
    Outcome outcome = outcome_of(account->journey.plan.ending);
    if (outcome == OUTCOME_ERROR)
        return outcome;
    Trace *trace = account->trace;
    trace_extend(trace, account->journey.plan.trajectory);
    const Scenario *scenario = &account->setup->scenario;
    for (int row = 0; row + 1 < trace->rows.count; row++)
        schedule_fill(account->setup->disturbance,
                      scenario->preview || scenario->steps > 0 ? row : 0, trace->rows.items[row]);
    query->cost = account->journey.plan.cost;
    if (trace->rows.count > 0)
        query_keep_trace(query, trace);
    warn(account);
    if (query->json)
        put_json(account);
    else
        put_trace_and_verdict(query, trace->rows.count > 0 ? trace : NULL, margin_of(account),
                              verdict_of(account), outcome);
    return trace->rows.count < 2 ? outcome
                                 : finish_with_plot(query, trace, references_of(account), outcome);
}

static bool settings_agree(Query *query, const Scenario *scenario)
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
    if ((double)scenario->steps * query->model->variables.count > MOST_VALUES) {
        report_error(query->diagnostics, NO_SPAN, "%d steps are more than a run can hold",
                     scenario->steps);
        return false;
    }
    return true;
}

static Outcome export_plan(Query *query, const Setup *setup, Controller *controller)
{
    Situation first = situation_at(&setup->scenario.first, 0, setup->scenario.preview);
    controller_attend(controller, query->diagnostics, query->watch);
    const Horizon *horizon = controller_horizon(controller, query->arena, &first);
    if (query->diagnostics->errors > 0)
        return OUTCOME_ERROR;
    return export_system(query, horizon ? &horizon->system : NULL, query_text(query, "export"));
}

static Outcome answer_mpc(Query *query)
{
    const Setup *setup = setup_read(query);
    if (!setup || !settings_agree(query, &setup->scenario))
        return OUTCOME_ERROR;
    Controller *controller =
        controller_new(query->arena, &setup->problem, &setup->scenario.first, query->diagnostics);
    if (!controller)
        return OUTCOME_ERROR;
    if (query_text(query, "export"))
        return export_plan(query, setup, controller);
    Account account = {query, setup, .trace = trace_new(query->arena, query->model)};
    trace_follow(account.trace, setup->disturbance);
    if (!query_show(query, account.trace))
        return OUTCOME_ERROR;
    account.journey = journey_of(query->arena, controller, &setup->problem, &setup->scenario,
                                 query->diagnostics, query->watch);
    return tell(&account);
}

static const Option OPTIONS[] = {
    {"x0", "VECTOR", "the initial state, as 1,0 or h=1,on=false (default: start)"},
    {"reference", "FILE", "references that change: CSV, with a row for each step"},
    {"disturbance", "FILE", "CSV of inputs that are measured, and of parameters that change"},
    {"unmeasured", "FILE", "CSV of inputs that the plant gets and the plans do not know"},
    {"no-preview", NULL, "plans take the files' present rows to last"},
    {"steps", "T", "close the loop: apply a plan's first step and plan again, T times"},
    {"plant", "NAME=VALUE", "a parameter's value in the plant, unknown to the plans; repeatable"},
    {"gap", "G", "accept a cost within G * (1 + |cost|) of the best (default: 1e-6)"},
    {"plan-time-limit", "SECONDS", "for each plan; a loop then applies the best so far",
     MLDC_YIELDS},
    {"node-limit", "N", "the same in nodes of the search, which repeats exactly", MLDC_YIELDS},
    {"threads", "N", "use at most so many cores", MLDC_YIELDS},
    {"show", "NAMES", "the variables to show, auxiliaries too; '*' for all"},
    {"csv", NULL, "print CSV with every digit, which 'mldc sim --inputs' reads"},
    {"plot", "FILE", "draw the result to FILE.svg or FILE.png, through gnuplot"},
    {"plot-against", "NAME", "draw the other variables against this one, in place of time",
     MLDC_YIELDS},
    {"export", "FILE", "write the problem to FILE.lp or FILE.mps instead of solving it"},
    {NULL},
};

const Question MPC_QUESTION = {
    .command =
        {
            .name = "mpc",
            .summary = "find optimal inputs: one plan, or a closed loop",
            .description =
                "Minimises the weighted distance of the states, inputs and outputs from their\n"
                "references, and any --cost, over a horizon and inside the declared bounds. With\n"
                "no cost, --state-weight or --output-weight, each state or output that has a\n"
                "reference weighs 1. An infeasible problem has exit status 2, and the answer\n"
                "names the step and the constraints in conflict.\n",
            .example = "mldc mpc examples/cart.hys --ref position=8 --input-weight 0.1 --steps 20",
        },
    .options = OPTIONS,
    .shared = PROBLEM_OPTIONS,
    .answer = answer_mpc,
    .gives_parameters = true,
};
