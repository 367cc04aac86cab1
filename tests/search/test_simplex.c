/* The simplex method against GLPK in rational arithmetic, on programs that change between solves.
 * Small whole coefficients make most of their vertices degenerate. */
#include "prove/dice.h"
#include "simplex/simplex.h"
#include "support.h"

enum { PROGRAMS = 400, CHANGES = 8 };

static void draw_bounds(Dice *dice, LpColumn *column)
{
    static const double ENDS[] = {0, 1, 1, 3, 20, 1e9, INFINITY};
    column->min = -ENDS[roll(dice, COUNT_OF(ENDS))];
    column->max = ENDS[roll(dice, COUNT_OF(ENDS))];
}

static const LpRow *draw_row(Dice *dice, Lp *lp)
{
    LpTerm terms[5];
    int count = 1 + roll(dice, COUNT_OF(terms));
    for (int k = 0; k < count; k++)
        terms[k] = (LpTerm){roll(dice, lp->columns.count), (roll(dice, 9) - 4) / 2.0};
    double max = roll(dice, 6) - one_in(dice, 5);
    double min = one_in(dice, 8) ? max : one_in(dice, 2) ? max - 6 : -INFINITY;
    int index = lp_add_row(lp, terms, count, min, max);
    return &lp->rows.items[index];
}

static LpStatus compare(Simplex *simplex, const Lp *lp, int seed)
{
    LpResult exact = lp_solve(lp, (LpOptions){.relax = true, .exact = true});
    SimplexStatus status = simplex_solve(simplex, INFINITY, LONG_MAX);
    SimplexStatus expected = exact.status == LP_OPTIMAL      ? SIMPLEX_OPTIMAL
                             : exact.status == LP_INFEASIBLE ? SIMPLEX_INFEASIBLE
                                                             : SIMPLEX_UNBOUNDED;
    if (status != expected)
        fail_msg("seed %d: status %d, not %d", seed, status, expected);
    if (status != SIMPLEX_OPTIMAL)
        return exact.status;
    double *point = NEW_ARRAY(lp->arena, double, lp->columns.count);
    double size = 1 + fabs(exact.cost);
    for (int j = 0; j < lp->columns.count; j++) {
        point[j] = simplex_variable(simplex, j)->value;
        size = fmax(size, 1e-3 * fmax(fabs(point[j]), fabs(exact.point[j])));
    }
    assert_near(lp_violation(lp, point), 0, 1e-7 * size);
    assert_near(lp_cost(lp, point), exact.cost, 1e-7 * size);
    assert_near(simplex->bound, exact.cost, 1e-6 * size);
    if (simplex->bound > exact.cost + 1e-11 * size)
        fail_msg("seed %d: the bound %.15g is over %.15g", seed, simplex->bound, exact.cost);
    return exact.status;
}

static void agrees_with_exact_arithmetic(void **state)
{
    (void)state;
    int seen[LP_FAILED + 1] = {0};
    for (int seed = 0; seed < PROGRAMS; seed++) {
        Dice dice = {(uint64_t)seed};
        Lp lp = {.arena = arena_child(test_arena())};
        for (int j = 0, count = 2 + roll(&dice, 25); j < count; j++) {
            lp_add_column(&lp, 0, 0, false);
            draw_bounds(&dice, &lp.columns.items[j]);
            lp.columns.items[j].cost = roll(&dice, 7) - 3;
        }
        Simplex *simplex = simplex_new(lp.arena, lp.columns.items, lp.columns.count, NULL);
        for (int change = 0; change < CHANGES; change++) {
            for (int i = roll(&dice, change == 0 ? 2 * lp.columns.count : 3); i > 0; i--)
                simplex_add_row(simplex, draw_row(&dice, &lp));
            int moved = roll(&dice, lp.columns.count);
            draw_bounds(&dice, &lp.columns.items[moved]);
            simplex_variable(simplex, moved)->min = lp.columns.items[moved].min;
            simplex_variable(simplex, moved)->max = lp.columns.items[moved].max;
            seen[compare(simplex, &lp, seed)]++;
        }
        arena_free(lp.arena);
    }
    for (int status = LP_OPTIMAL; status <= LP_UNBOUNDED; status++)
        assert_true(seen[status] > PROGRAMS / 4);
}

/* The least x + 2 y with x + y >= 3 and x <= 1 is 5. */
static void a_cutoff_needs_a_bound_that_reaches_it(void **state)
{
    (void)state;
    const LpColumn columns[] = {{0, 1, .cost = 1}, {0, INFINITY, .cost = 2}};
    for (int cutoff = 4; cutoff <= 6; cutoff += 2) {
        Simplex *simplex = simplex_new(test_arena(), columns, 2, NULL);
        simplex_add_row(simplex, &(LpRow){(LpTerm[]){{0, 1}, {1, 1}}, 2, 3, INFINITY});
        assert_int_equal(simplex_solve(simplex, cutoff, LONG_MAX),
                         cutoff < 5 ? SIMPLEX_CUT_OFF : SIMPLEX_OPTIMAL);
        assert_true(simplex->bound >= fmin(cutoff, 5) - 1e-12 && simplex->bound <= 5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_exact_arithmetic),
        cmocka_unit_test(a_cutoff_needs_a_bound_that_reaches_it),
    };
    return RUN_TESTS(tests);
}
