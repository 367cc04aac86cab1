/* The plant is the model's source text, elaborated with the parameters of --plant. */
#include "command/mismatch.h"

#include <string.h>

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

/* By varying parameter: whether --plant keeps it from changing in the plant. */
static const bool *overridden(Query *query, const Situation *first, Strings settings)
{
    bool *own = NEW_ARRAY(query->arena, bool, first->varying_count);
    for (int i = 0; i < first->varying_count; i++) {
        const char *name = query->model->parameters.items[first->varying[i].parameter].name;
        for (int k = 0; k < settings.count; k++)
            own[i] = own[i] || (strncmp(settings.items[k], name, strlen(name)) == 0 &&
                                settings.items[k][strlen(name)] == '=');
    }
    return own;
}

bool read_plant(Query *query, const Problem *problem, Course unmeasured, Scenario *scenario)
{
    Strings settings = query_texts(query, "plant");
    if (settings.count == 0 && unmeasured.count == 0)
        return true;
    const char *setting = settings.count > 0 ? "plant" : "unmeasured";
    if (scenario->steps == 0) {
        report_error(query->diagnostics, NO_SPAN, "--%s acts only in a closed loop", setting);
        report_hint(query->diagnostics, "add --steps");
        return false;
    }
    const Model *model = settings.count > 0 ? read_model(query, settings) : problem->model;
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
    scenario->plant = plant_new(query->arena, model, unmeasured, problem, &scenario->first,
                                overridden(query, &scenario->first, settings));
    return true;
}
