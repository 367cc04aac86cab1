/* The public interface, used as a client uses it. */
#include <locale.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "mldc.h"
#include "support.h"

static const char TANK[] =
    "SYSTEM tank { INTERFACE { STATE { REAL h [0, 10]; TERNARY seen; } INPUT { REAL u [0, 2]; }\n"
    "OUTPUT { BOOL full; } PARAMETER { REAL k, g = [1, 1]; } } IMPLEMENTATION {\n"
    "CONTINUOUS { h = k*h + g(2)*u; } AUTOMATA { seen = seen | h >= 8; }\n"
    "OUTPUT { full = h >= 8; } MUST { h + u <= 11; } } }";

static mldc_status compile(mldc_model *model)
{
    return mldc_compile_text(model, "tank.hys", TANK, strlen(TANK));
}

static mldc_model *new_tank(double k)
{
    mldc_model *model = mldc_model_new();
    mldc_set_parameter_values(model, "k", 1, 1, &k);
    compile(model);
    return model;
}

static double first_entry(mldc_model *model, const char *name)
{
    mldc_sparse matrix;
    return mldc_matrix(model, name, &matrix) == MLDC_OK && matrix.count ? matrix.value[0] : NAN;
}

static void a_model_shows_its_sizes_variables_and_matrices(void **state)
{
    (void)state;
    mldc_model *model = new_tank(0.5);
    assert_string_equal(mldc_model_name(model), "tank");
    assert_int_equal(mldc_size(model, "nx"), 3);
    assert_int_equal(mldc_size(model, "nxb"), 2);
    assert_int_equal(mldc_size(model, "nyr"), 0);
    assert_int_equal(mldc_size(model, "n"), -1);
    assert_int_equal(mldc_size(model, "ndr"), -1);
    assert_string_equal(mldc_variable_at(model, 'x', 2).name, "seen.certainly");
    assert_true(mldc_variable_at(model, 'x', 2).is_binary);
    assert_near(mldc_variable_at(model, 'u', 0).max, 2, 0);
    assert_null(mldc_variable_at(model, 'u', 1).name);
    mldc_sparse e4;
    assert_int_equal(mldc_matrix(model, "E4", &e4), MLDC_OK);
    assert_int_equal(e4.rows, mldc_size(model, "ne"));
    assert_int_equal(e4.columns, 3);
    assert_near(e4.value[0], -1, 0); /* h + u <= 11 is 0 <= -u - h + 11 */
    assert_near(first_entry(model, "E5"), 11, 0);
    assert_near(first_entry(model, "A"), 0.5, 0);
    assert_int_equal(mldc_matrix(model, "E6", &e4), MLDC_ERROR);
    mldc_model_free(model);
}

static void parameters_hold_from_the_next_compilation(void **state)
{
    (void)state;
    mldc_model *model = mldc_model_new();
    const char *text = NULL;
    assert_int_equal(mldc_render(model, MLDC_FORMAT_JSON, &text, NULL), MLDC_ERROR);
    assert_int_equal(compile(model), MLDC_OK);
    assert_int_equal(mldc_render(model, MLDC_FORMAT_MATLAB, &text, NULL), MLDC_OK);
    assert_contains(text, "params.k");
    assert_true(isnan(first_entry(model, "A")));
    assert_contains(mldc_messages(model, 0), "'k' needs a value");
    assert_int_equal(mldc_set_parameter(model, "k", "1/4 + 0"), MLDC_OK);
    assert_int_equal(mldc_set_parameter_values(model, "g", 1, 2, (double[]){2, 0.1}), MLDC_OK);
    assert_int_equal(compile(model), MLDC_OK);
    assert_int_equal(mldc_set_parameter(model, "k", "1"), MLDC_OK);
    assert_near(first_entry(model, "A"), 0.25, 0);
    assert_near(first_entry(model, "B1"), 0.1, 0);
    assert_int_equal(compile(model), MLDC_OK);
    assert_near(first_entry(model, "A"), 1, 0);
    assert_int_equal(mldc_set_parameter_values(model, "k", 1, 1, &(double){NAN}), MLDC_ERROR);
    assert_int_equal(mldc_set_option(model, "fast", NULL), MLDC_ERROR);
    mldc_model_free(model);
}

static void diagnostics_have_their_parts(void **state)
{
    (void)state;
    static const char text[] = "SYSTEM m { INTERFACE { INPUT { BOOL open; } }\n"
                               "IMPLEMENTATION { MUST { opne; } } }";
    mldc_model *model = new_tank(1);
    assert_int_equal(mldc_compile_text(model, "m.hys", text, strlen(text)), MLDC_ERROR);
    assert_int_equal(mldc_size(model, "nx"), -1);
    assert_int_equal(mldc_diagnostic_count(model), 2); /* the first is that k is unknown */
    mldc_diagnostic found = mldc_diagnostic_at(model, 1);
    assert_true(found.is_error);
    assert_string_equal(found.file, "m.hys");
    assert_int_equal(found.line, 2);
    assert_int_equal(found.column, 25);
    assert_string_equal(found.message, "'opne' is not declared");
    assert_string_equal(found.hint, "did you mean 'open'?");
    assert_null(mldc_diagnostic_at(model, 2).message);
    mldc_model_free(model);
}

static void rendered_source_compiles_on_the_same_handle(void **state)
{
    (void)state;
    mldc_model *model = mldc_model_new();
    assert_int_equal(compile(model), MLDC_OK);
    int rows = mldc_size(model, "ne");
    const char *text = NULL;
    size_t length = 0;
    assert_int_equal(mldc_render(model, MLDC_FORMAT_UNROLLED, &text, &length), MLDC_OK);
    assert_int_equal(mldc_compile_text(model, mldc_model_name(model), text, length), MLDC_OK);
    assert_int_equal(mldc_size(model, "ne"), rows);
    mldc_model_free(model);
}

static void a_step_follows_the_statements(void **state)
{
    (void)state;
    mldc_model *model = new_tank(0.5);
    double x[] = {9, 1, 0};
    double full = 0;
    assert_int_equal(mldc_step(model, x, &(double){1}, x, &full), MLDC_OK);
    assert_memory_equal(x, ((double[]){5.5, 1, 1}), sizeof x);
    assert_near(full, 1, 0);
    assert_int_equal(mldc_step(model, (double[]){10, 0, 0}, &(double){2}, x, NULL), MLDC_REFUTED);
    assert_int_equal(mldc_diagnostic_at(model, 0).line, 4);
    assert_near(x[0], 7, 0);
    assert_int_equal(mldc_step(model, x, &(double){3}, NULL, NULL), MLDC_REFUTED);
    assert_contains(mldc_messages(model, 0), "'u' is 3, which is outside its bounds");
    assert_int_equal(mldc_step(model, (double[]){1, 0, 1}, &full, x, NULL), MLDC_ERROR);
    assert_contains(mldc_messages(model, 0), "'seen.certainly' cannot be 1");
    assert_int_equal(mldc_step(model, (double[]){1, 0.5, 0}, &full, x, NULL), MLDC_ERROR);
    assert_int_equal(mldc_step(model, x, NULL, x, NULL), MLDC_ERROR);
    mldc_model_free(model);
}

/* From h = 4, with k = 0.5, the best plan for a reference of 3 holds the level there. */
static double plan_cost(mldc_model *model, double *first_input)
{
    mldc_query *query = NULL;
    mldc_query_new(model, "mpc", &query);
    mldc_query_set(query, "horizon", "9");
    mldc_query_set(query, "horizon", "3");
    mldc_query_set(query, "x0", "h=4");
    mldc_query_set(query, "ref", "h=3");
    mldc_query_set(query, "state-weight", "h=1");
    mldc_query_set_values(query, "input-weight", &(double){0.125}, 1);
    bool found = mldc_query_run(query) == MLDC_OK && mldc_query_series(query, 'u').steps == 3;
    *first_input = found ? mldc_query_series(query, 'u').values[0] : NAN;
    double cost = mldc_query_cost(query);
    mldc_query_free(query);
    return cost;
}

static void questions_are_answered(void **state)
{
    (void)state;
    mldc_model *model = new_tank(0.5);
    double input = 0;
    assert_near(plan_cost(model, &input), 0.125 * (1 + 1.5 + 1.5), 1e-9);
    assert_near(input, 1, 1e-9);
    mldc_query *query = NULL;
    assert_int_equal(mldc_query_new(model, "guess", &query), MLDC_ERROR);
    assert_int_equal(mldc_query_new(model, "verify", &query), MLDC_OK);
    assert_int_equal(mldc_query_set(query, "horizon", "1"), MLDC_ERROR);
    assert_int_equal(mldc_query_set(query, "json", NULL), MLDC_OK);
    assert_int_equal(mldc_query_run(query), MLDC_OK);
    assert_contains(mldc_query_text(query), "\"proved\"");
    assert_int_equal(mldc_set_option(model, "no-rows", NULL), MLDC_OK);
    assert_int_equal(compile(model), MLDC_OK);
    assert_int_equal(mldc_query_run(query), MLDC_ERROR);
    assert_string_equal(mldc_query_text(query), "");
    mldc_model_free(model);
}

static int stop_at_once(void *calls, const char *stage)
{
    (void)stage;
    return ++*(int *)calls;
}

static void a_listener_can_stop_the_work(void **state)
{
    (void)state;
    mldc_model *model = new_tank(0.5);
    mldc_query *query = NULL;
    int calls = 0;
    mldc_query_new(model, "mpc", &query);
    mldc_query_set(query, "steps", "100000");
    mldc_query_set(query, "ref", "h=3");
    mldc_query_listen(query, stop_at_once, &calls);
    assert_int_equal(mldc_query_run(query), MLDC_UNDECIDED);
    assert_int_equal(calls, 1);
    mldc_model_free(model);
}

static void *work_alone(void *faults)
{
    for (int turn = 0; turn < 50; turn++) {
        mldc_model *model = new_tank(0.5);
        const char *text = NULL;
        double input = 0;
        *(int *)faults += !(fabs(plan_cost(model, &input) - 0.5) < 1e-9) +
                          (mldc_render(model, MLDC_FORMAT_JSON, &text, NULL) != MLDC_OK);
        mldc_model_free(model);
    }
    return NULL;
}

static void threads_can_use_separate_handles(void **state)
{
    (void)state;
    pthread_t threads[4];
    int faults[4] = {0};
    for (int i = 0; i < 4; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, work_alone, &faults[i]), 0);
    for (int i = 0; i < 4; i++)
        assert_int_equal(pthread_join(threads[i], NULL), 0);
    assert_memory_equal(faults, (int[4]){0}, sizeof faults);
}

static const char *all_text(void)
{
    mldc_model *model = mldc_model_new();
    Buffer all = {.arena = test_arena()};
    write_file("k.json", "{\"k\": 0.125}");
    assert_int_equal(mldc_read_parameters(model, "k.json"), MLDC_OK);
    assert_int_equal(mldc_set_parameter(model, "g", "[0.5, 1.5e-7]"), MLDC_OK);
    assert_int_equal(compile(model), MLDC_OK);
    for (mldc_format format = MLDC_FORMAT_MATLAB; format <= MLDC_FORMAT_UNROLLED; format++) {
        const char *text = NULL;
        assert_int_equal(mldc_render(model, format, &text, NULL), MLDC_OK);
        put_text(&all, text);
    }
    mldc_model_free(model);
    return buffer_text(&all);
}

static void the_callers_locale_changes_nothing(void **state)
{
    (void)state;
    const char *plain = all_text();
    assert_status(run("mkdir locales && localedef -i de_DE -f ISO-8859-1 locales/de_DE"), 0);
    assert_int_equal(setenv("LOCPATH", "locales", 1), 0);
    assert_non_null(setlocale(LC_ALL, "de_DE"));
    unsetenv("LOCPATH");
#ifndef __GLIBC__
    if (strcmp(localeconv()->decimal_point, ",") != 0)
        skip(); /* musl has a point in every locale */
#endif
    assert_string_equal(all_text(), plain);
    assert_string_equal(localeconv()->decimal_point, ",");
    setlocale(LC_ALL, "C");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_model_shows_its_sizes_variables_and_matrices),
        cmocka_unit_test(parameters_hold_from_the_next_compilation),
        cmocka_unit_test(diagnostics_have_their_parts),
        cmocka_unit_test(rendered_source_compiles_on_the_same_handle),
        cmocka_unit_test(a_step_follows_the_statements),
        cmocka_unit_test(questions_are_answered),
        cmocka_unit_test(a_listener_can_stop_the_work),
        cmocka_unit_test(threads_can_use_separate_handles),
        cmocka_unit_test(the_callers_locale_changes_nothing),
    };
    return RUN_TESTS(tests);
}
