/* The records and fields of a CSV file, whatever its separator. */
#ifndef MLDC_QUERY_RECORD_H
#define MLDC_QUERY_RECORD_H

#include "base/source.h"

typedef struct {
    const char *text; /* without quotes, or spaces at its ends */
    Span span;
} Field;

typedef struct {
    VECTOR(Field) fields;
    Span span;
    int next;        /* where the following record starts */
    int filled;      /* fields that are not empty */
    Span open_quote; /* one that is never closed, or no place */
} Record;

/* A space as the separator stands for any run of spaces. In a header, a separator inside
 * parentheses does not split, since U(1,3) is seldom quoted by hand. */
Record record_read(Arena *arena, const Source *source, int start, char separator, bool header);
/* An empty one, at the record's end, when the record is too short. */
Field record_field(const Record *record, int column);

#endif
