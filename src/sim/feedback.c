/* A law's signals are matched to the model's variables by name, so the plant may have other
 * parameter values than the law was made for, or more variables. */
#include "sim/feedback.h"

#include <string.h>

#include "law/law_files.h"
#include "query/value.h"

struct Feedback {
    Query *query;
    const Law *law;
    int *parameters, *inputs; /* the variable of each signal */
    double *references;       /* by variable, from --ref; else NaN */
    const Trace *course;      /* from --reference, or NULL */
    double *last_inputs;      /* by variable; NaN before the first step */
    double *point, *result;
};

static bool fits(const Signal *signal, const Variable *variable)
{
    if (signal->role == ROLE_REFERENCE)
        return true;
    return variable->kind == (signal->role == ROLE_STATE ? KIND_STATE : KIND_INPUT) &&
           (signal->role == ROLE_PREVIOUS ||
            ((variable->type == TYPE_TERNARY) == (signal->half != HALF_NONE) &&
             (signal->whole || (variable->type == TYPE_REAL && !variable->whole))));
}

/* NULL after an error. */
static int *match(Query *query, const Law *law, Signals signals)
{
    Names names = names_of(query->arena, query->model);
    int *variables = NEW_ARRAY(query->arena, int, signals.count);
    for (int i = 0; i < signals.count; i++) {
        const Signal *signal = &signals.items[i];
        Ints found = names_find(&names, signal->variable);
        if (found.count != 1 || !fits(signal, &query->model->variables.items[found.items[0]])) {
            report_error(query->diagnostics, NO_SPAN,
                         "--law: the model has no %s like the law's '%.60s'",
                         signal->role == ROLE_STATE       ? "state"
                         : signal->role == ROLE_REFERENCE ? "variable"
                                                          : "input",
                         signal->variable);
            report_hint(query->diagnostics, "the law was made for %.60s", law->model);
            return NULL;
        }
        variables[i] = found.items[0];
    }
    return variables;
}

static bool read_references(Query *query, Feedback *feedback)
{
    Signals parameters = feedback->law->parameters;
    Ints tracked = {0};
    for (int j = 0; j < parameters.count; j++)
        if (parameters.items[j].role == ROLE_REFERENCE)
            PUSH(query->arena, tracked, feedback->parameters[j]);
    const char *path = query_text(query, "reference");
    if (tracked.count == 0 && (path || query_text(query, "ref"))) {
        report_error(query->diagnostics, NO_SPAN, "the law takes no reference as a parameter");
        report_hint(query->diagnostics, "compute it with --free ref.NAME");
        return false;
    }
    if (path && !(feedback->course = trace_read_csv(query, path, tracked)))
        return false;
    return query_vector(query, "ref", tracked, false, feedback->references);
}

bool feedback_read(Query *query, const Feedback **feedback)
{
    Arena *arena = query->arena;
    const char *path = query_text(query, "law");
    if (!path) {
        bool stray = query_text(query, "ref") || query_text(query, "reference");
        if (stray)
            report_error(query->diagnostics, NO_SPAN, "a reference needs --law FILE");
        return !stray;
    }
    const json_t *document = document_read(arena, query->diagnostics, path);
    const Law *law = document ? law_of_json(arena, query->diagnostics, document, path) : NULL;
    if (!law)
        return false;
    Trace *rows = trace_new(arena, query->model);
    Feedback *made = NEW(arena, Feedback);
    *made = (Feedback){query, law, match(query, law, law->parameters),
                       .point = NEW_ARRAY(arena, double, law->parameters.count),
                       .result = NEW_ARRAY(arena, double, law->inputs.count)};
    made->references = trace_add_row(rows);
    made->last_inputs = trace_add_row(rows);
    *feedback = made;
    return made->parameters && (made->inputs = match(query, law, law->inputs)) &&
           read_references(query, made);
}

bool feedback_chooses(const Feedback *feedback, int input)
{
    const Law *law = feedback->law;
    for (int j = 0; j < law->parameters.count; j++)
        if (feedback->parameters[j] == input && law->parameters.items[j].role == ROLE_MEASURED)
            return false;
    for (int i = 0; i < law->inputs.count; i++)
        if (feedback->inputs[i] == input)
            return true;
    return false;
}

static double parameter_at(const Feedback *feedback, int index, int step, const double *values)
{
    const Signal *signal = &feedback->law->parameters.items[index];
    int id = feedback->parameters[index];
    if (signal->role == ROLE_STATE || signal->role == ROLE_MEASURED)
        return signal_entry(signal, values[id]);
    double value =
        (signal->role == ROLE_REFERENCE ? feedback->references : feedback->last_inputs)[id];
    int rows = feedback->course ? feedback->course->rows.count : 0;
    if (isnan(value) && signal->role == ROLE_REFERENCE && rows > 0)
        value = feedback->course->rows.items[step < rows ? step : rows - 1][id];
    return isnan(value) ? signal->start : value;
}

bool feedback_apply(const Feedback *feedback, int step, double *values)
{
    const Law *law = feedback->law;
    for (int j = 0; j < law->parameters.count; j++)
        feedback->point[j] = parameter_at(feedback, j, step, values);
    if (!law_evaluate(law, feedback->point, feedback->result, NULL)) {
        Query *query = feedback->query;
        report_error(query->diagnostics, NO_SPAN, "at step %d, the law has no plan", step);
        report_note(query->diagnostics, "here %s",
                    signals_text(query->arena, law->parameters, feedback->point, 10));
        return false;
    }
    for (int i = 0; i < law->inputs.count; i++) {
        int id = feedback->inputs[i];
        Half half = law->inputs.items[i].half;
        if (half != HALF_POSSIBLY && isnan(values[id]))
            values[id] = half == HALF_NONE ? feedback->result[i]
                                           : (feedback->result[i - 1] + feedback->result[i]) / 2;
        feedback->last_inputs[id] = values[id];
    }
    return true;
}
