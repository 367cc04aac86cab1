/* Interval arithmetic through the definitions. Declared and explicit bounds replace what it gives,
 * so they also cut a loop. Beside each infinite interval it keeps the variable to blame.
 *
 * Where a big-M constant lacks a bound, all is done again with the bounds that MUST gives. */
#include <string.h>

#include "mld/build.h"
#include "model/graph.h"
#include "model/ranges.h"

typedef struct {
    Range range;
    int blame; /* the variable whose missing bound makes it infinite, or -1 */
} Interval;

typedef struct {
    Builder *builder;
    /* By variable. */
    const Range *given; /* the finite sides of these are not computed */
    Range *bounds;
    int *blame;
} Bounder;

static Interval interval_of(const Bounder *bounder, const Row *row)
{
    const Mld *mld = bounder->builder->mld;
    Symbols *symbols = bounder->builder->symbols;
    Interval sum = {{row->constant, row->constant}, -1};
    for (int i = 0; i < row->count; i++) {
        int id = mld->variable[row->entries[i].column];
        Range term = range_scaled(symbols, row->entries[i].value, bounder->bounds[id]);
        sum.range.min = coef_add(symbols, sum.range.min, term.min);
        sum.range.max = coef_add(symbols, sum.range.max, term.max);
        if (sum.blame < 0 && !range_is_finite(bounder->bounds[id]))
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

static bool takes_bounds_from_definition(const Bounder *bounder, int id)
{
    Kind kind = bounder->builder->model->variables.items[id].kind;
    return (kind == KIND_AUX || kind == KIND_OUTPUT) && !range_is_finite(bounder->given[id]);
}

static void list_variables_read(void *data, int id, Arena *arena, Ints *needs)
{
    const Builder *builder = ((const Bounder *)data)->builder;
    const Variable *variable = &builder->model->variables.items[id];
    if (!takes_bounds_from_definition(data, id) || variable->definition < 0)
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
    if (!takes_bounds_from_definition(bounder, id) ||
        (variable->kind == KIND_AUX && variable->definition < 0))
        return;
    Interval found = variable->definition < 0
                         ? (Interval){{coef_number(0), coef_number(0)}, -1}
                         : interval_of_definition(bounder, variable->definition);
    /* One declared side may lie beyond the other, computed one. */
    Symbols *symbols = bounder->builder->symbols;
    Range declared = bounder->given[id];
    Range *range = &bounder->bounds[id];
    if (!coef_is_finite(declared.min))
        range->min = coef_apply(symbols, OP_MIN, found.range.min, declared.max);
    if (!coef_is_finite(declared.max))
        range->max = coef_apply(symbols, OP_MAX, found.range.max, declared.min);
    bounder->blame[id] = found.blame;
}

static void refuse_unbounded(const Bounder *bounder, const Item *item, int blame)
{
    const Model *model = bounder->builder->model;
    Diagnostics *diagnostics = model->diagnostics;
    if (blame < 0) {
        report_error(diagnostics, item->statement->span, "the big-M constant here overflows");
        report_hint(diagnostics, "choose larger units, or narrower bounds");
    } else {
        const Variable *variable = &model->variables.items[blame];
        Range bounds = bounder->given[blame];
        report_error(diagnostics, item->statement->span,
                     "'%s' has no %s, which the big-M constant here needs", variable->name,
                     coef_is_finite(bounds.min)   ? "upper bound"
                     : coef_is_finite(bounds.max) ? "lower bound"
                                                  : "bounds");
        if (variable->kind == KIND_AUX && variable->definition >= 0)
            report_note(diagnostics, "it is defined through a loop, so none follow from that");
        if (variable->origin >= 0)
            report_note(diagnostics, "it has those of '%s'",
                        model->variables.items[variable->origin].name);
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

/* Of a sum that needs only its upper bound. */
static int blame_above(const Bounder *bounder, const Row *row)
{
    for (int i = 0; i < row->count; i++) {
        int id = bounder->builder->mld->variable[row->entries[i].column];
        Range term =
            range_scaled(bounder->builder->symbols, row->entries[i].value, bounder->bounds[id]);
        if (!coef_is_finite(term.max))
            return bounder->blame[id];
    }
    return -1;
}

/* False if a bound is missing, which with `last` is reported. */
static bool size_big_m(const Bounder *bounder, int index, bool last)
{
    const Item *item = &bounder->builder->model->items.items[index];
    int sides = item->kind == ITEM_DA ? 2 : item->kind == ITEM_AD;
    bool one_way = item->kind == ITEM_AD && item->value->relation == RELATION_ONE_WAY;
    bool sized = true;
    for (int side = 0; side < sides; side++) {
        Interval interval = side_of(bounder, index, side);
        bounder->builder->mld->big_m[index][side] = interval.range;
        if (one_way ? coef_is_finite(interval.range.max) : range_is_finite(interval.range))
            continue;
        sized = false;
        if (last)
            refuse_unbounded(bounder, item,
                             one_way ? blame_above(bounder, bounder->builder->sums[index])
                                     : interval.blame);
    }
    return sized;
}

/* `first` is NULL, or the bounds that were found without MUST; it then gives the missing ones. */
static Bounder bound_variables(Builder *builder, const Range *first)
{
    const Model *model = builder->model;
    int count = model->variables.count;
    Range *given = NEW_ARRAY(first ? model->arena : builder->scratch, Range, count);
    Bounder bounder = {builder, given, NULL, NEW_ARRAY(builder->scratch, int, count)};
    Ranges *ranges = first ? ranges_new(builder->scratch, model->source, true) : NULL;
    if (ranges)
        ranges_add_constraints(ranges);
    for (int id = 0; id < count; id++) {
        const Variable *variable = &model->variables.items[id];
        bool narrowed = first && !range_is_finite(first[id]) &&
                        id < model->source->variables.count && variable->kind != KIND_OUTPUT;
        given[id] = narrowed ? ranges_of(ranges, variable->expr) : variable->bounds;
        bounder.blame[id] = id;
    }
    bounder.bounds = COPY_ARRAY(model->arena, given, count);
    Ints order = graph_order(builder->scratch, count, list_variables_read, &bounder).order;
    for (int i = 0; i < order.count; i++)
        bound_variable(&bounder, order.items[i]);
    return bounder;
}

void compute_bounds(Builder *builder)
{
    const Model *model = builder->model;
    Mld *mld = builder->mld;
    mld->big_m = arena_alloc(model->arena, (size_t)model->items.count, sizeof *mld->big_m);
    Bounder bounder = bound_variables(builder, NULL);
    Ints lacking = {0};
    for (int i = 0; i < model->items.count && !model->options->no_rows; i++) {
        bool may_wait = statement_always_holds(model->items.items[i].statement);
        if (!size_big_m(&bounder, i, !may_wait) && may_wait)
            PUSH(builder->scratch, lacking, i);
    }
    if (lacking.count) {
        bounder = bound_variables(builder, bounder.bounds);
        mld->implied = bounder.given;
    }
    for (int i = 0; i < lacking.count; i++)
        size_big_m(&bounder, lacking.items[i], true);
    mld->bounds = bounder.bounds;
}
