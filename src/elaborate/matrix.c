/* What is written in brackets or with colons: matrices, ranges, bounds and shapes. */
#include "base/limits.h"
#include "elaborate/elaborator.h"

/* MATLAB reads [1 -2] as two entries, and this grammar as one. Neither reading is safe. */
static void refuse_loose_sign(Elaborator *elaborator, const Node *entry)
{
    if (entry->kind != NODE_SUM || entry->grouped)
        return;
    const char *text = entry->span.source->text;
    EACH_FROM (term, entry->first->next) {
        const char *sign = text + term->span.start - 1;
        if ((*sign == '-' || *sign == '+') && (unsigned char)sign[-1] <= ' ') {
            hint(elaborator, "put a comma between entries, or a space on both sides of the sign");
            fail(elaborator, entry, "'%s' could be one entry or several", quote(elaborator, entry));
        }
    }
}

/* Beside a real, a BOOL is a number. */
static void unify_blocks(Elaborator *elaborator, const Node *node, Value *blocks)
{
    bool real = false;
    for (int i = 0; i < node->count; i++)
        real |= blocks[i].type == TYPE_REAL && value_count(blocks[i]);
    EACH_FROM (part, real ? node->first : NULL) {
        if (value_count(*blocks))
            *blocks = as_real(elaborator, part, *blocks);
        blocks++;
    }
}

/* Sets blocks side by side, or one above another. Empty ones are left out. */
static Value concatenate(Elaborator *elaborator, const Node *node, Value *blocks, bool beside)
{
    unify_blocks(elaborator, node, blocks);
    Value shape = blocks[0];
    long length = 0;
    const Value *block = blocks;
    EACH_FROM (part, node->first) {
        Value next = *block++;
        if (!value_count(next))
            continue;
        if (!length)
            shape = next;
        if (beside ? next.rows != shape.rows : next.columns != shape.columns)
            fail(elaborator, part, "a %dx%d block cannot stand %s a %dx%d one", next.rows,
                 next.columns, beside ? "beside" : "under", shape.rows, shape.columns);
        shape.type = next.type > shape.type ? next.type : shape.type;
        length += beside ? next.columns : next.rows;
    }
    if (node->count == 1 || !length)
        return blocks[0];
    Value result = value_new(elaborator, node, shape.type, beside ? shape.rows : length,
                             beside ? length : shape.columns);
    int offset = 0;
    for (block = blocks; block < blocks + node->count; block++) {
        for (int i = 0; i < value_count(*block); i++)
            result.cells[offset + i / block->rows * result.rows + i % block->rows] =
                block->cells[i];
        if (value_count(*block))
            offset += beside ? value_count(*block) : block->rows;
    }
    return result;
}

static Value evaluate_blocks(Elaborator *elaborator, const Node *node, bool bounds)
{
    Value *rows = NEW_ARRAY(elaborator->scratch, Value, node->count);
    Value *row = rows;
    EACH_FROM (list, node->first) {
        Value *blocks = NEW_ARRAY(elaborator->scratch, Value, list->count);
        Value *block = blocks;
        EACH_FROM (entry, list->first) {
            if (!bounds || list->count != 2)
                refuse_loose_sign(elaborator, entry);
            *block++ = evaluate(elaborator, entry);
        }
        *row++ = concatenate(elaborator, list, blocks, true);
    }
    return concatenate(elaborator, node, rows, false);
}

Value evaluate_matrix(Elaborator *elaborator, const Node *node)
{
    return evaluate_blocks(elaborator, node, false);
}

double evaluate_known(Elaborator *elaborator, const Node *node, const char *what)
{
    Value value = evaluate_shaping(elaborator, node, what, true);
    require_type(elaborator, node, value, TYPE_REAL);
    if (value_count(value) != 1)
        fail(elaborator, node, "%s must be one number, not %dx%d", what, value.rows, value.columns);
    return cell_known(elaborator, node, value.cells[0], what);
}

Value evaluate_range(Elaborator *elaborator, const Node *node)
{
    if (!node->count)
        fail(elaborator, node, "a colon stands alone only as an index");
    double first = evaluate_known(elaborator, node->first, "a range");
    double step = node->count == 3 ? evaluate_known(elaborator, node->first->next, "a range") : 1;
    double last = evaluate_known(elaborator, node->last, "a range");
    if (step == 0)
        fail(elaborator, node, "the step of a range cannot be zero");
    /* The margin lets 0:0.1:0.3 reach its end. */
    double steps = (last - first) / step;
    double count = fmax(0, floor(steps + 1e-12 * fmax(1, fabs(steps))) + 1);
    if (isnan(steps) || count > LIMIT_ARRAY)
        fail(elaborator, node, "this range is longer than the limit of %d entries", LIMIT_ARRAY);
    Value result = value_new(elaborator, node, TYPE_REAL, 1, (long)count);
    for (int i = 0; i < result.columns; i++)
        result.cells[i].coef = coef_number(first + i * step);
    return result;
}

static int evaluate_dimension(Elaborator *elaborator, const Node *node)
{
    if (node_is_word(node, "TERNARY") && !find_binding(elaborator->scope, node))
        return 3;
    double size = snapped(evaluate_known(elaborator, node, "a shape"));
    if (size < 1 || size != floor(size)) {
        hint(elaborator, "parentheses give a shape; bounds are written [min, max]");
        fail(elaborator, node, "a size is a whole number from 1 up, not %.15g", size);
    }
    if (size > LIMIT_ARRAY)
        fail(elaborator, node, "the size %.15g is past the limit of %d entries", size, LIMIT_ARRAY);
    return (int)size;
}

Value evaluate_shape(Elaborator *elaborator, const Binding *binding)
{
    Value shape = {binding->type, 1, 1, NULL};
    const Node *first = binding->shape;
    if (!first)
        return shape;
    if (first->next && first->next->next)
        fail(elaborator, first->next->next, "an array has at most two dimensions");
    shape.rows = evaluate_dimension(elaborator, first);
    shape.columns = first->next ? evaluate_dimension(elaborator, first->next) : 1;
    if ((long)shape.rows * shape.columns > LIMIT_ARRAY)
        fail(elaborator, first, "a %dx%d array is larger than the limit of %d entries", shape.rows,
             shape.columns, LIMIT_ARRAY);
    return shape;
}

/* The lower and the upper bounds: two expressions, or the halves of a matrix. */
static void evaluate_sides(Elaborator *elaborator, const Node *node, Value sides[2])
{
    elaborator->constant = "a bound";
    elaborator->infinite = true;
    if (node->count == 1 && node->first->count == 2) {
        sides[0] = evaluate_real(elaborator, node->first->first);
        sides[1] = evaluate_real(elaborator, node->first->last);
    } else {
        Value both = evaluate_blocks(elaborator, node, true);
        require_type(elaborator, node, both, TYPE_REAL);
        if (both.columns != 2) {
            if (both.columns > 2)
                hint(elaborator, "a decimal comma? Write numbers with a point, as in 0.5");
            else
                hint(elaborator, "a shape is written x(3)");
            fail(elaborator, node,
                 "bounds are [min, max], or a row of two for each entry, not %dx%d", both.rows,
                 both.columns);
        }
        sides[0] = (Value){TYPE_REAL, both.rows, 1, both.cells};
        sides[1] = (Value){TYPE_REAL, both.rows, 1, both.cells + both.rows};
    }
    elaborator->constant = NULL;
    elaborator->infinite = false;
}

Range *evaluate_bounds(Elaborator *elaborator, const Binding *binding, Value shape)
{
    const Node *node = binding->bounds;
    int count = value_count(shape);
    Value sides[2];
    elaborator->shaping =
        binding->whole && binding->kind == BINDING_VARIABLE ? "the range of an INT" : NULL;
    evaluate_sides(elaborator, node, sides);
    elaborator->shaping = NULL;
    for (int i = 0; i < 2; i++) {
        Value side = sides[i];
        bool by_row = side.columns == 1 && side.rows == shape.rows;
        bool by_entry = same_shape(side, shape) || (is_vector(side) && value_count(side) == count);
        if (value_count(side) != 1 && !by_row && !by_entry)
            fail(elaborator, node, "'%s' is %dx%d, but its bounds are for %dx%d",
                 quote(elaborator, binding->declared), shape.rows, shape.columns, side.rows,
                 side.columns);
    }
    Range *bounds = NEW_ARRAY(elaborator->scratch, Range, count);
    for (int i = 0; i < count; i++) {
        Coef min = sides[0].cells[i % value_count(sides[0])].coef;
        Coef max = sides[1].cells[i % value_count(sides[1])].coef;
        if (min.value > max.value || min.value == INFINITY || max.value == -INFINITY) {
            hint(elaborator, "bounds are written [min, max]");
            fail(elaborator, node,
                 "the bounds of '%s' leave it no value: min is %.15g, max is %.15g",
                 quote(elaborator, binding->declared), min.value, max.value);
        }
        if (binding->type == TYPE_BOOL && (min.value != 0 || max.value != 1))
            fail(elaborator, node, "the bounds of a BOOL can only be [0, 1]");
        bounds[i] = (Range){min, max};
    }
    return bounds;
}
