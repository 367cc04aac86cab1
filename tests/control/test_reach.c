/* `mldc reach`: shortest traces, proofs that there is none, and where a trace may start. */
#include "control/answers.h"
#include "control/distance.h"
#include "elaborate/elaborate.h"
#include "eval/evaluator.h"

static void write_tank(const char *attributes)
{
    write_file("tank.hys",
               arena_printf(test_arena(),
                            "SYSTEM tank { INTERFACE { STATE { REAL h [0, 10] %s; BOOL wet; }\n"
                            "INPUT { REAL q [0, 1]; } OUTPUT { REAL litres; } } IMPLEMENTATION {\n"
                            "AUX { BOOL high; REAL leak; } AD { high = h >= 3; }\n"
                            "DA { leak = { IF high THEN 0.5 }; } CONTINUOUS { h = h + q - leak; }\n"
                            "AUTOMATA { wet = wet | high; } OUTPUT { litres = 100*h; }\n"
                            "MUST { h <= 6; } } }",
                            attributes));
}

static int steps_to(const char *arguments)
{
    json_t *answer = ask("reach tank.hys %s", arguments);
    if (json_object_get(answer, "x"))
        return (int)number_in(answer, "steps");
    assert_string_equal(status_of(answer), "unreachable");
    return -1;
}

static void finds_a_shortest_trace(void **state)
{
    (void)state;
    write_tank("");
    assert_int_equal(steps_to("--to 'h <= 1'"), 0);
    assert_int_equal(steps_to("--to 'h >= 3'"), 3);
    assert_int_equal(steps_to("--to 'h > 3'"), 4);
    assert_int_equal(steps_to("--to 'h == 2.5'"), 3);
    assert_int_equal(steps_to("--to high"), 3);
    assert_int_equal(steps_to("--to wet"), 4);
    assert_int_equal(steps_to("--to 'litres >= 490'"), 6);
    assert_int_equal(steps_to("--to 'abs(h - 5) <= 0.1 | (wet & h <= 2.6)'"), 4);
}

/* Of the dry tank at a level. These conditions need no maxima. */
static double distance_at(const char *condition, double level)
{
    const Model *model =
        compile_text(test_arena(), read_file("tank.hys"), (Options){.constants = CONSTANTS_DIRECT})
            .model;
    Pieces pieces = distance_to(model, model_condition(model, "--to", condition));
    double *values = NEW_ARRAY(test_arena(), double, 2 * model->variables.count);
    values[0] = level;
    evaluator_step(evaluator_new(test_arena(), model), values, values + model->variables.count);
    assert_int_equal(pieces.maxima.count, 0);
    double distance = affine_value(pieces.linear, values);
    for (int i = 0; i < pieces.charges.count; i++)
        distance += price_at(pieces.charges.items[i].price,
                             affine_value(pieces.charges.items[i].value, values));
    return distance;
}

static void the_way_to_a_target_leads_through_its_names(void **state)
{
    (void)state;
    static const struct {
        const char *condition;
        double level, distance;
    } cases[] = {{"h >= 3", 1, 0.2},        {"h >= 3", 4, 0},
                 {"high", 1, 0.2},          {"~high", 4, 0.1},
                 {"litres >= 500", 1, 0.4}, {"h == 2", 5, 0.3},
                 {"h != 2", 5, 0},          {"abs(h - 5) <= 1", 1, 0.4},
                 {"abs(h - 5) >= 1", 5, 0}, {"high & h >= 5", 1, 0.6},
                 {"high | h >= 5", 1, 0.3}, {"h <= 5 -> high", 1, 0.3}};
    write_tank("");
    for (int i = 0; i < COUNT_OF(cases); i++)
        if (fabs(distance_at(cases[i].condition, cases[i].level) - cases[i].distance) > 1e-12)
            fail_msg("%s at %g", cases[i].condition, cases[i].level);
    assert_true(distance_at("wet", 1) > distance_at("wet", 2));
    assert_true(distance_at("wet", 5) >= 1);
}

static void proves_that_there_is_none(void **state)
{
    (void)state;
    write_tank("");
    assert_int_equal(steps_to("--to 'h >= 3' --horizon 2"), -1);
    assert_int_equal(steps_to("--to 'wet & h <= 2.4' --horizon 15"), -1);
    assert_int_equal(steps_to("--to FALSE"), -1);
    Run result = run("mldc reach tank.hys --to 'h >= 7' --horizon 30");
    assert_status(result, 2);
    assert_contains(result.out, "unreachable within 30 steps");
    assert_contains(run("mldc reach tank.hys --from 'h >= 11' --to wet").out, "no initial state");
}

static void the_target_may_be_a_dead_end(void **state)
{
    (void)state;
    write_tank("");
    assert_int_equal(steps_to("--to 'h >= 6.4' --horizon 20"), 9);
}

static void conditions_may_read_inputs(void **state)
{
    (void)state;
    write_tank("");
    json_t *answer = ask("reach tank.hys --from 'q <= 0' --to 'h + q >= 2'");
    assert_near(number_in(answer, "steps"), 2, 0);
    assert_near(entry_in(answer, "u", 0, 0), 0, 0);
    assert_near(entry_in(answer, "u", 2, 0), 1, 1e-9);
}

static void starts_where_it_is_told(void **state)
{
    (void)state;
    write_tank("(start = 2)");
    assert_int_equal(steps_to("--to high"), 1);
    assert_int_equal(steps_to("--to high --x0 h=1"), 2);
    assert_int_equal(steps_to("--to wet --from 'h <= 0.5'"), 4);
    assert_int_equal(steps_to("--to 'h <= 1' --from wet"), -1);
    write_tank("(start = 2, fixed = FALSE)");
    assert_int_equal(steps_to("--to wet"), 1);
    assert_int_equal(steps_to("--to wet --x0 h=2"), 2);
}

static void ternary_states(void **state)
{
    (void)state;
    write_file("tank.hys", "SYSTEM m { INTERFACE { STATE { TERNARY a, b; } INPUT { TERNARY t; } }\n"
                           "IMPLEMENTATION { AUTOMATA { a = a | t; b = a; } } }");
    assert_int_equal(steps_to("--to 'b == TRUE'"), 2);
    assert_int_equal(steps_to("--to 'b == FALSE'"), -1);
    assert_int_equal(steps_to("--to 'b == FALSE & a == UNKNOWN' --from 'a < UNKNOWN'"), 1);
}

static void sim_repeats_the_trace(void **state)
{
    (void)state;
    write_tank("");
    assert_status(run("mldc reach tank.hys --from 'h <= 1' --to 'h >= 5' --csv > t.csv"), 0);
    assert_string_equal(run("mldc sim tank.hys --inputs t.csv --csv").out, read_file("t.csv"));
}

static void refuses_bad_settings(void **state)
{
    (void)state;
    write_tank("");
    static const char *const CASES[][2] = {
        {"", "needs a target"},
        {"--to 'level >= 1'", "'level'"},
        {"--to 'h >='", "--to"},
        {"--to wet --horizon -1", "--horizon"},
    };
    for (int i = 0; i < COUNT_OF(CASES); i++) {
        Run result = run("mldc reach tank.hys %s", CASES[i][0]);
        assert_status(result, 1);
        assert_contains(result.err, CASES[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_a_shortest_trace),
        cmocka_unit_test(the_way_to_a_target_leads_through_its_names),
        cmocka_unit_test(proves_that_there_is_none),
        cmocka_unit_test(the_target_may_be_a_dead_end),
        cmocka_unit_test(conditions_may_read_inputs),
        cmocka_unit_test(starts_where_it_is_told),
        cmocka_unit_test(ternary_states),
        cmocka_unit_test(sim_repeats_the_trace),
        cmocka_unit_test(refuses_bad_settings),
    };
    return RUN_TESTS(tests);
}
