/* Runs that are printed while they go, and tables that outlast the time. */
#include "answer.h"

#include <stdio.h>
#include <string.h>

#include "mldc.h"
#include "query/trace.h"

enum { STEPS = 70000 };

static const char COUNTER[] =
    "SYSTEM m { INTERFACE { STATE { REAL n; BOOL odd; } OUTPUT { REAL y; } }"
    "IMPLEMENTATION { CONTINUOUS { n = n + 1; } AUTOMATA { odd = ~odd; }"
    "OUTPUT { y = -n; } } }";

static void every_step_is_printed_once(void **state)
{
    (void)state;
    write_file("m.hys", COUNTER);
    Buffer csv = {.arena = test_arena()};
    Buffer table = {.arena = test_arena()};
    put_text(&csv, "step,n,odd,y\n");
    put_format(&table, "%5s  %12s  %5s  %12s\n", "step", "n", "odd", "y");
    for (int k = 0; k < STEPS; k++) {
        put_format(&csv, "%d,%d,%s,%d\n", k, k, k % 2 ? "true" : "false", -k);
        put_format(&table, "%5d  %12d  %5s  %12d\n", k, k, k % 2 ? "true" : "false", -k);
    }
    put_format(&csv, "%d,%d,false,\n", STEPS, STEPS);
    put_format(&table, "%5d  %12d  false\n", STEPS, STEPS);
    assert_true(strcmp(run("mldc sim m.hys --steps %d --csv", STEPS).out, buffer_text(&csv)) == 0);
    assert_true(strcmp(run("mldc sim m.hys --steps %d", STEPS).out, buffer_text(&table)) == 0);

    json_t *answer = answer_of(run("mldc sim m.hys --steps %d --json --show y,n", STEPS), 0);
    json_t *shown = json_object_get(answer, "shown");
    assert_int_equal(json_array_size(json_object_get(answer, "x")), STEPS + 1);
    assert_int_equal(json_array_size(json_object_get(answer, "u")), STEPS);
    assert_int_equal(json_array_size(json_object_get(shown, "n")), STEPS + 1);
    for (size_t k = 0; k < STEPS; k++) {
        assert_near(number_at(answer, "x", k, 0), (double)k, 0);
        assert_near(number_in(json_object_get(shown, "y"), k), -(double)k, 0);
    }
}

/* Without streaming, these would be more values than a run can hold. */
static void a_closed_pipe_ends_the_longest_run(void **state)
{
    (void)state;
    write_model("STATE { REAL x(100); }", "CONTINUOUS { x = x + 1; }");
    Run result = run("mldc sim m.hys --steps 10000000 --csv --show 'x(1)' | head -3");
    assert_string_equal(result.out, "step,x(1)\n0,0\n1,1\n");
    assert_contains(result.err, "cannot write to standard output");
    assert_refused(run("mldc sim m.hys --steps 10000000 --json"), "values that a run can hold");
}

static int collect(void *text, const char *bytes, size_t length)
{
    put_bytes(text, bytes, length);
    return 0;
}

static void a_writer_gets_the_same_text(void **state)
{
    (void)state;
    mldc_model *model = mldc_model_new();
    mldc_query *query = NULL;
    mldc_set_option(model, "allow-B5-D5", NULL);
    mldc_compile_text(model, "m.hys", COUNTER, strlen(COUNTER));
    mldc_query_new(model, "sim", &query);
    mldc_query_set_values(query, "steps", (double[]){STEPS}, 1);
    assert_int_equal(mldc_query_run(query), MLDC_OK);
    assert_near(mldc_query_series(query, 'y').values[STEPS - 1], 1 - STEPS, 0);
    const char *whole = arena_printf(test_arena(), "%s", mldc_query_text(query));
    Buffer pieces = {.arena = test_arena()};
    mldc_query_stream(query, collect, &pieces);
    assert_int_equal(mldc_query_run(query), MLDC_OK);
    assert_true(pieces.length > strlen(whole) / 2);
    put_text(&pieces, mldc_query_text(query));
    assert_true(strcmp(buffer_text(&pieces), whole) == 0);
    assert_int_equal(mldc_query_series(query, 'y').steps, 0);
    mldc_model_free(model);
}

/* It lets a table's grace pass, and then asks it to stop. */
static int dawdle(void *data, const char *stage)
{
    (void)data;
    for (double end = watch_now() + 0.2; watch_now() < end;)
        continue;
    return strcmp(stage, "printing the table") == 0;
}

static void the_listener_can_cut_a_table_short(void **state)
{
    (void)state;
    Trace *trace = trace_new(test_arena(), must_compile(COUNTER).model);
    for (int k = 0; k < STEPS; k++)
        trace_add_row(trace)[0] = k;
    trace->watch = &(Watch){.deadline = INFINITY, .listener = dawdle};
    Buffer out = {.arena = test_arena()};
    put_trace_table(&out, trace);
    assert_contains(buffer_text(&out), "more rows are not printed, as it was cancelled)\n");
    assert_lacks(buffer_text(&out), "20000");
}

static void six_digits_are_those_of_printf(void **state)
{
    (void)state;
    Buffer out = {.arena = test_arena()};
    char expected[32];
    for (int i = 0; i < 200000; i++) {
        /* Ties, the nines before a power of ten, and anything. */
        double digits = i % 3 == 0 ? 100000.5 + i : i % 3 == 1 ? 1e6 - i * 1e-5 : 1e6 * sin(i);
        double value = digits / pow(10, i % 14 - 2);
        out.length = 0;
        put_six_digits(&out, value);
        snprintf(expected, sizeof expected, "%.6g", value);
        assert_string_equal(buffer_text(&out), expected);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_step_is_printed_once),
        cmocka_unit_test(a_closed_pipe_ends_the_longest_run),
        cmocka_unit_test(a_writer_gets_the_same_text),
        cmocka_unit_test(the_listener_can_cut_a_table_short),
        cmocka_unit_test(six_digits_are_those_of_printf),
    };
    return RUN_TESTS(tests);
}
