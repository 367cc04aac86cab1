/* Lists the commands and their options. A new question needs only its line in QUESTIONS. */
#include "api/commands.h"

#include <string.h>

#include "command/explicit.h"
#include "command/mpc.h"
#include "command/pwa.h"
#include "command/reach.h"
#include "prove/prove.h"
#include "sim/sim.h"
#include "sim/steady.h"

static const Question *const QUESTIONS[] = {
    &SIM_QUESTION, &VERIFY_QUESTION, &CHECK_QUESTION, &STEADY_QUESTION,
    &MPC_QUESTION, &REACH_QUESTION,  &PWA_QUESTION,   &EXPLICIT_QUESTION,
};

static const mldc_command COMPILE_COMMAND = {
    .name = "compile",
    .summary = "write the MLD matrices; the default, so the word may be left out",
    .description =
        "Compiles a HYSDEL model of a hybrid system to mixed logical dynamical matrices.\n"
        "It takes the flags of HYSDEL 2, and reads standard input if no model is named.\n",
    .example = "mldc examples/thermostat.hys -5 -o thermostat.m -o thermostat.json",
};

const mldc_command UNROLL_COMMAND = {
    .name = "unroll",
    .summary = "print the model as the rows see it",
    .description =
        "Prints the unrolled model as source that compiles to the same steps. Each item\n"
        "that was added names its rule and its line.\n",
    .example = "mldc unroll examples/thermostat.hys -a",
};

static const Option QUESTION_OPTIONS[] = {
    {"json", NULL, "print the answer as JSON"},
    {"time-limit", "SECONDS", "stop after this long, with exit status 3"},
    {NULL},
};

const mldc_command *mldc_command_at(int index)
{
    static const mldc_command *const writers[] = {&COMPILE_COMMAND, &UNROLL_COMMAND};
    if (index < 0 || index >= COUNT_OF(writers) + COUNT_OF(QUESTIONS))
        return NULL;
    return index < COUNT_OF(writers) ? writers[index]
                                     : &QUESTIONS[index - COUNT_OF(writers)]->command;
}

const Question *question_named(const char *name)
{
    for (int i = 0; i < COUNT_OF(QUESTIONS); i++)
        if (strcmp(QUESTIONS[i]->command.name, name) == 0)
            return QUESTIONS[i];
    return NULL;
}

static const mldc_command *command_named(const char *name)
{
    const mldc_command *command = NULL;
    for (int i = 0; (command = mldc_command_at(i)) && strcmp(command->name, name) != 0; i++)
        continue;
    return command;
}

const mldc_option *mldc_option_at(const char *command, mldc_group group, int index)
{
    const mldc_command *known = command ? command_named(command) : NULL;
    if (!known || index < 0 || (unsigned)group > MLDC_OF_PROGRAM)
        return NULL;
    const Question *question = question_named(command);
    if (group >= MLDC_OF_MODEL || !question)
        return group == MLDC_OF_QUESTION ? NULL : common_option_at(known, group, index);
    const Option *const tables[] = {group == MLDC_OF_COMMAND ? question->shared : QUESTION_OPTIONS,
                                    group == MLDC_OF_COMMAND ? question->options : NULL};
    for (int i = 0; i < COUNT_OF(tables); i++)
        for (const Option *option = tables[i]; option && option->name; option++)
            if (index-- == 0)
                return option;
    return NULL;
}

mldc_setting setting_named(const char *command, const char *name)
{
    for (mldc_group group = MLDC_OF_COMMAND; group <= MLDC_OF_PROGRAM; group++) {
        const Option *option = NULL;
        for (int i = 0; (option = mldc_option_at(command, group, i)); i++)
            if (strcmp(option->name, name) == 0)
                return (mldc_setting){option, group, ""};
    }
    return (mldc_setting){NULL, MLDC_OF_COMMAND, ""};
}
