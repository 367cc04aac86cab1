/* Runs a question, with a progress line on a terminal and a clean stop on Ctrl-C. */
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "cli/invocation.h"

/* The listener is called ten times a second, and quick work shows no progress. */
enum { QUIET_CALLS = 4 };

#define CLEAR_LINE "\r\033[K"

static volatile sig_atomic_t interrupted;

typedef struct {
    bool visible;
    int calls;
} Progress;

static void note_interrupt(int number)
{
    (void)number;
    interrupted = 1;
}

static int listen_to(void *data, const char *stage)
{
    Progress *progress = data;
    if (progress->visible && ++progress->calls > QUIET_CALLS)
        fprintf(stderr, CLEAR_LINE "%.78s", stage);
    return interrupted;
}

/* finish_output reports a failure. */
static int write_piece(void *data, const char *bytes, size_t length)
{
    (void)data;
    return fwrite(bytes, 1, length, stdout) != length;
}

int ask_question(Invocation *invocation)
{
    /* A second Ctrl-C ends the program at once. */
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    Progress progress = {invocation->verbosity > 0 && isatty(STDERR_FILENO), 0};
    mldc_query_listen(invocation->query, listen_to, &progress);
    mldc_query_stream(invocation->query, write_piece, NULL);
    mldc_status outcome = mldc_query_run(invocation->query);
    if (progress.calls > QUIET_CALLS)
        fputs(CLEAR_LINE, stderr);
    int printed = finish_output(mldc_query_text(invocation->query));
    int status = report(invocation, outcome);
    return printed == MLDC_OK ? status : printed;
}
