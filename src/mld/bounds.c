/* Interval arithmetic through the definitions. Declared and explicit bounds replace what it gives,
 * so they also cut a loop. Beside each infinite interval it keeps the variable to blame. */
#include <string.h>

#include "mld/build.h"
#include "model/graph.h"

typedef struct {
    Range range;
    int blame; /* the variable whose missing bound makes it infinite, or -1 */
} Interval;

typedef struct {
    Builder *builder;
    int *blame; /* by variable */
} Bounder;

static Range scaled(Symbols *symbols, Coef factor, Range range)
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

static Interval interval_of(const Bounder *bounder, const Row *row)
{
    const Mld *mld = bounder->builder->mld;
    Symbols *symbols = bounder->builder->symbols;
    Interval sum = {{row->constant, row->constant}, -1};
    for (int i = 0; i < row->count; i++) {
        int id = mld->variable[row->entries[i].column];
        Range term = scaled(symbols, row->entries[i].value, mld->bounds[id]);
        sum.range.min = coef_add(symbols, sum.range.min, term.min);
        sum.range.max = coef_add(symbols, sum.range.max, term.max);
        if (sum.blame < 0 && !range_is_finite(mld->bounds[id]))
            sum.blame = bounder->blame[id];
    }
    /* An overflow may have left NaN, or the other side's infinity. */
    if (!coef_is_finite(sum.range.min))
        sum.range.min = range_all().min;
    if (!coef_is_finite(sum.range.max))
        sum.range.max = range_all().max;
    return sum;
}

static Interval hull(Symbols *symbols, Interval a, Interval b)
{
    Coef least = coef_apply(symbols, OP_MIN, a.range.min, b.range.min);
    return (Interval){{least, coef_apply(symbols, OP_MAX, a.range.max, b.range.max)},
                      a.blame >= 0 ? a.blame : b.blame};
}

static Interval side_of(const Bounder *bounder, int index, int side)
{
    const Range *given = bounder->builder->model->items.items[index].explicit_bounds[side];
    return given ? (Interval){*given, -1}
                 : interval_of(bounder, &bounder->builder->sums[index][side]);
}

static Interval interval_of_definition(const Bounder *bounder, int index)
{
    Symbols *symbols = bounder->builder->symbols;
    const Item *item = &bounder->builder->model->items.items[index];
    if (item->kind == ITEM_DA) {
        Interval value = side_of(bounder, index, 0);
        return hull(symbols, value, side_of(bounder, index, 1));
    }
    /* A DA item between constants is LINEAR now, and has kept its explicit bounds. */
    Interval interval = interval_of(bounder, &bounder->builder->sums[index][0]);
    for (int side = 0; side < 2; side++)
        if (item->explicit_bounds[side])
            interval = hull(symbols, interval, side_of(bounder, index, side));
    return interval;
}

static bool takes_bounds_from_definition(const Variable *variable)
{
    return (variable->kind == KIND_AUX || variable->kind == KIND_OUTPUT) &&
           !range_is_finite(variable->bounds);
}

static void list_variables_read(void *data, int id, Arena *arena, Ints *needs)
{
    const Builder *builder = data;
    const Variable *variable = &builder->model->variables.items[id];
    if (!takes_bounds_from_definition(variable) || variable->definition < 0)
        return;
    for (int side = 0; side < 2; side++) {
        const Row *sum = &builder->sums[variable->definition][side];
        bool given = builder->model->items.items[variable->definition].explicit_bounds[side];
        for (int i = 0; !given && i < sum->count; i++)
            PUSH(arena, *needs, builder->mld->variable[sum->entries[i].column]);
    }
}

static void bound_variable(Bounder *bounder, int id)
{
    const Variable *variable = &bounder->builder->model->variables.items[id];
    if (!takes_bounds_from_definition(variable) ||
        (variable->kind == KIND_AUX && variable->definition < 0))
        return;
    Interval found = variable->definition < 0
                         ? (Interval){{coef_number(0), coef_number(0)}, -1}
                         : interval_of_definition(bounder, variable->definition);
    /* One declared side may lie beyond the other, computed one. */
    Symbols *symbols = bounder->builder->symbols;
    Range declared = variable->bounds;
    Range *range = &bounder->builder->mld->bounds[id];
    if (!coef_is_finite(declared.min))
        range->min = coef_apply(symbols, OP_MIN, found.range.min, declared.max);
    if (!coef_is_finite(declared.max))
        range->max = coef_apply(symbols, OP_MAX, found.range.max, declared.min);
    bounder->blame[id] = found.blame;
}

static void refuse_unbounded(const Model *model, const Item *item, int blame)
{
    Diagnostics *diagnostics = model->diagnostics;
    if (blame < 0) {
        report_error(diagnostics, item->statement->span, "the big-M constant here overflows");
        report_hint(diagnostics, "choose larger units, or narrower bounds");
    } else {
        const Variable *variable = &model->variables.items[blame];
        Range bounds = variable->bounds;
        report_error(diagnostics, item->statement->span,
                     "'%s' has no %s, which the big-M constant here needs", variable->name,
                     coef_is_finite(bounds.min)   ? "upper bound"
                     : coef_is_finite(bounds.max) ? "lower bound"
                                                  : "bounds");
        if (variable->kind == KIND_AUX && variable->definition >= 0)
            report_note(diagnostics, "it is defined through a loop, so none follow from that");
        bool integral = variable->rate >= 0 && strstr(variable->name, "'integ");
        report_hint(diagnostics, "declare them %s, as in REAL %s [-10, 10];%s",
                    integral
                        ? "in STATE"
                        : arena_printf(model->arena, "at %s:%d", variable->declaration.source->name,
                                       span_line(variable->declaration)),
                    integral ? variable->name : "x",
                    model->options->default_bound > 0 ? "" : " or use --default-bound=1e4");
    }
    report_instances(diagnostics, item->statement->instance);
}

static void size_big_m(const Bounder *bounder, int index)
{
    const Model *model = bounder->builder->model;
    const Item *item = &model->items.items[index];
    int sides = item->kind == ITEM_DA ? 2 : item->kind == ITEM_AD;
    for (int side = 0; side < sides; side++) {
        Interval interval = side_of(bounder, index, side);
        bounder->builder->mld->big_m[index][side] = interval.range;
        if (!range_is_finite(interval.range))
            refuse_unbounded(model, item, interval.blame);
    }
}

void compute_bounds(Builder *builder)
{
    const Model *model = builder->model;
    Mld *mld = builder->mld;
    int count = model->variables.count;
    Bounder bounder = {builder, NEW_ARRAY(builder->scratch, int, count)};
    mld->bounds = NEW_ARRAY(model->arena, Range, count);
    mld->big_m = arena_alloc(model->arena, (size_t)model->items.count, sizeof *mld->big_m);
    for (int id = 0; id < count; id++) {
        mld->bounds[id] = model->variables.items[id].bounds;
        bounder.blame[id] = id;
    }
    Ints order = graph_order(builder->scratch, count, list_variables_read, builder).order;
    for (int i = 0; i < order.count; i++)
        bound_variable(&bounder, order.items[i]);
    for (int i = 0; i < model->items.count && !model->options->no_rows; i++)
        size_big_m(&bounder, i);
}
