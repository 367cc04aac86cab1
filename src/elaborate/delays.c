/* The attribute 'delayed. Each variable that is read late gets one chain of states, in which each
 * takes the value of the one before it. */
#include <string.h>

#include "base/limits.h"
#include "elaborate/elaborator.h"

static int add_delay(Elaborator *elaborator, const Node *node, int previous)
{
    int origin = variable_at(elaborator, previous)->origin;
    origin = origin >= 0 ? origin : previous;
    int lag = elaborator->facts.items[previous].lag + 1;
    Variable source = *variable_at(elaborator, origin);
    const char *name = arena_printf(elaborator->arena, "%s'delayed(%d)", source.name, lag);
    if (elaborator->frozen) {
        hint(elaborator, "only a statement of the model can add the state that holds it");
        fail(elaborator, node, "the model has no %s", name);
    }
    pool_spend(elaborator->pool, (long)strlen(name) / 16);
    int id = add_variable(elaborator, name, KIND_STATE, source.type, source.declaration);
    if (source.whole)
        model_make_integer(elaborator->model, id);
    Variable *state = variable_at(elaborator, id);
    state->origin = origin;
    state->instance = source.instance;
    state->quantity = source.quantity;
    state->start = source.kind == KIND_STATE ? source.start : default_start(elaborator, &source);
    elaborator->facts.items[id].lag = lag;
    elaborator->facts.items[previous].delayed = id;

    bool real = source.type == TYPE_REAL;
    const Expr *value = variable_at(elaborator, previous)->expr;
    Statement statement = {node->span, real ? SECTION_CONTINUOUS : SECTION_AUTOMATA,
                           ++elaborator->groups, elaborator->scope->instance};
    mark_used(elaborator, node, value_of(elaborator, source.type, cell_of(value)));
    model_add_item(elaborator->model,
                   (Item){ITEM_UPDATE, RULE_DELAY, id,
                          real ? sum_of_one(&elaborator->sum, coef_number(1), value) : value,
                          .statement = COPY_ARRAY(elaborator->arena, &statement, 1)});
    return id;
}

static Cell delay(Elaborator *elaborator, const Node *node, int id, int steps)
{
    pool_spend(elaborator->pool, steps / 16);
    for (int i = 0; i < steps; i++) {
        int later = elaborator->facts.items[id].delayed;
        id = later >= 0 ? later : add_delay(elaborator, node, id);
    }
    return cell_of(variable_at(elaborator, id)->expr);
}

static int steps_of(Elaborator *elaborator, const Node *node, Cell cell)
{
    double steps = snapped(cell_known(elaborator, node, cell, "a delay"));
    if (steps < 0 || steps > LIMIT_VARIABLES || steps != floor(steps))
        fail(elaborator, node, "a delay is a whole number of steps from 0 to %d, not %.15g",
             LIMIT_VARIABLES, steps);
    return (int)steps;
}

/* Several delays of a column stand side by side, and those of a row one above another. */
Value evaluate_delayed(Elaborator *elaborator, const Node *node)
{
    Value operand = evaluate(elaborator, node->first);
    for (int i = 0; i < value_count(operand); i++) {
        const Expr *expr = operand.cells[i].expr;
        if (is_reference(elaborator, node->first) && expr && expr->kind == EXPR_VARIABLE)
            continue;
        hint(elaborator, "name the expression as an auxiliary first");
        fail(elaborator, node, "'%s' is not a variable, so it has no attributes",
             quote(elaborator, node->first));
    }
    Value steps = evaluate_shaping(elaborator, node->last, "a delay", true);
    require_type(elaborator, node->last, steps, TYPE_REAL);
    int length = value_count(operand);
    int count = value_count(steps);
    if (length != 1 && count != 1 && (!is_vector(operand) || !is_vector(steps)))
        fail(elaborator, node, "a %dx%d array cannot take %dx%d delays", operand.rows,
             operand.columns, steps.rows, steps.columns);
    Value result = length == 1 || count == 1
                       ? value_matching(elaborator, node, operand.type, operand, steps)
                       : value_new(elaborator, node, operand.type, length, count);
    for (int k = 0; k < count; k++) {
        int lag = steps_of(elaborator, node->last, steps.cells[k]);
        for (int i = 0; i < length; i++)
            result.cells[k * length + i] =
                delay(elaborator, node, operand.cells[i].expr->variable, lag);
    }
    return count != 1 && operand.columns > 1 ? value_transposed(elaborator, node, result) : result;
}
