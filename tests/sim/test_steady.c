/* `mldc steady`, on models whose equilibria can be worked out by hand. */
#include "answer.h"

static json_t *steady(const char *options, bool unique)
{
    json_t *answer = answer_of(run("mldc steady m.hys --json %s", options), 0);
    assert_true(json_is_boolean(json_object_get(answer, "unique")));
    assert_int_equal(json_is_true(json_object_get(answer, "unique")), unique);
    return answer;
}

static double entry(const json_t *answer, const char *key, size_t index)
{
    return number_in(json_object_get(answer, key), index);
}

static void assert_none(const char *options, const char *reason)
{
    Run result = run("mldc steady m.hys %s", options);
    assert_status(result, 2);
    assert_contains(result.out, "There is no equilibrium");
    assert_contains(result.out, reason);
}

static void write_lag(void)
{
    write_model(
        "STATE { REAL x [-9, 9] (start = 1); } INPUT { REAL u [-1, 2]; } OUTPUT { REAL y; }",
        "CONTINUOUS { x = 0.5*x + u; } OUTPUT { y = x + 10; }");
}

static void assumptions_pick_one_of_many(void **state)
{
    (void)state;
    write_lag();
    Run result = run("mldc steady m.hys");
    assert_status(result, 0);
    assert_string_equal(result.out,
                        "The equilibrium is not unique. This is one; --assume chooses another.\n"
                        "  state   x             1   from -2 to 4\n"
                        "  input   u           0.5   from -1 to 2\n"
                        "  output  y            11   from 8 to 14\n"
                        "For --x0 or --ref: 1\n");
    assert_near(entry(steady("--assume 'x == 3'", true), "u", 0), 1.5, 1e-12);
    assert_near(entry(steady("--assume 'y == 9 & u <= 0'", true), "x", 0), -1, 1e-12);
    assert_near(entry(steady("--assume 'x >= 2' --assume 'u <= 1'", true), "y", 0), 12, 1e-12);
    json_t *ranges = json_object_get(steady("--assume 'x == 1 | x == 3'", false), "ranges");
    assert_near(entry(ranges, "u", 0), 0.5, 1e-9);
    assert_near(entry(ranges, "u", 1), 1.5, 1e-9);
    assert_none("--assume 'x == 5'", "the model has some, but none that meets the assumptions");
    assert_refused(run("mldc steady m.hys --assume 'z == 1'"), "'z'");
}

static void derivatives_and_integrands_are_zero(void **state)
{
    (void)state;
    write_model("STATE { REAL x [-9, 9], e'integ [-9, 9]; } INPUT { REAL r [-2, 2]; }"
                "PARAMETER { REAL MLD_Ts = 0.1; }",
                "AUX { REAL e; } LINEAR { e = r - x; } CONTINUOUS { x'dot = -x + 4*e'integ - 1; }");
    for (int euler = 0; euler < 2; euler++) {
        json_t *answer =
            steady(euler ? "--assume 'r == 2' --discretize=euler" : "--assume 'r == 2'", true);
        assert_near(entry(answer, "x", 0), 2, 1e-12);
        assert_near(entry(answer, "x", 1), 0.75, 1e-12);
    }
}

/* Sampled once a turn, every state of this spring repeats; only one is at rest. */
static void repeating_at_the_samples_is_not_rest(void **state)
{
    (void)state;
    write_model("STATE { REAL p [-9, 9], v [-9, 9]; } PARAMETER { REAL MLD_Ts = 2*pi; }",
                "CONTINUOUS { p'dot = v; v'dot = 3 - p; }");
    assert_near(entry(steady("", true), "x", 0), 3, 1e-12);
}

static void a_reset_that_moves_the_state_rules_a_point_out(void **state)
{
    (void)state;
    write_model("STATE { REAL x [-9, 9]; } INPUT { BOOL clear; } PARAMETER { REAL MLD_Ts = 1; }",
                "CONTINUOUS { x'dot = 2 - x; } BREAK { x => 0 WHEN clear; }");
    json_t *answer = steady("", true);
    assert_near(entry(answer, "x", 0), 2, 1e-9);
    assert_near(entry(answer, "u", 0), 0, 0);
    assert_none("--assume clear", "none that meets the assumptions");
}

static void separate_modes_are_separate_equilibria(void **state)
{
    (void)state;
    write_model("STATE { REAL x [-9, 9]; BOOL up; }",
                "AUX { BOOL d; } AD { d = x >= 0; } CONTINUOUS { x = 0.5*x + 3*(REAL d) - 1; }"
                "AUTOMATA { up = d; }");
    json_t *ranges = json_object_get(steady("", false), "ranges");
    assert_near(entry(ranges, "x", 0), -2, 1e-9);
    assert_near(entry(ranges, "x", 1), 4, 1e-9);
    assert_near(entry(steady("--assume up", true), "x", 0), 4, 1e-9);
}

static void only_unknown_is_its_own_negation(void **state)
{
    (void)state;
    write_model("STATE { TERNARY t; }", "AUTOMATA { t = ~t; }");
    assert_string_equal(
        json_string_value(json_array_get(json_object_get(steady("", true), "x"), 0)), "unknown");
    write_model("STATE { BOOL calm, b; }", "AUTOMATA { calm = calm; b = ~b; }");
    assert_none("", "'b' (line 2) cannot be at rest");
}

static void why_there_is_none(void **state)
{
    (void)state;
    write_model("STATE { REAL x [0, 1]; }", "CONTINUOUS { x = 0.5*x + 1; }");
    assert_none("", "'x' (line 2) cannot be at rest");
    assert_none("--assume 'x >= 0.5'", "'x' (line 2) cannot be at rest");
    assert_contains(run("mldc steady m.hys --json").out, "\"status\": \"none\"");
    write_model("STATE { REAL x [0, 1]; }", "CONTINUOUS { x = x; } MUST { x >= 2; }");
    assert_none("", "the model admits no step at all");
}

static void unbounded_and_free(void **state)
{
    (void)state;
    write_model("STATE { REAL x; }", "CONTINUOUS { x = x; }");
    assert_contains(run("mldc steady m.hys").out, "from -Inf to Inf");
    assert_contains(run("mldc steady m.hys --assume 'x == 1 | x == 2'").out, "from 1 to 2");
    write_model("STATE { REAL x [0, 9]; }",
                "AUX { REAL z [0, 9]; } CONTINUOUS { x = z; } MUST { x + z == 6; }");
    assert_near(entry(steady("", true), "x", 0), 3, 1e-12);
}

static void uniqueness_in_a_large_model(void **state)
{
    (void)state;
    write_model("STATE { REAL x(100) [-9, 9]; } INPUT { REAL u [0, 1]; }",
                "CONTINUOUS { x(1:50) = 0.5*x(1:50) + u; x(51:100) = 0.5*x(51:100) - u; }");
    assert_null(json_object_get(steady("", false), "ranges"));
    assert_near(entry(steady("--assume 'u == 1'", true), "x", 99), -2, 1e-12);
    steady("--assume 'u == 0 | u == 1'", false);
}

static void slow_states_are_not_at_rest(void **state)
{
    (void)state;
    const char *interface = "STATE { REAL x [-99, 99]; } PARAMETER { REAL MLD_Ts = 1, k; }";
    for (int power = 6; power <= 12; power += 3) {
        const char *rate = arena_printf(test_arena(), "-Dk=1e-%d", power);
        write_model(interface, "CONTINUOUS { x'dot = k*(7 - x); }");
        assert_near(entry(steady(rate, true), "x", 0), 7, 1e-12);
        write_model(interface, "CONTINUOUS { x'dot = k; }");
        assert_none(rate, "'x' (line 2) cannot be at rest");
        write_model(interface, "CONTINUOUS { x = x + k; }");
        assert_none(rate, "'x' (line 2) cannot be at rest");
    }
    write_model(interface, "CONTINUOUS { x = x + k*(7 - x); }");
    assert_near(entry(steady("-Dk=1e-7", true), "x", 0), 7, 1e-7);
    write_model("STATE { REAL x [50, 99]; }",
                "CONTINUOUS { x = 0.7*x + 0.2*x + 0.1*x + 0.1 + 0.2 - 0.3; }");
    assert_near(entry(json_object_get(steady("", false), "ranges"), "x", 1), 99, 1e-9);
}

/* Here the floating-point simplex finds no solution. */
static void a_ring_of_switching_rooms(void **state)
{
    (void)state;
    write_model("STATE { REAL T(30) [0, 40]; BOOL on(30); } INPUT { REAL q(30) [0, 2]; }",
                "AUX { REAL h(30); } DA { h = { IF on THEN 1.5*q + 0.5 ELSE 0.1*q }; }"
                "CONTINUOUS { T = 0.8*T + 0.05*T([2:30, 1]) + 0.05*T([30, 1:29]) + h + 1; }"
                "AUTOMATA { on = T <= 18 | (on & T < 22); }");
    json_t *answer = steady("--assume 'T(1) == 17'", false);
    assert_near(entry(answer, "x", 0), 17, 1e-9);
    for (size_t i = 0; i < 30; i++) {
        double q = entry(answer, "u", i);
        double heat = entry(answer, "x", 30 + i) == 1 ? 1.5 * q + 0.5 : 0.1 * q;
        double around = entry(answer, "x", (i + 1) % 30) + entry(answer, "x", (i + 29) % 30);
        assert_near(0.2 * entry(answer, "x", i), 0.05 * around + heat + 1, 1e-8);
    }
}

/* Searched as one problem, these would have 2^500 cases to rule out. */
static void uncoupled_parts_are_searched_apart(void **state)
{
    (void)state;
    write_model(
        "STATE { REAL x(500) [-9, 9]; }",
        "AUX { BOOL d(500); } AD { d = x >= 0; } CONTINUOUS { x = 0.5*x + 1 - 0.5*(REAL d); }");
    assert_near(entry(steady("", true), "x", 499), 1, 1e-9);
    assert_none("--assume 'x(250) <= 0'", "none that meets the assumptions");
}

/* Each abs is at its corner, so the one equilibrium lies in 2^8 modes. */
static void many_modes_may_share_one_point(void **state)
{
    (void)state;
    write_model("STATE { REAL x(8) [-9, 9]; }", "CONTINUOUS { x = 0.5*abs(x); }");
    assert_near(entry(steady("", true), "x", 7), 0, 0);
}

static void out_of_time_is_not_none(void **state)
{
    (void)state;
    write_lag();
    Run result = run("mldc steady m.hys --time-limit 1e-9");
    assert_status(result, 3);
    assert_contains(result.out, "Undecided");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(assumptions_pick_one_of_many),
        cmocka_unit_test(derivatives_and_integrands_are_zero),
        cmocka_unit_test(repeating_at_the_samples_is_not_rest),
        cmocka_unit_test(a_reset_that_moves_the_state_rules_a_point_out),
        cmocka_unit_test(separate_modes_are_separate_equilibria),
        cmocka_unit_test(only_unknown_is_its_own_negation),
        cmocka_unit_test(why_there_is_none),
        cmocka_unit_test(unbounded_and_free),
        cmocka_unit_test(uniqueness_in_a_large_model),
        cmocka_unit_test(slow_states_are_not_at_rest),
        cmocka_unit_test(a_ring_of_switching_rooms),
        cmocka_unit_test(uncoupled_parts_are_searched_apart),
        cmocka_unit_test(many_modes_may_share_one_point),
        cmocka_unit_test(out_of_time_is_not_none),
    };
    return RUN_TESTS(tests);
}
