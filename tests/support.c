/* Runs programs and compiles models for the tests. */
#include "support.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"
#include "elaborate/elaborate.h"
#include "tight/tight.h"
#include "unroll/unroll.h"

static Arena *arena;
static const char *folder;

Arena *test_arena(void)
{
    if (!arena)
        arena = arena_new();
    return arena;
}

static int shell(const char *command)
{
    int status = system(command); /* NOLINT(cert-env33-c): the tests are shell users */
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

/* Makes a variable's path absolute, as the tests leave their first folder. */
static const char *anchor(const char *variable)
{
    char path[PATH_MAX];
    const char *value = getenv(variable);
    if (!value || !realpath(value, path) || setenv(variable, path, 1) != 0) {
        print_error("%s must name an existing path; make check sets it\n", variable);
        return NULL;
    }
    return arena_string(test_arena(), path, strlen(path));
}

int support_setup(void **state)
{
    (void)state;
    const char *program = anchor("MLDC");
    const char *temporary = getenv("TMPDIR");
    folder = mkdtemp(arena_printf(test_arena(), "%s/mldc-XXXXXX", temporary ? temporary : "/tmp"));
    if (!program || !anchor("MLDC_SOURCE") || !folder || chdir(folder) != 0)
        return -1;
    const char *path = arena_printf(arena, "%.*s:%s", (int)(path_base(program) - program), program,
                                    getenv("PATH"));
    /* A sanitizer's report must not pass for the exit status of bad input. */
    setenv("ASAN_OPTIONS", "exitcode=99", 0);
    setenv("UBSAN_OPTIONS", "exitcode=99:halt_on_error=1", 0);
    return setenv("PATH", path, 1);
}

int support_teardown(void **state)
{
    (void)state;
    int status = folder && chdir("/") == 0 ? shell(arena_printf(arena, "rm -rf '%s'", folder)) : -1;
    arena_free(arena);
    arena = NULL;
    return status;
}

Run run(const char *format, ...)
{
    Buffer script = {.arena = test_arena()};
    va_list arguments;
    va_start(arguments, format);
    put_vformat(&script, format, arguments);
    va_end(arguments);
    const char *stem = arena_printf(arena, "%s/.run", folder);
    write_file(stem, buffer_text(&script));
    Run result = {.status = shell(arena_printf(arena, "sh '%s' </dev/null >'%s.1' 2>'%s.2'", stem,
                                               stem, stem))};
    result.out = read_file(arena_printf(arena, "%s.1", stem));
    result.err = read_file(arena_printf(arena, "%s.2", stem));
    return result;
}

const char *run_octave(const char *statements)
{
    write_file("test_statements.m", arena_printf(test_arena(), "1;\n%s\n", statements));
    Run result = run("octave-cli --norc --quiet --no-history test_statements.m");
    assert_status(result, 0);
    return result.out;
}

void write_bytes(const char *path, const void *bytes, size_t length)
{
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, length, file), length);
    assert_int_equal(fclose(file), 0);
}

void write_file(const char *path, const char *text)
{
    write_bytes(path, text, strlen(text));
}

const char *read_file(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return NULL;
    Buffer text = {.arena = test_arena()};
    char piece[4096];
    for (size_t length; (length = fread(piece, 1, sizeof piece, file));)
        put_bytes(&text, piece, length);
    fclose(file);
    return buffer_text(&text);
}

const char *project_path(const char *path)
{
    return arena_printf(test_arena(), "%s/%s", getenv("MLDC_SOURCE"), path);
}

typedef struct {
    const char *text;
    const Options *options;
    Compiled compiled;
} Job;

static void run_passes(void *data)
{
    Job *job = data;
    Compiled *result = &job->compiled;
    Diagnostics *diagnostics = result->diagnostics;
    const Source *source =
        source_decode(diagnostics->arena, diagnostics, "test.hys", job->text, strlen(job->text));
    if (source)
        result->model = model_elaborate(diagnostics->arena, diagnostics, job->options, source);
    if (result->model)
        result->unrolled = model_unroll(result->model);
    if (result->unrolled)
        result->mld = mld_build(result->unrolled);
    if (result->mld && job->options->tight)
        result->mld = mld_tighten(result->mld);
}

Compiled compile_text(Arena *memory, const char *text, Options options)
{
    Job job = {text, COPY_ARRAY(memory, &options, 1), {.diagnostics = NEW(memory, Diagnostics)}};
    Diagnostics *diagnostics = job.compiled.diagnostics;
    diagnostics->arena = memory;
    assert_int_not_equal(arena_guard(memory, run_passes, &job), ESCAPE_NO_MEMORY);
    Buffer messages = {.arena = memory};
    for (int i = 0; i < diagnostics->list.count; i++)
        put_diagnostic(&messages, &diagnostics->list.items[i], false);
    job.compiled.messages = buffer_text(&messages);
    return job.compiled;
}

Compiled must_compile(const char *text)
{
    Compiled compiled = compile_text(test_arena(), text, (Options){.constants = CONSTANTS_DIRECT});
    if (!compiled.mld)
        fail_msg("the model does not compile:\n%s", compiled.messages);
    return compiled;
}

int variable_named(const Model *model, const char *name)
{
    for (int id = 0; id < model->variables.count; id++)
        if (strcmp(model->variables.items[id].name, name) == 0)
            return id;
    fail_msg("there is no variable '%s'", name);
    return 0;
}

void check_contains(const char *text, const char *part, bool wanted, const char *file, int line)
{
    if (text && (strstr(text, part) != NULL) == wanted)
        return;
    fprintf(stderr, "%s '%s' in:\n%.4000s\n", wanted ? "expected" : "did not expect", part,
            text ? text : "(nothing)");
    _fail(file, line);
}

void check_near(double actual, double expected, double tolerance, const char *file, int line)
{
    if (actual == expected || fabs(actual - expected) <= tolerance)
        return;
    fprintf(stderr, "expected %.17g within %g, got %.17g\n", expected, tolerance, actual);
    _fail(file, line);
}

void check_status(Run result, int expected, const char *file, int line)
{
    if (result.status == expected)
        return;
    fprintf(stderr, "expected exit status %d, got %d\n%.4000s%.4000s", expected, result.status,
            result.out, result.err);
    _fail(file, line);
}
