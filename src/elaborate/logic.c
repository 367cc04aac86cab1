/* Connectives, comparisons and casts. */
#include "elaborate/elaborator.h"

const Expr *join_cells(Elaborator *elaborator, ExprKind kind, const Cell *first, int count)
{
    const Expr **operands = NEW_ARRAY(elaborator->scratch, const Expr *, count);
    for (int i = 0; i < count; i++)
        operands[i] = first[i].expr;
    return expr_node(elaborator->pool, kind, operands, count);
}

/* The lexer takes the <- of x<-1 for an arrow. */
static void refuse_glued_minus(Elaborator *elaborator, const Node *chain, const Node *operand)
{
    const Node *right =
        operand != chain->first && operand->sign == SIGN_IMPLIED ? operand : operand->next;
    if (right && right->sign == SIGN_IMPLIED) {
        hint(elaborator, "to compare with a negative value, put a space after '<': x < -1");
        fail(elaborator, operand, "'%s' is REAL, but '<-' is an implication and needs a BOOL",
             quote(elaborator, operand));
    }
}

static Value evaluate_operand(Elaborator *elaborator, const Node *chain, const Node *operand)
{
    if (chain->kind == NODE_OR && operand->kind == NODE_ARROWS && !operand->grouped) {
        report_warning(elaborator->diagnostics, operand->span,
                       "'|' binds more loosely than an arrow, so this is read as (%s)",
                       quote(elaborator, operand));
        report_hint(elaborator->diagnostics, "add parentheses to say which is meant");
    }
    Value value = evaluate(elaborator, operand);
    if (value.type == TYPE_REAL && chain->kind == NODE_ARROWS)
        refuse_glued_minus(elaborator, chain, operand);
    if (value.type == TYPE_REAL && chain->kind == NODE_NOT) {
        hint(elaborator, "~ binds tightly: to negate a comparison, write ~(x >= 1)");
        fail(elaborator, operand, "'%s' is REAL, but a BOOL is needed here",
             quote(elaborator, operand));
    }
    if (value.type == TYPE_TERNARY && chain->kind == NODE_ARROWS) {
        hint(elaborator,
             "say which values count, as in t == TRUE or t >= UNKNOWN; or write ~t | b");
        fail(elaborator, operand, "'%s' is TERNARY, and an arrow joins only BOOL values",
             quote(elaborator, operand));
    }
    if (value.type == TYPE_REAL)
        require_type(elaborator, operand, value, TYPE_BOOL);
    return value;
}

/* Groups to the left, and keeps a run of <-> flat. `cells` is used up. */
static const Expr *join_arrows(Elaborator *elaborator, const Node *chain, Cell *cells)
{
    ExprPool *pool = elaborator->pool;
    Cell *run = cells;
    EACH_FROM (operand, chain->first->next) {
        cells++;
        if (operand->sign == SIGN_IFF)
            continue;
        const Expr *left = join_cells(elaborator, EXPR_IFF, run, (int)(cells - run));
        cells->expr = operand->sign == SIGN_IMPLIES
                          ? expr_pair(pool, EXPR_IMPLIES, left, cells->expr)
                          : expr_pair(pool, EXPR_IMPLIES, cells->expr, left);
        run = cells;
    }
    return join_cells(elaborator, EXPR_IFF, run, (int)(cells - run) + 1);
}

Value evaluate_logic(Elaborator *elaborator, const Node *node)
{
    Value *values = NEW_ARRAY(elaborator->scratch, Value, node->count);
    Value *value = values;
    Value result = {0};
    Type type = TYPE_BOOL;
    EACH_FROM (operand, node->first) {
        *value = evaluate_operand(elaborator, node, operand);
        if (value == values)
            result = value_new(elaborator, node, type, value->rows, value->columns);
        else if (!same_shape(result, *value) && value_count(*value) != 1)
            result = value_matching(elaborator, operand, type, result, *value);
        type = value->type > type ? value->type : type;
        value++;
    }
    result.type = type;
    pool_spend(elaborator->pool, (long)value_count(result) * node->count / 2);
    Cell *cells = NEW_ARRAY(elaborator->scratch, Cell, node->count);
    ExprKind kind = node->kind == NODE_NOT ? EXPR_NOT : node->kind == NODE_AND ? EXPR_AND : EXPR_OR;
    for (int i = 0; i < value_count(result); i++) {
        for (int k = 0; k < node->count; k++)
            cells[k] = value_cell(values[k], i);
        result.cells[i] =
            cell_of(node->kind == NODE_ARROWS ? join_arrows(elaborator, node, cells)
                                              : join_cells(elaborator, kind, cells, node->count));
    }
    return result;
}

static const Expr *compare_reals(Elaborator *elaborator, const Node *node, Cell left,
                                 Relation relation, Cell right, bool counting)
{
    bool numbers = !left.expr && !right.expr && !isnan(left.coef.value + right.coef.value) &&
                   (elaborator->constant || (!left.coef.symbol && !right.coef.symbol));
    if (numbers && node != elaborator->threshold)
        return expr_truth(elaborator->pool,
                          relation_holds(left.coef.value, relation, right.coef.value));
    if (elaborator->constant) {
        cell_known(elaborator, node, left, elaborator->constant);
        cell_known(elaborator, node, right, elaborator->constant);
    }
    sum_add(&elaborator->sum, left.coef, left.expr);
    sum_add(&elaborator->sum, coef_negate(elaborator->symbols, right.coef), right.expr);
    const Expr *difference = cell_sum(elaborator, node, finish_sum(elaborator, node));
    const Expr *exact = counting ? compare_integers(elaborator, difference, relation) : NULL;
    return exact ? exact
                 : expr_compare(elaborator->pool, difference, relation, elaborator->model->epsilon);
}

Value evaluate_comparison(Elaborator *elaborator, const Node *node)
{
    if (node->count > 2) {
        hint(elaborator, "write a <= x & x <= b");
        fail(elaborator, node, "comparisons cannot be chained");
    }
    elaborator->comparisons++;
    long counts = elaborator->counts;
    Value left = evaluate(elaborator, node->first);
    Value right = evaluate(elaborator, node->last);
    if (left.type == TYPE_BOOL && right.type == TYPE_REAL)
        left = as_real(elaborator, node->first, left);
    if (left.type == TYPE_REAL)
        right = as_real(elaborator, node->last, right);
    else if (right.type != TYPE_TERNARY)
        require_type(elaborator, node->last, right, left.type);
    /* Sums of casts alone keep the band that HYSDEL 2 gives them. */
    bool counting =
        elaborator->counts > counts && !(elaborator->verbatim && node == elaborator->threshold);
    Value result = value_matching(elaborator, node, TYPE_BOOL, left, right);
    Sign sign = node->last->sign;
    bool mirrored = sign == SIGN_GE || sign == SIGN_GT;
    Relation relation = sign == SIGN_LE || sign == SIGN_GE   ? RELATION_LE
                        : sign == SIGN_LT || sign == SIGN_GT ? RELATION_LT
                        : sign == SIGN_EQ                    ? RELATION_EQ
                                                             : RELATION_NE;
    for (int i = 0; i < value_count(result); i++) {
        Cell low = value_cell(mirrored ? right : left, i);
        Cell high = value_cell(mirrored ? left : right, i);
        result.cells[i] = cell_of(
            left.type == TYPE_REAL ? compare_reals(elaborator, node, low, relation, high, counting)
                                   : expr_relate(elaborator->pool, low.expr, relation, high.expr));
    }
    return result;
}

Value cast_truths(Elaborator *elaborator, const Node *node, Value value)
{
    Value result = value_new(elaborator, node, TYPE_REAL, value.rows, value.columns);
    for (int i = 0; i < value_count(value); i++) {
        const Expr *truth = value.cells[i].expr;
        result.cells[i] =
            truth->kind == EXPR_TRUTH ? (Cell){truth->constant, NULL} : cell_of(truth);
    }
    return result;
}

Value evaluate_cast(Elaborator *elaborator, const Node *node)
{
    long counts = elaborator->counts;
    Value value = evaluate(elaborator, node->first);
    if (value.type == TYPE_REAL && elaborator->counts > counts)
        return value; /* an INT is a real already */
    require_type(elaborator, node->first, value, TYPE_BOOL);
    return cast_truths(elaborator, node, value);
}

static Value all_of(Elaborator *elaborator, Value value)
{
    return value_of(elaborator, value.type,
                    cell_of(join_cells(elaborator, EXPR_AND, value.cells, value_count(value))));
}

/* A conjunction of comparisons describes one region, so each of them means all of its entries,
 * whatever their shapes. Beside an array of Booleans they go entry by entry, as anywhere else. */
static Value evaluate_conjuncts(Elaborator *elaborator, const Node *node, bool *compared)
{
    *compared = node->kind == NODE_COMPARISON;
    if (node->kind != NODE_AND)
        return evaluate(elaborator, node);
    Cell *cells = NEW_ARRAY(elaborator->scratch, Cell, node->count);
    Value *values = NEW_ARRAY(elaborator->scratch, Value, node->count);
    Value *value = values;
    Value result = value_new(elaborator, node, TYPE_BOOL, 1, 1);
    Type type = TYPE_BOOL;
    bool region = true;
    EACH_FROM (operand, node->first) {
        bool inner = false;
        *value = evaluate_conjuncts(elaborator, operand, &inner);
        if (value->type == TYPE_REAL)
            require_type(elaborator, operand, *value, TYPE_BOOL);
        type = value->type > type ? value->type : type;
        region &= inner || value_count(*value) == 1;
        value++;
    }
    for (int k = 0; k < node->count; k++) {
        if (region)
            values[k] = all_of(elaborator, values[k]);
        else
            result = value_matching(elaborator, node, type, result, values[k]);
    }
    for (int i = 0; i < value_count(result); i++) {
        for (int k = 0; k < node->count; k++)
            cells[k] = value_cell(values[k], i);
        result.cells[i] = cell_of(join_cells(elaborator, EXPR_AND, cells, node->count));
    }
    result.type = type;
    return result;
}

/* Whether two entries of a Boolean array come from different entries of one comparison. */
static bool compares_by_entry(const Expr *first, const Expr *second)
{
    if (first == second || first->kind != second->kind || first->count != second->count)
        return false;
    if (first->kind == EXPR_COMPARE)
        return true;
    for (int i = 0; i < first->count; i++)
        if (compares_by_entry(first->operands[i], second->operands[i]))
            return true;
    return false;
}

Value evaluate_selection(Elaborator *elaborator, const Node *node)
{
    Value value = evaluate_condition(elaborator, node);
    if (value_count(value) > 1 && node->kind != NODE_MATRIX &&
        compares_by_entry(value.cells[0].expr, value.cells[1].expr)) {
        report_warning(elaborator->diagnostics, node->span,
                       "this condition selects entry by entry, whereas a comparison by itself "
                       "would mean all of its entries");
        report_hint(elaborator->diagnostics,
                    "say which is meant: write all(...), or name the comparison as a BOOL array");
    }
    return value;
}

Value evaluate_condition(Elaborator *elaborator, const Node *node)
{
    bool compared = false;
    Value value = evaluate_conjuncts(elaborator, node, &compared);
    require_type(elaborator, node, value, TYPE_BOOL);
    return compared ? all_of(elaborator, value) : value;
}
