/* jansson, tied to arenas and diagnostics. A value that jansson could not allocate is NULL, and
 * each function here takes that as running out of memory. */
#ifndef MLDC_BASE_JSON_H
#define MLDC_BASE_JSON_H

#include <jansson.h>

#include "base/diagnostics.h"

/* Returns `value`, which the arena now owns. Use it on the root of a document. */
json_t *document_keep(Arena *arena, json_t *value);
/* These give `value` to its container and return it, to be filled. */
json_t *document_set(Arena *arena, json_t *object, const char *key, json_t *value);
json_t *document_append(Arena *arena, json_t *array, json_t *value);
/* A whole number without a fraction, and null for what is not finite. */
json_t *document_number(double value);
/* A string from any bytes, such as a path; what is not UTF-8 becomes a question mark. */
json_t *document_string(Arena *arena, const char *text);

/* Reads JSON as people save it. Reports an error with its line, and returns NULL. */
json_t *document_read(Arena *arena, Diagnostics *diagnostics, const char *path);
json_t *document_parse(Arena *arena, Diagnostics *diagnostics, const Source *source);
/* On one line, with no newline after it. */
void put_document(Buffer *out, const json_t *value);

#endif
