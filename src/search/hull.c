/* The convex hull of a selector's cases, costs included.
 *
 * Each case gets a share, between 0 and 1, and its own portion of each split column. The shares add
 * up to 1, and a binary is the sum of the shares in which it is true. Every constraint and every
 * price applies to each portion by itself. The prices matter most: a relaxation with big-M rows, or
 * with a hull of the steps alone, mixes distant points of different cases into one that sits on the
 * reference for free. Here it pays for each of them.
 */
#include <string.h>

#include "search/builder.h"
#include "system/shares.h"

enum { MOST_COLUMNS = 128 };

typedef struct {
    Builder *builder;
    const Selector *selector;
    int count;       /* of cases */
    Interval *boxes; /* by case, then by place: the split columns, then the binaries */
    int places;
    Affine *shares;   /* by case */
    Affine *portions; /* of the case at hand, by split column */
    double *forms;    /* of the case at hand, by inner column: a coefficient for each split column
                         and then a constant */
} Hull;

static int place_in(Ints list, int column)
{
    for (int i = 0; i < list.count; i++)
        if (list.items[i] == column)
            return i;
    return -1;
}

static Interval *box_in(const Hull *hull, int index, int place)
{
    return &hull->boxes[index * hull->places + place];
}

static void keep_case(void *data)
{
    Hull *hull = data;
    const Selector *selector = hull->selector;
    const Interval *box = hull->builder->domain->box;
    for (int i = 0; i < selector->split.count; i++)
        *box_in(hull, hull->count, i) = box[selector->split.items[i]];
    for (int i = 0; i < selector->binaries.count; i++)
        *box_in(hull, hull->count, selector->split.count + i) = box[selector->binaries.items[i]];
    hull->count++;
}

static bool truth_in(const Hull *hull, int index, int binary)
{
    int place = place_in(hull->selector->binaries, binary);
    return (place < 0 ? hull->builder->domain->box[binary]
                      : *box_in(hull, index, hull->selector->split.count + place))
               .min > 0;
}

/* Solves for as many shares as the binaries determine. The others get columns. */
static void find_shares(Hull *hull)
{
    Builder *builder = hull->builder;
    const Ints binaries = hull->selector->binaries;
    int count = binaries.count + 1;
    Arena *scratch = arena_child(builder->arena);
    ShareEquation *equations = NEW_ARRAY(scratch, ShareEquation, count);
    for (int i = 0; i < count; i++) {
        bool total = i == binaries.count;
        equations[i].value =
            total ? (Affine){.constant = 1} : builder_image(builder, binaries.items[i]);
        for (int c = 0; c < hull->count; c++)
            equations[i].weights[c] = total || truth_in(hull, c, binaries.items[i]);
    }
    bool solved[MOST_CASES] = {false};
    shares_solve(scratch, equations, count, hull->count, solved);
    for (int c = 0; c < hull->count; c++)
        if (!solved[c])
            hull->shares[c] = builder_column(builder, (Interval){0, 1}, false,
                                             (Origin){.column = -1, .step = hull->selector->step});
    for (int i = 0; i < count; i++) {
        const ShareEquation *equation = &equations[i];
        builder_add(builder, 1, equation->value);
        for (int c = 0; c < hull->count; c++)
            if (!solved[c] && fabs(equation->weights[c]) > 1e-9)
                builder_add(builder, -equation->weights[c], hull->shares[c]);
        if (equation->pivot >= 0)
            hull->shares[equation->pivot] = builder_take(builder);
        else
            builder_row(builder, (Label){"cases", NULL, hull->selector->step}, (Interval){0, 0});
    }
    arena_free(scratch);
}

/* A sum of columns in one case, as coefficients of the split columns and then a constant. */
static void form_of(const Hull *hull, int index, Affine sum, int except, double *form)
{
    const Selector *selector = hull->selector;
    int count = selector->split.count;
    memset(form, 0, (size_t)count * sizeof *form);
    form[count] = sum.constant;
    for (int i = 0; i < sum.count; i++) {
        LpTerm term = sum.terms[i];
        if (term.column == except)
            continue;
        int split = place_in(selector->split, term.column);
        int inner = place_in(selector->inner, term.column);
        Interval box = hull->builder->domain->box[term.column];
        if (split >= 0)
            form[split] += term.value;
        else if (inner >= 0)
            for (int k = 0; k <= count; k++)
                form[k] += term.value * hull->forms[inner * (count + 1) + k];
        else if (hull->builder->system->columns.items[term.column].binary)
            form[count] += term.value * truth_in(hull, index, term.column);
        else
            form[count] += term.value * (box.min + box.max) / 2;
    }
}

static void add_form(Hull *hull, int index, const double *form)
{
    int count = hull->selector->split.count;
    for (int k = 0; k < count; k++)
        builder_add(hull->builder, form[k], hull->portions[k]);
    builder_add(hull->builder, form[count], hull->shares[index]);
}

/* The rows for one case's portion of a constraint, where the case's box does not imply them. */
static void constrain_case(Hull *hull, int index, const Link *link, const LpRow *side)
{
    int count = hull->selector->split.count;
    double form[MOST_COLUMNS + 1];
    form_of(hull, index, (Affine){side->terms, side->count, 0}, -1, form);
    Interval span = {form[count], form[count]};
    for (int k = 0; k < count; k++) {
        Interval term =
            form[k] != 0 ? interval_scale(*box_in(hull, index, k), form[k]) : (Interval){0, 0};
        span = (Interval){span.min + term.min, span.max + term.max};
    }
    double tolerance = 1e-11 + 1e-13 * (fabs(span.min) + fabs(span.max));
    for (int end = 0; end < 2; end++) {
        if (end ? span.max <= side->max + tolerance : span.min >= side->min - tolerance)
            continue;
        add_form(hull, index, form);
        builder_add(hull->builder, end ? -side->max : -side->min, hull->shares[index]);
        builder_row(hull->builder, (Label){link->name, "case", link->step},
                    end ? (Interval){-INFINITY, 0} : (Interval){0, INFINITY});
    }
}

static void add_link(Hull *hull, int index, int link_index)
{
    Builder *builder = hull->builder;
    const Selector *selector = hull->selector;
    const Link *link = &builder->system->links.items[link_index];
    bool truth = link->condition >= 0 && truth_in(hull, index, link->condition);
    const LpRow *side = &link->sides[truth];
    if (link->kind == LINK_ROW || link->kind == LINK_THRESHOLD) {
        constrain_case(hull, index, link, side);
        builder->done[link_index] = true;
        return;
    }
    double form[MOST_COLUMNS + 1];
    if (!domain_side(builder->domain, link)) {
        if (!builder->jumps[link_index])
            builder->jumps[link_index] = NEW(builder->arena, Affine);
        if (truth) {
            form_of(hull, index, link->jump, -1, form);
            add_form(hull, index, form);
            builder_add(builder, 1, *builder->jumps[link_index]);
            *builder->jumps[link_index] = builder_take(builder);
        }
    }
    int inner = place_in(selector->inner, link->target);
    if (inner >= 0) {
        size_t length = (size_t)selector->split.count + 1;
        form_of(hull, index, (Affine){side->terms, side->count, -side->min}, link->target, form);
        memcpy(&hull->forms[(size_t)inner * length], form, length * sizeof *form);
    }
}

static void add_case(Hull *hull, int index)
{
    Builder *builder = hull->builder;
    const Selector *selector = hull->selector;
    builder->portion = index + 1;
    bool share_is_bounded = false;
    for (int i = 0; i < selector->split.count; i++) {
        int column = selector->split.items[i];
        Portion portion =
            builder_portion(builder, column, *box_in(hull, index, i), &hull->shares[index]);
        Affine *image = &builder->result->images[column];
        *image = affine_combine(builder->arena, *image, 1, portion.value);
        builder->charges[column] =
            affine_combine(builder->arena, builder->charges[column], 1, portion.charge);
        builder->mapped[column] = true;
        hull->portions[i] = portion.value;
        share_is_bounded = share_is_bounded || portion.bounds_share;
    }
    if (!share_is_bounded) {
        builder_add(builder, 1, hull->shares[index]);
        builder_row(builder, (Label){"share", NULL, selector->step}, (Interval){0, INFINITY});
    }
    for (int i = 0; i < selector->links.count; i++)
        add_link(hull, index, selector->links.items[i]);
}

static bool can_split(const Builder *builder, const Selector *selector)
{
    if (selector->split.count == 0 ||
        selector->split.count + selector->inner.count + selector->binaries.count > MOST_COLUMNS)
        return false;
    for (int i = 0; i < selector->split.count; i++) {
        int column = selector->split.items[i];
        Interval box = builder->domain->box[column];
        if (builder->mapped[column] || builder_is_vast(builder, column, interval_size(box)))
            return false;
    }
    return !builder->system->looped;
}

bool hull_add(Builder *builder, Cases *cases, const Selector *selector)
{
    if (!can_split(builder, selector))
        return false;
    /* A portion takes one or two rows. The hull may be a few times the size of the big-M rows. */
    int limit = (int)fmin(MOST_CASES, 1.5 * selector->rows / selector->split.count);
    Arena *scratch = arena_child(builder->arena);
    Hull hull = {.builder = builder, .selector = selector};
    hull.places = selector->split.count + selector->binaries.count;
    hull.boxes = NEW_ARRAY(scratch, Interval, limit * hull.places);
    bool fits = cases_split(cases, selector->binaries.items, selector->binaries.count, limit,
                            keep_case, &hull) > 0;
    if (fits) {
        hull.shares = NEW_ARRAY(scratch, Affine, hull.count);
        hull.portions = NEW_ARRAY(scratch, Affine, selector->split.count);
        hull.forms = NEW_ARRAY(scratch, double, selector->inner.count *(selector->split.count + 1));
        find_shares(&hull);
        for (int index = 0; index < hull.count; index++)
            add_case(&hull, index);
        for (int i = 0; builder->style == STYLE_NAMED && i < selector->split.count; i++)
            builder_gather(builder, selector->split.items[i]);
    }
    arena_free(scratch);
    return fits;
}
