/* Lays out the help of a command. */
#include <stdio.h>
#include <string.h>

#include "cli/invocation.h"

enum { HELP_COLUMN = 32 };

static void print_option(const mldc_option *option)
{
    int width = option->letter ? printf("  -%c, ", option->letter) : printf("      ");
    width += printf("--%s%s%s", option->name, option->value ? "=" : "",
                    option->value ? option->value : "");
    for (const char *line = option->help; *line; width = 0) {
        int length = (int)strcspn(line, "\n");
        printf("%*s%.*s\n", width < HELP_COLUMN ? HELP_COLUMN - width : 1, "", length, line);
        line += length + (line[length] == '\n');
    }
}

int print_help(const mldc_command *command)
{
    bool plain = strcmp(command->name, "compile") == 0;
    printf("Usage: mldc %s MODEL.hys [OPTION]...\n\n%s", plain ? "[COMMAND]" : command->name,
           command->description);
    if (plain) {
        puts("\nCommands, each with its own --help:");
        for (int i = 0; mldc_command_at(i); i++)
            printf("  %-9s%s\n", mldc_command_at(i)->name, mldc_command_at(i)->summary);
    }
    for (mldc_group group = MLDC_OF_COMMAND; group <= MLDC_OF_PROGRAM; group++) {
        if (group == MLDC_OF_COMMAND || group == MLDC_OF_MODEL)
            printf("\nOptions of %s:\n", group == MLDC_OF_MODEL ? "every command" : command->name);
        for (int i = 0; mldc_option_at(command->name, group, i); i++)
            print_option(mldc_option_at(command->name, group, i));
    }
    printf("\nExample:\n  %s\n", command->example);
    return finish_output("\nExit status: 0 done, proved or found; 1 bad input or usage;\n"
                         "2 refuted, infeasible or unreachable; 3 undecided at the limit.\n");
}
