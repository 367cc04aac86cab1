/* The options that a command takes, in groups. */
#ifndef MLDC_CLI_OPTIONS_H
#define MLDC_CLI_OPTIONS_H

#include <stdbool.h>

#include "cli/command.h"

typedef enum { GROUP_COMMAND, GROUP_QUESTION, GROUP_MODEL, GROUP_PROGRAM, GROUP_COUNT } Group;

/* Ends with a NULL name. It may be empty. */
const CommandOption *options_of(const Command *command, Group group);
/* An option's short form, or 0. */
char letter_of(const CommandOption *option);
bool is_question(const Command *command);

#endif
