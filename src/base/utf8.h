/* UTF-8, one character at a time. */
#ifndef MLDC_BASE_UTF8_H
#define MLDC_BASE_UTF8_H

#include "base/buffer.h"

/* The length of the well-formed character at `bytes`, with its code; 0 if there is none. */
size_t utf8_decode(const char *bytes, size_t available, unsigned *code);
void put_utf8(Buffer *out, unsigned code);

static inline bool utf8_continues(char byte)
{
    return ((unsigned char)byte & 0xC0) == 0x80;
}

#endif
