/* Makes expressions, folding the constants in logic. */
#include "model/expr.h"

#include <string.h>

#include "base/limits.h"

/* A node takes about as much memory as this many operands. */
enum { NODE_COST = 3, MOST_DEPTH = 4 * LIMIT_NESTING };

void pool_spend(ExprPool *pool, long amount)
{
    pool->work += amount;
    if (pool->work > LIMIT_WORK)
        report_fatal(pool->symbols.diagnostics, pool->place,
                     "the model expands past the limit of %d terms", LIMIT_WORK);
}

static Expr *make(ExprPool *pool, ExprKind kind, Type type, const Expr *const *operands, int count)
{
    pool_spend(pool, NODE_COST + count);
    Expr *expr = NEW(pool->arena, Expr);
    *expr = (Expr){.kind = kind, .type = type, .id = pool->count++, .variable = -1, .count = count};
    expr->operands = count ? COPY_ARRAY(pool->arena, operands, count) : NULL;
    for (int i = 0; i < count; i++)
        if (operands[i]->depth >= expr->depth)
            expr->depth = operands[i]->depth + 1;
    if (expr->depth > MOST_DEPTH)
        report_fatal(pool->symbols.diagnostics, pool->place,
                     "this is nested deeper than the limit of %d levels", LIMIT_NESTING);
    expr->whole = expr->discrete = type == TYPE_BOOL;
    return expr;
}

const Expr *expr_variable(ExprPool *pool, int variable, Type type)
{
    Expr *expr = make(pool, EXPR_VARIABLE, type, NULL, 0);
    expr->variable = variable;
    return expr;
}

const Expr *expr_integer(ExprPool *pool, int variable)
{
    Expr *expr = make(pool, EXPR_VARIABLE, TYPE_REAL, NULL, 0);
    expr->variable = variable;
    expr->whole = expr->discrete = true;
    return expr;
}

const Expr *expr_truth(ExprPool *pool, double truth)
{
    const Expr **kept = &pool->truths[(int)(2 * truth)];
    if (!*kept) {
        Expr *expr =
            make(pool, EXPR_TRUTH, truth == TRUTH_UNKNOWN ? TYPE_TERNARY : TYPE_BOOL, NULL, 0);
        expr->constant = coef_number(truth);
        *kept = expr;
    }
    return *kept;
}

bool expr_is_truth(const Expr *expr, double truth)
{
    return expr->kind == EXPR_TRUTH && expr->constant.value == truth;
}

const Expr *expr_not(ExprPool *pool, const Expr *operand)
{
    if (operand->kind == EXPR_TRUTH)
        return expr_truth(pool, 1 - operand->constant.value);
    return make(pool, EXPR_NOT, operand->type, &operand, 1);
}

/* AND, OR and IFF: drops the operands that are constants, or lets one decide. */
static const Expr *connect(ExprPool *pool, ExprKind kind, const Expr *const *operands, int count)
{
    double neutral = kind != EXPR_OR;
    Type type = TYPE_BOOL;
    int variable = 0;
    int unknown = 0;
    bool inverted = false;
    for (int i = 0; i < count; i++) {
        if (expr_is_truth(operands[i], 1 - neutral)) {
            if (kind != EXPR_IFF)
                return operands[i];
            inverted = !inverted;
        }
        variable += operands[i]->kind != EXPR_TRUTH;
        unknown += expr_is_truth(operands[i], TRUTH_UNKNOWN);
        type = operands[i]->type == TYPE_TERNARY ? TYPE_TERNARY : type;
    }
    if (!variable)
        return expr_truth(pool, unknown ? TRUTH_UNKNOWN : inverted ? 0 : neutral);
    if (variable + unknown < count) {
        const Expr **kept = NEW_ARRAY(pool->arena, const Expr *, count);
        int length = 0;
        for (int i = 0; i < count; i++)
            if (!expr_is_truth(operands[i], 0) && !expr_is_truth(operands[i], 1))
                kept[length++] = operands[i];
        operands = kept;
        count = length;
    }
    const Expr *expr = count == 1 ? operands[0] : make(pool, kind, type, operands, count);
    return inverted ? expr_not(pool, expr) : expr;
}

static Expr *make_real(ExprPool *pool, ExprKind kind, const Expr *const *operands, int count)
{
    Expr *expr = make(pool, kind, TYPE_REAL, operands, count);
    bool chooses = kind == EXPR_TABLE || expr_is_switch(expr);
    expr->whole = expr->discrete = kind != EXPR_CURVE && kind != EXPR_SQUARE;
    for (int i = chooses; i < count; i++) {
        expr->whole &= operands[i]->whole;
        expr->discrete &= chooses ? operands[i]->discrete : operands[i]->whole;
    }
    return expr;
}

const Expr *expr_choice(ExprPool *pool, ExprKind kind, const Expr *const *operands, int count,
                        const Coef ends[2])
{
    Expr *expr = make_real(pool, kind, operands, count);
    expr->coefs = ends;
    return expr;
}

const Expr *expr_node(ExprPool *pool, ExprKind kind, const Expr *const *operands, int count)
{
    switch (kind) {
    case EXPR_NOT:
        return expr_not(pool, operands[0]);
    case EXPR_AND:
    case EXPR_OR:
    case EXPR_IFF:
        return connect(pool, kind, operands, count);
    case EXPR_IMPLIES:
        if (operands[0]->kind == EXPR_TRUTH || operands[1]->kind == EXPR_TRUTH)
            return expr_pair(pool, EXPR_OR, expr_not(pool, operands[0]), operands[1]);
        return make(pool, kind, TYPE_BOOL, operands, count);
    default:
        return make_real(pool, kind, operands, count);
    }
}

const Expr *expr_pair(ExprPool *pool, ExprKind kind, const Expr *left, const Expr *right)
{
    const Expr *operands[] = {left, right};
    return expr_node(pool, kind, operands, 2);
}

const Expr *expr_compare(ExprPool *pool, const Expr *sum, Relation relation, Coef eps)
{
    Expr *expr = make(pool, EXPR_COMPARE, TYPE_BOOL, &sum, 1);
    expr->relation = relation;
    expr->constant = eps;
    return expr;
}

bool relation_holds(double left, Relation relation, double right)
{
    return relation == RELATION_LE   ? left <= right
           : relation == RELATION_LT ? left < right
                                     : (left == right) == (relation == RELATION_EQ);
}

const Expr *expr_relate(ExprPool *pool, const Expr *left, Relation relation, const Expr *right)
{
    if (left->kind == EXPR_TRUTH && right->kind == EXPR_TRUTH)
        return expr_truth(pool,
                          relation_holds(left->constant.value, relation, right->constant.value));
    const Expr *operands[] = {left, right};
    Expr *expr = make(pool, EXPR_RELATE, TYPE_BOOL, operands, 2);
    expr->relation = relation;
    return expr;
}

const Expr *expr_sum(ExprPool *pool, const Expr *const *operands, const Coef *coefs, int count,
                     Coef constant)
{
    Expr *expr = make(pool, EXPR_SUM, TYPE_REAL, operands, count);
    expr->coefs = count ? COPY_ARRAY(pool->arena, coefs, count) : NULL;
    expr->constant = constant;
    expr->whole = coef_is_whole(constant);
    expr->discrete = true;
    for (int i = 0; i < count && expr->discrete; i++) {
        expr->whole &= operands[i]->whole && coef_is_whole(coefs[i]);
        expr->discrete &= operands[i]->discrete;
    }
    return expr;
}

const Expr *expr_constant(ExprPool *pool, Coef value)
{
    return expr_sum(pool, NULL, NULL, 0, value);
}

const Expr *expr_rebuild(ExprPool *pool, const Expr *expr, const Expr *const *operands)
{
    if (!expr->count ||
        memcmp(operands, expr->operands, (size_t)expr->count * sizeof *operands) == 0)
        return expr;
    switch (expr->kind) {
    case EXPR_SUM:
        return expr_sum(pool, operands, expr->coefs, expr->count, expr->constant);
    case EXPR_COMPARE:
        return expr_compare(pool, operands[0], expr->relation, expr->constant);
    case EXPR_RELATE:
        return expr_relate(pool, operands[0], expr->relation, operands[1]);
    case EXPR_LOOKUP:
    case EXPR_PRODUCT:
        return expr_choice(pool, expr->kind, operands, expr->count, expr->coefs);
    default:
        return expr_node(pool, expr->kind, operands, expr->count);
    }
}

bool expr_is_literal(const Expr *expr)
{
    return (expr->kind == EXPR_NOT ? expr->operands[0] : expr)->kind == EXPR_VARIABLE;
}

const Expr *whole_base(const Expr *sum, double *offset)
{
    bool single = sum->count == 1 && coef_is(sum->coefs[0], 1) && !sum->constant.symbol &&
                  sum->operands[0]->type == TYPE_REAL;
    *offset = single ? sum->constant.value : 0;
    return single ? sum->operands[0] : sum;
}

double smallest_case(const Expr *choice, double least, double most)
{
    if (choice->kind == EXPR_PRODUCT)
        return fmin(fmax(0, least), most);
    double best = least;
    double smallest = INFINITY;
    for (int i = (int)fmax(least, 1); i <= most && i < choice->count; i++) {
        double size = 0;
        for (int k = 0; k < choice->operands[i]->count; k++)
            size += fabs(choice->operands[i]->coefs[k].value);
        if (size < smallest) {
            smallest = size;
            best = i;
        }
    }
    return best;
}

bool compares_one_integer(const Expr *expr)
{
    if (expr->kind != EXPR_COMPARE || expr->relation == RELATION_LT ||
        expr->relation == RELATION_ONE_WAY || !coef_is(expr->constant, 1))
        return false;
    const Expr *sum = expr->operands[0];
    return sum->whole && sum->count == 1 && sum->operands[0]->type == TYPE_REAL &&
           !sum->constant.symbol && !sum->coefs[0].symbol && sum->coefs[0].value != 0;
}

Coef curve_slope(Symbols *symbols, const Expr *curve, int i)
{
    Coef rise = coef_subtract(symbols, curve_value(curve, i + 1), curve_value(curve, i));
    Coef run = coef_subtract(symbols, curve_knot(curve, i + 1), curve_knot(curve, i));
    return coef_apply(symbols, OP_DIVIDE, rise, run);
}

void reads_clear(Reads *reads)
{
    reads->variables.count = 0;
    reads->round++;
}

void reads_add(Reads *reads, const Expr *expr)
{
    if (!expr)
        return;
    int *mark = ints_at(reads->arena, &reads->marks, expr->id);
    if (*mark == reads->round + 1)
        return;
    *mark = reads->round + 1;
    if (expr->kind == EXPR_VARIABLE)
        PUSH(reads->arena, reads->variables, expr->variable);
    for (int i = 0; i < expr->count; i++)
        reads_add(reads, expr->operands[i]);
}
