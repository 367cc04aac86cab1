/* Adds up sparse rows over the columns. */
#include <stdlib.h>

#include "mld/build.h"

enum { SHORT_ROW = 16 };

static void add_entry(Builder *builder, int column, Coef value)
{
    int *place = &builder->places[column];
    if (*place) {
        Coef *sum = &builder->entries.items[*place - 1].value;
        *sum = coef_add(builder->symbols, *sum, value);
        return;
    }
    PUSH(builder->scratch, builder->entries, ((Entry){column, value}));
    *place = builder->entries.count;
}

void add_constant(Builder *builder, Coef constant)
{
    builder->constant = coef_add(builder->symbols, builder->constant, constant);
}

void add_multiple(Builder *builder, Coef factor, const Row *row)
{
    pool_spend(builder->model->pool, row->count);
    add_constant(builder, coef_multiply(builder->symbols, factor, row->constant));
    for (int i = 0; i < row->count; i++)
        add_entry(builder, row->entries[i].column,
                  coef_multiply(builder->symbols, factor, row->entries[i].value));
}

void add_variable_term(Builder *builder, Coef factor, int variable)
{
    const Mld *mld = builder->mld;
    int column = mld->column[variable];
    if (column < mld->column_count)
        add_entry(builder, column, factor);
    else
        add_multiple(builder, factor, &mld->outputs[column - mld->column_count]);
}

static int by_column(const void *a, const void *b)
{
    return ((const Entry *)a)->column - ((const Entry *)b)->column;
}

static void sort_entries(Entry *entries, int count)
{
    if (count > SHORT_ROW) {
        qsort(entries, (size_t)count, sizeof *entries, by_column);
        return;
    }
    for (int i = 1; i < count; i++) {
        Entry entry = entries[i];
        int k = i;
        for (; k > 0 && entries[k - 1].column > entry.column; k--)
            entries[k] = entries[k - 1];
        entries[k] = entry;
    }
}

Row finish_row(Builder *builder, Arena *arena, int item)
{
    Entry *entries = builder->entries.items;
    bool finite = coef_is_finite(builder->constant);
    int count = 0;
    for (int i = 0; i < builder->entries.count; i++) {
        builder->places[entries[i].column] = 0;
        finite &= coef_is_finite(entries[i].value);
        if (!coef_is(entries[i].value, 0))
            entries[count++] = entries[i];
    }
    if (!finite) {
        const Statement *statement = builder->model->items.items[item].statement;
        report_error(builder->model->diagnostics, statement->span,
                     "a coefficient of this item's rows overflows");
        report_hint(builder->model->diagnostics, "choose larger units, or narrower bounds");
        report_instances(builder->model->diagnostics, statement->instance);
    }
    sort_entries(entries, count);
    Row row = {COPY_ARRAY(arena, entries, count), count, builder->constant, item, 0};
    builder->entries.count = 0;
    builder->constant = coef_number(0);
    return row;
}

Row row_of(Builder *builder, Arena *arena, int item, const Expr *expr)
{
    if (expr->kind == EXPR_VARIABLE) {
        add_variable_term(builder, coef_number(1), expr->variable);
    } else if (expr->kind == EXPR_NOT) {
        add_constant(builder, coef_number(1));
        add_variable_term(builder, coef_number(-1), expr->operands[0]->variable);
    } else {
        add_constant(builder, expr->constant);
        for (int i = 0; i < expr->count; i++)
            add_variable_term(builder, expr->coefs[i], expr->operands[i]->variable);
    }
    return finish_row(builder, arena, item);
}
