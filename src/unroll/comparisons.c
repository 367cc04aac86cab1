/* Comparisons inside expressions become AD items. So do the choices of abs, min, max and interp1,
 * which DA items then make. */
#include "unroll/unroller.h"

static const Expr *negated(Unroller *unroller, const Expr *sum)
{
    return sum_of_one(&unroller->sum, coef_number(-1), sum);
}

/* f == 0 is f <= 0 and -f <= 0, which gives it a band on each side. */
const Expr *lower_comparison(Unroller *unroller, const Expr *comparison)
{
    const Expr *logic = compare_by_ladder(unroller, comparison);
    if (logic)
        return logic;
    const Expr *sum = lower(unroller, comparison->operands[0]);
    Relation relation = comparison->relation;
    Coef eps = comparison->constant;
    if (relation == RELATION_ONE_WAY)
        return name_threshold(unroller, sum, relation, coef_number(0), RULE_ONE_WAY);
    if (relation == RELATION_LE || relation == RELATION_LT)
        return name_threshold(unroller, sum, relation, eps, RULE_COMPARISON);
    const Expr *below = name_threshold(unroller, sum, RELATION_LE, eps, RULE_COMPARISON);
    const Expr *above =
        name_threshold(unroller, negated(unroller, sum), RELATION_LE, eps, RULE_COMPARISON);
    const Expr *equal = expr_pair(unroller->pool, EXPR_AND, below, above);
    return relation == RELATION_EQ ? equal : expr_not(unroller->pool, equal);
}

/* `value` where test <= 0, else `otherwise`. The two agree at 0, so the threshold needs no band and
 * the result is exact. */
static const Expr *choose(Unroller *unroller, const Expr *test, const Expr *value,
                          const Expr *otherwise)
{
    const Expr *holds = name_threshold(unroller, test, RELATION_LE, coef_number(0), RULE_EXTREMUM);
    return name_switch(unroller, holds, value, otherwise, RULE_EXTREMUM);
}

/* Plays the operands off in pairs, so that the definitions are only log n deep. */
static const Expr *play_off(Unroller *unroller, ExprKind kind, const Expr *const *operands,
                            int count)
{
    if (count == 1)
        return lower(unroller, operands[0]);
    const Expr *a = play_off(unroller, kind, operands, count / 2);
    const Expr *b = play_off(unroller, kind, operands + count / 2, count - count / 2);
    const Expr *difference = sum_of_two(&unroller->sum, 1, a, -1, b);
    return kind == EXPR_MIN ? choose(unroller, difference, a, b)
                            : choose(unroller, difference, b, a);
}

/* The result is always a new variable, so a derivative that reads it holds it over the step. */
const Expr *lower_extremum(Unroller *unroller, const Expr *extremum)
{
    if (extremum->count > 1)
        return play_off(unroller, extremum->kind, extremum->operands, extremum->count);
    const Expr *sum = lower(unroller, extremum->operands[0]);
    return extremum->kind == EXPR_ABS ? choose(unroller, sum, negated(unroller, sum), sum)
                                      : name_sum(unroller, sum, RULE_EXTREMUM);
}

/* The first segment, and from each inner knot on the change of slope there. */
const Expr *lower_curve(Unroller *unroller, const Expr *curve)
{
    Symbols *symbols = unroller->symbols;
    Sum *sum = &unroller->sum;
    int segments = curve_length(curve) - 1;
    const Expr *point = lower(unroller, curve->operands[0]);
    const Expr *zero = expr_constant(unroller->pool, coef_number(0));
    const Expr **beyond = NEW_ARRAY(unroller->scratch, const Expr *, segments);
    Coef *bends = NEW_ARRAY(unroller->scratch, Coef, segments);
    for (int i = 0; i < segments; i++) {
        Coef before = i > 0 ? curve_slope(symbols, curve, i - 1) : coef_number(0);
        bends[i] = coef_subtract(symbols, curve_slope(symbols, curve, i), before);
        beyond[i] = sum_of_two(sum, 1, point, -1, curve->operands[1 + i]);
        if (i == 0 || coef_is(bends[i], 0))
            continue;
        const Expr *short_of =
            name_threshold(unroller, beyond[i], RELATION_LE, coef_number(0), RULE_CURVE);
        beyond[i] = name_switch(unroller, short_of, zero, beyond[i], RULE_CURVE);
    }
    sum_add(sum, curve_value(curve, 0), NULL);
    for (int i = 0; i < segments; i++)
        if (!coef_is(bends[i], 0))
            sum_add(sum, bends[i], beyond[i]);
    return name_sum(unroller, sum_finish(sum), RULE_CURVE);
}
