/* Finds the comparisons in MUST items that lack a bound, but are used in one direction only.
 *
 * In `shut -> draw <= 0` nothing depends on the comparison being false, so its binary only has to
 * imply it. Where a comparison's falsehood helps, its opposite takes its place. One with both
 * bounds stays as it is, and keeps HYSDEL's rows. */
#include "elaborate/elaborator.h"

typedef struct {
    Elaborator *elaborator;
    Arena *arena;
    Ranges *ranges;
    const Expr **rewritten[2]; /* by whether truth helps, then by expression */
} Rewriter;

static bool is_inequality(const Expr *comparison)
{
    return comparison->relation == RELATION_LE || comparison->relation == RELATION_LT;
}

static const Expr *rewrite(Rewriter *rewriter, const Expr *expr, bool helps);

/* The truth values that a sum counts, as in sum(draw <= 0) >= 2. */
static const Expr *rewrite_counted(Rewriter *rewriter, const Expr *comparison, bool helps)
{
    Elaborator *elaborator = rewriter->elaborator;
    const Expr *sum = comparison->operands[0];
    const Expr **operands = COPY_ARRAY(rewriter->arena, sum->operands, sum->count);
    bool changed = false;
    for (int i = 0; i < sum->count; i++) {
        if (operands[i]->type == TYPE_BOOL && !sum->coefs[i].symbol)
            operands[i] = rewrite(rewriter, operands[i], helps == (sum->coefs[i].value < 0));
        changed |= operands[i] != sum->operands[i];
    }
    if (!changed)
        return comparison;
    for (int i = 0; i < sum->count; i++)
        sum_add(&elaborator->sum, sum->coefs[i], operands[i]);
    sum_add(&elaborator->sum, sum->constant, NULL);
    sum = sum_finish(&elaborator->sum);
    return expr_rebuild(elaborator->pool, comparison, &sum);
}

static const Expr *rewrite_comparison(Rewriter *rewriter, const Expr *comparison, bool helps)
{
    Elaborator *elaborator = rewriter->elaborator;
    if (!is_inequality(comparison))
        return comparison;
    comparison = rewrite_counted(rewriter, comparison, helps);
    const Expr *sum = comparison->operands[0];
    if (!rewriter->ranges)
        rewriter->ranges = ranges_new(rewriter->arena, elaborator->model, true);
    if (range_is_finite(ranges_of(rewriter->ranges, sum)))
        return comparison;
    sum_add(&elaborator->sum, coef_number(helps ? 1 : -1), sum);
    if ((comparison->relation == RELATION_LT) == helps)
        sum_add(&elaborator->sum, comparison->constant, NULL);
    const Expr *one_way = expr_compare(elaborator->pool, sum_finish(&elaborator->sum),
                                       RELATION_ONE_WAY, comparison->constant);
    return helps ? one_way : expr_not(elaborator->pool, one_way);
}

static const Expr *rewrite_connective(Rewriter *rewriter, const Expr *expr, bool helps)
{
    const Expr **operands = NEW_ARRAY(rewriter->arena, const Expr *, expr->count);
    for (int i = 0; i < expr->count; i++) {
        bool opposed = expr->kind == EXPR_NOT || (expr->kind == EXPR_IMPLIES && i == 0);
        operands[i] = rewrite(rewriter, expr->operands[i], helps != opposed);
    }
    if (expr->kind == EXPR_NOT && operands[0] != expr->operands[0] && operands[0]->kind == EXPR_NOT)
        return operands[0]->operands[0];
    return expr_rebuild(rewriter->elaborator->pool, expr, operands);
}

static const Expr *rewrite(Rewriter *rewriter, const Expr *expr, bool helps)
{
    bool monotone = expr->kind == EXPR_NOT || expr->kind == EXPR_AND || expr->kind == EXPR_OR ||
                    expr->kind == EXPR_IMPLIES;
    if (!monotone && expr->kind != EXPR_COMPARE)
        return expr;
    const Expr **known = &rewriter->rewritten[helps][expr->id];
    if (!*known)
        *known = monotone ? rewrite_connective(rewriter, expr, helps)
                          : rewrite_comparison(rewriter, expr, helps);
    return *known;
}

/* Without such a variable, every sum has its bounds. */
static bool has_open_variable(const Model *model)
{
    for (int id = 0; id < model->variables.count; id++) {
        const Variable *variable = &model->variables.items[id];
        bool given = variable->kind == KIND_STATE || variable->definition < 0 || model->loop >= 0;
        if (given && !range_is_finite(variable->bounds))
            return true;
    }
    return false;
}

void find_one_way_comparisons(Elaborator *elaborator)
{
    Model *model = elaborator->model;
    if (!has_open_variable(model))
        return;
    Rewriter rewriter = {.elaborator = elaborator, .arena = arena_child(elaborator->arena)};
    for (int helps = 0; helps < 2; helps++)
        rewriter.rewritten[helps] = NEW_ARRAY(rewriter.arena, const Expr *, model->pool->count);
    for (int i = 0; i < model->items.count; i++) {
        Item *item = &model->items.items[i];
        if (item->kind != ITEM_MUST)
            continue;
        model->pool->place = item->statement->span;
        if (item->value->kind == EXPR_COMPARE) {
            if (is_inequality(item->value))
                item->value = rewrite_counted(&rewriter, item->value, true);
            continue;
        }
        const Expr *value = rewrite(&rewriter, item->value, true);
        /* By itself it is a plain row. */
        item->value = value->kind == EXPR_COMPARE ? expr_compare(model->pool, value->operands[0],
                                                                 RELATION_LE, value->constant)
                                                  : value;
    }
    arena_free(rewriter.arena);
}
