/* Costs, constants and parameter values that come from outside a model. */
#include "support.h"

#include "elaborate/elaborate.h"
#include "eval/evaluator.h"

static const Model *plant(void)
{
    return must_compile("SYSTEM m { INTERFACE { STATE { REAL x(2) [-9, 9]; } INPUT { REAL u; }\n"
                        "PARAMETER { REAL half = 1, n = 2*half, at = 1, k = 3, twice = 2*k;\n"
                        "REAL p(n) = [5; 7], Q = [2, 1; 1, 3]; } }\n"
                        "IMPLEMENTATION { AUX { REAL idle; }\n"
                        "CONTINUOUS { x = twice*x + p*u + Q(at, 2); } } }")
        .model;
}

static const char *latest(const Model *model)
{
    return model->diagnostics->list.items[model->diagnostics->list.count - 1].message;
}

static void costs_are_sums_of_squares(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        int squares;
        double value; /* at x = [2; -3], u = 5 */
    } cases[] = {
        {"k*u + abs(x(2)) + 1", 0, 19},
        {"sum(x.^2) + 0.1*u^2 - 113", 3, -97.5},
        {"(u - 1)*(u - 1) + 0*u^2", 1, 16},
        {"x'*x", 2, 13},
        {"x'*Q*x", 2, 23},
        {"(x - p)'*Q*(x - p) + u", 2, 383},
        {"x'*[1, 2; 0, 1]*x", 1, 1},
        {"x'*[1e-14, 1e-1; 1e-1, 2e12]*x/1e12", 2, 18 - 1.2e-12},
        {"u*(u + 4)", 1, 45},
        {"2*u^2 - u^2", 1, 25},
        {"max(u - 2, 0)^2", 1, 9},
    };
    const Model *model = plant();
    Evaluator *evaluator = evaluator_new(test_arena(), model);
    const double values[] = {2, -3, 5, 0};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const Expr *cost = model_cost(model, "--cost", cases[i].text);
        assert_non_null(cost);
        int squares = 0;
        for (int k = 0; k < cost->count; k++) {
            if (cost->operands[k]->kind != EXPR_SQUARE)
                continue;
            squares++;
            assert_int_equal(cost->operands[k]->count, 1);
            assert_true(cost->coefs[k].value > 0);
        }
        assert_int_equal(squares, cases[i].squares);
        assert_near(evaluator_expr(evaluator, cost, values), cases[i].value, 1e-12);
    }
}

static void other_costs_are_refused(void **state)
{
    (void)state;
    static const char *const texts[] = {
        "-u^2",    "x(1)*u", "x'*[1, 2; 2, 1]*x", "x(1)^2 - 1e-20*u^2", "abs(u^2 - 1)", "u^3",
        "(u^2)^2", "u*u*u",  "(REAL u^2 >= 1)",
    };
    const Model *model = plant();
    for (int i = 0; i < COUNT_OF(texts); i++) {
        assert_null(model_cost(model, "--cost", texts[i]));
        assert_contains(latest(model), "convex");
    }
    assert_null(model_cost(model, "--cost", "x.^2"));
    assert_contains(latest(model), "one number, not 2x1");
    assert_null(model_condition(model, "--to", "u^2 >= 1"));
    assert_contains(latest(model), "not affine");
}

static void constants(void **state)
{
    (void)state;
    const Model *model = plant();
    Constant constant;
    assert_true(model_constant(model, NULL, "[pi/4, k; p']", &constant));
    assert_true(constant.type == TYPE_REAL && constant.rows == 2 && constant.columns == 2);
    assert_near(constant.values[0], M_PI / 4, 0);
    assert_near(constant.values[1], 5, 0);
    assert_true(model_constant(model, "--x0", "k > 2", &constant));
    assert_true(constant.type == TYPE_BOOL && constant.values[0] == 1);
    assert_false(model_constant(model, NULL, "u", &constant));
    assert_false(model_constant(model, NULL, "1 +", &constant));
    assert_int_equal(model->diagnostics->errors, 0);
    assert_false(model_constant(model, "--x0", "u", &constant));
    assert_contains(latest(model), "'u' is a variable");
}

static void parameters_change(void **state)
{
    (void)state;
    const Model *model = plant();
    ParameterValue changes[2];
    assert_false(model_find_parameter(model, "p(3)", changes));
    assert_true(model_find_parameter(model, "p", changes) && changes[0].entry == -1);
    assert_true(model_find_parameter(model, "Q(1,2)", changes) && changes[0].entry == 2);
    assert_true(model_find_parameter(model, "k", changes));
    assert_true(model_find_parameter(model, "p(2)", changes + 1));
    changes[0].value = 10;
    changes[1].value = 100;
    Diagnostics diagnostics = {.arena = test_arena()};
    const Model *changed = model_with_parameters(test_arena(), &diagnostics, model, changes, 2);
    assert_int_equal(diagnostics.list.count, 0);
    double values[] = {1, 2, 1, 0};
    double next[4];
    evaluator_step(evaluator_new(test_arena(), changed), values, next);
    assert_near(next[0], 26, 0);
    assert_near(next[1], 141, 0);

    static const char *const shaping[] = {"n", "half", "at"};
    for (int i = 0; i < COUNT_OF(shaping); i++) {
        assert_true(model_find_parameter(model, shaping[i], changes));
        changes[0].value = 1;
        assert_null(model_with_parameters(test_arena(), model->diagnostics, model, changes, 1));
        assert_contains(latest(model), arena_printf(test_arena(), "'%s' sets a shape", shaping[i]));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(costs_are_sums_of_squares),
        cmocka_unit_test(other_costs_are_refused),
        cmocka_unit_test(constants),
        cmocka_unit_test(parameters_change),
    };
    return RUN_TESTS(tests);
}
