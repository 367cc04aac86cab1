/* A depth-first walk over the truth values of a few binaries, which keeps the hull of the boxes at
 * its leaves. A column can only gain from that if every leaf has narrowed it. */
#include "system/cases.h"

struct Cases {
    Arena *arena;
    Domain *domain;
    Interval *hull; /* by column */
    int *leaves;    /* by column: in how many leaves in a row it was narrowed, from the first */
    Ints narrowed;  /* the columns of the first leaf */

    const int *binaries;
    int count;
    int start; /* of the trail */
    int found;
    int limit;
    int tries_left;
    CaseVisitor *visitor;
    void *data;
};

Cases *cases_new(Arena *arena, Domain *domain)
{
    Cases *cases = NEW(arena, Cases);
    cases->arena = arena;
    cases->domain = domain;
    cases->hull = NEW_ARRAY(arena, Interval, domain->system->columns.count);
    cases->leaves = NEW_ARRAY(arena, int, domain->system->columns.count);
    return cases;
}

static void join_leaf(Cases *cases)
{
    const Domain *domain = cases->domain;
    for (int i = cases->start; i < domain->trail.count; i++) {
        int column = domain->trail.items[i].column;
        if (cases->leaves[column] != cases->found)
            continue;
        cases->leaves[column]++;
        if (cases->found == 0) {
            PUSH(cases->arena, cases->narrowed, column);
            cases->hull[column] = domain->box[column];
        }
        cases->hull[column] = interval_join(cases->hull[column], domain->box[column]);
    }
}

/* False on giving up. */
static bool walk(Cases *cases, int next)
{
    Domain *domain = cases->domain;
    while (next < cases->count && domain_truth(domain, cases->binaries[next]) >= 0)
        next++;
    if (next == cases->count) {
        if (cases->found == cases->limit)
            return false;
        if (cases->visitor)
            cases->visitor(cases->data);
        else
            join_leaf(cases);
        cases->found++;
        return true;
    }
    bool going = true;
    for (int truth = 0; truth < 2 && going; truth++) {
        int mark = domain->trail.count;
        going = cases->tries_left-- > 0 &&
                (!domain_assume(domain, cases->binaries[next], truth) || walk(cases, next + 1));
        domain_undo(domain, mark);
    }
    return going;
}

int cases_split(Cases *cases, const int *binaries, int count, int limit, CaseVisitor *visitor,
                void *data)
{
    Domain *domain = cases->domain;
    cases->binaries = binaries;
    cases->count = count;
    cases->start = domain->trail.count;
    cases->found = cases->narrowed.count = 0;
    cases->limit = limit;
    cases->tries_left = 8 * limit;
    cases->visitor = visitor;
    cases->data = data;
    bool complete = walk(cases, 0);

    bool possible = true;
    for (int i = 0; i < cases->narrowed.count; i++) {
        int column = cases->narrowed.items[i];
        if (complete && cases->leaves[column] == cases->found)
            possible = possible && domain_narrow(domain, column, cases->hull[column]);
        cases->leaves[column] = 0;
    }
    if (!possible || !domain_settle(domain))
        return 0;
    return complete ? cases->found : -1;
}

bool cases_probe(Cases *cases, int binary)
{
    return cases_split(cases, &binary, 1, 2, NULL, NULL) != 0;
}
