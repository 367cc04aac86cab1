/* A digit is a threshold halfway between two whole numbers, so it has a value at every point and
 * adds no constraint of its own. Two that compare the same form are the same literal; without that,
 * showing that two numerals of n digits agree would take 2^n cases. */
#include "prove/whole.h"

#include <math.h>

enum { MOST_UNARY_DIGITS = 15 };

static const double *key_of(Formula *formula, Form form, size_t *length)
{
    LpTerm *terms = COPY_ARRAY(formula->arena, form.terms.items, form.terms.count);
    int count = lp_merge_terms(terms, form.terms.count);
    double *key = NEW_ARRAY(formula->arena, double, 2 * count + 1);
    double *end = key;
    *end++ = form.constant + 0.0;
    for (int i = 0; i < count; i++) {
        *end++ = terms[i].column;
        *end++ = terms[i].value;
    }
    *length = (size_t)(end - key) * sizeof *key;
    return key;
}

void formula_adopt_half(Formula *formula, Form form, Literal below)
{
    size_t length = 0;
    const double *key = key_of(formula, form, &length);
    table_put(&formula->halves, key, length, below);
}

Literal formula_below_half(Formula *formula, Form form)
{
    size_t length = 0;
    const double *key = key_of(formula, form, &length);
    int known = table_find(&formula->halves, key, length);
    if (known >= 0)
        return known;
    Literal below = sat_variable(formula->sat);
    table_put(&formula->halves, key, length, below);
    sat_lead(formula->sat, below ^ (form_value(formula, form) > 0.5));
    formula_at_most(formula, below, form, 0.5, ROLE_PLAIN);
    formula_at_most(formula, negated(below), form_negated(formula, form), -0.5, ROLE_PLAIN);
    return below;
}

Numeral numeral_of(Formula *formula, Form form, double least, double most, bool unary)
{
    unary |= most - least <= MOST_UNARY_DIGITS;
    int count = unary ? (int)(most - least) : ilogb(most - least) + 1;
    Numeral numeral = {least, count, NEW_ARRAY(formula->arena, Literal, count),
                       NEW_ARRAY(formula->arena, double, count)};
    Form taken = form_negated(formula, form); /* the digits so far, less the form */
    taken.constant += least;
    for (int i = 0; i < count; i++) {
        numeral.weights[i] = unary ? 1 : ldexp(1, count - 1 - i);
        Form shortfall = taken;
        shortfall.constant += unary ? i + 1 : numeral.weights[i];
        numeral.digits[i] = formula_below_half(formula, shortfall);
        if (!unary)
            form_add(formula, &taken, numeral.weights[i], formula_cast(formula, numeral.digits[i]));
        else if (i > 0)
            CLAUSE(formula, negated(numeral.digits[i]), numeral.digits[i - 1]);
    }
    return numeral;
}

Form numeral_form(Formula *formula, Numeral numeral)
{
    Form form = {.constant = numeral.least, .scale = fabs(numeral.least)};
    for (int i = 0; i < numeral.count; i++)
        form_add(formula, &form, numeral.weights[i], formula_cast(formula, numeral.digits[i]));
    return form;
}
