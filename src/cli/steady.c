/* The options and the help of `mldc steady`. */
#include <stddef.h>

#include "cli/command.h"

static const CommandOption OPTIONS[] = {
    {"assume", "EXPR", "a condition on the equilibrium, such as 'h == 2'; may be repeated"},
    {NULL, NULL, NULL},
};

const Command STEADY_COMMAND = {
    .name = "steady",
    .summary = "find an equilibrium",
    .description =
        "Finds states and inputs inside the declared bounds at which every derivative and every\n"
        "integrand is zero and every state repeats. It says whether they are unique, and if not,\n"
        "how far each variable can range. The exit status is 2 when there is no equilibrium.\n",
    .options = OPTIONS,
    .example = "mldc steady examples/integral_action.hys -Dload=0.5 --assume \"error'integ == 0\"",
};
