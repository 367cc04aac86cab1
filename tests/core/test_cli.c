/* The command line: its spellings, its help and its usage errors. */
#include <string.h>

#include "core/data.h"

static int copy_examples(void **state)
{
    (void)state;
    return run("[ -d examples ] || cp -R \"$MLDC_SOURCE/examples\" .; chmod -R u+w examples;"
               " cp examples/thermostat.hys t.hys")
        .status;
}

static void each_spelling_writes_the_same_file(void **state)
{
    (void)state;
    static const char *const spellings[] = {
        "-it.hys -mout -5",
        "-i t.hys -m out -5a",
        "t.hys -mout.m -5",
        "--input=t.hys --MLDoutput=out --allow-B5-D5",
        "compile -5 --output out.m -- t.hys",
        "-5 -a -o out.m < t.hys",
        "-5 - -o out.m < t.hys",
    };
    assert_status(run("mldc t.hys -5 -o out.m && mv out.m want.m"), 0);
    for (int i = 0; i < COUNT_OF(spellings); i++) {
        Run result = run("mldc %s && cmp out.m want.m && rm out.m", spellings[i]);
        assert_status(result, 0);
        assert_string_equal(result.out, "");
        assert_string_equal(result.err, "");
    }
}

static void the_structure_goes_to_standard_output_unless_a_file_takes_it(void **state)
{
    (void)state;
    assert_contains(run("mldc t.hys").out, "S.MLDstructver");
    assert_contains(run("mldc t.hys -ssim").out, "S.MLDstructver");
    assert_contains(read_file("sim.m"), "function [xn, d, z, y] = sim(");
    Run result = run("mldc t.hys -o a.json -o a.h -v3");
    assert_string_equal(result.out, "");
    assert_contains(result.err, "thermostat: nx = 2, nu = 1");
    assert_contains(result.err, "wrote a.json\nwrote a.h\n");
}

static void bad_usage_is_explained(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"t.hys --horizon=3", "compile has no option --horizon"},
        {"sim t.hys -p", "sim has no option -p"},
        {"t.hys -o", "--output needs a value"},
        {"t.hys --parametric=1", "--parametric takes no value"},
        {"t.hys -o out.txt", "must pick a format"},
        {"t.hys -m ''", "an output needs a name"},
        {"t.hys t.hys", "there are two models"},
        {"verfy t.hys", "a command must be spelt right"},
        {"t.hys --form=loose", "--form is classic or tight, not 'loose'"},
        {"t.hys --discretize=", "--discretize needs a value"},
        {"t.hys --default-bound=-1", "needs a positive number"},
        {"t.hys -vx", "-v needs a number"},
        {"t.hys -Dk", "'k' needs a value"},
        {"t.hys -D=1", "needs a name"},
        {"t.hys -−a", "not ASCII"},
        {"sim t.hys --time-limit=1,5", "a decimal comma?"},
        {"sim examples/battery.hys", "needs a value for sim"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Run result = run("mldc %s", cases[i][0]);
        assert_status(result, 1);
        assert_contains(result.err, "Error: ");
        assert_contains(result.err, cases[i][1]);
        assert_string_equal(result.out, "");
    }
}

static const char *const COMMANDS[] = {"compile", "unroll", "sim", "verify",
                                       "check",   "steady", "mpc", "reach"};

static void each_help_has_an_example_that_runs(void **state)
{
    (void)state;
    for (int i = 0; i < COUNT_OF(COMMANDS); i++) {
        Run help = run("mldc %s --help", COMMANDS[i]);
        assert_status(help, 0);
        assert_string_equal(run("mldc help %s", COMMANDS[i]).out, help.out);
        assert_contains(run("mldc -h").out, arena_printf(test_arena(), "\n  %s ", COMMANDS[i]));
        assert_contains(help.out, "Example:\n  mldc ");
        assert_status(run("%s", split_lines(strstr(help.out, "Example:")).items[1]), 0);
    }
    assert_string_equal(run("mldc -V").out, "mldc " PACKAGE_VERSION "\n");
}

static void the_man_page_names_every_option(void **state)
{
    (void)state;
    const char *page = run("sed 's/\\\\-/-/g' \"$(dirname \"$MLDC\")/mldc.1\"").out;
    for (int i = 0; i < COUNT_OF(COMMANDS); i++) {
        Strings options = split_lines(
            run("mldc %s -h | grep -o -- '^ *\\(-., \\)\\?--[A-Za-z0-9-]*' | sed 's/.* //'",
                COMMANDS[i])
                .out);
        assert_true(options.count > 10);
        for (int k = 0; k < options.count; k++)
            assert_contains(page, options.items[k]);
    }
}

static void sim_needs_no_bounds(void **state)
{
    (void)state;
    write_file("free.hys", "SYSTEM m { INTERFACE { STATE { REAL x; } } IMPLEMENTATION {"
                           " CONTINUOUS { x = abs(x - 3); } } }");
    assert_contains(run("mldc sim free.hys --x0=1 --steps=1 --csv").out, "1,2\n");
    assert_contains(run("mldc sim free.hys --mld").err, "'x' has no bounds");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(each_spelling_writes_the_same_file, copy_examples),
        cmocka_unit_test_setup(the_structure_goes_to_standard_output_unless_a_file_takes_it,
                               copy_examples),
        cmocka_unit_test_setup(bad_usage_is_explained, copy_examples),
        cmocka_unit_test_setup(each_help_has_an_example_that_runs, copy_examples),
        cmocka_unit_test(the_man_page_names_every_option),
        cmocka_unit_test(sim_needs_no_bounds),
    };
    return RUN_TESTS(tests);
}
