/* Runs a model step by step, through the evaluator or, with --mld, by solving its rows. Either way
 * the run ends at the first step that the model does not admit, and says which line forbids it. */
#include "sim/sim.h"

#include "eval/evaluator.h"
#include "query/schedule.h"
#include "query/value.h"
#include "sim/feedback.h"
#include "sim/row_step.h"
#include "sim/stream.h"

enum { DEFAULT_STEPS = 20, MOST_STEPS = 10000000, MOST_VALUES = 200000000 };

typedef struct {
    Query *query;
    Ints inputs;
    const Trace *schedule;    /* from --inputs, or NULL */
    double *constants;        /* from --u; NaN where it gives none */
    const Feedback *feedback; /* from --law, or NULL */
    int steps;

    bool by_rows;

    /* For the parameters' present values. */
    Arena *stage_arena;
    const Model *model;
    const Mld *classic;
    Evaluator *evaluator;
    StepProblem problem;
    Readings results; /* what has to be unique; empty when there is no need to ask */

    Trace *trace;
    Stream *stream;
    int step;
    bool warned_of_band, warned_of_choice;
    Span fault; /* the line that ended the run */
} Simulation;

/* The options and the start attributes are read under the parameters of the first row. */
static bool read_schedule(Simulation *sim)
{
    Query *query = sim->query;
    const char *path = query_text(query, "inputs");
    if (path)
        sim->schedule = trace_read_inputs(query, path);
    Stage first = {0};
    if ((path && !sim->schedule) || !schedule_require_values(query, sim->schedule, "sim") ||
        !schedule_compile(query->arena, query, sim->schedule, 0, &first))
        return false;
    query->model = first.model;
    query->classic = first.mld ? first.classic : query->classic;
    query->mld = first.mld ? first.mld : query->mld;
    sim->trace = trace_new(query->arena, query->model);
    trace_follow(sim->trace, sim->schedule);
    return true;
}

static bool read_inputs(Simulation *sim)
{
    Query *query = sim->query;
    sim->constants = trace_add_row(trace_new(query->arena, sim->model));
    if (!query_vector(query, "u", sim->inputs, false, sim->constants) ||
        !feedback_read(query, &sim->feedback))
        return false;

    Ints missing = {0};
    for (int i = 0; i < sim->inputs.count; i++) {
        int id = sim->inputs.items[i];
        if (isnan(sim->constants[id]) && !(sim->feedback && feedback_chooses(sim->feedback, id)) &&
            (!sim->schedule || isnan(sim->schedule->rows.items[0][id])))
            PUSH(query->arena, missing, id);
    }
    if (!missing.count)
        return true;
    const Variable *first = &sim->model->variables.items[missing.items[0]];
    report_error(query->diagnostics, NO_SPAN, "no values are given for the input%s %s",
                 missing.count > 1 ? "s" : "", list_names(query->arena, sim->model, missing));
    report_hint(query->diagnostics,
                "give each a column in --inputs FILE.csv, or a constant value as in --u '%s=%s'",
                first->name, first->type == TYPE_REAL ? "0" : "false");
    return false;
}

static bool read_steps(Simulation *sim)
{
    Query *query = sim->query;
    int rows = sim->schedule ? sim->schedule->rows.count : 0;
    sim->steps = sim->schedule ? rows : DEFAULT_STEPS;
    if (!query_int(query, "steps", 0, MOST_STEPS, &sim->steps))
        return false;
    if (stream_holds_all(query) && (double)sim->steps * sim->model->variables.count > MOST_VALUES) {
        report_error(query->diagnostics, NO_SPAN,
                     "%d steps of %d variables are more than the %d values that a run can hold",
                     sim->steps, sim->model->variables.count, MOST_VALUES);
        report_hint(query->diagnostics,
                    "run it in parts, each from the last state of the one before");
        return false;
    }
    if (sim->schedule && sim->steps > rows && (sim->inputs.count || schedule_varies(sim->schedule)))
        report_warning(query->diagnostics, NO_SPAN,
                       "the inputs end with step %d; the later steps repeat that row", rows - 1);
    return true;
}

static bool enter_stage(Simulation *sim, Arena *arena, Stage stage)
{
    Query *query = sim->query;
    arena_free(sim->stage_arena);
    sim->stage_arena = arena;
    sim->model = stage.model;
    sim->classic = stage.classic;
    sim->evaluator = evaluator_new(arena, stage.model);
    sim->results = (Readings){0};
    int obstacle = evaluator_obstacle(sim->evaluator);
    if (obstacle >= 0 && !sim->by_rows) {
        const Variable *variable = &sim->model->variables.items[obstacle];
        report_error(query->diagnostics, variable->declaration,
                     "'%s' takes a solver to find, as %s", variable->name,
                     variable->definition < 0 ? "nothing defines it"
                                              : "its definition is part of a loop");
        report_instances(query->diagnostics, variable->instance);
        report_hint(query->diagnostics, "add --mld to solve the rows at each step");
        return false;
    }
    if (sim->by_rows)
        sim->problem = step_problem(arena, stage.mld, query->watch);
    for (int id = 0; obstacle >= 0 && id < sim->model->variables.count; id++) {
        Kind kind = sim->model->variables.items[id].kind;
        if (kind == KIND_STATE || kind == KIND_OUTPUT)
            PUSH(arena, sim->results, step_reading(&sim->problem, id, kind == KIND_STATE));
    }
    return true;
}

static bool follow_parameters(Simulation *sim)
{
    if (sim->step == 0 || schedule_same(sim->schedule, sim->step - 1, sim->step))
        return true;
    Arena *arena = arena_child(sim->query->arena);
    Stage stage = {0};
    return schedule_compile(arena, sim->query, sim->schedule, sim->step, &stage) &&
           enter_stage(sim, arena, stage);
}

static void apply_inputs(const Simulation *sim, double *values)
{
    int last = sim->schedule ? sim->schedule->rows.count - 1 : 0;
    for (int i = 0; i < sim->inputs.count; i++) {
        int id = sim->inputs.items[i];
        values[id] = sim->constants[id];
        if (isnan(values[id]) && sim->schedule)
            values[id] = sim->schedule->rows.items[sim->step < last ? sim->step : last][id];
    }
    schedule_fill(sim->schedule, sim->step, values);
}

/* Reports the first variable of this kind that is outside its bounds, and then is false. */
static bool check_bounds(Simulation *sim, const double *values, Kind kind, Severity severity)
{
    Diagnostics *diagnostics = sim->query->diagnostics;
    for (int id = 0; id < sim->model->variables.count; id++) {
        const Variable *variable = &sim->model->variables.items[id];
        if (variable->kind != kind)
            continue;
        bool overflow = kind == KIND_STATE && !isfinite(values[id]);
        if (!overflow && !evaluator_out_of_range(sim->model, id, values[id]))
            continue;
        (severity == SEVERITY_ERROR ? report_error : report_warning)(
            diagnostics, variable->declaration, "at step %d, '%s' %s", sim->step, variable->name,
            overflow ? "overflows"
            : evaluator_not_whole(sim->model, id, values[id])
                ? arena_printf(sim->query->arena, "is %.10g, which is not a whole number",
                               values[id])
                : arena_printf(sim->query->arena, "is %.10g, outside its bounds [%.10g, %.10g]",
                               values[id], variable->bounds.min.value, variable->bounds.max.value));
        report_instances(diagnostics, variable->instance);
        if (severity == SEVERITY_ERROR)
            sim->fault = variable->declaration;
        return false;
    }
    return true;
}

/* Adds the values that an item read to the latest report. */
static void note_values(const Simulation *sim, const Item *item, const double *values)
{
    enum { MOST_NOTED = 8 };
    Reads reads = {.arena = sim->query->arena};
    Buffer text = {.arena = sim->query->arena};
    reads_clear(&reads);
    reads_add_item(&reads, item);
    for (int i = 0; i < reads.variables.count && i < MOST_NOTED; i++) {
        int id = reads.variables.items[i];
        const Variable *variable = &sim->model->variables.items[id];
        put_format(&text, "%s%s = ", i ? ", " : "", variable->name);
        put_value(&text, variable->type, values[id]);
    }
    if (text.length)
        report_note(sim->query->diagnostics, "here %s%s", buffer_text(&text),
                    reads.variables.count > MOST_NOTED ? ", ..." : "");
    report_instances(sim->query->diagnostics, item->statement->instance);
}

static void report_band(Simulation *sim, const Item *item, const double *values)
{
    (sim->by_rows ? report_error : report_warning)(
        sim->query->diagnostics, item->statement->span,
        "at step %d, a comparison here is inside its threshold band, where the rows admit no step",
        sim->step);
    note_values(sim, item, values);
    report_hint(sim->query->diagnostics, "a smaller MLD_epsilon narrows the band");
    sim->warned_of_band = true;
}

/* Takes the step by the statements. False after reporting why the model does not admit it. */
static bool evaluate_step(Simulation *sim, double *values, double *next)
{
    StepFaults faults = evaluator_step(sim->evaluator, values, next);
    if (!check_bounds(sim, values, KIND_AUX, SEVERITY_ERROR))
        return false;
    if (faults.violated >= 0) {
        const Item *item = &sim->model->items.items[faults.violated];
        sim->fault = item->statement->span;
        report_error(sim->query->diagnostics, sim->fault,
                     "at step %d, this MUST item does not hold", sim->step);
        note_values(sim, item, values);
        return false;
    }
    if (faults.in_band < 0 || sim->warned_of_band)
        return true;
    const Item *item = &sim->model->items.items[faults.in_band];
    report_band(sim, item, values);
    if (sim->by_rows)
        sim->fault = item->statement->span;
    return !sim->by_rows;
}

static void explain_no_step(Simulation *sim, double *values, double *next)
{
    Query *query = sim->query;
    if (evaluator_obstacle(sim->evaluator) < 0 && !evaluate_step(sim, values, next))
        return;
    /* A tight row may owe something to several statements; a classic one has a single origin. */
    StepProblem problem = step_problem(query->arena, sim->classic, query->watch);
    const Statement *culprit = NULL;
    step_fix(&problem, values);
    if (step_blame(&problem, &culprit) && culprit) {
        sim->fault = culprit->span;
        report_error(query->diagnostics, sim->fault, "at step %d, this MUST item cannot hold",
                     sim->step);
        report_instances(query->diagnostics, culprit->instance);
        return;
    }
    report_error(query->diagnostics, NO_SPAN, "at step %d, the rows have no solution", sim->step);
    report_hint(query->diagnostics, "the cause may be a threshold band, an explicit or declared "
                                    "bound, or a loop of definitions; try 'mldc check'");
}

static void check_uniqueness(Simulation *sim)
{
    bool unique = true;
    if (!sim->results.count || sim->warned_of_choice ||
        !step_is_unique(&sim->problem, sim->results, &unique) || unique)
        return;
    report_warning(sim->query->diagnostics, NO_SPAN,
                   "at step %d, the rows admit several results, and the run follows one of them",
                   sim->step);
    sim->warned_of_choice = true;
}

static Outcome solve_step(Simulation *sim, double *values, double *next)
{
    Arena *scratch = arena_child(sim->query->arena);
    step_fix(&sim->problem, values);
    LpResult result = step_solve(scratch, &sim->problem);
    if (result.status == LP_OPTIMAL)
        step_scatter(scratch, sim->problem.mld, result.point, values, next);
    arena_free(scratch);
    if (result.status == LP_INFEASIBLE) {
        explain_no_step(sim, values, next);
        return OUTCOME_REFUTED;
    }
    if (result.status != LP_OPTIMAL)
        return OUTCOME_UNDECIDED;
    for (int i = 0; i < sim->model->order.count; i++) {
        const Item *item = &sim->model->items.items[sim->model->order.items[i]];
        if (item->kind == ITEM_DERIVATIVE)
            values[item->target] = evaluator_item(sim->evaluator, item, values);
    }
    check_uniqueness(sim);
    return OUTCOME_DONE;
}

static Outcome take_step(Simulation *sim, double *values, double *next)
{
    watch_stage(sim->query->watch, "step %d of %d", sim->step + 1, sim->steps);
    if (watch_expired(sim->query->watch))
        return OUTCOME_UNDECIDED;
    if (!follow_parameters(sim))
        return OUTCOME_ERROR;
    apply_inputs(sim, values);
    if (!check_bounds(sim, values, KIND_STATE, SEVERITY_ERROR) ||
        (sim->feedback && !feedback_apply(sim->feedback, sim->step, values)) ||
        !check_bounds(sim, values, KIND_INPUT, SEVERITY_ERROR))
        return OUTCOME_REFUTED;
    if (sim->by_rows)
        return solve_step(sim, values, next);
    return evaluate_step(sim, values, next) ? OUTCOME_DONE : OUTCOME_REFUTED;
}

static double *last_row(const Trace *trace)
{
    return trace->rows.items[trace->rows.count - 1];
}

/* The bounds of outputs, and of the last state, from which no step is taken, only give warnings. */
static Outcome run_steps(Simulation *sim)
{
    bool outputs_within = true;
    for (; sim->step < sim->steps; sim->step++) {
        double *values = last_row(sim->trace);
        Outcome outcome = take_step(sim, values, trace_add_row(sim->trace));
        if (outcome != OUTCOME_DONE) {
            sim->trace->rows.count--;
            for (int id = 0; id < sim->model->variables.count; id++)
                if (sim->model->variables.items[id].kind != KIND_STATE)
                    values[id] = NAN;
            return outcome;
        }
        outputs_within = outputs_within && check_bounds(sim, values, KIND_OUTPUT, SEVERITY_WARNING);
        if (!stream_step(sim->stream))
            return OUTCOME_ERROR;
    }
    check_bounds(sim, last_row(sim->trace), KIND_STATE, SEVERITY_WARNING);
    return OUTCOME_DONE;
}

static bool put_answer(const Simulation *sim, Outcome outcome)
{
    Query *query = sim->query;
    const char *status = outcome == OUTCOME_DONE      ? "done"
                         : outcome == OUTCOME_REFUTED ? "violated"
                                                      : "undecided";
    json_t *answer = document_keep(query->arena, json_object());
    document_set(query->arena, answer, "status", json_string(status));
    document_set(query->arena, answer, "steps", json_integer(sim->step));
    if (sim->fault.source)
        document_set(query->arena, answer, "line", json_integer(span_line(sim->fault)));
    return stream_finish(sim->stream, answer);
}

static Outcome simulate(Query *query)
{
    const Model *model = query->model;
    Simulation sim = {
        .query = query,
        .inputs = model_vector(query->arena, model, KIND_INPUT),
        .by_rows = query_text(query, "mld"),
    };
    if (!read_schedule(&sim) ||
        !enter_stage(&sim, arena_child(query->arena),
                     (Stage){query->model, query->classic, query->mld}) ||
        !read_inputs(&sim) || !read_steps(&sim) ||
        !query_initial_state_from(query, sim.schedule ? sim.schedule->rows.items[0] : NULL,
                                  trace_add_row(sim.trace)) ||
        !query_show(query, sim.trace))
        return OUTCOME_ERROR;

    sim.stream = stream_new(query, sim.trace, sim.steps);
    Outcome outcome = run_steps(&sim);
    if (outcome == OUTCOME_ERROR) {
        query->text.length = 0;
        return outcome;
    }
    if (outcome == OUTCOME_UNDECIDED)
        report_warning(query->diagnostics, NO_SPAN, "the run ends at step %d, as %s", sim.step,
                       watch_expired(query->watch) ? watch_reason(query->watch)
                                                   : "the solver met numerical trouble");
    if (!put_answer(&sim, outcome))
        return OUTCOME_ERROR;
    return finish_with_plot(query, sim.trace, NULL, outcome);
}

static const Option OPTIONS[] = {
    {"x0", "VECTOR", "the initial state, as 1,0 or h=1,on=false (default: start)"},
    {"inputs", "FILE",
     "a CSV file with a row for each step, and columns for inputs and parameters"},
    {"u", "VECTOR", "inputs that stay constant; they replace the file's columns"},
    {"steps", "T", "how many steps to take (default: the file's rows, or else 20)"},
    {"law", "FILE", "take the other inputs from a law that 'mldc explicit' wrote", MLDC_YIELDS},
    {"ref", "VECTOR", "the references that the law takes as parameters", MLDC_YIELDS},
    {"reference", "FILE", "such references that change: CSV, with a row for each step",
     MLDC_YIELDS},
    {"mld", NULL, "solve the rows instead of running the statements"},
    {"show", "NAMES", "the variables to show, auxiliaries too; '*' for all"},
    {"csv", NULL, "print CSV with every digit, which --inputs reads back"},
    {"plot", "FILE", "draw the run to FILE.svg or FILE.png, through gnuplot"},
    {"plot-against", "NAME", "draw the other variables against this one, in place of time",
     MLDC_YIELDS},
    {NULL},
};

const Question SIM_QUESTION = {
    .command =
        {
            .name = "sim",
            .summary = "run the model from an initial state under given inputs",
            .description = "Runs the statements themselves and prints the states, inputs and "
                           "outputs of each step. A\n"
                           "model with a free auxiliary or a loop of definitions needs --mld. A "
                           "step that breaks a\n"
                           "MUST item or leaves the declared bounds ends the run with its line, "
                           "and exit status 2.\n",
            .example =
                "mldc sim examples/thermostat.hys --x0 room=17 --inputs examples/thermostat.csv",
        },
    .options = OPTIONS,
    .gives_parameters = true,
    .answer = simulate,
};
