/* Part of a dense matrix, to be written out. */
#ifndef MLDC_LAW_SLICE_H
#define MLDC_LAW_SLICE_H

#include "base/buffer.h"

typedef struct {
    const double *first;
    int rows;
    int columns; /* -1 for one column as a vector */
    int stride;  /* from row to row */
    double scale;
} Slice;

/* A list of rows. */
void put_slice_json(Buffer *out, Slice slice);
void put_slice_matlab(Buffer *out, Slice slice);

#endif
