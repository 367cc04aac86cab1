/* Options that hold vectors and names. */
#include "answer.h"

#include "query/trace.h"

static Run start_from(const char *options)
{
    write_model("STATE { BOOL on; REAL h [1, 5], M(2,2) [-9, 9]; TERNARY t;"
                "        REAL w [0, 9] (start = 7); } PARAMETER { REAL k = 3, v = [4; 5]; }",
                "CONTINUOUS { h = h; M = M; w = w; } AUTOMATA { on = on; t = t; }");
    return run("mldc sim m.hys --steps 0 --csv %s", options);
}

static void forms_of_a_vector(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "\n0,1,0,0,0,0,7,false,unknown\n"},
        {"--x0=2,1,2,3,4,5,1,true", "\n0,2,1,2,3,4,5,true,true\n"},
        {"--x0 '[2; 1; 2; 3; 4; 5; FALSE; False]'", "\n0,2,1,2,3,4,5,false,false\n"},
        {"--x0 ' 2 -1 2 3 4 5e-1 0 unknown '", "\n0,2,-1,2,3,4,0.5,false,unknown\n"},
        {"--x0 't = true, h = 3'", "\n0,3,0,0,0,0,7,false,true\n"},
        {"--x0 'M(1, 2)=5,on=1'", "\n0,1,0,0,5,0,7,true,unknown\n"},
        {"--x0 'M=[1,2,3,4]'", "\n0,1,1,2,3,4,7,false,unknown\n"},
        {"--x0 'M=2,M(2,2)=0'", "\n0,1,2,2,2,0,7,false,unknown\n"},
        {"--x0 h=2 --x0 w=3", "\n0,2,0,0,0,0,3,false,unknown\n"},
        {"--x0 'h=cos(pi)+k,w=1/4'", "\n0,2,0,0,0,0,0.25,false,unknown\n"},
        {"--x0 'h = 2 * k - 1, w = max(1, v(2))'", "\n0,5,0,0,0,0,5,false,unknown\n"},
        {"--x0 'k -1 2 - 1 v 2^k k>2 UNKNOWN|TRUE'", "\n0,3,-1,1,4,5,8,true,true\n"},
        {"--x0 'M=[v, -v]'", "\n0,1,4,5,-4,-5,7,false,unknown\n"},
        {"--x0 'M=[1,2,3,4]-[0,0,0,k]'", "\n0,1,1,2,3,1,7,false,unknown\n"},
        {"--x0 'M=-k,on=k-2'", "\n0,1,-3,-3,-3,-3,7,true,unknown\n"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_contains(start_from(cases[i][0]).out, cases[i][1]);
}

static void bad_vectors(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"--x0=2", "1 value is given for 8 variables (h, M(1,1), M(2,1)"},
        {"--x0=2,5,1,2,3,4,5,1,true", "write decimals with a point"},
        {"--x0=2,,2,3,4,5,1,true", "'M(1,1)' has no value"},
        {"--x0=h=2,5", "'5' stands among pairs but has no name"},
        {"--x0=h=", "'h' has no value"},
        {"--x0=H=2", "did you mean 'h'?"},
        {"--x0=h=2,h=3", "'h' is given twice"},
        {"--x0=t=1", "'t' needs true, false or unknown, not '1'"},
        {"--x0=on=0.5", "'on' needs true, false, 1 or 0"},
        {"--x0=h=inf", "'h' needs a number"},
        {"--x0=h=2%", "'h' needs a number, not '2%'"},
        {"--x0=h=4//2", "'h' needs a number"},
        {"--x0=h=2*kk", "'kk' is not declared"},
        {"--x0=h=1/0", "'h' needs a number"},
        {"--x0=h=w+1", "'h' needs a number"},
        {"--x0=h=v", "2 values are given for 1 variable"},
        {"--x0='h=k>2'", "'h' needs a number"},
        {"--x0=t=k-2", "'t' needs true, false or unknown"},
        {"--x0=on=k", "'on' needs true, false, 1 or 0"},
        {"--x0 'M=[1,2]'", "2 values are given for 4 variables"},
        {"--x0 'M=[1,2;3,4]'", "column by column"},
        {"--x0 '[1,2;3,4]'", "column by column"},
        {"--x0=h=6", "the initial value 6 of 'h' is outside its bounds [1, 5]"},
        {"--u=h=2", "'h' is a state, which cannot be given here"},
        {"--show=onn", "did you mean 'on'?"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_refused(start_from(cases[i][0]), cases[i][1]);
}

static void show_picks_and_orders(void **state)
{
    (void)state;
    assert_string_equal(start_from("--show 't,M(2,1),t' --show h").out,
                        "step,t,\"M(2,1)\",h\n0,unknown,0,1\n");
}

static bool read_weights(const char *text, double *values)
{
    Compiled compiled = must_compile("SYSTEM m { INTERFACE { INPUT { REAL a; TERNARY t; } }"
                                     "IMPLEMENTATION { } }");
    Query query = {
        .arena = test_arena(), .diagnostics = compiled.diagnostics, .model = compiled.model};
    PUSH(query.arena, query.settings, ((Setting){"weight", text}));
    Ints inputs = model_vector(query.arena, query.model, KIND_INPUT);
    double *all = trace_add_row(trace_new(query.arena, query.model));
    bool good = query_vector(&query, "weight", inputs, true, all);
    for (int i = 0; i < inputs.count; i++)
        values[i] = all[inputs.items[i]];
    return good;
}

static void weights_are_numbers_for_every_type(void **state)
{
    (void)state;
    double values[2] = {0};
    assert_true(read_weights("2.5", values));
    assert_true(values[0] == 2.5 && values[1] == 2.5);
    assert_true(read_weights("t=3", values));
    assert_true(isnan(values[0]) && values[1] == 3);
    assert_false(read_weights("1,-1", values));
    assert_false(read_weights("1,true", values));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forms_of_a_vector),
        cmocka_unit_test(bad_vectors),
        cmocka_unit_test(show_picks_and_orders),
        cmocka_unit_test(weights_are_numbers_for_every_type),
    };
    return RUN_TESTS(tests);
}
