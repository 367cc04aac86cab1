/* The evaluator against values worked out from the language's definition. */
#include "support.h"

#include "elaborate/elaborate.h"
#include "eval/evaluator.h"

typedef struct {
    const Model *model;
    Evaluator *evaluator;
    double *values, *next;
} Bench;

static Bench bench_of(const char *interface, const char *implementation)
{
    Arena *arena = test_arena();
    const Model *model =
        must_compile(arena_printf(arena, "SYSTEM m { INTERFACE { %s } IMPLEMENTATION {\n%s } }",
                                  interface, implementation))
            .model;
    return (Bench){model, evaluator_new(arena, model),
                   NEW_ARRAY(arena, double, model->variables.count),
                   NEW_ARRAY(arena, double, model->variables.count)};
}

static void set(Bench bench, const char *name, double value)
{
    bench.values[variable_named(bench.model, name)] = value;
}

static double now(Bench bench, const char *name)
{
    return bench.values[variable_named(bench.model, name)];
}

static double next(Bench bench, const char *name)
{
    return bench.next[variable_named(bench.model, name)];
}

static StepFaults step(Bench bench)
{
    return evaluator_step(bench.evaluator, bench.values, bench.next);
}

static int line_of(Bench bench, int item)
{
    return item < 0 ? 0 : span_line(bench.model->items.items[item].statement->span);
}

/* A table lists the results with the first operand running slowest, from false to true. */
static void check_table(const char *type, const char *formula, const char *table)
{
    Arena *arena = test_arena();
    Bench bench = bench_of(arena_printf(arena, "INPUT { %s a, b; } OUTPUT { %s y; }", type, type),
                           arena_printf(arena, "OUTPUT { y = %s; }", formula));
    int stride = type[0] == 'B' ? 2 : 1;
    Buffer results = {.arena = arena};
    for (int a = 0; a <= 2; a += stride) {
        for (int b = 0; b <= 2; b += stride) {
            set(bench, "a", a / 2.0);
            set(bench, "b", b / 2.0);
            step(bench);
            put_char(&results, truth_name(now(bench, "y"))[0]);
        }
    }
    assert_string_equal(buffer_text(&results), table);
}

static void truth_tables(void **state)
{
    (void)state;
    check_table("BOOL", "a & b", "ffft");
    check_table("BOOL", "a | b", "fttt");
    check_table("BOOL", "a -> b", "ttft");
    check_table("BOOL", "a <- b", "tftt");
    check_table("BOOL", "a <-> b", "tfft");
    check_table("BOOL", "a <-> b <-> a", "ftft");
    check_table("TERNARY", "a & b", "ffffuufut");
    check_table("TERNARY", "a | b", "futuutttt");
    check_table("TERNARY", "~a", "tttuuufff");
    check_table("TERNARY", "a | ~a", "tttuuuttt");
    check_table("TERNARY", "a == b", "tffftffft");
    check_table("TERNARY", "a ~= b", "ftttftttf");
    check_table("TERNARY", "a <= b", "tttfttfft");
    check_table("TERNARY", "a < b", "fttfftfff");
    check_table("TERNARY", "a >= b", "tffttfttt");
    check_table("TERNARY", "a > b", "ffftffttf");
}

static void real_expressions(void **state)
{
    (void)state;
    Bench bench = bench_of("STATE { REAL x(3) [-9, 9]; } INPUT { TERNARY t; BOOL b; }"
                           "OUTPUT { REAL y(6); } PARAMETER { REAL g(TERNARY) = [7; 8; 9]; }",
                           "OUTPUT { y = [norm_1(x); norm_inf(x); min(x); max(x); g(t);"
                           "              2*(REAL ~b | x(1) >= 0) - x(2)]; }"
                           "CONTINUOUS { x = x; }");
    set(bench, "x(1)", -4);
    set(bench, "x(2)", 1);
    set(bench, "x(3)", 2);
    for (int halves = 0; halves <= 2; halves++) {
        set(bench, "t", halves / 2.0);
        step(bench);
        const double expected[] = {7, 4, -4, 2, 7 + halves, 1};
        for (int i = 0; i < COUNT_OF(expected); i++)
            assert_near(now(bench, arena_printf(test_arena(), "y(%d)", i + 1)), expected[i], 0);
    }
}

static void definitions_run_in_order_of_need(void **state)
{
    (void)state;
    Bench bench = bench_of("STATE { REAL x [-9, 9], idle [-1, 1]; } OUTPUT { REAL y, blank; }",
                           "AUX { REAL a, b; BOOL d; } CONTINUOUS { x = a; }"
                           "DA { a = { IF d THEN b + y }; } AD { d = b >= 0; }"
                           "LINEAR { b = y - 1; } OUTPUT { y = 2*x; }");
    set(bench, "x", 3);
    set(bench, "idle", 1);
    set(bench, "blank", NAN);
    step(bench);
    assert_near(next(bench, "x"), 11, 0);
    assert_near(next(bench, "idle"), 0, 0);
    assert_near(now(bench, "blank"), 0, 0);
    set(bench, "x", -3);
    step(bench);
    assert_near(next(bench, "x"), 0, 0);
}

static void thresholds_and_bands(void **state)
{
    (void)state;
    static const double points[] = {-2e-6, -1e-6, -5e-7,        -1e-12, 0,
                                    1e-12, 5e-7,  1e-6 - 1e-12, 2e-6};
    static const struct {
        const char *relation, *truths, *bands;
    } cases[] = {
        {"<=", "ttttttfff", "......b.."}, {"<", "tttffffff", "..b......"},
        {">=", "ffftttttt", "..b......"}, {">", "ffffffttt", "......b.."},
        {"==", "ffftttfff", "..b...b.."}, {"~=", "tttfffttt", "..b...b.."},
    };
    for (int c = 0; c < COUNT_OF(cases); c++) {
        Bench bench =
            bench_of("INPUT { REAL u [-1, 1]; } OUTPUT { BOOL y; }",
                     arena_printf(test_arena(), "OUTPUT { y = u %s 0; }", cases[c].relation));
        char truths[COUNT_OF(points) + 1] = "";
        char bands[COUNT_OF(points) + 1] = "";
        for (int i = 0; i < COUNT_OF(points); i++) {
            set(bench, "u", points[i]);
            bands[i] = step(bench).in_band < 0 ? '.' : 'b';
            truths[i] = truth_name(now(bench, "y"))[0];
        }
        assert_string_equal(truths, cases[c].truths);
        assert_string_equal(bands, cases[c].bands);
    }
}

static double truth_at(const char *definition, double u)
{
    Bench bench =
        bench_of("INPUT { REAL u [-1e6, 1e6]; }",
                 arena_printf(test_arena(), "AUX { BOOL d; } AD { d = %s; }", definition));
    set(bench, "u", u);
    step(bench);
    return now(bench, "d");
}

static void rounding_never_reaches_past_the_band(void **state)
{
    (void)state;
    assert_near(truth_at("u <= 0.3", 0.1 + 0.2), 1, 0);
    assert_near(truth_at("u <= 1e5", 1e5 + 5e-8), 1, 0);
    assert_near(truth_at("u <= 1e5", 1e5 + 1e-6), 0, 0);
    assert_near(truth_at("u <= 0 [-1, 1, 1e-14]", 1e-14), 0, 0);
    assert_near(truth_at("u <= 0 [-1, 1, 0]", 1e-300), 0, 0);
}

static void a_band_counts_in_an_operand_that_is_not_needed(void **state)
{
    (void)state;
    Bench bench = bench_of("INPUT { REAL u [-1, 1]; BOOL b; } OUTPUT { BOOL y; }",
                           "OUTPUT { y = b | u <= 0; }");
    set(bench, "b", 1);
    set(bench, "u", 5e-7);
    assert_int_equal(line_of(bench, step(bench).in_band), 2);
}

static void constraints_and_bounds(void **state)
{
    (void)state;
    Bench bench =
        bench_of("INPUT { REAL u [0, 4], v [-1, 1]; }", "MUST { u <= 3;\n v == 0;\n u < 2; }");
    static const struct {
        double u, v;
        int violated, in_band;
    } cases[] = {
        {1, 0, 0, 0},        {1, 1e-12, 0, 0},     {1, 5e-7, 3, 0},     {2, 0, 4, 0},
        {2 - 5e-7, 0, 0, 4}, {3 + 1e-12, 0, 4, 0}, {3 + 5e-7, 1, 2, 0},
    };
    for (int c = 0; c < COUNT_OF(cases); c++) {
        set(bench, "u", cases[c].u);
        set(bench, "v", cases[c].v);
        StepFaults faults = step(bench);
        assert_int_equal(line_of(bench, faults.violated), cases[c].violated);
        assert_int_equal(line_of(bench, faults.in_band), cases[c].in_band);
        assert_int_equal(faults.out_of_range, -1);
    }
    set(bench, "u", -1e-12);
    assert_int_equal(step(bench).out_of_range, -1);
    set(bench, "u", -1e-7);
    assert_int_equal(step(bench).out_of_range, variable_named(bench.model, "u"));
}

static void the_first_reset_that_holds_wins(void **state)
{
    (void)state;
    Bench bench =
        bench_of("STATE { REAL x [-9, 9]; } INPUT { BOOL a, b; } PARAMETER { REAL MLD_Ts = 2; }",
                 "CONTINUOUS { x'dot = 1; } BREAK { x => -x WHEN a; x => 7 WHEN b; }");
    static const double expected[2][2] = {{5, 7}, {-3, -3}};
    set(bench, "x", 3);
    for (int a = 0; a < 2; a++) {
        for (int b = 0; b < 2; b++) {
            set(bench, "a", a);
            set(bench, "b", b);
            step(bench);
            assert_near(next(bench, "x"), expected[a][b], 1e-15);
            assert_near(
                evaluator_next(bench.evaluator, variable_named(bench.model, "x"), bench.values),
                expected[a][b], 1e-15);
        }
    }
}

static void auxiliaries_are_held_and_integrals_are_exact(void **state)
{
    (void)state;
    Bench bench =
        bench_of("STATE { REAL p [-9, 9], q [-9, 9]; } OUTPUT { REAL y, area; }"
                 "PARAMETER { REAL MLD_Ts = 0.5; }",
                 "AUX { REAL z; } LINEAR { z = q; } CONTINUOUS { p'dot = -p; q'dot = -z; }"
                 "OUTPUT { y = p'dot; area = p'integ; }");
    set(bench, "p", 2);
    set(bench, "q", 2);
    step(bench);
    assert_near(now(bench, "y"), -2, 0);
    assert_near(next(bench, "p"), 2 * exp(-0.5), 1e-15);
    assert_near(next(bench, "q"), 1, 1e-15);
    assert_near(next(bench, "p'integ"), 2 - 2 * exp(-0.5), 1e-15);
}

static void obstacles(void **state)
{
    (void)state;
    const char *interface = "OUTPUT { BOOL y; }";
    Bench bench = bench_of(interface, "AUX { BOOL a; } OUTPUT { y = a; }");
    assert_int_equal(evaluator_obstacle(bench.evaluator), variable_named(bench.model, "a"));
    bench = bench_of(interface, "AUX { BOOL a, b; } LOGIC { a = b; b = a; } OUTPUT { y = a; }");
    assert_true(evaluator_obstacle(bench.evaluator) >= 0);
    bench = bench_of(interface, "AUX { REAL unused [2, 3]; } OUTPUT { y = TRUE; }");
    assert_int_equal(evaluator_obstacle(bench.evaluator), -1);
    assert_int_equal(step(bench).out_of_range, -1);
}

/* Walked as a tree, this expression would have 2^200 leaves. */
static void a_shared_operand_is_computed_once(void **state)
{
    (void)state;
    Bench bench = bench_of("INPUT { REAL u [-1, 1]; }", "");
    const Expr *expr = model_condition(bench.model, "test", "u >= 0");
    assert_non_null(expr);
    for (int i = 0; i < 200; i++)
        expr = expr_pair(bench.model->pool, i % 2 ? EXPR_AND : EXPR_OR, expr, expr);
    set(bench, "u", 1);
    assert_near(evaluator_expr(bench.evaluator, expr, bench.values), 1, 0);
    set(bench, "u", -1);
    assert_near(evaluator_expr(bench.evaluator, expr, bench.values), 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(truth_tables),
        cmocka_unit_test(real_expressions),
        cmocka_unit_test(definitions_run_in_order_of_need),
        cmocka_unit_test(thresholds_and_bands),
        cmocka_unit_test(rounding_never_reaches_past_the_band),
        cmocka_unit_test(a_band_counts_in_an_operand_that_is_not_needed),
        cmocka_unit_test(constraints_and_bounds),
        cmocka_unit_test(the_first_reset_that_holds_wins),
        cmocka_unit_test(auxiliaries_are_held_and_integrals_are_exact),
        cmocka_unit_test(obstacles),
        cmocka_unit_test(a_shared_operand_is_computed_once),
    };
    return RUN_TESTS(tests);
}
