/* The program's rows, and the way from one solve to a checked answer. */
#include "simplex/pivoting.h"

enum { MOST_ROUNDS = 12 };

Simplex *simplex_new(Arena *arena, const LpColumn *columns, int count, Watch *watch)
{
    Simplex *simplex = NEW(arena, Simplex);
    *simplex = (Simplex){.arena = arena, .width = count, .watch = watch};
    simplex->primal_tolerance = simplex->dual_tolerance = 1e-9;
    simplex->rows.arena = simplex->columns.arena = arena;
    simplex->at.factor = factor_new(arena);
    simplex->saved.factor = factor_new(arena);
    simplex->elimination = elimination_new(arena);
    lines_reset(&simplex->rows, 0);
    lines_reset(&simplex->columns, count);
    RESIZE_ZEROED(arena, simplex->sums, count);
    RESIZE_ZEROED(arena, simplex->slopes, count);
    RESIZE_ZEROED(arena, simplex->sizes, count);
    RESIZE(arena, simplex->at.variables, count);
    for (int j = 0; j < count; j++)
        *simplex_variable(simplex, j) = (SimplexVariable){
            columns[j].min, columns[j].max, .cost = columns[j].cost, .weight = 1, .place = -1};
    return simplex;
}

void simplex_add_row(Simplex *simplex, const LpRow *row)
{
    Vertex *at = &simplex->at;
    int index = lines_append(&simplex->rows, row->terms, row->count);
    simplex->scratch.count = 0;
    for (int k = 0; k < row->count; k++) {
        LpTerm term = row->terms[k];
        line_push(&simplex->columns, term.column, index, term.value);
        term.column = at->variables.items[term.column].place;
        if (term.column >= 0)
            PUSH(simplex->arena, simplex->scratch, term);
    }
    PUSH(simplex->arena, at->variables,
         ((SimplexVariable){-row->max, -row->min, .weight = 1, .place = index}));
    if (!at->factored)
        return;
    PUSH(simplex->arena, at->basic, simplex->width + index);
    factor_add_row(&at->factor, simplex->scratch.items, simplex->scratch.count);
}

void simplex_drop_rows(Simplex *simplex, const bool *dropped)
{
    Lines *rows = &simplex->rows;
    int kept = 0;
    int start = 0;
    for (int i = 0; i < rows->lines.count; i++) {
        if (dropped[i])
            continue;
        int count = line_count(rows, i);
        memmove(rows->terms.items + start, line_begin(rows, i), (size_t)count * sizeof(LpTerm));
        *simplex_slack(simplex, kept) = *simplex_slack(simplex, i);
        rows->lines.items[kept++] = (Line){start, count, count};
        start += count;
    }
    rows->lines.count = kept;
    rows->terms.count = start;
    simplex->at.variables.count = simplex->width + kept;
    lines_transpose(&simplex->columns, rows, simplex->width, 1);
    simplex->at.factored = false;
    simplex->work += 4L * start;
}

void simplex_set_basic(Simplex *simplex, int variable, bool basic)
{
    SimplexVariable *own = simplex_variable(simplex, variable);
    if (basic == (own->place >= 0))
        return;
    own->place = basic ? 0 : -1;
    own->weight = 1;
    simplex->at.factored = false;
}

static bool has_excess(const Simplex *simplex)
{
    for (int i = 0; i < simplex->excess.count; i++)
        if (simplex->excess.items[i] != 0)
            return true;
    return false;
}

static SimplexStatus optimise(Simplex *simplex, double cutoff, long last_pivot)
{
    for (int round = 0; round < MOST_ROUNDS; round++) {
        vertex_prepare(simplex);
        SimplexStatus status = dual_iterate(simplex, cutoff, last_pivot);
        if (status != SIMPLEX_OPTIMAL || !simplex->at.shifted)
            return status;
        vertex_unshift(simplex);
        vertex_price(simplex);
        status = primal_iterate(simplex, last_pivot);
        vertex_compute_values(simplex);
        if (status != SIMPLEX_OPTIMAL || !has_excess(simplex))
            return status;
    }
    return SIMPLEX_FAILED;
}

static bool bound_lags(const Simplex *simplex, double share)
{
    return !(simplex->bound >= simplex->objective - share * (1 + fabs(simplex->objective)));
}

/* A reduced cost within the tolerance matters on a wide column. Then the tolerance goes down. */
static SimplexStatus close_gap(Simplex *simplex, long last_pivot)
{
    double usual = simplex->dual_tolerance;
    SimplexStatus status = SIMPLEX_OPTIMAL;
    for (int round = 0; round < 3 && status == SIMPLEX_OPTIMAL && bound_lags(simplex, 1e-8);
         round++) {
        vertex_renew(simplex);
        status = primal_iterate(simplex, last_pivot);
        if (status == SIMPLEX_OPTIMAL && has_excess(simplex))
            status = optimise(simplex, INFINITY, last_pivot);
        if (status == SIMPLEX_INFEASIBLE)
            break;
        certify_bound(simplex);
        simplex->dual_tolerance /= 100;
    }
    simplex->dual_tolerance = usual;
    return status;
}

SimplexStatus simplex_solve(Simplex *simplex, double cutoff, long most_pivots)
{
    long patience = 1000 + 20L * simplex->at.variables.count;
    long last_pivot = simplex->pivots + (most_pivots < patience ? most_pivots : patience);
    SimplexStatus status = optimise(simplex, cutoff, last_pivot);
    if (status != SIMPLEX_CUT_OFF && status != SIMPLEX_INFEASIBLE)
        certify_bound(simplex);
    if (status == SIMPLEX_OPTIMAL && simplex->bound < cutoff)
        status = close_gap(simplex, last_pivot);
    vertex_unshift(simplex);
    if (status != SIMPLEX_INFEASIBLE && simplex->bound >= cutoff)
        return SIMPLEX_CUT_OFF;
    return status == SIMPLEX_UNFINISHED && most_pivots >= patience ? SIMPLEX_FAILED : status;
}

SimplexStatus simplex_refine(Simplex *simplex)
{
    vertex_renew(simplex);
    vertex_compute_values(simplex);
    if (has_excess(simplex))
        return simplex_solve(simplex, INFINITY, LONG_MAX);
    return SIMPLEX_OPTIMAL;
}

static void assign_vertex(Simplex *simplex, Vertex *to, const Vertex *from)
{
    ASSIGN(simplex->arena, to->variables, from->variables);
    ASSIGN(simplex->arena, to->basic, from->basic);
    factor_assign(&to->factor, &from->factor);
    to->factored = from->factored;
    to->priced = from->priced;
    to->shifted = from->shifted;
    simplex->work += 2L * from->variables.count + from->factor.terms;
}

void simplex_save(Simplex *simplex)
{
    if (!simplex->at.factored || simplex->at.factor.updates.pivots.count > 50)
        vertex_renew(simplex);
    assign_vertex(simplex, &simplex->saved, &simplex->at);
}

void simplex_restore(Simplex *simplex)
{
    assign_vertex(simplex, &simplex->at, &simplex->saved);
}

const double *simplex_inverse_row(Simplex *simplex, int variable)
{
    if (!simplex->at.factored)
        vertex_renew(simplex);
    RESIZE_ZEROED(simplex->arena, simplex->inverse_row, simplex_height(simplex));
    int place = simplex_variable(simplex, variable)->place;
    if (place >= 0)
        factor_solve_leaving(&simplex->at.factor, place, simplex->inverse_row.items);
    simplex->work += simplex_height(simplex) + simplex->at.factor.terms;
    return simplex->inverse_row.items;
}
