/* Values that are chosen as the model runs: IF, tables, and products with a discrete factor. */
#include "elaborate/elaborator.h"

static void put_coef_key(double **key, Coef coef)
{
    *(*key)++ = coef.symbol ? coef.symbol->id : -1;
    *(*key)++ = coef.symbol ? 0 : coef.value + 0.0;
}

/* A condition that several statements repeat is then one binary, and one choice of a mode. */
const Expr *share(Elaborator *elaborator, const Expr *expr)
{
    Arena *arena = elaborator->arena;
    if (elaborator->frozen || expr->kind == EXPR_VARIABLE || expr->kind == EXPR_TRUTH)
        return expr;
    int known = *ints_at(arena, &elaborator->sharing, expr->id);
    if (known)
        return elaborator->shared.items[known - 1];
    const Expr **operands = NEW_ARRAY(arena, const Expr *, expr->count);
    double *key = NEW_ARRAY(arena, double, 4 + 3 * expr->count);
    double *end = key;
    *end++ = expr->kind;
    *end++ = expr->relation;
    put_coef_key(&end, expr->constant);
    bool distinct = true;
    for (int i = 0; i < expr->count; i++) {
        operands[i] = share(elaborator, expr->operands[i]);
        distinct &= operands[i] == expr->operands[i];
        *end++ = operands[i]->id;
        put_coef_key(&end, expr->kind == EXPR_SUM ? expr->coefs[i] : coef_number(1));
    }
    size_t length = (size_t)(end - key) * sizeof *key;
    int place = table_find(&elaborator->forms, key, length);
    if (place < 0) {
        /* Two operands of a sum may have become one. */
        bool merging = expr->kind == EXPR_SUM && !distinct;
        for (int i = 0; merging && i <= expr->count; i++)
            sum_add(&elaborator->sum, i < expr->count ? expr->coefs[i] : expr->constant,
                    i < expr->count ? operands[i] : NULL);
        const Expr *rebuilt =
            merging ? sum_finish(&elaborator->sum) : expr_rebuild(elaborator->pool, expr, operands);
        place = elaborator->shared.count;
        PUSH(arena, elaborator->shared, rebuilt);
        table_put(&elaborator->forms, key, length, place);
        *ints_at(arena, &elaborator->sharing, rebuilt->id) = place + 1;
    }
    elaborator->sharing.items[expr->id] = place + 1;
    return elaborator->shared.items[place];
}

static Cell choose(Elaborator *elaborator, const Node *node, const Expr *condition, Cell value,
                   Cell otherwise)
{
    if (condition->kind == EXPR_TRUTH)
        return condition->constant.value == 1 ? value : otherwise;
    const Expr *operands[3] = {share(elaborator, condition)};
    operands[1] = cell_sum(elaborator, node, value);
    operands[2] = cell_sum(elaborator, node, otherwise);
    return cell_of(expr_node(elaborator->pool, EXPR_IF, operands, 3));
}

static Cell choose_truth(ExprPool *pool, const Expr *condition, Cell value, Cell otherwise)
{
    const Expr *first = expr_pair(pool, EXPR_AND, condition, value.expr);
    const Expr *second = expr_pair(pool, EXPR_AND, expr_not(pool, condition), otherwise.expr);
    return cell_of(expr_pair(pool, EXPR_OR, first, second));
}

Value evaluate_if(Elaborator *elaborator, const Node *node)
{
    Value conditions = evaluate_selection(elaborator, node->first);
    const Node *nodes[2] = {node->first->next, node->first->next->next};
    Value branches[2] = {{0}, value_new(elaborator, node, TYPE_REAL, 1, 1)};
    /* The other branch is not looked at, so it may hold an index that is out of range. */
    if (value_count(conditions) == 1 && conditions.cells[0].expr->kind == EXPR_TRUTH) {
        const Node *taken = nodes[expr_is_truth(conditions.cells[0].expr, 0)];
        return taken ? evaluate(elaborator, taken) : branches[1];
    }
    for (int side = 0; side < 2 && nodes[side]; side++)
        branches[side] = evaluate(elaborator, nodes[side]);
    bool logic = branches[0].type != TYPE_REAL && branches[1].type != TYPE_REAL;
    for (int side = 0; side < 2 && nodes[side] && !logic; side++)
        branches[side] = as_real(elaborator, nodes[side], branches[side]);
    Type type = branches[0].type > branches[1].type ? branches[0].type : branches[1].type;
    Value result = value_matching(elaborator, node, type, branches[0], branches[1]);
    result = value_matching(elaborator, node, type, conditions, result);
    for (int i = 0; i < value_count(result); i++) {
        const Expr *condition = value_cell(conditions, i).expr;
        Cell value = value_cell(branches[0], i);
        Cell otherwise = value_cell(branches[1], i);
        result.cells[i] = logic ? choose_truth(elaborator->pool, condition, value, otherwise)
                                : choose(elaborator, node, condition, value, otherwise);
    }
    return result;
}

static const Coef *add_selection(Elaborator *elaborator, const Node *node, const Expr *whole,
                                 int size)
{
    Selection selection = {whole, NEW_ARRAY(elaborator->arena, Coef, 2), size, node,
                           elaborator->scope};
    PUSH(elaborator->arena, elaborator->selections, selection);
    return selection.ends;
}

static Cell look_up_truth(Elaborator *elaborator, const Expr *index, const Cell *entries, int count)
{
    Cell *cases = NEW_ARRAY(elaborator->scratch, Cell, count);
    for (int i = 0; i < count; i++) {
        const Expr *gap = sum_of_two(&elaborator->sum, 1, index, -(i + 1), NULL);
        const Expr *picked = expr_compare(elaborator->pool, gap, RELATION_EQ, coef_number(1));
        cases[i] = cell_of(
            expr_pair(elaborator->pool, EXPR_AND, share(elaborator, picked), entries[i].expr));
    }
    return cell_of(join_cells(elaborator, EXPR_OR, cases, count));
}

Cell look_up(Elaborator *elaborator, const Node *node, Type type, const Expr *index,
             const Cell *entries, int count)
{
    index = share(elaborator, index);
    const Coef *ends = add_selection(elaborator, node, index, count);
    if (type != TYPE_REAL)
        return look_up_truth(elaborator, index, entries, count);
    const Expr **operands = NEW_ARRAY(elaborator->scratch, const Expr *, count + 1);
    operands[0] = index;
    for (int i = 0; i < count; i++)
        operands[i + 1] = cell_sum(elaborator, node, entries[i]);
    return cell_of(expr_choice(elaborator->pool, EXPR_LOOKUP, operands, count + 1, ends));
}

static Cell times(Elaborator *elaborator, const Node *node, const Expr *sum, Cell factor)
{
    if (sum->count == 0 && coef_is(sum->constant, 0))
        return (Cell){0};
    return multiply_cells(elaborator, node, sum->count ? cell_of(sum) : (Cell){sum->constant, NULL},
                          factor);
}

/* As IFs: in a derivative, a table that a TERNARY indexes is held, but this product is not. */
static Cell multiply_table(Elaborator *elaborator, const Node *node, const Expr *table, Cell factor)
{
    ExprPool *pool = elaborator->pool;
    Cell result = times(elaborator, node, table->operands[1], factor);
    for (int i = 1; i <= 2; i++) {
        const Expr *reached =
            expr_relate(pool, expr_truth(pool, i / 2.0), RELATION_LE, table->operands[0]);
        result = choose(elaborator, node, reached,
                        times(elaborator, node, table->operands[i + 1], factor), result);
    }
    return result;
}

/* The factor goes into each branch of a choice. */
static Cell multiply_term(Elaborator *elaborator, const Node *node, const Expr *term, Cell factor)
{
    ExprPool *pool = elaborator->pool;
    if (term->type == TYPE_BOOL && factor.expr->type == TYPE_BOOL)
        return (Cell){factor.coef,
                      term == factor.expr ? term : expr_pair(pool, EXPR_AND, term, factor.expr)};
    if (term->type == TYPE_BOOL)
        return choose(elaborator, node, term, factor, (Cell){0});
    if (term->kind == EXPR_TABLE)
        return multiply_table(elaborator, node, term, factor);
    if (!expr_is_switch(term)) {
        const Expr *operands[2] = {share(elaborator, cell_sum(elaborator, node, cell_of(term)))};
        operands[1] = cell_sum(elaborator, node, factor);
        return cell_of(expr_choice(pool, EXPR_PRODUCT, operands, 2,
                                   add_selection(elaborator, node, operands[0], 0)));
    }
    const Expr **operands = COPY_ARRAY(elaborator->scratch, term->operands, term->count);
    for (int i = 1; i < term->count; i++)
        operands[i] = cell_sum(elaborator, node, times(elaborator, node, operands[i], factor));
    return cell_of(expr_rebuild(pool, term, operands));
}

Cell multiply_by_choice(Elaborator *elaborator, const Node *node, Cell a, Cell b)
{
    Symbols *symbols = elaborator->symbols;
    const Expr *sum = cell_sum(elaborator, node, a);
    Cell *terms = NEW_ARRAY(elaborator->scratch, Cell, sum->count);
    for (int i = 0; i < sum->count; i++)
        terms[i] = multiply_term(elaborator, node, sum->operands[i], b);
    for (int i = 0; i < sum->count; i++)
        sum_add(&elaborator->sum, coef_multiply(symbols, sum->coefs[i], terms[i].coef),
                terms[i].expr);
    if (!coef_is(sum->constant, 0))
        sum_add(&elaborator->sum, coef_multiply(symbols, sum->constant, b.coef), b.expr);
    return finish_sum(elaborator, node);
}

/* 1/(scale*sum + offset), as a sum; or NULL. */
static const Expr *reciprocal(Elaborator *elaborator, const Node *node, Coef scale, const Expr *sum,
                              Coef offset)
{
    ExprPool *pool = elaborator->pool;
    Symbols *symbols = elaborator->symbols;
    offset = coef_add(symbols, offset, coef_multiply(symbols, scale, sum->constant));
    if (sum->count == 0 && offset.value == 0)
        fail(elaborator, node, "'%s' can divide by zero", quote(elaborator, node));
    if (sum->count == 0)
        return expr_constant(pool, checked(elaborator, node,
                                           coef_apply(symbols, OP_DIVIDE, coef_number(1), offset)));
    const Expr *choice = sum->operands[0];
    if (choice->type == TYPE_BOOL) {
        const Expr *cases[] = {share(elaborator, choice), expr_constant(pool, coef_number(1)),
                               expr_constant(pool, coef_number(0))};
        choice = expr_node(pool, EXPR_IF, cases, 3);
    }
    if (sum->count > 1 ||
        (choice->kind != EXPR_IF && choice->kind != EXPR_LOOKUP && choice->kind != EXPR_TABLE))
        return NULL;
    scale = coef_multiply(symbols, scale, sum->coefs[0]);
    const Expr **operands = COPY_ARRAY(elaborator->scratch, choice->operands, choice->count);
    for (int i = 1; i < choice->count; i++) {
        operands[i] = reciprocal(elaborator, node, scale, operands[i], offset);
        if (!operands[i])
            return NULL;
    }
    return cell_sum(elaborator, node, cell_of(expr_rebuild(pool, choice, operands)));
}

const Expr *invert_choice(Elaborator *elaborator, const Node *node, Cell cell)
{
    return reciprocal(elaborator, node, coef_number(1), cell_sum(elaborator, node, cell),
                      coef_number(0));
}

static Value evaluate_points(Elaborator *elaborator, const Node *node, const char *what)
{
    Value points = evaluate_constant(elaborator, node, what);
    require_type(elaborator, node, points, TYPE_REAL);
    if (!is_vector(points) || value_count(points) < 2)
        fail(elaborator, node, "%s must be a vector of at least two entries, not %dx%d", what,
             points.rows, points.columns);
    return points;
}

/* A curve whose argument is still to be given. Descending knots are turned round. */
static const Expr *evaluate_curve(Elaborator *elaborator, const Node *call)
{
    const Node *node = call->first->next;
    Value knots = evaluate_points(elaborator, node, "the knots of interp1");
    Value values = evaluate_points(elaborator, node->next, "the values of interp1");
    int count = value_count(knots);
    if (value_count(values) != count)
        fail(elaborator, call, "interp1 has %d knots, but %d values", count, value_count(values));
    bool turned = knots.cells[0].coef.value > knots.cells[1].coef.value;
    const Expr **operands = NEW_ARRAY(elaborator->scratch, const Expr *, 2 * count + 1);
    operands[0] = expr_constant(elaborator->pool, coef_number(0));
    for (int i = 0; i < count; i++) {
        int from = turned ? count - 1 - i : i;
        operands[1 + i] = expr_constant(elaborator->pool, knots.cells[from].coef);
        operands[1 + count + i] = expr_constant(elaborator->pool, values.cells[from].coef);
    }
    const Expr *curve = expr_node(elaborator->pool, EXPR_CURVE, operands, 2 * count + 1);
    for (int i = 0; i + 1 < count; i++) {
        if (curve_knot(curve, i).value >= curve_knot(curve, i + 1).value)
            fail(elaborator, node,
                 "the knots of interp1 must all rise or all fall, and %.15g does not",
                 curve_knot(curve, i + !turned).value);
        checked(elaborator, call, curve_slope(elaborator->symbols, curve, i));
    }
    return curve;
}

/* With symbols the segment is not known, so each adds its part of the way. */
static Coef curve_at(Symbols *symbols, const Expr *curve, Coef point)
{
    int last = curve_length(curve) - 2;
    Coef value = curve_value(curve, 0);
    for (int i = 0; i <= last; i++) {
        Coef knot = curve_knot(curve, i);
        Coef reached =
            i < last ? coef_apply(symbols, OP_MIN, point, curve_knot(curve, i + 1)) : point;
        reached = i > 0 ? coef_apply(symbols, OP_MAX, reached, knot) : reached;
        Coef way = coef_subtract(symbols, reached, knot);
        value =
            coef_add(symbols, value, coef_multiply(symbols, curve_slope(symbols, curve, i), way));
    }
    return value;
}

Value apply_interp1(Elaborator *elaborator, const Node *call)
{
    const Expr *curve = evaluate_curve(elaborator, call);
    Value points = evaluate_real(elaborator, call->last);
    Value result = value_new(elaborator, call, TYPE_REAL, points.rows, points.columns);
    const Expr **operands = COPY_ARRAY(elaborator->scratch, curve->operands, curve->count);
    for (int i = 0; i < value_count(points); i++) {
        Cell point = points.cells[i];
        if (point.expr) {
            operands[0] = cell_sum(elaborator, call, point);
            result.cells[i] = cell_of(expr_rebuild(elaborator->pool, curve, operands));
        } else {
            pool_spend(elaborator->pool, curve->count / 2);
            result.cells[i].coef =
                checked(elaborator, call, curve_at(elaborator->symbols, curve, point.coef));
        }
    }
    return result;
}
