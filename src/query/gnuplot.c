/* Runs gnuplot on a script. Its three streams are nameless temporary files: with pipes, either side
 * could block on the other, and an early exit would raise SIGPIPE in the caller's process. */
#include "query/gnuplot.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>

extern char **environ;

enum { SCRIPT, IMAGE, MESSAGES, STREAM_COUNT }; /* as the standard streams are numbered */
enum { NOT_FOUND = 127 };

static void close_stream(void *stream)
{
    fclose(stream);
}

static bool open_streams(Arena *arena, const char *script, FILE **streams)
{
    for (int i = 0; i < STREAM_COUNT; i++) {
        streams[i] = tmpfile();
        if (!streams[i])
            return false;
        arena_defer(arena, close_stream, streams[i]);
    }
    return fputs(script, streams[SCRIPT]) != EOF && fflush(streams[SCRIPT]) == 0 &&
           fseek(streams[SCRIPT], 0, SEEK_SET) == 0;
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

/* Returns an errno, or 0 with the program's wait status. */
static int spawn_and_wait(FILE **streams, int *status)
{
    char program[] = "gnuplot";
    char defaults[] = "--default-settings";
    char *arguments[] = {program, defaults, NULL};
    posix_spawn_file_actions_t actions;
    int failure = posix_spawn_file_actions_init(&actions);
    if (failure)
        return failure;
    for (int i = 0; i < STREAM_COUNT && !failure; i++)
        failure = posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), i);
    pid_t child = 0;
    if (!failure)
        failure = posix_spawnp(&child, program, &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    while (!failure && waitpid(child, status, 0) < 0)
        if (errno != EINTR)
            return errno;
    return failure;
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

bool gnuplot_run(Diagnostics *diagnostics, const char *script, Buffer *image)
{
    Arena *scratch = arena_child(image->arena);
    Buffer messages = {.arena = scratch};
    FILE *streams[STREAM_COUNT] = {0};
    int errors = diagnostics->errors;
    int status = 0;
    bool opened = open_streams(scratch, script, streams);
    int failure = opened ? spawn_and_wait(streams, &status) : errno;
    if (!opened) {
        report_error(diagnostics, NO_SPAN, "cannot write a temporary file for the plot: %s",
                     strerror(failure));
    } else if (failure == ENOENT || (WIFEXITED(status) && WEXITSTATUS(status) == NOT_FOUND)) {
        report_error(diagnostics, NO_SPAN, "--plot needs gnuplot, which is not on the PATH");
        report_hint(diagnostics,
                    "install it: 'apt install gnuplot-nox' on Debian and Ubuntu, "
                    "'dnf install gnuplot' on Fedora, 'brew install gnuplot' on macOS");
    } else if (failure) {
        report_error(diagnostics, NO_SPAN, "cannot run gnuplot: %s", strerror(failure));
    } else if (status != 0 || !read_stream(streams[IMAGE], image)) {
        read_stream(streams[MESSAGES], &messages);
        report_error(diagnostics, NO_SPAN, "gnuplot failed: %.200s", last_line(&messages));
    }
    arena_free(scratch);
    return diagnostics->errors == errors;
}

/* Between single quotes gnuplot runs no `command`, and expands no macro or escape. It loses count
 * of quotes that stand inside a string, so an apostrophe is joined on by its octal code. */
void put_gnuplot_string(Buffer *out, const char *text)
{
    put_char(out, '\'');
    for (; *text; text++) {
        if (*text == '\'')
            put_text(out, "'.\"\\047\".'");
        else
            put_char(out, (char)((unsigned char)*text < ' ' ? ' ' : *text));
    }
    put_char(out, '\'');
}
