/* Runs meanings.txt. The evaluator must give each value, and the rows must admit no other. */
#include <stdlib.h>
#include <string.h>

#include "core/data.h"
#include "eval/evaluator.h"
#include "sim/row_step.h"

#define MODEL                                                                           \
    "SYSTEM test { INTERFACE {\n"                                                       \
    "INPUT { REAL x [-5, 5], u [-5, 5], v(3) [-5, 5]; BOOL a, b, c(3);\n"               \
    "        TERNARY yes, maybe, no; INT gear [1, 4], count [-100, 900]; }\n"           \
    "PARAMETER { REAL k = 3, M = [1, 2, 3; 4, 5, 6], gain(TERNARY) = [10; 20; 40]; }\n" \
    "OUTPUT { %s y; } } IMPLEMENTATION { OUTPUT { y = %s; } } }\n"

static const double INPUTS[] = {2, -3, 1, -2, 4, 1, 0, 1, 0, 1, 1, TRUTH_UNKNOWN, 0, 3, -37};

/* The least value that the rows allow, or with a sign of -1 the greatest. NaN if there is none. */
static double extreme(Lp rows, Reading reading, double sign)
{
    Lp lp = lp_copy(rows.arena, &rows);
    for (int i = 0; i < reading.terms.count; i++)
        lp.columns.items[reading.terms.items[i].column].cost += sign * reading.terms.items[i].value;
    LpResult result = lp_solve(&lp, (LpOptions){0});
    return result.status == LP_OPTIMAL ? sign * result.cost + reading.constant : NAN;
}

static bool means(const char *type, const char *expression, double expected, Constants constants)
{
    Arena *arena = arena_child(test_arena());
    Compiled compiled = compile_text(arena, arena_printf(arena, MODEL, type, expression),
                                     (Options){.constants = constants});
    if (!compiled.mld)
        fail_msg("%s: %s", expression, compiled.messages);
    double *values = NEW_ARRAY(arena, double, compiled.model->variables.count);
    double *next = NEW_ARRAY(arena, double, compiled.model->variables.count);
    memcpy(values, INPUTS, sizeof INPUTS);
    int y = variable_named(compiled.model, "y");
    evaluator_step(evaluator_new(arena, compiled.model), values, next);
    StepProblem problem = step_problem(arena, compiled.mld, NULL);
    step_fix(&problem, values);
    Reading reading = step_reading(&problem, y, false);
    double min = extreme(problem.lp, reading, 1);
    double max = extreme(problem.lp, reading, -1);
    bool good = fabs(min - expected) < 1e-9 && fabs(max - expected) < 1e-9 &&
                fabs(values[y] - expected) < 1e-12;
    if (!good)
        print_error("%s: expected %g; the evaluator gives %g, the rows [%g, %g]\n", expression,
                    expected, values[y], min, max);
    arena_free(arena);
    return good;
}

static bool holds(const char *line)
{
    const char *expression = strstr(line, " <- ") + strlen(" <- ");
    bool unknown = after(line, "unknown");
    bool truth = unknown || after(line, "true") || after(line, "false");
    double value = unknown ? TRUTH_UNKNOWN : truth ? line[0] == 't' : strtod(line, NULL);
    /* A comparison of arrays means all of its entries only where one BOOL is wanted. */
    bool ternary = unknown || strstr(line, "yes") || strstr(line, "maybe") || strstr(line, "T");
    const char *type = !truth ? "REAL" : ternary || strstr(line, "nary") ? "TERNARY" : "BOOL";
    return means(type, expression, value, CONSTANTS_DIRECT) &&
           means(type, expression, value, CONSTANTS_NAMED);
}

static void each_expression_has_its_value(void **state)
{
    (void)state;
    Strings lines = project_lines("tests/core/meanings.txt");
    int cases = 0;
    int failures = 0;
    for (int i = 0; i < lines.count; i++) {
        if (lines.items[i][0] && lines.items[i][0] != '#') {
            cases++;
            failures += !holds(lines.items[i]);
        }
    }
    assert_true(cases > 100);
    assert_int_equal(failures, 0);
}

static void words_added_after_hysdel_2_are_still_names(void **state)
{
    (void)state;
    static const char *const words[] = {
        "sum",    "all",       "any",      "abs",      "min",     "max",    "norm_1",   "norm_inf",
        "tan",    "log2",      "log10",    "round",    "ceil",    "floor",  "FOR",      "INDEX",
        "MODULE", "TERNARY",   "Ternary",  "UNKNOWN",  "unknown", "BREAK",  "WHEN",     "dot",
        "integ",  "transpose", "start",    "fixed",    "inf",     "true",   "quantity", "MLD_Ts",
        "INT",    "delayed",   "measured", "interp1",  "end",     "eye",    "zeros",    "ones",
        "diag",   "inv",       "expm",     "linspace", "size",    "length", "mod",      "sign",
        "asin",   "acos",      "atan",     "atan2",    "tanh"};
    for (int i = 0; i < COUNT_OF(words); i++) {
        const char *w = words[i];
        Compiled as_state = must_compile(
            arena_printf(test_arena(),
                         "SYSTEM %s { INTERFACE { STATE { REAL %s [0, 1]; } } IMPLEMENTATION {"
                         " AUX { BOOL d; } AD { d = %s <= 0.5; } CONTINUOUS { %s = 2*%s; }"
                         " MUST { %s <= 1; } } }",
                         w, w, w, w, w, w));
        assert_near(as_state.mld->updates[0].entries[0].value.value, 2, 0);
        Compiled as_parameter = must_compile(
            arena_printf(test_arena(),
                         "SYSTEM m { INTERFACE { STATE { REAL x [0, %s]; } PARAMETER {"
                         " REAL %s = -3 + 6; } } IMPLEMENTATION { CONTINUOUS { x = %s*x; } } }",
                         w, w, w));
        assert_near(as_parameter.mld->updates[0].entries[0].value.value, 3, 0);
    }
    /* In HYSDEL 2 this is a parameter like any other. */
    must_compile("SYSTEM m { INTERFACE { PARAMETER { REAL MLD_Ts = 0; } } }");
    must_compile("SYSTEM m { INTERFACE { PARAMETER { BOOL MLD_Ts = TRUE; } } }");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_expression_has_its_value),
        cmocka_unit_test(words_added_after_hysdel_2_are_still_names),
    };
    return RUN_TESTS(tests);
}
