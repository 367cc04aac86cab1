/* Runs gnuplot on a script. Its three streams are nameless temporary files: with pipes, either side
 * could block on the other, and an early exit would raise SIGPIPE in the caller's process. */
#include "query/gnuplot.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "base/file.h"

extern char **environ;

enum { SCRIPT, IMAGE, MESSAGES, STREAM_COUNT }; /* as the standard streams are numbered */
enum { NOT_FOUND = 127, UNKNOWN_STATUS = -1, NAP_NANOSECONDS = 1000000 };

/* A host that ignores SIGCHLD, or reaps every child itself, leaves no exit status to read. gnuplot
 * stops at an error, so these last words tell as much. */
#define LAST_WORDS "the script has ended"

static void close_stream(void *stream)
{
    fclose(stream);
}

/* Returns 0 or an errno, as do the next two. */
static int open_streams(Arena *arena, const char *script, FILE **streams)
{
    for (int i = 0; i < STREAM_COUNT; i++) {
        streams[i] = tmpfile();
        if (!streams[i])
            return errno;
        arena_defer(arena, close_stream, streams[i]);
    }
    const char *whole = arena_printf(arena, "%sprint '" LAST_WORDS "'\n", script);
    int failure = write_quietly(fileno(streams[SCRIPT]), whole, strlen(whole));
    return failure || lseek(fileno(streams[SCRIPT]), 0, SEEK_SET) == 0 ? failure : errno;
}

/* In a process group of its own, so that Ctrl-C reaches it only by way of the listener. */
static int spawn(FILE **streams, pid_t *child)
{
    char program[] = "gnuplot";
    char defaults[] = "--default-settings";
    char *arguments[] = {program, defaults, NULL};
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    int failure = posix_spawnattr_init(&attributes);
    if (failure)
        return failure;
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    failure = posix_spawn_file_actions_init(&actions);
    if (!failure) {
        for (int i = 0; i < STREAM_COUNT && !failure; i++)
            failure = posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), i);
        if (!failure)
            failure = posix_spawnp(child, program, &actions, &attributes, arguments, environ);
        posix_spawn_file_actions_destroy(&actions);
    }
    posix_spawnattr_destroy(&attributes);
    return failure;
}

/* ECANCELED when the watch has ended it. */
static int run_and_wait(FILE **streams, Watch *watch, double until, int *status)
{
    pid_t child = 0;
    int failure = spawn(streams, &child);
    for (bool running = !failure; running;) {
        pid_t ended = waitpid(child, status, watch && !failure ? WNOHANG : 0);
        running = ended == 0 || (ended < 0 && errno == EINTR);
        if (ended < 0)
            *status = UNKNOWN_STATUS;
        if (ended == 0 && watch_overdue(watch, until)) {
            kill(-child, SIGKILL);
            failure = ECANCELED;
        } else if (ended == 0) {
            nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
        }
    }
    return failure;
}

static bool read_stream(FILE *stream, Buffer *out)
{
    char piece[4096];
    if (fseek(stream, 0, SEEK_SET) != 0)
        return false;
    while (!feof(stream) && !ferror(stream))
        put_bytes(out, piece, fread(piece, 1, sizeof piece, stream));
    return !ferror(stream);
}

static const char *last_line(Buffer *text)
{
    while (text->length && strchr(" \n", text->data[text->length - 1]))
        text->length--;
    const char *all = buffer_text(text);
    const char *line = strrchr(all, '\n');
    line = line ? line : all;
    return *all ? line + strspn(line, " \t\n") : "it gave no reason";
}

static bool has_succeeded(FILE **streams, int status, Buffer *messages)
{
    read_stream(streams[MESSAGES], messages);
    return status == UNKNOWN_STATUS ? strcmp(last_line(messages), LAST_WORDS) == 0 : status == 0;
}

GnuplotResult gnuplot_run(Diagnostics *diagnostics, const char *script, Watch *watch, double until,
                          Buffer *image)
{
    Arena *scratch = arena_child(image->arena);
    Buffer messages = {.arena = scratch};
    FILE *streams[STREAM_COUNT] = {0};
    int errors = diagnostics->errors;
    int status = 0;
    int unopened = open_streams(scratch, script, streams);
    int failure = unopened ? unopened : run_and_wait(streams, watch, until, &status);
    if (unopened) {
        report_error(diagnostics, NO_SPAN, "cannot write a temporary file for the plot: %s",
                     strerror(failure));
    } else if (failure == ENOENT || (WIFEXITED(status) && WEXITSTATUS(status) == NOT_FOUND)) {
        report_error(diagnostics, NO_SPAN, "--plot needs gnuplot, which is not on the PATH");
        report_hint(diagnostics,
                    "install it: 'apt install gnuplot-nox' on Debian and Ubuntu, "
                    "'dnf install gnuplot' on Fedora, 'brew install gnuplot' on macOS");
    } else if (failure && failure != ECANCELED) {
        report_error(diagnostics, NO_SPAN, "cannot run gnuplot: %s", strerror(failure));
    } else if (!failure &&
               !(has_succeeded(streams, status, &messages) && read_stream(streams[IMAGE], image))) {
        report_error(diagnostics, NO_SPAN, "gnuplot failed: %.200s", last_line(&messages));
    }
    arena_free(scratch);
    return diagnostics->errors > errors ? GNUPLOT_FAILED : failure ? GNUPLOT_STOPPED : GNUPLOT_DONE;
}

/* Between single quotes gnuplot runs no `command`, and expands no macro or escape. It loses count
 * of quotes that stand inside a string, so an apostrophe is joined on by its octal code.
 *
 * Into SVG it copies "&#x", "]]>" and the two code points that XML forbids as they are. The first
 * of these faults is the cure for itself and the second. */
void put_gnuplot_string(Buffer *out, const char *text, bool svg)
{
    put_char(out, '\'');
    for (const char *c = text; *c; c++) {
        bool forbidden = strncmp(c, "\xEF\xBF\xBE", 3) == 0 || strncmp(c, "\xEF\xBF\xBF", 3) == 0;
        if (*c == '\'')
            put_text(out, "'.\"\\047\".'");
        else if (svg && (strncmp(c, "&#x", 3) == 0 || strncmp(c, "]>", 2) == 0 ||
                         strncmp(c, "\\U+", 3) == 0))
            put_format(out, "&#x%X;", (unsigned)*c);
        else
            put_char(out, (char)((unsigned char)*c < ' ' || forbidden ? ' ' : *c));
        c += forbidden ? 2 : 0;
    }
    put_char(out, '\'');
}

void put_gnuplot_terminal(Buffer *out, bool svg, int width, int height)
{
    put_text(out, "set encoding utf8\n");
    if (svg)
        put_format(out,
                   "set terminal svg size %d,%d noenhanced font 'sans-serif,12' "
                   "background 'white'\n",
                   width, height);
    else
        put_format(out,
                   "if (strstrt(GPVAL_TERMINALS, 'pngcairo')) {\n"
                   "set terminal pngcairo size %d,%d noenhanced font 'sans,10'\n"
                   "} else {\nset terminal png size %d,%d noenhanced\n}\n",
                   width, height, width, height);
}
