#include "prove/encoded.h"

Value value_real(Form form)
{
    return (Value){.form = form, .is_real = true};
}

Value value_truth(Literal possibly, Literal certainly)
{
    return (Value){.possibly = possibly, .certainly = certainly};
}

Value value_bool(Literal literal)
{
    return value_truth(literal, literal);
}

Value value_zero(Type type)
{
    return type == TYPE_REAL ? value_real((Form){0}) : value_bool(LITERAL_FALSE);
}

Value value_open(Formula *formula, Type type, Interval interval)
{
    if (type == TYPE_REAL)
        return value_real(formula_real(formula, interval.min, interval.max, interval.scale,
                                       !interval_is_moderate(interval)));
    Value value = value_bool(sat_variable(formula->sat));
    if (type == TYPE_TERNARY) {
        value.certainly = sat_variable(formula->sat);
        CLAUSE(formula, negated(value.certainly), value.possibly);
    }
    return value;
}

Form value_form(Formula *formula, Value value, int half)
{
    return value.is_real ? value.form
                         : formula_cast(formula, half ? value.certainly : value.possibly);
}

double value_at(const Formula *formula, Value value)
{
    if (value.is_real)
        return form_value(formula, value.form);
    return TRUTH_UNKNOWN *
           (sat_value(formula->sat, value.possibly) + sat_value(formula->sat, value.certainly));
}

bool value_is_two_valued(Value value)
{
    return value.possibly == value.certainly;
}

Literal value_differs(Formula *formula, Value a, Value b, Margin margin)
{
    if (a.is_real)
        return formula_differs(formula, form_minus(formula, a.form, b.form), margin);
    Literal first = formula_xor(formula, a.possibly, b.possibly);
    if (value_is_two_valued(a) && value_is_two_valued(b))
        return first;
    return formula_or(formula, first, formula_xor(formula, a.certainly, b.certainly));
}

void value_equate(Formula *formula, Literal when, Value a, Value b)
{
    if (a.is_real) {
        formula_within(formula, when, form_minus(formula, a.form, b.form), 0);
        return;
    }
    for (int flip = 0; flip < 2; flip++) {
        CLAUSE(formula, negated(when), a.possibly ^ flip, negated(b.possibly ^ flip));
        if (!value_is_two_valued(a) || !value_is_two_valued(b))
            CLAUSE(formula, negated(when), a.certainly ^ flip, negated(b.certainly ^ flip));
    }
}

Form form_one_of(Formula *formula, const Form *forms, int count)
{
    double scale = 0;
    double min = INFINITY;
    double max = -INFINITY;
    bool unbounded = false;
    for (int i = 0; i < count; i++) {
        for (int k = 0; k < forms[i].terms.count; k++)
            unbounded |= formula->columns.items[forms[i].terms.items[k].column].unbounded;
        scale = fmax(scale, forms[i].scale);
        min = fmin(min, -form_max(formula, form_negated(formula, forms[i])));
        max = fmax(max, form_max(formula, forms[i]));
    }
    return formula_real(formula, min, max, scale, unbounded);
}

/* Between constants it needs no new real. */
Form form_choose(Formula *formula, Literal when, Form value, Form otherwise)
{
    if (value.terms.count + otherwise.terms.count == 0) {
        Form step = {.constant = otherwise.constant, .scale = otherwise.scale};
        form_add(formula, &step, value.constant - otherwise.constant, formula_cast(formula, when));
        return step;
    }
    Form result = form_one_of(formula, (Form[]){value, otherwise}, 2);
    formula_within(formula, when, form_minus(formula, result, value), 0);
    formula_within(formula, negated(when), form_minus(formula, result, otherwise), 0);
    return result;
}
