/* These rows hold no big-M constant and no derived bound, so the answer owes nothing to them. */
#include "search/polish.h"

#include "search/relaxation.h"
#include "search/scales.h"
#include "simplex/quadratic.h"
#include "system/rollout.h"

/* Of the sizes of its terms: by so much a solver's point may miss a row. */
#define SOLVER_ROUNDING 1e-10

enum { MOST_QUADRATIC_ROUNDS = 8 };

typedef struct {
    Arena *arena;
    Domain *domain;
    double *point;
    double *trial;
    double cutoff;
    Polished result;
} Polisher;

static void offer(Polisher *polisher, const Formulation *formulation, const double *values)
{
    const System *system = polisher->domain->system;
    formulation_read(formulation, system, values, polisher->trial);
    double cost = point_check(system, polisher->trial, SOLVER_ROUNDING);
    if (cost >= polisher->result.cost)
        return;
    polisher->result.cost = cost;
    memcpy(polisher->point, polisher->trial, (size_t)system->columns.count * sizeof(double));
}

static bool is_settled(const Polisher *polisher)
{
    Polished result = polisher->result;
    return result.unbounded || result.bound >= polisher->cutoff ||
           (isfinite(result.cost) &&
            fabs(result.cost - result.bound) <= 1e-7 * (1 + fabs(result.cost))) ||
           watch_expired(polisher->domain->watch);
}

static SimplexStatus relax(Polisher *polisher, Relaxation *relaxation, double precision)
{
    SimplexStatus status = relaxation_solve(relaxation, polisher->cutoff, precision);
    polisher->result.bound = fmax(polisher->result.bound, relaxation->bound);
    return status;
}

/* Tangents lead to the constraints that are active, an exact solve on those gives the point, and
 * the tangents at that point prove it. */
static void solve_squares(Polisher *polisher, Relaxation *relaxation)
{
    const Formulation *formulation = relaxation->formulation;
    QuadraticTerm *terms = NEW_ARRAY(polisher->arena, QuadraticTerm, formulation->squares.count);
    for (int i = 0; i < formulation->squares.count; i++) {
        const Square *square = &formulation->squares.items[i];
        terms[i] = (QuadraticTerm){square->distance.terms, square->distance.count,
                                   square->distance.constant, square->weight, square->column};
    }
    tangents_touch(relaxation, polisher->point);
    double precision = 1e-2;
    for (int round = 0; round < MOST_QUADRATIC_ROUNDS; round++) {
        for (int i = 0; i < formulation->lp.rows.count; i++)
            relaxation_hold(relaxation, (RowKey){i, 0});
        SimplexStatus status = relax(polisher, relaxation, precision);
        precision /= 30;
        polisher->result.unbounded = status == SIMPLEX_UNBOUNDED;
        if (status != SIMPLEX_OPTIMAL || (round > 0 && is_settled(polisher)))
            return;
        for (int i = 0; i < formulation->lp.rows.count; i++)
            relaxation_hold(relaxation, (RowKey){i, 0});
        if (relaxation_estimate(relaxation, INFINITY, LONG_MAX) != SIMPLEX_OPTIMAL)
            return;
        quadratic_solve(relaxation->simplex, terms, formulation->squares.count, relaxation->values);
        offer(polisher, formulation, relaxation->values);
        tangents_touch(relaxation, polisher->trial);
        relaxation_estimate(relaxation, polisher->cutoff, LONG_MAX);
        polisher->result.bound = fmax(polisher->result.bound, relaxation->bound);
        if (is_settled(polisher))
            return;
    }
}

static void solve_by_simplex(Polisher *polisher, const double *scales)
{
    Formulation *formulation = formulate(polisher->arena, polisher->domain, STYLE_COMPACT, NULL);
    if (!formulation)
        return;
    formulation_scale(formulation, polisher->domain->system->columns.count, scales);
    Relaxation *relaxation = relaxation_new(polisher->arena, formulation, polisher->domain);
    relaxation->simplex->primal_tolerance = 2e-10;
    relaxation->simplex->is_strict = isinf(polisher->cutoff);
    if (formulation->squares.count > 0) {
        solve_squares(polisher, relaxation);
    } else {
        SimplexStatus status = relax(polisher, relaxation, 0);
        polisher->result.unbounded = status == SIMPLEX_UNBOUNDED;
        if (status == SIMPLEX_OPTIMAL && simplex_refine(relaxation->simplex) == SIMPLEX_OPTIMAL) {
            relaxation_read(relaxation);
            offer(polisher, formulation, relaxation->values);
        }
    }
    polisher->result.work +=
        relaxation->simplex->work + 60 * system_terms(polisher->domain->system);
}

/* A floating-point solve can offer a point, but only a rational one gives a verdict. Without its
 * squares a program still tells whether there is a point, and its optimum is a bound. */
static void solve_by_glpk(Polisher *polisher, bool exact)
{
    const Formulation *formulation =
        formulate(polisher->arena, polisher->domain, STYLE_COMPACT, NULL);
    if (!formulation)
        return;
    LpResult result = lp_solve(&formulation->lp,
                               (LpOptions){polisher->domain->watch, .relax = true, .exact = exact});
    if (result.status == LP_OPTIMAL)
        offer(polisher, formulation, result.point);
    if (exact && result.status == LP_OPTIMAL && isfinite(polisher->result.cost))
        polisher->result.bound = fmax(polisher->result.bound, result.cost);
    if (exact && result.status == LP_INFEASIBLE && isinf(polisher->result.cost))
        polisher->result.bound = INFINITY;
    polisher->result.unbounded =
        exact && result.status == LP_UNBOUNDED && formulation->squares.count == 0;
}

/* A bound above a point that has been checked is numerical trouble. */
static void distrust(Polisher *polisher)
{
    Polished *result = &polisher->result;
    if (result->bound > result->cost + 1e-6 * (1 + fabs(result->cost)))
        result->bound = -INFINITY;
}

Polished polish(Arena *arena, const Domain *domain, const double *scales, double *point,
                double cutoff, bool insist)
{
    Arena *scratch = arena_child(arena);
    const System *system = domain->system;
    Polisher polisher = {scratch, domain_copy(scratch, domain),
                         point,   NEW_ARRAY(scratch, double, system->columns.count),
                         cutoff,  {.cost = INFINITY, .bound = -INFINITY}};
    polisher.domain->whole = NULL;
    for (int j = 0; j < system->columns.count; j++) {
        const Quantity *column = &system->columns.items[j];
        point[j] = column->binary ? interval_clamp(column->bounds, point[j] > 0.5) : point[j];
        polisher.domain->box[j] = column->binary ? (Interval){point[j], point[j]} : column->bounds;
    }
    for (int way = 0; way < (insist ? 4 : 1) && !is_settled(&polisher); way++) {
        if (way < 2)
            solve_by_simplex(&polisher, way == 0 ? scales : NULL);
        else
            solve_by_glpk(&polisher, way == 3);
        distrust(&polisher);
        /* The simplex does not check that verdict. */
        polisher.result.unbounded = polisher.result.unbounded && way == 3;
    }
    arena_free(scratch);
    return polisher.result;
}
