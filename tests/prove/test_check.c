/* `mldc check`: each kind of finding, with a near miss beside it that must not be reported. */
#include "ask.h"

static const char *check(const char *interface, const char *implementation, const char *options)
{
    write_system(interface, implementation);
    Run result = run("mldc check m.hys %s", options);
    assert_status(result, 0);
    return result.out;
}

static void truth_values_of_variables(void **state)
{
    (void)state;
    const char *interface = "STATE { REAL x [0, 10]; } INPUT { TERNARY t; } OUTPUT { BOOL both; }";
    const char *implementation = "AUX { BOOL low, high, any; TERNARY v, w, k; }"
                                 "AD { low = x <= 2; high = x >= 8; any = x <= 10; }"
                                 "LOGIC { v = t | ~t; w = t & ~t & UNKNOWN | UNKNOWN; k = low; }"
                                 "OUTPUT { both = low & high; }";
    const char *out = check(interface, implementation, "");
    assert_contains(out, "  low   can be false or true\n");
    assert_contains(out, "  any   always true\n");
    assert_contains(out, "  both  always false\n");
    assert_contains(out, "  t     can be false, unknown or true\n");
    assert_contains(out, "  v     can be unknown or true\n");
    assert_contains(out, "  w     always unknown\n");
    assert_contains(out, "  k     can be false or true\n");
    assert_contains(out, "No findings.");

    out = check(interface, implementation, "--json --assume 'x > 2' --assume 't != UNKNOWN'");
    assert_contains(out, "\"low\": [\"false\"]");
    assert_contains(out, "\"high\": [\"false\", \"true\"]");
    assert_contains(out, "\"v\": [\"true\"]");
}

static void questions_have_three_answers(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"--ask 'x <= 10'", "true\n"},
        {"--ask 'x < 10'", "unknown\n"},
        {"--ask 'x > 10'", "false\n"},
        {"--ask 'x <= 9.9999999'", "unknown\n"},
        {"--ask 'd -> z <= 6' --ask 'z < 0' --ask d", "true\nfalse\nunknown\n"},
        {"--assume 'x == 3' --ask d", "true\n"},
        {"--assume 'x > 3' --ask d", "false\n"},
        {"--assume 'z >= 5' --ask 'x >= 2.5 & x <= 3'", "true\n"},
        {"--assume 'abs(x - 8) < 1' --ask 'z == 1'", "true\n"},
        {"--ask 'on -> x >= 5'", "true\n"},
        {"--ask TRUE", "true\n"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(check("STATE { REAL x [0, 10]; } INPUT { BOOL on; }",
                                  "AUX { BOOL d; REAL z; } AD { d = x <= 3; }"
                                  "DA { z = { IF d THEN 2*x ELSE 1 }; } MUST { 5*(REAL on) <= x; }",
                                  cases[i][0]),
                            cases[i][1]);
    assert_contains(run("mldc check m.hys --ask d --json").out, "\"answer\": \"unknown\"");
}

static void branches_that_are_never_taken(void **state)
{
    (void)state;
    const char *out = check("STATE { REAL x [0, 1]; }",
                            "AUX { REAL a, b, c; }\n"
                            "DA { a = { IF x <= 1 THEN x ELSE 2 }; }\n"
                            "DA { b = { IF a >= 1.5 THEN x }; }\n"
                            "DA { c = { IF x >= 1 THEN x }; }\n"
                            "BREAK { x => 0 WHEN x <= 0.5; }\n"
                            "BREAK { x => 1 WHEN x <= 0.2; }",
                            "");
    assert_contains(out, "m.hys:4: the ELSE branch of 'a' is never taken");
    assert_contains(out, "m.hys:5: the THEN branch of 'b' is never taken");
    assert_contains(out, "m.hys:8: this reset of 'x' is never taken");
    assert_contains(out, "3 findings.");
}

static void a_minimal_set_of_contradicting_lines(void **state)
{
    (void)state;
    write_system("STATE { REAL x [-3, 3], far [0, 1]; BOOL a, b; }",
                 "MUST { x >= 1;\nfar <= 0.5;\na | b;\na -> x <= 0;\nx <= 2.5;\nb -> x <= -1; }");
    Run result = run("mldc check m.hys");
    assert_status(result, 2);
    assert_contains(result.out,
                    "these contradict each other:\n  m.hys:3: x >= 1;\n  m.hys:5: a | b;\n"
                    "  m.hys:6: a -> x <= 0;\n  m.hys:8: b -> x <= -1;\n");
    assert_lacks(result.out, "far");
    assert_contains(run("mldc check m.hys --json").out, "\"minimal\": true");
}

static void assumptions_and_definitions_can_leave_no_step(void **state)
{
    (void)state;
    write_system("STATE { REAL x [0, 5]; }", "MUST { x >= 1;\nx <= 4; }");
    Run result = run("mldc check m.hys --assume 'x > 4' --assume 'x >= 0' --ask 'x <= 9'");
    assert_status(result, 2);
    assert_contains(result.out, ":\n  m.hys:4: x <= 4;\n  --assume x > 4\n");
    assert_lacks(result.out, "x >= ");

    write_system("STATE { BOOL s; }", "AUX { BOOL a, b; } LOGIC { a = b; b = ~a; } MUST { s; }");
    result = run("mldc check m.hys");
    assert_status(result, 2);
    assert_contains(result.out, "its definitions have no solution");
}

static void bounds_that_are_passed(void **state)
{
    (void)state;
    const char *out = check("STATE { REAL x [0, 10], v [0, 1]; } INPUT { REAL u [-1, 0]; }"
                            "OUTPUT { REAL y [0, 9]; }",
                            "AUX { BOOL d; REAL z, cut [0, 4], wide [-1, 10]; }\n"
                            "AD { d = x - 5 <= 0 [-5, 5, 1e-6]; }\n"
                            "DA { z = { IF d THEN x [0, 10, 0] ELSE 2*u [-1, 0, 0] }; }\n"
                            "LINEAR { cut = 5*v; wide = x + u; }\n"
                            "CONTINUOUS { x = x + u;\nv = 1 - v; }\n"
                            "OUTPUT { y = x; }",
                            "");
    assert_contains(out, "m.hys:5: the explicit bounds [-1, 0] may cut off behaviour: the ELSE");
    assert_contains(out, "m.hys:6: the bounds [0, 4] of 'cut' cut off behaviour: it would be 5");
    assert_contains(out, "m.hys:7: 'x' can leave its bounds [0, 10]: its next value can be -1\n"
                         "    x = x + u;\n  at x = 0, u = -1\n");
    assert_contains(out, "m.hys:9: 'y' can leave its bounds [0, 9]: it can be 10");
    assert_contains(out, "4 findings.");
    assert_contains(run("mldc check m.hys --assume 'u == 0 & x <= 9 & v <= 0.8'").out,
                    "No findings.");
}

static void sampled_states_and_resets_leave_their_bounds(void **state)
{
    (void)state;
    const char *interface = "STATE { REAL x [0, 1]; } PARAMETER { REAL MLD_Ts = 1; }";
    assert_contains(check(interface, "CONTINUOUS { x'dot = x; }", ""), "can be 2.718281828\n");
    assert_contains(
        check(interface, "CONTINUOUS { x'dot = x; } BREAK { x => 0 WHEN x >= 0.3; }", ""),
        "No findings.");
}

static void steps_that_are_not_unique(void **state)
{
    (void)state;
    const char *out = check("STATE { REAL x [0, 4], v [0, 4], w [0, 4]; BOOL s, e; }",
                            "AUX { REAL f [0, 1], g, p, q; BOOL a, b, d; }\n"
                            "CONTINUOUS { x = f; }\n"
                            "CONTINUOUS { v = g; } MUST { 2*g == x; }\n"
                            "CONTINUOUS { w = p; } LINEAR { p = q/2; q = p/2 + w; }\n"
                            "AUTOMATA { s = a; } LOGIC { a = b; b = a | s; }\n"
                            "AUTOMATA { e = d; } AD { d = x - 3 <= 0 [-3, 1, 0]; }",
                            "");
    assert_contains(out, "m.hys:4: the step is not unique: the next value of 'x' can be 0 or 1\n");
    assert_contains(out, "'s' can be false or true\n    s = a;\n  at s = false\n");
    assert_contains(out, "'e' can be false or true\n    e = d;\n  at x = 3\n");
    assert_contains(out, "3 findings.");
    assert_lacks(run("mldc check m.hys --assume 'f == x/4'").out, "of 'x'");
}

static void findings_name_the_instance(void **state)
{
    (void)state;
    write_file("tank.hys",
               "SYSTEM tank { INTERFACE { STATE { REAL h [0, 2]; }"
               "INPUT { REAL q [0, 1]; } }\nIMPLEMENTATION { CONTINUOUS { h = h + q; } } }");
    const char *out =
        check("MODULE { tank A, B; } INPUT { REAL u [0, 1]; }", "LINEAR { A.q = 0; B.q = u; }", "");
    assert_contains(out, "tank.hys:2 (in B): 'B.h' can leave its bounds");
    assert_contains(out, "1 finding.");
}

static void long_lists_are_cut_short_in_text_only(void **state)
{
    (void)state;
    const char *out = check("STATE { REAL x(25) [0, 1]; }", "CONTINUOUS { x = 2*x; }", "");
    assert_contains(out, "... and 5 more of this kind");
    assert_lacks(out, "'x(25)'");
    assert_contains(run("mldc check m.hys --json").out, "\"variable\": \"x(25)\"");
}

static void bad_conditions_and_the_time_limit(void **state)
{
    (void)state;
    write_system("STATE { REAL level [0, 1]; TERNARY t; }", "MUST { level <= 0.5; }");
    Run result = run("mldc check m.hys --ask 'levl <= 1'");
    assert_status(result, 1);
    assert_contains(result.err, "--ask:1:1: Error:");
    assert_status(run("mldc check m.hys --assume t"), 1);
    assert_status(run("mldc check m.hys --ask 'level +'"), 1);
    result = run("mldc check m.hys --ask 'level <= 1' --time-limit=0");
    assert_status(result, 3);
    assert_string_equal(result.out, "undecided\n");
    assert_status(run("mldc check m.hys --time-limit=0"), 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(truth_values_of_variables),
        cmocka_unit_test(questions_have_three_answers),
        cmocka_unit_test(branches_that_are_never_taken),
        cmocka_unit_test(a_minimal_set_of_contradicting_lines),
        cmocka_unit_test(assumptions_and_definitions_can_leave_no_step),
        cmocka_unit_test(bounds_that_are_passed),
        cmocka_unit_test(sampled_states_and_resets_leave_their_bounds),
        cmocka_unit_test(steps_that_are_not_unique),
        cmocka_unit_test(findings_name_the_instance),
        cmocka_unit_test(long_lists_are_cut_short_in_text_only),
        cmocka_unit_test(bad_conditions_and_the_time_limit),
    };
    return RUN_TESTS(tests);
}
