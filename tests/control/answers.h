/* Asks the program a question in JSON, and reads numbers from the answer. */
#ifndef MLDC_TESTS_CONTROL_ANSWERS_H
#define MLDC_TESTS_CONTROL_ANSWERS_H

#include "base/json.h"
#include "support.h"

/* Runs `mldc ARGUMENTS --json`, which must answer with exit status 0, 2 or 3. */
json_t *ask(const char *format, ...) __attribute__((format(printf, 1, 2)));

const char *status_of(const json_t *answer);
/* These fail the test when there is no such number. */
double number_in(const json_t *answer, const char *key);
double entry_in(const json_t *answer, const char *key, int step, int index);
/* The cost of an answer that must be optimal. */
double optimum(const json_t *answer);

#endif
