/* Formulas of clauses and linear constraints, and the search for a point that satisfies one.
 *
 * A constraint holds while its guard is true, so there is no big-M here, nor any need for bounds or
 * for an integer tolerance: the Booleans are chosen by clause learning, and GLPK decides in
 * rational arithmetic whether the constraints that they switch on have a point.
 */
#ifndef MLDC_PROVE_FORMULA_H
#define MLDC_PROVE_FORMULA_H

#include "base/table.h"
#include "lp/lp.h"
#include "prove/sat.h"

/* constant + terms over a formula's columns, which may repeat. Zeroed, it is 0. */
typedef struct {
    LpTerms terms;
    double constant;
    double scale; /* the size of the numbers behind it, which sets its tolerance */
} Form;

typedef struct {
    double min, max;
    double value;    /* at the point found last */
    Literal literal; /* of a binary; 0 for a real */
    bool counted;    /* a binary that is one of many in a sum */
    bool unbounded;  /* its scale does not cover it, so tolerances grow with its value */
    int absolute;    /* a column that is at least its absolute value, or -1 */
} Column;

/* What a clear example does with a constraint. */
typedef enum {
    ROLE_PLAIN,
    ROLE_GOAL,      /* meets it by as much as it can */
    ROLE_THRESHOLD, /* then keeps away from it */
} Role;

/* While the guard is true, the terms add up to at most the limit. They are sorted by column. */
typedef struct {
    Literal guard;
    const LpTerm *terms;
    int count;
    double limit;
    Role role;
    double scale;
} Constraint;

typedef struct {
    Arena *arena;
    Watch *watch;
    Sat *sat;
    VECTOR(Column) columns;
    VECTOR(Constraint) constraints;
    Ints binaries; /* by Boolean variable: its column, or -1 */
    Table halves;  /* the literals of formula_below_half */
} Formula;

/* How far above 0 a form must be. A term over an unbounded column v adds
 * (relative |coefficient| + floor) |v|. */
typedef struct {
    double absolute, relative, floor;
} Margin;

#define CLAUSE(formula, ...)                             \
    sat_clause((formula)->sat, (Literal[]){__VA_ARGS__}, \
               (int)(sizeof((Literal[]){__VA_ARGS__}) / sizeof(Literal)))

/* It lives in a child of `parent`; free formula->arena when done. */
Formula *formula_new(Arena *parent, Watch *watch);
Form formula_real(Formula *formula, double min, double max, double scale, bool unbounded);
/* 1 while the literal is true, else 0. */
Form formula_cast(Formula *formula, Literal literal);

/* sum += factor * form. The terms of `sum` must be its own. */
void form_add(Formula *formula, Form *sum, double factor, Form form);
Form form_minus(Formula *formula, Form left, Form right);
Form form_negated(Formula *formula, Form form);
/* The most that a form can be within its columns' bounds, rounded up. */
double form_max(const Formula *formula, Form form);
/* At the point found last. */
double form_value(const Formula *formula, Form form);

/* Literals that are true exactly when their operands say so. */
Literal formula_all(Formula *formula, const Literal *literals, int count);
Literal formula_any(Formula *formula, const Literal *literals, int count);
Literal formula_and(Formula *formula, Literal a, Literal b);
Literal formula_or(Formula *formula, Literal a, Literal b);
Literal formula_xor(Formula *formula, Literal a, Literal b);

/* While the guard is true, form <= limit; or |form| <= limit. */
void formula_at_most(Formula *formula, Literal guard, Form form, double limit, Role role);
void formula_within(Formula *formula, Literal guard, Form form, double limit);
/* The two literals are equal, also where sums count them. */
void formula_link(Formula *formula, Literal a, Literal b);
/* A literal that can be true only where the form, or its absolute value, passes the margin. */
Literal formula_exceeds(Formula *formula, Form form, Margin margin);
Literal formula_differs(Formula *formula, Form form, Margin margin);
/* The most that the margin can come to within the columns' bounds. */
double formula_widest_margin(const Formula *formula, Form form, Margin margin);

/* By the values of the columns, up to rounding. */
bool constraint_is_met(const Formula *formula, const Constraint *constraint);
/* Is there a point at which the `given` literals are true? A no is exact. A yes holds to rounding.
 * Unknown means that the watch expired or that GLPK failed. */
Answer formula_solve(Formula *formula, const Literal *given, int count);
/* Moves the point just found to where it is a clear example, keeping its Booleans. */
void formula_sharpen(Formula *formula);

#endif
