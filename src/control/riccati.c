/* P is the limit of the costs of ever longer horizons, and each round of doubling makes the horizon
 * twice as long. Doubling needs the inverse of the inputs' weight, which may have none. So it works
 * on the difference X = P - P0 from the cost P0 of a few steps, by when every input that matters
 * has come to cost something. That difference obeys X = H + A'X(I + GX)^-1 A. */
#include "control/riccati.h"

#include <math.h>
#include <string.h>

#include "control/problem.h"

enum { MOST_DOUBLINGS = 60 };

#define SETTLED 1e-14
#define SOLVED 1e-7

/* One step back from a cost to go. */
typedef struct {
    Dense p;      /* the cost to go from one step earlier */
    Dense closed; /* A under the best feedback */
    Dense g;      /* B (R + B'PB)^-1 B', over the inputs that cost something */
    int rank;     /* the number of those */
} Backstep;

static Backstep step_back(Algebra algebra, Dense motion, Dense weight, Dense p)
{
    Arena *arena = algebra.arena;
    int states = motion.rows;
    int inputs = motion.columns - states;
    Dense whole = dense_sum(arena, weight, 1, dense_congruence(algebra, motion, p));
    Dense r = dense_block(arena, whole, states, states, inputs, inputs);
    Squares squares = dense_squares(algebra, r);
    int rank = squares.rank < 0 ? inputs : squares.rank;
    Dense chosen = dense_zero(arena, motion.columns, rank);
    for (int i = 0; i < rank; i++)
        dense_row(chosen, states + (squares.rank < 0 ? i : squares.pivots[i]))[i] = 1;
    r = dense_congruence(algebra, chosen, whole);
    Dense b = dense_product(algebra, motion, chosen);
    Dense kept =
        dense_block(arena, dense_identity(arena, motion.columns), 0, 0, motion.columns, states);
    Dense cross =
        dense_product(algebra, dense_transpose(arena, chosen), dense_product(algebra, whole, kept));
    /* From x to [x; u]. Written as a congruence, the new cost cannot turn negative by rounding. */
    Dense feedback =
        dense_sum(arena, kept, -1, dense_product(algebra, chosen, dense_solve(algebra, r, cross)));
    return (Backstep){
        dense_congruence(algebra, feedback, whole), dense_product(algebra, motion, feedback),
        dense_product(algebra, b, dense_solve(algebra, r, dense_transpose(arena, b))), rank};
}

/* Entry by entry, against the diagonal, so that a state in small units counts too. */
static bool agree(Dense p, Dense q, double tolerance)
{
    double floor = 1e-30 * dense_size(p);
    for (int i = 0; i < p.rows; i++)
        for (int j = 0; j < p.rows; j++)
            if (!(fabs(dense_row(p, i)[j] - dense_row(q, i)[j]) <=
                  tolerance * sqrt(fabs(dense_row(p, i)[i] * dense_row(p, j)[j])) + floor))
                return false;
    return isfinite(floor);
}

/* Whether a^k grows beyond any power of k, as it does with an eigenvalue past 1 + 1e-6 or so. */
static bool is_unstable(Algebra algebra, Dense a)
{
    double before = INFINITY;
    for (int round = 0; round < 26; round++) {
        before = dense_size(a);
        if (before > 1e150 || before < 1e-30)
            return before > 1;
        a = dense_product(algebra, a, a);
    }
    return dense_size(a) > 1e12 * before;
}

typedef struct {
    Dense a, g, h;
} Doubling;

static void overwrite(Dense target, Dense source)
{
    memcpy(target.values, source.values,
           (size_t)target.rows * (size_t)target.columns * sizeof(double));
}

static void double_horizon(Algebra outer, Doubling now)
{
    Algebra algebra = {arena_child(outer.arena), outer.watch};
    Arena *arena = algebra.arena;
    Dense turned = dense_transpose(arena, now.a);
    Dense w = dense_sum(arena, dense_identity(arena, now.a.rows), 1,
                        dense_product(algebra, now.g, now.h));
    Dense more_g = dense_congruence(algebra, turned, dense_solve(algebra, w, now.g));
    Dense wa = dense_solve(algebra, w, now.a);
    Dense more_h = dense_product(algebra, turned, dense_product(algebra, now.h, wa));
    overwrite(now.h, dense_sum(arena, now.h, 1, more_h));
    overwrite(now.g, dense_sum(arena, now.g, 1, more_g));
    overwrite(now.a, dense_product(algebra, now.a, wa));
    arena_free(arena);
}

/* Goes back from p, which it overwrites, until each input costs something that ever will. */
static Backstep first_steps(Algebra algebra, Dense motion, Dense weight, Dense p)
{
    for (int i = 0;; i++) {
        Algebra own = {arena_child(algebra.arena), algebra.watch};
        Backstep back = step_back(own, motion, weight, p);
        if (i == motion.rows || back.rank == motion.columns - motion.rows)
            return back;
        overwrite(p, back.p);
        arena_free(own.arena);
    }
}

static bool find_limit(Algebra algebra, Dense motion, Dense weight, Dense *p)
{
    Arena *arena = algebra.arena;
    Dense start = *p;
    Backstep back = first_steps(algebra, motion, weight, start);
    Doubling doubling = {back.closed, back.g, dense_sum(arena, back.p, -1, start)};
    *p = back.p;
    bool settled = false;
    for (int round = 0; !settled && round < MOST_DOUBLINGS; round++) {
        if (isinf(dense_size(*p)))
            return false;
        double_horizon(algebra, doubling);
        Dense before = *p;
        *p = dense_sum(arena, start, 1, doubling.h);
        /* A weight can take as many steps as there are states to show. */
        settled = round < 30 && 1 << round < motion.rows ? false : agree(*p, before, SETTLED);
    }
    back = step_back(algebra, motion, weight, *p);
    bool solved = settled && agree(back.p, *p, SOLVED) && !is_unstable(algebra, back.closed);
    *p = back.p;
    return solved;
}

typedef struct {
    Algebra algebra;
    Dense motion, weight;
    Squares solution;
} Equation;

static void solve_equation(void *data)
{
    Equation *equation = data;
    Arena *arena = equation->algebra.arena;
    int states = equation->motion.rows;
    Dense p = dense_zero(arena, states, states);
    bool solved = find_limit(equation->algebra, equation->motion, equation->weight, &p);
    if (!solved) {
        /* From 0, an unstable mode that costs nothing is left alone. From a weight on every state,
         * the limit is the solution that tames it. */
        double size = dense_size(equation->weight);
        p = dense_sum(arena, dense_zero(arena, states, states), size > 0 ? size : 1,
                      dense_identity(arena, states));
        solved = find_limit(equation->algebra, equation->motion, equation->weight, &p);
    }
    if (solved && dense_size(p) <= LARGEST_NUMBER)
        equation->solution = dense_squares(equation->algebra, p);
}

Squares riccati_solve(Algebra algebra, Dense motion, Dense weight)
{
    Equation equation = {algebra, motion, weight, {.rank = -1}};
    if (arena_guard(algebra.arena, solve_equation, &equation) == ESCAPE_NO_MEMORY)
        arena_escape(algebra.arena, ESCAPE_NO_MEMORY);
    return equation.solution;
}
