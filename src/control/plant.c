/* The plant is the same source text with other parameter values, run by the evaluator. */
#include "control/plant.h"

#include "eval/evaluator.h"

struct Plant {
    Arena *arena;
    const Model *origin;
    Course unmeasured;
    Ints inputs;
    Course parameters;
    ParameterValue *values; /* those that change, as they are now */
    Ints places;            /* of each in `parameters` */

    Arena *current; /* holds the rest, if parameters change */
    const Model *model;
    Evaluator *evaluator;
};

Plant *plant_new(Arena *arena, const Model *model, Course unmeasured, const Problem *problem,
                 const Situation *first, const bool *own)
{
    Plant *plant = NEW(arena, Plant);
    *plant = (Plant){arena,
                     model,
                     unmeasured,
                     problem->inputs,
                     first->parameters,
                     .values = NEW_ARRAY(arena, ParameterValue, first->varying_count)};
    for (int i = 0; i < first->varying_count; i++) {
        ParameterValue *value = &plant->values[plant->places.count];
        const char *name = problem->model->parameters.items[first->varying[i].parameter].name;
        if (own[i] || !model_find_parameter(model, name, value))
            continue;
        value->entry = first->varying[i].entry;
        PUSH(arena, plant->places, i);
    }
    return plant;
}

static bool follow_parameters(Plant *plant, int time, Diagnostics *diagnostics)
{
    bool same = plant->evaluator;
    for (int i = 0; i < plant->places.count; i++) {
        double value = course_value(plant->parameters, time, plant->places.items[i]);
        same = same && plant->values[i].value == value;
        plant->values[i].value = value;
    }
    if (same)
        return true;
    arena_free(plant->current);
    plant->current = arena_child(plant->arena);
    plant->model = plant->places.count == 0
                       ? plant->origin
                       : model_with_parameters(plant->current, diagnostics, plant->origin,
                                               plant->values, plant->places.count);
    plant->evaluator = plant->model ? evaluator_new(plant->current, plant->model) : NULL;
    return plant->model;
}

bool plant_step(Plant *plant, int time, double *values, double *next, Accident *accident,
                Diagnostics *diagnostics)
{
    if (!follow_parameters(plant, time, diagnostics))
        return false;
    for (int i = 0; i < plant->inputs.count; i++) {
        int input = plant->inputs.items[i];
        double value = course_value(plant->unmeasured, time, input);
        values[input] = isnan(value) ? values[input] : value;
    }
    StepFaults faults = evaluator_step(plant->evaluator, values, next);
    if (faults.violated >= 0)
        accident->must = plant->model->items.items[faults.violated].statement->span;
    return true;
}
