/* Copies the links of one step along a horizon. A step's next states are numbered right after its
 * own columns, so shifting a link to the step's first column is all that it takes to chain them. */
#include "control/horizon.h"

#include <string.h>

enum { MOST_TERMS = 20000000 };

bool horizon_fits(const Dynamics *dynamics, int steps, Diagnostics *diagnostics)
{
    double terms = dynamics->width + dynamics->mld->blocks[BLOCK_Y].count;
    for (int i = 0; i < dynamics->step->links.count; i++) {
        const Link *link = &dynamics->step->links.items[i];
        terms += 4 + link->sides[0].count + link->sides[1].count;
    }
    if (terms * steps <= MOST_TERMS)
        return true;
    report_error(diagnostics, NO_SPAN, "a horizon of %d steps is too long for this model", steps);
    report_hint(diagnostics, "at most %d steps fit", (int)(MOST_TERMS / terms));
    return false;
}

/* Under other parameter values, a step may have other columns than the first step has. */
static void add_columns(Horizon *horizon, int step)
{
    const Dynamics *first = horizon->stages[0];
    const Dynamics *dynamics = horizon->stages[step];
    System *system = &horizon->system;
    horizon->first_column[step] = system->columns.count;
    for (int j = 0; j < dynamics->width; j++) {
        Quantity column = dynamics->step->columns.items[j];
        const Quantity *like = j < first->width ? &first->step->columns.items[j] : NULL;
        bool same = dynamics == first ||
                    (like && like->binary == column.binary && strcmp(like->name, column.name) == 0);
        column.step = step;
        column.series = same ? j : system->columns.count;
        PUSH(system->arena, system->columns, column);
    }
    system->looped = system->looped || dynamics->step->looped;
}

Horizon *horizon_new(Arena *arena, const Dynamics *const *stages, int steps, Watch *watch)
{
    Horizon *horizon = NEW(arena, Horizon);
    *horizon = (Horizon){stages, steps, {.arena = arena}, .series = {.arena = arena}};
    horizon->first_column = NEW_ARRAY(arena, int, steps + 2);
    horizon->model_links = NEW_ARRAY(arena, LinkRange, steps + 1);
    System *system = &horizon->system;
    /* Growing a step at a time would copy them over and over. */
    system->columns.capacity = (steps + 1) * (stages[0]->width + 2);
    system->columns.items = NEW_ARRAY(arena, Quantity, system->columns.capacity);
    system->links.capacity = (steps + 1) * (stages[0]->step->links.count + 2);
    system->links.items = NEW_ARRAY(arena, Link, system->links.capacity);
    for (int step = 0; step <= steps; step++) {
        if (horizon_is_late(watch, step))
            return NULL;
        add_columns(horizon, step);
    }
    horizon->first_column[steps + 1] = system->columns.count;
    return horizon;
}

void horizon_add_unknowns(Horizon *horizon, Unknowns unknowns)
{
    horizon->unknowns = NEW_ARRAY(horizon->system.arena, int, unknowns.count);
    for (int i = 0; i < unknowns.count; i++)
        if (unknowns.items[i].kind != UNKNOWN_MEASURED)
            horizon->unknowns[i] =
                system_add_column(&horizon->system, "unknown", unknowns.items[i].range, 0);
}

static LpTerm *shift_terms(Arena *arena, const LpTerm *terms, int count, int shift)
{
    LpTerm *shifted = NEW_ARRAY(arena, LpTerm, count);
    for (int i = 0; i < count; i++)
        shifted[i] = (LpTerm){terms[i].column + shift, terms[i].value};
    return shifted;
}

static void add_shifted(Horizon *horizon, Link link, int step)
{
    Arena *arena = horizon->system.arena;
    int shift = horizon->first_column[step];
    for (int side = 0; side < link_side_count(&link); side++)
        link.sides[side].terms =
            shift_terms(arena, link.sides[side].terms, link.sides[side].count, shift);
    if (link.jump.count > 0)
        link.jump.terms = shift_terms(arena, link.jump.terms, link.jump.count, shift);
    link.target += link.target >= 0 ? shift : 0;
    link.condition += link.condition >= 0 ? shift : 0;
    link.step = step;
    PUSH(arena, horizon->system.links, link);
}

void horizon_add_step(Horizon *horizon, int step, int parts)
{
    const Dynamics *dynamics = horizon->stages[step];
    horizon->model_links[step].first = horizon->system.links.count;
    for (int i = 0; i < dynamics->step->links.count; i++)
        if (dynamics->parts[i] & parts)
            add_shifted(horizon, dynamics->step->links.items[i], step);
    horizon->model_links[step].end = horizon->system.links.count;
}

double horizon_add_terms(const Horizon *horizon, int variable, int step, double scale,
                         LpTerms *terms)
{
    Affine value = horizon->stages[step]->values[variable];
    for (int i = 0; i < value.count; i++) {
        LpTerm term = {value.terms[i].column + horizon->first_column[step],
                       scale * value.terms[i].value};
        PUSH(horizon->system.arena, *terms, term);
    }
    return scale * value.constant;
}

Affine horizon_value(const Horizon *horizon, int variable, int step)
{
    Affine value = horizon->stages[step]->values[variable];
    value.terms =
        shift_terms(horizon->system.arena, value.terms, value.count, horizon->first_column[step]);
    return value;
}

static int column_of(const Horizon *horizon, int variable, int step)
{
    return horizon->first_column[step] + horizon->stages[step]->mld->column[variable];
}

static int halves_of(const Horizon *horizon, int variable, int step)
{
    return horizon->stages[step]->mld->model->variables.items[variable].halves;
}

void horizon_fix(Horizon *horizon, int variable, int step, double value)
{
    int halves = halves_of(horizon, variable, step);
    if (halves >= 0) {
        horizon_fix(horizon, halves, step, value >= TRUTH_UNKNOWN);
        horizon_fix(horizon, halves + 1, step, value == 1);
        return;
    }
    horizon->system.columns.items[column_of(horizon, variable, step)].bounds =
        (Interval){value, value};
}

static void hold_column(Horizon *horizon, int column, int before, int step)
{
    System *system = &horizon->system;
    LpTerm terms[] = {{before, 1}, {column, -1}};
    Link link = {.kind = LINK_EQUATION,
                 .target = column,
                 .condition = -1,
                 .sides = {{COPY_ARRAY(system->arena, terms, 2), 2, 0, 0}},
                 .item = -1,
                 .step = step,
                 .name = system->columns.items[column].name};
    PUSH(system->arena, horizon->holds, system->links.count);
    PUSH(system->arena, system->links, link);
}

void horizon_hold(Horizon *horizon, int input, int step)
{
    Affine now = horizon->stages[step]->values[input];
    for (int i = 0; i < now.count; i++)
        hold_column(horizon, horizon->first_column[step] + now.terms[i].column,
                    horizon->first_column[step - 1] + now.terms[i].column, step);
}

void horizon_limit(Horizon *horizon, const Limit *limit, int step)
{
    System *system = &horizon->system;
    PUSH(system->arena, horizon->limits, ((LimitRow){limit, system->links.count}));
    system_add_row(system, limit->name, horizon_value(horizon, limit->variable, step), limit->range,
                   step);
}

int horizon_enrol(Horizon *horizon, int column)
{
    Quantity *quantity = &horizon->system.columns.items[column];
    int first = table_find_name(&horizon->series, quantity->name);
    if (first < 0)
        table_put_name(&horizon->series, quantity->name, column);
    quantity->series = first < 0 ? column : first;
    return column;
}

static bool has_kink(Price price)
{
    return price.below + price.above != 0;
}

/* The same charge for value = a * column + b, as one for the column. */
static Price price_of_column(Price price, Affine value)
{
    double a = value.terms[0].value;
    return (Price){(price.anchor - value.constant) / a, a > 0 ? a * price.below : -a * price.above,
                   a > 0 ? a * price.above : -a * price.below, price.peak, a * a * price.square};
}

/* A price without a kink can be written about any anchor. False when the two cannot be one. */
static bool add_price(System *system, Price *own, Price other)
{
    if (price_is_zero(*own)) {
        *own = other;
        return true;
    }
    if (own->peak >= 0 || other.peak >= 0 ||
        (has_kink(*own) && has_kink(other) && own->anchor != other.anchor))
        return false;
    if (!has_kink(*own) && (has_kink(other) || other.square > own->square)) {
        Price moved = *own;
        *own = other;
        other = moved;
    }
    double slope = 2 * other.square * (own->anchor - other.anchor);
    system->constant += price_at(other, own->anchor);
    own->above += other.above + slope;
    own->below += other.below - slope;
    own->square += other.square;
    return true;
}

void horizon_price(Horizon *horizon, const char *name, Affine value, int step, Price price)
{
    System *system = &horizon->system;
    if (value.count == 0 && price.peak < 0) {
        system->constant += price_at(price, value.constant);
        return;
    }
    if (value.count == 1) {
        Quantity *column = &system->columns.items[value.terms[0].column];
        Price own = price_of_column(price, value);
        if (column->binary && own.square > 0) {
            /* The line through its two values is the tightest form. */
            double slope = price_at(own, 1) - price_at(own, 0);
            system->constant += price_at(own, 0);
            own = (Price){0, -slope, slope, -1, 0};
            value = (Affine){&(LpTerm){value.terms[0].column, 1}, 1, 0};
            horizon_price(horizon, name, value, step, own);
            return;
        }
        if (add_price(system, &column->price, own))
            return;
    }
    int added = horizon_enrol(horizon, system_define(system, name, value, step));
    system->columns.items[added].price = price;
}

/* As in the evaluator, a sum within rounding error of the threshold counts as on it. */
void horizon_read(const Horizon *horizon, const double *point, int step, double *values)
{
    const Dynamics *dynamics = horizon->stages[step];
    for (int i = 0; i < dynamics->model->variables.count; i++) {
        values[i] = affine_value(dynamics->values[i], point + horizon->first_column[step]);
        if (dynamics->model->variables.items[i].whole)
            values[i] = round(values[i]) + 0.0;
    }
}

void horizon_write(const Horizon *horizon, const double *values, int step, double *point)
{
    const Model *model = horizon->stages[step]->model;
    for (int i = 0; i < model->variables.count; i++) {
        Kind kind = model->variables.items[i].kind;
        if ((kind != KIND_INPUT && kind != KIND_AUX) || isnan(values[i]))
            continue;
        int halves = halves_of(horizon, i, step);
        if (halves >= 0) {
            point[column_of(horizon, halves, step)] = values[i] >= TRUTH_UNKNOWN;
            point[column_of(horizon, halves + 1, step)] = values[i] == 1;
        } else {
            point[column_of(horizon, i, step)] = values[i];
        }
    }
}
