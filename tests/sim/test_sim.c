/* `mldc sim`, by the statements and by the rows. */
#include "answer.h"

static const char *const METHODS[] = {"", "--mld", "--mld --form=tight"};

/* The MUST item is on line 7. */
static void write_tank(void)
{
    write_model("STATE { REAL h [0, 10]; BOOL was_high; } INPUT { REAL q [0, 4]; }"
                "OUTPUT { REAL y [0, 12]; }",
                "AUX { BOOL high; REAL out; } AD { high = h >= 4; }\n"
                "DA { out = { IF high THEN 0.5 }; } CONTINUOUS { h = h + q - out; }\n"
                "AUTOMATA { was_high = high; } OUTPUT { y = 2*h; }\n"
                "MUST { high -> q <= 3; }");
}

static void a_table_csv_and_json(void **state)
{
    (void)state;
    write_tank();
    for (int m = 0; m < COUNT_OF(METHODS); m++) {
        const char *command =
            arena_printf(test_arena(), "mldc sim m.hys --x0 2,0 --u 2 --steps 2 %s", METHODS[m]);
        Run table = run("%s", command);
        assert_status(table, 0);
        assert_string_equal(table.err, "");
        assert_string_equal(table.out, "step    h  was_high  q  y\n"
                                       "   0    2     false  2  4\n"
                                       "   1    4     false  2  8\n"
                                       "   2  5.5      true\n");
        assert_string_equal(run("%s --csv --show h,high,out", command).out,
                            "step,h,high,out\n0,2,false,0\n1,4,true,0.5\n2,5.5,,\n");
        assert_string_equal(
            run("%s --json --show out", command).out,
            "{\"status\": \"done\", \"steps\": 2, \"x\": [[2, 0], [4, 0], [5.5, 1]], "
            "\"u\": [[2], [2]], \"y\": [[4], [8]], "
            "\"names\": {\"x\": [\"h\", \"was_high\"], \"u\": [\"q\"], \"y\": [\"y\"]}, "
            "\"shown\": {\"out\": [0, 0.5]}}\n");
    }
}

static void a_fault_names_the_step_and_the_line(void **state)
{
    (void)state;
    static const struct {
        const char *options, *message;
        int steps, line;
    } cases[] = {
        {"--u 3.5", "Error: at step 2, this MUST item does not hold", 2, 7},
        {"--u 3", "Error: at step 4, 'h' is 11, outside its bounds [0, 10]", 4, 2},
        {"--u 5", "Error: at step 0, 'q' is 5, outside its bounds [0, 4]", 0, 2},
    };
    write_tank();
    for (int m = 0; m < COUNT_OF(METHODS); m++) {
        for (int c = 0; c < COUNT_OF(cases); c++) {
            Run result = run("mldc sim m.hys --json %s %s", cases[c].options, METHODS[m]);
            json_t *answer = answer_of(result, 2);
            assert_contains(result.err, cases[c].message);
            assert_contains(result.err, arena_printf(test_arena(), "m.hys:%d:", cases[c].line));
            assert_int_equal(json_integer_value(json_object_get(answer, "line")), cases[c].line);
            assert_int_equal(json_array_size(json_object_get(answer, "u")), cases[c].steps);
            assert_int_equal(json_array_size(json_object_get(answer, "x")), cases[c].steps + 1);
        }
    }
    assert_contains(run("mldc sim m.hys --u 3.5").err, "here high = true, q = 3.5");
}

static void bounds_that_are_not_the_domain_only_warn(void **state)
{
    (void)state;
    write_tank();
    Run result = run("mldc sim m.hys --u 3 --steps 4");
    assert_status(result, 0);
    assert_contains(result.err, "Warning: at step 3, 'y' is 17, outside its bounds [0, 12]");
    assert_contains(result.err, "Warning: at step 4, 'h' is 11");
}

static void inside_a_band_only_the_statements_have_a_step(void **state)
{
    (void)state;
    write_tank();
    Run result = run("mldc sim m.hys --x0 h=3.9999995 --u 0 --steps 3 --json");
    assert_near(number_at(answer_of(result, 0), "x", 1, 1), 0, 0);
    assert_contains(result.err,
                    "Warning: at step 0, a comparison here is inside its threshold band");
    assert_lacks(result.err, "at step 1");
    result = run("mldc sim m.hys --x0 h=3.9999995 --u 0 --mld");
    assert_status(result, 2);
    assert_contains(result.err, "m.hys:4:");
    assert_contains(result.err, "Error: at step 0, a comparison here is inside its threshold band");
}

static void a_sum_that_rounds_past_a_threshold_is_on_it(void **state)
{
    (void)state;
    write_model("STATE { REAL x [0, 1]; } OUTPUT { BOOL low; }",
                "CONTINUOUS { x = x + 0.1; } OUTPUT { low = x <= 0.3; }");
    for (int m = 0; m < COUNT_OF(METHODS); m++) {
        Run result = run("mldc sim m.hys --steps 5 --show low --csv %s", METHODS[m]);
        assert_string_equal(result.err, "");
        assert_string_equal(result.out, "step,low\n0,true\n1,true\n2,true\n3,true\n4,false\n");
    }
}

static void inputs_from_a_file_and_constants(void **state)
{
    (void)state;
    write_model("INPUT { REAL a, b; }", "");
    write_file("in.csv", "a\n1\n2\n");
    Run result = run("mldc sim m.hys --inputs in.csv --u b=5 --steps 3 --csv");
    assert_string_equal(result.out, "step,a,b\n0,1,5\n1,2,5\n2,2,5\n");
    assert_contains(result.err, "the inputs end with step 1");
    assert_string_equal(run("mldc sim m.hys --inputs in.csv --u 7,8 --steps 1 --csv").out,
                        "step,a,b\n0,7,8\n");
    assert_refused(run("mldc sim m.hys"), "no values are given for the inputs a, b");
    assert_refused(run("mldc sim m.hys --u 1,1 --steps -1"), "--steps needs a whole number");
    assert_refused(run("mldc sim m.hys --u 1,1 --csv --json"), "choose one of --csv and --json");
}

static void a_loop_needs_the_rows(void **state)
{
    (void)state;
    write_model("STATE { REAL x [-9, 9]; }",
                "AUX { REAL a [-20, 20], b [-20, 20]; } LINEAR { a = x - b; b = 3*a; }"
                "CONTINUOUS { x = b; }");
    Run refused = run("mldc sim m.hys");
    assert_refused(refused, "its definition is part of a loop");
    assert_contains(refused.err, "add --mld");
    Run result = run("mldc sim m.hys --mld --x0 8 --steps 2 --json");
    assert_near(number_at(answer_of(result, 0), "x", 2, 0), 4.5, 1e-12);
    assert_lacks(result.err, "several results");
}

static void a_free_auxiliary_needs_the_rows(void **state)
{
    (void)state;
    write_model("STATE { REAL x [0, 9]; } INPUT { REAL slack [0, 1]; }",
                "AUX { REAL z [0, 9]; } CONTINUOUS { x = z; }\n"
                "MUST { z >= x + 2;\n z <= x + 2 + slack;\n z <= 5;\n z >= 0; }");
    assert_refused(run("mldc sim m.hys --u 0"),
                   "'z' takes a solver to find, as nothing defines it");
    Run result = run("mldc sim m.hys --mld --u 0 --json");
    assert_near(number_at(answer_of(result, 2), "x", 2, 0), 4, 1e-12);
    assert_contains(result.err, "m.hys:7:2: Error: at step 2, this MUST item cannot hold");
    assert_lacks(result.err, "several results");
    result = run("mldc sim m.hys --mld --u 1 --steps 1");
    assert_status(result, 0);
    assert_contains(result.err, "at step 0, the rows admit several results");
}

static void explicit_bounds_can_leave_the_rows_without_a_step(void **state)
{
    (void)state;
    write_model("STATE { REAL x; }", "AUX { BOOL d; } AD { d = x <= 0 [-1, 1, 1e-6]; }"
                                     "CONTINUOUS { x = x + 1; }");
    assert_status(run("mldc sim m.hys"), 0);
    Run result = run("mldc sim m.hys --mld");
    assert_status(result, 2);
    assert_contains(result.err, "at step 2, the rows have no solution");
}

static void overflow_ends_the_run(void **state)
{
    (void)state;
    write_model("STATE { REAL x; }", "CONTINUOUS { x = 1e200*x; }");
    Run result = run("mldc sim m.hys --x0 1 --json");
    answer_of(result, 2);
    assert_contains(result.err, "at step 2, 'x' overflows");
}

static void time_and_ternaries(void **state)
{
    (void)state;
    write_model("STATE { REAL x [0, 9]; TERNARY last; } INPUT { TERNARY t; }"
                "OUTPUT { TERNARY y; } PARAMETER { REAL MLD_Ts = 0.5; }",
                "CONTINUOUS { x'dot = 2 - x; } AUTOMATA { last = ~t; } OUTPUT { y = last & t; }");
    for (int m = 0; m < COUNT_OF(METHODS); m++) {
        assert_string_equal(
            run("mldc sim m.hys --discretize=euler --u true --steps 2 --csv --show "
                "\"x,x'dot,last,y\" %s",
                METHODS[m])
                .out,
            "step,time,x,x'dot,last,y\n0,0,0,2,unknown,unknown\n1,0.5,1,1,false,false\n"
            "2,1,1.5,,false,\n");
        Run result = run("mldc sim m.hys --u unknown --steps 2 --json %s", METHODS[m]);
        assert_near(number_at(answer_of(result, 0), "x", 2, 0), 2 - 2 * exp(-1), 1e-12);
        assert_contains(result.out, "\"u\": [[\"unknown\"], [\"unknown\"]]");
    }
}

static void a_run_out_of_time_keeps_its_steps(void **state)
{
    (void)state;
    write_tank();
    Run result = run("mldc sim m.hys --u 0 --steps 10000000 --time-limit 1e-9 --json");
    assert_near(number_at(answer_of(result, 3), "x", 0, 0), 0, 0);
    assert_contains(result.err, "the time is up");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_table_csv_and_json),
        cmocka_unit_test(a_fault_names_the_step_and_the_line),
        cmocka_unit_test(bounds_that_are_not_the_domain_only_warn),
        cmocka_unit_test(inside_a_band_only_the_statements_have_a_step),
        cmocka_unit_test(a_sum_that_rounds_past_a_threshold_is_on_it),
        cmocka_unit_test(inputs_from_a_file_and_constants),
        cmocka_unit_test(a_loop_needs_the_rows),
        cmocka_unit_test(a_free_auxiliary_needs_the_rows),
        cmocka_unit_test(explicit_bounds_can_leave_the_rows_without_a_step),
        cmocka_unit_test(overflow_ends_the_run),
        cmocka_unit_test(time_and_ternaries),
        cmocka_unit_test(a_run_out_of_time_keeps_its_steps),
    };
    return RUN_TESTS(tests);
}
