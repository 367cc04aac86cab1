/* A run is printed in blocks of rows; a short one is a single block. In JSON each array runs
 * through all the steps, so there the blocks' texts are kept, array by array, and joined at the
 * end. */
#include "sim/stream.h"

#include <string.h>

#include "query/grid.h"

/* A block takes a moment to print, and little memory. */
enum { BLOCK_CELLS = 100000, BLOCK_VALUES = 4000000 };

struct Stream {
    Query *query;
    Trace *trace;
    bool keeps_rows;
    int block_rows;
    Trace block; /* the rows that are not yet printed */
    Grid grid;
    VECTOR(Buffer) arrays;
    int next_array;
    bool refused;
};

static bool keeps_rows(const Query *query)
{
    return !query->write || query_text(query, "plot");
}

bool stream_holds_all(const Query *query)
{
    return keeps_rows(query) || query->json;
}

Stream *stream_new(Query *query, Trace *trace, int steps)
{
    double values = 1 + trace->model->variables.count + trace->varying.count;
    double cells = query->json ? values : 1 + trace->shown.count;
    Stream *stream = NEW(query->arena, Stream);
    *stream = (Stream){.query = query,
                       .trace = trace,
                       .keeps_rows = keeps_rows(query),
                       .block_rows = 1 + (int)fmin(BLOCK_CELLS / cells, BLOCK_VALUES / values),
                       .block = *trace};
    stream->block.watch = NULL; /* a block is short */
    stream->grid = grid_new(&stream->block, !query_text(query, "csv"), steps);
    return stream;
}

static void hand_over(Stream *stream, Buffer *text)
{
    const Query *query = stream->query;
    if (!stream->refused && text->length)
        stream->refused = query->write(query->write_data, text->data, text->length) != 0;
    text->length = 0;
}

static Buffer *extend_array(Stream *stream, const json_t *steps)
{
    Arena *arena = stream->query->arena;
    if (stream->next_array == stream->arrays.count)
        PUSH(arena, stream->arrays, ((Buffer){.arena = arena}));
    Buffer *text = &stream->arrays.items[stream->next_array++];
    Buffer more = {.arena = stream->block.arena};
    put_document(&more, steps);
    put_text(text, text->length && json_array_size(steps) ? ", " : "");
    put_bytes(text, more.data + 1, more.length - 2);
    return text;
}

static void put_array(Stream *stream, Buffer *out, Buffer *text)
{
    put_char(out, '[');
    if (stream->query->write && stream->block.first > 0) {
        hand_over(stream, out);
        hand_over(stream, text);
    }
    put_bytes(out, text->data, text->length);
    put_char(out, ']');
}

/* Adds a block's steps to the arrays. With `out`, it writes the object with the whole arrays. */
static void splice(Stream *stream, Buffer *out, json_t *object)
{
    Buffer unused = {.arena = stream->block.arena};
    Buffer *frame = out ? out : &unused;
    const char *separator = "";
    const char *key = NULL;
    json_t *value = NULL;
    put_char(frame, '{');
    json_object_foreach(object, key, value)
    {
        put_format(frame, "%s\"%s\": ", separator, key);
        separator = ", ";
        if (json_is_array(value)) {
            Buffer *text = extend_array(stream, value);
            if (out)
                put_array(stream, out, text);
        } else if (json_is_object(value) && strcmp(key, "names") != 0) {
            splice(stream, out, value);
        } else {
            put_document(frame, value);
        }
    }
    put_char(frame, '}');
}

/* `members` is NULL until the last block. */
static void print_block(Stream *stream, json_t *members)
{
    Query *query = stream->query;
    Trace *block = &stream->block;
    int printed = block->first - stream->trace->first;
    block->rows.items = stream->trace->rows.items + printed;
    block->rows.count = stream->trace->rows.count - printed;
    block->unfinished = !members;
    block->arena = arena_child(query->arena);
    if (query->json) {
        json_t *object = members ? members : document_keep(block->arena, json_object());
        trace_to_json(block, object);
        stream->next_array = 0;
        splice(stream, members ? &query->text : NULL, object);
        put_text(&query->text, members ? "\n" : "");
    } else {
        put_grid(&query->text, &stream->grid);
    }
    arena_free(block->arena);
    block->first += block->rows.count - 1;
}

bool stream_step(Stream *stream)
{
    Trace *trace = stream->trace;
    if (trace->first + trace->rows.count - stream->block.first <= stream->block_rows)
        return true;
    print_block(stream, NULL);
    if (stream->query->write)
        hand_over(stream, &stream->query->text);
    if (!stream->keeps_rows)
        trace_drop_rows(trace);
    return !stream->refused;
}

bool stream_finish(Stream *stream, json_t *members)
{
    bool handed_over = stream->query->write && stream->block.first > 0;
    print_block(stream, members);
    if (!handed_over)
        query_keep_trace(stream->query, stream->trace);
    return !stream->refused;
}
