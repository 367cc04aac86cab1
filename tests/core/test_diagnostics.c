/* Runs diagnostics.txt: each message, its place, the exit status, and the output left alone. */
#include <string.h>

#include "core/data.h"

#define MODEL                                                              \
    "SYSTEM test { INTERFACE {\n"                                          \
    "STATE { REAL x [-5, 5]; BOOL s; }\n"                                  \
    "INPUT { REAL u [-1, 1], v(3) [-1, 1]; BOOL a; TERNARY t; }\n"         \
    "PARAMETER { REAL k = 2, gain = 3, g, M = [1, 2, 3; 4, 5, 6]; }\n%s\n" \
    "} IMPLEMENTATION { AUX { REAL z; BOOL d; INDEX i, j; }\n%s\n} }\n"

typedef struct {
    const char *face, *in, *all, *flags;
    Strings expected;
    int line;
} Case;

/* Takes the @ out of the text, and returns its place as a message starts with it. */
static const char *take_place(char *text)
{
    char *mark = strchr(text, '@');
    if (!mark)
        return "";
    int line = 1;
    int column = 1;
    for (const char *at = text; at < mark; at++) {
        line += *at == '\n';
        column = *at == '\n' ? 1 : column + 1;
    }
    memmove(mark, mark + 1, strlen(mark));
    return arena_printf(test_arena(), "model.hys:%d:%d: ", line, column);
}

static bool passes(const Case *test)
{
    char *text = test->all ? arena_printf(test_arena(), "%s", test->all)
                           : arena_printf(test_arena(), MODEL, test->face, test->in);
    const char *place = take_place(text);
    write_file("model.hys", text);
    write_file("out.m", "as it was");
    Run result = run("mldc model.hys -mout %s", test->flags);
    bool error = strstr(test->expected.items[0], "Error:");
    bool good = result.status == error && (strcmp(read_file("out.m"), "as it was") == 0) == error &&
                (strstr(result.err, "Error") != NULL) == error && !*result.out;
    for (int i = 0; i < test->expected.count; i++)
        good &= strstr(result.err, arena_printf(test_arena(), "%s%s", i ? "" : place,
                                                test->expected.items[i])) != NULL;
    if (!good)
        print_error("diagnostics.txt:%d: expected %s%s\nexit %d\n%s\n", test->line, place,
                    test->expected.items[0], result.status,
                    error ? run("mldc model.hys -v0 %s", test->flags).err : result.err);
    return good;
}

static void each_case_gives_its_message(void **state)
{
    (void)state;
    const Case fresh = {"", "", NULL, "-5", {0}, 0};
    Strings lines = project_lines("tests/core/diagnostics.txt");
    PUSH(test_arena(), lines, "");
    Case test = fresh;
    int cases = 0;
    int failures = 0;
    for (int i = 0; i < lines.count; i++) {
        const char *line = lines.items[i];
        test.line = i;
        if (after(line, "in ")) {
            test.in = after(line, "in ");
        } else if (after(line, "face ")) {
            test.face = after(line, "face ");
        } else if (after(line, "all ")) {
            test.all = after(line, "all ");
        } else if (after(line, "flags ")) {
            test.flags = after(line, "flags ");
        } else if (*line && *line != '#') {
            PUSH(test_arena(), test.expected, line);
        } else if (!*line && test.expected.count) {
            failures += !passes(&test);
            cases++;
            test = fresh;
        }
    }
    assert_true(cases > 100);
    assert_int_equal(failures, 0);
}

static void an_error_shows_its_line_with_a_caret(void **state)
{
    (void)state;
    write_file("m.hys", "SYSTEM m { INTERFACE { INPUT { REAL level; } }\n"
                        "IMPLEMENTATION { MUST {\n\tlevl <= 1;\n} } }");
    assert_string_equal(run("mldc m.hys").err, "m.hys:3:2: Error: 'levl' is not declared\n"
                                               "    3 | \tlevl <= 1;\n"
                                               "      | \t^~~~\n"
                                               "  hint: did you mean 'level'?\n");
}

static void a_warning_never_holds_the_word_that_clients_search_for(void **state)
{
    (void)state;
    write_file("Error.hys", "SYSTEM m { INTERFACE { STATE { REAL trackError; /* Error: */ } } }");
    Run result = run("mldc Error.hys -mout");
    assert_status(result, 0);
    assert_contains(result.err, "Warning");
    assert_lacks(result.err, "Error");
    assert_string_equal(run("mldc Error.hys -mout -v0").err, "");
}

static void a_flood_of_errors_is_cut_short(void **state)
{
    (void)state;
    Run result = run("(echo 'SYSTEM m { IMPLEMENTATION { MUST {'; seq -f 'a%%g;' 500; echo '}}}')"
                     " | mldc");
    assert_status(result, 1);
    assert_contains(result.err, "'a50' is not declared");
    assert_lacks(result.err, "'a51'");
    assert_contains(result.err, "more errors than are shown");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_case_gives_its_message),
        cmocka_unit_test(an_error_shows_its_line_with_a_caret),
        cmocka_unit_test(a_warning_never_holds_the_word_that_clients_search_for),
        cmocka_unit_test(a_flood_of_errors_is_cut_short),
    };
    return RUN_TESTS(tests);
}
