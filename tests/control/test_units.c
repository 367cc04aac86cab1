/* An answer must not depend on the units in which a model is written. */
#include "control/answers.h"

static const double UNITS[] = {1e-12, 1e-9, 1e-6, 1e-3, 1, 1e3, 1e6, 1e8};

/* A switched plant whose states are multiplied by s, and whose real input by t. */
static const char *plant(double s, double t)
{
    write_file("plant.hys",
               "SYSTEM plant { INTERFACE { STATE { REAL a [-9*s, 9*s], b [-9*s, 9*s]; }\n"
               "INPUT { REAL u [0, t]; BOOL fan; }\n"
               "PARAMETER { REAL s, t, MLD_epsilon = 1e-6*s; } } IMPLEMENTATION {\n"
               "AUX { REAL heat, loss; } DA { heat = { IF a <= 1.7*s THEN u ELSE 0.3*u };\n"
               "loss = { IF fan & b >= 0.2*s THEN 0.4*b ELSE 0.05*b }; }\n"
               "CONTINUOUS { a = 0.9*a + s/t*heat; b = b + 0.1*a - loss; } } }");
    return arena_printf(test_arena(), "plant.hys -Ds=%g -Dt=%g", s, t);
}

static double best_cost(double s, double t, const char *norm)
{
    return optimum(ask("mpc %s --horizon 8 --x0 %g,%g --ref %g,%g --state-weight %g,%g "
                       "--input-weight %g,0.02 --norm %s",
                       plant(s, t), -s, 1.5 * s, 2.1 * s, 0.6 * s, 1 / s, 2 / s, 0.1 / t, norm));
}

static double first_step(double s, double t)
{
    return number_in(ask("reach %s --to 'b >= %g' --horizon 12", plant(s, t), 0.8 * s), "steps");
}

static void optima_and_traces_are_the_same_in_all_units(void **state)
{
    (void)state;
    double sum = best_cost(1, 1, "1");
    double peak = best_cost(1, 1, "inf");
    double step = first_step(1, 1);
    assert_true(sum > peak && peak > 1 && step > 3);
    for (int i = 0; i < COUNT_OF(UNITS); i++) {
        for (int k = 0; k < COUNT_OF(UNITS); k++) {
            assert_near(best_cost(UNITS[i], UNITS[k], "1"), sum, 1e-4);
            assert_near(best_cost(UNITS[i], UNITS[k], "inf"), peak, 1e-4);
            assert_near(first_step(UNITS[i], UNITS[k]), step, 0);
        }
    }
}

/* Two thresholds on an input of a million units, with optima on the edges of their bands. */
static void a_wide_input_loses_no_branch(void **state)
{
    (void)state;
    write_file(
        "m.hys",
        "SYSTEM m { INTERFACE { STATE { REAL x [-1e6*s, 1e6*s], y [-1e6*s, 1e6*s]; BOOL on; }\n"
        "INPUT { REAL u [-s, s], v [0, 1]; BOOL b; } PARAMETER { REAL s; } }\n"
        "IMPLEMENTATION { AUX { REAL p, q; } DA {\n"
        "p = { IF on & u/s >= 0.19 THEN 0.23*s*v - 0.45*y - 0.07*u ELSE -0.02*y };\n"
        "q = { IF b | u/s >= 0.33 THEN (0.24*x - 0.49*y - 0.05*u)/s + 0.78 }; }\n"
        "CONTINUOUS { x = 0.5*x + p; y = 0.6*y + s*(q - 0.28*v) - 0.2*u + 0.24*x; }\n"
        "AUTOMATA { on = b | x/s >= -0.2; } } }");
    double plain = 0;
    for (int power = 0; power <= 8; power++) {
        double s = pow(10, power);
        double cost = optimum(ask("mpc m.hys -Ds=%g --horizon 6 --x0=%g,%g,0 --ref y=%g "
                                  "--state-weight %g,%g,0 --input-weight %g,0.05,0.03",
                                  s, -0.79 * s, -1.04 * s, -1.52 * s, 1 / s, 1 / s, 0.1 / s));
        plain = power == 0 ? cost : plain;
        assert_near(cost, plain, 1e-5);
    }
}

static void write_heater(const char *bounds, const char *gain)
{
    write_file("m.hys",
               arena_printf(test_arena(),
                            "SYSTEM m { INTERFACE { STATE { REAL T [0, 100]; } INPUT { REAL P %s; }"
                            "} IMPLEMENTATION { CONTINUOUS { T = 0.9*T + %s*P; } } }",
                            bounds, gain));
}

/* At full power T is 0.1, 0.19 and 0.271. */
static void many_watts_add_up(void **state)
{
    (void)state;
    write_heater("[0, 1e7]", "1e-8");
    assert_near(optimum(ask("mpc m.hys --ref 1 --horizon 3")), 2.439, 1e-9);
    assert_near(optimum(ask("mpc m.hys --ref 1 --horizon 3 --state-weight 0.01")), 0.02439, 1e-11);
    assert_near(number_in(ask("reach m.hys --to 'T >= 0.25'"), "steps"), 3, 0);
    write_heater("", "1e-9");
    assert_near(optimum(ask("mpc m.hys --ref 1 --horizon 3")), 0, 1e-9);
}

static void a_nanoampere_is_a_bound(void **state)
{
    (void)state;
    write_heater("[0, 1e-9]", "1e9");
    assert_near(optimum(ask("mpc m.hys --ref 2 --horizon 3")), 1 + 0.1, 1e-9);
    assert_status(run("mldc sim m.hys --u 2e-9 --steps 1"), 2);
    assert_status(run("mldc sim m.hys --u 1e-9 --steps 1"), 0);
}

static void a_small_cost_is_still_minimised(void **state)
{
    (void)state;
    write_file("m.hys",
               "SYSTEM m { INTERFACE { STATE { REAL q [0, 1e-7]; } INPUT { BOOL a, b; } }\n"
               "IMPLEMENTATION { CONTINUOUS { q = q + 3e-9*(REAL a) + 5e-9*(REAL b); } } }");
    assert_near(optimum(ask("mpc m.hys --ref 11e-9 --horizon 2")), 3e-9, 1e-15);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(optima_and_traces_are_the_same_in_all_units),
        cmocka_unit_test(a_wide_input_loses_no_branch),
        cmocka_unit_test(many_watts_add_up),
        cmocka_unit_test(a_nanoampere_is_a_bound),
        cmocka_unit_test(a_small_cost_is_still_minimised),
    };
    return RUN_TESTS(tests);
}
