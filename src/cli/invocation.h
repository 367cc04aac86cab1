/* One run of the program: what the command line asks for, and the handles that serve it. */
#ifndef MLDC_CLI_INVOCATION_H
#define MLDC_CLI_INVOCATION_H

#include <stdbool.h>
#include <string.h>

#include "mldc.h"

typedef struct {
    const mldc_command *command;
    mldc_model *model;
    mldc_query *query; /* NULL for compile and unroll */

    const char *input;    /* NULL for standard input */
    mldc_output *outputs; /* it owns their paths */
    int output_count;
    int verbosity;
    bool named_constants; /* -a */
    bool solves_rows;     /* --mld */
    bool answered;        /* by --help or --version */
} Invocation;

static inline bool is_command(const Invocation *invocation, const char *name)
{
    return strcmp(invocation->command->name, name) == 0;
}

/* Each of these returns an exit status, after saying what went wrong. */

/* arguments.c: argv[0] is the program's name or the command's. */
int read_arguments(Invocation *invocation, int argc, char **argv);
/* apply.c */
int apply_setting(Invocation *invocation, mldc_setting setting);
/* help.c */
int print_help(const mldc_command *command);
/* compile.c */
int write_outputs(Invocation *invocation);
/* question.c */
int ask_question(Invocation *invocation);

/* console.c */
int usage_error(const Invocation *invocation, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Shows the diagnostics of the call that gave `status`. */
int report(const Invocation *invocation, mldc_status status);
/* Prints the last of the standard output, and tells whether all of it arrived. */
int finish_output(const char *text);

#endif
