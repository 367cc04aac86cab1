/* `mldc verify` on what is hard to prove, on wrong rows and wrong hints, and on bad input. */
#include "ask.h"
#include "mutate.h"

#define TANK_INTERFACE \
    "STATE { REAL h [0, 10]; } INPUT { REAL q [0, 1]; } PARAMETER { REAL k = 2; }"
#define TANK                                               \
    "AUX { BOOL full; REAL in; }\nAD { full = h >= 8; }\n" \
    "DA { in = { IF full THEN 0 ELSE k*q }; }\nCONTINUOUS { h = 0.9*h + in + 0.1; }"

static void assert_proved(const char *interface, const char *implementation)
{
    write_system(interface, implementation);
    for (const char *const *flags = (const char *const[]){"-5", "-a", "--form=tight", NULL}; *flags;
         flags++) {
        Run result = run("mldc verify m.hys %s --time-limit=50", *flags);
        assert_status(result, 0);
        assert_contains(result.out, "proved: ");
    }
}

static void the_examples_are_proved(void **state)
{
    (void)state;
    Run result = run("for model in \"$MLDC_SOURCE\"/examples/*.hys; do\n"
                     "  values=${model%%.hys}.json; test -f \"$values\" || values=none.json\n"
                     "  echo '{}' > none.json\n"
                     "  for flags in -5 -a --form=tight; do\n"
                     "    mldc verify \"$model\" $flags --params \"$values\" || exit\n"
                     "  done\n"
                     "done");
    assert_status(result, 0);
    assert_contains(result.out, "mean what voting says");
}

static void loops_and_free_auxiliaries(void **state)
{
    (void)state;
    assert_proved("STATE { REAL x [-3, 3]; BOOL s; TERNARY r; } OUTPUT { REAL y; TERNARY none; }",
                  "AUX { BOOL d, a, b; REAL z [-5, 5], l; TERNARY t, v; }"
                  "AD { d = z <= 1; } DA { z = { IF d THEN x ELSE 2 }; }"
                  "LINEAR { l = 0.5*y + x; } OUTPUT { y = l + 1; }"
                  "LOGIC { a = b; b = a | s; t = ~v; v = ~t; }"
                  "CONTINUOUS { x = z; } AUTOMATA { s = a; r = t; }");
    assert_proved("STATE { REAL x [-3, 3]; }",
                  "AUX { REAL f, g [0, 1]; TERNARY t; }"
                  "MUST { f == 2*x; g <= (REAL t == TRUE); } CONTINUOUS { x = f + abs(g - x); }");
}

static void thresholds_without_a_band(void **state)
{
    (void)state;
    assert_proved("STATE { REAL x [-3, 3]; BOOL b; } PARAMETER { REAL MLD_epsilon = 0; }",
                  "AUX { REAL z; } DA { z = { IF x <= 1 THEN x ELSE 2 }; } CONTINUOUS { x = z; }"
                  "AUTOMATA { b = x < 0 | x == 2; } MUST { x < 2.5; x != 0.5; }");
}

static void unbounded_stiff_and_tiny_numbers(void **state)
{
    (void)state;
    assert_proved("STATE { REAL x, v; } INPUT { REAL u; } OUTPUT { REAL y; }"
                  "PARAMETER { REAL MLD_Ts = 0.3; }",
                  "CONTINUOUS { x'dot = v; v'dot = -3*x + 0.7*y + 0.1; }"
                  "OUTPUT { y = 0.3*x + 0.1*v + 0.9*u; } MUST { 0.7*y <= 3; x'dot <= 3; }");
    assert_proved("STATE { REAL x [-1, 1], v [-1, 1]; } PARAMETER { REAL MLD_Ts = 1; }",
                  "CONTINUOUS { x'dot = 1e9*(v - x); v'dot = 1e9*(x - v) - v; }");
    assert_proved("STATE { REAL x [0, 1e-7]; } PARAMETER { REAL MLD_epsilon = 1e-12; }",
                  "AUX { REAL z; } DA { z = { IF x <= 3e-8 THEN 0.3*x ELSE 1e-9 }; }"
                  "CONTINUOUS { x = z; }");
}

/* Each of these has far more cases than could be tried. */
static void wide_statements_are_not_taken_case_by_case(void **state)
{
    (void)state;
    const char *interface = "STATE { REAL x(32) [-4, 5]; BOOL b(32), s; }"
                            "INPUT { REAL u(32) [-1, 1]; } OUTPUT { REAL y; }";
    assert_proved(interface, "OUTPUT { y = norm_1(x - u); } MUST { norm_1(u) <= 3; }");
    assert_proved(interface, "OUTPUT { y = max(x); }");
    assert_proved(interface, "OUTPUT { y = sum((REAL x >= 1 & b)); }");
    assert_proved(interface, "AUTOMATA { b = all(x <= u) | b; s = any(b & x > 0); }");
}

/* Only one corner of the domain meets `top`, and the big-M of `near` is rounded past it. */
static void a_threshold_at_the_end_of_its_range_keeps_its_point(void **state)
{
    (void)state;
    for (int offset = 1; offset <= 1000; offset *= 10)
        for (int sevenths = 1; sevenths < 7; sevenths++)
            assert_proved(
                arena_printf(
                    test_arena(),
                    "INPUT { REAL p [-1, %d], q [-2000, -%d]; } OUTPUT { BOOL top, near; }", offset,
                    offset),
                arena_printf(test_arena(),
                             "OUTPUT { top = 0.2*(p + q) >= 0; near = -%d/7*(p + q) <= 3/7; }",
                             sevenths));
}

static void wide_integers_are_not_taken_value_by_value(void **state)
{
    (void)state;
    assert_proved("STATE { INT stock [0, 1000000]; } INPUT { INT demand [-300, 90000]; }"
                  "OUTPUT { BOOL short; }",
                  "CONTINUOUS { stock = stock - min(demand, stock); }"
                  "OUTPUT { short = demand > stock; } MUST { stock ~= 2*demand; }");
}

static void explicit_bounds_that_bite_are_named(void **state)
{
    (void)state;
    write_system("STATE { REAL x [0, 30]; }", "AUX { BOOL d, e; }\n"
                                              "AD { d = x - 1 <= 0 [-1, 9, 1e-3]; }\n"
                                              "AD { e = x - 2 <= 0 [-2, 28, 1e-3]; }");
    Run result = run("mldc verify m.hys");
    assert_status(result, 0);
    assert_contains(result.out, "and inside the explicit bounds");
    assert_contains(result.out, "m.hys:4: the explicit bounds [-1, 9] cut off behaviour");
    assert_contains(result.out, "at x = 30");
    assert_lacks(result.out, "m.hys:5");
}

static void huge_bounds_excuse_no_error(void **state)
{
    (void)state;
    const char *switched = "AUX { REAL z; } DA { z = { IF on THEN x + 1 }; } CONTINUOUS { x = z; }";
    write_system("STATE { REAL x [-1e20, 1e20]; } INPUT { BOOL on; }", switched);
    Run result = run("mldc verify m.hys");
    assert_status(result, 2);
    assert_contains(result.out, "'x' can reach 1e+20");
    assert_proved("STATE { REAL x [-1e20, 1e20]; }", "CONTINUOUS { x = 0.7*x + 0.1; }");

    write_system("STATE { REAL x [-1e9, 1e9]; }", "AUX { BOOL d; } AD { d = x <= 0.7; }");
    result = run("mldc verify m.hys");
    assert_status(result, 0);
    assert_contains(result.out, "m.hys:3: the numbers here are too large for the threshold's band");
}

static void saved_matrices_of_every_mode(void **state)
{
    (void)state;
    write_system(TANK_INTERFACE, TANK);
    assert_status(run("mldc m.hys -a -o a.json && mldc verify m.hys --mld a.json &&"
                      "mldc m.hys -5 -o b.json && mldc verify m.hys -a --mld b.json &&"
                      "mldc m.hys -a --form=tight -o c.json && mldc verify m.hys --mld c.json"),
                  0);
}

static void a_refutation_has_the_line_the_point_and_both_results(void **state)
{
    (void)state;
    write_system(TANK_INTERFACE, TANK);
    Run result = run("mldc m.hys -5 -Dk=3 -o old.json && mldc verify m.hys --mld old.json");
    assert_status(result, 2);
    assert_contains(result.out, "m.hys:5: the rows allow what this does not");
    assert_contains(result.out,
                    "q = 1, full = false\n  the source: in = 2\n  the rows:   in = 3\n");
    assert_contains(result.err, "old.json was compiled with another value of 'k'");

    result = run("sed 's/0, 10/0, 20/' m.hys > wide.hys && mldc m.hys -5 -o narrow.json &&"
                 "mldc verify wide.hys --mld narrow.json --json");
    assert_status(result, 2);
    assert_contains(result.out, "\"kind\": \"incomplete\"");
    assert_contains(result.out, "\"line\": 4");
}

static void published_bounds_are_verified_too(void **state)
{
    (void)state;
    write_system(TANK_INTERFACE, TANK);
    Run result = run("mldc m.hys -5 -o m.json && sed '/\"name\": \"in\"/s/\"max\": 2/\"max\": 1/' "
                     "m.json > cut.json && mldc verify m.hys --mld cut.json");
    assert_status(result, 2);
    assert_contains(result.out, "the published bound of in fails by");
}

static void all_that_a_client_reads_is_verified(void **state)
{
    (void)state;
    /* A variable's name, a member, what it is made, and what the refutation says. */
    static const char *const faults[][4] = {
        {"u", "max", "50", "another max for 'u'"},
        {"u", "min", "null", "another min for 'u'"},
        {"z", "max", "3", "another max for 'z'"},
        {"b", "max", "2", "another max for 'b'"},
        {"shown", "max", "8", "another max for 'shown'"},
        {"y", "max", "1", "the published bound of y fails"},
        {"b", "type", "\"r\"", "another type for 'b'"},
        {"u", "kind", "\"x\"", "another kind for 'u'"},
        {"b", "position", "0", "another position for 'b'"},
        {"b", "index", "2", "another index for 'b'"},
        {"x", "start", "0", "the source: start is 1\n  the rows:   start is 0"},
        {"x", "fixed", "false", "another fixed for 'x'"},
        {"t.certainly", "start", "1", "another start for 't.certainly'"},
        {"t.certainly", "half", "\"possibly\"", "another half"},
        {"t", "possibly", "0", "another possibly for 't'"},
        {"t", "start", "\"true\"", "another start for 't'"},
        {NULL, "sample_time", "1", "another sample_time"},
        {NULL, "epsilon", "0.1", "another epsilon"},
    };
    write_system("STATE { REAL x [0, 2] (start = 1); TERNARY t; } INPUT { REAL u [0, 1]; BOOL b; }"
                 "OUTPUT { REAL y, shown [0, 9]; } PARAMETER { REAL MLD_Ts = 0.5; }",
                 "AUX { REAL z [0, 2]; } DA { z = { IF b THEN u }; } CONTINUOUS { x'dot = z; }"
                 "AUTOMATA { t = ~t; } OUTPUT { y = x + z; shown = 10*x; }");
    assert_status(run("mldc m.hys -5 -o m.json && mldc verify m.hys --mld m.json"), 0);
    for (int i = 0; i < COUNT_OF(faults); i++) {
        const char *const *fault = faults[i];
        const char *line =
            fault[0] ? arena_printf(test_arena(), "/\"name\": \"%s\"/", fault[0]) : "";
        Run result = run("sed '%ss/\"%s\": [^,}]*/\"%s\": %s/' m.json > bad.json &&"
                         "mldc verify m.hys --mld bad.json",
                         line, fault[1], fault[1], fault[2]);
        assert_status(result, 2);
        assert_contains(result.out, fault[3]);
    }
}

static void a_lost_band_is_refuted(void **state)
{
    (void)state;
    write_system(TANK_INTERFACE, TANK);
    Run result = run("mldc m.hys -5 -DMLD_epsilon=0 -o m.json && mldc verify m.hys --mld m.json");
    assert_status(result, 2);
    assert_contains(result.out, "at h = 8,");
    result = run("mldc m.hys -5 -DMLD_epsilon=2e-6 -o m.json && mldc verify m.hys --mld m.json");
    assert_status(result, 2);
    assert_contains(result.out, "the rows refuse a step");
}

static void euler_is_not_exact(void **state)
{
    (void)state;
    write_system("STATE { REAL x [0, 1]; } PARAMETER { REAL MLD_Ts = 1e-3; }",
                 "CONTINUOUS { x'dot = -x; }");
    assert_status(run("mldc m.hys --discretize=euler -o m.json &&"
                      "mldc verify m.hys --discretize=euler --mld m.json"),
                  0);
    Run result = run("mldc verify m.hys --mld m.json");
    assert_status(result, 2);
    assert_contains(result.out, "the rows:   next x = 0.999\n");
    assert_contains(result.err, "compiled with --discretize=euler");
}

/* The rows and the unrolled model agree with each other, and both come from another source. */
static Outcome with_wrong_unrolling(const char *interface, const char *right, const char *wrong)
{
    Compiled source = must_compile(system_text(interface, right));
    Compiled other = must_compile(system_text(interface, wrong));
    return ask_verify(test_arena(), source.model, other.mld, NULL).outcome;
}

static void wrong_hints_fake_no_proof(void **state)
{
    (void)state;
    const char *interface = "STATE { REAL x [-2, 2]; BOOL a, b; TERNARY t; }";
    static const char *const pairs[][2] = {
        {"CONTINUOUS { x = (REAL a & b); }", "CONTINUOUS { x = (REAL a | b); }"},
        {"CONTINUOUS { x = min(x, 1); }", "CONTINUOUS { x = max(x, 1); }"},
        {"AUTOMATA { a = x < 1; }", "AUTOMATA { a = x <= 1; }"},
        {"AUTOMATA { t = ~t; }", "AUTOMATA { t = t; }"},
        {"BREAK { x => 1 WHEN a; x => 2 WHEN b; }", "BREAK { x => 2 WHEN b; x => 1 WHEN a; }"},
        {"MUST { abs(x) <= 1.5; }", "MUST { abs(x) <= 1; }"},
        {"MUST { a | b; }", "MUST { FALSE; }"},
    };
    for (int i = 0; i < COUNT_OF(pairs); i++) {
        assert_int_equal(with_wrong_unrolling(interface, pairs[i][0], pairs[i][0]), OUTCOME_DONE);
        assert_int_equal(with_wrong_unrolling(interface, pairs[i][0], pairs[i][1]),
                         OUTCOME_REFUTED);
    }
}

static void wrong_hints_raise_no_alarm(void **state)
{
    (void)state;
    const char *interface = "STATE { REAL x [0, 1]; BOOL a, b; }";
    Compiled right = must_compile(system_text(interface, "CONTINUOUS { x = (REAL a & b); }"));
    Compiled wrong = must_compile(system_text(interface, "CONTINUOUS { x = (REAL a | b); }"));
    right.mld->model = wrong.unrolled;
    assert_int_equal(ask_verify(test_arena(), right.model, right.mld, NULL).outcome,
                     OUTCOME_UNDECIDED);
}

static void a_lost_order_row_is_refuted(void **state)
{
    (void)state;
    Compiled compiled = must_compile(system_text("INPUT { TERNARY t; }", ""));
    const Mld *mutant = mutate(test_arena(), compiled.mld, MUTATION_LOST_ROW, 0, 0);
    assert_contains(ask_verify(test_arena(), compiled.model, mutant, NULL).text,
                    "t.possibly = 0, t.certainly = 1");
}

static void the_time_limit_gives_unknown(void **state)
{
    (void)state;
    write_system(TANK_INTERFACE, TANK);
    Run result = run("mldc verify m.hys --time-limit=0");
    assert_status(result, 3);
    assert_contains(result.out, "unknown: the time limit was reached");
}

static void bad_input_is_an_error(void **state)
{
    (void)state;
    static const char *const faults[][2] = {
        {"echo '[1]'", "is not in version 1 of the format mldc-mld"},
        {"head -c 300 m.json", "bad.json:"},
        {"sed 's/\"nd\": 1/\"nd\": 2/' m.json", "has nd = 2, but the model gives 1"},
        {"sed 's/\"ne\": 6/\"ne\": 7/' m.json", "needs a matrix E1 with the shape [7, 1]"},
        {"sed 's/\"col\": .0/\"col\": [5/' m.json", "not a number inside its shape"},
        {"sed 's/\"value\": .0.9./\"value\": [null]/' m.json", "an entry of A"},
        {"sed 's/\"value\": .0.9./\"value\": [1, 2]/' m.json", "of one length in A"},
        {"sed 's/\"name\": \"q\"/\"name\": \"p\"/' m.json", "does not have 'q'"},
    };
    write_system(TANK_INTERFACE, TANK);
    assert_status(run("mldc m.hys -5 -o m.json"), 0);
    for (int i = 0; i < COUNT_OF(faults); i++) {
        Run result = run("%s > bad.json; mldc verify m.hys --mld bad.json", faults[i][0]);
        assert_status(result, 1);
        assert_contains(result.err, faults[i][1]);
        assert_string_equal(result.out, "");
    }
    assert_status(run("mldc verify m.hys --mld absent.json"), 1);

    write_system("STATE { REAL x; } PARAMETER { REAL k; }", "CONTINUOUS { x = k*x; }");
    Run result = run("mldc verify m.hys");
    assert_status(result, 1);
    assert_contains(result.err, "'k' needs a value for verify");
    assert_status(run("mldc verify m.hys -Dk=2"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_examples_are_proved),
        cmocka_unit_test(loops_and_free_auxiliaries),
        cmocka_unit_test(thresholds_without_a_band),
        cmocka_unit_test(unbounded_stiff_and_tiny_numbers),
        cmocka_unit_test(wide_statements_are_not_taken_case_by_case),
        cmocka_unit_test(a_threshold_at_the_end_of_its_range_keeps_its_point),
        cmocka_unit_test(wide_integers_are_not_taken_value_by_value),
        cmocka_unit_test(explicit_bounds_that_bite_are_named),
        cmocka_unit_test(huge_bounds_excuse_no_error),
        cmocka_unit_test(saved_matrices_of_every_mode),
        cmocka_unit_test(a_refutation_has_the_line_the_point_and_both_results),
        cmocka_unit_test(published_bounds_are_verified_too),
        cmocka_unit_test(all_that_a_client_reads_is_verified),
        cmocka_unit_test(a_lost_band_is_refuted),
        cmocka_unit_test(euler_is_not_exact),
        cmocka_unit_test(wrong_hints_fake_no_proof),
        cmocka_unit_test(wrong_hints_raise_no_alarm),
        cmocka_unit_test(a_lost_order_row_is_refuted),
        cmocka_unit_test(the_time_limit_gives_unknown),
        cmocka_unit_test(bad_input_is_an_error),
    };
    return RUN_TESTS(tests);
}
