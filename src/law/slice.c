/* Writes part of a dense matrix. */
#include "law/slice.h"

void put_slice_json(Buffer *out, Slice slice)
{
    put_char(out, '[');
    for (int i = 0; i < slice.rows; i++) {
        put_text(out, i ? ", " : "");
        put_text(out, slice.columns >= 0 ? "[" : "");
        for (int j = 0; j < (slice.columns >= 0 ? slice.columns : 1); j++) {
            put_text(out, j ? ", " : "");
            put_number(out, slice.scale * slice.first[(long)i * slice.stride + j]);
        }
        put_text(out, slice.columns >= 0 ? "]" : "");
    }
    put_char(out, ']');
}

void put_slice_matlab(Buffer *out, Slice slice)
{
    int columns = slice.columns >= 0 ? slice.columns : 1;
    if (slice.rows == 0 || columns == 0) {
        put_format(out, "zeros(%d, %d)", slice.rows, columns);
        return;
    }
    put_char(out, '[');
    for (int i = 0; i < slice.rows; i++) {
        for (int j = 0; j < columns; j++) {
            put_text(out, j ? " " : i ? "\n    " : "");
            put_number(out, slice.scale * slice.first[(long)i * slice.stride + j]);
        }
    }
    put_char(out, ']');
}
