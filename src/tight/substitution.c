/* An MLD writes an equation as two opposite rows, both always active. Where other rows read its
 * variable, the simplex method pivots between the two without moving, and a solver that judges a
 * branch by one pivot sees no gain in any. So a short equation is put in its variable's place. */
#include "tight/substitution.h"

enum { MOST_ADDED_TERMS = 24 };

typedef struct {
    Arena *scratch;
    Affine **values; /* by column: what replaces it, or NULL */
    int *items;      /* by column: the item that defines it so */
} Substitution;

Row row_of_affine(Arena *arena, Affine value, Row like)
{
    Entry *entries = NEW_ARRAY(arena, Entry, value.count);
    for (int i = 0; i < value.count; i++)
        entries[i] = (Entry){value.terms[i].column, coef_number(value.terms[i].value)};
    return (Row){entries, value.count, coef_number(value.constant), like.item, like.subindex};
}

/* The variable of the item `except` stays. */
static Affine substituted(const Substitution *substitution, Affine sum, int except)
{
    LpTerms terms = {0};
    for (int i = 0; i < sum.count; i++) {
        LpTerm term = sum.terms[i];
        const Affine *value = substitution->values[term.column];
        if (!value || substitution->items[term.column] == except) {
            PUSH(substitution->scratch, terms, term);
            continue;
        }
        sum.constant += term.value * value->constant;
        for (int k = 0; k < value->count; k++)
            PUSH(substitution->scratch, terms,
                 ((LpTerm){value->terms[k].column, term.value * value->terms[k].value}));
    }
    return affine_of_terms(terms, sum.constant);
}

static void count_readers(int *readers, const Row *rows, int count)
{
    for (int i = 0; i < count; i++)
        for (int k = 0; k < rows[i].count; k++)
            readers[rows[i].entries[k].column]++;
}

static void choose_values(Substitution *substitution, const Mld *mld, const System *system)
{
    int *readers = NEW_ARRAY(substitution->scratch, int, mld->column_count);
    count_readers(readers, mld->updates, mld->blocks[BLOCK_X].count);
    count_readers(readers, mld->constraints.items, mld->constraints.count);
    for (int i = 0; i < system->links.count; i++) {
        const Link *link = &system->links.items[i];
        if (link->kind != LINK_EQUATION || link->target >= mld->column_count)
            continue;
        const LpRow *side = &link->sides[0];
        Affine value =
            affine_combine(substitution->scratch, (Affine){side->terms, side->count, -side->min}, 1,
                           affine_of_column(substitution->scratch, link->target));
        if (value.count > MOST_ADDED_TERMS ||
            (value.count > 0 && value.terms[value.count - 1].column >= mld->column_count))
            continue;
        value = substituted(substitution, value, -1);
        int others = readers[link->target] > 3 ? readers[link->target] - 2 : 1;
        if ((long)others * (value.count - 1) > MOST_ADDED_TERMS)
            continue;
        substitution->values[link->target] = COPY_ARRAY(substitution->scratch, &value, 1);
        substitution->items[link->target] = link->item;
    }
}

static void substitute_in(const Substitution *substitution, Arena *arena, Row *row, bool constants)
{
    bool reads = false;
    for (int k = 0; k < row->count; k++) {
        int column = row->entries[k].column;
        reads = reads || (substitution->values[column] && substitution->items[column] != row->item);
    }
    if (!reads)
        return;
    Affine value = affine_of_row(substitution->scratch, row, true);
    value = substituted(substitution, value, row->item);
    if (affine_is_numeric(value) && (constants || value.constant == 0))
        *row = row_of_affine(arena, value, *row);
}

void substitute_equations(Mld *mld, const System *system)
{
    if (system->looped)
        return;
    Arena *arena = mld->model->arena;
    Arena *scratch = arena_child(arena);
    Substitution substitution = {scratch, NEW_ARRAY(scratch, Affine *, mld->column_count),
                                 NEW_ARRAY(scratch, int, mld->column_count)};
    choose_values(&substitution, mld, system);
    for (int i = 0; i < mld->constraints.count; i++)
        substitute_in(&substitution, arena, &mld->constraints.items[i], true);
    mld->updates = COPY_ARRAY(arena, mld->updates, mld->blocks[BLOCK_X].count);
    bool constants = mld->model->options->constants == CONSTANTS_DIRECT;
    for (int i = 0; i < mld->blocks[BLOCK_X].reals; i++)
        substitute_in(&substitution, arena, &mld->updates[i], constants);
    arena_free(scratch);
}
