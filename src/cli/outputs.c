/* The commands that write a model out: compile, which needs no name, and unroll. */
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "cli/invocation.h"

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
        bool unroll = is_command(invocation, "unroll");
        mldc_format format = unroll ? MLDC_FORMAT_UNROLLED : MLDC_FORMAT_MATLAB;
        status = report(invocation, mldc_render(invocation->model, format, &text, NULL));
        status = status == MLDC_OK ? finish_output(text) : status;
    }
    bool watched = invocation->verbosity == 2 && !to_stdout && isatty(STDERR_FILENO);
    if (status == MLDC_OK && (watched || invocation->verbosity > 2))
        print_summary(invocation);
    return status;
}
