/* Looks over the whole model once its items are made: what nothing defines, what defines itself,
 * and what follows from the bounds. */
#include "base/limits.h"
#include "elaborate/elaborator.h"

static void warn_about(Elaborator *elaborator, const Variable *variable, const char *what,
                       const char *consequence)
{
    report_warning(elaborator->diagnostics, variable->declaration,
                   "nothing defines the %s '%s', %s", what, variable->name, consequence);
    report_instances(elaborator->diagnostics, variable->instance);
}

/* An instance's output is an auxiliary now, which would be free if it were left alone. */
static void define_as_zero(Elaborator *elaborator, int id)
{
    const Variable *variable = variable_at(elaborator, id);
    bool real = variable->type == TYPE_REAL;
    Statement statement = {variable->declaration, SECTION_OUTPUT, ++elaborator->groups,
                           variable->instance};
    model_add_item(elaborator->model,
                   (Item){.kind = real ? ITEM_LINEAR : ITEM_LOGIC,
                          .target = id,
                          .value = real ? expr_constant(elaborator->pool, coef_number(0))
                                        : expr_truth(elaborator->pool, 0),
                          .statement = COPY_ARRAY(elaborator->arena, &statement, 1)});
}

static void review_undefined(Elaborator *elaborator)
{
    for (int id = 0; id < elaborator->model->variables.count; id++) {
        const Variable *variable = variable_at(elaborator, id);
        Kind role = elaborator->facts.items[id].role;
        bool real = variable->type == TYPE_REAL;
        if (variable->definition >= 0 || variable->rate >= 0 || variable->kind == KIND_INPUT ||
            role == KIND_RATE)
            continue;
        if (variable->measured) {
            hint(elaborator, "feed it from an input of the top model that has (measured = TRUE)");
            complain(elaborator, variable->declaration, "nothing feeds the measured input '%s'",
                     variable->name);
            report_instances(elaborator->diagnostics, variable->instance);
        } else if (role == KIND_STATE)
            warn_about(elaborator, variable, "state",
                       variable->resets.count ? "so its next value is 0 while no reset holds"
                       : real                 ? "so its next value is 0"
                                              : "so its next value is false");
        else if (role == KIND_OUTPUT)
            warn_about(elaborator, variable, "output", real ? "so it is 0" : "so it is false");
        else
            warn_about(elaborator, variable, role == KIND_AUX ? "auxiliary" : "input",
                       "so it is a free variable");
        if (role == KIND_OUTPUT && variable->instance)
            define_as_zero(elaborator, id);
    }
}

static const Statement *statement_of(const Model *model, int id)
{
    return model->items.items[model->variables.items[id].definition].statement;
}

static void refuse_self_definition(Elaborator *elaborator, int id, const char *through)
{
    const Statement *statement = statement_of(elaborator->model, id);
    complain(elaborator, statement->span, "'%s' is defined by itself%s",
             variable_at(elaborator, id)->name, through);
    report_instances(elaborator->diagnostics, statement->instance);
}

/* A variable that reads itself is always among the feedback. */
static void review_loops(Elaborator *elaborator)
{
    const Model *model = elaborator->model;
    Reads reads = {.arena = arena_child(elaborator->arena)};
    for (int i = 0; i < model->feedback.count; i++) {
        int id = model->feedback.items[i];
        reads_clear(&reads);
        reads_add_item(&reads, &model->items.items[variable_at(elaborator, id)->definition]);
        for (int k = 0; k < reads.variables.count; k++)
            if (reads.variables.items[k] == id)
                refuse_self_definition(elaborator, id, "");
    }
    arena_free(reads.arena);
}

static void warn_of_loops(Elaborator *elaborator)
{
    const Model *model = elaborator->model;
    for (int i = 0; i < model->feedback.count; i++) {
        const Statement *statement = statement_of(model, model->feedback.items[i]);
        report_warning(elaborator->diagnostics, statement->span,
                       "'%s' is defined through a loop of variables, so a step may have no "
                       "solution or several",
                       variable_at(elaborator, model->feedback.items[i])->name);
        report_instances(elaborator->diagnostics, statement->instance);
    }
}

static void bound_by_default(Elaborator *elaborator, Variable *variable)
{
    Symbols *symbols = elaborator->symbols;
    double bound = elaborator->model->options->default_bound;
    bound = variable->whole ? floor(fmin(bound, LIMIT_INTEGER)) : bound;
    Range *range = &variable->bounds;
    /* A declared side may lie beyond the default. */
    if (!coef_is_finite(range->min))
        range->min = coef_apply(symbols, OP_MIN, coef_number(-bound), range->max);
    if (!coef_is_finite(range->max))
        range->max = coef_apply(symbols, OP_MAX, coef_number(bound), range->min);
}

/* To the variables whose bounds cannot follow from a definition. */
static void apply_default_bound(Elaborator *elaborator)
{
    const Model *model = elaborator->model;
    for (int id = 0; id < model->variables.count; id++) {
        Variable *variable = variable_at(elaborator, id);
        if ((variable->kind == KIND_STATE && variable->origin < 0) ||
            variable->kind == KIND_INPUT ||
            (variable->kind == KIND_AUX && variable->definition < 0))
            bound_by_default(elaborator, variable);
    }
    for (int i = 0; i < model->feedback.count; i++)
        bound_by_default(elaborator, variable_at(elaborator, model->feedback.items[i]));
}

/* An earlier value has the range of its variable, or is the start. */
static void bound_delays(Elaborator *elaborator)
{
    Arena *scratch = arena_child(elaborator->arena);
    Ranges *ranges = NULL;
    for (int id = 0; id < elaborator->model->variables.count; id++) {
        Variable *variable = variable_at(elaborator, id);
        if (variable->origin < 0)
            continue;
        ranges = ranges ? ranges : ranges_new(scratch, elaborator->model, false);
        variable->bounds = ranges_of(ranges, variable->expr);
        if (elaborator->model->options->default_bound > 0)
            bound_by_default(elaborator, variable);
    }
    arena_free(scratch);
}

static void review_ranges(Elaborator *elaborator)
{
    int errors = elaborator->diagnostics->errors;
    if (elaborator->model->options->default_bound > 0)
        apply_default_bound(elaborator);
    bound_delays(elaborator);
    review_integers(elaborator);
    if (elaborator->diagnostics->errors > errors)
        return;
    Arena *scratch = arena_child(elaborator->arena);
    if (elaborator->selections.count)
        settle_selections(elaborator, ranges_new(scratch, elaborator->model, false));
    arena_free(scratch);
}

void review_model(Elaborator *elaborator)
{
    Model *model = elaborator->model;
    const Diagnostics *diagnostics = elaborator->diagnostics;
    int errors = diagnostics->errors;
    elaborator->scope = NULL;
    review_undefined(elaborator);
    model_order(model);
    review_loops(elaborator);
    if (diagnostics->errors > errors)
        return;
    int loop = -1;
    model_alias_order(elaborator->arena, model, &loop);
    if (loop >= 0) {
        refuse_self_definition(
            elaborator, loop,
            ", through outputs or derivatives, which stand for their definitions");
        return;
    }
    finish_derivatives(elaborator);
    warn_of_loops(elaborator);
    if (diagnostics->errors == errors)
        review_ranges(elaborator);
    if (diagnostics->errors > errors)
        return;
    find_one_way_comparisons(elaborator);
    if (!model->options->euler)
        find_modes(elaborator);
}
