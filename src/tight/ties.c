/* Clauses allow for every value of their operands. Where some cannot occur, a definition may be an
 * equation: if p implies q, then q & ~p is q - p. That is so when n binaries have at most n cases.
 * If the binaries then determine the cases' shares, the hull is their equations and that no share
 * is negative, and its only whole points are the cases. */
#include "tight/ties.h"

#include "system/shares.h"

enum { MOST_BINARIES = 12 };

typedef struct {
    const Domain *domain;
    int binaries[MOST_BINARIES];
    int count;
    ShareEquation *equations; /* one for each binary, and a last one for the whole */
    int cases;
} Tableau;

/* False when there are too many. */
static bool add_binaries(Tableau *table, const LpRow *clause)
{
    for (int k = 0; k < clause->count; k++) {
        int place = 0;
        while (place < table->count && table->binaries[place] != clause->terms[k].column)
            place++;
        if (place == MOST_BINARIES)
            return false;
        table->binaries[place] = clause->terms[k].column;
        table->count += place == table->count;
    }
    return true;
}

static void keep_case(void *data)
{
    Tableau *table = data;
    for (int i = 0; i < table->count; i++)
        table->equations[i].weights[table->cases] = domain_truth(table->domain, table->binaries[i]);
    table->equations[table->count].weights[table->cases++] = 1;
}

/* Propagation may stop early, and a case that breaks the definition must never be admitted. */
static bool cases_obey(const Tableau *table, const Link *clauses, int count)
{
    for (int c = 0; c < table->cases; c++) {
        for (int k = 0; k < count; k++) {
            const LpRow *clause = &clauses[k].sides[0];
            double sum = 0;
            for (int i = 0; i < table->count; i++)
                sum +=
                    side_coefficient(clause, table->binaries[i]) * table->equations[i].weights[c];
            if (sum > clause->max + FEASIBILITY)
                return false;
        }
    }
    return true;
}

bool logic_rows(Arena *arena, Domain *domain, Cases *cases, const Link *clauses, int count,
                TightRows *rows)
{
    Tableau table = {.domain = domain};
    for (int k = 0; k < count; k++)
        if (!add_binaries(&table, &clauses[k].sides[0]))
            return false;
    if (table.count < 3)
        return false;
    table.equations = NEW_ARRAY(arena, ShareEquation, table.count + 1);
    if (cases_split(cases, table.binaries, table.count, table.count, keep_case, &table) <= 0 ||
        !cases_obey(&table, clauses, count))
        return false;
    for (int i = 0; i < table.count; i++)
        table.equations[i].value = affine_of_column(arena, table.binaries[i]);
    table.equations[table.count].value.constant = 1;
    bool solved[MOST_CASES] = {false};
    if (shares_solve(arena, table.equations, table.count + 1, table.cases, solved) < table.cases)
        return false;
    for (int i = 0; i <= table.count; i++) {
        Affine value = table.equations[i].value;
        bool share = table.equations[i].pivot >= 0;
        if (!share || value.count > 1)
            PUSH(arena, *rows, ((TightRow){affine_scale(arena, -1, value), clauses->item}));
        if (!share)
            PUSH(arena, *rows, ((TightRow){value, clauses->item}));
    }
    return true;
}
