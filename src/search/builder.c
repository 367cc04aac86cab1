/* The columns and rows of a formulation. A column with a price becomes its distances above and
 * below the anchor, so that an absolute value costs no row. */
#include "search/builder.h"

/* A term that can move its row by no more than this is taken as constant. */
#define NEGLIGIBLE 1e-11

void builder_add(Builder *builder, double scale, Affine value)
{
    builder->constant += scale * value.constant;
    builder->size += fabs(scale * value.constant);
    for (int i = 0; i < value.count; i++)
        PUSH(builder->arena, builder->sum,
             ((LpTerm){value.terms[i].column, scale * value.terms[i].value}));
}

/* The result lasts until the next builder_add. */
static Affine end_sum(Builder *builder)
{
    Affine sum = {builder->sum.items, lp_merge_terms(builder->sum.items, builder->sum.count),
                  builder->constant};
    builder->sum.count = 0;
    builder->constant = builder->size = 0;
    return sum;
}

Affine builder_take(Builder *builder)
{
    Affine sum = end_sum(builder);
    sum.terms = sum.count > 0 ? COPY_ARRAY(builder->arena, sum.terms, sum.count) : NULL;
    return sum;
}

void builder_row(Builder *builder, Label label, Interval range)
{
    Lp *lp = &builder->result->lp;
    double size = builder->size;
    Affine sum = end_sum(builder);
    LpTerm *terms = builder->sum.items;
    Interval span = {0, 0};
    int kept = 0;
    for (int i = 0; i < sum.count; i++) {
        const LpColumn *column = &lp->columns.items[terms[i].column];
        Interval term = interval_scale((Interval){column->min, column->max}, terms[i].value);
        if (term.max - term.min <= NEGLIGIBLE && builder->style != STYLE_NAMED) {
            sum.constant += term.min;
            continue;
        }
        span = (Interval){span.min + term.min, span.max + term.max};
        terms[kept++] = terms[i];
    }
    double tolerance =
        (kept > 0 ? NEGLIGIBLE : FEASIBILITY) + 1e-12 * fmax(size, fabs(sum.constant));
    range = (Interval){range.min - sum.constant, range.max - sum.constant};
    bool implied_min = span.min >= range.min - tolerance;
    bool implied_max = span.max <= range.max + tolerance;
    if (implied_min && implied_max)
        return;
    if (range.min != range.max)
        range = (Interval){implied_min ? -INFINITY : range.min, implied_max ? INFINITY : range.max};
    lp_add_row(lp, terms, kept, range.min, range.max);
    PUSH(builder->arena, builder->result->labels, label);
    PUSH(builder->arena, builder->result->guards, -1);
}

void builder_guarded_row(Builder *builder, Label label, Interval range, Literal guard)
{
    int row = builder->result->lp.rows.count;
    builder_row(builder, label, range);
    if (builder->result->lp.rows.count > row)
        builder->result->guards.items[row] = guard;
}

Affine builder_column(Builder *builder, Interval bounds, bool integer, Origin origin)
{
    PUSH(builder->arena, builder->result->origins, origin);
    return affine_of_column(builder->arena,
                            lp_add_column(&builder->result->lp, bounds.min, bounds.max, integer));
}

/* The charge for a square, as a new column. */
static Affine add_square(Builder *builder, Square square)
{
    Affine charge = builder_column(builder, (Interval){0, INFINITY}, false, (Origin){.column = -1});
    square.column = charge.terms[0].column;
    square.weight = builder->system->columns.items[square.quantity].price.square;
    square.is_whole = builder->domain->whole && builder->domain->whole[square.quantity] &&
                      square.anchor == round(square.anchor);
    square.unit = 1;
    PUSH(builder->arena, builder->result->squares, square);
    return charge;
}

Portion builder_portion(Builder *builder, int column, Interval box, const Affine *share)
{
    Arena *arena = builder->arena;
    const Quantity *quantity = &builder->system->columns.items[column];
    Price price = quantity->price;
    price.square = builder->style == STYLE_NAMED ? 0 : price.square;
    Affine whole = share ? *share : (Affine){.constant = 1};
    double anchor = interval_is_point(box) ? (box.min + box.max) / 2
                    : price_is_zero(price) ? (fabs(box.min) < fabs(box.max) ? box.min : box.max)
                                           : interval_clamp(box, price.anchor);
    Portion portion = {affine_scale(arena, anchor, whole),
                       affine_scale(arena, price_at(price, anchor), whole), false};
    Affine distance = {0};
    for (int sign = 1; sign >= -1 && !interval_is_point(box); sign -= 2) {
        double length = sign > 0 ? box.max - anchor : anchor - box.min;
        if (length <= NEGLIGIBLE / 10)
            continue;
        Affine piece =
            builder_column(builder, (Interval){0, length}, false,
                           (Origin){column, sign, anchor, .portion = share ? builder->portion : 0});
        portion.value = affine_combine(arena, portion.value, sign, piece);
        double slope =
            (sign > 0 ? price.above : price.below) + 2 * price.square * fabs(anchor - price.anchor);
        portion.charge = affine_combine(arena, portion.charge, slope, piece);
        if (price.square > 0)
            distance = affine_combine(arena, distance, 1, piece);
        if (share) {
            builder_add(builder, 1, piece);
            builder_add(builder, -length, *share);
            builder_row(builder, (Label){quantity->name, "case", quantity->step},
                        (Interval){-INFINITY, 0});
            portion.bounds_share = portion.bounds_share || length > 1e-3;
        }
    }
    if (distance.count > 0) {
        Square square = {
            .distance = distance, .share = whole, .quantity = column, .anchor = anchor};
        portion.charge = affine_combine(arena, portion.charge, 1, add_square(builder, square));
    }
    return portion;
}

static bool straddles_kink(const Builder *builder, int column)
{
    const Quantity *quantity = &builder->system->columns.items[column];
    return !quantity->binary &&
           price_has_kink_inside(quantity->price, builder->domain->box[column]);
}

/* The square in the price of a column of the program. Other solvers take it as it is. */
static Affine square_of(Builder *builder, int column, Affine image)
{
    Price price = builder->system->columns.items[column].price;
    Affine distance = {image.terms, 1, -price.anchor};
    if (builder->style != STYLE_NAMED)
        return add_square(builder, (Square){.distance = distance,
                                            .share.constant = 1,
                                            .quantity = column,
                                            .anchor = price.anchor,
                                            .is_signed = true});
    builder->result->lp.columns.items[image.terms[0].column].square = price.square;
    distance.constant /= 2;
    return affine_scale(builder->arena, -2 * price.square * price.anchor, distance);
}

/* The price of a column that keeps its own place in the program. */
static Affine charge_of(Builder *builder, int column, Affine image)
{
    Arena *arena = builder->arena;
    const Quantity *quantity = &builder->system->columns.items[column];
    Price price = quantity->price;
    Interval box = builder->domain->box[column];
    if (price_is_zero(price))
        return (Affine){0};
    if (quantity->binary)
        return affine_combine(arena, (Affine){.constant = price_at(price, 0)},
                              price_at(price, 1) - price_at(price, 0), image);
    Affine charge = price.square > 0 ? square_of(builder, column, image) : (Affine){0};
    Affine distance = {image.terms, 1, -price.anchor};
    if (!straddles_kink(builder, column))
        return affine_combine(arena, charge, box.min >= price.anchor ? price.above : -price.below,
                              distance);
    for (int sign = 1; sign >= -1; sign -= 2) {
        Interval length = {0, sign > 0 ? box.max - price.anchor : price.anchor - box.min};
        Affine piece =
            builder_column(builder, length, false, (Origin){column, sign, .anchor = price.anchor});
        charge = affine_combine(arena, charge, sign > 0 ? price.above : price.below, piece);
        builder_add(builder, -sign, piece);
    }
    builder_add(builder, 1, distance);
    builder_row(builder, (Label){quantity->name, "distance", quantity->step}, (Interval){0, 0});
    return charge;
}

Affine builder_image(Builder *builder, int column)
{
    Affine *image = &builder->result->images[column];
    if (builder->mapped[column])
        return *image;
    builder->mapped[column] = true;
    const Quantity *quantity = &builder->system->columns.items[column];
    Interval box = builder->domain->box[column];
    if (builder->style != STYLE_NAMED &&
        (straddles_kink(builder, column) || interval_is_point(box))) {
        Portion portion = builder_portion(builder, column, box, NULL);
        builder->charges[column] = portion.charge;
        return *image = portion.value;
    }
    *image = builder_column(builder, box, quantity->binary, (Origin){.column = column});
    builder->charges[column] = charge_of(builder, column, *image);
    return *image;
}

void builder_gather(Builder *builder, int column)
{
    const Quantity *quantity = &builder->system->columns.items[column];
    Affine own =
        builder_column(builder, builder->domain->box[column], false, (Origin){.column = column});
    builder_add(builder, 1, own);
    builder_add(builder, -1, builder->result->images[column]);
    builder_row(builder, (Label){quantity->name, "cases", quantity->step}, (Interval){0, 0});
    builder->result->images[column] = own;
    if (quantity->price.square > 0)
        builder->charges[column] = affine_combine(builder->arena, builder->charges[column], 1,
                                                  square_of(builder, column, own));
}
