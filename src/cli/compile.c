/* The commands that write a model out: compile, which needs no name, and unroll. */
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "cli/invocation.h"

static const CommandOption COMPILE_OPTIONS[] = {
    {"output", "FILE", "write FILE.m, FILE.json or FILE.h; may be repeated"},
    {"MLDoutput", "NAME", "write the MATLAB structure to NAME.m (default: standard output)"},
    {"SIMoutput", "NAME", "write the MATLAB simulator to NAME.m"},
    {"parametric", NULL, "keep the parameters that have values symbolic too"},
    {"no-symbol-table", NULL, "leave symtable out"},
    {"no-row-info", NULL, "leave rowinfo out"},
    {"no-params-checks", NULL, "leave out the checks of symbolic parameters"},
    {"matlab-symbolic", NULL, "make symbolic parameters with sym(), in place of the checks"},
    {"ternary-values", "MAPPING", "in C: ordinal for 1, 2, 3 (default), or signed for -1, 0, 1"},
    {NULL, NULL, NULL},
};

const Command COMPILE_COMMAND = {
    .name = "compile",
    .summary = "write the MLD matrices; the default, so the word may be left out",
    .description =
        "Compiles a HYSDEL model of a hybrid system to mixed logical dynamical matrices.\n"
        "It takes the flags of HYSDEL 2, and reads standard input if no model is named.\n",
    .options = COMPILE_OPTIONS,
    .example = "mldc examples/thermostat.hys -5 -o thermostat.m -o thermostat.json",
};

static const CommandOption UNROLL_OPTIONS[] = {
    {"output", "FILE", "write to FILE (default: standard output)"},
    {"parametric", NULL, "keep the parameters that have values symbolic too"},
    {NULL, NULL, NULL},
};

const Command UNROLL_COMMAND = {
    .name = "unroll",
    .summary = "print the model as the rows see it",
    .description =
        "Prints the unrolled model as source that compiles to the same steps. Each item\n"
        "that was added names its rule and its line.\n",
    .options = UNROLL_OPTIONS,
    .example = "mldc unroll examples/thermostat.hys -a",
};

/* A signal between a temporary file and its renaming would leave that file behind. */
static int write_files(Invocation *invocation)
{
    sigset_t held;
    sigset_t before;
    sigemptyset(&held);
    sigaddset(&held, SIGINT);
    sigaddset(&held, SIGHUP);
    sigprocmask(SIG_BLOCK, &held, &before);
    mldc_status status =
        mldc_write(invocation->model, invocation->outputs, invocation->output_count);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return report(invocation, status);
}

static void print_summary(const Invocation *invocation)
{
    static const char *const sizes[] = {"nx", "nu", "ny", "nd", "nz", "ne"};
    fprintf(stderr, "%s:", mldc_model_name(invocation->model));
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
        fprintf(stderr, "%s %s = %d", i ? "," : "", sizes[i],
                mldc_size(invocation->model, sizes[i]));
    fputc('\n', stderr);
    for (int i = 0; i < invocation->output_count; i++)
        fprintf(stderr, "wrote %s\n", invocation->outputs[i].path);
}

int write_outputs(Invocation *invocation)
{
    /* As in HYSDEL, the simulator alone leaves the structure on standard output. */
    bool to_stdout = true;
    for (int i = 0; i < invocation->output_count; i++)
        to_stdout &= invocation->outputs[i].format == MLDC_FORMAT_SIMULATOR;
    int status = invocation->output_count ? write_files(invocation) : MLDC_OK;
    if (status == MLDC_OK && to_stdout) {
        const char *text = NULL;
        bool unroll = invocation->command == &UNROLL_COMMAND;
        mldc_format format = unroll ? MLDC_FORMAT_UNROLLED : MLDC_FORMAT_MATLAB;
        status = report(invocation, mldc_render(invocation->model, format, &text, NULL));
        status = status == MLDC_OK ? finish_output(text) : status;
    }
    bool watched = invocation->verbosity == 2 && !to_stdout && isatty(STDERR_FILENO);
    if (status == MLDC_OK && (watched || invocation->verbosity > 2))
        print_summary(invocation);
    return status;
}
