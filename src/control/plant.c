/* The plant is the same source text with other parameter values, run by the evaluator, and with
 * the unmeasured disturbances in place of what the plans assumed. */
#include "control/plant.h"

#include <string.h>

#include "elaborate/elaborate.h"
#include "eval/evaluator.h"

struct Plant {
    Arena *arena;
    const Problem *problem;
    const Model *model;
    Evaluator *evaluator;
};

static bool add_override(Query *query, Options *options, const char *text)
{
    const char *equals = strchr(text, '=');
    if (!equals || equals == text) {
        report_error(query->diagnostics, NO_SPAN, "--plant takes NAME=VALUE, not '%.60s'", text);
        return false;
    }
    Override added = {arena_string(query->arena, text, (size_t)(equals - text)), equals + 1, NULL};
    for (int i = 0; i < options->overrides.count; i++) {
        if (strcmp(options->overrides.items[i].name, added.name) == 0) {
            options->overrides.items[i] = added;
            return true;
        }
    }
    PUSH(query->arena, options->overrides, added);
    return true;
}

static bool has_same_variables(const Model *a, const Model *b)
{
    bool same = a->variables.count == b->variables.count;
    for (int i = 0; same && i < a->variables.count; i++)
        same = strcmp(a->variables.items[i].name, b->variables.items[i].name) == 0;
    return same;
}

static const Model *read_model(Query *query, Strings settings)
{
    const Model *model = query->model;
    Options *options = COPY_ARRAY(query->arena, model->options, 1);
    options->overrides.items = NULL;
    options->overrides.count = options->overrides.capacity = 0;
    for (int i = 0; i < model->options->overrides.count; i++)
        PUSH(query->arena, options->overrides, model->options->overrides.items[i]);
    for (int i = 0; i < settings.count; i++)
        if (!add_override(query, options, settings.items[i]))
            return NULL;
    const Model *plant = model_elaborate(query->diagnostics->arena, query->diagnostics, options,
                                         model->declaration.source);
    if (plant && !has_same_variables(model, plant)) {
        report_error(query->diagnostics, NO_SPAN, "--plant changes the model's variables");
        report_hint(query->diagnostics, "a parameter that sets a size is changed with -D");
        return NULL;
    }
    return plant;
}

bool plant_read(Query *query, const Problem *problem, Plant **plant)
{
    Strings settings = query_texts(query, "plant");
    if (settings.count == 0 && !problem->unmeasured)
        return true;
    const char *setting = settings.count > 0 ? "plant" : "unmeasured";
    if (problem->steps == 0) {
        report_error(query->diagnostics, NO_SPAN, "--%s acts only in a closed loop", setting);
        report_hint(query->diagnostics, "add --steps");
        return false;
    }
    const Model *model = settings.count > 0 ? read_model(query, settings) : query->model;
    if (!model)
        return false;
    if (model->loop >= 0) {
        const Variable *looped = &model->variables.items[model->loop];
        report_error(query->diagnostics, looped->declaration,
                     "--%s needs a model that runs without a solver, but the definition of '%s' is "
                     "part of a loop",
                     setting, looped->name);
        return false;
    }
    *plant = NEW(query->arena, Plant);
    **plant = (Plant){query->arena, problem, model, evaluator_new(query->arena, model)};
    return true;
}

const char *plant_step(Plant *plant, int time, double *values, double *next)
{
    const Model *model = plant->model;
    for (int i = 0; i < plant->problem->inputs.count; i++) {
        int input = plant->problem->inputs.items[i];
        double value = file_value(plant->problem->unmeasured, input, time);
        values[input] = isnan(value) ? values[input] : value;
    }
    StepFaults faults = evaluator_step(plant->evaluator, values, next);
    if (faults.violated >= 0)
        return arena_printf(plant->arena, "breaks the MUST item of line %d",
                            span_line(model->items.items[faults.violated].statement->span));
    for (int id = 0; id < model->variables.count; id++) {
        const Variable *variable = &model->variables.items[id];
        double value = variable->kind == KIND_STATE ? next[id] : values[id];
        bool overflow = variable->kind == KIND_STATE && !isfinite(value);
        if (overflow || (variable->kind != KIND_OUTPUT &&
                         evaluator_out_of_range(plant->problem->model, id, value)))
            return arena_printf(plant->arena, "takes '%s' out of its declared bounds",
                                variable->name);
    }
    return NULL;
}
