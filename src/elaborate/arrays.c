/* The functions that make arrays or measure them, as MATLAB has them. */
#include "base/limits.h"
#include "elaborate/elaborator.h"

static long size_from(Elaborator *elaborator, const Node *node, double size)
{
    size = snapped(size);
    if (size < 0 || size > LIMIT_ARRAY || size != floor(size))
        fail(elaborator, node, "a size is a whole number from 0 to %d, not %.15g", LIMIT_ARRAY,
             size);
    return (long)size;
}

static long evaluate_size(Elaborator *elaborator, const Node *node)
{
    return size_from(elaborator, node, evaluate_known(elaborator, node, "a shape"));
}

/* f(n) is square; f(m, n) and f([m, n]) are m by n. */
Value apply_zeros(Elaborator *elaborator, const Node *call)
{
    if (call->count == 3) {
        long rows = evaluate_size(elaborator, call->first->next);
        return value_new(elaborator, call, TYPE_REAL, rows, evaluate_size(elaborator, call->last));
    }
    Value sizes = evaluate_shaping(elaborator, call->last, "a shape", true);
    require_type(elaborator, call->last, sizes, TYPE_REAL);
    if (value_count(sizes) < 1 || value_count(sizes) > 2)
        fail(elaborator, call->last, "a shape is one number or two, not %d", value_count(sizes));
    long ends[2];
    for (int i = 0; i < 2; i++)
        ends[i] = size_from(elaborator, call->last,
                            cell_known(elaborator, call->last, value_cell(sizes, i), "a shape"));
    return value_new(elaborator, call, TYPE_REAL, ends[0], ends[1]);
}

Value apply_ones(Elaborator *elaborator, const Node *call)
{
    Value result = apply_zeros(elaborator, call);
    for (int i = 0; i < value_count(result); i++)
        result.cells[i].coef = coef_number(1);
    return result;
}

Value apply_eye(Elaborator *elaborator, const Node *call)
{
    Value result = apply_zeros(elaborator, call);
    for (long i = 0; i < result.rows && i < result.columns; i++)
        result.cells[i * result.rows + i].coef = coef_number(1);
    return result;
}

/* From a vector to a diagonal matrix, or from a matrix to its diagonal. A second argument says how
 * far above the main diagonal that one lies. */
Value apply_diag(Elaborator *elaborator, const Node *call)
{
    Value value = evaluate_real(elaborator, call->first->next);
    double above =
        call->count == 3 ? snapped(evaluate_known(elaborator, call->last, "a shape")) : 0;
    if (fabs(above) > LIMIT_ARRAY || above != floor(above))
        fail(elaborator, call->last, "a diagonal is a whole number up to %d in size, not %.15g",
             LIMIT_ARRAY, above);
    long row = (long)fmax(-above, 0);
    long column = (long)fmax(above, 0);
    if (is_vector(value)) {
        long side = value_count(value) + row + column;
        Value matrix = value_new(elaborator, call, TYPE_REAL, side, side);
        for (long i = 0; i < value_count(value); i++)
            matrix.cells[(column + i) * side + row + i] = value.cells[i];
        return matrix;
    }
    long length = (long)fmax(0, fmin((double)(value.rows - row), (double)(value.columns - column)));
    Value diagonal = value_new(elaborator, call, TYPE_REAL, length, 1);
    for (long i = 0; i < length; i++)
        diagonal.cells[i] = value.cells[(column + i) * value.rows + row + i];
    return diagonal;
}

Value apply_linspace(Elaborator *elaborator, const Node *call)
{
    Symbols *symbols = elaborator->symbols;
    Coef ends[2];
    const Node *node = call->first;
    for (int i = 0; i < 2; i++) {
        node = node->next;
        Value value = evaluate_constant(elaborator, node, "an end of linspace");
        require_type(elaborator, node, value, TYPE_REAL);
        if (value_count(value) != 1)
            fail(elaborator, node, "an end of linspace is one number, not %dx%d", value.rows,
                 value.columns);
        ends[i] = value.cells[0].coef;
    }
    long count = node->next ? evaluate_size(elaborator, node->next) : 100;
    Value result = value_new(elaborator, call, TYPE_REAL, 1, count);
    Coef span = coef_subtract(symbols, ends[1], ends[0]);
    for (long i = 0; i < count - 1; i++) {
        Coef part =
            coef_apply(symbols, OP_DIVIDE, coef_multiply(symbols, coef_number((double)i), span),
                       coef_number((double)(count - 1)));
        result.cells[i].coef = checked(elaborator, call, coef_add(symbols, ends[0], part));
    }
    if (count)
        result.cells[count - 1].coef = ends[1];
    return result;
}

/* The values do not matter, so they may be variables, and set no shape themselves. */
static Value evaluate_for_shape(Elaborator *elaborator, const Node *node)
{
    const char *constant = elaborator->constant;
    const char *shaping = elaborator->shaping;
    elaborator->constant = elaborator->shaped ? NULL : constant;
    elaborator->shaping = NULL;
    Value value = evaluate(elaborator, node);
    elaborator->constant = constant;
    elaborator->shaping = shaping;
    return value;
}

static Value number(Elaborator *elaborator, int value)
{
    return value_of(elaborator, TYPE_REAL, (Cell){coef_number(value), NULL});
}

Value apply_size(Elaborator *elaborator, const Node *call)
{
    Value value = evaluate_for_shape(elaborator, call->first->next);
    if (call->count == 2) {
        Value both = value_new(elaborator, call, TYPE_REAL, 1, 2);
        both.cells[0].coef = coef_number(value.rows);
        both.cells[1].coef = coef_number(value.columns);
        return both;
    }
    double dimension = evaluate_known(elaborator, call->last, "a dimension");
    if (dimension != 1 && dimension != 2)
        fail(elaborator, call->last, "a dimension is 1 or 2, not %.15g", dimension);
    return number(elaborator, dimension == 1 ? value.rows : value.columns);
}

Value apply_length(Elaborator *elaborator, const Node *call)
{
    Value value = evaluate_for_shape(elaborator, call->last);
    int longest = value.rows > value.columns ? value.rows : value.columns;
    return number(elaborator, value_count(value) ? longest : 0);
}
