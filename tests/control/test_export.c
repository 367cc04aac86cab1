/* Exported problems, read and solved by glpsol and by CBC. */
#include <stdlib.h>
#include <string.h>

#include "control/answers.h"

static double number_after(const char *text, const char *mark)
{
    assert_contains(text, mark);
    const char *found = strstr(text, mark);
    return found ? strtod(found + strlen(mark), NULL) : NAN;
}

static void check_solvers_agree(const char *arguments)
{
    double cost = optimum(ask("mpc %s", arguments));
    double tolerance = 1e-4 * (1 + cost);
    static const char *const FORMATS[][2] = {{"p.lp", "--lp"}, {"p.mps", "--freemps"}};
    for (int i = 0; i < COUNT_OF(FORMATS); i++) {
        const char *path = FORMATS[i][0];
        assert_string_equal(status_of(ask("mpc %s --export %s", arguments, path)), "exported");
        assert_status(run("glpsol %s %s -o report.txt", FORMATS[i][1], path), 0);
        assert_contains(read_file("report.txt"), "OPTIMAL");
        assert_near(number_after(read_file("report.txt"), "cost = "), cost, tolerance);
        Run result = run("cbc %s solve solution answer.txt", path);
        assert_lacks(result.out, "###");
        assert_near(number_after(read_file("answer.txt"), "Optimal - objective value"), cost,
                    tolerance);
    }
}

static const char *cart(const char *arguments)
{
    return arena_printf(test_arena(), "'%s' %s", project_path("examples/cart.hys"), arguments);
}

static void other_solvers_find_the_same_optimum(void **state)
{
    (void)state;
    check_solvers_agree(cart("--ref position=8 --input-weight 0.01"));
    check_solvers_agree(cart("--ref 8,0,3 --norm inf --change-weight 0.1 --max speed=1 --soft 2 "
                             "--terminal 'speed <= 0.5 | position >= 7'"));
}

static void names_are_readable_and_distinct(void **state)
{
    (void)state;
    write_file("m.hys",
               "SYSTEM m { INTERFACE { STATE { REAL x(2) [-5, 5], x_1, e1 [-1, 1], inflow; }\n"
               "INPUT { REAL U(1, 2) [-1, 1]; TERNARY t; } } IMPLEMENTATION { CONTINUOUS {\n"
               "x = x + U'; x_1 = x_1 - x(1); e1 = U(1, 1); inflow = (REAL t == TRUE); } } }");
    check_solvers_agree("m.hys --horizon 3 --x0 x=2 --ref 0,0,1,0,1");
    const char *text = read_file("p.lp");
    static const char *const NAMES[] = {" x_2_3 ", " U_1_2_0 ", " x_1_1.2 ", " _e1_1 ",
                                        " t.certainly_2\n"};
    for (int i = 0; i < COUNT_OF(NAMES); i++)
        assert_contains(text, NAMES[i]);
}

static void a_one_way_comparison_needs_one_bound(void **state)
{
    (void)state;
    write_file("m.hys",
               "SYSTEM m { INTERFACE { STATE { REAL x; } INPUT { REAL draw; BOOL shut; } }\n"
               "IMPLEMENTATION { CONTINUOUS { x = x - draw - 5*shut; }\n"
               "MUST { shut -> draw <= 0; draw <= 3; } } }");
    /* With both inputs it would be 8 to 0 at once. Shutting leaves 3, which the draw then takes. */
    assert_near(optimum(ask("mpc m.hys --x0 8 --ref 0 --horizon 2")), 3, 1e-9);
    check_solvers_agree("m.hys --x0 8 --ref 0 --horizon 2");
    check_solvers_agree("m.hys --x0 -40 --ref 4 --input-weight 0.3,0.1 --horizon 6");
}

static void a_limit_beside_a_vast_bound_is_kept(void **state)
{
    (void)state;
    write_file("m.hys", "SYSTEM m { INTERFACE { STATE { REAL x [-1e18, 3]; } INPUT { REAL u; } }\n"
                        "IMPLEMENTATION { CONTINUOUS { x = u; } } }");
    assert_status(run("mldc mpc m.hys --horizon 1 --ref 5 --export p.lp"), 0);
    assert_contains(read_file("p.lp"), " <= x_1 <= 3\n");
}

static void the_problem_is_tightened_for_its_start(void **state)
{
    (void)state;
    double far =
        number_in(ask("mpc %s --export p.lp", cart("--horizon 3 --x0 position=0")), "binaries");
    assert_contains(read_file("p.lp"), "0 <= position_1 <= 0\n");
    double near =
        number_in(ask("mpc %s --export p.lp", cart("--horizon 3 --x0 position=2.9")), "binaries");
    assert_near(far, 3, 0);
    assert_true(near > far);
}

static void an_infeasible_problem_stays_so(void **state)
{
    (void)state;
    Run result = run("mldc mpc %s --export p.lp", cart("--x0 10,3,0"));
    assert_status(result, 0);
    assert_contains(result.err, "infeasible");
    assert_contains(run("glpsol --lp p.lp").out, "NO PRIMAL FEASIBLE SOLUTION");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(other_solvers_find_the_same_optimum),
        cmocka_unit_test(names_are_readable_and_distinct),
        cmocka_unit_test(a_one_way_comparison_needs_one_bound),
        cmocka_unit_test(a_limit_beside_a_vast_bound_is_kept),
        cmocka_unit_test(the_problem_is_tightened_for_its_start),
        cmocka_unit_test(an_infeasible_problem_stays_so),
    };
    return RUN_TESTS(tests);
}
