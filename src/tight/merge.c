/* Unrolling names a condition or a comparison once for each place where it is written. A relaxation
 * can give those names different values, and a solver then branches on each of them. Here every
 * expression gets a number that equal ones share, and an introduced variable whose definition has
 * been met before is replaced by the earlier one. */
#include "tight/merge.h"

#include <stdlib.h>

#include "model/sum.h"

typedef struct {
    Arena *scratch;
    const Model *model;
    int *original; /* by variable: the first with its definition, which may be itself */
    int *numbers;  /* by expression, from 1; 0 until it is known */
    Table shapes;  /* from a key to its number */

    Model *merged;
    int *renamed;         /* by variable: its id in the merged model */
    const Expr **rebuilt; /* by expression */
} Merger;

/* One operand of an expression, or the expression's own part, in a key. */
typedef struct {
    double tag;
    double symbol, value;
} Piece;

static Piece piece_of(int tag, Coef coef)
{
    return coef.symbol ? (Piece){tag, coef.symbol->id, 0} : (Piece){tag, -1, coef.value + 0.0};
}

static int by_tag(const void *a, const void *b)
{
    return (int)(((const Piece *)a)->tag - ((const Piece *)b)->tag);
}

/* The value that the table has for the key, which becomes `value` if it has none. */
static int find_or_put(Table *table, const void *key, size_t length, int value)
{
    int known = table_find(table, key, length);
    if (known < 0)
        table_put(table, key, length, value);
    return known < 0 ? value : known;
}

static int number_of(Merger *merger, const Expr *expr)
{
    if (!expr || merger->numbers[expr->id])
        return expr ? merger->numbers[expr->id] : 0;
    size_t count = (size_t)expr->count;
    Piece *key = NEW_ARRAY(merger->scratch, Piece, count + 2);
    for (size_t i = 0; i < count; i++)
        key[i] = piece_of(number_of(merger, expr->operands[i]),
                          expr->kind == EXPR_SUM ? expr->coefs[i] : coef_number(1));
    if (expr->kind != EXPR_IMPLIES)
        qsort(key, count, sizeof *key, by_tag);
    key[count] = piece_of((int)expr->kind, expr->constant);
    key[count + 1].tag =
        expr->kind == EXPR_VARIABLE ? merger->original[expr->variable] : (int)expr->relation;
    int next = (int)merger->shapes.count + 1;
    return merger->numbers[expr->id] =
               find_or_put(&merger->shapes, key, (count + 2) * sizeof *key, next);
}

/* Without a band, two equal comparisons may differ on the threshold itself. That changes no step
 * when they choose between the operands of an extremum, which agree there. */
static bool is_function(const Item *item)
{
    if (item->explicit_bounds[0] || item->explicit_bounds[1])
        return false;
    if (item->kind == ITEM_AD)
        return item->rule == RULE_EXTREMUM ||
               (!item->value->constant.symbol && item->value->constant.value > 0);
    return item->kind == ITEM_LOGIC || item->kind == ITEM_LINEAR || item->kind == ITEM_DA;
}

/* Returns how many variables repeat another. */
static int find_repeats(Merger *merger)
{
    const Model *model = merger->model;
    Table definitions = {.arena = merger->scratch};
    int repeats = 0;
    for (int i = 0; i < model->order.count; i++) {
        const Item *item = &model->items.items[model->order.items[i]];
        const Variable *target = &model->variables.items[item->target];
        /* Declared bounds would change the big-M constants of what reads the repeat. */
        if (!is_function(item) ||
            (target->type == TYPE_REAL &&
             (coef_is_finite(target->bounds.min) || coef_is_finite(target->bounds.max))))
            continue;
        int key[] = {(int)item->kind, number_of(merger, item->value),
                     number_of(merger, item->condition), number_of(merger, item->otherwise)};
        int first = find_or_put(&definitions, COPY_ARRAY(merger->scratch, key, COUNT_OF(key)),
                                sizeof key, item->target);
        if (first != item->target && item->target >= model->source->variables.count &&
            target->owner < 0) {
            merger->original[item->target] = first;
            repeats++;
        }
    }
    return repeats;
}

static const Expr *rebuild(Merger *merger, Sum *sum, const Expr *expr)
{
    if (!expr || merger->rebuilt[expr->id])
        return expr ? merger->rebuilt[expr->id] : NULL;
    if (expr->kind == EXPR_VARIABLE)
        return merger->merged->variables.items[merger->renamed[merger->original[expr->variable]]]
            .expr;
    const Expr **operands = NEW_ARRAY(merger->scratch, const Expr *, expr->count);
    for (int i = 0; i < expr->count; i++)
        operands[i] = rebuild(merger, sum, expr->operands[i]);
    if (expr->kind != EXPR_SUM)
        return merger->rebuilt[expr->id] = expr_rebuild(sum->pool, expr, operands);
    /* Two of a sum's operands may have become one. */
    sum_add(sum, expr->constant, NULL);
    for (int i = 0; i < expr->count; i++)
        sum_add(sum, expr->coefs[i], operands[i]);
    return merger->rebuilt[expr->id] = sum_finish(sum);
}

static void drop_repeats(Merger *merger)
{
    const Model *model = merger->model;
    Model *merged = merger->merged;
    merged->variables.count = merged->items.count = 0;
    for (int id = 0; id < model->variables.count; id++) {
        Variable variable = model->variables.items[id];
        if (merger->original[id] != id)
            continue;
        merger->renamed[id] = merged->variables.count;
        if (merger->renamed[id] != id)
            variable.expr = expr_variable(model->pool, merger->renamed[id], variable.type);
        PUSH(merged->arena, merged->variables, variable);
    }
    Sum sum = {.pool = model->pool};
    for (int i = 0; i < model->items.count; i++) {
        Item item = model->items.items[i];
        if (item.target >= 0 && merger->original[item.target] != item.target)
            continue;
        item.target = item.target >= 0 ? merger->renamed[item.target] : -1;
        item.value = rebuild(merger, &sum, item.value);
        item.condition = rebuild(merger, &sum, item.condition);
        item.otherwise = rebuild(merger, &sum, item.otherwise);
        model_add_item(merged, item);
    }
    model_order(merged);
}

const Mld *mld_merge_repeats(const Mld *mld)
{
    const Model *model = mld->model;
    if (model->loop >= 0 || model->variables.count == model->source->variables.count)
        return mld;
    Arena *scratch = arena_child(model->arena);
    Merger merger = {scratch, model, NEW_ARRAY(scratch, int, model->variables.count),
                     NEW_ARRAY(scratch, int, model->pool->count), .shapes = {.arena = scratch}};
    for (int id = 0; id < model->variables.count; id++)
        merger.original[id] = id;
    const Mld *merged = NULL;
    if (find_repeats(&merger) > 0) {
        merger.merged = model_copy(model);
        merger.renamed = NEW_ARRAY(scratch, int, model->variables.count);
        merger.rebuilt = NEW_ARRAY(scratch, const Expr *, model->pool->count);
        drop_repeats(&merger);
        merged = mld_build(merger.merged);
    }
    arena_free(scratch);
    return merged ? merged : mld;
}
