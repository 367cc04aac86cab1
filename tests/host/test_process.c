/* The library in a process whose signals and locale are its host's. */
#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/json.h"
#include "mldc.h"
#include "support.h"

/* What jansson sees just after a thread in a German locale has asked. */
__attribute__((visibility("default"))) struct lconv *localeconv(void)
{
    static char comma[] = ",";
    static struct lconv german = {.decimal_point = comma};
    return &german;
}

static mldc_model *new_model(void)
{
    static const char text[] =
        "SYSTEM m { INTERFACE { STATE { REAL x; } } IMPLEMENTATION { CONTINUOUS { x = x; } } }";
    mldc_model *model = mldc_model_new();
    assert_int_equal(mldc_compile_text(model, "m.hys", text, strlen(text)), MLDC_OK);
    return model;
}

static void a_closed_pipe_and_a_size_limit_are_errors(void **state)
{
    (void)state;
    signal(SIGPIPE, SIG_DFL);
    signal(SIGXFSZ, SIG_DFL);
    mldc_model *model = new_model();
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    close(ends[0]);
    mldc_output output = {MLDC_FORMAT_JSON, arena_printf(test_arena(), "/dev/fd/%d", ends[1])};
    assert_int_equal(mldc_write(model, &output, 1), MLDC_ERROR);
    assert_contains(mldc_messages(model, 0), "Broken pipe");
    close(ends[1]);

    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){100, usual.rlim_max});
    mldc_status status = mldc_write(model, &(mldc_output){MLDC_FORMAT_JSON, "m.json"}, 1);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_int_equal(status, MLDC_ERROR);

    sigset_t held;
    pthread_sigmask(SIG_BLOCK, NULL, &held);
    assert_false(sigismember(&held, SIGPIPE));
    mldc_model_free(model);
}

static void a_plot_needs_no_exit_status(void **state)
{
    (void)state;
    write_file("gnuplot", "#!/bin/sh\necho '<svg'; echo 'out of ink' >&2; exit 1\n");
    assert_status(run("chmod +x gnuplot"), 0);
    mldc_model *model = new_model();
    mldc_query *query = NULL;
    mldc_query_new(model, "sim", &query);
    mldc_query_set(query, "plot", "m.svg");
    const char *path = arena_printf(test_arena(), "%s", getenv("PATH"));
    signal(SIGCHLD, SIG_IGN);
    mldc_status drawn = mldc_query_run(query);
    setenv("PATH", ".", 1);
    mldc_status failed = mldc_query_run(query);
    setenv("PATH", path, 1);
    signal(SIGCHLD, SIG_DFL);
    assert_int_equal(drawn, MLDC_OK);
    assert_int_equal(failed, MLDC_ERROR);
    assert_contains(mldc_messages(model, 0), "gnuplot failed: out of ink");
    assert_contains(read_file("m.svg"), "</svg>");
    mldc_model_free(model);
}

static json_t *read_json(const char *text, Diagnostics *diagnostics)
{
    *diagnostics = (Diagnostics){.arena = test_arena()};
    write_file("in.json", text);
    return document_read(test_arena(), diagnostics, "in.json");
}

static void numbers_are_read_whatever_localeconv_says(void **state)
{
    (void)state;
    static const char *const numbers[] = {"0.1",
                                          "-0.05",
                                          "0.0",
                                          "10.50",
                                          "1.25e2",
                                          "1.5E-3",
                                          "2.5e+1",
                                          "3e2",
                                          "7",
                                          "0.30000000000000004",
                                          "4.9406564584124654e-324",
                                          "1.7976931348623157e308",
                                          "1.0e-99999999999999999999"};
    Diagnostics diagnostics;
    for (int i = 0; i < COUNT_OF(numbers); i++) {
        json_t *list = read_json(arena_printf(test_arena(), "[\"1.5\\\"2.5\\\\\", %s]", numbers[i]),
                                 &diagnostics);
        assert_string_equal(json_string_value(json_array_get(list, 0)), "1.5\"2.5\\");
        assert_true(json_is_number(json_array_get(list, 1)));
        assert_near(json_number_value(json_array_get(list, 1)), strtod(numbers[i], NULL), 0);
    }
    assert_null(read_json("[0.001, 0.002,\n 1.5 2.25]", &diagnostics));
    assert_contains(diagnostics.list.items[0].message, "near '2.25'");
    assert_int_equal(span_line(diagnostics.list.items[0].span), 2);
    assert_int_equal(span_column(diagnostics.list.items[0].span), 9);
    static const char *const bad[] = {"01.5", "1.",    ".5",      "1.2.3",
                                      "1.5e", "1e2.5", "1.5e999", "1.5e2e3"};
    for (int i = 0; i < COUNT_OF(bad); i++)
        assert_null(read_json(bad[i], &diagnostics));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_closed_pipe_and_a_size_limit_are_errors),
        cmocka_unit_test(a_plot_needs_no_exit_status),
        cmocka_unit_test(numbers_are_read_whatever_localeconv_says),
    };
    return RUN_TESTS(tests);
}
