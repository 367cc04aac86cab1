/* A sparse accumulator: the operands in order of arrival, and a map from each to its place. */
#include "model/sum.h"

void sum_add(Sum *sum, Coef factor, const Expr *term)
{
    Arena *arena = sum->pool->arena;
    Symbols *symbols = &sum->pool->symbols;
    if (!term || term->kind == EXPR_SUM || term->kind == EXPR_TRUTH) {
        Coef constant = term ? coef_multiply(symbols, factor, term->constant) : factor;
        sum->constant = coef_add(symbols, sum->constant, constant);
        for (int i = 0; term && i < term->count; i++)
            sum_add(sum, coef_multiply(symbols, factor, term->coefs[i]), term->operands[i]);
        return;
    }
    int *place = ints_at(arena, &sum->places, term->id);
    if (*place) {
        pool_spend(sum->pool, 1);
        sum->coefs.items[*place - 1] = coef_add(symbols, sum->coefs.items[*place - 1], factor);
        return;
    }
    PUSH(arena, sum->operands, term);
    PUSH(arena, sum->coefs, factor);
    *place = sum->operands.count;
}

const Expr *sum_finish(Sum *sum)
{
    const Expr *expr = expr_sum(sum->pool, sum->operands.items, sum->coefs.items,
                                sum->operands.count, sum->constant);
    for (int i = 0; i < expr->count; i++)
        sum->places.items[expr->operands[i]->id] = 0;
    sum->operands.count = sum->coefs.count = 0;
    sum->constant = coef_number(0);
    return expr;
}

const Expr *sum_of_two(Sum *sum, double a, const Expr *first, double b, const Expr *second)
{
    sum_add(sum, coef_number(a), first);
    sum_add(sum, coef_number(b), second);
    return sum_finish(sum);
}

const Expr *sum_of_one(Sum *sum, Coef factor, const Expr *term)
{
    if (term && term->kind == EXPR_SUM && coef_is(factor, 1))
        return term;
    sum_add(sum, factor, term);
    return sum_finish(sum);
}
