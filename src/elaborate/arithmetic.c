/* Sums, products and powers. Whatever holds a variable must stay affine. */
#include "elaborate/elaborator.h"

Coef checked(Elaborator *elaborator, const Node *node, Coef coef)
{
    if (isnan(coef.value) && !coef.symbol)
        fail(elaborator, node, "'%s' is not a real number", quote(elaborator, node));
    if (isinf(coef.value) && !elaborator->infinite)
        fail(elaborator, node, "'%s' overflows: its value is not finite", quote(elaborator, node));
    return coef;
}

static const Expr *checked_sum(Elaborator *elaborator, const Node *node, const Expr *sum)
{
    checked(elaborator, node, sum->constant);
    for (int i = 0; i < sum->count; i++)
        checked(elaborator, node, sum->coefs[i]);
    return sum;
}

Cell finish_sum(Elaborator *elaborator, const Node *node)
{
    Sum *sum = &elaborator->sum;
    if (sum->operands.count)
        return cell_of(checked_sum(elaborator, node, sum_finish(sum)));
    Coef constant = sum->constant;
    sum->constant = coef_number(0);
    return (Cell){checked(elaborator, node, constant), NULL};
}

const Expr *cell_sum(Elaborator *elaborator, const Node *node, Cell cell)
{
    const Expr *sum = sum_of_one(&elaborator->sum, cell.coef, cell.expr);
    return sum == cell.expr ? sum : checked_sum(elaborator, node, sum);
}

Value evaluate_sum(Elaborator *elaborator, const Node *node)
{
    Value *terms = NEW_ARRAY(elaborator->scratch, Value, node->count);
    Value *term = terms;
    Value result = {0};
    EACH_FROM (operand, node->first) {
        *term = evaluate_real(elaborator, operand);
        if (term == terms)
            result = value_new(elaborator, node, TYPE_REAL, term->rows, term->columns);
        else if (!same_shape(result, *term) && value_count(*term) != 1)
            result = value_matching(elaborator, operand, TYPE_REAL, result, *term);
        term++;
    }
    pool_spend(elaborator->pool, (long)value_count(result) * node->count / 8);
    for (int i = 0; i < value_count(result); i++) {
        term = terms;
        EACH_FROM (operand, node->first) {
            Cell cell = value_cell(*term++, i);
            if (operand != node->first && operand->sign == SIGN_MINUS)
                cell.coef = coef_negate(elaborator->symbols, cell.coef);
            sum_add(&elaborator->sum, cell.coef, cell.expr);
        }
        result.cells[i] = finish_sum(elaborator, node);
    }
    return result;
}

Value evaluate_negation(Elaborator *elaborator, const Node *node)
{
    const Node *operand = node->first;
    Value value = operand->kind == NODE_POWER && !operand->grouped
                      ? evaluate_power(elaborator, operand, true)
                      : evaluate_real(elaborator, operand);
    Value result = value_new(elaborator, node, TYPE_REAL, value.rows, value.columns);
    for (int i = 0; i < value_count(value); i++)
        result.cells[i] =
            (Cell){coef_negate(elaborator->symbols, value.cells[i].coef), value.cells[i].expr};
    return result;
}

static _Noreturn void fail_not_affine(Elaborator *elaborator, const Node *node, const char *why)
{
    if (elaborator->products != PRODUCTS_EXACT)
        fail(elaborator, node, "'%s' is not a convex quadratic: it %s", quote(elaborator, node),
             why);
    fail(elaborator, node, "'%s' is not affine: it %s", quote(elaborator, node), why);
}

/* A BOOL makes the fewest items, so it is the better choice of two. */
static bool is_cast(const Expr *expr)
{
    bool cast = expr->kind == EXPR_SUM || expr->type == TYPE_BOOL;
    for (int i = 0; expr->kind == EXPR_SUM && i < expr->count; i++)
        cast &= expr->operands[i]->type == TYPE_BOOL;
    return cast;
}

static Cell multiply_variables(Elaborator *elaborator, const Node *node, Cell a, Cell b)
{
    if (elaborator->products != PRODUCTS_QUADRATIC && (a.expr->discrete || b.expr->discrete)) {
        bool second = !a.expr->discrete || (is_cast(b.expr) && !is_cast(a.expr));
        return multiply_by_choice(elaborator, node, second ? b : a, second ? a : b);
    }
    if (elaborator->products != PRODUCTS_EXACT)
        return multiply_in_cost(elaborator, node, a, b);
    hint(elaborator, "one factor may be a BOOL, an INT, or an entry that one picks from a table");
    fail_not_affine(elaborator, node, "multiplies two variables");
}

Cell multiply_cells(Elaborator *elaborator, const Node *node, Cell a, Cell b)
{
    if (a.expr && b.expr)
        return multiply_variables(elaborator, node, a, b);
    return (Cell){checked(elaborator, node, coef_multiply(elaborator->symbols, a.coef, b.coef)),
                  a.expr ? a.expr : b.expr};
}

static Cell divide_cells(Elaborator *elaborator, const Node *node, Cell a, Cell b)
{
    const Expr *inverse = b.expr ? invert_choice(elaborator, node, b) : NULL;
    if (inverse)
        return multiply_cells(elaborator, node, cell_of(inverse), a);
    if (b.expr && b.expr->discrete)
        hint(elaborator, "a divisor may be one entry that is picked from a table of constants");
    if (b.expr)
        fail_not_affine(elaborator, node, "divides by a variable");
    if (b.coef.value == 0)
        fail(elaborator, node, "'%s' divides by zero", quote(elaborator, node));
    a.coef = checked(elaborator, node, coef_apply(elaborator->symbols, OP_DIVIDE, a.coef, b.coef));
    return a;
}

static Cell raise_cell(Elaborator *elaborator, const Node *node, Cell a, Cell b)
{
    if (a.expr && !b.expr && coef_is(b.coef, 1))
        return a;
    if (a.expr && !b.expr && b.coef.value == 2 && elaborator->products != PRODUCTS_EXACT)
        return multiply_in_cost(elaborator, node, a, a);
    if (a.expr && a.expr->discrete && !b.expr && coef_is(b.coef, 2))
        return multiply_cells(elaborator, node, a, a);
    if (a.expr || b.expr)
        fail_not_affine(elaborator, node, "has a variable in a power");
    if (a.coef.value == 0 && b.coef.value < 0)
        fail(elaborator, node, "'%s' divides by zero", quote(elaborator, node));
    if (a.coef.value < 0 && b.coef.value > floor(b.coef.value))
        fail(elaborator, node, "'%s' is not a real number", quote(elaborator, node));
    a.coef = checked(elaborator, node, coef_apply(elaborator->symbols, OP_POWER, a.coef, b.coef));
    return a;
}

typedef Cell CellOperation(Elaborator *elaborator, const Node *node, Cell a, Cell b);

static Value each_entry(Elaborator *elaborator, const Node *node, CellOperation *operation, Value a,
                        Value b)
{
    Value result = value_matching(elaborator, node, TYPE_REAL, a, b);
    for (int i = 0; i < value_count(result); i++)
        result.cells[i] = operation(elaborator, node, value_cell(a, i), value_cell(b, i));
    return result;
}

static bool is_zero(Cell cell)
{
    return !cell.expr && coef_is(cell.coef, 0);
}

static Value multiply_matrices(Elaborator *elaborator, const Node *node, Value a, Value b)
{
    if (a.columns != b.rows) {
        if (same_shape(a, b))
            hint(elaborator, "the product of entries is written .*");
        fail(elaborator, node, "a %dx%d matrix cannot multiply a %dx%d one", a.rows, a.columns,
             b.rows, b.columns);
    }
    Value result = value_new(elaborator, node, TYPE_REAL, a.rows, b.columns);
    pool_spend(elaborator->pool, (long)value_count(result) * a.columns / 8);
    Cell *terms = NEW_ARRAY(elaborator->scratch, Cell, a.columns);
    for (int entry = 0; entry < value_count(result); entry++) {
        const Cell *row = a.cells + entry % a.rows;
        const Cell *column = b.cells + (long)(entry / a.rows) * b.rows;
        for (long k = 0; k < a.columns; k++) {
            Cell left = row[k * a.rows];
            terms[k] = is_zero(left) || is_zero(column[k])
                           ? (Cell){0}
                           : multiply_cells(elaborator, node, left, column[k]);
        }
        for (long k = 0; k < a.columns; k++)
            if (!is_zero(terms[k]))
                sum_add(&elaborator->sum, terms[k].coef, terms[k].expr);
        result.cells[entry] = finish_sum(elaborator, node);
    }
    return result;
}

Value evaluate_product(Elaborator *elaborator, const Node *node)
{
    Value result = evaluate_real(elaborator, node->first);
    EACH_FROM (operand, node->first->next) {
        Value factor = evaluate_real(elaborator, operand);
        bool scalar = value_count(factor) == 1;
        bool by_matrix = operand->sign == SIGN_OVER && !scalar;
        if (by_matrix && (factor.rows != factor.columns || result.columns != factor.rows)) {
            hint(elaborator, "the quotient of entries is written ./");
            fail(elaborator, operand,
                 "a divisor must be a scalar, or square with the dividend's columns, not %dx%d",
                 factor.rows, factor.columns);
        }
        if (by_matrix)
            result = multiply_matrices(elaborator, node, result,
                                       invert_matrix(elaborator, operand, factor));
        else if (operand->sign == SIGN_OVER || operand->sign == SIGN_EACH_OVER)
            result = each_entry(elaborator, node, divide_cells, result, factor);
        else if (operand->sign == SIGN_EACH_TIMES || scalar || value_count(result) == 1)
            result = each_entry(elaborator, node, multiply_cells, result, factor);
        else
            result = multiply_matrices(elaborator, node, result, factor);
    }
    return result;
}

/* By repeated squaring. */
static Value raise_matrix(Elaborator *elaborator, const Node *node, Value base, Value exponent)
{
    if (base.rows != base.columns || value_count(exponent) != 1) {
        hint(elaborator, "the power of entries is written .^");
        fail(elaborator, node, "^ needs a square matrix and a scalar, not %dx%d and %dx%d",
             base.rows, base.columns, exponent.rows, exponent.columns);
    }
    double power = cell_known(elaborator, node->last, exponent.cells[0], "the power of a matrix");
    if (fabs(power) > 1e9 || power != floor(power))
        fail(elaborator, node,
             "the power of a matrix is a whole number up to 1e9 in size, not %.15g", power);
    if (power < 0)
        base = invert_matrix(elaborator, node, base);
    Value result = value_new(elaborator, node, TYPE_REAL, base.rows, base.rows);
    for (int i = 0; i < value_count(base); i += base.rows + 1)
        result.cells[i].coef = coef_number(1);
    for (long bits = (long)fabs(power); bits; bits /= 2) {
        if (bits % 2)
            result = multiply_matrices(elaborator, node, result, base);
        if (bits > 1)
            base = multiply_matrices(elaborator, node, base, base);
    }
    return result;
}

/* HYSDEL 2 reads -k^2 as (-k)^2, and refuses it for k > 0. For any other k it would differ. */
static void warn_of_negated_power(Elaborator *elaborator, const Node *node, Value base)
{
    if (value_count(base) != 1 || base.cells[0].expr || base.cells[0].coef.value >= 0)
        return;
    const char *text = quote(elaborator, node);
    report_warning(elaborator->diagnostics, node->span,
                   "-%s means -(%s) here, as in MATLAB; HYSDEL 2 negates the base", text, text);
    report_hint(elaborator->diagnostics, "add parentheses to say which is meant");
}

Value evaluate_power(Elaborator *elaborator, const Node *node, bool negated)
{
    Value result = evaluate(elaborator, node->first);
    if (result.type != TYPE_REAL) {
        hint(elaborator, "an exclusive or is written a ~= b");
        fail(elaborator, node, "^ is a power, and '%s' is %s", quote(elaborator, node->first),
             type_name(result.type));
    }
    if (negated)
        warn_of_negated_power(elaborator, node, result);
    EACH_FROM (operand, node->first->next) {
        Value exponent = evaluate_real(elaborator, operand);
        bool scalars = value_count(result) == 1 && value_count(exponent) == 1;
        result = scalars || operand->sign == SIGN_EACH_POWER
                     ? each_entry(elaborator, node, raise_cell, result, exponent)
                     : raise_matrix(elaborator, node, result, exponent);
    }
    return result;
}
