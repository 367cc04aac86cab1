/* The verdicts of mpc and reach on drawn plants. compare.py draws and judges them. */
#include "support.h"

static void compare(const char *program, int first, int count, int status, const char *summary)
{
    Run result = run("/usr/bin/python3 -B '%s' %s --first %d --count %d",
                     project_path("tests/verdicts/compare.py"), program, first, count);
    assert_status(result, status);
    assert_contains(result.out, summary);
}

static void no_verdict_is_false(void **state)
{
    (void)state;
    compare("\"$MLDC\"", 0, 600, 0, "600 cases: 0 false");
}

/* Runs the comparison on a program that spoils its questions or its answers. */
static void expect_caught(const char *script, const char *complaint)
{
    write_file("liar", script);
    assert_status(run("chmod +x liar"), 0);
    compare("./liar", 0, 12, 1, complaint);
}

static void false_verdicts_are_caught(void **state)
{
    (void)state;
    expect_caught("#!/bin/sh\n"
                  "echo '{\"status\": \"infeasible\", \"infeasible_from\": null}'; exit 2\n",
                  "but there is a plan");
    expect_caught("#!/bin/sh\n"
                  "echo '{\"status\": \"unreachable\"}'; test $1 = reach && exit 2\n",
                  "but the target is met");
    expect_caught("#!/bin/sh\n"
                  "test $1 = mpc && exec \"$MLDC\" \"$@\" --control-horizon=1\n",
                  "but a plan costs");
    expect_caught("#!/bin/sh\n"
                  "sed -i 's/x1 = /x1 = 0.01*x1 + /' \"$2\"; exec \"$MLDC\" \"$@\"\n",
                  "misses the dynamics");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_verdict_is_false),
        cmocka_unit_test(false_verdicts_are_caught),
    };
    return RUN_TESTS(tests);
}
