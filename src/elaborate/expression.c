/* Evaluates an expression of the source, and checks types and shapes. */
#include "base/limits.h"
#include <string.h>

#include "elaborate/elaborator.h"

Value value_new(Elaborator *elaborator, const Node *node, Type type, long rows, long columns)
{
    if (rows > LIMIT_ARRAY || columns > LIMIT_ARRAY || rows * columns > LIMIT_ARRAY)
        fail(elaborator, node, "a %ldx%ld array is larger than the limit of %d entries", rows,
             columns, LIMIT_ARRAY);
    if (rows * columns > 1)
        pool_spend(elaborator->pool, rows * columns);
    return (Value){type, (int)rows, (int)columns,
                   NEW_ARRAY(elaborator->scratch, Cell, rows * columns)};
}

Value value_of(Elaborator *elaborator, Type type, Cell cell)
{
    return (Value){type, 1, 1, COPY_ARRAY(elaborator->scratch, &cell, 1)};
}

Value value_transposed(Elaborator *elaborator, const Node *node, Value value)
{
    Value result = value_new(elaborator, node, value.type, value.columns, value.rows);
    for (int i = 0; i < value_count(value); i++)
        result.cells[i / value.rows + i % value.rows * value.columns] = value.cells[i];
    return result;
}

Value value_matching(Elaborator *elaborator, const Node *node, Type type, Value a, Value b)
{
    if (value_count(a) != 1 && value_count(b) != 1 && !same_shape(a, b)) {
        if (a.rows == b.columns && a.columns == b.rows)
            hint(elaborator, "one of them may need transposing");
        fail(elaborator, node, "the shapes %dx%d and %dx%d do not match", a.rows, a.columns, b.rows,
             b.columns);
    }
    Value shape = value_count(a) == 1 ? b : a;
    return value_new(elaborator, node, type, shape.rows, shape.columns);
}

double cell_known(Elaborator *elaborator, const Node *node, Cell cell, const char *what)
{
    if (cell.expr)
        fail(elaborator, node, "%s must be a constant number, and '%s' is not", what,
             quote(elaborator, node));
    if (cell.coef.symbol && isnan(cell.coef.value)) {
        const char *name = elaborator->model->parameters.items[cell.coef.symbol->cause].name;
        hint(elaborator, "give it one in PARAMETER, or with -D%s=VALUE", name);
        fail(elaborator, node, "the parameter '%s' sets %s, so it needs a value", name, what);
    }
    return cell.coef.value;
}

void require_type(Elaborator *elaborator, const Node *node, Value value, Type type)
{
    if (value.type == type || (value.type == TYPE_BOOL && type == TYPE_TERNARY))
        return;
    const char *text = quote(elaborator, node);
    const char *operand = node->kind >= NODE_NOT && !node->grouped
                              ? arena_printf(elaborator->scratch, "(%s)", text)
                              : text;
    if (value.type == TYPE_TERNARY && value_count(value) && value.cells[0].expr->kind == EXPR_TRUTH)
        hint(elaborator, "only a TERNARY can be unknown");
    else if (value.type == TYPE_TERNARY)
        hint(elaborator, "say which values count, as in %s == TRUE or %s >= UNKNOWN", operand,
             operand);
    else if (value.type == TYPE_BOOL)
        hint(elaborator, "the cast (REAL %s) gives 0 or 1", text);
    else if (node->kind == NODE_NUMBER)
        hint(elaborator, "the truth values are written TRUE and FALSE");
    else
        hint(elaborator, "a comparison, such as %s >= 0, gives a BOOL", text);
    fail(elaborator, node, "'%s' is %s, but a %s is needed here", text, type_name(value.type),
         type_name(type));
}

Value as_real(Elaborator *elaborator, const Node *node, Value value)
{
    if (value.type != TYPE_BOOL) {
        require_type(elaborator, node, value, TYPE_REAL);
        return value;
    }
    elaborator->counts++;
    return cast_truths(elaborator, node, value);
}

Value evaluate_real(Elaborator *elaborator, const Node *node)
{
    return as_real(elaborator, node, evaluate(elaborator, node));
}

Value evaluate_constant(Elaborator *elaborator, const Node *node, const char *what)
{
    const char *outer = elaborator->constant;
    elaborator->constant = what;
    Value value = evaluate(elaborator, node);
    elaborator->constant = outer;
    return value;
}

Value evaluate_shaping(Elaborator *elaborator, const Node *node, const char *what, bool constant)
{
    const char *outer = elaborator->shaping;
    elaborator->shaping = what;
    Value value = constant ? evaluate_constant(elaborator, node, what) : evaluate(elaborator, node);
    elaborator->shaping = outer;
    return value;
}

/* Whether this is one number whatever the parameters are, unlike x(N) or x(1:N). */
static bool is_always_scalar(const Elaborator *elaborator, const Node *node)
{
    const Binding *binding = find_binding(elaborator->scope, node);
    if (node->kind != NODE_CALL)
        return binding && !binding->shape;
    return is_reference(elaborator, node) && !node_child(node, NODE_RANGE);
}

/* As in the cost x'*Q*x, which people write for one state too. */
static bool starts_square(const Elaborator *elaborator, const Node *node)
{
    const char *after = node->span.source->text + node->span.end;
    return elaborator->products != PRODUCTS_EXACT && after[strspn(after, " \t\n")] == '*';
}

static Value evaluate_transpose(Elaborator *elaborator, const Node *node)
{
    Value value = evaluate(elaborator, node->first);
    const Expr *only = value_count(value) == 1 ? value.cells[0].expr : NULL;
    if (only && only->kind == EXPR_VARIABLE && !starts_square(elaborator, node) &&
        variable_at(elaborator, only->variable)->kind == KIND_STATE &&
        is_always_scalar(elaborator, node->first)) {
        report_warning(elaborator->diagnostics, node->span,
                       "%s is a transpose, so it is the present value of the state, not the next",
                       quote(elaborator, node));
        report_hint(elaborator->diagnostics,
                    "for the next value, name its expression in LINEAR; a derivative is x'dot");
    }
    return value_transposed(elaborator, node, value);
}

Value evaluate(Elaborator *elaborator, const Node *node)
{
    /* Small expressions make nothing that lasts, but in a loop they still take time. */
    if (++elaborator->steps % 4 == 0)
        pool_spend(elaborator->pool, 1);
    switch (node->kind) {
    case NODE_NUMBER:
        return value_of(elaborator, TYPE_REAL, (Cell){coef_number(node->number), NULL});
    case NODE_TRUTH:
        return value_of(elaborator, TYPE_BOOL, cell_of(expr_truth(elaborator->pool, node->number)));
    case NODE_NAME:
    case NODE_MEMBER:
    case NODE_CALL:
    case NODE_DOT:
    case NODE_INTEG:
    case NODE_DELAYED:
        return evaluate_reference(elaborator, node, false);
    case NODE_IF:
        return evaluate_if(elaborator, node);
    case NODE_BOUNDED:
        fail(elaborator, node->last, "explicit bounds stand only on the branches of a DA item");
    case NODE_RANGE:
        return evaluate_range(elaborator, node);
    case NODE_MATRIX:
        return evaluate_matrix(elaborator, node);
    case NODE_TRANSPOSE:
        return evaluate_transpose(elaborator, node);
    case NODE_NEGATE:
        return evaluate_negation(elaborator, node);
    case NODE_CAST:
        return evaluate_cast(elaborator, node);
    case NODE_POWER:
        return evaluate_power(elaborator, node, false);
    case NODE_PRODUCT:
        return evaluate_product(elaborator, node);
    case NODE_SUM:
        return evaluate_sum(elaborator, node);
    case NODE_COMPARISON:
        return evaluate_comparison(elaborator, node);
    case NODE_NOT:
    case NODE_AND:
    case NODE_ARROWS:
    case NODE_OR:
        return evaluate_logic(elaborator, node);
    case NODE_SETTING:
        hint(elaborator, "to compare, write ==");
        fail(elaborator, node, "'%s' cannot stand in an expression", quote(elaborator, node));
    default:
        fail(elaborator, node, "a value is needed here, not '%s'", quote(elaborator, node));
    }
}
