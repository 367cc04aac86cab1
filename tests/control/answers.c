/* What the tests of mpc and reach share. */
#include "control/answers.h"

#include "base/buffer.h"

json_t *ask(const char *format, ...)
{
    Buffer arguments = {.arena = test_arena()};
    va_list values;
    va_start(values, format);
    put_vformat(&arguments, format, values);
    va_end(values);
    Run result = run("mldc %s --json", buffer_text(&arguments));
    json_t *answer = json_loads(result.out, 0, NULL);
    if (!answer || (result.status != 0 && result.status != 2 && result.status != 3))
        fail_msg("mldc %s: exit %d\n%s", buffer_text(&arguments), result.status, result.err);
    return document_keep(test_arena(), answer);
}

const char *status_of(const json_t *answer)
{
    const char *status = json_string_value(json_object_get(answer, "status"));
    return status ? status : "";
}

static double number_from(const json_t *value)
{
    assert_true(json_is_number(value));
    return json_number_value(value);
}

double number_in(const json_t *answer, const char *key)
{
    return number_from(json_object_get(answer, key));
}

double entry_in(const json_t *answer, const char *key, int step, int index)
{
    const json_t *row = json_array_get(json_object_get(answer, key), (size_t)step);
    return number_from(json_array_get(row, (size_t)index));
}

double optimum(const json_t *answer)
{
    assert_string_equal(status_of(answer), "optimal");
    return number_in(answer, "cost");
}
