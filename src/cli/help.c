/* Lays out the help of a command. */
#include <stdio.h>
#include <string.h>

#include "cli/invocation.h"
#include "cli/options.h"

enum { HELP_COLUMN = 32 };

static void print_option(const CommandOption *option)
{
    char letter = letter_of(option);
    int width = letter ? printf("  -%c, ", letter) : printf("      ");
    width += printf("--%s%s%s", option->name, option->value ? "=" : "",
                    option->value ? option->value : "");
    for (const char *line = option->help; *line; width = 0) {
        int length = (int)strcspn(line, "\n");
        printf("%*s%.*s\n", width < HELP_COLUMN ? HELP_COLUMN - width : 1, "", length, line);
        line += length + (line[length] == '\n');
    }
}

int print_help(const Command *command)
{
    bool plain = command == &COMPILE_COMMAND;
    printf("Usage: mldc %s MODEL.hys [OPTION]...\n\n%s", plain ? "[COMMAND]" : command->name,
           command->description);
    if (plain) {
        puts("\nCommands, each with its own --help:");
        for (const Command *const *other = COMMANDS; *other; other++)
            printf("  %-9s%s\n", (*other)->name, (*other)->summary);
    }
    for (Group group = GROUP_COMMAND; group < GROUP_COUNT; group++) {
        if (group == GROUP_COMMAND || group == GROUP_MODEL)
            printf("\nOptions of %s:\n", group == GROUP_MODEL ? "every command" : command->name);
        for (const CommandOption *option = options_of(command, group); option->name; option++)
            print_option(option);
    }
    printf("\nExample:\n  %s\n", command->example);
    return finish_output("\nExit status: 0 done, proved or found; 1 bad input or usage;\n"
                         "2 refuted, infeasible or unreachable; 3 undecided at the limit.\n");
}
