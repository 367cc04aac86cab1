/* Whole numbers in a formula. */
#ifndef MLDC_PROVE_WHOLE_H
#define MLDC_PROVE_WHOLE_H

#include "prove/formula.h"

/* The whole number in a range that is nearest to a form: least + the weights of the true digits. */
typedef struct {
    double least;
    int count;
    Literal *digits;
    double *weights;
} Numeral;

/* True where form <= 1/2, and false where form >= 1/2. Equal forms get one literal. */
Literal formula_below_half(Formula *formula, Form form);
/* Makes that literal one that the formula has, and is known to force to those values. */
void formula_adopt_half(Formula *formula, Form form, Literal below);
/* In a `unary` one, digit k says that the number is more than least + k. Short ones all are. */
Numeral numeral_of(Formula *formula, Form form, double least, double most, bool unary);
Form numeral_form(Formula *formula, Numeral numeral);

#endif
