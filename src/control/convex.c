/* Where more of a value never lowers the cost, an upper bound on it serves as well as the value. So
 * an abs or a max that is added there, or a min that is subtracted, needs only rows that keep a
 * column above each operand. The same then goes for those operands. */
#include "control/convex.h"

#include "model/sum.h"

/* Each further abs in a sum doubles its comparisons. */
enum { MOST_COMPARISONS = 1024 };

typedef struct {
    Arena *arena;
    Model *model;
    const Statement *statement;
    const char *name;
    int names;
    Sum sum;
    Ints exact;  /* by expression: 1 + the variable that equals it, or 0 */
    Ints maxima; /* by expression: the term that bounds it, which is negative, or 0 */
    Pieces pieces;
} Splitter;

static const char *new_name(Splitter *splitter)
{
    return arena_printf(splitter->arena, "%s.part%d", splitter->name, ++splitter->names);
}

static int exact_variable(Splitter *splitter, const Expr *expr)
{
    Model *model = splitter->model;
    if (expr->kind == EXPR_VARIABLE && model->variables.items[expr->variable].kind != KIND_RATE)
        return expr->variable;
    int *known = ints_at(splitter->arena, &splitter->exact, expr->id);
    if (!*known) {
        int added = model_add_variable(model, new_name(splitter), KIND_AUX, TYPE_REAL,
                                       splitter->statement->span);
        model_add_item(model, (Item){ITEM_LINEAR, RULE_SOURCE, added,
                                     sum_of_one(&splitter->sum, coef_number(1), expr),
                                     .statement = splitter->statement});
        *known = added + 1;
    }
    return *known - 1;
}

static bool is_convex(const Expr *operand, double scale)
{
    return scale > 0 ? operand->kind == EXPR_ABS || operand->kind == EXPR_MAX
                     : operand->kind == EXPR_MIN;
}

/* Whether its form shows that scale * sum is never negative, as for max(x - 1, 0). */
static bool is_nonnegative(const Expr *sum, double scale)
{
    bool all = scale * sum->constant.value >= 0;
    for (int i = 0; all && i < sum->count; i++) {
        const Expr *operand = sum->operands[i];
        double factor = scale * sum->coefs[i].value;
        bool floored = operand->kind == EXPR_ABS;
        for (int k = 0; k < operand->count && is_convex(operand, factor); k++)
            floored = floored || (operand->operands[k]->count == 0 &&
                                  factor * operand->operands[k]->constant.value >= 0);
        all = floored && is_convex(operand, factor);
    }
    return all;
}

static int bounding_term(Splitter *splitter, const Expr *extremum);

static void add_operand(Splitter *splitter, LpTerms *terms, const Expr *operand, double factor,
                        bool rising)
{
    if (factor == 0)
        return;
    LpTerm term = rising && is_convex(operand, factor)
                      ? (LpTerm){bounding_term(splitter, operand), fabs(factor)}
                      : (LpTerm){exact_variable(splitter, operand), factor};
    PUSH(splitter->arena, *terms, term);
}

/* scale * sum, or with `rising` something that is no less and can equal it. */
static Affine affine_of(Splitter *splitter, const Expr *sum, double scale, bool rising)
{
    LpTerms terms = {0};
    for (int i = 0; i < sum->count; i++)
        add_operand(splitter, &terms, sum->operands[i], scale * sum->coefs[i].value, rising);
    return (Affine){terms.items, terms.count, scale * sum->constant.value};
}

/* The operand of an abs or a square, whose sign does not matter. */
static Affine size_of(Splitter *splitter, const Expr *sum)
{
    double sign = is_nonnegative(sum, -1) ? -1 : 1;
    return affine_of(splitter, sum, sign, is_nonnegative(sum, sign));
}

/* For a min it bounds the negation. */
static int bounding_term(Splitter *splitter, const Expr *extremum)
{
    Arena *arena = splitter->arena;
    int known = *ints_at(arena, &splitter->maxima, extremum->id);
    if (known)
        return known;
    int count = extremum->kind == EXPR_ABS ? 2 : extremum->count;
    Affine *values = NEW_ARRAY(arena, Affine, count);
    if (extremum->kind == EXPR_ABS) {
        values[0] = size_of(splitter, extremum->operands[0]);
        values[1] = affine_scale(arena, -1, values[0]);
    }
    for (int i = 0; extremum->kind != EXPR_ABS && i < count; i++)
        values[i] =
            affine_of(splitter, extremum->operands[i], extremum->kind == EXPR_MAX ? 1 : -1, true);
    PUSH(arena, splitter->pieces.maxima, ((Maximum){values, count, new_name(splitter)}));
    return splitter->maxima.items[extremum->id] = -splitter->pieces.maxima.count;
}

static void charge(Splitter *splitter, Affine value, Price price)
{
    PUSH(splitter->arena, splitter->pieces.charges, ((Charge){value, price, new_name(splitter)}));
}

/* Whether it is the larger or smaller of 0 and something else. */
static bool is_hinge(const Expr *extremum)
{
    for (int i = 0; extremum->count == 2 && i < 2; i++)
        if (extremum->operands[i]->count == 0 && extremum->operands[i]->constant.value == 0)
            return true;
    return false;
}

Pieces convex_pieces(Model *model, const Expr *cost, const Statement *statement, const char *name)
{
    Splitter splitter = {model->arena, model, statement, name, .sum = {.pool = model->pool}};
    LpTerms linear = {0};
    for (int i = 0; i < cost->count; i++) {
        const Expr *term = cost->operands[i];
        double factor = cost->coefs[i].value;
        if (term->kind == EXPR_SQUARE) {
            charge(&splitter, size_of(&splitter, term->operands[0]), (Price){0, 0, 0, -1, factor});
        } else if (term->kind == EXPR_ABS && factor > 0) {
            charge(&splitter, size_of(&splitter, term->operands[0]),
                   (Price){0, factor, factor, -1, 0});
        } else if (factor != 0 && is_convex(term, factor) && is_hinge(term)) {
            const Expr *other = term->operands[term->operands[0]->count == 0 &&
                                               term->operands[0]->constant.value == 0];
            charge(&splitter, affine_of(&splitter, other, factor > 0 ? 1 : -1, true),
                   (Price){0, 0, fabs(factor), -1, 0});
        } else {
            add_operand(&splitter, &linear, term, factor, true);
        }
    }
    splitter.pieces.linear = (Affine){linear.items, linear.count, cost->constant.value};
    return splitter.pieces;
}

/* The place of an operand of the sum that is convex there, or -1. */
static int convex_place(const Expr *sum)
{
    for (int i = 0; i < sum->count; i++)
        if (sum->coefs[i].value != 0 && is_convex(sum->operands[i], sum->coefs[i].value))
            return i;
    return -1;
}

/* The sum with one of the cases of its operand at `place` in that operand's stead. */
static const Expr *sum_in_case(Sum *scratch, const Expr *sum, int place, int which)
{
    const Expr *term = sum->operands[place];
    bool is_abs = term->kind == EXPR_ABS;
    sum_add(scratch, sum->constant, NULL);
    for (int i = 0; i < sum->count; i++)
        if (i != place)
            sum_add(scratch, sum->coefs[i], sum->operands[i]);
    sum_add(scratch, coef_number((is_abs && which ? -1 : 1) * sum->coefs[place].value),
            term->operands[is_abs ? 0 : which]);
    return sum_finish(scratch);
}

Exprs convex_comparisons(ExprPool *pool, const Expr *condition)
{
    Exprs whole = {0};
    PUSH(pool->arena, whole, condition);
    if (condition->kind != EXPR_COMPARE ||
        (condition->relation != RELATION_LE && condition->relation != RELATION_LT) ||
        convex_place(condition->operands[0]) < 0)
        return whole;
    Sum scratch = {.pool = pool};
    Exprs open = {0};
    Exprs parts = {0};
    PUSH(pool->arena, open, condition->operands[0]);
    while (open.count > 0 && open.count + parts.count <= MOST_COMPARISONS) {
        const Expr *sum = open.items[--open.count];
        int place = convex_place(sum);
        if (place < 0) {
            PUSH(pool->arena, parts,
                 expr_compare(pool, sum, condition->relation, condition->constant));
            continue;
        }
        const Expr *term = sum->operands[place];
        for (int i = 0; i < (term->kind == EXPR_ABS ? 2 : term->count); i++)
            PUSH(pool->arena, open, sum_in_case(&scratch, sum, place, i));
    }
    return open.count > 0 ? whole : parts;
}
