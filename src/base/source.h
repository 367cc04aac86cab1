/* Text as a user saved it, decoded to clean UTF-8, and positions in it. */
#ifndef MLDC_BASE_SOURCE_H
#define MLDC_BASE_SOURCE_H

#include "base/buffer.h"

typedef struct Diagnostics Diagnostics;

/* The text has no BOM, NUL or final Ctrl-Z, and its lines end in \n. The no-break spaces and the
 * signs that a word processor puts for - ~ * <= >= != and quotes are ASCII again. */
typedef struct {
    const char *name;
    const char *text;
    int length;
    Ints line_starts;
} Source;

/* Bytes [start, end) of a source. With no source it stands for no place. */
typedef struct {
    const Source *source;
    int start;
    int end;
} Span;

#define NO_SPAN ((Span){0})

/* What a path stands for. */
typedef struct {
    const char *path;
    const char *data;
    size_t length;
} FileContent;

typedef VECTOR(FileContent) FileContents;

/* What the caller has supplied in place of this file, or NULL. */
const FileContent *source_supplied(const Diagnostics *diagnostics, const char *path);
/* Records that this path gave that text. source_read does so itself. */
void source_note(Diagnostics *diagnostics, const char *path, const Source *source);

/* Both report an error and return NULL for what cannot be read, is too large or is not text.
 * A NULL path is standard input. */
const Source *source_read(Arena *arena, Diagnostics *diagnostics, const char *path);
const Source *source_decode(Arena *arena, Diagnostics *diagnostics, const char *name,
                            const char *bytes, size_t length);

/* From 1; 0 for no place. A column counts characters. */
int span_line(Span span);
int span_column(Span span);
Span span_join(Span first, Span last);
/* The whole of a line, counted from 1, without its end. */
Span source_line(const Source *source, int line);
/* Model text on one line, without comments, cut short with "..." past about 200 bytes. It may hold
 * any other character, so escape it for the place where it goes. */
const char *span_excerpt(Arena *arena, Span span);

#endif
