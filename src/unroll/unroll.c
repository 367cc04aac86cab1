/* Takes the source's items in order, lowers their expressions, and applies the rule for each kind.
 */
#include "unroll/unroll.h"

#include "unroll/unroller.h"

static void add_logic(Unroller *unroller, Item item)
{
    if (item.kind == ITEM_LOGIC)
        item.value = narrow_definition(unroller, item.value);
    else
        unroll_boolean_equation(unroller, &item);
    model_add_item(unroller->model, item);
}

static void unroll_truth_equation(Unroller *unroller, Item item)
{
    Halves value = lower_halves(unroller, item.value);
    int halves = unroller->model->variables.items[item.target].halves;
    if (halves >= 0) {
        item.rule = RULE_TERNARY;
        item.target = halves;
        item.value = value.possibly;
        add_logic(unroller, item);
        item.target++;
    }
    item.value = value.certainly;
    add_logic(unroller, item);
}

/* An update or an output, whose value has been lowered. */
static void add_real_equation(Unroller *unroller, Item item)
{
    item.value = apply_resets(unroller, item.target, item.value);
    unroll_constant_term(unroller, &item);
    model_add_item(unroller->model, item);
}

static Item update_of(const Unroller *unroller, int state, const Expr *value, Rule rule)
{
    return (Item){ITEM_UPDATE, rule, state, value, .statement = unroller->statement};
}

/* Resets are applied with their state's update. A state without one is otherwise 0. */
static void unroll_reset(Unroller *unroller, int index, int id)
{
    const Variable *state = &unroller->source->variables.items[id];
    if (state->definition < 0 && state->rate < 0 && state->resets.items[0] == index)
        add_real_equation(
            unroller,
            update_of(unroller, id, expr_constant(unroller->pool, coef_number(0)), RULE_RESET));
}

static const Expr *lower_constraint(Unroller *unroller, const Expr *constraint)
{
    if (constraint->kind == EXPR_COMPARE && constraint->relation != RELATION_NE)
        return lower_threshold(unroller, constraint);
    return narrow_constraint(unroller, lower(unroller, constraint));
}

static void unroll_item(Unroller *unroller, int index)
{
    Item item = unroller->source->items.items[index];
    enter_statement(unroller, item.statement);
    switch (item.kind) {
    case ITEM_AD: {
        const Expr *logic = compare_by_ladder(unroller, item.value);
        item.kind = logic ? ITEM_LOGIC : ITEM_AD;
        item.value = logic ? logic : lower_threshold(unroller, item.value);
        break;
    }
    case ITEM_LINEAR:
        item.value = lower(unroller, item.value);
        break;
    case ITEM_DA:
        item.condition = lower(unroller, item.condition);
        item.value = lower(unroller, item.value);
        item.otherwise = lower(unroller, item.otherwise);
        unroll_da(unroller, &item);
        break;
    case ITEM_MUST:
        item.value = lower_constraint(unroller, item.value);
        break;
    case ITEM_DERIVATIVE: {
        int state = unroller->source->variables.items[item.target].owner;
        add_real_equation(unroller,
                          update_of(unroller, state, unroller->sampled[state], RULE_SAMPLING));
        return;
    }
    case ITEM_RESET:
        unroll_reset(unroller, index, item.target);
        return;
    default:
        if (item.value->type != TYPE_REAL) {
            unroll_truth_equation(unroller, item);
            return;
        }
        item.value = lower(unroller, item.value);
        add_real_equation(unroller, item);
        return;
    }
    model_add_item(unroller->model, item);
}

static Model *model_without_items(const Model *source)
{
    Model *model = model_copy(source);
    model->source = source;
    model->items.count = model->circuits.count = 0;
    for (int id = 0; id < model->variables.count; id++) {
        model->variables.items[id].definition = model->variables.items[id].circuit = -1;
        model->variables.items[id].resets = (Ints){0};
    }
    return model;
}

Model *model_unroll(const Model *source)
{
    int errors = source->diagnostics->errors;
    Arena *scratch = arena_child(source->arena);
    Model *model = model_without_items(source);
    Unroller unroller = {.source = source,
                         .model = model,
                         .pool = source->pool,
                         .symbols = &source->pool->symbols,
                         .scratch = scratch,
                         .sum = {.pool = source->pool},
                         .lowered = NEW_ARRAY(scratch, Halves, source->pool->count)};
    reserve_names(&unroller);
    split_ternary_variables(&unroller);
    count_integers(&unroller);
    sample_derivatives(&unroller);
    for (int i = 0; i < source->items.count; i++)
        unroll_item(&unroller, i);
    for (int i = 0; i < unroller.added.count; i++)
        model_add_item(model, unroller.added.items[i]);
    arena_free(scratch);
    if (source->diagnostics->errors > errors)
        return NULL;
    model_order(model);
    return model;
}
