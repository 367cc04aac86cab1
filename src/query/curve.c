/* Thins out a long trace. In time, each sliver of the picture keeps its first, least, greatest and
 * last value, so no peak is lost. Against another signal, no stroke is drawn twice. */
#include "query/curve.h"

enum { SLIVERS = 1260, PIXELS = 1000, MOST_STROKES = 50000 };

static double value_at(Signal signal, int row)
{
    const Trace *trace = signal.trace;
    if (!trace || !trace->rows.count ||
        signal.id >= trace->model->variables.count + trace->varying.count)
        return NAN;
    return trace->rows.items[row < trace->rows.count ? row : trace->rows.count - 1][signal.id];
}

Extent signal_extent(Signal signal)
{
    Extent extent = {INFINITY, -INFINITY};
    for (int k = 0; k < signal.rows; k++) {
        double value = value_at(signal, k);
        if (isfinite(value))
            extent = (Extent){fmin(extent.min, value), fmax(extent.max, value)};
    }
    return extent;
}

static void add_dot(Arena *arena, Dots *dots, Signal signal, int row, bool held)
{
    double value = value_at(signal, row);
    bool ends = held && row > 0 && isnan(value);
    value = ends ? value_at(signal, row - 1) : value;
    const Dot *last = dots->count ? &dots->items[dots->count - 1] : NULL;
    bool repeats =
        last && (last->x == row || (held && !ends && row < signal.rows - 1 && last->y == value));
    if (isfinite(value) && !repeats)
        PUSH(arena, *dots, ((Dot){row, value}));
}

Dots curve_in_time(Arena *arena, Signal signal, bool held)
{
    Dots dots = {0};
    int width = signal.rows > 4 * SLIVERS ? signal.rows / SLIVERS : 1;
    for (int first = 0; first < signal.rows; first += width) {
        int last = (first + width < signal.rows ? first + width : signal.rows) - 1;
        Dot least = {first, value_at(signal, first)};
        Dot greatest = least;
        for (int k = first + 1; k <= last; k++) {
            Dot dot = {k, value_at(signal, k)};
            least = dot.y < least.y ? dot : least;
            greatest = dot.y > greatest.y ? dot : greatest;
        }
        const double kept[] = {first, fmin(least.x, greatest.x), fmax(least.x, greatest.x), last};
        for (int i = 0; i < COUNT_OF(kept); i++)
            add_dot(arena, &dots, signal, (int)kept[i], held);
    }
    return dots;
}

static short pixel_of(double value, Extent extent)
{
    double width = extent.max / 2 - extent.min / 2;
    return (short)(width > 0 ? PIXELS * ((value / 2 - extent.min / 2) / width) : 0);
}

Dots curve_against(Arena *arena, Signal x, Signal y, bool joined, int *rows)
{
    Extent across = signal_extent(x);
    Extent up = signal_extent(y);
    Table drawn = {.arena = arena};
    Dots dots = {0};
    Dot from = {NAN, NAN};
    bool pen_down = false;
    for (int k = 0; k < x.rows; k++) {
        Dot to = {value_at(x, k), value_at(y, k)};
        if (!isfinite(to.x) || !isfinite(to.y))
            continue;
        from = joined && !isnan(from.x) ? from : to;
        const short stroke[] = {pixel_of(from.x, across), pixel_of(from.y, up),
                                pixel_of(to.x, across), pixel_of(to.y, up)};
        bool is_new = table_find(&drawn, stroke, sizeof stroke) < 0;
        if (is_new && drawn.count == MOST_STROKES) {
            *rows = k < *rows ? k : *rows;
            break;
        }
        if (is_new && joined && !pen_down) {
            PUSH(arena, dots, ((Dot){NAN, NAN}));
            PUSH(arena, dots, from);
        }
        if (is_new) {
            table_put(&drawn, COPY_ARRAY(arena, stroke, COUNT_OF(stroke)), sizeof stroke, 0);
            PUSH(arena, dots, to);
        }
        pen_down = is_new;
        from = to;
    }
    return dots;
}
