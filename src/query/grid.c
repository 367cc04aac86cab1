/* Lays a trace out in rows and columns of text. A table that is printed whole has columns just as
 * wide as their cells; one that is printed in parts leaves room for what may come. */
#include "query/grid.h"

#include <string.h>

#include "query/value.h"

enum { HEADER = -1, GUTTER = 2, TIME_WIDTH = 13, CELLS_A_LOOK = 4096 };

/* Of a column's largest value. What a solver leaves in place of 0 is about a hundredth of this. */
#define NOISE 1e-14
/* For a table, in seconds, once the work before it has used up the time. */
#define GRACE 0.15

Grid grid_new(const Trace *trace, bool table, int steps)
{
    static const int widest[] = {[TYPE_REAL] = 12, [TYPE_BOOL] = 5, [TYPE_TERNARY] = 7};
    Grid grid = {.trace = trace, .table = table, .period = sample_period(trace->model)};
    grid.axes = grid.period > 0 ? 2 : 1;
    grid.columns = grid.axes + trace->shown.count;
    grid.noise = NEW_ARRAY(trace->arena, double, trace->shown.count);
    grid.widths = NEW_ARRAY(trace->arena, int, grid.columns);
    grid.widths[grid.axes - 1] = TIME_WIDTH;
    grid.widths[0] = (int)strlen(arena_printf(trace->arena, "%d", steps));
    for (int i = 0; i < trace->shown.count; i++)
        grid.widths[grid.axes + i] = widest[trace_signal(trace, trace->shown.items[i])->type];
    return grid;
}

static int count_rows(const Trace *trace)
{
    for (int i = 0; i < trace->shown.count; i++)
        if (trace_signal(trace, trace->shown.items[i])->kind == KIND_STATE)
            return trace_rows_with(trace, KIND_STATE);
    return trace_rows_with(trace, KIND_INPUT);
}

/* `word`, unless a signal has that name. */
static void put_axis_name(Buffer *out, const Trace *trace, const char *word)
{
    put_text(out, word);
    for (int id = 0; id < trace->model->variables.count + trace->varying.count; id++)
        if (strcmp(trace_signal(trace, id)->name, word) == 0)
            put_char(out, '#');
}

static void put_cell(Buffer *out, const Grid *grid, int row, int column)
{
    const Trace *trace = grid->trace;
    if (column < grid->axes) {
        if (row == HEADER)
            put_axis_name(out, trace, column ? "time" : "step");
        else if (column)
            put_format(out, "%.12g", (trace->first + row) * grid->period);
        else
            put_int(out, trace->first + row);
        return;
    }
    int id = trace->shown.items[column - grid->axes];
    const Variable *variable = trace_signal(trace, id);
    if (row == HEADER) {
        put_format(out, !grid->table && strchr(variable->name, ',') ? "\"%s\"" : "%s",
                   variable->name);
        return;
    }
    double value = trace->rows.items[row][id];
    if (row >= trace_rows_with(trace, variable->kind) || isnan(value))
        return;
    if (grid->table)
        put_short_value(out, variable->type,
                        fabs(value) < grid->noise[column - grid->axes] ? 0 : value);
    else
        put_value(out, variable->type, value);
}

static void measure_noise(Grid *grid)
{
    const Trace *trace = grid->trace;
    for (int row = 0; row < trace->rows.count; row++) {
        for (int i = 0; i < trace->shown.count; i++) {
            double noise = NOISE * fabs(trace->rows.items[row][trace->shown.items[i]]);
            if (isfinite(noise) && noise > grid->noise[i])
                grid->noise[i] = noise;
        }
    }
}

/* Writes the cells, each with a NUL after it, and widens the columns. Returns where it stopped. */
static int collect_cells(Buffer *cells, Grid *grid, int row, int rows, Watch *watch)
{
    double until = watch_now() + GRACE;
    for (int unwatched = 0; row < rows; row++, unwatched += grid->columns) {
        if (unwatched >= CELLS_A_LOOK) {
            unwatched = 0;
            if (watch_overdue(watch, until))
                break;
        }
        for (int column = 0; column < grid->columns; column++) {
            size_t start = cells->length;
            put_cell(cells, grid, row, column);
            if ((int)(cells->length - start) > grid->widths[column])
                grid->widths[column] = (int)(cells->length - start);
            put_char(cells, '\0');
        }
    }
    return row;
}

static void put_aligned(Buffer *out, const Grid *grid, const Buffer *cells)
{
    for (size_t at = 0; at < cells->length; put_char(out, '\n')) {
        int owed = -GUTTER; /* so that no line ends in spaces */
        for (int column = 0; column < grid->columns; column++) {
            size_t length = strlen(cells->data + at);
            owed += GUTTER + grid->widths[column];
            for (; length && owed > (int)length; owed--)
                put_char(out, ' ');
            put_bytes(out, cells->data + at, length);
            owed = length ? 0 : owed;
            at += length + 1;
        }
    }
}

static void put_table(Buffer *out, Grid *grid, int row, int rows)
{
    const Trace *trace = grid->trace;
    bool whole = !grid->begun && !trace->unfinished;
    if (whole)
        memset(grid->widths, 0, (size_t)grid->columns * sizeof *grid->widths);
    measure_noise(grid);
    watch_stage(trace->watch, "printing the table");
    Buffer cells = {.arena = arena_child(trace->arena)};
    int end = collect_cells(&cells, grid, row, rows, trace->watch);
    put_aligned(out, grid, &cells);
    arena_free(cells.arena);
    if (end < rows)
        put_format(out, "(%d more rows are not printed, as %s)\n", rows - end,
                   watch_reason(trace->watch));
}

void put_grid(Buffer *out, Grid *grid)
{
    int rows = count_rows(grid->trace);
    int row = grid->begun ? 0 : HEADER;
    if (grid->table)
        put_table(out, grid, row, rows);
    for (; !grid->table && row < rows; row++) {
        for (int column = 0; column < grid->columns; column++) {
            put_cell(out, grid, row, column);
            put_char(out, column + 1 < grid->columns ? ',' : '\n');
        }
    }
    grid->begun = true;
}

void put_trace_table(Buffer *out, const Trace *trace)
{
    Grid grid = grid_new(trace, true, trace->rows.count);
    put_grid(out, &grid);
}

void put_trace_csv(Buffer *out, const Trace *trace)
{
    Grid grid = grid_new(trace, false, trace->rows.count);
    put_grid(out, &grid);
}
