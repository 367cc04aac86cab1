/* Modes and laws of drawn plants. The two scripts beside this file draw and judge them. */
#include "support.h"

static void compare(const char *script, const char *arguments, int status, const char *summary)
{
    Run result = run("/usr/bin/python3 -B \"$MLDC_SOURCE/tests/explicit/compare_%s.py\" %s", script,
                     arguments);
    assert_status(result, status);
    assert_contains(result.out, summary);
}

static void modes_take_the_drawn_steps(void **state)
{
    (void)state;
    compare("modes", "\"$MLDC\" --first 190 --count 40", 0, "40 models: 0 false");
}

static void laws_are_optimal(void **state)
{
    (void)state;
    compare("laws", "\"$MLDC\" --count 60 --points 4", 0, "60 laws: 0 false, 0 undecided");
}

/* Runs a comparison on a program that spoils its question or its answer. */
static void expect_caught(const char *script, const char *liar, const char *complaint)
{
    write_file("liar", arena_printf(test_arena(), "#!/bin/sh\n%s\n", liar));
    assert_status(run("chmod +x liar"), 0);
    compare(script, "./liar --count 3", 1, complaint);
}

static void false_answers_are_caught(void **state)
{
    (void)state;
    expect_caught("modes", "sed -i 's/x1 = /x1 = 0.01*x1 + /' \"$2\"; exec \"$MLDC\" \"$@\"",
                  "takes another step");
    expect_caught("laws", "test $1 = mpc && exec \"$MLDC\" \"$@\"; exit 2", "the optimum is");
    expect_caught("laws",
                  "\"$MLDC\" \"$@\"; test $1 = mpc ||"
                  " sed -i 's/u\\[i\\] = value/u[i] = (value *= 0.9)/' \"${2%/*}/law.h\"",
                  "its input leads to");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(modes_take_the_drawn_steps),
        cmocka_unit_test(laws_are_optimal),
        cmocka_unit_test(false_answers_are_caught),
    };
    return RUN_TESTS(tests);
}
