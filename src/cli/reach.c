/* The options and the help of `mldc reach`. */
#include <stddef.h>

#include "cli/command.h"

static const CommandOption OPTIONS[] = {
    {"from", "EXPR", "a condition on the first step; it frees the states that it reads"},
    {"to", "EXPR", "the target, as in 'level >= 5 & ~valve'"},
    {"horizon", "N", "the last step at which the target may be met (default: 10)"},
    {"x0", "VECTOR", "fixes initial states, as 1,0 or h=1,on=false"},
    {"show", "NAMES", "the variables to show, auxiliaries too; '*' for all"},
    {"csv", NULL, "print CSV with every digit, which 'mldc sim --inputs' reads"},
    {"plot", "FILE", "draw the trace to FILE.svg or FILE.png, through gnuplot"},
    {NULL, NULL, NULL},
};

const Command REACH_COMMAND = {
    .name = "reach",
    .summary = "find a shortest trace to a target, or prove that there is none",
    .description =
        "Looks for inputs that lead to the target inside the declared bounds, and replays them\n"
        "through the statements. A state begins at its start attribute, unless --from reads it or\n"
        "it is declared with fixed = FALSE. An unreachable target has exit status 2.\n",
    .options = OPTIONS,
    .example = "mldc reach examples/cart.hys --to 'position >= 8' --horizon 20",
};
