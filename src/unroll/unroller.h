/* What the unroll rules share.
 *
 * To lower an expression is to rewrite it in the forms that unroll.h allows, children first. To
 * name one is to introduce a variable, with an item that defines it.
 */
#ifndef MLDC_UNROLL_UNROLLER_H
#define MLDC_UNROLL_UNROLLER_H

#include "model/model.h"
#include "model/sum.h"

/* A truth value as two Booleans: at least unknown, and true. For a BOOL they are one expression. */
typedef struct {
    const Expr *possibly;
    const Expr *certainly;
} Halves;

/* A whole number is `least` plus the weights of those of these binaries that are true. */
typedef struct {
    double least;
    int count;
    bool ladder;
    const Expr **items;
} Digits;

static inline double digit_weight(const Digits *digits, int i)
{
    return digits->ladder ? 1 : ldexp(1, digits->count - 1 - i);
}

typedef struct {
    const Model *source;
    Model *model;
    ExprPool *pool;
    Symbols *symbols;
    Arena *scratch;
    Sum sum;

    const Statement *statement; /* the one being unrolled */
    VECTOR(Item) added;         /* these follow the items made from the source's */
    int last_group;             /* of a statement */
    long last_name;             /* the N of the latest __additional_N */

    /* Shared expressions are lowered and named once. */
    Halves *lowered; /* by source expression; only a TERNARY has a second half */
    Ints names;      /* by lowered expression: 1 + the variable that names it */
    VECTOR(Digits) digits;
    Ints counted[2]; /* binary, then ladders; by source expression: 1 + the place of its digits */
    struct Widths *widths;
    const Expr **sampled; /* by state: the update that its derivative gives */
} Unroller;

/* names.c. Each returns the new variable. */
void reserve_names(Unroller *unroller);
/* A statement for the items that a variable's type asks for. */
const Statement *declaration_statement(Unroller *unroller, const Variable *variable);
const Expr *name_item(Unroller *unroller, Item item);
const Expr *name_logic(Unroller *unroller, const Expr *logic, Rule rule);
const Expr *name_sum(Unroller *unroller, const Expr *sum, Rule rule);
const Expr *name_threshold(Unroller *unroller, const Expr *sum, Relation relation, Coef eps,
                           Rule rule);
/* condition ? value : otherwise, all lowered. The result is a sum of the one variable. */
const Expr *name_switch(Unroller *unroller, const Expr *condition, const Expr *value,
                        const Expr *otherwise, Rule rule);

/* lower.c: any expression but a TERNARY one. */
const Expr *lower(Unroller *unroller, const Expr *expr);
/* The comparison with its sum lowered. */
const Expr *lower_threshold(Unroller *unroller, const Expr *comparison);

/* rules.c. The item's expressions have been lowered. */
void unroll_da(Unroller *unroller, Item *da);
void unroll_constant_term(Unroller *unroller, Item *equation);
void unroll_boolean_equation(Unroller *unroller, Item *equation);
const Expr *unroll_cast(Unroller *unroller, const Expr *operand);

/* comparisons.c */
const Expr *lower_comparison(Unroller *unroller, const Expr *comparison);
const Expr *lower_extremum(Unroller *unroller, const Expr *extremum);
const Expr *lower_curve(Unroller *unroller, const Expr *curve);

/* digits.c */
void count_integers(Unroller *unroller);
/* Of a whole source expression with this range. They are a ladder if that is asked for or short. */
Digits digits_of(Unroller *unroller, const Expr *whole, double least, double most, bool ladder);
/* A comparison as logic over a ladder that exists already; or NULL. */
const Expr *compare_by_ladder(Unroller *unroller, const Expr *comparison);

/* switches.c */
const Expr *lower_if(Unroller *unroller, const Expr *choice);
const Expr *lower_lookup(Unroller *unroller, const Expr *lookup);
const Expr *lower_product(Unroller *unroller, const Expr *product);
/* condition ? to - from : 0, all lowered. */
const Expr *switched_step(Unroller *unroller, const Expr *condition, const Expr *from,
                          const Expr *to, Rule rule);

/* ternary.c */
void split_ternary_variables(Unroller *unroller);
Halves lower_halves(Unroller *unroller, const Expr *truth);
const Expr *lower_relation(Unroller *unroller, const Expr *relation);
const Expr *lower_table(Unroller *unroller, const Expr *table);

/* wide.c: the same lowered logic, with a CNF of linear size. */
const Expr *narrow_definition(Unroller *unroller, const Expr *logic);
const Expr *narrow_constraint(Unroller *unroller, const Expr *logic);

/* time.c */
void sample_derivatives(Unroller *unroller);
/* The update `next` of a real state, under its resets. */
const Expr *apply_resets(Unroller *unroller, int state, const Expr *next);

static inline void enter_statement(Unroller *unroller, const Statement *statement)
{
    unroller->statement = statement;
    unroller->pool->place = statement->span;
}

/* A rate's right-hand side, as the source has it. */
static inline const Item *derivative_of(const Unroller *unroller, int rate)
{
    return &unroller->source->items.items[unroller->source->variables.items[rate].definition];
}

#endif
