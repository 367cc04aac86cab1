/* mldc_step: the evaluator, between vectors in the MLD's order. */
#include "api/handle.h"

typedef struct {
    const double *x, *u;
    double *next, *y;
} Request;

static Evaluator *evaluator_of(mldc_model *model)
{
    Compilation *compiled = &model->compiled;
    if (compiled->evaluator)
        return compiled->evaluator;
    if (!model_require_values(view_of(model, model->call).source, "a step"))
        arena_escape(model->call, ESCAPE_ERROR);
    const Model *source = compiled->mld->model->source;
    Evaluator *evaluator = evaluator_new(compiled->arena, source);
    int obstacle = evaluator_obstacle(evaluator);
    if (obstacle >= 0)
        report_fatal(model->diagnostics, source->variables.items[obstacle].declaration,
                     "it takes a solver to find '%s': ask \"sim\" with the setting \"mld\"",
                     source->variables.items[obstacle].name);
    return compiled->evaluator = evaluator;
}

void read_vector(mldc_model *model, const Mld *mld, BlockName name, const double *part, bool gaps,
                 double *values)
{
    const Block *block = &mld->blocks[name];
    const Variable *variables = mld->model->variables.items;
    for (int i = 0; i < block->count; i++) {
        int id = mld->variable[block->first + i];
        int whole = variables[id].owner;
        if (part && gaps && isnan(part[i]))
            continue;
        if (!part || !isfinite(part[i]))
            REFUSE(model, "'%s' needs a finite value", variables[id].name);
        if (i >= block->reals && part[i] != 0 && part[i] != 1)
            REFUSE(model, "'%s' must be 0 or 1, not %.15g", variables[id].name, part[i]);
        if (whole >= 0 && id != variables[whole].halves && part[i] > part[i - 1])
            REFUSE(model, "'%s' cannot be 1 while '%s' is 0", variables[id].name,
                   variables[id - 1].name);
    }
    mld_scatter(mld, name, part, values);
}

static mldc_status report_faults(mldc_model *model, StepFaults faults, const double *values)
{
    const Model *source = model->compiled.mld->model->source;
    if (faults.violated >= 0)
        report_error(model->diagnostics, source->items.items[faults.violated].statement->span,
                     "this MUST item does not hold");
    if (faults.out_of_range >= 0) {
        const Variable *variable = &source->variables.items[faults.out_of_range];
        report_error(model->diagnostics, variable->declaration, "'%s' is %.15g, which is %s",
                     variable->name, values[faults.out_of_range],
                     evaluator_not_whole(source, faults.out_of_range, values[faults.out_of_range])
                         ? "not a whole number"
                         : "outside its bounds");
    }
    return model->diagnostics->errors ? MLDC_REFUTED : MLDC_OK;
}

static mldc_status step(mldc_model *model, void *data)
{
    const Request *request = data;
    const Mld *mld = require_compiled(model);
    Evaluator *evaluator = evaluator_of(model);
    double *values = NEW_ARRAY(model->call, double, mld->model->source->variables.count);
    double *next = NEW_ARRAY(model->call, double, mld->model->source->variables.count);
    read_vector(model, mld, BLOCK_X, request->x, false, values);
    read_vector(model, mld, BLOCK_U, request->u, false, values);
    mldc_status status = report_faults(model, evaluator_step(evaluator, values, next), values);
    if (request->next)
        mld_gather(mld, BLOCK_X, next, request->next);
    if (request->y)
        mld_gather(mld, BLOCK_Y, values, request->y);
    return status;
}

mldc_status mldc_step(mldc_model *model, const double *x, const double *u, double *next, double *y)
{
    Request request = {x, u, NULL, NULL};
    request.next = next;
    request.y = y;
    return api_call(model, step, &request);
}
