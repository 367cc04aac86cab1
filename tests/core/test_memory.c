/* Makes each allocation of a call fail in turn. The linker sends the library's allocations here. */
#include <errno.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "mldc.h"
#include "support.h"

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *memory, size_t size);
/* musl's shared library refers to these names too, and the linker then refuses hidden ones. */
#pragma GCC visibility push(default)
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *memory, size_t size);
#pragma GCC visibility pop

static long countdown; /* the allocation that brings it to 0 fails */
static long made;

static bool fails(void)
{
    made++;
    errno = --countdown == 0 ? ENOMEM : errno;
    return countdown == 0;
}

void *__wrap_malloc(size_t size)
{
    return fails() ? NULL : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    return fails() ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *memory, size_t size)
{
    return fails() ? NULL : __real_realloc(memory, size);
}

static const char MODEL[] =
    "SYSTEM m { INTERFACE { STATE { REAL x(2) [-9, 9]; TERNARY t; } INPUT { REAL u [-1, 1]; }\n"
    "PARAMETER { REAL k, MLD_Ts = 0.5; } } IMPLEMENTATION { AUX { REAL z; }\n"
    "DA { z = { IF t == TRUE | x(1) > 1 THEN u ELSE k*u }; } AUTOMATA { t = t & x(2) <= 3; }\n"
    "CONTINUOUS { x'dot = [x(2); z - x(2)]; } } }";

typedef mldc_status Action(mldc_model *model, const char *subject);

static mldc_status compile(mldc_model *model, const char *form)
{
    mldc_status status = mldc_read_parameters(model, "k.json");
    status = status ? status : mldc_set_option(model, "form", form);
    return status ? status : mldc_compile_text(model, "m.hys", MODEL, strlen(MODEL));
}

static mldc_status use(mldc_model *model, const char *unused)
{
    (void)unused;
    static const mldc_output outputs[] = {{MLDC_FORMAT_MATLAB, "a.m"},
                                          {MLDC_FORMAT_SIMULATOR, "b.m"},
                                          {MLDC_FORMAT_JSON, "a.json"},
                                          {MLDC_FORMAT_C, "a.h"},
                                          {MLDC_FORMAT_UNROLLED, "a.hys"}};
    mldc_sparse matrix;
    double x[4] = {0};
    mldc_status status = mldc_matrix(model, "E2", &matrix);
    status = status ? status : mldc_step(model, x, x, x, NULL);
    return status ? status : mldc_write(model, outputs, COUNT_OF(outputs));
}

static mldc_status ask(mldc_model *model, const char *question)
{
    mldc_query *query = NULL;
    mldc_status status = mldc_query_new(model, question, &query);
    status = status ? status : mldc_query_set(query, "json", NULL);
    if (strcmp(question, "mpc") == 0 || strcmp(question, "reach") == 0)
        status = status ? status : mldc_query_set(query, "horizon", "2");
    if (strcmp(question, "mpc") == 0)
        status = status ? status : mldc_query_set(query, "ref", "x(1)=1");
    if (strcmp(question, "reach") == 0)
        status = status ? status : mldc_query_set(query, "to", "x(2) >= 0.1");
    if (strcmp(question, "sim") == 0)
        status = status ? status : mldc_query_set(query, "u", "0.1");
    status = status ? status : mldc_query_run(query);
    mldc_query_free(query);
    return status;
}

/* Under AddressSanitizer every piece of an arena is an allocation, so there only some fail. */
static void fail_in_turn(Action *action, const char *subject)
{
    enum { MOST_TURNS = 400 };
    long stride = 0;
    for (long turn = 0;; turn += stride) {
        mldc_model *model = mldc_model_new();
        assert_int_equal(compile(model, "classic"), MLDC_OK);
        countdown = turn;
        made = 0;
        mldc_status status = action(model, subject);
        bool failed = turn > 0 && countdown <= 0;
        countdown = 0;
        stride = turn ? stride : 1 + made / MOST_TURNS;
        if (status != (failed ? MLDC_NO_MEMORY : MLDC_OK) && status != MLDC_OK)
            fail_msg("%s, allocation %ld: %s", subject, turn, mldc_messages(model, 0));
        if (status == MLDC_NO_MEMORY) {
            assert_contains(mldc_messages(model, 0), "out of memory");
            assert_int_equal(action(model, subject), MLDC_OK);
        }
        mldc_model_free(model);
        if (turn > 0 && !failed) {
            assert_true(turn > 10);
            return;
        }
    }
}

static void a_failed_allocation_is_an_error_that_leaves_the_handle_usable(void **state)
{
    (void)state;
    write_file("k.json", "{\"k\": 0.5}");
    json_set_alloc_funcs(__wrap_malloc, free);
    fail_in_turn(compile, "tight");
    fail_in_turn(use, "the outputs");
    static const char *const questions[] = {"sim", "verify", "check", "steady", "mpc", "reach"};
    for (int i = 0; i < COUNT_OF(questions); i++)
        fail_in_turn(ask, questions[i]);
    assert_lacks(run("ls -A").out, ".mldc");
}

static void a_handle_that_cannot_be_made_is_null(void **state)
{
    (void)state;
    for (long turn = 1; turn <= 2; turn++) {
        countdown = turn;
        assert_null(mldc_model_new());
    }
    assert_int_equal(mldc_compile_file(NULL, "m.hys"), MLDC_ERROR);
    assert_contains(mldc_messages(NULL, 0), "out of memory");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failed_allocation_is_an_error_that_leaves_the_handle_usable),
        cmocka_unit_test(a_handle_that_cannot_be_made_is_null),
    };
    return RUN_TESTS(tests);
}
