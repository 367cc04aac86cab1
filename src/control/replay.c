/* The evaluator shares no code with the rows, so a plan that it reproduces is a trajectory of the
 * model as written. It cannot reproduce a step in two cases, where the rows' own step stands: when
 * definitions form a loop, and when a comparison without a band is met exactly. */
#include "control/replay.h"

/* The simplex method holds rows to 1e-7. */
#define AGREEMENT 1e-6

static bool states_agree(const Model *model, const double *a, const double *b)
{
    for (int i = 0; i < model->variables.count; i++)
        if (model->variables.items[i].kind == KIND_STATE &&
            !(fabs(a[i] - b[i]) <= AGREEMENT * (1 + fabs(b[i]))))
            return false;
    return true;
}

/* Whether a comparison of this step is so close that rounding decides it. */
static bool sits_on_edge(const Horizon *horizon, const double *point, int step)
{
    for (int i = 0; i < horizon->system.links.count; i++) {
        const Link *link = &horizon->system.links.items[i];
        if (link->step != step || (link->kind != LINK_THRESHOLD && link->kind != LINK_ROW))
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

static void report_disagreement(Query *query, int step)
{
    report_error(query->diagnostics, NO_SPAN,
                 "the solver's answer does not follow the model's statements at step %d", step);
    report_hint(query->diagnostics,
                "very wide bounds cause this; narrow them, and check the rows with 'mldc verify'");
}

Outcome report_solver_failure(Query *query)
{
    report_error(query->diagnostics, NO_SPAN, "the solver lost too much precision to answer");
    report_hint(query->diagnostics,
                "narrow the widest bounds, or choose units that bring the numbers closer together");
    return OUTCOME_ERROR;
}

static bool step_agrees(Evaluator *evaluator, const Model *model, double *values, double *next,
                        const double *planned)
{
    StepFaults faults = evaluator_step(evaluator, values, next);
    bool in_domain =
        faults.out_of_range < 0 || model->variables.items[faults.out_of_range].kind == KIND_OUTPUT;
    return faults.violated < 0 && in_domain && states_agree(model, next, planned);
}

/* Whether the updates lead from the plan's own values to its next states. */
static bool updates_agree(Evaluator *evaluator, const Model *model, double *values, double *next,
                          const double *planned)
{
    for (int i = 0; i < model->order.count; i++) {
        const Item *item = &model->items.items[model->order.items[i]];
        if (item->kind == ITEM_DERIVATIVE)
            values[item->target] = evaluator_item(evaluator, item, values);
    }
    for (int i = 0; i < model->variables.count; i++)
        if (model->variables.items[i].kind == KIND_STATE)
            next[i] = evaluator_next(evaluator, i, values);
    return states_agree(model, next, planned);
}

void copy_states(const Model *model, const double *from, double *to)
{
    for (int i = 0; i < model->variables.count; i++)
        if (model->variables.items[i].kind == KIND_STATE)
            to[i] = from[i];
}

Trace *replay(Query *query, Arena *arena, Evaluator *evaluator, const Horizon *horizon,
              const double *point, int steps)
{
    const Model *model = query->model;
    Trace *trace = trace_new(arena, model);
    double *planned = NEW_ARRAY(arena, double, model->variables.count);
    double *next = NEW_ARRAY(arena, double, model->variables.count);
    horizon_read(horizon, point, 0, next);
    for (int step = 0; step < steps; step++) {
        double *values = trace_add_row(trace);
        horizon_read(horizon, point, step + 1, planned);
        horizon_read(horizon, point, step, values);
        copy_states(model, next, values);
        if (model->loop < 0 && step_agrees(evaluator, model, values, next, planned))
            continue;
        /* An unstable model magnifies rounding, so start again from the plan's states. */
        horizon_read(horizon, point, step, values);
        if (model->loop < 0 && step_agrees(evaluator, model, values, next, planned))
            continue;
        horizon_read(horizon, point, step, values);
        if ((model->loop < 0 && !sits_on_edge(horizon, point, step)) ||
            (model->loop >= 0 && !updates_agree(evaluator, model, values, next, planned))) {
            report_disagreement(query, step);
            return NULL;
        }
        copy_states(model, planned, next);
    }
    copy_states(model, next, trace_add_row(trace));
    return trace;
}

bool replay_condition(Query *query, Evaluator *evaluator, const Horizon *horizon,
                      const double *point, const Trace *trace, int condition, int step)
{
    const Model *model = query->model;
    const Condition *asked = &horizon->dynamics->conditions[condition];
    double *values = COPY_ARRAY(trace->arena, trace->rows.items[step], model->variables.count);
    if (step == horizon->steps && asked->musts.count > 0) {
        /* The last row has only states. What the condition reads follows from them alone. */
        for (int i = 0; i < model->variables.count; i++)
            values[i] = isnan(values[i]) ? 0 : values[i];
        evaluator_step(evaluator, values, NEW_ARRAY(trace->arena, double, model->variables.count));
    }
    for (int i = 0; i < asked->musts.count; i++) {
        if (evaluator_item(evaluator, &asked->musts.items[i], values) == 1 ||
            (model->loop >= 0 && step == horizon->steps) || sits_on_edge(horizon, point, step))
            continue;
        report_disagreement(query, step);
        return false;
    }
    return true;
}
