/* Coefficients as text. MATLAB and HYSDEL spell them alike, apart from the names.
 *
 * A small expression is written where it is used. A larger one gets a name, and is defined once,
 * so that the text stays linear in the number of symbols however they are shared or nested. */
#ifndef MLDC_EMIT_COEFFICIENTS_H
#define MLDC_EMIT_COEFFICIENTS_H

#include "model/model.h"

/* How tightly the place where a coefficient goes binds it. */
typedef enum { LEVEL_SUM, LEVEL_PRODUCT, LEVEL_POWER, LEVEL_ATOM } Level;

typedef struct {
    const char *const *parameters; /* by parameter */
    const char *declare;           /* starts the line of a definition */
    const char *before, *after;    /* a name is its number between these */
    bool by_feval;                 /* see CALL in script.h */
} Spelling;

typedef struct {
    const Model *model;
    Spelling spelling;
    bool c_literals;                   /* write every coefficient's value, as a double of C */
    Buffer definitions;                /* must come before all that put_coef has written */
    int count;                         /* of definitions */
    unsigned used;                     /* a bit for each Op that was written */
    VECTOR(struct SymbolText) symbols; /* by id */
    struct Digits *digits;
    Ints stack;
} Formulas;

static inline bool coef_equals(Coef a, Coef b)
{
    return a.symbol ? a.symbol == b.symbol : coef_is(b, a.value);
}

/* Whether formulas name the parameter, in place of its value. */
bool parameter_is_open(const Options *options, const Parameter *parameter);
/* Of a parameter that has bounds: whether all its entries have the same. */
bool bounds_are_uniform(const Parameter *parameter);

Formulas formulas_new(Arena *arena, const Model *model, Spelling spelling);

void put_coef(Formulas *formulas, Buffer *out, Coef coef, Level level);
/* A term of a sum with its sign, as in " - 2*x". A NULL factor leaves the coefficient alone. */
void put_term(Formulas *formulas, Buffer *out, Coef coef, bool negate, const char *factor,
              bool first);
/* True when it is written with parameters and numbers only. */
bool coef_stands_alone(Formulas *formulas, Coef coef);

#endif
