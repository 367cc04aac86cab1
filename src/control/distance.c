/* A comparison is as far from holding as its sum is from 0, in shares of that sum's span. A
 * conjunction adds up the distances of its operands. A disjunction would take their least, which is
 * not convex, so it takes their mean. A named truth value stands for its definition. */
#include "control/distance.h"

#include "model/sum.h"

/* Definitions are shared and may form loops, so the walk through them has limits. */
enum { MOST_VISITS = 100000, MOST_DEPTH = 12 };

typedef struct {
    const Model *model;
    Sum total, scratch;
    long visits;
} Walk;

static const Expr *definition_of(const Walk *walk, const Expr *variable)
{
    int item = walk->model->variables.items[variable->variable].definition;
    return item >= 0 ? walk->model->items.items[item].value : NULL;
}

/* A rough size of the range of a real expression; 1 for a variable of which nothing is known. */
static double span_of(Walk *walk, const Expr *expr, int depth)
{
    if (++walk->visits > MOST_VISITS || depth > MOST_DEPTH || expr->type != TYPE_REAL)
        return 1;
    if (expr->kind == EXPR_VARIABLE) {
        const Variable *variable = &walk->model->variables.items[expr->variable];
        double span = variable->bounds.max.value - variable->bounds.min.value;
        const Expr *value = variable->kind == KIND_STATE ? NULL : definition_of(walk, expr);
        return isfinite(span) ? span : value ? span_of(walk, value, depth + 1) : 1;
    }
    double span = 0;
    for (int i = 0; i < expr->count; i++) {
        double own = span_of(walk, expr->operands[i], depth);
        span = expr->kind == EXPR_SUM ? span + fabs(expr->coefs[i].value) * own : fmax(span, own);
    }
    return span;
}

/* Of sign * sum, by its form. With a sign of 0, whether the sum is affine. */
static bool is_convex_sum(Walk *walk, const Expr *sum, double sign)
{
    bool convex = ++walk->visits <= MOST_VISITS;
    for (int i = 0; convex && i < sum->count; i++) {
        const Expr *term = sum->operands[i];
        double factor = sign * sum->coefs[i].value;
        if (term->kind == EXPR_VARIABLE) {
            convex = walk->model->variables.items[term->variable].kind != KIND_RATE;
            continue;
        }
        convex = factor > 0 ? term->kind == EXPR_ABS || term->kind == EXPR_MAX
                            : factor < 0 && term->kind == EXPR_MIN;
        for (int k = 0; convex && k < term->count; k++)
            convex = is_convex_sum(walk, term->operands[k], term->kind == EXPR_ABS ? 0 : factor);
    }
    return convex;
}

static bool adds_only_sizes(const Expr *sum)
{
    for (int i = 0; i < sum->count; i++)
        if (sum->operands[i]->kind != EXPR_ABS)
            return false;
    return true;
}

/* Charges for sign * sum above 0, or with a sign of 0 for its size. A ball such as abs(x - 2) <= 1
 * is charged for from its centre, which leaves the search room to get in. */
static void add_excess(Walk *walk, const Expr *sum, double sign, double weight)
{
    ExprPool *pool = walk->model->pool;
    double span = span_of(walk, sum, 0);
    if (!(span > 0) || !is_convex_sum(walk, sum, sign))
        return;
    const Expr *excess = sum_of_one(&walk->scratch, coef_number(sign == 0 ? 1 : sign), sum);
    if (sign == 0)
        excess = expr_node(pool, EXPR_ABS, &excess, 1);
    else if (!adds_only_sizes(sum))
        excess = expr_pair(pool, EXPR_MAX, excess, expr_constant(pool, coef_number(0)));
    sum_add(&walk->total, coef_number(weight / span), excess);
}

static void add_comparison(Walk *walk, const Expr *comparison, bool wanted, double weight)
{
    if (comparison->relation != RELATION_EQ && comparison->relation != RELATION_NE)
        add_excess(walk, comparison->operands[0], wanted ? 1 : -1, weight);
    else if (wanted == (comparison->relation == RELATION_EQ))
        add_excess(walk, comparison->operands[0], 0, weight);
}

/* A state's update counts too, as what sets a latch shows the way to it. */
static void add_distance(Walk *walk, const Expr *expr, bool wanted, double weight, int depth)
{
    if (++walk->visits > MOST_VISITS || depth > MOST_DEPTH)
        return;
    if (expr->kind == EXPR_VARIABLE) {
        bool state = walk->model->variables.items[expr->variable].kind == KIND_STATE;
        const Expr *value = definition_of(walk, expr);
        if (state)
            add_excess(walk, sum_of_two(&walk->scratch, 1, expr, wanted ? -1 : 0, NULL),
                       wanted ? -1 : 1, weight);
        if (value)
            add_distance(walk, value, wanted, weight, depth + (state ? MOST_DEPTH / 3 : 1));
    } else if (expr->kind == EXPR_COMPARE) {
        add_comparison(walk, expr, wanted, weight);
    } else if (expr->kind == EXPR_NOT) {
        add_distance(walk, expr->operands[0], !wanted, weight, depth);
    } else if (expr->kind == EXPR_AND || expr->kind == EXPR_OR || expr->kind == EXPR_IMPLIES) {
        double share = wanted == (expr->kind == EXPR_AND) ? weight : weight / expr->count;
        for (int i = 0; i < expr->count; i++)
            add_distance(walk, expr->operands[i], wanted != (expr->kind == EXPR_IMPLIES && i == 0),
                         share, depth);
    }
}

Pieces distance_to(const Model *model, const Expr *condition)
{
    Walk walk = {model, {.pool = model->pool}, {.pool = model->pool}, 0};
    add_distance(&walk, condition, true, 1, 0);
    walk.total.constant = coef_number(0);
    return convex_pieces(model_copy(model), sum_finish(&walk.total), NULL, "distance");
}
