/* Exact sampling of x'dot = A x + u, by the compiler and by the evaluator, against closed forms and
 * Octave's expm. Both are read as the matrix [exp(A Ts), its integral]. */
#include "support.h"

#include <stdio.h>
#include <stdlib.h>

#include "eval/evaluator.h"

static const double TOLERANCE = 1e-10;

typedef struct {
    const char *name;
    int size;
    const char *matrix; /* as both HYSDEL and Octave write it */
    double period;
} System;

static Compiled compile_system(System system, bool euler)
{
    Arena *arena = test_arena();
    const char *text =
        arena_printf(arena,
                     "SYSTEM s { INTERFACE { STATE { REAL x(%d); } INPUT { REAL u(%d); }"
                     "  PARAMETER { REAL MLD_Ts = %.17g, A = %s; } }"
                     "  IMPLEMENTATION { CONTINUOUS { x'dot = A*x + u; } } }",
                     system.size, system.size, system.period, system.matrix);
    Compiled compiled =
        compile_text(arena, text, (Options){.constants = CONSTANTS_DIRECT, .euler = euler});
    assert_string_equal(compiled.messages, "");
    return compiled;
}

/* By rows; column j is the step from the j-th unit vector of [x u]. */
static const double *sampled_by(Compiled compiled, bool by_evaluator)
{
    Arena *arena = test_arena();
    const Mld *mld = compiled.mld;
    int n = mld->blocks[BLOCK_X].count;
    assert_int_equal(mld->column_count, 2 * n);
    Evaluator *evaluator = evaluator_new(arena, compiled.model);
    double *matrix = NEW_ARRAY(arena, double, 2 * n * n);
    double *next = NEW_ARRAY(arena, double, compiled.model->variables.count);
    for (int j = 0; j < 2 * n; j++) {
        double *point = NEW_ARRAY(arena, double, 2 * n);
        double *values = NEW_ARRAY(arena, double, compiled.model->variables.count);
        point[j] = values[mld->variable[j]] = 1;
        evaluator_step(evaluator, values, next);
        for (int i = 0; i < n; i++)
            matrix[2 * n * i + j] =
                by_evaluator ? next[mld->variable[i]] : row_value(&mld->updates[i], point);
    }
    return matrix;
}

/* In the Frobenius norm, of the exponential and of the integral, whichever is worse. */
static double relative_error(const double *actual, const double *expected, int n)
{
    double errors[2] = {0};
    double norms[2] = {0};
    for (int k = 0; k < 2 * n * n; k++) {
        errors[k / n % 2] += pow(actual[k] - expected[k], 2);
        norms[k / n % 2] += pow(expected[k], 2);
    }
    return isnan(errors[0] + errors[1]) ? NAN
                                        : sqrt(fmax(errors[0] / norms[0], errors[1] / norms[1]));
}

static void check_system(System system, bool euler, const double *expected)
{
    Compiled compiled = compile_system(system, euler);
    double of_compiler = relative_error(sampled_by(compiled, false), expected, system.size);
    double of_evaluator = relative_error(sampled_by(compiled, true), expected, system.size);
    printf("%-28s compiler %.1e, evaluator %.1e\n", system.name, of_compiler, of_evaluator);
    assert_near(of_compiler, 0, TOLERANCE);
    assert_near(of_evaluator, 0, TOLERANCE);
}

static void singular_closed_forms(void **state)
{
    (void)state;
    double t = 3;
    double a = t * t / 2;
    double b = t * t * t / 6;
    check_system((System){"integrator", 1, "0", t}, false, (double[]){1, t});
    check_system((System){"triple integrator", 3, "[0, 1, 0; 0, 0, 1; 0, 0, 0]", t}, false,
                 (double[]){1, t, a, t, a, b, 0, 1, t, 0, t, a, 0, 0, 1, 0, 0, t});
    double lag = -expm1(-2 * t) / 2;
    check_system((System){"mass with friction", 2, "[0, 1; 0, -2]", t}, false,
                 (double[]){1, lag, t, (t - lag) / 2, 0, exp(-2 * t), 0, lag});
}

static void stiff_closed_forms(void **state)
{
    (void)state;
    for (int power = 3; power <= 12; power += 3) {
        double fast = pow(10, power);
        double slow = exp(-1);
        double share = fast / (fast - 1);
        System system = {arena_printf(test_arena(), "lags of 1 and 1e-%d", power), 2,
                         arena_printf(test_arena(), "[-%g, %g; 0, -1]", fast, fast), 1};
        check_system(system, false,
                     (double[]){0, share * slow, 1 / fast, share * (1 - slow - 1 / fast), 0, slow,
                                0, 1 - slow});
    }
    /* Two bodies in close contact: their mean stays, and their difference dies at once. */
    double rest = 0.25e-5;
    check_system((System){"stiff and singular", 2, "[-1e5, 1e5; 1e5, -1e5]", 1}, false,
                 (double[]){0.5, 0.5, 0.5 + rest, 0.5 - rest, 0.5, 0.5, 0.5 - rest, 0.5 + rest});
}

static void oscillating_closed_forms(void **state)
{
    (void)state;
    for (int power = 0; power <= 4; power += 2) {
        double w = pow(10, power);
        double c = cos(w);
        double s = sin(w);
        System system = {arena_printf(test_arena(), "spring at %g rad a step", w), 2,
                         arena_printf(test_arena(), "[0, 1; -%g, 0]", w * w), 1};
        check_system(system, false,
                     (double[]){c, s / w, s / w, (1 - c) / (w * w), -w * s, c, c - 1, s / w});
    }
}

static void euler_is_one_term(void **state)
{
    (void)state;
    check_system((System){"Euler", 2, "[0, 1; -4, -2]", 0.25}, true,
                 (double[]){1, 0.25, 0.25, 0, -1, 0.5, 0, 0.25});
}

static const char *scattered_matrix(int n)
{
    Buffer text = {.arena = test_arena()};
    for (int k = 0; k < n * n; k++)
        put_format(&text, "%s%.3f", !k ? "[" : k % n ? ", " : "; ", 3 * sin(1.0 + k * k));
    put_char(&text, ']');
    return buffer_text(&text);
}

static void agrees_with_octave(void **state)
{
    (void)state;
    const System systems[] = {
        {"expm: rank one", 3, "[1, 2, 3; 2, 4, 6; -3, -6, -9]", 0.7},
        {"expm: Jordan block", 3, "[-2, 50, 0; 0, -2, 50; 0, 0, -2]", 1.5},
        {"expm: stiff motor", 3, "[0, 1, 0; 0, -0.5, 80; 0, -300, -20000]", 0.1},
        {"expm: stiff, all coupled", 3, "[-5000, 4000, 3; 2000, -1700, 1; 1, 2, -0.1]", 0.5},
        {"expm: two springs", 4, "[0, 1, 0, 0; -900, -0.1, 400, 0; 0, 0, 0, 1; 400, 0, -400, 0]",
         2},
        {"expm: growing spiral", 2, "[3, -40; 40, 3]", 2},
        {"expm: dense 20 by 20", 20, scattered_matrix(20), 0.8},
    };
    Buffer script = {.arena = test_arena()};
    for (int s = 0; s < COUNT_OF(systems); s++)
        put_format(&script,
                   "n = %d; E = expm([%s, eye(n); zeros(n, 2*n)] * %.17g);"
                   "fprintf('%%.17g ', E(1:n, :)');\n",
                   systems[s].size, systems[s].matrix, systems[s].period);
    const char *numbers = run_octave(buffer_text(&script));
    for (int s = 0; s < COUNT_OF(systems); s++) {
        int count = 2 * systems[s].size * systems[s].size;
        double *expected = NEW_ARRAY(test_arena(), double, count);
        for (int k = 0; k < count; k++) {
            char *end = NULL;
            expected[k] = strtod(numbers, &end);
            assert_ptr_not_equal(end, numbers);
            numbers = end;
        }
        check_system(systems[s], false, expected);
    }
}

static void uncoupled_blocks_stay_sparse(void **state)
{
    (void)state;
    enum { BLOCKS = 1000 };
    Compiled compiled =
        must_compile("SYSTEM s { INTERFACE { STATE { REAL p(1000), v(1000); } INPUT { REAL u; }"
                     "  PARAMETER { REAL MLD_Ts = 0.01; } }"
                     "  IMPLEMENTATION { AUX { INDEX i; } CONTINUOUS {"
                     "    FOR (i = 1:1000) { p(i)'dot = v(i); v(i)'dot = -i*p(i) + u; } } } }");
    const Mld *mld = compiled.mld;
    Evaluator *evaluator = evaluator_new(test_arena(), compiled.model);
    assert_int_equal(mld->blocks[BLOCK_X].count, 2 * BLOCKS);
    for (int i = 0; i < 2 * BLOCKS; i++) {
        int count = 0;
        const RateWeight *weights = evaluator_sampling(evaluator, mld->variable[i], &count);
        assert_int_equal(count, 2);
        assert_int_equal(mld->updates[i].count, 3); /* its block's two states, and u */
        double w = sqrt(i % BLOCKS + 1);
        assert_near(weights[i / BLOCKS].weight, sin(0.01 * w) / w, 1e-16);
        assert_near(mld->updates[i].entries[i / BLOCKS].value.value, cos(0.01 * w), 1e-14);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(singular_closed_forms),    cmocka_unit_test(stiff_closed_forms),
        cmocka_unit_test(oscillating_closed_forms), cmocka_unit_test(euler_is_one_term),
        cmocka_unit_test(agrees_with_octave),       cmocka_unit_test(uncoupled_blocks_stay_sparse),
    };
    return RUN_TESTS(tests);
}
