/* Parameters that a CSV file changes from step to step. */
#include "answer.h"

static const char *const METHODS[] = {"", "--mld", "--mld --form=tight"};

static Run follow(const char *csv, const char *options)
{
    write_file("in.csv", csv);
    return run("mldc sim m.hys --inputs in.csv %s", options);
}

static void a_parameter_needs_no_other_value(void **state)
{
    (void)state;
    write_model("STATE { REAL x [0, 9]; } INPUT { REAL q [-2, 2]; } OUTPUT { REAL bill; }"
                "PARAMETER { REAL price; REAL taxed = 2*price; }",
                "CONTINUOUS { x = x + price; } OUTPUT { bill = taxed*max(q, 0); }");
    for (int m = 0; m < COUNT_OF(METHODS); m++) {
        const char *options = arena_printf(test_arena(), "--csv --steps 5 %s", METHODS[m]);
        Run result = follow("q,price\n1,0.5\n2,0\n-1,3\n2,0.25\n", options);
        assert_string_equal(result.out, "step,x,q,bill,price\n0,0,1,1,0.5\n1,0.5,2,0,0\n"
                                        "2,0.5,-1,0,3\n3,3.5,2,1,0.25\n4,3.75,2,1,0.25\n5,4,,,\n");
        assert_string_equal(follow(result.out, options).out, result.out);
    }
    assert_contains(follow("price\n1\n2\n", "--u 1 --json").out,
                    "\"parameters\": {\"price\": [1, 2]}");
    assert_string_equal(follow("price\n1\n2\n", "--u price/2 --csv --show price,q").out,
                        "step,price,q\n0,1,0.5\n1,2,0.5\n");
    Run capital = follow("Q,Price\n1,2\n", "--csv --show bill");
    assert_string_equal(capital.out, "step,bill\n0,4\n");
    assert_contains(capital.err, "the column 'Price' is read as 'price'");
    Run misspelt = follow("q,prise\n1,2\n", "");
    assert_refused(misspelt, "the symbolic parameter 'price' needs a value");
    assert_contains(misspelt.err, "did you mean the parameter 'price'?");
}

static void entries_truth_values_and_instances(void **state)
{
    (void)state;
    write_file("part.hys",
               "SYSTEM part { INTERFACE { OUTPUT { REAL y; } PARAMETER { REAL g = 1; } }"
               "IMPLEMENTATION { OUTPUT { y = 10*g; } } }");
    write_model("MODULE { part P; } OUTPUT { REAL y; } PARAMETER { REAL A = [1, 2; 3, 4]; BOOL on "
                "= FALSE; }",
                "OUTPUT { y = A(1,2) + A(2,1) + 100*(REAL on) + P.y; }");
    for (int m = 0; m < COUNT_OF(METHODS); m++)
        assert_string_equal(follow("A(1, 2),on,P.g\n5,true,1\n6,0,2\n",
                                   arena_printf(test_arena(), "--csv --show y %s", METHODS[m]))
                                .out,
                            "step,y\n0,118\n1,29\n");
}

static void sampling_bounds_and_thresholds_follow(void **state)
{
    (void)state;
    write_model("STATE { REAL x [0, top] (start = top); } OUTPUT { BOOL high; }"
                "PARAMETER { REAL MLD_Ts = 0.5, a = 9, top = 9, mark = 9; }",
                "CONTINUOUS { x'dot = -a*x; } OUTPUT { high = x >= mark; }");
    for (int m = 0; m < COUNT_OF(METHODS); m++) {
        Run result = follow("a,top,mark\n1,4,5\n3,4,2\n0,0.5,0\n",
                            arena_printf(test_arena(), "--json %s", METHODS[m]));
        json_t *answer = answer_of(result, 2);
        assert_near(number_at(answer, "x", 2, 0), 4 * exp(-2), 1e-12);
        assert_near(number_at(answer, "y", 0, 0), 0, 0);
        assert_near(number_at(answer, "y", 1, 0), 1, 0);
        assert_contains(result.err, "at step 2, 'x' is 0.541341");
    }
    assert_refused(follow("MLD_Ts\n0.1\n0.2\n", ""),
                   "in.csv:3:1: Error: the sample time cannot change");
}

static void bad_columns_and_rows_are_named(void **state)
{
    (void)state;
    write_model(
        "STATE { REAL x(N); } PARAMETER { REAL half = 1, N = 2*half, c = 1, v = [1; 2], w(2); }",
        "CONTINUOUS { x = x/c + v; }");
    static const char *const cases[][2] = {
        {"c,N\n1,2\n", "in.csv:1:3: Error: the parameter 'N' sets a shape"},
        {"half\n1\n", "the parameter 'half' sets a shape"},
        {"v\n1\n", "'v' is an array"},
        {"v(1),v( 1)\n1,2\n", "there are two columns for 'v(1)'"},
        {"w(1)\n1\n", "entry 2 of the parameter 'w' has no value"},
        {"c,v(1)\n1,1\n,1\n", "in.csv:3:1: Error: 'c' has no value"},
        {"c\n1\n2\n0\n", "in.csv:4:1: Error: the model does not take the parameters of step 2"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_refused(follow(cases[i][0], ""), cases[i][1]);
}

static void notes_and_counters_are_not_parameters(void **state)
{
    (void)state;
    write_model("INPUT { REAL q; } OUTPUT { REAL y; } PARAMETER { REAL k = 5, T = 0; }",
                "OUTPUT { y = k*q + T; }");
    static const char *const cases[][3] = {
        {"k,q\n0,1\n1,1\n", "0,5\n1,5\n", "'k' is taken as the step, not as the parameter"},
        {"T,q,k\n0,1,7\n0.1,1,9\n", "0,7\n1,9\n", "'T' is taken as the time, not as the parameter"},
        {"k,q\n3,1\n7,1\n", "0,3\n1,7\n", "'k' is taken as the parameter, not as the step"},
        {"step#,k,q\n0,0,1\n1,1,1\n", "0,0\n1,1\n", ""},
        {"q,T\n1,20\n1,21\n", "0,25\n1,26\n", ""},
        {"k,2\nq\n1\n1\n", "0,5\n1,5\n", "the text before the header"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Run result = follow(cases[i][0], "--csv --show y");
        assert_string_equal(result.out, arena_printf(test_arena(), "step,y\n%s", cases[i][1]));
        if (*cases[i][2])
            assert_contains(result.err, cases[i][2]);
        else
            assert_string_equal(result.err, "");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_parameter_needs_no_other_value),
        cmocka_unit_test(entries_truth_values_and_instances),
        cmocka_unit_test(sampling_bounds_and_thresholds_follow),
        cmocka_unit_test(bad_columns_and_rows_are_named),
        cmocka_unit_test(notes_and_counters_are_not_parameters),
    };
    return RUN_TESTS(tests);
}
