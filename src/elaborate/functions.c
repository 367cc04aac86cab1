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
    int least_arguments; /* where it is more than one */
    Builtin *builtin;    /* in place of `apply` */
};

static const Function *find_function(const char *name);

static _Noreturn void refuse_variable(Elaborator *elaborator, const Node *call, Op op)
{
    if (op == OP_SIGN)
        hint(elaborator, "write { IF x >= 0 THEN 1 ELSE -1 }, or (x > 0) - (x < 0)");
    else if (op == OP_MOD)
        hint(elaborator, "a counter wraps round by { IF k < 23 THEN k + 1 ELSE 0 }");
    else if (op == OP_ROUND || op == OP_FLOOR || op == OP_CEIL)
        hint(elaborator, "tie an auxiliary INT to it, as in MUST { n <= x; x < n + 1; }");
    else if (op != OP_ATAN2)
        hint(elaborator, "a table can stand for it: interp1(knots, %s(knots), x)", op_name(op));
    fail(elaborator, call, "'%s' is not affine: %s takes only constants", quote(elaborator, call),
         op_name(op));
}

static Cell map_cell(Elaborator *elaborator, const Node *call, Op op, Cell cell)
{
    if (cell.expr && op != OP_ABS)
        refuse_variable(elaborator, call, op);
    if (cell.expr) {
        const Expr *sum = cell_sum(elaborator, call, cell);
        return cell_of(expr_node(elaborator->pool, EXPR_ABS, &sum, 1));
    }
    bool logarithm = op == OP_LOG || op == OP_LOG2 || op == OP_LOG10;
    if ((op == OP_SQRT && cell.coef.value < 0) || (logarithm && cell.coef.value <= 0) ||
        ((op == OP_ASIN || op == OP_ACOS) && fabs(cell.coef.value) > 1))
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

static Value apply_to_pairs(Elaborator *elaborator, const Node *call, const Function *function)
{
    Value first = evaluate_real(elaborator, call->first->next);
    Value second = evaluate_real(elaborator, call->last);
    Value result = value_matching(elaborator, call, TYPE_REAL, first, second);
    for (int i = 0; i < value_count(result); i++) {
        Cell a = value_cell(first, i);
        Cell b = value_cell(second, i);
        if (a.expr || b.expr)
            refuse_variable(elaborator, call, function->op);
        result.cells[i].coef = checked(
            elaborator, call, coef_apply(elaborator->symbols, function->op, a.coef, b.coef));
    }
    return result;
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
    if (is_vector(sizes))
        return reduce(elaborator, call, function, sizes);
    for (int i = 0; i < value_count(sizes); i++) {
        if (!sizes.cells[i].expr)
            continue;
        hint(elaborator, "X(:) lists all the entries of X");
        fail(elaborator, call,
             "%s takes a vector or a constant matrix, not a %dx%d matrix of variables",
             function->name, sizes.rows, sizes.columns);
    }
    /* The induced norm is the largest sum of a column, or of a row. */
    if (function->op == OP_MAX)
        sizes = value_transposed(elaborator, call, sizes);
    Value sums = reduce(elaborator, call, find_function("sum"), sizes);
    return reduce(elaborator, call, find_function("max"), sums);
}

static Value apply_inverse(Elaborator *elaborator, const Node *call)
{
    return invert_matrix(elaborator, call, evaluate_real(elaborator, call->last));
}

static Value apply_exponential(Elaborator *elaborator, const Node *call)
{
    return exponentiate_matrix(elaborator, call, evaluate_real(elaborator, call->last));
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
    {"exp", apply_to_entries, OP_EXP, EXPR_SUM, 1, 1, NULL},
    {"sqrt", apply_to_entries, OP_SQRT, EXPR_SUM, 1, 1, NULL},
    {"log", apply_to_entries, OP_LOG, EXPR_SUM, 1, 1, NULL},
    {"log2", apply_to_entries, OP_LOG2, EXPR_SUM, 1, 1, NULL},
    {"log10", apply_to_entries, OP_LOG10, EXPR_SUM, 1, 1, NULL},
    {"cos", apply_to_entries, OP_COS, EXPR_SUM, 1, 1, NULL},
    {"sin", apply_to_entries, OP_SIN, EXPR_SUM, 1, 1, NULL},
    {"tan", apply_to_entries, OP_TAN, EXPR_SUM, 1, 1, NULL},
    {"asin", apply_to_entries, OP_ASIN, EXPR_SUM, 1, 1, NULL},
    {"acos", apply_to_entries, OP_ACOS, EXPR_SUM, 1, 1, NULL},
    {"atan", apply_to_entries, OP_ATAN, EXPR_SUM, 1, 1, NULL},
    {"tanh", apply_to_entries, OP_TANH, EXPR_SUM, 1, 1, NULL},
    {"sign", apply_to_entries, OP_SIGN, EXPR_SUM, 1, 1, NULL},
    {"atan2", apply_to_pairs, OP_ATAN2, EXPR_SUM, 2, 2, NULL},
    {"mod", apply_to_pairs, OP_MOD, EXPR_SUM, 2, 2, NULL},
    {"round", apply_to_entries, OP_ROUND, EXPR_SUM, 1, 1, NULL},
    {"ceil", apply_to_entries, OP_CEIL, EXPR_SUM, 1, 1, NULL},
    {"floor", apply_to_entries, OP_FLOOR, EXPR_SUM, 1, 1, NULL},
    {"abs", apply_to_entries, OP_ABS, EXPR_ABS, 1, 1, NULL},
    {"min", apply_extremum, OP_MIN, EXPR_MIN, 2, 1, NULL},
    {"max", apply_extremum, OP_MAX, EXPR_MAX, 2, 1, NULL},
    {"sum", apply_sum, OP_ADD, EXPR_SUM, 1, 1, NULL},
    {"norm_1", apply_norm, OP_ADD, EXPR_SUM, 1, 1, NULL},
    {"norm_inf", apply_norm, OP_MAX, EXPR_MAX, 1, 1, NULL},
    {"all", apply_quantifier, OP_MIN, EXPR_AND, 1, 1, NULL},
    {"any", apply_quantifier, OP_MAX, EXPR_OR, 1, 1, NULL},
    {.name = "eye", .builtin = apply_eye, .most_arguments = 2},
    {.name = "zeros", .builtin = apply_zeros, .most_arguments = 2},
    {.name = "ones", .builtin = apply_ones, .most_arguments = 2},
    {.name = "diag", .builtin = apply_diag, .most_arguments = 2},
    {.name = "linspace", .builtin = apply_linspace, .most_arguments = 3, .least_arguments = 2},
    {.name = "size", .builtin = apply_size, .most_arguments = 2},
    {.name = "length", .builtin = apply_length, .most_arguments = 1},
    {.name = "inv", .builtin = apply_inverse, .most_arguments = 1},
    {.name = "expm", .builtin = apply_exponential, .most_arguments = 1},
    {.name = "interp1", .builtin = apply_interp1, .most_arguments = 3, .least_arguments = 3},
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
    static const char *const numbers[] = {"one", "one", "two", "three"};
    int least = function->least_arguments;
    int most = function->most_arguments;
    if (call->count - 1 > most || call->count - 1 < least) {
        if (function->apply && function->apply != apply_to_entries && least < 2)
            hint(elaborator, "put several values in a vector, as in %s([a, b, c])", function->name);
        bool either = most > 1 && most > least;
        fail(elaborator, call, "%s takes %s%s%s argument%s, not %d", function->name,
             either ? numbers[least] : "", either ? " or " : "", numbers[most], most > 1 ? "s" : "",
             call->count - 1);
    }
    return function->apply ? function->apply(elaborator, call, function)
                           : function->builtin(elaborator, call);
}
