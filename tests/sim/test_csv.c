/* CSV files as people and spreadsheets save them. */
#include "answer.h"

#include <string.h>

static const char *const CLEAN = "step,q,on,t\n0,1.5,true,unknown\n1,-0.25,false,true\n";

static Run read_with(const char *interface, const char *csv)
{
    write_model(arena_printf(test_arena(), "INPUT { %s }", interface), "");
    if (csv)
        write_file("in.csv", csv);
    return run("mldc sim m.hys --inputs in.csv --csv");
}

static Run read_csv(const char *csv)
{
    return read_with("REAL q; BOOL on; TERNARY t;", csv);
}

static void assert_reads(Run result, const char *expected, const char *warning)
{
    assert_status(result, 0);
    assert_string_equal(result.out, expected);
    if (warning)
        assert_contains(result.err, warning);
    else
        assert_lacks(result.err, "in.csv");
}

static void dialects_give_the_same_values(void **state)
{
    (void)state;
    static const char *const files[] = {
        "q,on,t\n1.5,true,unknown\n-0.25,false,true\n",
        "q,on,t\n1.5,1,unknown\n-.25,0,true",
        "\xEF\xBB\xBFq,on,t\r\n1.5,TRUE,Unknown\r\n-0.25,FALSE,TRUE\r\n\x1A",
        "q,on,t\r1.5,1,unknown\r-0.25,0,true\r",
        "q;on;t\n1,5;1;unknown\n-0,25;0;true\n",
        "q;on;t\n1.5;1;unknown\n-0.25;0;true\n",
        "q\ton\tt\n1,5\t1\tunknown\n-2,5E-01\t0\ttrue\n",
        "q|on|t\n1.5|1|unknown\n-0.25|0|true\n",
        "  q   on  t\n 1.5  1  unknown \n-0.25 0  true\n",
        "t,q,on\nunknown,+1.5,1.0\ntrue,\u22120.25,0.0\n",
        "\"q\",\"on\",\"t\"\n\"1,5\",\"1\",\"unknown\"\n\"-0,25\",\"0\",\"true\"\n",
        " q , on , t \n 1.5 , 1 , unknown \n -0.25 , 0 , true \n",
        "\n,,\nq,on,t\n\n1.5,1,unknown\n,,\n  \n-0.25,0,true\n,,\n\n",
        "q,on,t,,\n1.5,1,unknown,,\n-0.25,0,true,\n",
        "sep=;\nq;on;t\n1,5;1;unknown\n-0,25;0;true\n",
        "sep=:\nq:on:t\n1.5:1:unknown\n-0.25:0:true\n",
        ",q,on,t\n0,1.5,True,unknown\n1,-0.25,False,true\n",
        "# q,on,t\n1.5,1,unknown\n-0.25,0,true\n",
        "# first run\n# q\nq,on,t\n1.5,1,unknown\n# now colder\n-0.25,0,true\n",
        "Time,q,on,t\n10,1.5,1,unknown\n10.5,-0.25,0,true\n",
    };
    for (int i = 0; i < COUNT_OF(files); i++)
        assert_reads(read_csv(files[i]), CLEAN, NULL);
}

static void utf16_from_a_spreadsheet(void **state)
{
    (void)state;
    Buffer file = {.arena = test_arena()};
    put_text(&file, "\xFF\xFE");
    for (const char *c = "q\ton\tt\r\n1,5\t1\tunknown\r\n-0,25\t0\ttrue\r\n"; *c; c++)
        put_bytes(&file, (char[]){*c, 0}, 2);
    write_bytes("in.csv", file.data, file.length);
    assert_reads(read_csv(NULL), CLEAN, NULL);
}

static void what_is_passed_over_is_named(void **state)
{
    (void)state;
    assert_reads(read_csv("Trial of q, Monday\nq,on,t\n1.5,1,unknown\n-0.25,0,true\n"), CLEAN,
                 "in.csv:1:1: Warning: the text before the header, which is on line 2");
    assert_reads(read_csv("q,remark,on,t\n1.5,\"20 \xB0, \"\"dry\"\"\nand calm\",1,unknown\n"
                          "-0.25,,0,true\n"),
                 CLEAN, "in.csv:1:3: Warning: the column 'remark' is ignored");
    assert_reads(read_csv("step,q,on,t\n0,1.5,1,unknown\n5,-0.25,0,true\n"), CLEAN,
                 "in.csv:3:1: Warning: 'step' moves by 5 here");
}

static void a_row_of_units_is_skipped(void **state)
{
    (void)state;
    static const char *const units[] = {"l/s,,", "[m^3/h],[-],[-]", "%,-,-", "\260C,bool,",
                                        "1/s,,", "(W/m2),,",        "[1],,", "kW"};
    for (int i = 0; i < COUNT_OF(units); i++)
        assert_reads(read_csv(arena_printf(test_arena(),
                                           "q,on,t\n%s\n1.5,1,unknown\n-0.25,0,true\n", units[i])),
                     CLEAN, "in.csv:2:1: Warning: this row is skipped as one of units");
    static const char *const values[] = {"5 kW", "$5",    "N/A",  "NaN",  "-",    "#DIV/0!", "1/2",
                                         "(5)",  "EUR 5", "<NA>", "-inf", "O.55", "?"};
    for (int i = 0; i < COUNT_OF(values); i++)
        assert_refused(read_with("REAL q;", arena_printf(test_arena(), "q\n%s\n1\n", values[i])),
                       "in.csv:2:1: Error");
    assert_refused(read_with("BOOL on;", "on\nture\ntrue\n"), "in.csv:2:1: Error");
    assert_refused(read_with("REAL q;", "q\n1\nkW\n2\n"), "in.csv:3:1: Error");
    assert_refused(read_with("REAL q;", "step,q\n0,kW\n1,2\n"), "in.csv:2:3: Error");
}

static void case_matters_only_between_two_names(void **state)
{
    (void)state;
    assert_reads(read_csv("Q,On,t\n1.5,1,unknown\n-0.25,0,true\n"), CLEAN,
                 "in.csv:1:3: Warning: the column 'On' is read as 'on'");
    assert_reads(read_with("REAL q, Q;", "Q,q\n1,2\n"), "step,q,Q\n0,2,1\n", NULL);
    assert_refused(read_with("REAL qa, Qa;", "QA,qa\n1,2\n"), "did you mean 'Qa'?");
    assert_refused(read_with("REAL q;", "Q,q\n1,2\n"), "there are two columns for 'q'");
}

static void a_gap_in_a_lone_column_is_named(void **state)
{
    (void)state;
    assert_reads(read_with("REAL q;", "q\n\n1\n2\n\n\n"), "step,q\n0,1\n1,2\n", NULL);
    assert_reads(
        read_with("REAL q;", "q\n1\n\n2\n"), "step,q\n0,1\n1,2\n",
        "in.csv:3:1: Warning: this empty row is skipped, so the next value is that of step 1");
}

static void names_with_commas_and_quotes(void **state)
{
    (void)state;
    const char *expected = "step,\"U(1,1)\",\"U(2,1)\",\"U(1,2)\",\"U(2,2)\"\n0,1,2,3,4\n";
    assert_reads(read_with("REAL U(2,2);", expected), expected, NULL);
    assert_reads(read_with("REAL U(2,2);", "U(1,1),U(1, 2),U(2,1),U(2,2)\n1,3,2,4\n"), expected,
                 NULL);
    assert_refused(read_with("REAL U(2,2);", "U\n1\n"), "'U' is an array");
    assert_reads(read_with("REAL step;", "step\n7\n9\n"), "step#,step\n0,7\n1,9\n", NULL);
}

static void marks_that_could_group_thousands(void **state)
{
    (void)state;
    assert_reads(read_with("REAL q;", "q\n0,5\n1,250\n"), "step,q\n0,0.5\n1,1.25\n", NULL);
    assert_reads(read_with("REAL q, r;", "q;r\n1,250;2\n"), "step,q,r\n0,1.25,2\n", NULL);
    assert_reads(read_with("REAL q, r;", "q;r\n1.250;2\n"), "step,q,r\n0,1.25,2\n",
                 "is read as a decimal point");
    assert_refused(read_with("REAL q;", "q\n900\n1,250\n"),
                   "in.csv:3:1: Error: the comma in '1,250' could mark decimals or thousands");
    assert_refused(read_with("REAL q, r;", "q,r\n\"1,250\",0.5\n"), "has a comma, but '0.5'");
    assert_refused(read_with("REAL q, r;", "q;r\n1.250,5;2\n"), "mark between thousands");
}

static void near_misses_name_the_cause_and_the_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "'in.csv' is empty"},
        {"q,on,t\n", "in.csv:1:1: Error: there are no rows after the header"},
        {"1.5,1,unknown\n", "in.csv:1:1: Error: no column is named after a variable"},
        {"q [l/s],state,mode\n1,1,true\n", "should 'q [l/s]' be 'q'?"},
        {"q,onn,t\n1,1,true\n", "did you mean 'on'?"},
        {"q [l/s],on,t\n1,1,true\n", "did you mean 'q'?"},
        {"q,on\n1,1\n", "no values are given for the input t"},
        {"q,on,t,q\n1,1,true,2\n", "in.csv:1:8: Error: there are two columns for 'q'"},
        {"q,on,t\n1,5,1,true\n", "decimal commas need semicolons"},
        {"q,on,t\n1;1;true\n", "in.csv:2:1: Error: this row does not use the header's separator"},
        {"q,on,t\n1,1,true\n,1,true\n", "in.csv:3:1: Error: 'q' has no value"},
        {"q,on,t\n1,1\n", "in.csv:2:4: Error: 't' has no value"},
        {"q,on,t\n1,1,1\n", "in.csv:2:5: Error: 't' needs true, false or unknown, not '1'"},
        {"q,on,t\n1,1,0.5\n", "a TERNARY is always written as a word"},
        {"q,on,t\n1,2,true\n", "'on' needs true, false, 1 or 0, not '2'"},
        {"q,on,t\n1,unknown,true\n", "only a TERNARY can be unknown"},
        {"q,on,t\ntrue,1,true\n", "'q' needs a number, not 'true'"},
        {"q,on,t\nnan,1,true\n", "'q' needs a number, not 'nan'"},
        {"q,on,t\n0x10,1,true\n", "'q' needs a number, not '0x10'"},
        {"q,on,t\n1e999,1,true\n", "too large"},
        {"q,on,t\n5 kg,1,true\n", "with no unit"},
        {"q,on,t\n1,1,true\n#N/A,1,true\n", "in.csv:3:1: Error: 'q' needs a number, not '#N/A'"},
        {"q,on,t\n1,1,\"true\n2,1,true\n", "in.csv:2:5: Error: this quote is never closed"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_refused(read_csv(cases[i][0]), cases[i][1]);
    assert_refused(run("mldc sim m.hys --inputs absent.csv"), "absent.csv");
}

static void a_run_reads_back_as_its_own_input(void **state)
{
    (void)state;
    write_model(
        "STATE { REAL x [-9, 9]; TERNARY seen; } INPUT { REAL U(1,2) [-1, 1]; TERNARY t; }"
        "OUTPUT { REAL y; } PARAMETER { REAL MLD_Ts = 0.1; }",
        "CONTINUOUS { x'dot = sum(U) - x; } AUTOMATA { seen = t; } OUTPUT { y = x'integ; }");
    Run first = run("mldc sim m.hys --x0 0.7,0.1,true --u 0.1,1e-7,unknown --steps 4 --csv");
    assert_status(first, 0);
    write_file("in.csv", first.out);
    assert_reads(run("mldc sim m.hys --inputs in.csv --csv"), first.out, NULL);
    assert_reads(run("mldc sim m.hys --inputs - --csv < in.csv"), first.out, NULL);
    json_t *moved = answer_of(run("mldc sim m.hys --inputs in.csv --x0 x=2 --json"), 0);
    assert_near(number_at(moved, "x", 0, 0), 2, 0);
    assert_near(number_at(moved, "x", 0, 1), 0.1, 0);

    write_file("in.csv", arena_printf(test_arena(), "%s%s", first.out, strchr(first.out, '\n')));
    assert_refused(run("mldc sim m.hys --inputs in.csv"), "in.csv:6:1: Error: this row holds only");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dialects_give_the_same_values),
        cmocka_unit_test(utf16_from_a_spreadsheet),
        cmocka_unit_test(what_is_passed_over_is_named),
        cmocka_unit_test(a_row_of_units_is_skipped),
        cmocka_unit_test(case_matters_only_between_two_names),
        cmocka_unit_test(a_gap_in_a_lone_column_is_named),
        cmocka_unit_test(names_with_commas_and_quotes),
        cmocka_unit_test(marks_that_could_group_thousands),
        cmocka_unit_test(near_misses_name_the_cause_and_the_line),
        cmocka_unit_test(a_run_reads_back_as_its_own_input),
    };
    return RUN_TESTS(tests);
}
