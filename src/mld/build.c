/* From an unrolled model to its MLD: the columns, then each item's sums over them, then the bounds,
 * and last the constraints. */
#include "mld/build.h"

static void add_block(Mld *mld, BlockName name, Ints *columns, const int *ids, int count)
{
    const Model *model = mld->model;
    Block *block = &mld->blocks[name];
    *block = (Block){.first = columns->count, .count = count};
    for (int i = 0; i < count; i++) {
        block->reals += model->variables.items[ids[i]].type == TYPE_REAL;
        mld->column[ids[i]] = columns->count;
        PUSH(model->arena, *columns, ids[i]);
    }
}

static void lay_out(Mld *mld, Arena *scratch)
{
    const Model *model = mld->model;
    mld->column = NEW_ARRAY(model->arena, int, model->variables.count);
    for (int id = 0; id < model->variables.count; id++)
        mld->column[id] = -1;
    Ints x = model_vector(scratch, model, KIND_STATE);
    Ints u = model_vector(scratch, model, KIND_INPUT);
    Ints y = model_vector(scratch, model, KIND_OUTPUT);
    Ints aux = model_vector(scratch, model, KIND_AUX);
    int reals = 0;
    while (reals < aux.count && model->variables.items[aux.items[reals]].type == TYPE_REAL)
        reals++;
    Ints columns = {0};
    add_block(mld, BLOCK_X, &columns, x.items, x.count);
    add_block(mld, BLOCK_U, &columns, u.items, u.count);
    add_block(mld, BLOCK_D, &columns, reals ? aux.items + reals : aux.items, aux.count - reals);
    add_block(mld, BLOCK_Z, &columns, aux.items, reals);
    mld->column_count = columns.count;
    add_block(mld, BLOCK_Y, &columns, y.items, y.count);
    mld->variable = columns.items;
}

/* What nothing defines is 0. */
static Row *zero_rows(Arena *arena, int count)
{
    Row *rows = NEW_ARRAY(arena, Row, count);
    for (int i = 0; i < count; i++)
        rows[i].item = -1;
    return rows;
}

static void add_equation(Builder *builder, int index, Row *rows, BlockName block)
{
    const Item *item = &builder->model->items.items[index];
    const Mld *mld = builder->mld;
    builder->model->pool->place = item->statement->span;
    builder->sums[index][0] = row_of(builder, builder->model->arena, index, item->value);
    rows[mld->column[item->target] - mld->blocks[block].first] = builder->sums[index][0];
}

/* The outputs come first, as any item may read them. */
static void add_sums(Builder *builder)
{
    const Model *model = builder->model;
    int loop = -1;
    Ints outputs = model_alias_order(builder->scratch, model, &loop);
    for (int i = 0; i < outputs.count; i++)
        add_equation(builder, outputs.items[i], builder->mld->outputs, BLOCK_Y);
    for (int i = 0; i < model->items.count; i++) {
        const Item *item = &model->items.items[i];
        const Expr *sum =
            item->value->kind == EXPR_COMPARE ? item->value->operands[0] : item->value;
        model->pool->place = item->statement->span;
        if (item->kind == ITEM_UPDATE)
            add_equation(builder, i, builder->mld->updates, BLOCK_X);
        else if (item->kind != ITEM_OUTPUT && sum->kind == EXPR_SUM)
            builder->sums[i][0] = row_of(builder, builder->scratch, i, sum);
        if (item->kind == ITEM_DA)
            builder->sums[i][1] = row_of(builder, builder->scratch, i, item->otherwise);
    }
}

Mld *mld_build(const Model *unrolled)
{
    Arena *arena = unrolled->arena;
    Arena *scratch = arena_child(arena);
    const Diagnostics *diagnostics = unrolled->diagnostics;
    int errors = diagnostics->errors;
    Mld *mld = NEW(arena, Mld);
    mld->model = unrolled;
    lay_out(mld, scratch);
    mld->updates = zero_rows(arena, mld->blocks[BLOCK_X].count);
    mld->outputs = zero_rows(arena, mld->blocks[BLOCK_Y].count);
    Builder builder = {mld, unrolled, &unrolled->pool->symbols, scratch,
                       .places = NEW_ARRAY(scratch, int, mld->column_count)};
    builder.sums = arena_alloc(scratch, (size_t)unrolled->items.count, sizeof *builder.sums);
    add_sums(&builder);
    if (diagnostics->errors == errors)
        compute_bounds(&builder);
    bool wanted = diagnostics->errors == errors && !unrolled->options->no_rows;
    for (int i = 0; wanted && i < unrolled->items.count; i++)
        add_constraints(&builder, i);
    arena_free(scratch);
    return diagnostics->errors == errors ? mld : NULL;
}
