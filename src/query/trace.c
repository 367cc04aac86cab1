/* Holds a trajectory, and writes it as JSON. */
#include "query/trace.h"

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
    int count = trace->model->variables.count + trace->varying.count;
    double *row = trace->spare.count ? trace->spare.items[--trace->spare.count]
                                     : NEW_ARRAY(trace->arena, double, count);
    for (int id = 0; id < count; id++)
        row[id] = NAN;
    PUSH(trace->arena, trace->rows, row);
    return row;
}

void trace_drop_rows(Trace *trace)
{
    int last = trace->rows.count - 1;
    for (int k = 0; k < last; k++)
        PUSH(trace->arena, trace->spare, trace->rows.items[k]);
    trace->rows.items[0] = trace->rows.items[last];
    trace->rows.count = 1;
    trace->first += last;
}

const Variable *trace_signal(const Trace *trace, int id)
{
    int count = trace->model->variables.count;
    return id < count ? &trace->model->variables.items[id]
                      : &trace->varying.items[id - count].signal;
}

Model trace_signals(Arena *arena, const Trace *trace)
{
    Model signals = *trace->model;
    if (trace->varying.count)
        COPY_VECTOR(arena, signals.variables);
    for (int j = 0; j < trace->varying.count; j++)
        PUSH(arena, signals.variables, trace->varying.items[j].signal);
    return signals;
}

int trace_rows_with(const Trace *trace, Kind kind)
{
    return trace->rows.count - ((kind != KIND_STATE || trace->unfinished) && trace->rows.count > 0);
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
        put_six_digits(out, value);
    else
        put_value(out, type, value);
}

json_t *document_value(Type type, double value)
{
    return type == TYPE_TERNARY && !isnan(value) ? json_string(truth_name(value))
                                                 : document_number(value);
}

static void add_by_name(const Trace *trace, json_t *object, const char *key, Ints ids)
{
    Arena *arena = trace->arena;
    json_t *named = document_set(arena, object, key, json_object());
    for (int i = 0; i < ids.count; i++) {
        int id = ids.items[i];
        const Variable *variable = trace_signal(trace, id);
        json_t *steps = document_set(arena, named, variable->name, json_array());
        for (int k = 0; k < trace_rows_with(trace, variable->kind); k++)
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
        for (int k = 0; k < trace_rows_with(trace, VECTORS[v].kind); k++) {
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
        add_by_name(trace, object, "shown", trace->shown);
    Ints varying = {0};
    for (int j = 0; j < trace->varying.count; j++)
        PUSH(arena, varying, trace->model->variables.count + j);
    if (varying.count)
        add_by_name(trace, object, "parameters", varying);
}

void query_keep_trace(Query *query, const Trace *trace)
{
    Series *const series[] = {&query->x, &query->u, &query->y};
    for (int v = 0; v < COUNT_OF(VECTORS); v++) {
        int steps = trace_rows_with(trace, VECTORS[v].kind);
        size_t width = (size_t)query->mld->blocks[VECTORS[v].block].count;
        double *values = arena_alloc(query->arena, (size_t)steps * width, sizeof *values);
        for (int k = 0; k < steps; k++)
            mld_gather(query->mld, VECTORS[v].block, trace->rows.items[k],
                       values + (size_t)k * width);
        *series[v] = (Series){steps, (int)width, values};
    }
}
