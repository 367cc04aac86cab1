/* Carries intervals through definitions. Every variable starts from bounds that are known to hold,
 * so the result is valid in any order, and on loops too. */
#include "prove/intervals.h"

#include <float.h>

#include "prove/tolerance.h"

typedef struct {
    const Model *model;
    Interval *variables;
    Interval *exprs; /* by id */
    int *passes;     /* by id: in which each was computed */
    int pass;
    bool explicit_bounds;
} Propagation;

static const Interval TRUTH = {0, 1, 1};

static Interval interval_of(Propagation *propagation, const Expr *expr);

bool interval_is_bounded(Interval interval)
{
    return isfinite(interval.min) && isfinite(interval.max);
}

bool interval_is_moderate(Interval interval)
{
    return interval.min >= -LARGEST_SCALE && interval.max <= LARGEST_SCALE;
}

/* As a variable has it. */
static Interval capped(Interval interval)
{
    interval.scale = fmin(interval.scale, interval_is_bounded(interval) ? LARGEST_SCALE : 1);
    return interval;
}

static Interval hull(Interval a, Interval b)
{
    return (Interval){fmin(a.min, b.min), fmax(a.max, b.max), fmax(a.scale, b.scale)};
}

static Interval sum_interval(Propagation *propagation, const Expr *sum)
{
    double constant = sum->constant.value;
    Interval total = {constant, constant, fabs(constant)};
    double size = total.scale;
    for (int i = 0; i < sum->count; i++) {
        double coefficient = sum->coefs[i].value;
        if (coefficient == 0)
            continue;
        Interval operand = interval_of(propagation, sum->operands[i]);
        double low = coefficient * (coefficient > 0 ? operand.min : operand.max);
        double high = coefficient * (coefficient > 0 ? operand.max : operand.min);
        total.min += low;
        total.max += high;
        total.scale += fabs(coefficient) * operand.scale;
        size += (isfinite(low) ? fabs(low) : 0) + (isfinite(high) ? fabs(high) : 0);
    }
    /* For the rounding here, and for that of a formula, which adds the constants up too. */
    if (!isfinite(size))
        return (Interval){-INFINITY, INFINITY, 1};
    total.min -= 2 * (sum->count + 1) * DBL_EPSILON * size;
    total.max += 2 * (sum->count + 1) * DBL_EPSILON * size;
    return total;
}

/* Wide enough for the rounding in a few operations on numbers of this size. */
static Interval padded(Interval interval, double size)
{
    return (Interval){interval.min - 8 * DBL_EPSILON * size, interval.max + 8 * DBL_EPSILON * size,
                      interval.scale};
}

static Interval product_interval(Propagation *propagation, const Expr *product)
{
    Interval factor = interval_of(propagation, product->operands[1]);
    double least = product->coefs[0].value;
    double most = product->coefs[1].value;
    Interval result = {-INFINITY, INFINITY, (fabs(least) + 2 * (most - least)) * factor.scale};
    if (!interval_is_bounded(factor))
        return result;
    result.min = fmin(fmin(least * factor.min, least * factor.max),
                      fmin(most * factor.min, most * factor.max));
    result.max = fmax(fmax(least * factor.min, least * factor.max),
                      fmax(most * factor.min, most * factor.max));
    return padded(result, 4 * (fabs(least) + fabs(most)) * fmax(-factor.min, factor.max));
}

/* Each segment is straight, so its extremes are at its ends, or where the argument's range ends. */
static Interval curve_interval(Propagation *propagation, const Expr *curve)
{
    Interval point = interval_of(propagation, curve->operands[0]);
    Interval result = {INFINITY, -INFINITY, 0};
    int last = curve_length(curve) - 2;
    double size = 0;
    for (int i = 0; i <= last; i++) {
        double from = curve_knot(curve, i).value;
        double to = curve_knot(curve, i + 1).value;
        double start = curve_value(curve, i).value;
        double slope = (curve_value(curve, i + 1).value - start) / (to - from);
        double first = start + slope * ((i == 0 ? fmin(from, point.min) : from) - from);
        double second = start + slope * ((i == last ? fmax(to, point.max) : to) - from);
        result =
            (Interval){fmin(result.min, fmin(first, second)), fmax(result.max, fmax(first, second)),
                       result.scale + fabs(start) + fabs(slope) * (point.scale + fabs(from))};
        size += fabs(start) + fabs(slope) * (fmax(-point.min, point.max) + fabs(from) + fabs(to));
    }
    return interval_is_bounded(point) ? padded(result, size)
                                      : (Interval){-INFINITY, INFINITY, result.scale};
}

static Interval compute(Propagation *propagation, const Expr *expr)
{
    if (expr->kind == EXPR_SUM)
        return sum_interval(propagation, expr);
    if (expr->kind == EXPR_PRODUCT)
        return product_interval(propagation, expr);
    if (expr->kind == EXPR_CURVE)
        return curve_interval(propagation, expr);
    int first = expr->kind == EXPR_TABLE || expr_is_switch(expr);
    Interval result = interval_of(propagation, expr->operands[first]);
    if (expr->kind == EXPR_ABS)
        return (Interval){fmax(0, fmax(result.min, -result.max)), fmax(-result.min, result.max),
                          result.scale};
    for (int i = first + 1; i < expr->count; i++) {
        Interval operand = interval_of(propagation, expr->operands[i]);
        Interval both = hull(result, operand);
        if (expr->kind == EXPR_MIN)
            both.max = fmin(result.max, operand.max);
        if (expr->kind == EXPR_MAX)
            both.min = fmax(result.min, operand.min);
        result = both;
    }
    return result;
}

static Interval interval_of(Propagation *propagation, const Expr *expr)
{
    if (!expr)
        return (Interval){0};
    if (expr->type != TYPE_REAL)
        return TRUTH;
    if (expr->kind == EXPR_VARIABLE)
        return propagation->variables[expr->variable];
    if (propagation->passes[expr->id] != propagation->pass) {
        propagation->exprs[expr->id] = compute(propagation, expr);
        propagation->passes[expr->id] = propagation->pass;
    }
    return propagation->exprs[expr->id];
}

/* A computed value may miss its bounds by rounding and still count as inside. */
static Interval confined(Interval interval, Range range)
{
    double low = range.min.value;
    double high = range.max.value;
    double size = fmax(isfinite(low) ? fabs(low) : 0, isfinite(high) ? fabs(high) : 0);
    double error = rounding(fmin(size + interval.scale, 16 * size));
    return (Interval){fmax(interval.min, low - error), fmin(interval.max, high + error),
                      range_is_finite(range) ? fmax(size, fmin(interval.scale, 16 * size))
                                             : fmax(size, interval.scale)};
}

static Interval branch_interval(Propagation *propagation, const Item *item, int branch)
{
    Interval interval = interval_of(propagation, branch ? item->otherwise : item->value);
    const Range *range = item->explicit_bounds[branch];
    return range && propagation->explicit_bounds ? confined(interval, *range) : interval;
}

static Interval item_interval(Propagation *propagation, const Item *item)
{
    Interval interval = branch_interval(propagation, item, 0);
    return item->kind == ITEM_DA ? hull(interval, branch_interval(propagation, item, 1)) : interval;
}

static Propagation propagation_new(Arena *arena, Arena *scratch, const Model *model)
{
    return (Propagation){.model = model,
                         .variables = NEW_ARRAY(arena, Interval, model->variables.count),
                         .exprs = NEW_ARRAY(scratch, Interval, model->pool->count),
                         .passes = NEW_ARRAY(scratch, int, model->pool->count),
                         .pass = 1};
}

static Interval declared_interval(const Variable *variable)
{
    Interval all = {-INFINITY, INFINITY, range_is_finite(variable->bounds) ? 0 : 1};
    if (variable->type != TYPE_REAL)
        return TRUTH;
    if (variable->kind == KIND_OUTPUT || variable->kind == KIND_RATE)
        return variable->definition < 0 ? (Interval){0} : (Interval){-INFINITY, INFINITY, 1};
    Interval interval = confined(all, variable->bounds);
    if (variable->kind != KIND_AUX || variable->definition < 0)
        return (Interval){variable->bounds.min.value, variable->bounds.max.value, interval.scale};
    return interval;
}

Interval *source_intervals(Arena *arena, const Model *model, bool explicit_bounds)
{
    Arena *scratch = arena_child(arena);
    Propagation propagation = propagation_new(arena, scratch, model);
    propagation.explicit_bounds = explicit_bounds;
    for (int id = 0; id < model->variables.count; id++)
        propagation.variables[id] = capped(declared_interval(&model->variables.items[id]));
    for (; propagation.pass <= (model->loop < 0 ? 1 : 3); propagation.pass++)
        for (int i = 0; i < model->order.count; i++) {
            const Item *item = &model->items.items[model->order.items[i]];
            const Variable *target = &model->variables.items[item->target];
            if (target->type != TYPE_REAL)
                continue;
            Interval interval = item_interval(&propagation, item);
            if (target->kind == KIND_AUX)
                interval = confined(interval, target->bounds);
            propagation.variables[item->target] = capped(interval);
        }
    arena_free(scratch);
    return propagation.variables;
}

double explicit_size(const Item *item)
{
    double size = 0;
    for (int branch = 0; branch < 2; branch++) {
        const Range *range = item->explicit_bounds[branch];
        if (range && range_is_finite(*range))
            size += fmax(fabs(range->min.value), fabs(range->max.value));
    }
    return fmin(size, LARGEST_SCALE);
}

int source_whole(const Model *unrolled, int variable)
{
    const Model *source = unrolled->source;
    int owner = unrolled->variables.items[variable].owner;
    bool is_half = variable >= source->variables.count && owner >= 0 &&
                   owner < source->variables.count &&
                   source->variables.items[owner].type == TYPE_TERNARY;
    return is_half ? owner : -1;
}

static bool is_introduced(const Model *unrolled, int variable)
{
    return variable >= unrolled->source->variables.count && source_whole(unrolled, variable) < 0;
}

/* The introduced variables with definitions, each after those that it reads. Any on a circle, or
 * behind one, are left out. */
static Ints witness_order(Arena *scratch, const Model *unrolled)
{
    int count = unrolled->variables.count;
    Ints *readers = NEW_ARRAY(scratch, Ints, count);
    int *waiting = NEW_ARRAY(scratch, int, count);
    Reads reads = {.arena = scratch};
    Ints order = {0};
    for (int id = 0; id < count; id++) {
        int definition = unrolled->variables.items[id].definition;
        if (!is_introduced(unrolled, id) || definition < 0)
            continue;
        reads_clear(&reads);
        reads_add_item(&reads, &unrolled->items.items[definition]);
        for (int i = 0; i < reads.variables.count; i++)
            if (is_introduced(unrolled, reads.variables.items[i])) {
                PUSH(scratch, readers[reads.variables.items[i]], id);
                waiting[id]++;
            }
        if (waiting[id] == 0)
            PUSH(scratch, order, id);
    }
    for (int done = 0; done < order.count; done++) {
        const Ints *next = &readers[order.items[done]];
        for (int i = 0; i < next->count; i++)
            if (--waiting[next->items[i]] == 0)
                PUSH(scratch, order, next->items[i]);
    }
    return order;
}

Interval *witness_intervals(Arena *arena, const Model *unrolled, const Interval *source,
                            bool *defined)
{
    Arena *scratch = arena_child(arena);
    Propagation propagation = propagation_new(arena, scratch, unrolled);
    for (int id = 0; id < unrolled->variables.count; id++) {
        if (id < unrolled->source->variables.count)
            propagation.variables[id] = source[id];
        else if (unrolled->variables.items[id].type != TYPE_REAL)
            propagation.variables[id] = TRUTH;
    }
    Ints order = witness_order(scratch, unrolled);
    for (int i = 0; i < order.count; i++) {
        const Variable *variable = &unrolled->variables.items[order.items[i]];
        defined[order.items[i]] = true;
        propagation.variables[order.items[i]] =
            capped(item_interval(&propagation, &unrolled->items.items[variable->definition]));
    }
    arena_free(scratch);
    return propagation.variables;
}
