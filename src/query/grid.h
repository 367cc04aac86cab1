/* A trace as a table or as CSV, whole or a few rows at a time. */
#ifndef MLDC_QUERY_GRID_H
#define MLDC_QUERY_GRID_H

#include "query/trace.h"

/* The first columns count steps and time. */
typedef struct {
    const Trace *trace;
    bool table;
    double period;
    int axes, columns;
    int *widths;
    double *noise; /* by shown variable: a table shows anything smaller as 0 */
    bool begun;
} Grid;

/* `steps` is the most that the trace will come to have. */
Grid grid_new(const Trace *trace, bool table, int steps);
/* The rows that the trace holds now, after the header if they are the first. */
void put_grid(Buffer *out, Grid *grid);

#endif
