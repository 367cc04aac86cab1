/* Walks an expression, children first, and hands each rich node to its rule. */
#include "unroll/unroller.h"

static bool is_rate(const Unroller *unroller, const Expr *expr)
{
    return expr->kind == EXPR_VARIABLE &&
           unroller->source->variables.items[expr->variable].kind == KIND_RATE;
}

static bool is_flat(const Unroller *unroller, const Expr *expr)
{
    for (int i = 0; i < expr->count; i++)
        if (expr->operands[i]->kind != EXPR_VARIABLE || is_rate(unroller, expr->operands[i]))
            return false;
    return true;
}

static const Expr *lower_sum(Unroller *unroller, const Expr *sum)
{
    /* Lowering an operand needs the accumulator too, so all come first. */
    const Expr **terms = NEW_ARRAY(unroller->scratch, const Expr *, sum->count);
    for (int i = 0; i < sum->count; i++) {
        terms[i] = lower(unroller, sum->operands[i]);
        if (terms[i]->type == TYPE_BOOL)
            terms[i] = unroll_cast(unroller, terms[i]);
    }
    sum_add(&unroller->sum, sum->constant, NULL);
    for (int i = 0; i < sum->count; i++)
        sum_add(&unroller->sum, sum->coefs[i], terms[i]);
    return sum_finish(&unroller->sum);
}

static const Expr *lower_connective(Unroller *unroller, const Expr *expr)
{
    const Expr **operands = NEW_ARRAY(unroller->scratch, const Expr *, expr->count);
    for (int i = 0; i < expr->count; i++)
        operands[i] = lower(unroller, expr->operands[i]);
    return expr_rebuild(unroller->pool, expr, operands);
}

const Expr *lower_threshold(Unroller *unroller, const Expr *comparison)
{
    const Expr *sum = lower(unroller, comparison->operands[0]);
    return expr_rebuild(unroller->pool, comparison, &sum);
}

static const Expr *lower_node(Unroller *unroller, const Expr *expr)
{
    switch (expr->kind) {
    case EXPR_VARIABLE:
        return is_rate(unroller, expr)
                   ? lower(unroller, derivative_of(unroller, expr->variable)->value)
                   : expr;
    case EXPR_SUM:
        return is_flat(unroller, expr) ? expr : lower_sum(unroller, expr);
    case EXPR_ABS:
    case EXPR_MIN:
    case EXPR_MAX:
        return lower_extremum(unroller, expr);
    case EXPR_TABLE:
        return lower_table(unroller, expr);
    case EXPR_IF:
        return lower_if(unroller, expr);
    case EXPR_LOOKUP:
        return lower_lookup(unroller, expr);
    case EXPR_PRODUCT:
        return lower_product(unroller, expr);
    case EXPR_CURVE:
        return lower_curve(unroller, expr);
    case EXPR_COMPARE:
        return lower_comparison(unroller, expr);
    case EXPR_RELATE:
        return lower_relation(unroller, expr);
    default:
        return is_flat(unroller, expr) ? expr : lower_connective(unroller, expr);
    }
}

const Expr *lower(Unroller *unroller, const Expr *expr)
{
    Halves *known = &unroller->lowered[expr->id];
    if (!known->possibly)
        known->possibly = lower_node(unroller, expr);
    return known->possibly;
}
