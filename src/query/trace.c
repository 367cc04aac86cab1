/* Holds a trajectory, and writes it as a table, as CSV or as JSON. */
#include "query/trace.h"

#include <string.h>

#include "query/value.h"

static const struct {
    const char *key;
    Kind kind;
    BlockName block;
} VECTORS[] = {{"x", KIND_STATE, BLOCK_X}, {"u", KIND_INPUT, BLOCK_U}, {"y", KIND_OUTPUT, BLOCK_Y}};

Trace *trace_new(Arena *arena, const Model *model)
{
    Trace *trace = NEW(arena, Trace);
    trace->arena = arena;
    trace->model = model;
    for (int v = 0; v < COUNT_OF(VECTORS); v++) {
        Ints ids = model_vector(arena, model, VECTORS[v].kind);
        for (int i = 0; i < ids.count; i++)
            PUSH(arena, trace->shown, ids.items[i]);
    }
    return trace;
}

double *trace_add_row(Trace *trace)
{
    int count = trace->model->variables.count;
    double *row = NEW_ARRAY(trace->arena, double, count);
    for (int id = 0; id < count; id++)
        row[id] = NAN;
    PUSH(trace->arena, trace->rows, row);
    return row;
}

/* How many rows hold a variable of this kind. */
static int rows_with(const Trace *trace, Kind kind)
{
    return trace->rows.count - (kind != KIND_STATE && trace->rows.count > 0);
}

void put_value(Buffer *out, Type type, double value)
{
    if (type == TYPE_REAL || isnan(value))
        put_number(out, value);
    else
        put_text(out, truth_name(value));
}

void put_short_value(Buffer *out, Type type, double value)
{
    if (type == TYPE_REAL && isfinite(value) && value != 0)
        put_format(out, "%.6g", value);
    else
        put_value(out, type, value);
}

json_t *document_value(Type type, double value)
{
    return type == TYPE_TERNARY && !isnan(value) ? json_string(truth_name(value))
                                                 : document_number(value);
}

/* A trace as rows and columns of text. The first columns count steps and time. */
typedef struct {
    const Trace *trace;
    double period;
    int axes;
    int rows, columns;
    bool brief;
    double *noise; /* by shown variable: a brief cell shows anything smaller as 0 */
} Grid;

enum { HEADER = -1 };

/* Of a column's largest value. What a solver leaves in place of 0 is about a hundredth of this. */
#define NOISE 1e-14

static double *noise_of(const Trace *trace)
{
    double *noise = NEW_ARRAY(trace->arena, double, trace->shown.count);
    for (int row = 0; row < trace->rows.count; row++) {
        for (int i = 0; i < trace->shown.count; i++) {
            double value = trace->rows.items[row][trace->shown.items[i]];
            noise[i] = isfinite(value) ? fmax(noise[i], NOISE * fabs(value)) : noise[i];
        }
    }
    return noise;
}

static Grid grid_of(const Trace *trace, bool brief)
{
    Grid grid = {.trace = trace, .period = sample_period(trace->model), .brief = brief};
    grid.noise = brief ? noise_of(trace) : NULL;
    grid.axes = grid.period > 0 ? 2 : 1;
    grid.columns = grid.axes + trace->shown.count;
    grid.rows = rows_with(trace, KIND_INPUT);
    for (int i = 0; i < trace->shown.count; i++)
        if (trace->model->variables.items[trace->shown.items[i]].kind == KIND_STATE)
            grid.rows = trace->rows.count;
    return grid;
}

static void put_cell(Buffer *out, const Grid *grid, int row, int column)
{
    const Trace *trace = grid->trace;
    if (column < grid->axes) {
        if (row == HEADER)
            put_text(out, axis_name(out->arena, trace->model, column ? "time" : "step"));
        else
            put_format(out, "%.12g", column ? row * grid->period : row);
        return;
    }
    int id = trace->shown.items[column - grid->axes];
    const Variable *variable = &trace->model->variables.items[id];
    if (row == HEADER) {
        put_format(out, !grid->brief && strchr(variable->name, ',') ? "\"%s\"" : "%s",
                   variable->name);
        return;
    }
    double value = trace->rows.items[row][id];
    if (row >= rows_with(trace, variable->kind) || isnan(value))
        return;
    if (grid->brief)
        put_short_value(out, variable->type,
                        fabs(value) < grid->noise[column - grid->axes] ? 0 : value);
    else
        put_value(out, variable->type, value);
}

void put_trace_table(Buffer *out, const Trace *trace)
{
    Grid grid = grid_of(trace, true);
    Buffer cell = {.arena = trace->arena};
    int *widths = NEW_ARRAY(trace->arena, int, grid.columns);
    for (int row = HEADER; row < grid.rows; row++) {
        for (int column = 0; column < grid.columns; column++) {
            cell.length = 0;
            put_cell(&cell, &grid, row, column);
            if ((int)cell.length > widths[column])
                widths[column] = (int)cell.length;
        }
    }
    for (int row = HEADER; row < grid.rows; row++) {
        int owed = 0; /* so that no line ends in spaces */
        for (int column = 0; column < grid.columns; column++) {
            cell.length = 0;
            put_cell(&cell, &grid, row, column);
            owed += widths[column] + (column ? 2 : 0);
            if (cell.length) {
                put_format(out, "%*s", owed, buffer_text(&cell));
                owed = 0;
            }
        }
        put_char(out, '\n');
    }
}

void put_trace_csv(Buffer *out, const Trace *trace)
{
    Grid grid = grid_of(trace, false);
    for (int row = HEADER; row < grid.rows; row++) {
        for (int column = 0; column < grid.columns; column++) {
            put_cell(out, &grid, row, column);
            put_char(out, column + 1 < grid.columns ? ',' : '\n');
        }
    }
}

static void add_shown(const Trace *trace, json_t *object)
{
    Arena *arena = trace->arena;
    json_t *shown = document_set(arena, object, "shown", json_object());
    for (int i = 0; i < trace->shown.count; i++) {
        int id = trace->shown.items[i];
        const Variable *variable = &trace->model->variables.items[id];
        json_t *steps = document_set(arena, shown, variable->name, json_array());
        for (int k = 0; k < rows_with(trace, variable->kind); k++)
            document_append(arena, steps, document_value(variable->type, trace->rows.items[k][id]));
    }
}

void trace_to_json(const Trace *trace, json_t *object)
{
    Arena *arena = trace->arena;
    const Variable *variables = trace->model->variables.items;
    json_t *names = document_keep(arena, json_object());
    for (int v = 0; v < COUNT_OF(VECTORS); v++) {
        Ints ids = model_vector(arena, trace->model, VECTORS[v].kind);
        json_t *list = document_set(arena, names, VECTORS[v].key, json_array());
        for (int i = 0; i < ids.count; i++)
            document_append(arena, list, document_string(arena, variables[ids.items[i]].name));
        json_t *steps = document_set(arena, object, VECTORS[v].key, json_array());
        for (int k = 0; k < rows_with(trace, VECTORS[v].kind); k++) {
            json_t *step = document_append(arena, steps, json_array());
            for (int i = 0; i < ids.count; i++) {
                int id = ids.items[i];
                document_append(arena, step,
                                document_value(variables[id].type, trace->rows.items[k][id]));
            }
        }
    }
    document_set(arena, object, "names", json_incref(names));
    if (trace->chosen)
        add_shown(trace, object);
}

void query_keep_trace(Query *query, const Trace *trace)
{
    Series *const series[] = {&query->x, &query->u, &query->y};
    for (int v = 0; v < COUNT_OF(VECTORS); v++) {
        int steps = rows_with(trace, VECTORS[v].kind);
        size_t width = (size_t)query->mld->blocks[VECTORS[v].block].count;
        double *values = arena_alloc(query->arena, (size_t)steps * width, sizeof *values);
        for (int k = 0; k < steps; k++)
            mld_gather(query->mld, VECTORS[v].block, trace->rows.items[k],
                       values + (size_t)k * width);
        *series[v] = (Series){steps, (int)width, values};
    }
}
