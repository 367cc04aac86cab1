/* Whole numbers as binaries: w = least + the sum of weight * digit.
 *
 * In a ladder, digit k says that w >= least + k, and every weight is 1. Its relaxation is that of
 * one binary for each value, a comparison of w is one of its digits, and a branch on a digit halves
 * the values. A wide number has binary digits. Each digit is an AD item, so whatever runs a model
 * can compute it, and its band of 1 leaves no value between two whole ones.
 */
#include "unroll/unroller.h"

/* The most digits in a ladder, unless a table needs it. */
enum { LONGEST_LADDER = 15 };

static void require(Unroller *unroller, const Expr *constraint)
{
    Item item = {ITEM_MUST, RULE_INTEGER, -1, constraint, .statement = unroller->statement};
    PUSH(unroller->scratch, unroller->added, item);
}

static const Expr *name_digit(Unroller *unroller, const Expr *rest, double least)
{
    const Expr *shortfall = sum_of_two(&unroller->sum, -1, rest, least, NULL);
    return name_threshold(unroller, shortfall, RELATION_LE, coef_number(1), RULE_INTEGER);
}

static Digits make_digits(Unroller *unroller, const Expr *whole, double least, double span,
                          bool ladder)
{
    Sum *sum = &unroller->sum;
    Digits digits = {least, ladder ? (int)span : ilogb(span) + 1, ladder, NULL};
    digits.items = NEW_ARRAY(unroller->scratch, const Expr *, digits.count);
    const Expr *excess = sum_of_two(sum, 1, lower(unroller, whole), -least, NULL);
    const Expr *rest = excess;
    for (int i = 0; i < digits.count; i++) {
        double weight = digit_weight(&digits, i);
        digits.items[i] = name_digit(unroller, rest, ladder ? i + 1 : weight);
        rest = ladder ? rest : sum_of_two(sum, 1, rest, -weight, digits.items[i]);
    }
    for (int i = 1; ladder && i < digits.count; i++)
        require(unroller,
                expr_pair(unroller->pool, EXPR_IMPLIES, digits.items[i], digits.items[i - 1]));
    sum_add(sum, coef_number(1), excess);
    for (int i = 0; i < digits.count; i++)
        sum_add(sum, coef_number(-digit_weight(&digits, i)), digits.items[i]);
    require(unroller,
            expr_compare(unroller->pool, sum_finish(sum), RELATION_EQ, unroller->source->epsilon));
    return digits;
}

static int *place_of(Unroller *unroller, const Expr *whole, bool ladder)
{
    return ints_at(unroller->scratch, &unroller->counted[ladder], whole->id);
}

Digits digits_of(Unroller *unroller, const Expr *whole, double least, double most, bool ladder)
{
    double offset = 0;
    const Expr *base = whole->kind == EXPR_SUM ? whole_base(whole, &offset) : whole;
    ladder |= most - least <= LONGEST_LADDER;
    if (!*place_of(unroller, base, ladder)) {
        Digits made = make_digits(unroller, base, least - offset, most - least, ladder);
        PUSH(unroller->scratch, unroller->digits, made);
        *place_of(unroller, base, ladder) = unroller->digits.count;
    }
    Digits digits = unroller->digits.items[*place_of(unroller, base, ladder) - 1];
    digits.least += offset;
    return digits;
}

void count_integers(Unroller *unroller)
{
    const Model *source = unroller->source;
    for (int id = 0; id < source->variables.count; id++) {
        const Variable *variable = &source->variables.items[id];
        if (!variable->counted)
            continue;
        enter_statement(unroller, declaration_statement(unroller, variable));
        digits_of(unroller, variable->expr, variable->bounds.min.value, variable->bounds.max.value,
                  false);
    }
}

static const Expr *at_least(Unroller *unroller, const Digits *ladder, double value)
{
    double rung = value - ladder->least;
    return rung < 1 || rung > ladder->count ? expr_truth(unroller->pool, rung < 1)
                                            : ladder->items[(int)rung - 1];
}

const Expr *compare_by_ladder(Unroller *unroller, const Expr *comparison)
{
    const Expr *sum = comparison->operands[0];
    int place = compares_one_integer(comparison) ? *place_of(unroller, sum->operands[0], true) : 0;
    if (!place)
        return NULL;
    ExprPool *pool = unroller->pool;
    const Digits *ladder = &unroller->digits.items[place - 1];
    double root = -sum->constant.value / sum->coefs[0].value;
    const Expr *reaches = at_least(unroller, ladder, ceil(root));
    const Expr *stays = expr_not(pool, at_least(unroller, ladder, floor(root) + 1));
    if (comparison->relation == RELATION_LE)
        return sum->coefs[0].value > 0 ? stays : reaches;
    const Expr *equal = expr_pair(pool, EXPR_AND, reaches, stays);
    return comparison->relation == RELATION_EQ ? equal : expr_not(pool, equal);
}
