/* The MATLAB simulator, run in Octave against the evaluator and against the rows. */
#include "emit/specimens.h"

/* Parameters stay symbolic, so the files get their values from `params`. */
static void check_specimens(const char *flags, int steps, bool classic)
{
    Specimens all = specimens();
    Buffer checks = {.arena = test_arena()};
    for (int i = 0; i < all.count; i++) {
        const Specimen *specimen = &all.items[i];
        assert_status(run("mldc %s %s -mmld%d -ssim%d", specimen->symbolic, flags, i, i), 0);
        write_steps(specimen, arena_printf(test_arena(), "steps%d.txt", i), steps);
        put_format(&checks, "%s S = structure_of('mld%d', params);\n", specimen->params, i);
        put_format(&checks, "check_steps(S, 'sim%d', params, 'steps%d.txt');\n", i, i);
        if (classic)
            put_format(&checks, "check_tables(S, 'sim%d', params, 'steps%d.txt');\n", i, i);
    }
    octave("%s", buffer_text(&checks));
}

static void simulator_rows_and_tables_agree(void **state)
{
    (void)state;
    check_specimens("-5", 80, true);
}

static void they_agree_with_named_constants(void **state)
{
    (void)state;
    check_specimens("-a", 30, true);
}

static void simulator_agrees_with_the_tight_rows(void **state)
{
    (void)state;
    check_specimens("-5 --form=tight", 30, false);
}

static void faults_name_their_cause(void **state)
{
    (void)state;
    write_file("m.hys", "SYSTEM m { INTERFACE {\n"
                        "STATE { REAL h [0, 10]; TERNARY t; }\n"
                        "INPUT { REAL q; BOOL b; } } IMPLEMENTATION { AUX { BOOL d; }\n"
                        "AD { d = q <= 0 [-2, 2, 1e-6]; }\n"
                        "CONTINUOUS { h = h + q; } AUTOMATA { t = t & (d | b); }\n"
                        "MUST { h + q <= 9; } } }");
    assert_status(run("mldc m.hys -mm -sm_sim"), 0);
    octave("assert(m_sim([1, 1, 0], [2, 1]), [3; 1; 0]);\n"
           "refusal(@() m_sim([10.001; 0; 0], [-2; 0]), 'h is out of bounds (line 2)');\n"
           "refusal(@() m_sim([-0.001; 0; 0], [0; 0]), 'h is out of bounds');\n"
           "refusal(@() m_sim([NaN; 0; 0], [0; 0]), 'h is not a finite number');\n"
           "refusal(@() m_sim([1; 0; 1], [0; 0]), 't is no TERNARY value');\n"
           "refusal(@() m_sim([1; 0; 0], [0; 0.5]), 'b is neither 0 nor 1 (line 3)');\n"
           "refusal(@() m_sim([1; 0; 0], [3; 0]), 'bounds violated: d = q <= 0');\n"
           "refusal(@() m_sim([1; 0; 0], [-3; 0]), '(line 4)');\n"
           "refusal(@() m_sim([8; 0; 0], [2; 0]), 'violated: h + q <= 9; (line 6)');\n"
           "refusal(@() m_sim([1; 0], [0; 0]), 'state vector has wrong dimension');\n"
           "refusal(@() m_sim([1; 0; 0]), 'input vector has wrong dimension');\n");
}

static void a_solvers_tolerance_is_no_fault(void **state)
{
    (void)state;
    write_file("m.hys", "SYSTEM m { INTERFACE { STATE { REAL h [0, 10]; } INPUT { BOOL b; } }\n"
                        "IMPLEMENTATION { CONTINUOUS { h = h + (REAL b); } MUST { h <= 9; } } }");
    assert_status(run("mldc m.hys -mm -sm_sim"), 0);
    octave("assert(m_sim(9 + 1e-7, 1 - 1e-7), 10 + 1e-7, 1e-12);\n"
           "assert(m_sim(-1e-7, true), 1 - 1e-7, 1e-12);\n"
           "assert(m_sim(int32(3), 0), 3);");
}

/* 0.1 + 0.2 is above 0.3 in doubles, yet the rows admit only the true side there. */
static void a_threshold_holds_at_its_edge(void **state)
{
    (void)state;
    write_file("m.hys", "SYSTEM m { INTERFACE { STATE { REAL a [0, 1], b [0, 1]; } }\n"
                        "IMPLEMENTATION { AUX { BOOL weak, strict; } CONTINUOUS { a = a; b = b; }\n"
                        "AD { weak = a + b <= 0.3; strict = a + b > 0.3; } } }");
    assert_status(run("mldc m.hys -mm -sm_sim"), 0);
    octave("[~, d] = m_sim([0.1; 0.2]); assert(d, [1; 0]);\n"
           "[~, d] = m_sim([0.1; 0.200002]); assert(d, [0; 1]);");
}

static void check_needs_solver(const char *items, const char *words)
{
    write_file("m.hys", arena_printf(test_arena(),
                                     "SYSTEM m { INTERFACE { STATE { REAL h [0, 1]; } }\n"
                                     "IMPLEMENTATION { AUX { REAL z, w; } %s\n"
                                     "CONTINUOUS { h = z; } } }",
                                     items));
    Run result = run("mldc m.hys -mnever -snever_sim");
    assert_status(result, 1);
    assert_contains(result.err, "Error: the simulator cannot compute");
    assert_contains(result.err, words);
    assert_null(read_file("never.m"));
    assert_null(read_file("never_sim.m"));
    assert_status(run("mldc m.hys -o never.h"), 1);
    assert_status(run("mldc m.hys -mmatrices"), 0);
    octave("matrices; assert(symbol_of(S, 'z').computable_order, 0);");
}

static void what_takes_a_solver_has_no_simulator(void **state)
{
    (void)state;
    check_needs_solver("LINEAR { w = h; } MUST { z <= w; }", "nothing defines it");
    check_needs_solver("LINEAR { w = 0.5*z + h; z = 0.5*w; }", "on a loop");
}

static void free_binaries_are_tried_in_turn(void **state)
{
    (void)state;
    write_file("m.hys",
               "SYSTEM m { INTERFACE { STATE { REAL h [0, 9]; } INPUT { BOOL a, b, c; }\n"
               "PARAMETER { REAL N = 1; } } IMPLEMENTATION {\n"
               "AUX { BOOL both, loose(N); TERNARY t; }\n"
               "CONTINUOUS { h = (REAL both) + 2*(REAL c & any(loose)) + 4*(REAL t == TRUE); }\n"
               "MUST { h <= 8; both <-> a & b; (t == TRUE) <-> a; } } }");
    assert_status(run("mldc m.hys -mm -sm_sim"), 0);
    octave("m;\n"
           "for step = [0 0 0 0; 0 1 0 0; 1 0 0 4; 1 1 0 5]'\n"
           "  [xn, d, z] = m_sim(0, step(1:3));\n"
           "  assert(xn, step(4));\n"
           "  assert(all(S.E2*d + S.E3*z <= S.E1*step(1:3) + S.E5));\n"
           "end\n"
           "refusal(@() m_sim(0, [0; 0; 1]), 'allow several steps');\n"
           "refusal(@() m_sim(8.5, [0; 0; 0]), 'violated: h <= 8;');");
    assert_status(run("mldc m.hys -mm -sm_sim -DN=7"), 0);
    assert_status(run("mldc m.hys -mm -sm_sim -DN=8"), 1);
    assert_status(run("mldc m.hys -o m.h"), 1);
}

/* MATLAB refuses parentheses more than 32 deep. */
static void long_expressions_make_short_lines(void **state)
{
    (void)state;
    Buffer text = {.arena = test_arena()};
    put_text(&text, "SYSTEM m { INTERFACE { STATE { REAL h; BOOL s; }\n"
                    "INPUT { REAL q(2000); BOOL b(100); } } IMPLEMENTATION {\n"
                    "CONTINUOUS { h = sum(q); } AUTOMATA { s = ");
    for (int i = 1; i < 100; i++)
        put_format(&text, "b(%d) %c (", i, "&|"[i % 2]);
    put_text(&text, "b(100)");
    for (int i = 1; i < 100; i++)
        put_char(&text, ')');
    put_text(&text, "; } } }");
    write_file("m.hys", buffer_text(&text));
    assert_status(run("mldc m.hys -mm -sm_sim"), 0);
    octave("for line = strsplit(fileread('m_sim.m'), char(10))\n"
           "  assert(numel(line{1}) < 400);\n"
           "  if ~strncmp(line{1}, '%%', 1)\n"
           "    assert(all(cumsum((line{1} == '(') - (line{1} == ')')) < 32));\n"
           "  end\n"
           "end\n"
           "b = repmat([0; 1], 50, 1);\n"
           "assert(m_sim([0; 0], [(1:2000)'; b]), [2001000; 1]);\n"
           "b(100) = 0;\n"
           "assert(m_sim([0; 0], [(1:2000)'; b]), [2001000; 0]);");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(simulator_rows_and_tables_agree),
        cmocka_unit_test(they_agree_with_named_constants),
        cmocka_unit_test(simulator_agrees_with_the_tight_rows),
        cmocka_unit_test(faults_name_their_cause),
        cmocka_unit_test(a_solvers_tolerance_is_no_fault),
        cmocka_unit_test(a_threshold_holds_at_its_edge),
        cmocka_unit_test(what_takes_a_solver_has_no_simulator),
        cmocka_unit_test(free_binaries_are_tried_in_turn),
        cmocka_unit_test(long_expressions_make_short_lines),
    };
    return RUN_TESTS(tests);
}
