/* The options and the help of `mldc verify`. */
#include <stddef.h>

#include "cli/command.h"

static const CommandOption OPTIONS[] = {
    {"mld", "FILE.json", "verify these saved matrices against the model"},
    {NULL, NULL, NULL},
};

const Command VERIFY_COMMAND = {
    .name = "verify",
    .summary = "prove that the rows mean what the statements say",
    .description =
        "Proves over the whole declared domain that every solution of the rows obeys every\n"
        "statement, and that every step outside the threshold bands satisfies the rows. The "
        "verdict\n"
        "is proved (exit status 0), refuted with a counterexample (2), or unknown (3).\n",
    .options = OPTIONS,
    .example = "mldc verify examples/thermostat.hys -5",
};
