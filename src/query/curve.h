/* The points of a plot's curves: no more than a picture can show, however long the trace. */
#ifndef MLDC_QUERY_CURVE_H
#define MLDC_QUERY_CURVE_H

#include "query/trace.h"

/* A y of NaN lifts the pen. */
typedef struct {
    double x, y;
} Dot;

typedef VECTOR(Dot) Dots;

typedef struct {
    double min, max; /* reversed when there is no value */
} Extent;

/* One signal over the rows of the trace that is drawn. A reference that is shorter keeps its last.
 */
typedef struct {
    const Trace *trace; /* NULL for no values */
    int id;
    int rows;
} Signal;

Extent signal_extent(Signal signal);
/* Over the steps. What is `held` lasts to the end of the last step, and has a dot only where it
 * changes. */
Dots curve_in_time(Arena *arena, Signal signal, bool held);
/* One signal against another. A curve with too many strokes is cut short, and *rows then falls to
 * the number that it shows. */
Dots curve_against(Arena *arena, Signal x, Signal y, bool joined, int *rows);

#endif
