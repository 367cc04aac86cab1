/* Elaboration resolves names, types, arrays, loops and modules, and leaves scalar items. Each phase
 * works on the top model and all its instances before the next begins. */
#include "elaborate/elaborate.h"

#include <string.h>

#include "elaborate/elaborator.h"

static Elaborator *elaborator_new(Arena *arena, Diagnostics *diagnostics, const Options *options,
                                  const Node *system)
{
    ExprPool *pool = NEW(arena, ExprPool);
    *pool = (ExprPool){.arena = arena,
                       .symbols = {.diagnostics = diagnostics, .shared = {.arena = arena}}};
    Model *model = NEW(arena, Model);
    *model = (Model){.arena = arena,
                     .diagnostics = diagnostics,
                     .options = options,
                     .pool = pool,
                     .name = system->first->text,
                     .declaration = system->first->span,
                     .loop = -1};
    Elaborator *elaborator = NEW(arena, Elaborator);
    *elaborator = (Elaborator){.model = model,
                               .pool = pool,
                               .symbols = &pool->symbols,
                               .diagnostics = diagnostics,
                               .arena = arena,
                               .sum = {.pool = pool},
                               .predefined = {.elaborator = elaborator, .names = {.arena = arena}}};
    return elaborator;
}

/* A band of symbolic width is in use wherever a comparison is. */
static void mark_epsilon_used(Elaborator *elaborator)
{
    const Binding *epsilon = scope_find(&elaborator->predefined, "MLD_epsilon");
    Parameter *parameter = &elaborator->model->parameters.items[epsilon->parameter];
    if (!parameter->has_value && !parameter->first_use)
        parameter->first_use = span_line(epsilon->span);
}

Model *model_elaborate(Arena *arena, Diagnostics *diagnostics, const Options *options,
                       const Source *source)
{
    int errors = diagnostics->errors;
    const Node *system = parse_system(diagnostics, source);
    if (!system)
        return NULL;
    Elaborator *elaborator = elaborator_new(arena, diagnostics, options, system);
    open_scopes(elaborator, system);
    if (elaborator->incomplete)
        return NULL;
    resolve_parameters(elaborator);
    declare_variables(elaborator);
    elaborate_statements(elaborator);
    /* After a failed statement its targets would look undefined. */
    if (diagnostics->errors == errors)
        resolve_connections(elaborator);
    if (diagnostics->errors == errors)
        review_model(elaborator);
    if (diagnostics->errors > errors)
        return NULL;
    mark_epsilon_used(elaborator);
    return elaborator->model;
}

typedef struct {
    const Node *node;
    const Expr *result;
} Condition;

static void elaborate_condition(Elaborator *elaborator, void *subject)
{
    Condition *condition = subject;
    Value value = evaluate(elaborator, condition->node);
    require_type(elaborator, condition->node, value, TYPE_BOOL);
    condition->result = join_cells(elaborator, EXPR_AND, value.cells, value_count(value));
}

const Expr *model_condition(const Model *model, const char *label, const char *text)
{
    Diagnostics *diagnostics = model->diagnostics;
    const Source *source =
        source_decode(diagnostics->arena, diagnostics, label, text, strlen(text));
    Condition condition = {source ? parse_expression(diagnostics, source) : NULL, NULL};
    if (!condition.node)
        return NULL;
    /* The names are the compilation's; the memory and the messages are this model's. */
    Model view = *model;
    Elaborator elaborator = *model->scope->elaborator;
    elaborator.model = &view;
    elaborator.pool = model->pool;
    elaborator.symbols = &model->pool->symbols;
    elaborator.diagnostics = diagnostics;
    elaborator.arena = model->arena;
    elaborator.sum = (Sum){.pool = model->pool};
    elaborator.scope = model->scope;
    elaborator.frozen = true;
    model->pool->place = condition.node->span;
    attempt(&elaborator, elaborate_condition, &condition);
    return condition.result;
}
