/* Text that grows at its end. */
#ifndef MLDC_BASE_BUFFER_H
#define MLDC_BASE_BUFFER_H

#include <stdarg.h>

#include "base/arena.h"

/* Start one as `Buffer out = {.arena = arena};`. */
typedef struct {
    Arena *arena;
    char *data;
    size_t length;
    size_t capacity;
} Buffer;

void put_bytes(Buffer *out, const char *bytes, size_t length);
void put_text(Buffer *out, const char *text);
void put_char(Buffer *out, char c);
void put_int(Buffer *out, long value);
/* Digits that read back to the same double, and few of them; or Inf, -Inf, NaN. -0 gives 0. */
void put_number(Buffer *out, double value);
/* As printf's %.6g. */
void put_six_digits(Buffer *out, double value);
void put_format(Buffer *out, const char *format, ...) __attribute__((format(printf, 2, 3)));
void put_vformat(Buffer *out, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* The text so far, ended by a NUL. It lasts until the next put. */
const char *buffer_text(Buffer *out);

#endif
