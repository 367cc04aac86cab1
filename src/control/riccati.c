/* P is the limit of the costs of ever longer horizons, and each round of doubling makes the horizon
 * twice as long. Doubling needs the inverse of the inputs' weight, which may have none. So it works
 * on the difference X = P - P0 from the cost P0 of a few steps, by when every input that matters
 * has come to cost something. That difference obeys X = H + A'X(I + GX)^-1 A. */
#include "control/riccati.h"

#include <math.h>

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

static Backstep step_back(Arena *arena, Dense motion, Dense weight, Dense p)
{
    int states = motion.rows;
    int inputs = motion.columns - states;
    Dense whole = dense_sum(arena, weight, 1, dense_congruence(arena, motion, p));
    Dense r = dense_block(arena, whole, states, states, inputs, inputs);
    Squares squares = dense_squares(arena, r);
    int rank = squares.rank < 0 ? inputs : squares.rank;
    Dense chosen = dense_zero(arena, motion.columns, rank);
    for (int i = 0; i < rank; i++)
        dense_row(chosen, states + (squares.rank < 0 ? i : squares.pivots[i]))[i] = 1;
    r = dense_congruence(arena, chosen, whole);
    Dense b = dense_product(arena, motion, chosen);
    Dense kept =
        dense_block(arena, dense_identity(arena, motion.columns), 0, 0, motion.columns, states);
    Dense cross =
        dense_product(arena, dense_transpose(arena, chosen), dense_product(arena, whole, kept));
    /* From x to [x; u]. Written as a congruence, the new cost cannot turn negative by rounding. */
    Dense feedback =
        dense_sum(arena, kept, -1, dense_product(arena, chosen, dense_solve(arena, r, cross)));
    return (Backstep){
        dense_congruence(arena, feedback, whole), dense_product(arena, motion, feedback),
        dense_product(arena, b, dense_solve(arena, r, dense_transpose(arena, b))), rank};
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
static bool is_unstable(Arena *arena, Dense a, Watch *watch)
{
    double before = INFINITY;
    for (int round = 0; round < 26 && !watch_expired(watch); round++) {
        before = dense_size(a);
        if (before > 1e150 || before < 1e-30)
            return before > 1;
        a = dense_product(arena, a, a);
    }
    return dense_size(a) > 1e12 * before;
}

static bool find_limit(Arena *arena, Dense motion, Dense weight, Watch *watch, Dense *p)
{
    int states = motion.rows;
    Backstep back = step_back(arena, motion, weight, *p);
    for (int i = 0; i < states && back.rank < motion.columns - states && !watch_expired(watch);
         i++) {
        *p = back.p;
        back = step_back(arena, motion, weight, *p);
    }
    Dense start = *p;
    Dense a = back.closed;
    Dense g = back.g;
    Dense h = dense_sum(arena, back.p, -1, start);
    *p = back.p;
    bool settled = false;
    for (int round = 0; !settled && round < MOST_DOUBLINGS; round++) {
        if (watch_expired(watch) || isinf(dense_size(*p)))
            return false;
        Dense w = dense_sum(arena, dense_identity(arena, states), 1, dense_product(arena, g, h));
        Dense next_g = dense_congruence(arena, dense_transpose(arena, a), dense_solve(arena, w, g));
        Dense wa = dense_solve(arena, w, a);
        h = dense_sum(arena, h, 1,
                      dense_product(arena, dense_transpose(arena, a), dense_product(arena, h, wa)));
        g = dense_sum(arena, g, 1, next_g);
        a = dense_product(arena, a, wa);
        Dense before = *p;
        *p = dense_sum(arena, start, 1, h);
        /* A weight can take as many steps as there are states to show. */
        settled = round < 30 && 1 << round < states ? false : agree(*p, before, SETTLED);
    }
    back = step_back(arena, motion, weight, *p);
    bool solved = settled && agree(back.p, *p, SOLVED) && !is_unstable(arena, back.closed, watch);
    *p = back.p;
    return solved && !watch_expired(watch);
}

bool riccati_solve(Arena *arena, Dense motion, Dense weight, Watch *watch, Dense *p)
{
    *p = dense_zero(arena, motion.rows, motion.rows);
    if (find_limit(arena, motion, weight, watch, p))
        return true;
    /* From 0, an unstable mode that costs nothing is left alone. From a weight on every state, the
     * limit is the solution that tames it. */
    double size = dense_size(weight);
    *p = dense_sum(arena, dense_zero(arena, motion.rows, motion.rows), size > 0 ? size : 1,
                   dense_identity(arena, motion.rows));
    return find_limit(arena, motion, weight, watch, p);
}
