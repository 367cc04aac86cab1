/* The basis, and the values and reduced costs that go with it. The program is A x + s = 0. */
#include "simplex/pivoting.h"

enum { MOST_UPDATES = 100 };

static void refactor(Simplex *simplex)
{
    Arena *arena = simplex->arena;
    Vertex *at = &simplex->at;
    int height = simplex_height(simplex);
    simplex->chosen.count = 0;
    for (int j = 0; j < simplex->width; j++)
        if (at->variables.items[j].place >= 0)
            PUSH(arena, simplex->chosen, j);
    RESIZE(arena, simplex->places, simplex->chosen.count);
    RESIZE(arena, simplex->is_unit, height);
    for (int i = 0; i < height; i++)
        simplex->is_unit.items[i] = simplex_slack(simplex, i)->place >= 0;
    factor_build(&at->factor, simplex->elimination, &simplex->columns, simplex->chosen,
                 simplex->is_unit.items, height, simplex->places.items);
    RESIZE(arena, at->basic, height);
    for (int i = 0; i < height; i++) {
        simplex_slack(simplex, i)->place = at->factor.rank.items[i] < 0 ? i : -1;
        at->basic.items[i] = simplex->width + i;
    }
    for (int k = 0; k < simplex->chosen.count; k++) {
        int place = simplex->places.items[k];
        at->variables.items[simplex->chosen.items[k]].place = place;
        if (place >= 0)
            at->basic.items[place] = simplex->chosen.items[k];
    }
    at->factored = true;
    at->priced = false;
    simplex->work += 12L * at->factor.terms + 20L * height;
}

/* The multipliers are corrected once by their residual, which a long horizon needs. */
void vertex_price(Simplex *simplex)
{
    Vertex *at = &simplex->at;
    int height = simplex_height(simplex);
    RESIZE_ZEROED(simplex->arena, simplex->other, height);
    RESIZE(simplex->arena, simplex->column, height);
    double *multipliers = simplex->other.items;
    double *residual = simplex->column.items;
    for (int pass = 0; pass < 2; pass++) {
        double worst = 0;
        for (int i = 0; i < height; i++) {
            int j = at->basic.items[i];
            double priced = pass == 0            ? 0
                            : j < simplex->width ? line_dot(&simplex->columns, j, multipliers)
                                                 : multipliers[j - simplex->width];
            residual[i] = at->variables.items[j].cost + at->variables.items[j].shift - priced;
            worst = larger(worst, fabs(residual[i]));
        }
        if (worst <= 1e-4 * simplex->dual_tolerance)
            break;
        factor_solve_transposed(&at->factor, residual, 1e-30);
        for (int i = 0; i < height; i++)
            multipliers[i] += residual[i];
    }
    for (int j = 0; j < at->variables.count; j++) {
        SimplexVariable *variable = &at->variables.items[j];
        variable->reduced =
            variable->place >= 0
                ? 0
                : variable->cost + variable->shift -
                      (j < simplex->width ? line_dot(&simplex->columns, j, multipliers)
                                          : multipliers[j - simplex->width]);
    }
    at->priced = true;
    simplex->work += simplex->rows.terms.count + 2L * at->factor.terms + 4L * at->variables.count;
}

/* Where a variable rests when its cost does not care: at the nearer bound, or at 0 if that is far.
 */
static double resting_value(const SimplexVariable *variable)
{
    double min = variable->min;
    double max = variable->max;
    double nearer = variable->value - min <= max - variable->value ? min : max;
    if (fabs(nearer) <= FAR)
        return nearer;
    return fabs(min) <= FAR ? min : fabs(max) <= FAR ? max : larger(min, smaller(max, 0));
}

static void place_nonbasic(Simplex *simplex, SimplexVariable *variable)
{
    double wanted = variable->reduced > 0 ? variable->min : variable->max;
    if (variable->value == wanted)
        return;
    double resting = resting_value(variable);
    bool cares = fabs(variable->reduced) > simplex->dual_tolerance;
    variable->value = cares && fabs(wanted - resting) <= FAR ? wanted : resting;
    if (cares && variable->value != wanted) {
        variable->shift -= variable->reduced;
        variable->reduced = 0;
        simplex->at.shifted = true;
    }
}

void vertex_scatter(const Simplex *simplex, int variable, double scale, double *dense)
{
    if (variable < simplex->width)
        line_scatter(&simplex->columns, variable, scale, dense);
    else
        dense[variable - simplex->width] += scale;
}

/* It corrects the values that are there, so a second call refines the first. Huge ones from an
 * earlier basis would spoil that, and start again from 0. */
void vertex_compute_values(Simplex *simplex)
{
    Vertex *at = &simplex->at;
    int height = simplex_height(simplex);
    RESIZE_ZEROED(simplex->arena, simplex->column, height);
    RESIZE(simplex->arena, simplex->excess, height);
    double *residual = simplex->column.items;
    for (int j = 0; j < at->variables.count; j++) {
        SimplexVariable *variable = &at->variables.items[j];
        if (variable->place >= 0 && !(fabs(variable->value) <= FAR))
            variable->value = 0;
        if (variable->value != 0)
            vertex_scatter(simplex, j, -variable->value, residual);
    }
    factor_solve(&at->factor, residual, 1e-30);
    for (int i = 0; i < height; i++) {
        SimplexVariable *variable = &at->variables.items[at->basic.items[i]];
        variable->value += residual[i];
        double excess = vertex_excess(simplex, variable);
        simplex->excess.items[i] = excess * excess;
    }
    double objective = 0;
    for (int j = 0; j < simplex->width; j++)
        objective += at->variables.items[j].cost * at->variables.items[j].value;
    simplex->objective = objective;
    simplex->work += simplex->rows.terms.count + at->factor.terms + 4L * at->variables.count;
}

void vertex_prepare(Simplex *simplex)
{
    Vertex *at = &simplex->at;
    if (!at->factored)
        refactor(simplex);
    if (!at->priced)
        vertex_price(simplex);
    for (int j = 0; j < at->variables.count; j++)
        if (at->variables.items[j].place < 0)
            place_nonbasic(simplex, &at->variables.items[j]);
    vertex_compute_values(simplex);
}

void vertex_renew(Simplex *simplex)
{
    refactor(simplex);
    vertex_price(simplex);
    for (int j = 0; j < simplex->at.variables.count; j++) {
        SimplexVariable *variable = simplex_variable(simplex, j);
        if (variable->place < 0)
            variable->value = larger(variable->min, smaller(variable->max, variable->value));
    }
    vertex_compute_values(simplex);
}

void vertex_unshift(Simplex *simplex)
{
    if (!simplex->at.shifted)
        return;
    for (int j = 0; j < simplex->at.variables.count; j++)
        simplex_variable(simplex, j)->shift = 0;
    simplex->at.shifted = simplex->at.priced = false;
}

void vertex_load_row(Simplex *simplex, int place)
{
    Vertex *at = &simplex->at;
    int height = simplex_height(simplex);
    RESIZE_ZEROED(simplex->arena, simplex->inverse_row, height);
    RESIZE(simplex->arena, simplex->tableau_row, at->variables.count);
    double *inverse = simplex->inverse_row.items;
    double *sums = simplex->sums.items;
    LpTerm *row = simplex->tableau_row.items;
    factor_solve_leaving(&at->factor, place, inverse);
    int count = 0;
    double length = 0;
    for (int i = 0; i < height; i++) {
        if (fabs(inverse[i]) <= FACTOR_TINY)
            continue;
        length += inverse[i] * inverse[i];
        line_scatter(&simplex->rows, i, inverse[i], sums);
        if (simplex_slack(simplex, i)->place < 0)
            row[count++] = (LpTerm){simplex->width + i, inverse[i]};
    }
    for (int j = 0; j < simplex->width; j++) {
        if (sums[j] == 0)
            continue;
        if (fabs(sums[j]) > FACTOR_TINY && at->variables.items[j].place < 0)
            row[count++] = (LpTerm){j, sums[j]};
        sums[j] = 0;
    }
    simplex->tableau_row.count = count;
    simplex_variable(simplex, at->basic.items[place])->weight = length;
    simplex->work += simplex->width + 2L * height + at->factor.terms / 2 + 12L * count;
}

void vertex_load_column(Simplex *simplex, int variable)
{
    RESIZE_ZEROED(simplex->arena, simplex->column, simplex_height(simplex));
    vertex_scatter(simplex, variable, 1, simplex->column.items);
    factor_solve_entering(&simplex->at.factor, simplex->column.items);
    simplex->work += 6L * simplex_height(simplex) + simplex->at.factor.terms;
}

bool vertex_pivot_is_sound(const Simplex *simplex, int place, double from_row)
{
    double tolerance = simplex->at.factor.updates.pivots.count > 0 ? 1e-8 : 1e-3;
    return fabs(simplex->column.items[place] - from_row) <= tolerance * fabs(from_row);
}

void vertex_pivot(Simplex *simplex, int place, int entering, double from_row)
{
    Vertex *at = &simplex->at;
    SimplexVariable *variables = at->variables.items;
    double step = variables[entering].reduced / from_row;
    for (int k = 0; step != 0 && k < simplex->tableau_row.count; k++) {
        LpTerm term = simplex->tableau_row.items[k];
        variables[term.column].reduced -= step * term.value;
    }
    SimplexVariable *leaving = &variables[at->basic.items[place]];
    leaving->reduced = -step;
    leaving->place = -1;
    variables[entering].reduced = 0;
    variables[entering].place = place;
    at->basic.items[place] = entering;
    double excess = vertex_excess(simplex, &variables[entering]);
    simplex->excess.items[place] = excess * excess;
    simplex->pivots++;

    Factor *factor = &at->factor;
    factor_replace(factor, place, simplex->column.items[place]);
    if (factor->updates.pivots.count >= MOST_UPDATES + factor->size / 50 ||
        factor->terms > 3 * (factor->built_terms + factor->size) + 200)
        at->factored = false;
}
