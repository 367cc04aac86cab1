/* The interface to GLPK: its verdicts, the input that GLPK itself would abort on, and the ways out
 * of a running search. */
#include "lp/lp.h"
#include "support.h"

static Lp empty_lp(void)
{
    return (Lp){.arena = test_arena()};
}

static LpStatus status_of(const Lp *lp)
{
    return lp_solve(lp, (LpOptions){0}).status;
}

/* Twice a sum of binaries is odd: there is no point, and branching takes ages to show it. */
static Lp parity_lp(int count)
{
    Lp lp = empty_lp();
    LpTerms terms = {0};
    for (int j = 0; j < count; j++)
        PUSH(lp.arena, terms, ((LpTerm){lp_add_column(&lp, 0, 1, true), 2}));
    lp_add_row(&lp, terms.items, count, count | 1, count | 1);
    return lp;
}

/* The best load is the second and third items, worth 11. */
static Lp knapsack_lp(void)
{
    Lp lp = empty_lp();
    static const double WORTH[] = {9, 5, 6};
    for (int j = 0; j < 3; j++) {
        lp_add_column(&lp, 0, 1, true);
        lp.columns.items[j].cost = -WORTH[j];
    }
    lp_add_row(&lp, (LpTerm[]){{0, 5}, {1, 4}, {2, 4}}, 3, -INFINITY, 8);
    return lp;
}

static void finds_optima(void **state)
{
    (void)state;
    Lp lp = knapsack_lp();
    lp.constant = 1;
    LpResult result = lp_solve(&lp, (LpOptions){0});
    assert_int_equal(result.status, LP_OPTIMAL);
    assert_near(result.cost, -10, 0);
    assert_true(result.point[0] == 0 && result.point[1] == 1 && result.point[2] == 1);
    assert_near(lp_solve(&lp, (LpOptions){.relax = true}).cost, -12.5, 1e-12);
    result = lp_solve(&lp, (LpOptions){.first_point = true});
    assert_int_equal(result.status, LP_OPTIMAL);
    assert_near(lp_violation(&lp, result.point), 0, 0);
}

static void merges_terms(void **state)
{
    (void)state;
    Lp lp = knapsack_lp();
    int index = lp_add_row(&lp, (LpTerm[]){{2, 1}, {0, 1}, {2, 2}, {0, -1}, {1, 0}}, 5, 0, 1);
    const LpRow *row = &lp.rows.items[index];
    assert_int_equal(row->count, 1);
    assert_true(row->terms[0].column == 2 && row->terms[0].value == 3);
}

static void settles_what_glpk_refuses(void **state)
{
    (void)state;
    Lp lp = empty_lp();
    lp.constant = 4;
    assert_near(lp_solve(&lp, (LpOptions){0}).cost, 4, 0);
    lp_add_row(&lp, NULL, 0, 1, 2);
    assert_int_equal(status_of(&lp), LP_INFEASIBLE);

    lp = empty_lp();
    lp_add_column(&lp, 0.5, 7.5, true);
    lp.columns.items[0].cost = -1;
    assert_near(lp_solve(&lp, (LpOptions){0}).cost, -7, 0);
    lp.columns.items[0].max = 0.75;
    assert_int_equal(status_of(&lp), LP_INFEASIBLE);
    lp.columns.items[0] = (LpColumn){.min = 2, .max = 1};
    assert_int_equal(status_of(&lp), LP_INFEASIBLE);
    lp.columns.items[0] = (LpColumn){.min = INFINITY, .max = INFINITY};
    assert_int_equal(status_of(&lp), LP_INFEASIBLE);
    lp.columns.items[0] = (LpColumn){.min = NAN, .max = 1};
    assert_int_equal(status_of(&lp), LP_FAILED);
    lp.columns.items[0] = (LpColumn){.min = 0, .max = 1};
    lp_add_row(&lp, &(LpTerm){0, INFINITY}, 1, 0, 1);
    assert_int_equal(status_of(&lp), LP_FAILED);
}

static void survives_an_error_inside_glpk(void **state)
{
    (void)state;
    Lp lp = knapsack_lp();
    LpTerm twice[] = {{0, 1}, {0, 1}};
    PUSH(lp.arena, lp.rows, ((LpRow){twice, 2, 0, 1}));
    assert_int_equal(status_of(&lp), LP_FAILED);
    lp.rows.count--;
    assert_int_equal(status_of(&lp), LP_OPTIMAL);
}

static void tells_unbounded_from_infeasible(void **state)
{
    (void)state;
    Lp lp = parity_lp(4);
    int free_column = lp_add_column(&lp, -INFINITY, INFINITY, false);
    lp.columns.items[free_column].cost = 1;
    assert_int_equal(status_of(&lp), LP_INFEASIBLE);
    lp.rows.items[0].min = 4;
    assert_int_equal(status_of(&lp), LP_UNBOUNDED);
    assert_int_equal(lp_solve(&lp, (LpOptions){.first_point = true}).status, LP_OPTIMAL);
}

static void sees_a_band_behind_big_constants(void **state)
{
    (void)state;
    static const double BIG[] = {10, 1e4, 1e6};
    for (int i = 0; i < COUNT_OF(BIG); i++) {
        Lp lp = empty_lp();
        lp_add_column(&lp, 5e-7, 5e-7, false);
        lp_add_column(&lp, 0, 1, true);
        lp_add_row(&lp, (LpTerm[]){{0, 1}, {1, BIG[i] + 1e-6}}, 2, 1e-6, INFINITY);
        lp_add_row(&lp, (LpTerm[]){{0, 1}, {1, BIG[i]}}, 2, -INFINITY, BIG[i]);
        assert_int_equal(status_of(&lp), LP_INFEASIBLE);
        lp.columns.items[0].max = 1e-6;
        assert_int_equal(status_of(&lp), LP_OPTIMAL);
    }
}

static void exact_means_every_digit(void **state)
{
    (void)state;
    Lp lp = empty_lp();
    lp_add_column(&lp, -0.1, INFINITY, false);
    lp_add_row(&lp, &(LpTerm){0, 0.5}, 1, -INFINITY, 0.3);
    lp_add_row(&lp, &(LpTerm){0, 0.5}, 1, 0.3, INFINITY);
    LpOptions exact = {.relax = true, .exact = true};
    LpResult result = lp_solve(&lp, exact);
    assert_int_equal(result.status, LP_OPTIMAL);
    assert_near(result.point[0], 0.6, 0);
    lp.rows.items[1].min = nextafter(0.3, 1);
    assert_int_equal(lp_solve(&lp, exact).status, LP_INFEASIBLE);
}

static int cancel_on_second_call(void *data, const char *stage)
{
    (void)stage;
    return ++*(int *)data >= 2;
}

static void obeys_the_watch(void **state)
{
    (void)state;
    Lp lp = parity_lp(80);
    Watch watch = {.deadline = watch_now() + 0.05};
    assert_int_equal(lp_solve(&lp, (LpOptions){.watch = &watch}).status, LP_STOPPED);
    int calls = 0;
    watch = (Watch){.deadline = INFINITY, .listener = cancel_on_second_call, .data = &calls};
    assert_int_equal(lp_solve(&lp, (LpOptions){.watch = &watch}).status, LP_STOPPED);
    assert_true(watch.cancelled);
}

/* A state on the strict threshold at its lower bound leaves a row whose only term is eps * d. */
static void a_tiny_coefficient_of_a_binary_leaves_its_other_value(void **state)
{
    (void)state;
    static const double ROWS[][3] = {{-10, 0, 0}, {1e-6, 0, 0},  {15, -1, 6},
                                     {10, 1, 19}, {-10, -1, -6}, {-15, 1, 6}};
    Lp lp = empty_lp();
    lp_add_column(&lp, 0, 1, true);
    lp_add_column(&lp, -INFINITY, INFINITY, false);
    for (int i = 0; i < COUNT_OF(ROWS); i++)
        lp_add_row(&lp, (LpTerm[]){{0, ROWS[i][0]}, {1, ROWS[i][1]}}, 2, -INFINITY, ROWS[i][2]);
    LpResult result = lp_solve(&lp, (LpOptions){.first_point = true});
    assert_int_equal(result.status, LP_OPTIMAL);
    assert_near(result.point[1], 6, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_optima),
        cmocka_unit_test(merges_terms),
        cmocka_unit_test(settles_what_glpk_refuses),
        cmocka_unit_test(survives_an_error_inside_glpk),
        cmocka_unit_test(tells_unbounded_from_infeasible),
        cmocka_unit_test(sees_a_band_behind_big_constants),
        cmocka_unit_test(exact_means_every_digit),
        cmocka_unit_test(obeys_the_watch),
        cmocka_unit_test(a_tiny_coefficient_of_a_binary_leaves_its_other_value),
    };
    return RUN_TESTS(tests);
}
