/* Runs the commands of the data files beside this one. Such a file has:
 *
 *     == NAME       a file for the commands, whose text follows up to the next empty line
 *     $ ARGUMENTS   a run of the program, followed by what must hold of it:
 *     exit N        its exit status, which is otherwise 0
 *     says TEXT     it prints this, to either stream
 *     lacks TEXT    it does not
 *     PATH VALUE    a member of its answer under --json, as in `u.0.1 -0.5` or `bound null`
 *
 * A line that starts with # says why. */
#include <stdlib.h>
#include <string.h>

#include "control/answers.h"
#include "core/data.h"

typedef struct {
    const char *arguments;
    Run plain;
    int expected;
    json_t *answer; /* once a member is asked for */
} Case;

static const json_t *member_at(const json_t *value, const char *path)
{
    while (value && *path != ' ') {
        size_t length = strcspn(path, ". ");
        const char *key = arena_string(test_arena(), path, length);
        value = json_is_array(value) ? json_array_get(value, strtoul(key, NULL, 10))
                                     : json_object_get(value, key);
        path += length + (path[length] == '.');
    }
    return value;
}

static bool has_member(Case *trial, const char *line)
{
    const char *wanted = strchr(line, ' ') + 1;
    if (!trial->answer)
        trial->answer = ask("%s", trial->arguments);
    const json_t *value = member_at(trial->answer, line);
    if (json_is_number(value)) {
        char *end = NULL;
        double number = strtod(wanted, &end);
        return !*end && fabs(json_number_value(value) - number) <= 2e-6 * (1 + fabs(number));
    }
    const char *text = !value                  ? "absent"
                       : json_is_string(value) ? json_string_value(value)
                       : json_is_null(value)   ? "null"
                       : json_is_true(value)   ? "true"
                                               : "false";
    return strcmp(text, wanted) == 0;
}

static bool says(const Case *trial, const char *text)
{
    return strstr(trial->plain.out, text) || strstr(trial->plain.err, text);
}

static bool holds(Case *trial, const char *line)
{
    if (after(line, "exit ")) {
        trial->expected = (int)strtol(after(line, "exit "), NULL, 10);
        return true;
    }
    if (after(line, "says "))
        return says(trial, after(line, "says "));
    return after(line, "lacks ") ? !says(trial, after(line, "lacks ")) : has_member(trial, line);
}

static int complain(const Case *trial, const char *line)
{
    print_error("mldc %s\n  wanted: %s\n  exit %d\n%s%s\n", trial->arguments, line,
                trial->plain.status, trial->plain.out, trial->plain.err);
    return 1;
}

static int close_case(const Case *trial)
{
    return trial->arguments && trial->plain.status != trial->expected
               ? complain(trial, arena_printf(test_arena(), "exit %d", trial->expected))
               : 0;
}

static void run_file(void **state)
{
    Strings lines = project_lines(*state);
    assert_status(run("mkdir -p sub"), 0);
    Case trial = {0};
    int failures = 0;
    for (int i = 0; i < lines.count; i++) {
        const char *line = lines.items[i];
        if (after(line, "== ")) {
            Buffer text = {.arena = test_arena()};
            while (++i < lines.count && *lines.items[i])
                put_format(&text, "%s\n", lines.items[i]);
            write_file(after(line, "== "), buffer_text(&text));
        } else if (after(line, "$ ")) {
            failures += close_case(&trial);
            trial = (Case){after(line, "$ "), run("mldc %s", after(line, "$ ")), 0, NULL};
        } else if (*line && *line != '#' && !(trial.plain.out && holds(&trial, line))) {
            failures += complain(&trial, line);
        }
    }
    assert_non_null(trial.arguments);
    assert_int_equal(failures + close_case(&trial), 0);
}

#define DATA_FILE(name)                                          \
    {                                                            \
        name, run_file, NULL, NULL, "tests/control/" name ".txt" \
    }
#define EXPLICIT_FILE(name)                                       \
    {                                                             \
        name, run_file, NULL, NULL, "tests/explicit/" name ".txt" \
    }

int main(void)
{
    const struct CMUnitTest tests[] = {DATA_FILE("costs"),     DATA_FILE("verdicts"),
                                       DATA_FILE("schedules"), DATA_FILE("problem_files"),
                                       EXPLICIT_FILE("modes"), EXPLICIT_FILE("laws")};
    return RUN_TESTS(tests);
}
