/* The programs of examples/clients, run as their opening comments say. */
#include <stdlib.h>
#include <string.h>

#include "support.h"

static Run run_beside_examples(const char *commands)
{
    Run result = run("rm -f examples && ln -s \"$MLDC_SOURCE/examples\" examples && %s", commands);
    assert_status(result, 0);
    return result;
}

static double number_after(const char *text, const char *mark)
{
    assert_contains(text, mark);
    const char *found = strstr(text, mark);
    return found ? strtod(found + strlen(mark), NULL) : NAN;
}

/* The system's Python is the one that has the system's SciPy. */
static void python_finds_the_optimum_of_mpc(void **state)
{
    (void)state;
    Run ours = run_beside_examples("mldc mpc examples/cart.hys --horizon 8 --ref 8,0,0 "
                                   "--state-weight 1,0,0 --input-weight 0 --json");
    Run theirs = run_beside_examples(
        "mldc examples/cart.hys -5 -o cart.json && "
        "PATH=/usr/bin:$PATH python3 examples/clients/plan.py cart.json --horizon 8 position=8");
    assert_near(number_after(theirs.out, "cost "), number_after(ours.out, "\"cost\":"), 1e-3);
}

/* The battery takes 3 kW at most, so of the sun's surplus it gets 1 + 3 + 3 + 1 kWh, and 1 + 1 are
 * sold. The evening uses all that comes back; the rest of its 11 kWh, and the first hour's 1, are
 * bought. */
static void octave_plans_the_cheapest_day(void **state)
{
    (void)state;
    Run result = run_beside_examples("mldc examples/battery.hys -5 -mbattery -sbattery_step && "
                                     "octave-cli --norc --no-history examples/clients/dispatch.m");
    double covered = 0.95 * 0.95 * 8, bought = 1 + 11 - covered, sold = 1 + 1;
    double bill = 0.3 * bought - 0.08 * sold;
    assert_near(number_after(result.out, "planned bill "), bill, 1e-4);
    assert_near(number_after(result.out, "simulated bill "), bill, 1e-4);
}

static void c_runs_the_burner_under_both_mappings(void **state)
{
    (void)state;
    static const char *const flags[] = {"", "--ternary-values=signed"};
    for (int i = 0; i < COUNT_OF(flags); i++) {
        Run result = run_beside_examples(arena_printf(
            test_arena(),
            "mldc examples/voting.hys -5 %s -o voting.h && ${CC:-cc} -std=c99 -Wall -Wextra "
            "-Werror -I. examples/clients/burner.c -o burner && ./burner",
            flags[i]));
        assert_contains(result.out, "step 0: firing 1.0, pressure 8.10\n"
                                    "step 1: firing 1.0, pressure 8.20, service due\n"
                                    "step 2: firing 0.3, pressure 7.94, service due\n"
                                    "step 3: firing 0.0, pressure 7.54, service due, tripped\n"
                                    "step 4: variable high(2) is no TERNARY value");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(python_finds_the_optimum_of_mpc),
        cmocka_unit_test(octave_plans_the_cheapest_day),
        cmocka_unit_test(c_runs_the_burner_under_both_mappings),
    };
    return RUN_TESTS(tests);
}
