/* Reads the tests that are data files. */
#ifndef MLDC_TESTS_CORE_DATA_H
#define MLDC_TESTS_CORE_DATA_H

#include "support.h"

Strings split_lines(const char *text);
/* The lines of a file of the project. */
Strings project_lines(const char *path);
/* What follows `prefix`, or NULL when the text does not start with it. */
const char *after(const char *text, const char *prefix);

#endif
