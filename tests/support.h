/* What the test programs share. Each runs in a folder of its own, which is removed at the end. */
#ifndef MLDC_TESTS_SUPPORT_H
#define MLDC_TESTS_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "mld/mld.h"

/* The body of main. */
#define RUN_TESTS(tests) \
    cmocka_run_group_tests_name(__FILE__, tests, support_setup, support_teardown)

int support_setup(void **state);
int support_teardown(void **state);

/* Lasts until the program ends. */
Arena *test_arena(void);

typedef struct {
    int status;
    const char *out;
    const char *err;
} Run;

/* Runs a shell command in the test's folder. There `mldc` is the program under test, and
 * $MLDC_SOURCE is the project's root. */
Run run(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Runs statements in Octave, and fails the test if they raise an error. Returns what they print. */
const char *run_octave(const char *statements);

void write_file(const char *path, const char *text);
void write_bytes(const char *path, const void *bytes, size_t length);
/* NULL when there is no such file. */
const char *read_file(const char *path);
/* The full path of a file of the project, such as "examples/thermostat.hys". */
const char *project_path(const char *path);

/* The passes' results; each is NULL if that pass or an earlier one failed. */
typedef struct {
    Diagnostics *diagnostics;
    const char *messages;
    Model *model;
    Model *unrolled;
    Mld *mld;
} Compiled;

/* Compiles in this process. In a long loop, give it a child of test_arena and free that. */
Compiled compile_text(Arena *memory, const char *text, Options options);
/* With -5; fails the test on an error. */
Compiled must_compile(const char *text);
/* Fails the test when there is none. */
int variable_named(const Model *model, const char *name);

#define assert_contains(text, part) check_contains(text, part, true, __FILE__, __LINE__)
#define assert_lacks(text, part) check_contains(text, part, false, __FILE__, __LINE__)
#define assert_near(actual, expected, tolerance) \
    check_near(actual, expected, tolerance, __FILE__, __LINE__)
#define assert_status(result, expected) check_status(result, expected, __FILE__, __LINE__)

void check_contains(const char *text, const char *part, bool wanted, const char *file, int line);
void check_near(double actual, double expected, double tolerance, const char *file, int line);
void check_status(Run result, int expected, const char *file, int line);

#endif
