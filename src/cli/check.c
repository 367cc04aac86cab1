/* The options and the help of `mldc check`. */
#include <stddef.h>

#include "cli/command.h"

static const CommandOption OPTIONS[] = {
    {"assume", "EXPR", "look only at steps where this holds; may be repeated"},
    {"ask", "EXPR", "print true, false or unknown (both feasible); may be repeated"},
    {NULL, NULL, NULL},
};

const Command CHECK_COMMAND = {
    .name = "check",
    .summary = "find the feasible truth values, and what is wrong with the model",
    .description =
        "Tells which values each logic variable can take in a step. It reports branches that are\n"
        "never taken, explicit bounds that cut off behaviour, states that can leave their bounds,\n"
        "and steps that are not unique. If there is no step at all, it names a minimal set of "
        "MUST\n"
        "lines that contradict each other, and the exit status is 2.\n",
    .options = OPTIONS,
    .example = "mldc check examples/thermostat.hys",
};
