/* Reads the answers of the program's commands. */
#ifndef MLDC_TESTS_SIM_ANSWER_H
#define MLDC_TESTS_SIM_ANSWER_H

#include "support.h"

#include "base/json.h"

/* The JSON that a run printed, which must have ended with this status. */
static inline json_t *answer_of(Run result, int status)
{
    assert_status(result, status);
    json_t *answer = json_loads(result.out, 0, NULL);
    assert_non_null(answer);
    return document_keep(test_arena(), answer);
}

static inline double number_in(const json_t *array, size_t index)
{
    assert_true(json_is_number(json_array_get(array, index)));
    return json_number_value(json_array_get(array, index));
}

/* An entry of "x", "u" or "y" at a step. */
static inline double number_at(const json_t *answer, const char *key, size_t step, size_t entry)
{
    return number_in(json_array_get(json_object_get(answer, key), step), entry);
}

/* Writes m.hys. */
static inline void write_model(const char *interface, const char *implementation)
{
    write_file("m.hys", arena_printf(test_arena(),
                                     "SYSTEM m {\nINTERFACE { %s }\nIMPLEMENTATION {\n%s\n} }\n",
                                     interface, implementation));
}

/* The run must exit with 1, print nothing, and have this in its messages. */
#define assert_refused(command, message)         \
    do {                                         \
        Run refusal = (command);                 \
        assert_status(refusal, 1);               \
        assert_string_equal(refusal.out, "");    \
        assert_contains(refusal.err, (message)); \
    } while (0)

#endif
