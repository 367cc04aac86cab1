/* Each setting of `mldc mpc`, on models small enough that the optima were worked out on paper. */
#include "control/answers.h"

#define CLOSE 1e-9

static void write_models(void)
{
    write_file("walk.hys",
               "SYSTEM walk { INTERFACE { STATE { REAL x [-10, 10]; }\n"
               "INPUT { REAL u [-1, 1]; } OUTPUT { REAL y; } }\n"
               "IMPLEMENTATION { CONTINUOUS { x = x + u; } OUTPUT { y = 2*x + 1; } } }");
    write_file("pair.hys", "SYSTEM pair { INTERFACE { STATE { REAL a [-9, 9], b [-9, 9]; }\n"
                           "INPUT { REAL u [0, 1], v [0, 1]; } } IMPLEMENTATION {\n"
                           "CONTINUOUS { a = a - u; b = b - v; } MUST { u + v <= 1; } } }");
    write_file("wind.hys", "SYSTEM wind { INTERFACE { STATE { REAL x [-10, 10]; }\n"
                           "INPUT { REAL u [-1, 1], w [-3, 3]; } }\n"
                           "IMPLEMENTATION { CONTINUOUS { x = x + u + w; } } }");
    write_file(
        "cliff.hys",
        "SYSTEM cliff { INTERFACE { STATE { REAL x [-10, 10]; } INPUT { REAL u [-1, 1]; } }\n"
        "IMPLEMENTATION { AUX { REAL z; } DA { z = { IF 3*x <= 1 THEN 0.7*x ELSE 10 }; }\n"
        "CONTINUOUS { x = z + 0.3*u; } } }");
}

static void states_and_inputs(void **state)
{
    (void)state;
    write_models();
    json_t *answer =
        ask("mpc walk.hys --horizon 4 --x0 3 --ref 0.5 --state-weight 2 --input-weight 0.1");
    assert_near(optimum(answer), 2 * (1.5 + 0.5) + 0.25, CLOSE);
    assert_int_equal(json_array_size(json_object_get(answer, "x")), 5);
    assert_int_equal(json_array_size(json_object_get(answer, "u")), 4);
    assert_near(entry_in(answer, "u", 2, 0), -0.5, CLOSE);
    assert_near(entry_in(answer, "y", 1, 0), 5, CLOSE);
    answer = ask("mpc walk.hys --horizon 2 --input-ref 0.25 --input-weight 1");
    assert_near(entry_in(answer, "x", 2, 0), 0.5, CLOSE);
    assert_near(optimum(ask("mpc walk.hys --horizon 4 --x0 3 --state-weight 1e-12")), 3e-12, 1e-20);
}

static void weights_have_defaults(void **state)
{
    (void)state;
    write_models();
    assert_near(optimum(ask("mpc pair.hys --horizon 1 --x0 3,2")), 4, CLOSE);
    assert_near(optimum(ask("mpc pair.hys --horizon 1 --x0 3,2 --ref b=0")), 1, CLOSE);
    assert_near(optimum(ask("mpc walk.hys --ref 3 --horizon 3 --terminal-weight 10")), 3, CLOSE);
}

static void infinity_norm(void **state)
{
    (void)state;
    write_models();
    json_t *answer = ask("mpc pair.hys --horizon 2 --x0 3,2.5 --state-weight 1 --norm inf");
    assert_near(optimum(answer), 2.25 + 1.75, CLOSE);
    answer =
        ask("mpc pair.hys --horizon 1 --x0 3,3 --state-weight 1 --input-weight 0.5 --norm inf");
    assert_near(optimum(answer), 2.5 + 0.25, CLOSE);
}

static void input_changes(void **state)
{
    (void)state;
    write_models();
    const char *common = "mpc walk.hys --horizon 3 --x0 3 --state-weight 1 --change-weight 0.5";
    assert_near(optimum(ask("%s", common)), 3 + 0.5, CLOSE);
    assert_near(optimum(ask("%s --u0 1", common)), 3 + 1, CLOSE);
    assert_near(optimum(ask("%s --u0 u=-1", common)), 3, CLOSE);
}

static void outputs(void **state)
{
    (void)state;
    write_models();
    json_t *answer = ask("mpc walk.hys --horizon 4 --output-ref 4 --output-weight 1");
    assert_near(optimum(answer), 3 + 1, CLOSE);
    assert_near(entry_in(answer, "x", 3, 0), 1.5, CLOSE);
}

static void terminal_weight_and_constraint(void **state)
{
    (void)state;
    write_models();
    const char *common = "mpc walk.hys --horizon 3 --x0 5";
    assert_near(optimum(ask("%s --state-weight 1 --terminal-weight 10", common)), 7 + 20, CLOSE);
    assert_near(optimum(ask("%s --input-weight 1 --terminal 'x == 3.5'", common)), 1.5, CLOSE);
    json_t *answer = ask("%s --input-weight 1 --terminal 'x <= 3 | y >= 13'", common);
    assert_near(optimum(answer), 1, CLOSE);
    assert_near(entry_in(answer, "x", 3, 0), 6, CLOSE);

    answer = ask("%s --terminal 'x <= 1'", common);
    assert_string_equal(status_of(answer), "infeasible");
    assert_near(number_in(answer, "infeasible_from"), 3, 0);
    Run result = run("mldc %s --terminal 'x <= 1'", common);
    assert_status(result, 2);
    assert_contains(result.out, "the terminal constraint cannot be met at step 3");
}

static void references_from_a_file(void **state)
{
    (void)state;
    write_models();
    write_file("r.csv", "x\n0\n0\n0\n2\n");
    const char *common = "mpc walk.hys --horizon 4 --reference r.csv";
    assert_near(optimum(ask("%s", common)), 1, CLOSE);
    assert_near(entry_in(ask("%s --no-preview --steps 5", common), "x", 3, 0), 0, CLOSE);
    assert_near(optimum(ask("%s --no-preview --steps 5", common)), 2 + 1, CLOSE);
}

static void disturbances(void **state)
{
    (void)state;
    write_models();
    write_file("w.csv", "w\n0.5\n0.5\n-0.25\n");
    json_t *answer =
        ask("mpc wind.hys --horizon 4 --disturbance w.csv --state-weight 1 --input-weight 0.1");
    assert_near(optimum(answer), 0.15, CLOSE);
    assert_near(entry_in(answer, "u", 3, 1), -0.25, 0);
    answer = ask("mpc wind.hys --horizon 4 --unmeasured w.csv --steps 4");
    assert_near(optimum(answer), 1.5, CLOSE);

    write_file("w.csv", "w\n3\n");
    answer = ask("mpc wind.hys --horizon 2 --unmeasured w.csv --steps 9");
    assert_string_equal(status_of(answer), "infeasible");
    assert_contains(json_string_value(json_object_get(answer, "reason")),
                    "at step 4, the plant takes 'x' out of its declared bounds");
}

static void hard_and_soft_limits(void **state)
{
    (void)state;
    write_models();
    const char *common = "mpc walk.hys --horizon 3 --x0 5 --input-weight 1";
    assert_near(optimum(ask("%s --max x=4.5", common)), 0.5, CLOSE);
    assert_string_equal(status_of(ask("%s --max x=3", common)), "infeasible");
    assert_near(optimum(ask("%s --max x=3 --soft 10", common)), 2 + 10, CLOSE);
    assert_near(optimum(ask("%s --max x=3 --soft 0.1", common)), 0.6, CLOSE);
    assert_near(optimum(ask("%s --min y=13 --soft y=5", common)), 1 + 10, CLOSE);
    assert_near(optimum(ask("mpc walk.hys --horizon 2 --x0 5 --min u=-0.5")), 8.5, CLOSE);
}

static void names_the_first_impossible_step(void **state)
{
    (void)state;
    write_models();
    write_file("w.csv", "w\n3\n");
    for (int start = 0; start <= 8; start += 2) {
        json_t *answer = ask("mpc wind.hys --horizon 20 --disturbance w.csv --x0 %d", start);
        assert_string_equal(status_of(answer), "infeasible");
        assert_near(number_in(answer, "infeasible_from"), (10 - start) / 2.0, 0);
    }
    json_t *answer = ask("mpc wind.hys --horizon 2 --disturbance w.csv --steps 20");
    assert_near(number_in(answer, "steps"), 4, 0);
    assert_near(number_in(answer, "infeasible_from"), 5, 0);
}

static void a_loop_can_ride_a_threshold(void **state)
{
    (void)state;
    write_models();
    json_t *answer = ask("mpc cliff.hys --horizon 3 --ref 1 --steps 40");
    assert_string_equal(status_of(answer), "optimal");
    for (int step = 2; step <= 40; step++)
        assert_near(entry_in(answer, "x", step, 0), 1.0 / 3, CLOSE);
}

static void a_start_inside_a_band_follows_the_statement(void **state)
{
    (void)state;
    write_models();
    json_t *answer = ask("mpc cliff.hys --horizon 1 --x0 0.3333335");
    assert_near(optimum(answer), 9.7, CLOSE);
    answer = ask("mpc cliff.hys --horizon 1 --x0 0.33333333334");
    assert_near(optimum(answer), 0, CLOSE);
}

static void ternary_variables(void **state)
{
    (void)state;
    write_file("m.hys",
               "SYSTEM m { INTERFACE { STATE { REAL x [-9, 9]; TERNARY last; }\n"
               "INPUT { TERNARY t; } PARAMETER { REAL move(TERNARY) = [-1; 0.25; 2]; } }\n"
               "IMPLEMENTATION { CONTINUOUS { x = x + move(t); } AUTOMATA { last = t; } } }");
    json_t *answer = ask("mpc m.hys --horizon 2 --ref x=2.25");
    assert_near(optimum(answer), 0.25, CLOSE);
    const json_t *inputs = json_object_get(answer, "u");
    assert_string_equal(json_string_value(json_array_get(json_array_get(inputs, 1), 0)), "unknown");
    assert_near(optimum(ask("mpc m.hys --horizon 2 --ref x=2.25 --terminal 'last == FALSE'")), 1.5,
                CLOSE);
    assert_near(optimum(ask("mpc m.hys --horizon 1 --ref 2,unknown --state-weight 1,2")), 1, CLOSE);
    assert_near(optimum(ask("mpc m.hys --horizon 1 --ref x=2 --max t=unknown")), 1.75, CLOSE);
}

static void free_auxiliaries_and_loops(void **state)
{
    (void)state;
    write_file("m.hys", "SYSTEM m { INTERFACE { STATE { REAL x [-9, 9]; } } IMPLEMENTATION {\n"
                        "AUX { REAL s [-1, 1], a [-9, 9], b [-9, 9]; }\n"
                        "LINEAR { a = 0.5*b + s; b = a; } CONTINUOUS { x = x + a; } } }");
    assert_near(optimum(ask("mpc m.hys --horizon 3 --x0 5")), 3 + 1, CLOSE);
    assert_near(optimum(ask("mpc m.hys --horizon 2 --x0 5 --steps 4")), 3 + 1, CLOSE);
}

static void explicit_bounds_cut_steps_as_in_the_rows(void **state)
{
    (void)state;
    write_file("m.hys", "SYSTEM m { INTERFACE { STATE { REAL x; } INPUT { REAL u; } }\n"
                        "IMPLEMENTATION { AUX { BOOL d; } AD { d = u <= 0 [-2, 3, 1e-6]; }\n"
                        "CONTINUOUS { x = x + u + (REAL d); } } }");
    assert_near(optimum(ask("mpc m.hys --horizon 2 --x0 5")), 4 + 3, CLOSE);
}

static void integral_action_removes_a_constant_disturbance(void **state)
{
    (void)state;
    const char *common =
        arena_printf(test_arena(), "mpc '%s' --steps 60 --plant load=0.5 --ref 1,0",
                     project_path("examples/integral_action.hys"));
    json_t *answer = ask("%s --state-weight 1,0", common);
    assert_true(entry_in(answer, "x", 60, 0) < 0.9);
    answer = ask("%s --state-weight 1,2", common);
    for (int step = 50; step <= 60; step++)
        assert_near(entry_in(answer, "x", step, 0), 1, 1e-6);
    assert_near(entry_in(answer, "u", 59, 0), 0.8 + 0.5, 1e-5);
}

static void an_option_overrides_a_file_of_references(void **state)
{
    (void)state;
    write_models();
    write_file("r.csv", "step,x\n1,5\n2,5\n");
    Run result = run("mldc mpc walk.hys --horizon 2 --ref 2 --reference r.csv");
    assert_contains(result.out, "optimal: cost 1\n");
    assert_contains(result.err, "'step' starts at 1, but the first row is taken as step 0");
}

static void a_band_in_the_way_is_named(void **state)
{
    (void)state;
    write_file("m.hys", "SYSTEM m { INTERFACE { STATE { REAL x [-5, 5], n [0, 50]; }\n"
                        "INPUT { REAL u [0.4, 0.5]; } } IMPLEMENTATION { AUX { REAL z; }\n"
                        "DA { z = { IF x >= 0 THEN 0.5*x ELSE 0.1*x }; }\n"
                        "CONTINUOUS { x = z + 1e-8*u - 1e-8; n = n + 1; } } }");
    Run result = run("mldc mpc m.hys --x0 x=-0.5 --horizon 9");
    assert_status(result, 2);
    assert_contains(result.out, "from step 6 to step 7, except through the band");
    result = run("mldc reach m.hys --x0 x=-0.5 --to 'n >= 8'");
    assert_status(result, 2);
    assert_contains(result.out, "at step 8 it can be met through the band");
    assert_status(run("mldc reach m.hys --x0 x=-0.5 --to 'n >= 6'"), 0);
    assert_lacks(run("mldc reach m.hys --x0 x=-0.5 --to 'n >= 11'").out, "band");
    assert_lacks(run("mldc mpc m.hys --x0 x=1,n=48").out, "band");
}

static void sim_repeats_a_closed_loop(void **state)
{
    (void)state;
    const char *model = project_path("examples/cart.hys");
    assert_status(
        run("mldc mpc '%s' --ref position=8 --steps 12 --csv --plot p.svg > a.csv", model), 0);
    assert_contains(read_file("p.svg"), "position (m)");
    json_t *loop = ask("mpc '%s' --ref position=8 --steps 12", model);
    json_t *simulated = ask("sim '%s' --inputs a.csv", model);
    for (int step = 0; step <= 12; step++)
        for (int i = 0; i < 3; i++)
            assert_near(entry_in(simulated, "x", step, i), entry_in(loop, "x", step, i), 1e-12);
}

static void stops_at_the_time_limit(void **state)
{
    (void)state;
    write_file("m.hys",
               "SYSTEM m { INTERFACE { STATE { REAL x [-1e4, 1e4]; } INPUT { BOOL b(40); } }\n"
               "IMPLEMENTATION { CONTINUOUS { x = x + 2*sum((REAL b)) - 40; } } }");
    Run result = run("mldc mpc m.hys --horizon 30 --ref 1 --time-limit 0.2 --json");
    assert_status(result, 3);
    assert_contains(result.out, "time_limit");
}

static void refuses_bad_settings(void **state)
{
    (void)state;
    write_models();
    write_file("w.csv", "w\n4\n");
    write_file("ok.csv", "w\n1\n");
    static const char *const CASES[][2] = {
        {"--horizon 0", "--horizon"},
        {"--norm 3", "--norm is 1, inf or 2"},
        {"--x0 11", "outside its bounds"},
        {"--state-weight -1", "cannot be negative"},
        {"--state-weight 1e300", "too large"},
        {"--soft 1", "--soft needs bounds"},
        {"--min x=2 --max x=1", "above its --max"},
        {"--terminal 'u <= 0'", "depends on an input"},
        {"--terminal 'q <= 0'", "'q'"},
        {"--disturbance w.csv", "at step 0 is outside its bounds"},
        {"--disturbance none.csv", "none.csv"},
        {"--disturbance ok.csv --unmeasured ok.csv --steps 1", "in both"},
        {"--unmeasured ok.csv", "only in a closed loop"},
        {"--plant k --steps 1", "NAME=VALUE"},
        {"--plant k=1 --steps 1", "'k'"},
        {"--export p.txt", ".lp or .mps"},
        {"--export p.lp --steps 2", "takes no --steps"},
        {"--csv --json", "choose one"},
    };
    for (int i = 0; i < COUNT_OF(CASES); i++) {
        Run result = run("mldc mpc wind.hys %s", CASES[i][0]);
        assert_status(result, 1);
        assert_contains(result.err, CASES[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(states_and_inputs),
        cmocka_unit_test(weights_have_defaults),
        cmocka_unit_test(infinity_norm),
        cmocka_unit_test(input_changes),
        cmocka_unit_test(outputs),
        cmocka_unit_test(terminal_weight_and_constraint),
        cmocka_unit_test(references_from_a_file),
        cmocka_unit_test(disturbances),
        cmocka_unit_test(hard_and_soft_limits),
        cmocka_unit_test(names_the_first_impossible_step),
        cmocka_unit_test(a_loop_can_ride_a_threshold),
        cmocka_unit_test(a_start_inside_a_band_follows_the_statement),
        cmocka_unit_test(ternary_variables),
        cmocka_unit_test(free_auxiliaries_and_loops),
        cmocka_unit_test(explicit_bounds_cut_steps_as_in_the_rows),
        cmocka_unit_test(integral_action_removes_a_constant_disturbance),
        cmocka_unit_test(an_option_overrides_a_file_of_references),
        cmocka_unit_test(a_band_in_the_way_is_named),
        cmocka_unit_test(sim_repeats_a_closed_loop),
        cmocka_unit_test(stops_at_the_time_limit),
        cmocka_unit_test(refuses_bad_settings),
    };
    return RUN_TESTS(tests);
}
