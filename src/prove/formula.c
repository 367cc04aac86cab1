/* Builds formulas: gates as clauses, linear forms, and guarded constraints. A constraint over
 * binaries alone becomes clauses where that is short, as clause learning is far faster on those. */
#include "prove/formula.h"

#include <float.h>
#include <math.h>

/* With more binaries than this, a sum is not taken case by case. */
enum { FEW_BINARIES = 3 };

Formula *formula_new(Arena *parent, Watch *watch)
{
    Arena *arena = arena_child(parent);
    Formula *formula = NEW(arena, Formula);
    *formula = (Formula){
        .arena = arena, .watch = watch, .sat = sat_new(arena), .halves = {.arena = arena}};
    return formula;
}

static Form single(Formula *formula, int column, double coefficient, double scale)
{
    Form form = {.terms = {NEW(formula->arena, LpTerm), 1, 1}, .scale = scale};
    form.terms.items[0] = (LpTerm){column, coefficient};
    return form;
}

Form formula_real(Formula *formula, double min, double max, double scale, bool unbounded)
{
    if (min > max) {
        CLAUSE(formula, LITERAL_FALSE);
        min = max = 0;
    }
    Column column = {.min = min, .max = max, .unbounded = unbounded, .absolute = -1};
    column.value = fmin(fmax(0, min), max);
    PUSH(formula->arena, formula->columns, column);
    return single(formula, formula->columns.count - 1, 1, scale);
}

Form formula_cast(Formula *formula, Literal literal)
{
    int variable = literal >> 1;
    if (variable == 0)
        return (Form){.constant = literal == LITERAL_TRUE, .scale = 1};
    while (formula->binaries.count <= variable)
        PUSH(formula->arena, formula->binaries, -1);
    if (formula->binaries.items[variable] < 0) {
        formula->binaries.items[variable] = formula->columns.count;
        Column column = {.max = 1, .literal = 2 * variable, .absolute = -1};
        PUSH(formula->arena, formula->columns, column);
    }
    Form form = single(formula, formula->binaries.items[variable], literal & 1 ? -1 : 1, 1);
    form.constant = literal & 1;
    return form;
}

void form_add(Formula *formula, Form *sum, double factor, Form form)
{
    for (int i = 0; i < form.terms.count; i++) {
        LpTerm term = {form.terms.items[i].column, factor * form.terms.items[i].value};
        PUSH(formula->arena, sum->terms, term);
    }
    sum->constant += factor * form.constant;
    sum->scale += fabs(factor) * form.scale;
}

Form form_minus(Formula *formula, Form left, Form right)
{
    Form difference = {0};
    form_add(formula, &difference, 1, left);
    form_add(formula, &difference, -1, right);
    return difference;
}

Form form_negated(Formula *formula, Form form)
{
    return form_minus(formula, (Form){0}, form);
}

double form_max(const Formula *formula, Form form)
{
    double max = form.constant;
    double size = fabs(form.constant);
    for (int i = 0; i < form.terms.count; i++) {
        LpTerm term = form.terms.items[i];
        const Column *column = &formula->columns.items[term.column];
        double most =
            term.value == 0 ? 0 : term.value * (term.value > 0 ? column->max : column->min);
        max += most;
        size += fabs(most) + (column->literal ? fabs(term.value) : 0);
    }
    return isfinite(size) ? max + (form.terms.count + 2) * DBL_EPSILON * size : INFINITY;
}

double form_value(const Formula *formula, Form form)
{
    long double sum = form.constant;
    for (int i = 0; i < form.terms.count; i++) {
        const Column *column = &formula->columns.items[form.terms.items[i].column];
        double value = column->literal ? sat_value(formula->sat, column->literal) : column->value;
        sum += (long double)form.terms.items[i].value * value;
    }
    return (double)sum;
}

/* The conjunction of the literals, or with `flip` the negated conjunction of their negations. */
static Literal gate(Formula *formula, const Literal *literals, int count, int flip)
{
    Literal *clause = NEW_ARRAY(formula->arena, Literal, count + 1);
    int open = 0;
    for (int i = 0; i < count; i++) {
        Literal literal = literals[i] ^ flip;
        if (literal == LITERAL_FALSE)
            return LITERAL_FALSE ^ flip;
        if (literal != LITERAL_TRUE)
            clause[open++] = negated(literal);
    }
    if (open < 2)
        return (open ? negated(clause[0]) : LITERAL_TRUE) ^ flip;
    Literal result = sat_variable(formula->sat);
    for (int i = 0; i < open; i++)
        CLAUSE(formula, negated(result), negated(clause[i]));
    clause[open] = result;
    sat_clause(formula->sat, clause, open + 1);
    return result ^ flip;
}

Literal formula_all(Formula *formula, const Literal *literals, int count)
{
    return gate(formula, literals, count, 0);
}

Literal formula_any(Formula *formula, const Literal *literals, int count)
{
    return gate(formula, literals, count, 1);
}

Literal formula_and(Formula *formula, Literal a, Literal b)
{
    return formula_all(formula, (Literal[]){a, b}, 2);
}

Literal formula_or(Formula *formula, Literal a, Literal b)
{
    return formula_any(formula, (Literal[]){a, b}, 2);
}

Literal formula_xor(Formula *formula, Literal a, Literal b)
{
    if (a >> 1 == 0 || b >> 1 == 0 || a >> 1 == b >> 1)
        return negated(a ^ b);
    Literal result = sat_variable(formula->sat);
    for (int signs = 0; signs < 4; signs++) {
        int first = signs & 1;
        int second = signs >> 1;
        CLAUSE(formula, a ^ first, b ^ second, result ^ (first == second));
    }
    return result;
}

static Literal literal_of(const Formula *formula, LpTerm term)
{
    return formula->columns.items[term.column].literal;
}

/* Forbids each assignment of a few binaries that passes the limit. */
static void forbid_cases(Formula *formula, const Constraint *constraint)
{
    Literal clause[FEW_BINARIES + 1] = {negated(constraint->guard)};
    for (int ones = 0; ones < 1 << constraint->count; ones++) {
        long double sum = 0;
        for (int i = 0; i < constraint->count; i++) {
            int one = ones >> i & 1;
            sum += one * constraint->terms[i].value;
            clause[i + 1] = literal_of(formula, constraint->terms[i]) ^ one;
        }
        if (sum > constraint->limit)
            sat_clause(formula->sat, clause, constraint->count + 1);
    }
}

/* True if no assignment but the worst passes the limit, which is then forbidden. */
static bool forbid_worst(Formula *formula, const Constraint *constraint)
{
    long double worst = 0;
    double least = INFINITY;
    for (int i = 0; i < constraint->count; i++) {
        worst += fmax(constraint->terms[i].value, 0);
        least = fmin(least, fabs(constraint->terms[i].value));
    }
    if (worst <= constraint->limit)
        return true;
    if (worst - least > constraint->limit)
        return false;
    Literal *clause = NEW_ARRAY(formula->arena, Literal, constraint->count + 1);
    for (int i = 0; i < constraint->count; i++)
        clause[i] = literal_of(formula, constraint->terms[i]) ^ (constraint->terms[i].value > 0);
    clause[constraint->count] = negated(constraint->guard);
    sat_clause(formula->sat, clause, constraint->count + 1);
    return true;
}

/* True if no assignment but the best keeps to the limit, which is then required. */
static bool require_best(Formula *formula, const Constraint *constraint)
{
    long double best = 0;
    double least = INFINITY;
    for (int i = 0; i < constraint->count; i++) {
        best += fmin(constraint->terms[i].value, 0);
        least = fmin(least, fabs(constraint->terms[i].value));
    }
    if (best + least <= constraint->limit)
        return false;
    if (best > constraint->limit)
        CLAUSE(formula, negated(constraint->guard));
    for (int i = 0; i < constraint->count; i++)
        CLAUSE(formula, negated(constraint->guard),
               literal_of(formula, constraint->terms[i]) ^ (constraint->terms[i].value > 0));
    return true;
}

/* A binary with the one largest coefficient is most likely a big-M switch, and not counted. */
static void mark_counted(Formula *formula, const Constraint *constraint)
{
    double largest = 0;
    double second = 0;
    for (int i = 0; i < constraint->count; i++)
        if (literal_of(formula, constraint->terms[i])) {
            second = fmax(second, fmin(largest, fabs(constraint->terms[i].value)));
            largest = fmax(largest, fabs(constraint->terms[i].value));
        }
    for (int i = 0; i < constraint->count; i++)
        if (literal_of(formula, constraint->terms[i]) && fabs(constraint->terms[i].value) <= second)
            formula->columns.items[constraint->terms[i].column].counted = true;
}

static Constraint constraint_of(Formula *formula, Literal guard, Form form, double limit)
{
    LpTerm *terms = COPY_ARRAY(formula->arena, form.terms.items, form.terms.count);
    return (Constraint){.guard = guard,
                        .terms = terms,
                        .count = lp_merge_terms(terms, form.terms.count),
                        .limit = limit - form.constant,
                        .scale = form.scale};
}

void formula_at_most(Formula *formula, Literal guard, Form form, double limit, Role role)
{
    if (guard == LITERAL_FALSE || limit == INFINITY)
        return;
    Constraint constraint = constraint_of(formula, guard, form, limit);
    constraint.role = role;
    int binaries = 0;
    for (int i = 0; i < constraint.count; i++)
        binaries += literal_of(formula, constraint.terms[i]) != 0;
    if (binaries == constraint.count &&
        (forbid_worst(formula, &constraint) || require_best(formula, &constraint)))
        return;
    if (binaries == constraint.count && binaries <= FEW_BINARIES) {
        forbid_cases(formula, &constraint);
        return;
    }
    if (binaries > FEW_BINARIES)
        mark_counted(formula, &constraint);
    PUSH(formula->arena, formula->constraints, constraint);
}

void formula_within(Formula *formula, Literal guard, Form form, double limit)
{
    formula_at_most(formula, guard, form, limit, ROLE_PLAIN);
    formula_at_most(formula, guard, form_negated(formula, form), limit, ROLE_PLAIN);
}

void formula_link(Formula *formula, Literal a, Literal b)
{
    for (int side = 0; side < 2; side++) {
        CLAUSE(formula, negated(a ^ side), b ^ side);
        Form first = formula_cast(formula, a ^ side);
        Form difference = form_minus(formula, first, formula_cast(formula, b ^ side));
        Constraint constraint = constraint_of(formula, LITERAL_TRUE, difference, 0);
        for (int i = 0; i < constraint.count; i++)
            formula->columns.items[constraint.terms[i].column].counted = true;
        if (constraint.count > 0)
            PUSH(formula->arena, formula->constraints, constraint);
    }
}

static Form absolute_of(Formula *formula, int column)
{
    if (formula->columns.items[column].absolute < 0) {
        Form bound = formula_real(formula, 0, INFINITY, 0, false);
        formula->columns.items[column].absolute = bound.terms.items[0].column;
        for (int sign = -1; sign <= 1; sign += 2) {
            Form excess = form_minus(formula, single(formula, column, sign, 0), bound);
            formula_at_most(formula, LITERAL_TRUE, excess, 0, ROLE_PLAIN);
        }
    }
    return single(formula, formula->columns.items[column].absolute, 1, 0);
}

Literal formula_exceeds(Formula *formula, Form form, Margin margin)
{
    /* Numbers that have overflowed must not prove anything. */
    if (!isfinite(margin.absolute + form.constant))
        return LITERAL_TRUE;
    Form shortfall = form_negated(formula, form);
    for (int i = 0; i < form.terms.count; i++) {
        LpTerm term = form.terms.items[i];
        if (formula->columns.items[term.column].unbounded)
            form_add(formula, &shortfall, margin.relative * fabs(term.value) + margin.floor,
                     absolute_of(formula, term.column));
    }
    /* An example goes up to one scale past 0, the margin included. */
    shortfall.scale = fmax(shortfall.scale - margin.absolute, 0);
    Literal guard = sat_variable(formula->sat);
    formula_at_most(formula, guard, shortfall, -margin.absolute, ROLE_GOAL);
    return guard;
}

Literal formula_differs(Formula *formula, Form form, Margin margin)
{
    Literal above = formula_exceeds(formula, form, margin);
    Literal below = formula_exceeds(formula, form_negated(formula, form), margin);
    return formula_or(formula, above, below);
}

double formula_widest_margin(const Formula *formula, Form form, Margin margin)
{
    double widest = margin.absolute;
    for (int i = 0; i < form.terms.count; i++) {
        LpTerm term = form.terms.items[i];
        const Column *column = &formula->columns.items[term.column];
        double factor = margin.relative * fabs(term.value) + margin.floor;
        if (column->unbounded && factor > 0)
            widest += factor * fmax(-column->min, column->max);
    }
    return widest;
}

bool constraint_is_met(const Formula *formula, const Constraint *constraint)
{
    long double sum = 0;
    long double size = 0;
    for (int k = 0; k < constraint->count; k++) {
        const Column *column = &formula->columns.items[constraint->terms[k].column];
        long double term = (long double)constraint->terms[k].value * column->value;
        sum += term;
        size += column->literal ? 0 : fabsl(term);
    }
    /* The reals of an exact point have been rounded. */
    return sum <= constraint->limit + DBL_EPSILON * size;
}
