/* The options and the help of `mldc sim`. */
#include <stddef.h>

#include "cli/command.h"

static const CommandOption OPTIONS[] = {
    {"x0", "VECTOR", "the initial state, as 1,0 or h=1,on=false (default: start)"},
    {"inputs", "FILE", "a CSV file with a column for each input and a row for each step"},
    {"u", "VECTOR", "inputs that stay constant; they replace the file's columns"},
    {"steps", "T", "how many steps to take (default: the file's rows, or else 20)"},
    {"mld", NULL, "solve the rows with GLPK instead of running the statements"},
    {"show", "NAMES", "the variables to show, auxiliaries too; '*' for all"},
    {"csv", NULL, "print CSV with every digit, which --inputs reads back"},
    {"plot", "FILE", "draw the run to FILE.svg or FILE.png, through gnuplot"},
    {NULL, NULL, NULL},
};

const Command SIM_COMMAND = {
    .name = "sim",
    .summary = "run the model from an initial state under given inputs",
    .description =
        "Runs the statements themselves and prints the states, inputs and outputs of each step. A\n"
        "model with a free auxiliary or a loop of definitions needs --mld. A step that breaks a\n"
        "MUST item or leaves the declared bounds ends the run with its line, and exit status 2.\n",
    .options = OPTIONS,
    .example = "mldc sim examples/thermostat.hys --x0 room=17 --inputs examples/thermostat.csv",
};
