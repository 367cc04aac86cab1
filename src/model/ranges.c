/* Outputs and rates are replaced by their definitions before a sum is bounded, as they are in the
 * rows, so terms cancel here as they do there. */
#include "model/ranges.h"

#include "model/graph.h"
#include "model/sum.h"

/* A bound that takes a longer chain of constraints, against their order, is not found. */
enum { MOST_SWEEPS = 20 };

typedef struct {
    int round;
    Range range;
} Known;

struct Ranges {
    Arena *arena;
    const Model *model;
    Symbols *symbols;
    bool explicit_bounds;
    Sum sum;
    const Expr **aliases; /* by output or rate: its definition, with none of those in it */
    Ints order;           /* of the variables */
    Range *variables;
    Range *firm; /* by variable: the finite sides of these are never changed */
    bool gained; /* some side has become finite */

    int round;
    VECTOR(Known) known; /* by expression */
    Ints marks;          /* by expression: 1 + the variable whose needs were listed last */
};

static Range between(double min, double max)
{
    return (Range){coef_number(min), coef_number(max)};
}

static Range hull(Symbols *symbols, Range a, Range b)
{
    Coef least = coef_apply(symbols, OP_MIN, a.min, b.min);
    return (Range){least, coef_apply(symbols, OP_MAX, a.max, b.max)};
}

Range range_scaled(Symbols *symbols, Coef factor, Range range)
{
    if (factor.symbol && !range_is_finite(range))
        return range_all();
    Coef a = coef_multiply(symbols, factor, range.min);
    Coef b = coef_multiply(symbols, factor, range.max);
    if (!factor.symbol)
        return factor.value > 0 ? (Range){a, b} : (Range){b, a};
    Coef least = coef_apply(symbols, OP_MIN, a, b);
    return (Range){least, coef_apply(symbols, OP_MAX, a, b)};
}

static const Expr *alias_of(const Ranges *ranges, const Expr *term)
{
    return term->kind == EXPR_VARIABLE ? ranges->aliases[term->variable] : NULL;
}

static const Expr *expanded(Ranges *ranges, const Expr *sum)
{
    bool plain = true;
    for (int i = 0; i < sum->count; i++)
        plain &= !alias_of(ranges, sum->operands[i]);
    if (plain)
        return sum;
    sum_add(&ranges->sum, sum->constant, NULL);
    for (int i = 0; i < sum->count; i++) {
        const Expr *alias = alias_of(ranges, sum->operands[i]);
        sum_add(&ranges->sum, sum->coefs[i], alias ? alias : sum->operands[i]);
    }
    return sum_finish(&ranges->sum);
}

static Range term_range(Ranges *ranges, Coef factor, const Expr *term)
{
    return coef_is(factor, 0) ? between(0, 0)
                              : range_scaled(ranges->symbols, factor, ranges_of(ranges, term));
}

static Range sum_range(Ranges *ranges, const Expr *sum)
{
    Range total = {sum->constant, sum->constant};
    for (int i = 0; i < sum->count; i++) {
        Range term = term_range(ranges, sum->coefs[i], sum->operands[i]);
        total.min = coef_add(ranges->symbols, total.min, term.min);
        total.max = coef_add(ranges->symbols, total.max, term.max);
    }
    return total;
}

static Range extremum_range(Ranges *ranges, const Expr *expr)
{
    Symbols *symbols = ranges->symbols;
    Op op = expr->kind == EXPR_MIN ? OP_MIN : OP_MAX;
    Range range = ranges_of(ranges, expr->operands[0]);
    if (expr->kind == EXPR_ABS) {
        Range mirror = range_scaled(symbols, coef_number(-1), range);
        Coef least = coef_apply(symbols, OP_MAX, range.min, mirror.min);
        least = coef_apply(symbols, OP_MAX, least, coef_number(0));
        return (Range){least, coef_apply(symbols, OP_MAX, range.max, mirror.max)};
    }
    for (int i = 1; i < expr->count; i++) {
        Range other = ranges_of(ranges, expr->operands[i]);
        range.min = coef_apply(symbols, op, range.min, other.min);
        range.max = coef_apply(symbols, op, range.max, other.max);
    }
    return range;
}

static Range product_range(Ranges *ranges, const Expr *product)
{
    Range count = ranges_of(ranges, product->operands[0]);
    if (!range_is_finite(count))
        return range_all();
    Range first = term_range(ranges, count.min, product->operands[1]);
    return hull(ranges->symbols, first, term_range(ranges, count.max, product->operands[1]));
}

/* Its extremes are at knots, or at the ends of its argument's range. */
static Range curve_range(Ranges *ranges, const Expr *curve)
{
    Symbols *symbols = ranges->symbols;
    Range argument = ranges_of(ranges, curve->operands[0]);
    if (!range_is_finite(argument))
        return range_all();
    int last = curve_length(curve) - 1;
    Range range = {curve_value(curve, 0), curve_value(curve, 0)};
    for (int i = 1; i <= last; i++)
        range = hull(symbols, range, (Range){curve_value(curve, i), curve_value(curve, i)});
    for (int end = 0; end < 2; end++) {
        int knot = end ? last : 0;
        Coef past =
            coef_subtract(symbols, end ? argument.max : argument.min, curve_knot(curve, knot));
        past = coef_apply(symbols, end ? OP_MAX : OP_MIN, past, coef_number(0));
        Coef rise = coef_multiply(symbols, curve_slope(symbols, curve, knot - end), past);
        Coef value = coef_add(symbols, curve_value(curve, knot), rise);
        range = hull(symbols, range, (Range){value, value});
    }
    return range;
}

static Range compute(Ranges *ranges, const Expr *expr)
{
    switch (expr->kind) {
    case EXPR_SUM:
        return sum_range(ranges, expanded(ranges, expr));
    case EXPR_ABS:
    case EXPR_MIN:
    case EXPR_MAX:
        return extremum_range(ranges, expr);
    case EXPR_PRODUCT:
        return product_range(ranges, expr);
    case EXPR_CURVE:
        return curve_range(ranges, expr);
    case EXPR_SQUARE:
        return between(0, INFINITY);
    default:
        break;
    }
    Range range = ranges_of(ranges, expr->operands[1]);
    for (int i = 2; i < expr->count; i++)
        range = hull(ranges->symbols, range, ranges_of(ranges, expr->operands[i]));
    return range;
}

Range ranges_of(Ranges *ranges, const Expr *expr)
{
    if (expr->type != TYPE_REAL)
        return between(0, 1);
    if (expr->kind == EXPR_VARIABLE)
        return ranges->variables[expr->variable];
    while (ranges->known.count <= expr->id)
        PUSH(ranges->arena, ranges->known, (Known){0});
    if (ranges->known.items[expr->id].round != ranges->round) {
        Range range = compute(ranges, expr);
        /* An overflow may have left NaN, or the other side's infinity. */
        range.min = coef_is_finite(range.min) ? range.min : range_all().min;
        range.max = coef_is_finite(range.max) ? range.max : range_all().max;
        ranges->known.items[expr->id] = (Known){ranges->round, range};
    }
    return ranges->known.items[expr->id].range;
}

static void tighten(Ranges *ranges, int id, Range found)
{
    Range *range = &ranges->variables[id];
    if (!coef_is_finite(ranges->firm[id].min) && coef_is_finite(found.min)) {
        ranges->gained |= !coef_is_finite(range->min);
        range->min = coef_apply(ranges->symbols, OP_MAX, range->min, found.min);
    }
    if (!coef_is_finite(ranges->firm[id].max) && coef_is_finite(found.max)) {
        ranges->gained |= !coef_is_finite(range->max);
        range->max = coef_apply(ranges->symbols, OP_MIN, range->max, found.max);
    }
}

/* The definition from which a variable takes a side, or NULL. */
static const Item *source_of(const Ranges *ranges, int id)
{
    const Variable *variable = &ranges->model->variables.items[id];
    bool open = variable->kind != KIND_STATE && !range_is_finite(ranges->firm[id]);
    return open && variable->definition >= 0 ? &ranges->model->items.items[variable->definition]
                                             : NULL;
}

static const Range *given_range(const Ranges *ranges, const Item *item, int branch)
{
    return ranges->explicit_bounds ? item->explicit_bounds[branch] : NULL;
}

static void list_reals(Ranges *ranges, const Expr *expr, int reader, Arena *arena, Ints *needs)
{
    if (!expr || expr->type != TYPE_REAL)
        return;
    int *mark = ints_at(ranges->arena, &ranges->marks, expr->id);
    if (*mark == reader + 1)
        return;
    *mark = reader + 1;
    if (expr->kind == EXPR_VARIABLE)
        PUSH(arena, *needs, expr->variable);
    for (int i = 0; i < expr->count; i++)
        list_reals(ranges, expr->operands[i], reader, arena, needs);
}

static void list_needs(void *data, int id, Arena *arena, Ints *needs)
{
    Ranges *ranges = data;
    const Item *item = source_of(ranges, id);
    if (ranges->model->variables.items[id].origin >= 0)
        PUSH(arena, *needs, ranges->model->variables.items[id].origin);
    for (int branch = 0; item && branch < 2; branch++)
        if (!given_range(ranges, item, branch))
            list_reals(ranges, branch ? item->otherwise : item->value, id, arena, needs);
}

static Range branch_range(Ranges *ranges, const Item *item, int branch)
{
    const Range *given = given_range(ranges, item, branch);
    return given ? *given : ranges_of(ranges, branch ? item->otherwise : item->value);
}

static void sweep_forwards(Ranges *ranges)
{
    ranges->round++;
    for (int i = 0; i < ranges->order.count; i++) {
        int id = ranges->order.items[i];
        const Variable *variable = &ranges->model->variables.items[id];
        const Item *item = source_of(ranges, id);
        if (item) {
            Range range = branch_range(ranges, item, 0);
            if (item->kind == ITEM_DA)
                range = hull(ranges->symbols, range, branch_range(ranges, item, 1));
            tighten(ranges, id, range);
        } else if (variable->origin >= 0) {
            tighten(ranges, id,
                    hull(ranges->symbols, ranges->variables[variable->origin],
                         (Range){variable->start, variable->start}));
        }
    }
    ranges->round++;
}

static void expand_aliases(Ranges *ranges)
{
    const Model *model = ranges->model;
    for (int id = 0; id < model->variables.count; id++) {
        const Variable *variable = &model->variables.items[id];
        if (variable->kind == KIND_OUTPUT && variable->type == TYPE_REAL &&
            variable->definition < 0) {
            ranges->aliases[id] = expr_constant(model->pool, coef_number(0));
            ranges->variables[id] = between(0, 0);
        }
    }
    int loop = -1;
    Ints order = model_alias_order(ranges->arena, model, &loop);
    for (int i = 0; i < order.count; i++) {
        const Item *item = &model->items.items[order.items[i]];
        if (item->value->type == TYPE_REAL)
            ranges->aliases[item->target] = expanded(ranges, item->value);
    }
}

Ranges *ranges_new(Arena *arena, const Model *model, bool explicit_bounds)
{
    int count = model->variables.count;
    Ranges *ranges = NEW(arena, Ranges);
    *ranges = (Ranges){.arena = arena,
                       .model = model,
                       .symbols = &model->pool->symbols,
                       .explicit_bounds = explicit_bounds,
                       .sum = {.pool = model->pool},
                       .aliases = NEW_ARRAY(arena, const Expr *, count),
                       .variables = NEW_ARRAY(arena, Range, count)};
    for (int id = 0; id < count; id++) {
        const Variable *variable = &model->variables.items[id];
        bool published = variable->kind == KIND_OUTPUT && variable->type == TYPE_REAL;
        ranges->variables[id] = published ? range_all() : variable->bounds;
    }
    expand_aliases(ranges);
    ranges->firm = COPY_ARRAY(arena, ranges->variables, count);
    ranges->order = graph_order(arena, count, list_needs, ranges).order;
    sweep_forwards(ranges);
    return ranges;
}

static void limit(Ranges *ranges, const Expr *expr, double sign, Coef most);

/* Each term is at most what the least values of the others leave. */
static void limit_sum(Ranges *ranges, const Expr *sum, double sign, Coef most)
{
    Symbols *symbols = ranges->symbols;
    Arena *scratch = arena_child(ranges->arena);
    Range *terms = NEW_ARRAY(scratch, Range, sum->count);
    Coef room =
        coef_subtract(symbols, most, coef_multiply(symbols, coef_number(sign), sum->constant));
    int open = 0;
    for (int i = 0; i < sum->count; i++) {
        terms[i] = range_scaled(symbols, coef_number(sign),
                                term_range(ranges, sum->coefs[i], sum->operands[i]));
        open += !coef_is_finite(terms[i].min);
        room = coef_is_finite(terms[i].min) ? coef_subtract(symbols, room, terms[i].min) : room;
    }
    for (int i = 0; i < sum->count; i++) {
        double factor = sign * sum->coefs[i].value;
        bool bounded = coef_is_finite(terms[i].min);
        if (sum->coefs[i].symbol || factor == 0 || open > !bounded)
            continue;
        Coef own = bounded ? coef_add(symbols, room, terms[i].min) : room;
        limit(ranges, sum->operands[i], copysign(1, factor),
              coef_apply(symbols, OP_DIVIDE, own, coef_number(fabs(factor))));
    }
    arena_free(scratch);
}

/* Draws what follows from sign * expr <= most. */
static void limit(Ranges *ranges, const Expr *expr, double sign, Coef most)
{
    if (expr->type != TYPE_REAL || !coef_is_finite(most))
        return;
    pool_spend(ranges->model->pool, 1);
    if (expr->kind == EXPR_VARIABLE)
        tighten(ranges, expr->variable,
                range_scaled(ranges->symbols, coef_number(sign), (Range){range_all().min, most}));
    else if (expr->kind == EXPR_SUM)
        limit_sum(ranges, expanded(ranges, expr), sign, most);
    for (int side = -1; expr->kind == EXPR_ABS && sign > 0 && side <= 1; side += 2)
        limit(ranges, expr->operands[0], side, most);
    for (int i = 0; expr->kind == (sign > 0 ? EXPR_MAX : EXPR_MIN) && i < expr->count; i++)
        limit(ranges, expr->operands[i], sign, most);
}

static void sweep_backwards(Ranges *ranges)
{
    const Model *model = ranges->model;
    for (int i = 0; i < model->items.count; i++) {
        const Item *item = &model->items.items[i];
        const Expr *value = item->value;
        if (item->kind != ITEM_MUST || !statement_always_holds(item->statement) ||
            value->kind != EXPR_COMPARE || value->relation == RELATION_NE)
            continue;
        limit(ranges, value->operands[0], 1, coef_number(0));
        if (value->relation == RELATION_EQ)
            limit(ranges, value->operands[0], -1, coef_number(0));
    }
    for (int i = ranges->order.count - 1; i >= 0; i--) {
        int id = ranges->order.items[i];
        const Item *item = source_of(ranges, id);
        if (!item || item->kind != ITEM_LINEAR)
            continue;
        limit(ranges, item->value, 1, ranges->variables[id].max);
        limit(ranges, item->value, -1, coef_negate(ranges->symbols, ranges->variables[id].min));
    }
}

void ranges_add_constraints(Ranges *ranges)
{
    ranges->gained = true;
    for (int sweep = 0; sweep < MOST_SWEEPS && ranges->gained; sweep++) {
        ranges->gained = false;
        sweep_backwards(ranges);
        sweep_forwards(ranges);
    }
}
