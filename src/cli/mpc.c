/* The options and the help of `mldc mpc`. */
#include <stddef.h>

#include "cli/command.h"

static const CommandOption OPTIONS[] = {
    {"horizon", "N", "how many steps a plan has (default: 10)"},
    {"x0", "VECTOR", "the initial state, as 1,0 or h=1,on=false (default: start)"},
    {"u0", "VECTOR", "the inputs before the first step (default: 0)"},
    {"ref", "VECTOR", "the states' reference (default: 0)"},
    {"input-ref", "VECTOR", "the inputs' reference (default: 0)"},
    {"output-ref", "VECTOR", "the outputs' reference (default: 0)"},
    {"reference", "FILE", "references that change: CSV, with a row for each step"},
    {"state-weight", "VECTOR", "weights on the states' errors; one number stands for all"},
    {"input-weight", "VECTOR", "weights on the inputs' errors"},
    {"change-weight", "VECTOR", "weights on the inputs' changes from step to step"},
    {"output-weight", "VECTOR", "weights on the outputs' errors"},
    {"terminal-weight", "VECTOR", "replaces the state weights at the end of the horizon"},
    {"norm", "1|inf", "sum a vector's weighted errors (default), or take the largest"},
    {"terminal", "EXPR", "a condition on the states at the end of the horizon"},
    {"min", "VECTOR", "lower limits on states, inputs or outputs, as name=value"},
    {"max", "VECTOR", "upper limits"},
    {"soft", "VECTOR", "lets states and outputs pass those limits, at this price a unit"},
    {"disturbance", "FILE", "CSV of inputs that are measured and not chosen"},
    {"unmeasured", "FILE", "CSV of inputs that the plant gets and the plans do not know"},
    {"no-preview", NULL, "plans take the files' present rows to last"},
    {"steps", "T", "close the loop: apply a plan's first step and plan again, T times"},
    {"plant", "NAME=VALUE", "a parameter's value in the plant, unknown to the plans; repeatable"},
    {"gap", "G", "accept a cost within G * (1 + cost) of the best (default: 1e-6)"},
    {"show", "NAMES", "the variables to show, auxiliaries too; '*' for all"},
    {"csv", NULL, "print CSV with every digit, which 'mldc sim --inputs' reads"},
    {"plot", "FILE", "draw the result to FILE.svg or FILE.png, through gnuplot"},
    {"export", "FILE", "write the problem to FILE.lp or FILE.mps instead of solving it"},
    {NULL, NULL, NULL},
};

const Command MPC_COMMAND = {
    .name = "mpc",
    .summary = "find optimal inputs: one plan, or a closed loop",
    .description =
        "Minimises the weighted distance of the states, inputs and outputs from their references\n"
        "over a horizon, with the states and inputs inside their declared bounds. With no weight\n"
        "given, whatever has a reference weighs 1. An infeasible problem has exit status 2, and\n"
        "the answer names the first step that cannot be taken.\n",
    .options = OPTIONS,
    .example = "mldc mpc examples/cart.hys --ref position=8 --input-weight 0.1 --steps 20",
};
