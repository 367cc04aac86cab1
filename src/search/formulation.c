/* Turns the links of a system into rows, in four passes: binaries that equal others, the hulls of
 * selectors, equations, and the rest. Only the bounds of the program's own columns are ever used to
 * leave a row out, so nothing is lost when a column of the system is replaced by its definition. */
#include "search/big_m.h"
#include "search/builder.h"

enum {
    LONGEST_IMAGE = 200,
    MOST_FILL = 24, /* the terms that replacing a column may add */
};

static bool goes_on(const Builder *builder, int turn)
{
    return turn % 16 != 0 || !watch_expired(builder->domain->watch);
}

static void map_terms(Builder *builder, const LpTerm *terms, int count, int except)
{
    for (int i = 0; i < count; i++)
        if (terms[i].column != except)
            builder_image(builder, terms[i].column);
}

/* The terms have their images. */
static void add_terms(Builder *builder, double scale, const LpRow *side, int except)
{
    for (int i = 0; i < side->count; i++)
        if (side->terms[i].column != except)
            builder_add(builder, scale * side->terms[i].value,
                        builder->result->images[side->terms[i].column]);
}

static Label label_of(const Link *link, const char *part)
{
    return (Label){link->name, part, link->step};
}

/* A next BOOL state is another binary, or its negation. */
static void merge_binaries(Builder *builder)
{
    const System *system = builder->system;
    for (int i = 0; i < system->links.count && goes_on(builder, i); i++) {
        const Link *link = &system->links.items[i];
        int target = link->target;
        if (link->kind != LINK_EQUATION || !system->columns.items[target].binary ||
            domain_truth(builder->domain, target) >= 0 || builder->mapped[target])
            continue;
        const LpRow *side = &link->sides[0];
        map_terms(builder, side->terms, side->count, target);
        add_terms(builder, 1, side, target);
        builder->constant -= side->min;
        Price price = system->columns.items[target].price;
        builder->result->images[target] = builder_take(builder);
        builder->charges[target] = affine_combine(
            builder->arena, (Affine){.constant = price_at(price, 0)},
            price_at(price, 1) - price_at(price, 0), builder->result->images[target]);
        builder->mapped[target] = builder->done[i] = true;
    }
}

static void add_hulls(Builder *builder)
{
    Cases *cases = cases_new(builder->arena, builder->domain);
    bool *taken = NEW_ARRAY(builder->arena, bool, builder->system->columns.count);
    for (int pass = 0; pass < 2 && goes_on(builder, 0); pass++) {
        Selectors selectors = selectors_find(builder->arena, builder->domain, pass == 0, taken);
        for (int i = 0; i < selectors.count && goes_on(builder, i); i++) {
            const Selector *selector = &selectors.items[i];
            domain_focus(builder->domain, selector->step);
            if (!hull_add(builder, cases, selector))
                continue;
            for (int k = 0; k < selector->binaries.count; k++)
                taken[selector->binaries.items[k]] = true;
        }
    }
}

static bool is_replaceable(const Builder *builder, int column)
{
    const Quantity *quantity = &builder->system->columns.items[column];
    return builder->style != STYLE_NAMED && !builder->mapped[column] && !quantity->binary &&
           !price_has_kink_inside(quantity->price, builder->domain->box[column]) &&
           quantity->price.square == 0 && !interval_is_point(builder->domain->box[column]);
}

static bool is_unbounded(const Builder *builder, int column)
{
    Interval bounds = builder->system->columns.items[column].bounds;
    return isinf(bounds.min) && isinf(bounds.max);
}

/* The column to solve an equation for, or -1. That is its target, or else a switch's target that
 * it only hands on to a state. */
static int pivot_of(const Builder *builder, const Link *link, const LpRow *side)
{
    bool replaceable = is_replaceable(builder, link->target);
    if (replaceable && builder->system->columns.items[link->target].step == link->step)
        return link->target;
    for (int i = 0; side->count <= 3 && i < side->count; i++)
        if (side->terms[i].column != link->target && is_unbounded(builder, side->terms[i].column) &&
            is_replaceable(builder, side->terms[i].column) && fabs(side->terms[i].value) > 1e-3 &&
            fabs(side->terms[i].value) < 1e3)
            return side->terms[i].column;
    return replaceable ? link->target : -1;
}

/* How many rows will read a column, besides the equation at hand. */
static int other_readers(const Builder *builder, int column)
{
    const Domain *domain = builder->domain;
    int rows = -1;
    for (int i = domain->first_use[column]; i < domain->first_use[column + 1]; i++) {
        int index = domain->uses[i];
        const Link *link = &builder->system->links.items[index];
        if (!builder->done[index])
            rows += domain_side(domain, link) || builder->jumps[index] ? 1 : 2;
    }
    return rows;
}

/* A state is replaced only where it is a copy. Putting sums for states would multiply the steps'
 * matrices, whose powers may be of any size. */
static bool is_worth_replacing(const Builder *builder, const Link *link, int column, Affine rest)
{
    if (builder->system->columns.items[column].step != link->step || !is_unbounded(builder, column))
        return rest.count == 0 || (rest.count == 1 && fabs(rest.terms[0].value) == 1);
    return rest.count <= LONGEST_IMAGE &&
           (rest.count - 1) * (other_readers(builder, column) - 1) <= MOST_FILL;
}

static void replace(Builder *builder, int column, Affine image)
{
    const Quantity *quantity = &builder->system->columns.items[column];
    Price price = quantity->price;
    builder->result->images[column] = image;
    builder->mapped[column] = true;
    if (!is_unbounded(builder, column)) {
        builder_add(builder, 1, image);
        builder_row(builder, (Label){quantity->name, "bounds", quantity->step}, quantity->bounds);
    }
    if (price_is_zero(price))
        return;
    image.constant -= price.anchor;
    bool above = builder->domain->box[column].min >= price.anchor;
    builder->charges[column] =
        affine_scale(builder->arena, above ? price.above : -price.below, image);
    if (!price_has_kink(price))
        return;
    builder_add(builder, above ? 1 : -1, image);
    builder_row(builder, (Label){quantity->name, "side", quantity->step}, (Interval){0, INFINITY});
}

static void add_equation(Builder *builder, int index, const LpRow *side)
{
    const Link *link = &builder->system->links.items[index];
    int pivot = pivot_of(builder, link, side);
    map_terms(builder, side->terms, side->count, pivot);
    add_terms(builder, 1, side, pivot);
    if (builder->jumps[index])
        builder_add(builder, 1, *builder->jumps[index]);
    builder->constant -= side->min;
    if (pivot >= 0) {
        Affine rest = builder_take(builder);
        double coefficient = side_coefficient(side, pivot);
        if (is_worth_replacing(builder, link, pivot, rest)) {
            replace(builder, pivot, affine_scale(builder->arena, -1 / coefficient, rest));
            return;
        }
        builder_add(builder, coefficient, builder_image(builder, pivot));
        builder_add(builder, 1, rest);
    }
    builder_row(builder, label_of(link, NULL), (Interval){0, 0});
}

static void add_equations(Builder *builder)
{
    for (int i = 0; i < builder->system->links.count && goes_on(builder, i); i++) {
        const Link *link = &builder->system->links.items[i];
        int truth = link->condition < 0 || builder->jumps[i]
                        ? 0
                        : domain_truth(builder->domain, link->condition);
        if (builder->done[i] || truth < 0 || link->kind == LINK_ROW || link->kind == LINK_THRESHOLD)
            continue;
        add_equation(builder, i, &link->sides[truth]);
        builder->done[i] = true;
    }
}

/* The row for each truth value by itself, where the constant between them would be vast. */
static void add_guarded(Builder *builder, const Link *link, const BigM *row, Label label)
{
    for (int truth = 0; truth < 2; truth++) {
        add_terms(builder, 1, &link->sides[row->side], -1);
        double limit = row->limits[truth];
        Interval range = row->is_upper ? (Interval){-INFINITY, limit} : (Interval){limit, INFINITY};
        bool follows = link->kind == LINK_SWITCH && truth != row->side;
        builder_guarded_row(builder, label, follows ? EVERYWHERE : range,
                            2 * link->condition + truth);
    }
}

static void add_big_m(Builder *builder, int index)
{
    static const char *const THRESHOLD_PARTS[MOST_BIG_M_ROWS] = {"min", "max"};
    static const char *const SWITCH_PARTS[] = {"then.min", "then.max", "else.min", "else.max"};
    const Link *link = &builder->system->links.items[index];
    domain_focus(builder->domain, link->step);
    Interval ranges[2] = {big_m_range(builder->domain, link, false),
                          big_m_range(builder->domain, link, true)};
    Affine condition = builder_image(builder, link->condition);
    for (int side = 0; side < 2; side++)
        map_terms(builder, link->sides[side].terms, link->sides[side].count, -1);
    BigM rows[MOST_BIG_M_ROWS];
    int count = big_m_rows(link, ranges, rows);
    const char *const *parts = link->kind == LINK_SWITCH ? SWITCH_PARTS : THRESHOLD_PARTS;
    LpTerm subject =
        link->kind == LINK_SWITCH ? (LpTerm){link->target, 1} : link->sides[0].terms[0];
    for (int i = 0; i < count; i++) {
        if (builder->style != STYLE_NAMED &&
            builder_is_vast(builder, subject.column, rows[i].slope / subject.value)) {
            add_guarded(builder, link, &rows[i], label_of(link, parts[i]));
            continue;
        }
        /* Only a one-way comparison lacks a bound, and it does not need the row for that side. */
        if (isinf(rows[i].limits[1]))
            continue;
        add_terms(builder, 1, &link->sides[rows[i].side], -1);
        builder_add(builder, rows[i].slope, condition);
        builder_row(builder, label_of(link, parts[i]), rows[i].range);
    }
}

static void add_other_links(Builder *builder)
{
    for (int i = 0; i < builder->system->links.count && goes_on(builder, i); i++) {
        const Link *link = &builder->system->links.items[i];
        const LpRow *side = domain_side(builder->domain, link);
        if (builder->done[i])
            continue;
        if (!side) {
            add_big_m(builder, i);
            continue;
        }
        if (link->condition >= 0)
            builder_image(builder, link->condition);
        map_terms(builder, side->terms, side->count, -1);
        add_terms(builder, 1, side, -1);
        builder_row(builder, label_of(link, NULL), (Interval){side->min, side->max});
    }
}

static void add_costs(Builder *builder)
{
    Lp *lp = &builder->result->lp;
    lp->constant = builder->system->constant;
    for (int j = 0; j < builder->system->columns.count && goes_on(builder, j); j++) {
        const Quantity *quantity = &builder->system->columns.items[j];
        if (price_is_zero(quantity->price))
            continue;
        builder_image(builder, j);
        Affine charge = builder->charges[j];
        if (quantity->price.peak >= 0) {
            builder_add(builder, -1, builder_image(builder, quantity->price.peak));
            builder_add(builder, 1, charge);
            builder_row(builder, (Label){quantity->name, "peak", quantity->step},
                        (Interval){-INFINITY, 0});
            continue;
        }
        lp->constant += charge.constant;
        for (int i = 0; i < charge.count; i++)
            lp->columns.items[charge.terms[i].column].cost += charge.terms[i].value;
    }
}

Formulation *formulate(Arena *arena, Domain *domain, Style style, const double *scales)
{
    const System *system = domain->system;
    Formulation *result = NEW(arena, Formulation);
    result->lp.arena = arena;
    result->images = NEW_ARRAY(arena, Affine, system->columns.count);
    Builder builder = {.arena = arena, .domain = domain, .system = system, .style = style};
    builder.result = result;
    builder.scales = scales;
    builder.mapped = NEW_ARRAY(arena, bool, system->columns.count);
    builder.charges = NEW_ARRAY(arena, Affine, system->columns.count);
    builder.done = NEW_ARRAY(arena, bool, system->links.count);
    builder.jumps = NEW_ARRAY(arena, Affine *, system->links.count);

    if (style != STYLE_NAMED)
        merge_binaries(&builder);
    if (style != STYLE_COMPACT)
        add_hulls(&builder);
    add_equations(&builder);
    add_other_links(&builder);
    add_costs(&builder);
    for (int j = 0; j < system->columns.count; j++)
        if (!builder.mapped[j])
            result->images[j].constant = interval_clamp(domain->box[j], 0);
    domain_widen_focus(domain);
    return goes_on(&builder, 0) ? result : NULL;
}

void formulation_read(const Formulation *formulation, const System *system, const double *solution,
                      double *point)
{
    for (int j = 0; j < system->columns.count; j++)
        point[j] = affine_value(formulation->images[j], solution);
}
