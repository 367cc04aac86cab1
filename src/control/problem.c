/* Reads and checks the settings of `mldc mpc`. */
#include "control/problem.h"

#include <string.h>

#include "eval/evaluator.h"

enum { MOST_HORIZON = 100000, MOST_STEPS = 10000000 };

/* The solver cannot tell costs apart across a wider range than about this. */
#define LARGEST_NUMBER 1e15

static double *filled(const Query *query, double value)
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

static bool read_numbers(Query *query, const char *setting, Ints variables, bool weights,
                         double *values)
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

static bool read_shape(Query *query, Problem *problem)
{
    problem->horizon = 10;
    problem->gap = 1e-6;
    const char *norm = query_text(query, "norm");
    problem->infinity_norm = norm && strcmp(norm, "inf") == 0;
    if (norm && !problem->infinity_norm && strcmp(norm, "1") != 0) {
        report_error(query->diagnostics, NO_SPAN, "--norm is 1 or inf, not '%.60s'", norm);
        if (strcmp(norm, "2") == 0)
            report_hint(query->diagnostics, "a quadratic cost is beyond a MILP solver");
        return false;
    }
    problem->preview = !query_text(query, "no-preview");
    return query_int(query, "horizon", 1, MOST_HORIZON, &problem->horizon) &&
           query_int(query, "steps", 1, MOST_STEPS, &problem->steps) &&
           query_number(query, "gap", 1e-9, 0.99, &problem->gap);
}

/* Until a weight says what to track, whatever has a reference weighs 1. With no reference and
 * no weight at all, every state does. */
static void weigh_references(const Query *query, Problem *problem)
{
    if (query_text(query, "state-weight") || query_text(query, "output-weight"))
        return;
    Ints tracked = joined(query->arena, problem->states, problem->outputs);
    bool any = query_text(query, "input-weight") || query_text(query, "change-weight") ||
               query_text(query, "terminal-weight");
    for (int i = 0; i < tracked.count; i++) {
        if (!isnan(problem_reference(problem, tracked.items[i], 0))) {
            problem->weights[tracked.items[i]] = 1;
            any = true;
        }
    }
    for (int i = 0; !any && i < problem->states.count; i++)
        problem->weights[problem->states.items[i]] = 1;
}

static bool read_weights(Query *query, Problem *problem)
{
    problem->weights = filled(query, 0);
    problem->change_weights = filled(query, 0);
    weigh_references(query, problem);
    if (!read_numbers(query, "state-weight", problem->states, true, problem->weights) ||
        !read_numbers(query, "input-weight", problem->inputs, true, problem->weights) ||
        !read_numbers(query, "output-weight", problem->outputs, true, problem->weights) ||
        !read_numbers(query, "change-weight", problem->inputs, true, problem->change_weights))
        return false;
    problem->terminal_weights =
        COPY_ARRAY(query->arena, problem->weights, query->model->variables.count);
    for (int i = 0; i < problem->inputs.count; i++) {
        int input = problem->inputs.items[i];
        if (!isnan(file_value(problem->measured, input, 0)) ||
            !isnan(file_value(problem->unmeasured, input, 0)))
            problem->weights[input] = problem->change_weights[input] = 0;
    }
    return read_numbers(query, "terminal-weight", problem->states, true, problem->terminal_weights);
}

static bool read_limits(Query *query, Problem *problem)
{
    Ints signals = all_signals(query, problem);
    problem->min = filled(query, -INFINITY);
    problem->max = filled(query, INFINITY);
    problem->soft = filled(query, 0);
    if (!read_numbers(query, "min", signals, false, problem->min) ||
        !read_numbers(query, "max", signals, false, problem->max) ||
        !read_numbers(query, "soft", joined(query->arena, problem->states, problem->outputs), true,
                      problem->soft))
        return false;
    bool softened = false;
    for (int i = 0; i < signals.count; i++) {
        int id = signals.items[i];
        softened = softened || isfinite(problem->min[id]) || isfinite(problem->max[id]);
        if (problem->min[id] > problem->max[id]) {
            report_error(query->diagnostics, NO_SPAN, "--min of '%s' is above its --max",
                         name_of(problem, id));
            return false;
        }
    }
    if (query_text(query, "soft") && !softened) {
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
    *file = trace_read_csv(query, path, variables);
    if (*file && (*file)->rows.count == 0) {
        report_error(query->diagnostics, NO_SPAN, "--%s: '%s' has no rows of values", setting,
                     path);
        return false;
    }
    return *file != NULL;
}

static bool check_disturbance(Query *query, const Problem *problem, const char *setting,
                              const Trace *file)
{
    for (int time = 0; file && time < file->rows.count; time++) {
        for (int i = 0; i < problem->inputs.count; i++) {
            int input = problem->inputs.items[i];
            double value = file->rows.items[time][input];
            if (!evaluator_out_of_range(problem->model, input, value))
                continue;
            report_error(query->diagnostics, problem->model->variables.items[input].declaration,
                         "--%s: the value %.10g of '%s' at step %d is outside its bounds", setting,
                         value, name_of(problem, input), time);
            return false;
        }
    }
    return true;
}

static bool read_files(Query *query, Problem *problem)
{
    if (!read_file(query, "reference", all_signals(query, problem), &problem->reference_file) ||
        !read_file(query, "disturbance", problem->inputs, &problem->measured) ||
        !read_file(query, "unmeasured", problem->inputs, &problem->unmeasured) ||
        !check_disturbance(query, problem, "disturbance", problem->measured) ||
        !check_disturbance(query, problem, "unmeasured", problem->unmeasured))
        return false;
    for (int i = 0; i < problem->inputs.count; i++) {
        int input = problem->inputs.items[i];
        if (!isnan(file_value(problem->measured, input, 0)) &&
            !isnan(file_value(problem->unmeasured, input, 0))) {
            report_error(query->diagnostics, NO_SPAN,
                         "'%s' is in both --disturbance and --unmeasured", name_of(problem, input));
            return false;
        }
    }
    return true;
}

static bool read_start(Query *query, Problem *problem)
{
    problem->start = filled(query, NAN);
    for (int i = 0; i < problem->inputs.count; i++)
        problem->start[problem->inputs.items[i]] =
            resting_value(problem->model, problem->inputs.items[i]);
    return query_initial_state(query, problem->start) &&
           read_numbers(query, "u0", problem->inputs, false, problem->start);
}

static bool read_terminal(Query *query, Problem *problem)
{
    problem->dynamics = dynamics_new(query, (const char *const[]){"terminal"}, 1);
    if (!problem->dynamics)
        return false;
    const Condition *terminal = &problem->dynamics->conditions[0];
    if (terminal->whole_step) {
        report_error(query->diagnostics, terminal->statement->span,
                     "the terminal constraint depends on an input or a free auxiliary");
        report_hint(query->diagnostics, "at the end of the horizon there are only states");
        return false;
    }
    return horizon_fits(query, problem->dynamics, problem->horizon);
}

const Problem *problem_read(Query *query)
{
    Problem *problem = NEW(query->arena, Problem);
    problem->model = query->model;
    problem->states = model_vector(query->arena, query->model, KIND_STATE);
    problem->inputs = model_vector(query->arena, query->model, KIND_INPUT);
    problem->outputs = model_vector(query->arena, query->model, KIND_OUTPUT);
    problem->references = filled(query, NAN);
    bool read = read_shape(query, problem) && read_start(query, problem) &&
                read_numbers(query, "ref", problem->states, false, problem->references) &&
                read_numbers(query, "input-ref", problem->inputs, false, problem->references) &&
                read_numbers(query, "output-ref", problem->outputs, false, problem->references) &&
                read_files(query, problem) && read_weights(query, problem) &&
                read_limits(query, problem) && read_terminal(query, problem);
    return read ? problem : NULL;
}

double file_value(const Trace *file, int variable, int time)
{
    return file ? file->rows.items[time < file->rows.count ? time : file->rows.count - 1][variable]
                : NAN;
}

double problem_reference(const Problem *problem, int variable, int time)
{
    double value = problem->references[variable];
    return isnan(value) ? file_value(problem->reference_file, variable, time) : value;
}

double resting_value(const Model *model, int input)
{
    const Variable *variable = &model->variables.items[input];
    return interval_clamp((Interval){variable->bounds.min.value, variable->bounds.max.value}, 0);
}
