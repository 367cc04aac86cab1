/* Names, paths and indices. Taking an entry costs the same whatever the size of the array. */
#include <string.h>

#include "elaborate/elaborator.h"

/* The positions, from 0, that an index picks along one dimension. */
typedef struct {
    int rows, columns; /* of the index itself */
    int *positions;    /* NULL for all of them */
    /* Or NULL. For each position, the TERNARY or the whole sum that picks it as the model runs;
     * NULL where it is constant. */
    const Expr **choices;
} Pick;

static bool is_call_of_function(const Elaborator *elaborator, const Node *node)
{
    return node->kind == NODE_CALL && node->first->kind == NODE_NAME &&
           !find_binding(elaborator->scope, node->first) && is_function(node->first->text);
}

bool is_reference(const Elaborator *elaborator, const Node *node)
{
    if (node->kind == NODE_CALL)
        return !is_call_of_function(elaborator, node) && is_reference(elaborator, node->first);
    return node->kind == NODE_NAME || node->kind == NODE_MEMBER || node->kind == NODE_DOT ||
           node->kind == NODE_INTEG || node->kind == NODE_DELAYED;
}

/* The constants that a declaration may shadow. */
static bool predefined_constant(Elaborator *elaborator, const Node *node, Value *value)
{
    /* Outside a model the truth values have the spelling of the data files too. */
    bool outside = node->span.source != elaborator->scope->system->span.source;
    double truth = -1;
    if (node_is_word(node, "UNKNOWN") || node_is_word(node, "unknown"))
        truth = TRUTH_UNKNOWN;
    else if (outside && (node_is_word(node, "true") || node_is_word(node, "false")))
        truth = node->text[0] == 't';
    if (truth >= 0) {
        const Expr *expr = expr_truth(elaborator->pool, truth);
        *value = value_of(elaborator, expr->type, cell_of(expr));
        return true;
    }
    if (node_is_word(node, "end") && elaborator->end >= 0) {
        *value = value_of(elaborator, TYPE_REAL, (Cell){coef_number(elaborator->end), NULL});
        return true;
    }
    if (!node_is_word(node, "inf") && !node_is_word(node, "Inf"))
        return false;
    if (!elaborator->infinite)
        fail(elaborator, node, "'%s' may stand only in declared bounds", node->text);
    *value = value_of(elaborator, TYPE_REAL, (Cell){coef_number(INFINITY), NULL});
    return true;
}

static void use_parameter(Elaborator *elaborator, const Node *node, const Binding *binding)
{
    if (!binding->ready)
        fail(elaborator, node, "the parameter '%s' is defined by itself", binding->name);
    Parameter *parameter = &elaborator->model->parameters.items[binding->parameter];
    bool lacking = parameter->type == TYPE_REAL
                       ? elaborator->frozen && isnan(parameter->entries[0].value)
                       : !parameter->has_value;
    if (lacking) {
        hint(elaborator, "give it one in PARAMETER, or with -D%s=VALUE", binding->name);
        fail(elaborator, node, "the %s parameter '%s' needs a value", type_name(parameter->type),
             binding->name);
    }
    if (!parameter->first_use && !elaborator->frozen)
        parameter->first_use = span_line(node->span);
    if (elaborator->shaping && !parameter->sets && !elaborator->frozen) {
        parameter->sets = elaborator->shaping;
        parameter->sets_at = node->span;
    }
}

static Value read_binding(Elaborator *elaborator, const Node *node, const Binding *binding)
{
    if (binding->broken)
        give_up(elaborator);
    if (binding->kind == BINDING_INSTANCE)
        fail(elaborator, node, "'%s' is an instance of a module: name something in it, as in %s.x",
             binding->name, quote(elaborator, node));
    if (binding->kind == BINDING_INDEX && !binding->ready)
        fail(elaborator, node, "the index '%s' has a value only inside its FOR", binding->name);
    if (binding->kind == BINDING_VARIABLE && elaborator->constant)
        fail(elaborator, node, "%s must be constant, and '%s' is a variable", elaborator->constant,
             binding->name);
    if (binding->kind == BINDING_PARAMETER)
        use_parameter(elaborator, node, binding);
    elaborator->counts += binding->whole;
    return binding->value;
}

/* Of several instances: numbers make a column, and columns stand side by side. */
static Value gather(Elaborator *elaborator, const Node *node, Type type)
{
    Bindings all = find_bindings(elaborator, elaborator->scratch, elaborator->scope, node);
    if (!all.count)
        return value_new(elaborator, node, type, 0, 1);
    Value first = read_binding(elaborator, node, all.items[0]);
    if (all.count == 1)
        return first;
    int length = value_count(first);
    Value result = value_new(elaborator, node, type, length == 1 ? all.count : length,
                             length == 1 ? 1 : all.count);
    for (int i = 0; i < all.count; i++) {
        Value value = read_binding(elaborator, node, all.items[i]);
        if (!same_shape(value, first) || value.columns != 1) {
            hint(elaborator, "pick one instance, as in T(1).x");
            fail(elaborator, node, "'%s' must be a column of one length in all these instances",
                 quote(elaborator, node));
        }
        for (int k = 0; k < length; k++)
            result.cells[i * length + k] = value.cells[k];
    }
    return result;
}

static Value evaluate_name(Elaborator *elaborator, const Node *node)
{
    Value value;
    const Binding *binding = find_binding(elaborator->scope, node);
    if (!binding && predefined_constant(elaborator, node, &value))
        return value;
    if (!binding)
        binding = require_binding(elaborator, node);
    return passes_array(elaborator->scope, node) ? gather(elaborator, node, binding->type)
                                                 : read_binding(elaborator, node, binding);
}

static Pick pick_by_truth(Elaborator *elaborator, const Node *index, Value value, int size)
{
    if (value_count(value) != 1)
        fail(elaborator, index, "the %s index '%s' must be a scalar, not %dx%d",
             type_name(value.type), quote(elaborator, index), value.rows, value.columns);
    if (size != 3) {
        hint(elaborator, "an array is declared with that dimension as in REAL gain(TERNARY)");
        fail(elaborator, index, "the %s index '%s' needs a dimension of size 3, not %d",
             type_name(value.type), quote(elaborator, index), size);
    }
    const Expr *truth = value.cells[0].expr;
    if (!truth)
        fail(elaborator, index, "this index must be constant");
    if (truth->kind != EXPR_TRUTH)
        return (Pick){1, 1, NEW(elaborator->scratch, int),
                      COPY_ARRAY(elaborator->scratch, &truth, 1)};
    int position = (int)(2 * truth->constant.value);
    return (Pick){1, 1, COPY_ARRAY(elaborator->scratch, &position, 1), NULL};
}

/* `unit` names what is counted, in the plural. */
static Pick evaluate_pick(Elaborator *elaborator, const Node *call, const Node *index, int size,
                          const char *unit)
{
    if (index->kind == NODE_RANGE && !index->count)
        return (Pick){size, 1, NULL, NULL};
    int outer = elaborator->end;
    elaborator->end = size;
    Value value = evaluate_shaping(elaborator, index, "an index", false);
    elaborator->end = outer;
    if (value.type == TYPE_BOOL) {
        /* Not silently: MATLAB would read a Boolean index as a mask. */
        const Binding *array = find_binding(elaborator->scope, call->first);
        const Node *dimension = array ? array->shape : NULL;
        if (dimension && index != call->first->next)
            dimension = dimension->next;
        if (!dimension || !node_is_word(dimension, "TERNARY"))
            fail(elaborator, index, "the BOOL '%s' can index only a dimension declared TERNARY",
                 quote(elaborator, index));
    }
    if (value.type != TYPE_REAL)
        return pick_by_truth(elaborator, index, value, size);
    Pick pick = {value.rows, value.columns, NEW_ARRAY(elaborator->scratch, int, value_count(value)),
                 NULL};
    for (int i = 0; i < value_count(value); i++) {
        const Expr *choice =
            value.cells[i].expr ? cell_sum(elaborator, index, value.cells[i]) : NULL;
        if (choice && choice->whole && size > 0) {
            if (!pick.choices)
                pick.choices = NEW_ARRAY(elaborator->scratch, const Expr *, value_count(value));
            pick.choices[i] = choice;
            continue;
        }
        if (choice)
            hint(elaborator, size == 1 ? "a product needs its sign, as in k*(x + 1)"
                                       : "an INT may be an index too");
        double position = snapped(cell_known(elaborator, index, value.cells[i], "an index"));
        if (position != floor(position))
            fail(elaborator, index, "the index %.17g is not a whole number", position);
        if (position < 1 || position > size) {
            if (position < 1)
                hint(elaborator, "indices start at 1");
            else if (size == 1 && call->count == 2 && strcmp(unit, "instances") != 0)
                hint(elaborator, "a product needs its sign, as in k*(2); a state's next value is "
                                 "defined without an index, as in x = ...");
            fail(elaborator, index, "the index %.15g is outside '%s', whose %s run from 1 to %d",
                 position, quote(elaborator, call->first), unit, size);
        }
        pick.positions[i] = (int)position - 1;
    }
    return pick;
}

Ints evaluate_positions(Elaborator *elaborator, const Node *call, int size)
{
    if (call->count != 2)
        fail(elaborator, call, "an array of instances takes one index");
    Pick pick = evaluate_pick(elaborator, call, call->last, size, "instances");
    if (pick.choices)
        fail(elaborator, call->last, "an instance is picked by a constant; T.x(i) takes an INT");
    Ints positions = {0};
    for (int i = 0; i < pick.rows * pick.columns; i++)
        PUSH(elaborator->scratch, positions, pick.positions ? pick.positions[i] : i);
    return positions;
}

static Cell choose_cell(Elaborator *elaborator, const Node *node, Type type, const Expr *choice,
                        const Cell options[3])
{
    ExprPool *pool = elaborator->pool;
    const Expr *operands[4] = {choice};
    for (int i = 0; i < 3; i++) {
        const Expr *picked = expr_relate(pool, choice, RELATION_EQ, expr_truth(pool, i / 2.0));
        operands[i + 1] = type == TYPE_REAL ? cell_sum(elaborator, node, options[i])
                                            : expr_pair(pool, EXPR_AND, picked, options[i].expr);
    }
    return cell_of(type == TYPE_REAL ? expr_node(pool, EXPR_TABLE, operands, 4)
                                     : expr_node(pool, EXPR_OR, operands + 1, 3));
}

/* From all rows to those that are picked. */
static Value choose_rows(Elaborator *elaborator, const Node *node, Value value, Pick pick)
{
    Value result =
        value_new(elaborator, node, value.type, (long)pick.rows * pick.columns, value.columns);
    for (int i = 0; i < value_count(result); i++) {
        const Cell *column = value.cells + (long)(i / result.rows) * value.rows;
        const Expr *choice = pick.choices[i % result.rows];
        result.cells[i] = !choice ? column[pick.positions[i % result.rows]]
                          : choice->type == TYPE_REAL
                              ? look_up(elaborator, node, value.type, choice, column, value.rows)
                              : choose_cell(elaborator, node, value.type, choice, column);
    }
    return result;
}

static Value take_fixed(Elaborator *elaborator, const Node *node, Value array, Pick rows,
                        Pick columns)
{
    Value result = value_new(elaborator, node, array.type, (long)rows.rows * rows.columns,
                             (long)columns.rows * columns.columns);
    Cell *cell = result.cells;
    for (int j = 0; j < result.columns; j++) {
        int first = array.rows * (columns.positions ? columns.positions[j] : j);
        for (int i = 0; i < result.rows; i++)
            *cell++ = array.cells[first + (rows.positions ? rows.positions[i] : i)];
    }
    return result;
}

static Value take(Elaborator *elaborator, const Node *node, Value array, Pick rows, Pick columns)
{
    Value result =
        take_fixed(elaborator, node, array, rows.choices ? (Pick){array.rows, 1, NULL, NULL} : rows,
                   columns.choices ? (Pick){array.columns, 1, NULL, NULL} : columns);
    if (rows.choices || columns.choices)
        mark_used(elaborator, node, result);
    if (rows.choices)
        result = choose_rows(elaborator, node, result, rows);
    if (columns.choices) {
        result = value_transposed(elaborator, node, result);
        result = choose_rows(elaborator, node, result, columns);
        result = value_transposed(elaborator, node, result);
    }
    return result;
}

static Value evaluate_entries(Elaborator *elaborator, const Node *node)
{
    const Node *first = node->first->next;
    if (!is_reference(elaborator, node->first) && node->first->kind != NODE_CALL &&
        node->first->kind != NODE_TRANSPOSE) {
        hint(elaborator, "a '*' or a ';' may be missing before the parenthesis");
        fail(elaborator, node, "'%s' cannot be indexed", quote(elaborator, node->first));
    }
    Value array = node->first->kind == NODE_TRANSPOSE
                      ? evaluate(elaborator, node->first)
                      : evaluate_reference(elaborator, node->first, true);
    if (node->count > 3)
        fail(elaborator, node->last, "an array has at most two dimensions");
    if (first->next) {
        Pick rows = evaluate_pick(elaborator, node, first, array.rows, "rows");
        Pick columns = evaluate_pick(elaborator, node, first->next, array.columns, "columns");
        return take(elaborator, node, array, rows, columns);
    }
    Pick pick = evaluate_pick(elaborator, node, first, value_count(array), "entries");
    Value result = take(elaborator, node, (Value){array.type, value_count(array), 1, array.cells},
                        pick, (Pick){1, 1, NULL, NULL});
    /* As in MATLAB: part of a vector lies as the vector does; else the index gives the shape. */
    bool along = is_vector(array) && (pick.rows == 1 || pick.columns == 1);
    if (pick.positions && (!along || array.columns > 1)) {
        result.columns = along ? result.rows : pick.columns;
        result.rows = along ? 1 : pick.rows;
    }
    return result;
}

void mark_used(Elaborator *elaborator, const Node *node, Value value)
{
    for (int i = 0; i < value_count(value) && !elaborator->frozen; i++) {
        const Expr *expr = value.cells[i].expr;
        if (expr && expr->kind == EXPR_VARIABLE &&
            !variable_at(elaborator, expr->variable)->first_use)
            variable_at(elaborator, expr->variable)->first_use = span_line(node->span);
    }
}

Value evaluate_reference(Elaborator *elaborator, const Node *node, bool target)
{
    if (is_call_of_function(elaborator, node))
        return evaluate_function(elaborator, node);
    Value value = node->kind == NODE_CALL      ? evaluate_entries(elaborator, node)
                  : node->kind == NODE_DELAYED ? evaluate_delayed(elaborator, node)
                  : node->kind == NODE_DOT || node->kind == NODE_INTEG
                      ? evaluate_attribute(elaborator, node)
                      : evaluate_name(elaborator, node);
    if (!target) {
        pool_spend(elaborator->pool, value_count(value) / 8);
        mark_used(elaborator, node, value);
    }
    return value;
}
