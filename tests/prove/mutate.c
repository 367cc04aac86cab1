/* Makes the mistakes that a compiler might make. */
#include "mutate.h"

int mutable_rows(const Mld *mld)
{
    return mld->constraints.count + mld->blocks[BLOCK_X].count + mld->blocks[BLOCK_Y].count;
}

static Row *own_row(Arena *arena, Mld *mld, int index)
{
    int states = mld->blocks[BLOCK_X].count;
    mld->constraints.items = COPY_ARRAY(arena, mld->constraints.items, mld->constraints.count);
    mld->updates = COPY_ARRAY(arena, mld->updates, states);
    mld->outputs = COPY_ARRAY(arena, mld->outputs, mld->blocks[BLOCK_Y].count);
    if (index < mld->constraints.count)
        return &mld->constraints.items[index];
    index -= mld->constraints.count;
    return index < states ? &mld->updates[index] : &mld->outputs[index - states];
}

/* Scales the amount by which the switch relaxes the row, and keeps the row where it is in force. */
static bool scale_big_m(const Mld *mld, Row *row, Entry *entry, double factor)
{
    const Item *item = &mld->model->items.items[row->item];
    int binary = item->kind == ITEM_AD   ? item->target
                 : item->kind == ITEM_DA ? item->condition->variable
                                         : -1;
    if (binary < 0 || entry->column != mld->column[binary])
        return false;
    bool in_force_when_true = item->kind == ITEM_AD ? row->subindex == 2 : row->subindex <= 2;
    if (in_force_when_true != (entry->value.value > 0))
        return false;
    if (in_force_when_true)
        row->constant.value -= (factor - 1) * entry->value.value;
    entry->value.value *= factor;
    return true;
}

const Mld *mutate(Arena *arena, const Mld *mld, Mutation mutation, int index, int entry)
{
    Mld *mutant = COPY_ARRAY(arena, mld, 1);
    Row *row = own_row(arena, mutant, index);
    Entry *entries = COPY_ARRAY(arena, row->entries, row->count);
    row->entries = entries;
    bool is_constraint = index < mld->constraints.count;
    switch (mutation) {
    case MUTATION_SIGN:
        if (entry >= row->count)
            return NULL;
        entries[entry].value.value *= -1;
        return mutant;
    case MUTATION_RAISED_CONSTANT:
    case MUTATION_LOWERED_CONSTANT:
        row->constant.value += mutation == MUTATION_RAISED_CONSTANT ? 0.25 : -0.25;
        return entry == 0 ? mutant : NULL;
    case MUTATION_LOST_ROW:
        if (!is_constraint || entry > 0)
            return NULL;
        mutant->constraints.count--;
        for (int i = index; i < mutant->constraints.count; i++)
            mutant->constraints.items[i] = mutant->constraints.items[i + 1];
        return mutant;
    default:
        return is_constraint && entry < row->count &&
                       scale_big_m(mld, row, &entries[entry],
                                   mutation == MUTATION_HALVED_BIG_M ? 0.5 : 100)
                   ? mutant
                   : NULL;
    }
}
