/* Output is mostly numbers, so the usual ones are written without printf. */
#include "base/buffer.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NUMBER_ROOM = 32 };

/* Makes room for `length` more bytes and a NUL. */
static char *reserve(Buffer *out, size_t length)
{
    if (out->length + length >= out->capacity) {
        size_t capacity = 2 * out->capacity + length + 1;
        out->data = arena_grow(out->arena, out->data, out->capacity, capacity);
        out->capacity = capacity;
    }
    return out->data + out->length;
}

void put_bytes(Buffer *out, const char *bytes, size_t length)
{
    if (length)
        memcpy(reserve(out, length), bytes, length);
    out->length += length;
}

void put_text(Buffer *out, const char *text)
{
    put_bytes(out, text, strlen(text));
}

void put_char(Buffer *out, char c)
{
    *reserve(out, 1) = c;
    out->length++;
}

/* Writes digits / 10^decimals. */
static void put_decimal(Buffer *out, bool negative, unsigned long long digits, int decimals)
{
    char text[NUMBER_ROOM];
    char *end = text + sizeof text;
    char *start = end;
    for (int place = 0; digits || place <= decimals; place++) {
        if (place && place == decimals)
            *--start = '.';
        *--start = (char)('0' + digits % 10);
        digits /= 10;
    }
    if (negative)
        *--start = '-';
    put_bytes(out, start, (size_t)(end - start));
}

void put_int(Buffer *out, long value)
{
    unsigned long long bits = (unsigned long long)value;
    put_decimal(out, value < 0, value < 0 ? 0 - bits : bits, 0);
}

/* An integer below 10^15 and a power of ten up to 10^22 are exact, so their quotient is rounded
 * once, just as a reader rounds the decimal. If it gives the value back, so will the reader. */
static bool put_short_number(Buffer *out, double value)
{
    double size = fabs(value);
    double scale = 1;
    for (int decimals = 0; decimals <= 18 && size * scale < 1e15; decimals++) {
        long long digits = llrint(size * scale);
        if ((double)digits / scale == size) {
            put_decimal(out, value < 0, (unsigned long long)digits, decimals);
            return true;
        }
        scale *= 10;
    }
    return false;
}

void put_number(Buffer *out, double value)
{
    if (!isfinite(value)) {
        put_text(out, isnan(value) ? "NaN" : value < 0 ? "-Inf" : "Inf");
        return;
    }
    bool ordinary = value == 0 || (fabs(value) >= 1e-4 && fabs(value) < 1e15);
    if (ordinary && put_short_number(out, value))
        return;
    char text[NUMBER_ROOM];
    for (int digits = ordinary ? 16 : 15; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (digits == 17 || strtod(text, NULL) == value)
            break;
    }
    put_text(out, text);
}

/* The product is off by less than 1e-9, so only a near tie is left to printf. */
void put_six_digits(Buffer *out, double value)
{
    double size = fabs(value);
    double scale = 1;
    int decimals = 0;
    for (; decimals < 9 && size * scale < 1e5; decimals++)
        scale *= 10;
    double scaled = size * scale;
    if (!(scaled >= 1e5 && scaled < 999999) || fabs(scaled - floor(scaled) - 0.5) < 1e-6) {
        put_format(out, "%.6g", value);
        return;
    }
    long long digits = llrint(scaled);
    for (; decimals > 0 && digits % 10 == 0; decimals--)
        digits /= 10;
    put_decimal(out, value < 0, (unsigned long long)digits, decimals);
}

void put_vformat(Buffer *out, const char *format, va_list arguments)
{
    char text[256];
    va_list first;
    va_copy(first, arguments);
    int length = vsnprintf(text, sizeof text, format, first);
    va_end(first);
    if (length < 0)
        arena_escape(out->arena, ESCAPE_NO_MEMORY);
    if ((size_t)length < sizeof text) {
        put_bytes(out, text, (size_t)length);
        return;
    }
    vsnprintf(reserve(out, (size_t)length), (size_t)length + 1, format, arguments);
    out->length += (size_t)length;
}

void put_format(Buffer *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    put_vformat(out, format, arguments);
    va_end(arguments);
}

const char *buffer_text(Buffer *out)
{
    *reserve(out, 0) = '\0';
    return out->data;
}
