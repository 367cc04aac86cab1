/* A primal active-set method. Each step solves the sparse optimality conditions
 *
 *     [ H  A' ] [ dx ]   [ -g      ]
 *     [ A  0  ] [ -y ] = [ b - A x ]
 *
 * for the free columns and the working rows. At the vertex these have one solution even where H is
 * singular: a direction without curvature would leave every tangent tight, which a basis rules out.
 * Later a trace of curvature on each column makes such a direction long, until a bound ends it. */
#include "simplex/quadratic.h"

#include <math.h>

#define TRACE 1e-10

enum { MOST_STEPS = 150 };

typedef enum { ROLE_FREE, ROLE_HELD, ROLE_ABSENT } Role;

/* Variables are numbered as in the simplex. A row is a working one while its slack is held. */
typedef struct {
    Arena *arena;
    Simplex *simplex;
    const QuadraticTerm *squares;
    int square_count;
    Lines hessian;
    Role *roles;
    double *values, *steps;
    double *gradient; /* less the working rows' part, once they are solved; for a row, minus y */
    int *unknowns;    /* by variable: its number in the conditions, or -1 */
    Ints order;       /* 0, 1, 2 ... for as many as there are */
    Lines conditions;
    Factor factor;
    Elimination *elimination;
    int *places;
    bool *no_units;
    double *right;
} Solver;

static void build_hessian(Solver *solver)
{
    lines_reset(&solver->hessian, solver->simplex->width);
    for (int i = 0; i < solver->square_count; i++) {
        const QuadraticTerm *square = &solver->squares[i];
        for (int a = 0; a < square->count; a++) {
            int line = square->terms[a].column;
            for (int b = 0; b < square->count; b++)
                line_push(&solver->hessian, line, square->terms[b].column,
                          2 * square->weight * square->terms[a].value * square->terms[b].value);
        }
    }
    for (int j = 0; j < solver->simplex->width; j++) {
        line_push(&solver->hessian, j, j, TRACE);
        solver->hessian.lines.items[j].count =
            lp_merge_terms(line_begin(&solver->hessian, j), line_count(&solver->hessian, j));
    }
}

static void assign_roles(Solver *solver)
{
    const Simplex *simplex = solver->simplex;
    for (int j = 0; j < simplex->at.variables.count; j++) {
        const SimplexVariable *variable = simplex_variable(simplex, j);
        solver->values[j] = variable->value;
        bool at_bound = variable->value == variable->min || variable->value == variable->max;
        solver->roles[j] = variable->place < 0 && at_bound ? ROLE_HELD : ROLE_FREE;
    }
    for (int i = 0; i < solver->square_count; i++) {
        int column = solver->squares[i].column;
        solver->roles[column] = ROLE_ABSENT;
        for (int k = 0; k < line_count(&simplex->columns, column); k++)
            solver->roles[simplex->width + line_begin(&simplex->columns, column)[k].column] =
                ROLE_ABSENT;
    }
}

static void find_gradient(Solver *solver)
{
    for (int j = 0; j < solver->simplex->width; j++)
        solver->gradient[j] = simplex_variable(solver->simplex, j)->cost;
    for (int i = 0; i < solver->square_count; i++) {
        const QuadraticTerm *square = &solver->squares[i];
        double sum = square->constant;
        for (int k = 0; k < square->count; k++)
            sum += square->terms[k].value * solver->values[square->terms[k].column];
        for (int k = 0; k < square->count; k++)
            solver->gradient[square->terms[k].column] +=
                2 * square->weight * sum * square->terms[k].value;
    }
}

static void copy_known(Solver *solver, const Lines *from, int line, int offset)
{
    for (int k = 0; k < line_count(from, line); k++) {
        LpTerm term = line_begin(from, line)[k];
        if (solver->unknowns[offset + term.column] >= 0)
            line_push(&solver->conditions, solver->conditions.lines.count - 1,
                      solver->unknowns[offset + term.column], term.value);
    }
}

static void factor_conditions(Solver *solver)
{
    Simplex *simplex = solver->simplex;
    int count = 0;
    for (int j = 0; j < simplex->at.variables.count; j++)
        solver->unknowns[j] =
            solver->roles[j] == (j < simplex->width ? ROLE_FREE : ROLE_HELD) ? count++ : -1;
    lines_reset(&solver->conditions, 0);
    for (int j = 0; j < simplex->at.variables.count; j++) {
        if (solver->unknowns[j] < 0)
            continue;
        lines_append(&solver->conditions, NULL, 0);
        if (j >= simplex->width) {
            copy_known(solver, &simplex->rows, j - simplex->width, 0);
            continue;
        }
        copy_known(solver, &solver->hessian, j, 0);
        copy_known(solver, &simplex->columns, j, simplex->width);
    }
    solver->order.count = count;
    factor_build(&solver->factor, solver->elimination, &solver->conditions, solver->order,
                 solver->no_units, count, solver->places);
    simplex->work += 30L * solver->factor.terms + 40L * simplex->at.variables.count;
}

static void find_step(Solver *solver)
{
    const Simplex *simplex = solver->simplex;
    int width = simplex->width;
    find_gradient(solver);
    for (int j = 0; j < simplex->at.variables.count; j++)
        if (solver->unknowns[j] >= 0)
            solver->right[solver->unknowns[j]] =
                j < width
                    ? -solver->gradient[j]
                    : -solver->values[j] - line_dot(&simplex->rows, j - width, solver->values);
    factor_solve(&solver->factor, solver->right, 1e-30);
    for (int j = 0; j < simplex->at.variables.count; j++) {
        int place = solver->unknowns[j] >= 0 ? solver->places[solver->unknowns[j]] : -1;
        double solved = place >= 0 ? solver->right[place] : 0;
        if (j < width) {
            solver->steps[j] = solved;
            continue;
        }
        solver->gradient[j] = solved;
        solver->steps[j] =
            solver->roles[j] == ROLE_FREE ? -line_dot(&simplex->rows, j - width, solver->steps) : 0;
    }
    for (int j = 0; j < width; j++)
        solver->gradient[j] += line_dot(&solver->hessian, j, solver->steps) +
                               line_dot(&simplex->columns, j, solver->gradient + width);
}

/* Goes as far along the step as the bounds allow. False when one of them ends it, and is now held.
 */
static bool advance(Solver *solver)
{
    const Simplex *simplex = solver->simplex;
    double length = 1;
    int blocking = -1;
    for (int j = 0; j < simplex->at.variables.count; j++) {
        const SimplexVariable *variable = simplex_variable(simplex, j);
        double step = solver->steps[j];
        double room =
            step > 0 ? variable->max - solver->values[j] : solver->values[j] - variable->min;
        if (length * fabs(step) > larger(room, 0) + 1e-11) {
            length = larger(room, 0) / fabs(step);
            blocking = j;
        }
    }
    for (int j = 0; j < simplex->at.variables.count; j++)
        solver->values[j] += length * solver->steps[j];
    if (blocking < 0)
        return true;
    const SimplexVariable *variable = simplex_variable(simplex, blocking);
    solver->values[blocking] = solver->steps[blocking] > 0 ? variable->max : variable->min;
    solver->roles[blocking] = ROLE_HELD;
    return false;
}

/* Frees the variable whose bound costs the most. False when none does. */
static bool release(Solver *solver)
{
    const Simplex *simplex = solver->simplex;
    int best = -1;
    double largest = 1e-9;
    for (int j = 0; j < simplex->at.variables.count; j++) {
        const SimplexVariable *variable = simplex_variable(simplex, j);
        double slope = solver->gradient[j];
        if (solver->roles[j] == ROLE_HELD && fabs(slope) > largest &&
            solver->values[j] != (slope > 0 ? variable->min : variable->max)) {
            best = j;
            largest = fabs(slope);
        }
    }
    if (best >= 0)
        solver->roles[best] = ROLE_FREE;
    return best >= 0;
}

static Solver solver_new(Arena *arena, Simplex *simplex, const QuadraticTerm *squares, int count)
{
    int size = simplex->at.variables.count;
    Solver solver = {
        arena, simplex, squares, count, .hessian.arena = arena, .conditions.arena = arena};
    solver.roles = NEW_ARRAY(arena, Role, size);
    solver.values = NEW_ARRAY(arena, double, size);
    solver.steps = NEW_ARRAY(arena, double, size);
    solver.gradient = NEW_ARRAY(arena, double, size);
    solver.right = NEW_ARRAY(arena, double, size);
    solver.unknowns = NEW_ARRAY(arena, int, size);
    solver.places = NEW_ARRAY(arena, int, size);
    solver.no_units = NEW_ARRAY(arena, bool, size);
    solver.factor = factor_new(arena);
    solver.elimination = elimination_new(arena);
    for (int j = 0; j < size; j++)
        PUSH(arena, solver.order, j);
    return solver;
}

bool quadratic_solve(Simplex *simplex, const QuadraticTerm *squares, int count, double *values)
{
    Arena *scratch = arena_child(simplex->arena);
    Solver solver = solver_new(scratch, simplex, squares, count);
    build_hessian(&solver);
    assign_roles(&solver);
    bool solved = false;
    for (int step = 0; step < MOST_STEPS && !solved && !watch_expired(simplex->watch); step++) {
        factor_conditions(&solver);
        bool free = true;
        /* The later rounds take out the trace of curvature, and rounding. */
        for (int round = 0; round < 3 && free; round++) {
            find_step(&solver);
            free = advance(&solver);
        }
        solved = free && !release(&solver);
    }
    for (int j = 0; j < simplex->width; j++)
        values[j] = solver.values[j];
    arena_free(scratch);
    return solved;
}
