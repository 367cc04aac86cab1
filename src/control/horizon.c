/* Copies the links of one step along a horizon. A step's next states are numbered right after its
 * own columns, so shifting a link by the width of a step is all that it takes to chain them. */
#include "control/horizon.h"

#include "system/rollout.h"

enum { MOST_TERMS = 20000000 };

bool horizon_fits(Query *query, const Dynamics *dynamics, int steps)
{
    double terms = dynamics->width + dynamics->mld->blocks[BLOCK_Y].count;
    for (int i = 0; i < dynamics->step->links.count; i++) {
        const Link *link = &dynamics->step->links.items[i];
        terms += 4 + link->sides[0].count + link->sides[1].count;
    }
    if (terms * steps <= MOST_TERMS)
        return true;
    report_error(query->diagnostics, NO_SPAN, "a horizon of %d steps is too long for this model",
                 steps);
    report_hint(query->diagnostics, "at most %d steps fit", (int)(MOST_TERMS / terms));
    return false;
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
    int shift = step * horizon->dynamics->width;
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

Horizon *horizon_new(Arena *arena, const Dynamics *dynamics, int steps,
                     const int imposed[MOST_CONDITIONS])
{
    Horizon *horizon = NEW(arena, Horizon);
    *horizon = (Horizon){dynamics, steps, {.arena = arena, .looped = dynamics->step->looped}};
    const System *one = dynamics->step;
    for (int step = 0; step <= steps; step++) {
        for (int j = 0; j < dynamics->width; j++) {
            Quantity column = one->columns.items[j];
            column.step = step;
            PUSH(arena, horizon->system.columns, column);
        }
        for (int i = 0; i < one->links.count; i++) {
            bool needed = step < steps && dynamics->needs[i];
            for (int c = 0; c < MOST_CONDITIONS; c++)
                needed = needed || (imposed[c] == step && dynamics->conditions[c].needs[i]);
            if (needed)
                add_shifted(horizon, one->links.items[i], step);
        }
    }
    return horizon;
}

Affine horizon_value(const Horizon *horizon, int variable, int step)
{
    Arena *arena = horizon->system.arena;
    Affine value = dynamics_value(arena, horizon->dynamics, variable);
    value.terms = shift_terms(arena, value.terms, value.count, step * horizon->dynamics->width);
    return value;
}

static Quantity *as_column(Horizon *horizon, Affine value)
{
    bool bare = value.count == 1 && value.terms[0].value == 1 && value.constant == 0;
    return bare ? &horizon->system.columns.items[value.terms[0].column] : NULL;
}

void horizon_bound(Horizon *horizon, int variable, int step, Interval bounds)
{
    if (isinf(bounds.min) && isinf(bounds.max))
        return;
    const char *name = horizon->dynamics->mld->model->variables.items[variable].name;
    system_add_row(&horizon->system, arena_printf(horizon->system.arena, "%s.bounds", name),
                   horizon_value(horizon, variable, step), bounds, step);
}

void horizon_fix(Horizon *horizon, int variable, int step, double value)
{
    const Mld *mld = horizon->dynamics->mld;
    int halves = mld->model->variables.items[variable].halves;
    if (halves >= 0) {
        horizon_fix(horizon, halves, step, value >= TRUTH_UNKNOWN);
        horizon_fix(horizon, halves + 1, step, value == 1);
        return;
    }
    int column = step * horizon->dynamics->width + mld->column[variable];
    horizon->system.columns.items[column].bounds = (Interval){value, value};
}

void horizon_price(Horizon *horizon, const char *name, Affine value, int step, Price price)
{
    Quantity *column = as_column(horizon, value);
    if (!column || !price_is_zero(column->price)) {
        int added = system_define(&horizon->system, name, value, step);
        column = &horizon->system.columns.items[added];
    }
    column->price = price;
}

/* As in the evaluator, a sum within rounding error of the threshold counts as on it. */
static void open_band(Link *link, const double *known)
{
    LpTerm term = link->sides[0].terms[0];
    double sum = term.value * known[term.column];
    double eps = link->sides[0].min - link->sides[1].max;
    if (!(sum > link->sides[1].max && sum < link->sides[0].min))
        return;
    double edge = link->strict ? link->sides[0].min : link->sides[1].max;
    double rounding = fmin(eps / 10, eps / 1000 + 1e-9 * (fabs(sum) + fabs(edge)));
    if ((fabs(sum - edge) <= rounding) == link->strict)
        link->sides[0].min = sum;
    else
        link->sides[1].max = sum;
}

void horizon_open_bands(Horizon *horizon)
{
    System *system = &horizon->system;
    double *known = NEW_ARRAY(system->arena, double, system->columns.count);
    for (int j = 0; j < system->columns.count; j++) {
        Interval bounds = system->columns.items[j].bounds;
        known[j] = bounds.min == bounds.max ? bounds.min : NAN;
    }
    for (int i = 0; i < system->links.count; i++) {
        if (system->links.items[i].kind == LINK_THRESHOLD)
            open_band(&system->links.items[i], known);
        rollout_link(system, i, known);
    }
}

bool horizon_close_bands(Horizon *horizon)
{
    bool any = false;
    for (int i = 0; i < horizon->system.links.count; i++) {
        Link *link = &horizon->system.links.items[i];
        if (link->kind != LINK_THRESHOLD || link->sides[0].min <= link->sides[1].max)
            continue;
        any = true;
        if (link->strict)
            link->sides[1].max = link->sides[0].min;
        else
            link->sides[0].min = link->sides[1].max;
    }
    return any;
}

static double read_value(const Mld *mld, const double *columns, int variable)
{
    int halves = mld->model->variables.items[variable].halves;
    if (halves >= 0)
        return (read_value(mld, columns, halves) + read_value(mld, columns, halves + 1)) / 2;
    int column = mld->column[variable];
    if (column < 0)
        return NAN;
    return column < mld->column_count
               ? columns[column]
               : row_value(&mld->outputs[column - mld->blocks[BLOCK_Y].first], columns);
}

void horizon_read(const Horizon *horizon, const double *point, int step, double *values)
{
    const Mld *mld = horizon->dynamics->mld;
    const Model *source = mld->model->source;
    const double *columns = point + (ptrdiff_t)step * horizon->dynamics->width;
    for (int i = 0; i < source->variables.count; i++) {
        bool exists = step < horizon->steps || source->variables.items[i].kind == KIND_STATE;
        values[i] = exists ? read_value(mld, columns, i) : NAN;
    }
}

void horizon_write(const Horizon *horizon, const double *values, int step, double *point)
{
    const Mld *mld = horizon->dynamics->mld;
    double *columns = point + (ptrdiff_t)step * horizon->dynamics->width;
    for (int i = 0; i < mld->model->source->variables.count; i++) {
        const Variable *variable = &mld->model->variables.items[i];
        if (variable->kind != KIND_INPUT && variable->kind != KIND_AUX)
            continue;
        if (variable->halves >= 0) {
            columns[mld->column[variable->halves]] = values[i] >= TRUTH_UNKNOWN;
            columns[mld->column[variable->halves + 1]] = values[i] == 1;
        } else {
            columns[mld->column[i]] = values[i];
        }
    }
}
