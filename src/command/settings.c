/* Reads and checks the settings that state a problem, and the scenario in which it is solved. */
#include "command/settings.h"

#include <string.h>

#include "command/mismatch.h"
#include "command/unknowns.h"
#include "command/weights.h"
#include "query/schedule.h"

enum { MOST_HORIZON = 100000, MOST_STEPS = 10000000, MOST_THREADS = 1024 };

/* About what it takes to replay and print one. Neither can be cut short without losing the plan. */
#define SECONDS_A_VALUE 6e-7

const Option PROBLEM_OPTIONS[] = {
    {"horizon", "N", "how many steps a plan has (default: 10)"},
    {"control-horizon", "M", "hold the chosen inputs from step M - 1 on", MLDC_YIELDS},
    {"u0", "VECTOR", "the inputs before the first step (default: 0)"},
    {"u", "VECTOR", "measured inputs that stay constant, as name=value", MLDC_YIELDS},
    {"ref", "VECTOR", "the states' reference (default: 0)"},
    {"input-ref", "VECTOR", "the inputs' reference (default: 0)"},
    {"output-ref", "VECTOR", "the outputs' reference (default: 0)"},
    {"state-weight", "WEIGHT", "on the states' errors: one for all, a vector or a matrix"},
    {"input-weight", "WEIGHT", "on the inputs' errors"},
    {"change-weight", "WEIGHT", "on the inputs' changes from step to step"},
    {"output-weight", "WEIGHT", "on the outputs' errors"},
    {"terminal-weight", "WEIGHT", "replaces the state weight at the end; lqr for Riccati's matrix"},
    {"norm", "1|inf|2", "sum the weighted errors e (default), take the largest, or e'Qe"},
    {"cost", "EXPR", "a cost for each step, as in 'price*power + 0.1*u^2'", MLDC_YIELDS},
    {"terminal-cost", "EXPR", "a cost of the states at the end of the horizon", MLDC_YIELDS},
    {"terminal", "EXPR", "a condition on the states at the end of the horizon"},
    {"safe-end", NULL, "end only in states from which the model allows a step", MLDC_YIELDS},
    {"min", "VECTOR", "lower limits on states, inputs or outputs, as name=value"},
    {"max", "VECTOR", "upper limits"},
    {"soft", "VECTOR", "lets states and outputs pass those limits, at this price a unit"},
    {NULL},
};

double *filled_row(const Query *query, double value)
{
    double *values = NEW_ARRAY(query->arena, double, query->model->variables.count);
    for (int i = 0; i < query->model->variables.count; i++)
        values[i] = value;
    return values;
}

static Ints joined(Arena *arena, Ints first, Ints second)
{
    Ints all = {0};
    for (int i = 0; i < first.count + second.count; i++)
        PUSH(arena, all, i < first.count ? first.items[i] : second.items[i - first.count]);
    return all;
}

static Ints all_signals(const Query *query, const Problem *problem)
{
    return joined(query->arena, joined(query->arena, problem->states, problem->inputs),
                  problem->outputs);
}

static const char *name_of(const Problem *problem, int variable)
{
    return problem->model->variables.items[variable].name;
}

bool read_numbers(Query *query, const char *setting, Ints variables, bool weights, double *values)
{
    if (!query_vector(query, setting, variables, weights, values))
        return false;
    for (int i = 0; i < variables.count; i++) {
        double value = values[variables.items[i]];
        if (isfinite(value) && fabs(value) > LARGEST_NUMBER) {
            report_error(query->diagnostics, NO_SPAN, "--%s: %g is too large for the solver",
                         setting, value);
            return false;
        }
    }
    return true;
}

bool read_expression(Query *query, const char *setting, const Source **source)
{
    const char *text = query_text(query, setting);
    Arena *arena = query->diagnostics->arena;
    if (query_texts(query, setting).count > 1) {
        report_warning(query->diagnostics, NO_SPAN,
                       "--%s is given more than once, and only the last counts", setting);
        report_hint(query->diagnostics, "join conditions with &, and costs with +");
    }
    if (text)
        *source = source_decode(arena, query->diagnostics, arena_printf(arena, "--%s", setting),
                                text, strlen(text));
    return !text || *source;
}

bool read_effort(Query *query, long *nodes, int *threads)
{
    int most = 0;
    bool read = query_int(query, "node-limit", 1, 2000000000, &most) &&
                query_int(query, "threads", 1, MOST_THREADS, threads);
    *nodes = most;
    return read;
}

static bool read_shape(Query *query, Setup *setup)
{
    Problem *problem = &setup->problem;
    Effort *effort = &problem->effort;
    problem->delegate = query->delegate;
    problem->horizon = 10;
    problem->control_horizon = MOST_HORIZON;
    problem->safe_end = query_text(query, "safe-end");
    effort->gap = 1e-6;
    setup->scenario.reserve = SECONDS_A_VALUE * query->model->variables.count;
    setup->scenario.preview = !query_text(query, "no-preview");
    return query_int(query, "horizon", 1, MOST_HORIZON, &problem->horizon) &&
           query_int(query, "control-horizon", 1, MOST_HORIZON, &problem->control_horizon) &&
           query_int(query, "steps", 1, MOST_STEPS, &setup->scenario.steps) &&
           query_number(query, "gap", 1e-9, 0.99, &effort->gap) &&
           query_number(query, "plan-time-limit", 1e-6, INFINITY, &effort->seconds) &&
           read_effort(query, &effort->nodes, &effort->threads);
}

static bool read_limits(Query *query, Problem *problem)
{
    Ints signals = all_signals(query, problem);
    double *min = filled_row(query, -INFINITY);
    double *max = filled_row(query, INFINITY);
    double *soft = filled_row(query, 0);
    if (!read_numbers(query, "min", signals, false, min) ||
        !read_numbers(query, "max", signals, false, max) ||
        !read_numbers(query, "soft", joined(query->arena, problem->states, problem->outputs), true,
                      soft))
        return false;
    for (int i = 0; i < signals.count; i++) {
        int id = signals.items[i];
        if (min[id] > max[id]) {
            report_error(query->diagnostics, NO_SPAN, "--min of '%s' is above its --max",
                         name_of(problem, id));
            return false;
        }
        if (isinf(min[id]) && isinf(max[id]))
            continue;
        Limit limit = {id,
                       {min[id], max[id]},
                       soft[id],
                       arena_printf(query->arena, "%s.bounds", name_of(problem, id))};
        PUSH(query->arena, problem->limits, limit);
    }
    if (query_text(query, "soft") && problem->limits.count == 0) {
        report_error(query->diagnostics, NO_SPAN, "--soft needs bounds from --min or --max");
        report_hint(query->diagnostics, "declared bounds stay hard, as the model holds only inside "
                                        "them; declare wide ones, and give the limits here");
        return false;
    }
    return true;
}

static bool read_file(Query *query, const char *setting, Ints variables, const Trace **file)
{
    const char *path = query_text(query, setting);
    if (!path)
        return true;
    *file = (strcmp(setting, "disturbance") == 0 ? trace_read_schedule
                                                 : trace_read_csv)(query, path, variables);
    if (*file && (*file)->rows.count == 0) {
        report_error(query->diagnostics, NO_SPAN, "--%s: '%s' has no rows of values", setting,
                     path);
        return false;
    }
    return *file != NULL;
}

static Course course_of(const Trace *file)
{
    return file ? (Course){file->rows.items, file->rows.count} : (Course){NULL, 0};
}

/* The file's rows, in which `constant` replaces a column wherever it is not NaN. */
static Course overlaid(const Query *query, const Trace *file, const double *constant)
{
    int count = query->model->variables.count;
    Course course = file ? course_of(file) : course_new(query->arena, 1, count);
    for (int id = 0; id < count; id++)
        for (int row = 0; !isnan(constant[id]) && row < course.count; row++)
            course.rows[row][id] = constant[id];
    return course;
}

static bool read_references(Query *query, Setup *setup)
{
    const Problem *problem = &setup->problem;
    double *constant = filled_row(query, NAN);
    const Trace *file = NULL;
    if (!read_numbers(query, "ref", problem->states, false, constant) ||
        !read_numbers(query, "input-ref", problem->inputs, false, constant) ||
        !read_numbers(query, "output-ref", problem->outputs, false, constant) ||
        !read_file(query, "reference", all_signals(query, problem), &file))
        return false;
    setup->scenario.first.references = overlaid(query, file, constant);
    return true;
}

static bool check_inputs(Query *query, const Problem *problem, const char *setting, Course inputs)
{
    for (int time = 0; time < inputs.count; time++) {
        for (int i = 0; i < problem->inputs.count; i++) {
            int input = problem->inputs.items[i];
            double value = inputs.rows[time][input];
            if (!evaluator_out_of_range(problem->model, input, value))
                continue;
            report_error(query->diagnostics, problem->model->variables.items[input].declaration,
                         "--%s: the value %.10g of '%s' at step %d is %s", setting, value,
                         name_of(problem, input), time,
                         evaluator_not_whole(problem->model, input, value) ? "not a whole number"
                                                                           : "outside its bounds");
            return false;
        }
    }
    return true;
}

/* To the plans, an unmeasured input is one that is measured at its value of --u0. */
static bool read_measured(Query *query, Setup *setup, Course *unmeasured)
{
    const Problem *problem = &setup->problem;
    Situation *first = &setup->scenario.first;
    double *constant = filled_row(query, NAN);
    const Trace *hidden = NULL;
    if (!read_numbers(query, "u", problem->inputs, false, constant) ||
        !check_inputs(query, problem, "u", (Course){&constant, 1}) ||
        !read_file(query, "unmeasured", problem->inputs, &hidden))
        return false;
    *unmeasured = course_of(hidden);
    first->measured = overlaid(query, setup->disturbance, constant);
    /* Bounds may change with the parameters, and then each plan checks them. */
    if (first->varying_count == 0 &&
        (!check_inputs(query, problem, "disturbance", first->measured) ||
         !check_inputs(query, problem, "unmeasured", *unmeasured)))
        return false;
    for (int i = 0; i < problem->inputs.count; i++) {
        int input = problem->inputs.items[i];
        if (isnan(course_value(*unmeasured, 0, input)))
            continue;
        if (!isnan(course_value(first->measured, 0, input))) {
            report_error(query->diagnostics, NO_SPAN, "'%s' is in both --%s and --unmeasured",
                         name_of(problem, input), isnan(constant[input]) ? "disturbance" : "u");
            return false;
        }
        for (int row = 0; row < first->measured.count; row++)
            first->measured.rows[row][input] = first->values[input];
    }
    return true;
}

static bool read_start(Query *query, Setup *setup)
{
    const Ints *inputs = &setup->problem.inputs;
    double *start = filled_row(query, NAN);
    setup->scenario.first.values = start;
    for (int i = 0; i < inputs->count; i++)
        start[inputs->items[i]] =
            interval_clamp(declared_bounds(query->model, inputs->items[i]), 0);
    return query_initial_state(query, start) && read_numbers(query, "u0", *inputs, false, start);
}

static bool read_disturbance(Query *query, Setup *setup)
{
    Situation *first = &setup->scenario.first;
    if (!read_file(query, "disturbance", setup->problem.inputs, &setup->disturbance) ||
        !schedule_require_values(query, setup->disturbance, "control"))
        return false;
    const Trace *file = setup->disturbance;
    if (!schedule_varies(file))
        return true;
    first->varying = schedule_values(query->arena, file, 0);
    first->varying_count = file->varying.count;
    first->parameters =
        (Course){NEW_ARRAY(query->arena, double *, file->rows.count), file->rows.count};
    for (int row = 0; row < file->rows.count; row++)
        first->parameters.rows[row] = file->rows.items[row] + query->model->variables.count;
    Stage stage = {0};
    if (!schedule_compile(query->arena, query, file, 0, &stage))
        return false;
    query->model = stage.model;
    return true;
}

static bool read_extras(Query *query, Problem *problem)
{
    return read_expression(query, "terminal", &problem->extras[EXTRA_TARGET]) &&
           read_expression(query, "cost", &problem->extras[EXTRA_COST]) &&
           read_expression(query, "terminal-cost", &problem->extras[EXTRA_TERMINAL_COST]);
}

const Setup *setup_read(Query *query)
{
    Setup *setup = NEW(query->arena, Setup);
    Problem *problem = &setup->problem;
    *problem = (Problem){query->model, query->classic,
                         model_vector(query->arena, query->model, KIND_STATE),
                         model_vector(query->arena, query->model, KIND_INPUT),
                         model_vector(query->arena, query->model, KIND_OUTPUT)};
    Course unmeasured = {NULL, 0};
    bool read = read_shape(query, setup) && read_disturbance(query, setup) &&
                read_start(query, setup) && read_references(query, setup) &&
                read_measured(query, setup, &unmeasured) &&
                read_unknowns(query, problem, &setup->scenario.first, &setup->unknowns) &&
                read_limits(query, problem) && read_extras(query, problem) &&
                read_weights(query, &setup->scenario.first, problem) &&
                read_plant(query, problem, unmeasured, &setup->scenario);
    return read ? setup : NULL;
}
