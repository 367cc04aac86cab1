/* The built-in functions. A declaration may shadow any of them. As in MATLAB, one that reduces a
 * vector to a number reduces a matrix to a row, column by column. */
#include <string.h>

#include "elaborate/elaborator.h"

typedef struct Function Function;

struct Function {
    const char *name;
    Value (*apply)(Elaborator *elaborator, const Node *call, const Function *function);
    Op op;
    ExprKind kind;
    int most_arguments;
};

static Cell map_cell(Elaborator *elaborator, const Node *call, Op op, Cell cell)
{
    if (cell.expr && op != OP_ABS)
        fail(elaborator, call, "'%s' is not affine: %s takes only constants",
             quote(elaborator, call), op_name(op));
    if (cell.expr) {
        const Expr *sum = cell_sum(elaborator, call, cell);
        return cell_of(expr_node(elaborator->pool, EXPR_ABS, &sum, 1));
    }
    bool logarithm = op == OP_LOG || op == OP_LOG2 || op == OP_LOG10;
    if ((op == OP_SQRT && cell.coef.value < 0) || (logarithm && cell.coef.value <= 0))
        fail(elaborator, call, "%s has no real value at %.15g", op_name(op), cell.coef.value);
    cell.coef =
        checked(elaborator, call, coef_apply(elaborator->symbols, op, cell.coef, cell.coef));
    return cell;
}

static Value map(Elaborator *elaborator, const Node *call, Op op)
{
    Value value = evaluate_real(elaborator, call->last);
    Value result = value_new(elaborator, call, TYPE_REAL, value.rows, value.columns);
    for (int i = 0; i < value_count(value); i++)
        result.cells[i] = map_cell(elaborator, call, op, value.cells[i]);
    return result;
}

static Value apply_to_entries(Elaborator *elaborator, const Node *call, const Function *function)
{
    return map(elaborator, call, function->op);
}

/* The constants among the cells are merged into one operand. */
static Cell extremum(Elaborator *elaborator, const Node *call, const Function *function,
                     const Cell *cells, int count)
{
    if (!count)
        fail(elaborator, call, "%s needs at least one entry", function->name);
    Exprs operands = {0};
    Cell constant = {0};
    for (int i = 0; i < count; i++) {
        if (cells[i].expr)
            PUSH(elaborator->scratch, operands, cell_sum(elaborator, call, cells[i]));
        else if (operands.count == i)
            constant = cells[i];
        else
            constant.coef =
                coef_apply(elaborator->symbols, function->op, constant.coef, cells[i].coef);
    }
    if (!operands.count)
        return constant;
    if (operands.count < count)
        PUSH(elaborator->scratch, operands, expr_constant(elaborator->pool, constant.coef));
    return cell_of(operands.count == 1 ? operands.items[0]
                                       : expr_node(elaborator->pool, function->kind, operands.items,
                                                   operands.count));
}

static Value reduce(Elaborator *elaborator, const Node *call, const Function *function, Value value)
{
    int length = is_vector(value) ? value_count(value) : value.rows;
    Value result = value_new(elaborator, call, value.type, 1, is_vector(value) ? 1 : value.columns);
    for (long j = 0; j < result.columns; j++) {
        const Cell *cells = value.cells + j * length;
        if (function->kind == EXPR_SUM) {
            for (int i = 0; i < length; i++)
                sum_add(&elaborator->sum, cells[i].coef, cells[i].expr);
            result.cells[j] = finish_sum(elaborator, call);
        } else if (value.type == TYPE_REAL) {
            result.cells[j] = extremum(elaborator, call, function, cells, length);
        } else {
            result.cells[j] = cell_of(join_cells(elaborator, function->kind, cells, length));
        }
    }
    return result;
}

static Value apply_sum(Elaborator *elaborator, const Node *call, const Function *function)
{
    return reduce(elaborator, call, function, evaluate_real(elaborator, call->last));
}

static Value evaluate_truths(Elaborator *elaborator, const Node *node)
{
    Value value = evaluate(elaborator, node);
    if (value.type == TYPE_REAL)
        require_type(elaborator, node, value, TYPE_BOOL);
    return value;
}

static Value apply_quantifier(Elaborator *elaborator, const Node *call, const Function *function)
{
    return reduce(elaborator, call, function, evaluate_truths(elaborator, call->last));
}

static Value apply_extremum(Elaborator *elaborator, const Node *call, const Function *function)
{
    Value first = evaluate_real(elaborator, call->first->next);
    if (call->count == 2)
        return reduce(elaborator, call, function, first);
    Value second = evaluate_real(elaborator, call->last);
    Value result = value_matching(elaborator, call, TYPE_REAL, first, second);
    for (int i = 0; i < value_count(result); i++) {
        const Cell pair[] = {value_cell(first, i), value_cell(second, i)};
        result.cells[i] = extremum(elaborator, call, function, pair, 2);
    }
    return result;
}

static Value apply_norm(Elaborator *elaborator, const Node *call, const Function *function)
{
    Value sizes = map(elaborator, call, OP_ABS);
    if (!is_vector(sizes)) {
        hint(elaborator, "X(:) lists all the entries of X");
        fail(elaborator, call, "%s takes a vector, not a %dx%d matrix", function->name, sizes.rows,
             sizes.columns);
    }
    return reduce(elaborator, call, function, sizes);
}

static Value apply_transpose(Elaborator *elaborator, const Node *call, const Function *function)
{
    (void)function;
    return value_transposed(elaborator, call, evaluate(elaborator, call->last));
}

static Value apply_ternary(Elaborator *elaborator, const Node *call, const Function *function)
{
    (void)function;
    Value value = evaluate_truths(elaborator, call->last);
    value.type = TYPE_TERNARY;
    return value;
}

static const Function FUNCTIONS[] = {
    {"exp", apply_to_entries, OP_EXP, EXPR_SUM, 1},
    {"sqrt", apply_to_entries, OP_SQRT, EXPR_SUM, 1},
    {"log", apply_to_entries, OP_LOG, EXPR_SUM, 1},
    {"log2", apply_to_entries, OP_LOG2, EXPR_SUM, 1},
    {"log10", apply_to_entries, OP_LOG10, EXPR_SUM, 1},
    {"cos", apply_to_entries, OP_COS, EXPR_SUM, 1},
    {"sin", apply_to_entries, OP_SIN, EXPR_SUM, 1},
    {"tan", apply_to_entries, OP_TAN, EXPR_SUM, 1},
    {"round", apply_to_entries, OP_ROUND, EXPR_SUM, 1},
    {"ceil", apply_to_entries, OP_CEIL, EXPR_SUM, 1},
    {"floor", apply_to_entries, OP_FLOOR, EXPR_SUM, 1},
    {"abs", apply_to_entries, OP_ABS, EXPR_ABS, 1},
    {"min", apply_extremum, OP_MIN, EXPR_MIN, 2},
    {"max", apply_extremum, OP_MAX, EXPR_MAX, 2},
    {"sum", apply_sum, OP_ADD, EXPR_SUM, 1},
    {"norm_1", apply_norm, OP_ADD, EXPR_SUM, 1},
    {"norm_inf", apply_norm, OP_MAX, EXPR_MAX, 1},
    {"all", apply_quantifier, OP_MIN, EXPR_AND, 1},
    {"any", apply_quantifier, OP_MAX, EXPR_OR, 1},
    {.name = "transpose", .apply = apply_transpose, .most_arguments = 1},
    {.name = "TERNARY", .apply = apply_ternary, .most_arguments = 1},
    {.name = "Ternary", .apply = apply_ternary, .most_arguments = 1},
};

static const Function *find_function(const char *name)
{
    for (int i = 0; i < COUNT_OF(FUNCTIONS); i++)
        if (strcmp(name, FUNCTIONS[i].name) == 0)
            return &FUNCTIONS[i];
    return NULL;
}

bool is_function(const char *name)
{
    return find_function(name) != NULL;
}

void offer_functions(Nearest *nearest)
{
    for (int i = 0; i < COUNT_OF(FUNCTIONS); i++)
        nearest_offer(nearest, FUNCTIONS[i].name);
}

Value evaluate_function(Elaborator *elaborator, const Node *call)
{
    const Function *function = find_function(call->first->text);
    if (call->count - 1 > function->most_arguments) {
        if (function->apply != apply_to_entries)
            hint(elaborator, "put several values in a vector, as in %s([a, b, c])", function->name);
        fail(elaborator, call, "%s takes %s, not %d", function->name,
             function->most_arguments == 1 ? "one argument" : "one or two arguments",
             call->count - 1);
    }
    return function->apply(elaborator, call, function);
}
