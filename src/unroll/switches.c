/* An IF becomes a DA item. A lookup and a product start from their smallest case, and each digit of
 * the whole number switches its own share on. From another case the shares would cancel, which
 * intervals cannot see: the bounds would be wider, and a search would learn little from a branch.
 */
#include "unroll/unroller.h"

const Expr *lower_if(Unroller *unroller, const Expr *choice)
{
    const Expr *condition = lower(unroller, choice->operands[0]);
    const Expr *value = lower(unroller, choice->operands[1]);
    return name_switch(unroller, condition, value, lower(unroller, choice->operands[2]), RULE_IF);
}

const Expr *switched_step(Unroller *unroller, const Expr *condition, const Expr *from,
                          const Expr *to, Rule rule)
{
    Sum *sum = &unroller->sum;
    const Expr *step = sum_of_two(sum, 1, to, -1, from);
    for (int i = 0; i < step->count; i++)
        if (!coef_is(step->coefs[i], 0))
            sum_add(sum, step->coefs[i], step->operands[i]);
    sum_add(sum, step->constant, NULL);
    step = sum_finish(sum);
    if (step->count > 0)
        return name_switch(unroller, condition, step, expr_constant(unroller->pool, coef_number(0)),
                           rule);
    if (coef_is(step->constant, 0))
        return step;
    return sum_of_one(sum, step->constant, unroll_cast(unroller, condition));
}

/* A total of DA items gets a name, so that its readers have one term for it. */
static const Expr *name_total(Unroller *unroller, Rule rule)
{
    const Expr *total = sum_finish(&unroller->sum);
    int reals = 0;
    for (int i = 0; i < total->count; i++)
        reals += total->operands[i]->type == TYPE_REAL;
    return reals > 0 && total->count > 1 ? name_sum(unroller, total, rule) : total;
}

static Digits selector_digits(Unroller *unroller, const Expr *choice)
{
    return digits_of(unroller, choice->operands[0], choice->coefs[0].value, choice->coefs[1].value,
                     choice->kind == EXPR_LOOKUP);
}

static const Expr *lower_entry(Unroller *unroller, const Expr *lookup, double index)
{
    return lower(unroller, lookup->operands[(int)fmin(fmax(index, 1), lookup->count - 1)]);
}

const Expr *lower_lookup(Unroller *unroller, const Expr *lookup)
{
    Digits ladder = selector_digits(unroller, lookup);
    double start = smallest_case(lookup, ladder.least, ladder.least + ladder.count);
    const Expr **terms = NEW_ARRAY(unroller->scratch, const Expr *, ladder.count + 1);
    terms[0] = lower_entry(unroller, lookup, start);
    for (int i = 0; i < ladder.count; i++) {
        const Expr *below = lower_entry(unroller, lookup, ladder.least + i);
        const Expr *above = lower_entry(unroller, lookup, ladder.least + i + 1);
        terms[i + 1] = ladder.least + i < start
                           ? switched_step(unroller, expr_not(unroller->pool, ladder.items[i]),
                                           above, below, RULE_LOOKUP)
                           : switched_step(unroller, ladder.items[i], below, above, RULE_LOOKUP);
    }
    for (int i = 0; i <= ladder.count; i++)
        sum_add(&unroller->sum, coef_number(1), terms[i]);
    return name_total(unroller, RULE_LOOKUP);
}

const Expr *lower_product(Unroller *unroller, const Expr *product)
{
    Digits digits = selector_digits(unroller, product);
    double start = digits.ladder ? smallest_case(product, digits.least, digits.least + digits.count)
                                 : digits.least;
    const Expr *factor = lower(unroller, product->operands[1]);
    const Expr *zero = expr_constant(unroller->pool, coef_number(0));
    const Expr **terms = NEW_ARRAY(unroller->scratch, const Expr *, digits.count);
    for (int i = 0; i < digits.count; i++)
        terms[i] = digits.least + i < start
                       ? switched_step(unroller, expr_not(unroller->pool, digits.items[i]), factor,
                                       zero, RULE_PRODUCT)
                       : switched_step(unroller, digits.items[i], zero, factor, RULE_PRODUCT);
    if (start != 0)
        sum_add(&unroller->sum, coef_number(start), factor);
    for (int i = 0; i < digits.count; i++)
        sum_add(&unroller->sum, coef_number(digit_weight(&digits, i)), terms[i]);
    return name_total(unroller, RULE_PRODUCT);
}
