/* The formulation that keeps the system's names and units, with the bounds, hulls and cuts that the
 * search would use. Nothing here follows from a known point, so it has all points of the system. */
#include "search/program.h"

#include "search/cuts.h"
#include "search/integrality.h"
#include "search/narrowing.h"
#include "search/scales.h"

/* They are found on a twin in the simplex method's units. Those that hold its point back stay. */
static void add_cuts(Formulation *formulation, Domain *domain, const double *scales,
                     const Implications *implications)
{
    Lp *lp = &formulation->lp;
    Arena *scratch = arena_child(lp->arena);
    Formulation *twin = formulate(scratch, domain, STYLE_NAMED, scales);
    Relaxation *relaxation = NULL;
    if (twin) {
        formulation_scale(twin, domain->system->columns.count, scales);
        relaxation = relaxation_new(scratch, twin, domain);
    }
    int first = lp->rows.count;
    bool solved = relaxation && relaxation_solve(relaxation, INFINITY, 0) == SIMPLEX_OPTIMAL &&
                  strengthen(relaxation, twin, implications, INFINITY) == SIMPLEX_OPTIMAL;
    for (int i = 0; solved && i < relaxation->held.count; i++) {
        if (relaxation->held.items[i].key.row < first)
            continue;
        LpRow *cut = &twin->lp.rows.items[relaxation->held.items[i].key.row];
        for (int k = 0; k < cut->count; k++)
            cut->terms[k].value /= twin->units[cut->terms[k].column];
        lp_add_row(lp, cut->terms, cut->count, cut->min, cut->max);
        PUSH(lp->arena, formulation->labels, ((Label){"cut", NULL, lp->rows.count - first}));
    }
    arena_free(scratch);
}

static Label label_of(Arena *arena, const System *system, Origin origin)
{
    if (origin.column < 0)
        return (Label){"case", "share", origin.step};
    const Quantity *quantity = &system->columns.items[origin.column];
    const char *part = origin.sign > 0 ? "above" : origin.sign < 0 ? "below" : NULL;
    if (origin.portion > 0)
        part = arena_printf(arena, "case%d.%s", origin.portion, part);
    return (Label){quantity->name, part, quantity->step};
}

const Program *program_of(Arena *arena, const System *system, Watch *watch)
{
    Program *program = NEW(arena, Program);
    Domain *domain = domain_new(arena, system);
    domain->watch = watch;
    domain->whole = whole_columns(arena, system);
    Implications implications;
    program->possible = domain_settle(domain) && narrow_by_cases(arena, domain) &&
                        probe(arena, domain, 200 * system_terms(system), &implications);
    if (!program->possible)
        domain_undo(domain, 0);
    if (watch_expired(watch))
        return NULL;
    /* Solvers take a bound such as 1e-27 for bad scaling. */
    for (int j = 0; j < system->columns.count; j++)
        domain->box[j] =
            interval_within(system->columns.items[j].bounds, interval_tidy(domain->box[j], 1));
    const double *scales = scales_find(arena, domain);
    Formulation *formulation = formulate(arena, domain, STYLE_NAMED, scales);
    if (formulation && program->possible && !system_has_squares(system))
        add_cuts(formulation, domain, scales, &implications);
    if (!formulation || watch_expired(watch))
        return NULL;
    Label *columns = NEW_ARRAY(arena, Label, formulation->origins.count);
    for (int j = 0; j < formulation->origins.count; j++)
        columns[j] = label_of(arena, system, formulation->origins.items[j]);
    program->lp = formulation->lp;
    program->columns = columns;
    program->rows = formulation->labels.items;
    program->images = formulation->images;
    return program;
}
