/* The files of pwa and explicit, each run by what it is written for; and laws in the library. */
#include <stdlib.h>
#include <string.h>

#include "control/answers.h"
#include "mldc.h"

#define STRICT "-std=c99 -pedantic -Wall -Wextra -Wconversion -Wdouble-promotion -Wshadow -Werror"

/* From x, a step costs (x + u)^2 + u^2, or with `boost` (x + 3 u)^2 + u^2 + 0.1. The least of each
 * is at u = -x / 2 or -0.3 x, within the bounds, so their regions overlap. */
static const char BOOST[] =
    "SYSTEM boost { INTERFACE { STATE { REAL x [-8, 8]; } INPUT { REAL u [-1, 1]; BOOL boost; }\n"
    "OUTPUT { REAL y; } } IMPLEMENTATION { AUX { REAL z; } DA { z = { IF boost THEN 3*u ELSE u }; "
    "}\n"
    "CONTINUOUS { x = x + z; } OUTPUT { y = 2*x + 1; } } }\n";
#define BOOST_COST "u^2 + 0.1*(REAL boost)"

static double boost_optimum(double x, double *u)
{
    double plain = fmin(fmax(-x / 2, -1), 1);
    double boosted = fmin(fmax(-0.3 * x, -1), 1);
    double costs[] = {pow(x + plain, 2) + plain * plain,
                      pow(x + 3 * boosted, 2) + boosted * boosted + 0.1};
    u[1] = costs[1] < costs[0];
    u[0] = u[1] != 0 ? boosted : plain;
    return fmin(costs[0], costs[1]);
}

static Run must_run(const char *commands)
{
    Run result = run("ln -sfn \"$MLDC_SOURCE/examples\" examples && %s", commands);
    assert_status(result, 0);
    return result;
}

static void write_boost_law(void)
{
    write_file("boost.hys", BOOST);
    assert_contains(must_run("mldc explicit boost.hys --horizon 1 --cost '" BOOST_COST "' "
                             "--terminal-cost 'x^2' -o law.h -o law.m -o law.json")
                        .out,
                    "compared by cost");
}

/* Each line has x, the two inputs and the cost. */
static void expect_boost_lines(const char *text, double tolerance)
{
    int lines = 0;
    for (char *end = NULL; *text; text = end + 1, lines++) {
        double u[2];
        double cost = boost_optimum(strtod(text, &end), u);
        assert_near(strtod(end, &end), u[0], tolerance);
        assert_near(strtod(end, &end), u[1], 0);
        assert_near(strtod(end, &end), cost, 30 * tolerance);
    }
    assert_int_equal(lines, 81);
}

static void the_header_gives_the_optimum_in_both_precisions(void **state)
{
    (void)state;
    write_boost_law();
    assert_contains(read_file("law.h"), "the GPL, does not apply");
    write_file("main.c", "#include <math.h>\n#include <stdio.h>\n#include \"law.h\"\n"
                         "int main(void) { REAL p, u[2], cost;\n"
                         "for (int i = -40; i <= 40; i++) { p = (REAL)i / 5;\n"
                         "  if (CALL(&p, u, &cost)) return 1;\n"
                         "  printf(\"%.17g %.17g %g %.17g\\n\", (double)p, (double)u[0],"
                         " (double)u[1], (double)cost); }\n"
                         "u[0] = 7; p = 9; if (!CALL(&p, u, 0)) return 2;\n"
                         "p = (REAL)NAN; return !CALL(&p, u, 0) || u[0] < 7; }\n");
    expect_boost_lines(
        must_run("cc " STRICT " -DREAL=double -DCALL=law_control main.c && ./a.out").out, 1e-12);
    expect_boost_lines(
        must_run("cc " STRICT " -DREAL=float -DCALL=law_control_float main.c && ./a.out").out,
        1e-6);
    must_run("g++ -Wall -Werror -fsyntax-only -DREAL=double -DCALL=law_control -xc++ main.c");
}

static void wide_bounds_do_not_blur_the_float_variant(void **state)
{
    (void)state;
    write_file("wide.hys",
               "SYSTEM wide { INTERFACE { STATE { REAL x [-1e6, 1e6], v [-1e6, 1e6]; }\n"
               "INPUT { REAL u [-1, 1]; } } IMPLEMENTATION { AUX { REAL z; }\n"
               "DA { z = { IF v >= 0.5 THEN -0.2 }; }\n"
               "CONTINUOUS { x = x + v; v = v + u + z; } } }\n");
    write_file("main.c", "#include <math.h>\n#include \"law.h\"\n"
                         "int main(void) { for (int i = 0; i < 2000; i++) {\n"
                         "  float q[] = {4 * sin(i), 2 * cos(0.7 * i)}, v, rough;\n"
                         "  double p[] = {q[0], q[1]}, u, cost;\n"
                         "  if (law_control(p, &u, &cost) || law_control_float(q, &v, &rough) ||\n"
                         "      fabs(u - v) + fabs(cost - rough) > 1e-3) return 1; } }\n");
    must_run("mldc explicit wide.hys --horizon 3 --norm 2 --state-weight 1 --input-weight 0.1 "
             "-o law.h && cc main.c -lm && ./a.out");
}

static void octave_runs_the_law(void **state)
{
    (void)state;
    write_boost_law();
    expect_boost_lines(run_octave("for x = (-40:40) / 5\n"
                                  "  [u, cost, found] = law(x); assert(found);\n"
                                  "  printf('%.17g %.17g %g %.17g\\n', x, u, cost);\n"
                                  "end\n"
                                  "[u, cost, found] = law(9); assert(~found && all(isnan(u)));\n"),
                       1e-12);
}

/* Two states, a measured input and a deeper tree, in both kinds of cost. */
static void octave_agrees_with_mpc_on_the_converter(void **state)
{
    (void)state;
    for (int norm = 1; norm <= 2; norm++) {
        const char *problem = arena_printf(
            test_arena(), "examples/buck.hys --horizon 3 --norm %d --ref iL=1,vC=5", norm);
        must_run(arena_printf(test_arena(), "mldc explicit %s -o buck_law.m", problem));
        char *printed =
            arena_printf(test_arena(), "%s",
                         run_octave("for k = 1:6, [u, cost] = buck_law([k/2; 6 - k/2; 1]); "
                                    "printf('%.17g\\n', cost); end"));
        for (int k = 1; k <= 6; k++)
            assert_near(strtod(printed, &printed),
                        optimum(ask("mpc %s --u load=1 --x0 %g,%g", problem, k / 2.0, 6 - k / 2.0)),
                        1e-4);
    }
}

static void octave_reads_the_modes(void **state)
{
    (void)state;
    write_file("boost.hys", BOOST);
    must_run("mldc pwa boost.hys -o modes.m");
    run_octave(
        "modes; S = sysStruct; assert(numel(S.A), 2); assert(S.Uset{2}, [0 1]);\n"
        "assert([S.xmin S.xmax], [-8 8]); assert(S.InputName, {'u', 'boost'});\n"
        "for b = 0:1\n"
        "  x = 2; u = [0.5; b];\n"
        "  i = find(cellfun(@(X, U, C) all(X*x + U*u <= C), S.guardX, S.guardU, S.guardC));\n"
        "  assert(numel(i), 1);\n"
        "  assert(S.A{i}*x + S.B{i}*u + S.f{i}, 2.5 + b);\n"
        "  assert(S.C{i}*x + S.D{i}*u + S.g{i}, 5);\n"
        "end\n");
}

/* At rest the duty is (5 + 0.1 load) / 12. */
static void the_generated_law_regulates_the_generated_plant(void **state)
{
    (void)state;
    Run result = must_run("mldc explicit --problem examples/buck_law.json -o buck_law.h && "
                          "mldc examples/buck.hys -5 -o buck.h && ${CC:-cc} $CFLAGS -Wall -Wextra "
                          "-Werror -I. examples/clients/converter.c examples/clients/regulator.c "
                          "-o converter && ./converter");
    assert_contains(result.out, "load 1.0 A: 5.000 V at a duty of 0.425");
    assert_contains(result.out, "load 2.0 A: 5.000 V at a duty of 0.433");
    assert_contains(result.out, "load 0.5 A: 5.000 V at a duty of 0.421");
    assert_contains(result.out, "with at most 3.50 A");
}

static void the_regulator_builds_for_a_cortex_m_with_no_library(void **state)
{
    (void)state;
    Run result =
        must_run("mldc explicit --problem examples/buck_law.json -o buck_law.h >report && "
                 "arm-none-eabi-gcc -mcpu=cortex-m4 -mfloat-abi=hard -ffreestanding -Os -I. " STRICT
                 " -nostdlib -Wl,-e,regulate examples/clients/regulator.c -o firmware && "
                 "arm-none-eabi-size firmware | tail -n 1");
    char *rest = NULL;
    assert_in_range(strtol(result.out, &rest, 10), 500, 4096);
    assert_int_equal(strtol(rest, &rest, 10), 0); /* no data */
    assert_int_equal(strtol(rest, &rest, 10), 0); /* and no bss */
}

static void sim_under_a_law_is_the_closed_loop_of_mpc(void **state)
{
    (void)state;
    must_run("mldc explicit --problem examples/buck_law.json -o law.json");
    const char *loop = "--x0 1,1 --u load=1 --steps 15";
    const json_t *planned = ask("mpc --problem examples/buck_law.json --gap 1e-9 %s", loop);
    const json_t *looked_up = ask("sim examples/buck.hys --law law.json %s", loop);
    for (int k = 0; k <= 15; k++)
        for (int j = 0; j < 2; j++)
            assert_near(entry_in(looked_up, "x", k, j), entry_in(planned, "x", k, j), 1e-3);
}

/* Only UNKNOWN moves x, and it does so a step later. */
static void a_ternary_passes_between_the_two_headers(void **state)
{
    (void)state;
    write_file("t.hys", "SYSTEM t { INTERFACE { STATE { REAL x [0, 4]; TERNARY m; }\n"
                        "INPUT { TERNARY g; } } IMPLEMENTATION { AUX { REAL z; }\n"
                        "DA { z = { IF m == UNKNOWN THEN -1 }; }\n"
                        "CONTINUOUS { x = x + z; } AUTOMATA { m = g; } } }\n");
    write_file("main.c",
               "#include \"law.h\"\n#include \"t.h\"\n"
               "int main(void) { t_state s = {3, T_TRUE};\n"
               "for (int k = 0; k < 8; k++) { law_parameters p = {s.x, s.m}; law_input u;\n"
               "  if (law_step(&p, &u, 0)) return 9;\n"
               "  t_input in = {u.g}; if (t_step(&s, &in, &s, 0).fault) return 8; }\n"
               "return s.x != 1; }\n");
    must_run("for m in ordinal signed; do mldc t.hys -5 --ternary-values $m -o t.h && "
             "mldc explicit t.hys --horizon 2 --ref x=1 --ternary-values $m -o law.h && "
             "cc main.c && ./a.out || exit; done");
}

static void partitions_are_drawn(void **state)
{
    (void)state;
    write_file("boost.hys", BOOST);
    must_run("mldc pwa examples/buck.hys --plot modes.svg --axes vC,duty --at iL=0.1 && "
             "mldc explicit boost.hys --horizon 1 --norm 2 --free ref --plot law.svg");
    assert_contains(read_file("modes.svg"), "buck, iL = 0.1, load = 0");
    assert_contains(read_file("modes.svg"), ">2<");
    assert_contains(read_file("law.svg"), "ref.x");
    assert_contains(read_file("law.svg"), "<polygon");
}

static void a_stopped_run_writes_nothing(void **state)
{
    (void)state;
    write_file("kept.h", "mine");
    Run result =
        run("mldc explicit '%s' --time-limit 0.2 -o kept.h", project_path("examples/kiln.hys"));
    assert_status(result, 3);
    assert_contains(result.out, "the time is up");
    assert_string_equal(read_file("kept.h"), "mine");
}

static void expect_boost_law(const mldc_law *law)
{
    assert_int_equal(mldc_law_size(law, "np"), 1);
    assert_string_equal(mldc_law_variable_at(law, 'u', 1).name, "boost");
    double u[2], wanted[2], cost = 0;
    for (int i = -40; i <= 40; i++) {
        double x = i / 5.0;
        assert_int_equal(mldc_law_control(law, &x, u, &cost), MLDC_OK);
        assert_near(cost, boost_optimum(x, wanted), 1e-10);
        assert_near(u[0], wanted[0], 1e-12);
    }
    assert_int_equal(mldc_law_control(law, (double[]){8.1}, u, NULL), MLDC_REFUTED);
}

static void the_library_makes_writes_and_reads_a_law(void **state)
{
    (void)state;
    mldc_model *model = mldc_model_new();
    mldc_query *query = NULL;
    mldc_law *law = NULL, *read = NULL;
    mldc_set_option(model, "allow-B5-D5", NULL);
    assert_int_equal(mldc_compile_text(model, "boost.hys", BOOST, strlen(BOOST)), MLDC_OK);
    mldc_query_new(model, "pwa", &query);
    assert_int_equal(mldc_query_run(query), MLDC_OK);
    assert_contains(mldc_query_text(query), "x+ = x + 3*u");
    mldc_query_new(model, "explicit", &query);
    mldc_query_set(query, "horizon", "1");
    mldc_query_set(query, "cost", BOOST_COST);
    mldc_query_set(query, "terminal-cost", "x^2");
    assert_int_equal(mldc_law_new(query, &law), MLDC_OK);
    mldc_query_free(query);
    expect_boost_law(law);

    const char *text = NULL;
    assert_int_equal(mldc_law_render(law, MLDC_FORMAT_JSON, NULL, &text, NULL), MLDC_OK);
    text = arena_printf(test_arena(), "%s", text);
    assert_int_equal(mldc_law_parse(model, text, strlen(text), &read), MLDC_OK);
    expect_boost_law(read);
    mldc_model_free(model);
}

/* Each digit in turn becomes a 9. What is not refused must be safe to evaluate, as the sanitizers
 * see. */
static void a_damaged_law_is_refused_or_safe(void **state)
{
    (void)state;
    write_boost_law();
    char *text = arena_printf(test_arena(), "%s", read_file("law.json"));
    mldc_model *model = mldc_model_new();
    int refused = 0;
    for (char *at = text; (at = strpbrk(at, "012345678")); at++) {
        char kept = *at;
        *at = '9';
        mldc_law *law = NULL;
        refused += mldc_law_parse(model, text, strlen(text), &law) == MLDC_ERROR;
        double u[2], cost = 0;
        for (int x = -8; law && x <= 8; x++)
            assert_int_not_equal(mldc_law_control(law, (double[]){x}, u, &cost), MLDC_ERROR);
        mldc_law_free(law);
        *at = kept;
    }
    assert_true(refused > 20);
    mldc_model_free(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_header_gives_the_optimum_in_both_precisions),
        cmocka_unit_test(wide_bounds_do_not_blur_the_float_variant),
        cmocka_unit_test(octave_runs_the_law),
        cmocka_unit_test(octave_agrees_with_mpc_on_the_converter),
        cmocka_unit_test(octave_reads_the_modes),
        cmocka_unit_test(the_generated_law_regulates_the_generated_plant),
        cmocka_unit_test(the_regulator_builds_for_a_cortex_m_with_no_library),
        cmocka_unit_test(sim_under_a_law_is_the_closed_loop_of_mpc),
        cmocka_unit_test(a_ternary_passes_between_the_two_headers),
        cmocka_unit_test(partitions_are_drawn),
        cmocka_unit_test(a_stopped_run_writes_nothing),
        cmocka_unit_test(the_library_makes_writes_and_reads_a_law),
        cmocka_unit_test(a_damaged_law_is_refused_or_safe),
    };
    return RUN_TESTS(tests);
}
