/* Symbolic parameters in the MATLAB files, and the flags -p and --matlab-symbolic. */
#include <string.h>

#include "emit/specimens.h"

static const char PARAMS[] =
    "params = struct('top', 8, 'g', -0.7, 'A', [0.5, -0.25; 0.1, 0.9], 'c', [0.3; -2]);";

static void compile_symbolic(const char *arguments)
{
    assert_status(run("mldc '%s' -5 %s", project_path("tests/emit/models/symbolic.hys"), arguments),
                  0);
}

static void compile_model(const char *parameters, const char *items, const char *arguments)
{
    write_file("m.hys", arena_printf(test_arena(),
                                     "SYSTEM m { INTERFACE { STATE { REAL h [0, 10]; }\n"
                                     "PARAMETER { %s } } IMPLEMENTATION { %s } }",
                                     parameters, items));
    assert_status(run("mldc m.hys -5 %s", arguments), 0);
}

/* The sign of a parameter decides which end of a range each big-M constant comes from. */
static void late_values_give_what_early_ones_do(void **state)
{
    (void)state;
    static const char *const values[] = {"-0.7", "0.3", "2.5"};
    compile_symbolic("-mlate");
    for (int i = 0; i < COUNT_OF(values); i++) {
        compile_symbolic(arena_printf(
            test_arena(), "-mearly -Dtop=8 -Dg=%s '-DA=[0.5, -0.25; 0.1, 0.9]' '-Dc=[0.3; -2]'",
            values[i]));
        octave("%s params.g = %s;\n"
               "assert_same_mld(structure_of('early'), structure_of('late', params), 1e-13);\n"
               "params.c = params.c';\n"
               "assert_same_mld(structure_of('early'), structure_of('late', params), 1e-13);",
               PARAMS, values[i]);
    }
}

static void bad_values_are_refused_by_name(void **state)
{
    (void)state;
    compile_symbolic("-mmld -smld_sim");
    octave("%s\n"
           "for use = {@(p) structure_of('mld', p), @(p) mld_sim([1; 0; 0; 0], 0, p)}\n"
           "  with = @(name, value) @() use{1}(setfield(params, name, value));\n"
           "  use{1}(params);\n"
           "  refusal(@() use{1}(3), 'params is not a struct');\n"
           "  refusal(@() use{1}(rmfield(params, 'g')), 'symbolic parameter g not defined');\n"
           "  for value = {NaN, Inf, 1i, [1, 2], [], '1', int8(1)}\n"
           "    refusal(with('g', value{1}), 'params.g must be a finite real number');\n"
           "  end\n"
           "  refusal(with('A', [0, 0, 0, 0]), 'params.A must be a 2x2 matrix');\n"
           "  refusal(with('top', 101), 'parameter top is outside its bounds [1, 100]');\n"
           "  refusal(with('top', 0.5), 'parameter top is outside its bounds');\n"
           "  refusal(with('A', [0, 0; 0, 1.5]), 'parameter A is outside its bounds [-1, 1]');\n"
           "  refusal(with('c', [2; 2]), 'parameter c(1) is outside its bounds [0, 1]');\n"
           "  refusal(with('c', [1; 6]), 'parameter c(2) is outside its bounds [-5, 5]');\n"
           "  use{1}(setfield(params, 'c', [1; -5]));\n"
           "end\n"
           "refusal(@() structure_of('mld'), 'params not available');",
           PARAMS);
}

static void bounds_hold_through_formulas(void **state)
{
    (void)state;
    compile_model("REAL g, low, twice [0, 1] = 2*g, k [low, 5] = 3;", "CONTINUOUS { h = twice*k; }",
                  "-mm");
    octave("with = @(g, low) structure_of('m', struct('g', g, 'low', low));\n"
           "assert(with(0.5, 3).B5, 3);\n"
           "refusal(@() with(0.6, 0), 'twice is outside its bounds [0, 1]');\n"
           "refusal(@() with(0.5, 4), 'k is outside its bounds [4, 5]');");
}

static void values_that_break_a_formula_are_refused(void **state)
{
    (void)state;
    compile_model("REAL g, top;",
                  "AUX { REAL z [0, top]; } LINEAR { z = h; } CONTINUOUS { h = z/sqrt(g); }",
                  "-mm -sm_sim");
    octave("with = @(g, top) struct('g', g, 'top', top);\n"
           "assert(structure_of('m', with(4, 10)).B3, 0.5);\n"
           "refusal(@() structure_of('m', with(0, 10)), 'B3 is not real and finite');\n"
           "refusal(@() structure_of('m', with(-1, 10)), 'B3 is not real and finite');\n"
           "refusal(@() structure_of('m', with(4, -1)), 'lower bound of z is above');\n"
           "refusal(@() m_sim(1, [], with(0, 10)), 'not real and finite');");
}

static void an_unused_parameter_may_be_left_out(void **state)
{
    (void)state;
    compile_model("REAL spare [0, 1];", "CONTINUOUS { h = h; }", "-mm -sm_sim");
    octave("assert(symbol_of(structure_of('m'), 'spare').value, NaN);\n"
           "assert(symbol_of(structure_of('m', struct('spare', 1)), 'spare').value, 1);\n"
           "assert(m_sim(2), 2);");
}

static void parametric_output_can_be_edited(void **state)
{
    (void)state;
    compile_symbolic("-mplain");
    compile_symbolic("-mparametric -sparametric_sim -p");
    compile_symbolic("-mthree -sthree_sim -Dk=3");
    assert_contains(read_file("parametric.m"), "params.k = 2;\n");
    assert_contains(read_file("parametric.m"), "params.half = params.top / params.k;\n");
    assert_status(run("sed -i.old 's/^params.k = 2;/params.k = 3;/' parametric_sim.m && "
                      "sed 's/^params.k = 2;/params.k = 3;/' parametric.m >edited.m"),
                  0);
    octave("%s\n"
           "assert_same_mld(structure_of('plain', params), structure_of('parametric', params), "
           "1e-13);\n"
           "assert_same_mld(structure_of('three', params), structure_of('edited', params), "
           "1e-13);\n"
           "assert(parametric_sim([3; 1; 1; 1], 1, params), three_sim([3; 1; 1; 1], 1, params), "
           "1e-13);",
           PARAMS);
}

static void parametric_output_needs_no_params(void **state)
{
    (void)state;
    compile_model("REAL k = 0.5, M = [1, 2; 3, 4]; BOOL armed = TRUE;",
                  "CONTINUOUS { h = k*h + M(1, 2)*(REAL armed); }", "-mm -sm_sim -p -o m.json");
    octave("m; assert({S.A, S.B5, params.M, params.armed}, {0.5, 2, [1, 2; 3, 4], 1});\n"
           "assert(m_sim(2), 3);\n"
           "assert(jsondecode(fileread('m.json')).matrices.A.value, 0.5);");
}

/* With numbers in the place of symbols, the script must give the matrices for those numbers. */
static void symbolic_objects_replace_the_checks(void **state)
{
    (void)state;
    compile_symbolic("-mplain");
    compile_symbolic("-mobjects -sobjects_sim --matlab-symbolic");
    assert_contains(read_file("objects.m"), "params.g = sym('g');\n");
    assert_contains(read_file("objects.m"), "params.A = sym('A', [2, 2]);\n");
    assert_lacks(read_file("objects.m"), "isfield");
    assert_lacks(read_file("objects.m"), "sparse");
    assert_lacks(read_file("objects_sim.m"), "sym(");
    octave("function value = sym(value, shape)\n"
           "  %s\n"
           "  if ischar(value), value = params.(value); end\n"
           "end\n"
           "%s assert_same_mld(structure_of('plain', params), structure_of('objects'), 0);",
           PARAMS, PARAMS);
}

static size_t write_chain(int length)
{
    write_file("chain.hys", "SYSTEM chain { INTERFACE { STATE { REAL h [-1, 1]; }\n"
                            "PARAMETER { REAL g, N; } } IMPLEMENTATION {\n"
                            "AUX { INDEX i; REAL z(N); BOOL d; } LINEAR { z(1) = h;\n"
                            "FOR (i = 2:N) { z(i) = g*z(i - 1) + 1; } } AD { d = z(N) <= 0; }\n"
                            "CONTINUOUS { h = (REAL d); } } }");
    assert_status(run("mldc chain.hys -DN=%d -mchain", length), 0);
    return strlen(read_file("chain.m"));
}

/* Each bound of the chain reads both bounds of the link before it. */
static void a_chain_of_symbolic_bounds_stays_linear(void **state)
{
    (void)state;
    assert_true(write_chain(2000) < 12 * write_chain(200));
    write_chain(200);
    octave("S = structure_of('chain', struct('g', -1));\n"
           "assert([S.zl(end), S.zu(end)], [0, 2]);\n"
           "assert(~isfield(S, 'formula'));");
}

static void formats_of_numbers_ask_for_values(void **state)
{
    (void)state;
    compile_model("REAL g;", "CONTINUOUS { h = g*h; }", "-mm");
    static const char *const paths[] = {"never.json", "never.h"};
    for (int i = 0; i < COUNT_OF(paths); i++) {
        Run result = run("mldc m.hys -o %s", paths[i]);
        assert_status(result, 1);
        assert_contains(result.err, "-Dg=VALUE");
        assert_null(read_file(paths[i]));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(late_values_give_what_early_ones_do),
        cmocka_unit_test(bad_values_are_refused_by_name),
        cmocka_unit_test(bounds_hold_through_formulas),
        cmocka_unit_test(values_that_break_a_formula_are_refused),
        cmocka_unit_test(an_unused_parameter_may_be_left_out),
        cmocka_unit_test(parametric_output_can_be_edited),
        cmocka_unit_test(parametric_output_needs_no_params),
        cmocka_unit_test(symbolic_objects_replace_the_checks),
        cmocka_unit_test(a_chain_of_symbolic_bounds_stays_linear),
        cmocka_unit_test(formats_of_numbers_ask_for_values),
    };
    return RUN_TESTS(tests);
}
