/* The formulation that keeps the system's names and units. */
#include "search/program.h"

#include "search/formulation.h"
#include "search/narrowing.h"

const Program *program_of(Arena *arena, const System *system, Watch *watch)
{
    Program *program = NEW(arena, Program);
    Domain *domain = domain_new(arena, system);
    domain->watch = watch;
    program->possible = domain_settle(domain) && narrow_by_cases(arena, domain);
    if (!program->possible)
        domain_undo(domain, 0);
    if (watch_expired(watch))
        return NULL;
    /* Solvers take a bound such as 1e-27 for bad scaling. */
    for (int j = 0; j < system->columns.count; j++)
        domain->box[j] =
            interval_within(system->columns.items[j].bounds, interval_tidy(domain->box[j], 1));
    const Formulation *formulation = formulate(arena, domain, STYLE_NAMED, NULL);
    if (!formulation)
        return NULL;
    Label *columns = NEW_ARRAY(arena, Label, formulation->origins.count);
    for (int j = 0; j < formulation->origins.count; j++) {
        Origin origin = formulation->origins.items[j];
        const Quantity *quantity = &system->columns.items[origin.column];
        const char *part = origin.sign > 0 ? "above" : origin.sign < 0 ? "below" : NULL;
        columns[j] = (Label){quantity->name, part, quantity->step};
    }
    program->lp = formulation->lp;
    program->columns = columns;
    program->rows = formulation->labels.items;
    program->images = formulation->images;
    return program;
}
