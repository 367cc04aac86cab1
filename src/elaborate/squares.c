/* Writes the quadratic part of a cost as squares under positive weights, or finds that it is not
 * convex.
 *
 * While a cost is evaluated, an EXPR_SQUARE may have a second operand, and then is their product.
 * Squares that are written as such stay as they are. Otherwise the products are multiplied out to
 * [v; 1]' Q [v; 1], and squares are completed one by one, which is a pivoted Cholesky
 * factorisation. */
#include "base/limits.h"
#include "elaborate/elaborator.h"

/* What is left of an entry counts as 0 below this share of all that was added up in it. */
static const double CANCELLED = 1e-11;

typedef struct {
    double value;
    double size;
} Entry;

typedef struct {
    Exprs terms; /* v; the constant 1 comes after them */
    int *places; /* by expression id: 1 + its place among the terms, or 0 */
    Entry *entries;
} Quadratic;

static bool same_sum(const Expr *a, const Expr *b)
{
    bool same = a->count == b->count && a->constant.value == b->constant.value;
    for (int i = 0; same && i < a->count; i++)
        same = a->operands[i] == b->operands[i] && a->coefs[i].value == b->coefs[i].value;
    return same;
}

Cell multiply_in_cost(Elaborator *elaborator, const Node *node, Cell a, Cell b)
{
    Sum sum = {.pool = elaborator->pool}; /* the elaborator's may be in use */
    const Expr *factors[] = {sum_of_one(&sum, coef_number(1), a.expr),
                             sum_of_one(&sum, coef_number(1), b.expr)};
    int count = same_sum(factors[0], factors[1]) ? 1 : 2;
    return (Cell){checked(elaborator, node, coef_multiply(elaborator->symbols, a.coef, b.coef)),
                  expr_node(elaborator->pool, EXPR_SQUARE, factors, count)};
}

static bool holds_square(Arena *arena, const Expr *expr, Ints *seen)
{
    if ((*ints_at(arena, seen, expr->id))++)
        return false;
    for (int i = 0; i < expr->count; i++)
        if (expr->operands[i]->kind == EXPR_SQUARE || holds_square(arena, expr->operands[i], seen))
            return true;
    return false;
}

static Entry *entry_at(const Quadratic *form, int row, int column)
{
    return &form->entries[(long)row * (form->terms.count + 1) + column];
}

static void add_to(Entry *entry, double value)
{
    entry->value += value;
    entry->size += fabs(value);
}

static double value_at(const Quadratic *form, int row, int column)
{
    const Entry *entry = entry_at(form, row, column);
    return fabs(entry->value) > CANCELLED * entry->size ? entry->value : 0;
}

static void list_terms(Arena *arena, Quadratic *form, const Expr *factor)
{
    for (int i = 0; i < factor->count; i++) {
        int *place = &form->places[factor->operands[i]->id];
        if (!*place) {
            PUSH(arena, form->terms, factor->operands[i]);
            *place = form->terms.count;
        }
    }
}

/* The constant of a factor is its term after the last. */
static double term_of(const Quadratic *form, const Expr *factor, int i, int *place)
{
    *place = i < factor->count ? form->places[factor->operands[i]->id] - 1 : form->terms.count;
    return i < factor->count ? factor->coefs[i].value : factor->constant.value;
}

static void multiply_out(Quadratic *form, double weight, const Expr *a, const Expr *b)
{
    for (int i = 0; i <= a->count; i++) {
        for (int k = 0; k <= b->count; k++) {
            int row = 0;
            int column = 0;
            double half = weight * term_of(form, a, i, &row) * term_of(form, b, k, &column) / 2;
            add_to(entry_at(form, row, column), half);
            add_to(entry_at(form, column, row), half);
        }
    }
}

static Quadratic quadratic_of(Elaborator *elaborator, const Node *node, const Expr *cost)
{
    Quadratic form = {.places = NEW_ARRAY(elaborator->scratch, int, elaborator->pool->count)};
    for (int i = 0; i < cost->count; i++)
        for (int k = 0; cost->operands[i]->kind == EXPR_SQUARE && k < cost->operands[i]->count; k++)
            list_terms(elaborator->scratch, &form, cost->operands[i]->operands[k]);
    long size = form.terms.count + 1;
    if (size > LIMIT_COUPLED_STATES)
        fail(elaborator, node, "the products of this cost couple more than the limit of %d terms",
             LIMIT_COUPLED_STATES);
    form.entries = NEW_ARRAY(elaborator->scratch, Entry, size * size);
    for (int i = 0; i < cost->count; i++) {
        const Expr *product = cost->operands[i];
        if (product->kind == EXPR_SQUARE)
            multiply_out(&form, cost->coefs[i].value, product->operands[0],
                         product->operands[product->count - 1]);
    }
    for (long i = 0; i < size * size; i++)
        checked(elaborator, node, coef_number(form.entries[i].size));
    return form;
}

/* The positive diagonal entry that has lost least to cancellation, whatever its unit; or -1. */
static int choose_pivot(const Quadratic *form)
{
    int best = -1;
    double most = 0;
    for (int i = 0; i < form->terms.count; i++) {
        double value = value_at(form, i, i);
        if (value > 0 && value / entry_at(form, i, i)->size > most) {
            most = value / entry_at(form, i, i)->size;
            best = i;
        }
    }
    return best;
}

/* Takes from the form the square that holds all of the pivot's term, and returns it. */
static Cell complete_square(Elaborator *elaborator, Quadratic *form, int pivot)
{
    int count = form->terms.count;
    double weight = value_at(form, pivot, pivot);
    double *row = NEW_ARRAY(elaborator->scratch, double, count + 1);
    for (int i = 0; i <= count; i++) {
        row[i] = value_at(form, pivot, i) / weight;
        if (row[i] != 0)
            sum_add(&elaborator->sum, coef_number(row[i]), i < count ? form->terms.items[i] : NULL);
    }
    for (int i = 0; i <= count; i++)
        for (int k = 0; row[i] != 0 && k <= count; k++)
            add_to(entry_at(form, i, k), -weight * row[i] * row[k]);
    const Expr *base = sum_finish(&elaborator->sum);
    return (Cell){coef_number(weight), expr_node(elaborator->pool, EXPR_SQUARE, &base, 1)};
}

static const Expr *factorise(Elaborator *elaborator, const Node *node, const Expr *cost)
{
    Quadratic form = quadratic_of(elaborator, node, cost);
    int count = form.terms.count;
    VECTOR(Cell) squares = {0};
    for (int pivot = choose_pivot(&form); pivot >= 0; pivot = choose_pivot(&form))
        PUSH(elaborator->scratch, squares, complete_square(elaborator, &form, pivot));
    for (int i = 0; i < count; i++)
        for (int k = 0; k < count; k++)
            if (value_at(&form, i, k) != 0)
                return NULL;
    Sum *sum = &elaborator->sum;
    for (int i = 0; i < squares.count; i++)
        sum_add(sum, squares.items[i].coef, squares.items[i].expr);
    for (int i = 0; i < count; i++)
        if (value_at(&form, i, count) != 0)
            sum_add(sum, coef_number(2 * value_at(&form, i, count)), form.terms.items[i]);
    sum_add(sum, coef_number(value_at(&form, count, count) + cost->constant.value), NULL);
    for (int i = 0; i < cost->count; i++)
        if (cost->operands[i]->kind != EXPR_SQUARE)
            sum_add(sum, cost->coefs[i], cost->operands[i]);
    return sum_finish(sum);
}

const Expr *convex_squares(Elaborator *elaborator, const Node *node, const Expr *cost,
                           const char **fault)
{
    Ints seen = {0};
    bool as_written = true;
    for (int i = 0; i < cost->count; i++) {
        const Expr *term = cost->operands[i];
        if (holds_square(elaborator->scratch, term, &seen)) {
            *fault = "a square is of an affine expression, and is only added to the cost";
            return NULL;
        }
        as_written &= term->kind != EXPR_SQUARE || (term->count == 1 && cost->coefs[i].value >= 0);
    }
    *fault = "a square needs a weight of at least 0, and x'*Q*x a Q with no negative eigenvalue";
    if (!as_written)
        return factorise(elaborator, node, cost);
    sum_add(&elaborator->sum, cost->constant, NULL);
    for (int i = 0; i < cost->count; i++)
        if (cost->coefs[i].value != 0)
            sum_add(&elaborator->sum, cost->coefs[i], cost->operands[i]);
    return sum_finish(&elaborator->sum);
}
