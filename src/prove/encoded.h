/* Reals and truth values as a formula holds them, whatever expression they come from. */
#ifndef MLDC_PROVE_ENCODED_H
#define MLDC_PROVE_ENCODED_H

#include "prove/formula.h"
#include "prove/intervals.h"

/* A real has a form. A truth value has two literals, which for a BOOL are the same. */
typedef struct {
    Form form;
    Literal possibly, certainly;
    bool is_real;
} Value;

typedef VECTOR(Value) Values;

Value value_real(Form form);
Value value_truth(Literal possibly, Literal certainly);
Value value_bool(Literal literal);
/* 0 or false. */
Value value_zero(Type type);
/* A new unknown. A TERNARY has only its legal patterns. */
Value value_open(Formula *formula, Type type, Interval interval);
/* A real, or half of a truth value: 0 for `possibly` and 1 for `certainly`. */
Form value_form(Formula *formula, Value value, int half);
/* At the point found last. */
double value_at(const Formula *formula, Value value);
bool value_is_two_valued(Value value);
/* True only where the two differ, reals by more than the margin. */
Literal value_differs(Formula *formula, Value a, Value b, Margin margin);
/* Makes the two equal while `when` is true. */
void value_equate(Formula *formula, Literal when, Value a, Value b);

/* A new real whose range holds each of the forms. The caller says which one it equals. */
Form form_one_of(Formula *formula, const Form *forms, int count);
Form form_choose(Formula *formula, Literal when, Form value, Form otherwise);

#endif
