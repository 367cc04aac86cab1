/* Writes a law as JSON, and reads it back. */
#include "law/law_files.h"

#include <math.h>
#include <string.h>

#include "law/slice.h"

enum { LAW_VERSION = 1 };

static const char *const ROLES[] = {"state", "input", "measured", "reference", "previous"};
static const char *const HALVES[] = {"", "possibly", "certainly"};

static void put_real(Buffer *out, const char *key, double value)
{
    put_format(out, ", \"%s\": ", key);
    if (isfinite(value))
        put_number(out, value);
    else
        put_text(out, "null");
}

static void put_string(Buffer *out, const char *text)
{
    json_t *string = document_keep(out->arena, document_string(out->arena, text));
    put_document(out, string);
}

static void put_signals(Buffer *out, const char *key, Signals signals)
{
    put_format(out, ",\n \"%s\": [", key);
    for (int i = 0; i < signals.count; i++) {
        const Signal *signal = &signals.items[i];
        put_text(out, i ? ",\n  {\"name\": " : "\n  {\"name\": ");
        put_string(out, signal_name(out->arena, signal));
        put_text(out, ", \"variable\": ");
        put_string(out, signal->variable);
        put_format(out, ", \"role\": \"%s\", \"whole\": %s", ROLES[signal->role],
                   signal->whole ? "true" : "false");
        if (signal->half != HALF_NONE)
            put_format(out, ", \"half\": \"%s\"", HALVES[signal->half]);
        put_real(out, "min", signal->min);
        put_real(out, "max", signal->max);
        if (signal->role != ROLE_INPUT)
            put_real(out, "unit", signal->unit);
        if (signal->role == ROLE_REFERENCE || signal->role == ROLE_PREVIOUS)
            put_real(out, "start", signal->start);
        put_char(out, '}');
    }
    put_char(out, ']');
}

static void put_table(Buffer *out, const char *key, Doubles table, int width)
{
    put_format(out, "\"%s\": ", key);
    put_slice_json(out, (Slice){table.items, table.count / width, width, width, 1});
}

static void put_indices(Buffer *out, const char *key, Ints indices)
{
    put_format(out, ",\n  \"%s\": [", key);
    for (int i = 0; i < indices.count; i++) {
        put_text(out, i ? ", " : "");
        put_int(out, indices.items[i]);
    }
    put_char(out, ']');
}

static void put_lookup(Buffer *out, const char *key, const Lookup *lookup, int width)
{
    put_format(out, ",\n \"%s\": {\n  ", key);
    put_table(out, "planes", lookup->planes, width);
    put_indices(out, "nodes", lookup->nodes);
    put_indices(out, "lists", lookup->lists);
    put_char(out, '}');
}

static void put_region(Buffer *out, const Law *law, const Region *region)
{
    int size = law->parameters.count;
    int faces = region->faces.count / (size + 1);
    const double *gain = law->gains.items + region->gain * (size + 1L) * law->inputs.count;
    put_text(out, "\n  {\"H\": ");
    put_slice_json(out, (Slice){region->faces.items, faces, size, size + 1, 1});
    put_text(out, ", \"K\": ");
    put_slice_json(out,
                   (Slice){faces ? region->faces.items + size : NULL, faces, -1, size + 1, -1});
    put_text(out, ", \"F\": ");
    put_slice_json(out, (Slice){gain, law->inputs.count, size, size + 1, 1});
    put_text(out, ", \"g\": ");
    put_slice_json(out, (Slice){gain + size, law->inputs.count, -1, size + 1, 1});
    put_format(out, ", \"cost_root\": %d}", region->root);
}

void put_law_json(Buffer *out, const Law *law)
{
    put_format(out, "{\"format\": \"mldc-law\", \"version\": %d, \"model\": ", LAW_VERSION);
    put_string(out, law->model);
    put_format(out, ",\n \"quadratic\": %s, \"overlaps\": %s, \"root\": %d",
               law->quadratic ? "true" : "false", law->overlaps ? "true" : "false", law->root);
    put_real(out, "tolerance", law->tolerance);
    put_format(out, ", \"signed_ternary\": %s", law->signed_ternary ? "true" : "false");
    put_signals(out, "parameters", law->parameters);
    put_signals(out, "inputs", law->inputs);
    put_text(out, ",\n \"regions\": [");
    for (int i = 0; i < law->regions.count; i++) {
        put_text(out, i ? "," : "");
        put_region(out, law, &law->regions.items[i]);
    }
    put_char(out, ']');
    put_lookup(out, "region_tree", &law->by_input, law->parameters.count + 1);
    put_lookup(out, "cost_trees", &law->by_cost, law->parameters.count + 1);
    put_text(out, ",\n ");
    put_table(out, "costs", law->costs, law_cost_width(law));
    put_text(out, "}\n");
}

typedef struct {
    Arena *arena;
    Law law;
    const char *fault; /* the first member that is wrong */
} Reader;

static bool require(Reader *reader, bool sound, const char *key)
{
    reader->fault = reader->fault || sound ? reader->fault : key;
    return sound;
}

/* `absent` stands for null, or is NaN if there must be a number. */
static double read_real(Reader *reader, const json_t *object, const char *key, double absent)
{
    const json_t *value = json_object_get(object, key);
    require(reader, json_is_number(value) || (!isnan(absent) && (!value || json_is_null(value))),
            key);
    return json_is_number(value) ? json_number_value(value) : absent;
}

static int read_index(Reader *reader, const json_t *value, const char *key)
{
    double number = json_is_number(value) ? json_number_value(value) : -1;
    return require(reader, number >= 0 && number < 1e9 && number == floor(number), key)
               ? (int)number
               : 0;
}

static int read_word(Reader *reader, const json_t *object, const char *key,
                     const char *const *words, int count)
{
    const char *word = json_string_value(json_object_get(object, key));
    for (int i = 0; i < count; i++)
        if (strcmp(word ? word : "", words[i]) == 0)
            return i;
    return require(reader, false, key);
}

static const json_t *read_list(Reader *reader, const json_t *object, const char *key)
{
    const json_t *list = json_object_get(object, key);
    require(reader, json_is_array(list), key);
    return list;
}

static Signals read_signals(Reader *reader, const json_t *root, const char *key, bool inputs)
{
    Signals signals = {0};
    const json_t *list = read_list(reader, root, key);
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *entry = json_array_get(list, i);
        Signal signal = {json_string_value(json_object_get(entry, "variable")),
                         (Role)read_word(reader, entry, "role", ROLES, COUNT_OF(ROLES)),
                         (Half)read_word(reader, entry, "half", HALVES, COUNT_OF(HALVES)),
                         json_is_true(json_object_get(entry, "whole")),
                         read_real(reader, entry, "min", inputs ? -INFINITY : NAN),
                         read_real(reader, entry, "max", inputs ? INFINITY : NAN),
                         read_real(reader, entry, "unit", 1),
                         read_real(reader, entry, "start", 0)};
        require(reader, signal.variable != NULL, "variable");
        require(reader, (signal.role == ROLE_INPUT) == inputs, "role");
        bool awaited = signals.count > 0 && signals.items[signals.count - 1].half == HALF_POSSIBLY;
        require(reader, (signal.half == HALF_CERTAINLY) == awaited, "half");
        require(reader, signal.half != HALF_POSSIBLY || i + 1 < json_array_size(list), "half");
        require(reader, signal.min <= signal.max, "min");
        require(reader, signal.unit > 0, "unit");
        PUSH(reader->arena, signals, signal);
    }
    require(reader, signals.count > 0, key);
    return signals;
}

static void read_row(Reader *reader, const json_t *row, int width, const char *key, Doubles *to)
{
    require(reader, json_array_size(row) == (size_t)width, key);
    for (int j = 0; j < width && !reader->fault; j++) {
        require(reader, json_is_number(json_array_get(row, (size_t)j)), key);
        PUSH(reader->arena, *to, json_number_value(json_array_get(row, (size_t)j)));
    }
}

static Doubles read_table(Reader *reader, const json_t *object, const char *key, int width)
{
    Doubles table = {0};
    const json_t *rows = read_list(reader, object, key);
    for (size_t i = 0; i < json_array_size(rows); i++)
        read_row(reader, json_array_get(rows, i), width, key, &table);
    return table;
}

static Ints read_indices(Reader *reader, const json_t *object, const char *key)
{
    Ints indices = {0};
    const json_t *list = read_list(reader, object, key);
    for (size_t i = 0; i < json_array_size(list); i++)
        PUSH(reader->arena, indices, read_index(reader, json_array_get(list, i), key));
    return indices;
}

/* A link must lead on from `node`, or to the beginning of a leaf. */
static bool is_link(const Lookup *lookup, const bool *leaves, int link, int node)
{
    return link % 2 ? link / 2 < lookup->lists.count && leaves[link / 2]
                    : link / 2 > node && link / 2 < lookup->nodes.count / 3;
}

/* Returns where leaves begin. */
static const bool *read_lookup(Reader *reader, const json_t *object, int labels, Lookup *lookup)
{
    int width = reader->law.parameters.count + 1;
    lookup->planes = read_table(reader, object, "planes", width);
    lookup->nodes = read_indices(reader, object, "nodes");
    Ints lists = lookup->lists = read_indices(reader, object, "lists");
    int planes = lookup->planes.count / width;
    bool *leaves = NEW_ARRAY(reader->arena, bool, lists.count);
    for (int at = 0; at < lists.count && !reader->fault;) {
        leaves[at] = true;
        int count = lists.items[at++];
        require(reader, count > 0, "lists");
        for (int i = 0; i < count && require(reader,
                                             at + 1 < lists.count && lists.items[at] < labels &&
                                                 lists.items[at + 1] < lists.count - at - 1,
                                             "lists");
             i++, at += 2 + lists.items[at + 1])
            for (int k = 0; k < lists.items[at + 1]; k++)
                require(reader, lists.items[at + 2 + k] / FACE_CODES < planes, "lists");
    }
    for (int i = 0; i < lookup->nodes.count; i++)
        require(reader,
                i % 3 ? is_link(lookup, leaves, lookup->nodes.items[i], i / 3)
                      : lookup->nodes.items[i] < planes && i + 2 < lookup->nodes.count,
                "nodes");
    return leaves;
}

/* Forms from a matrix and a vector, whose entries are multiplied by `sign`. */
static Doubles read_forms(Reader *reader, const json_t *object, const char *matrix,
                          const char *vector, double sign)
{
    const json_t *rows = read_list(reader, object, matrix);
    Doubles constants = {0};
    Doubles forms = {0};
    read_row(reader, json_object_get(object, vector), (int)json_array_size(rows), vector,
             &constants);
    for (int k = 0; k < constants.count; k++) {
        read_row(reader, json_array_get(rows, (size_t)k), reader->law.parameters.count, matrix,
                 &forms);
        PUSH(reader->arena, forms, sign * constants.items[k]);
    }
    return forms;
}

/* Regions with one gain follow each other, and share it again. */
static int add_gain(Reader *reader, Doubles gain)
{
    Doubles *gains = &reader->law.gains;
    bool known = gains->count > 0;
    for (int i = 0; known && i < gain.count; i++)
        known = gains->items[gains->count - gain.count + i] == gain.items[i];
    for (int i = 0; !known && i < gain.count; i++)
        PUSH(reader->arena, *gains, gain.items[i]);
    return gains->count / gain.count - 1;
}

static void read_regions(Reader *reader, const json_t *root, const bool *leaves)
{
    Law *law = &reader->law;
    const json_t *list = read_list(reader, root, "regions");
    for (size_t i = 0; i < json_array_size(list) && !reader->fault; i++) {
        const json_t *entry = json_array_get(list, i);
        Doubles gain = read_forms(reader, entry, "F", "g", 1);
        if (!require(reader,
                     gain.count > 0 &&
                         gain.count == law->inputs.count * (law->parameters.count + 1L),
                     "F"))
            return;
        Region region = {add_gain(reader, gain),
                         read_index(reader, json_object_get(entry, "cost_root"), "cost_root"),
                         read_forms(reader, entry, "H", "K", -1)};
        require(reader, is_link(&law->by_cost, leaves, region.root, -1), "cost_root");
        PUSH(reader->arena, law->regions, region);
    }
}

static void read_members(Reader *reader, const json_t *root)
{
    Law *law = &reader->law;
    law->model = json_string_value(json_object_get(root, "model"));
    require(reader, law->model != NULL, "model");
    law->quadratic = json_is_true(json_object_get(root, "quadratic"));
    law->overlaps = json_is_true(json_object_get(root, "overlaps"));
    law->signed_ternary = json_is_true(json_object_get(root, "signed_ternary"));
    law->tolerance = read_real(reader, root, "tolerance", NAN);
    law->parameters = read_signals(reader, root, "parameters", false);
    law->inputs = read_signals(reader, root, "inputs", true);
    require(reader, law->tolerance >= 0 && law->tolerance < 1, "tolerance");
    if (!require(reader, law->parameters.count <= MOST_PARAMETERS, "parameters") || reader->fault)
        return;
    law->costs = read_table(reader, root, "costs", law_cost_width(law));
    read_regions(reader, root,
                 read_lookup(reader, json_object_get(root, "cost_trees"),
                             law->costs.count / law_cost_width(law), &law->by_cost));
    const bool *leaves = read_lookup(reader, json_object_get(root, "region_tree"),
                                     law->regions.count, &law->by_input);
    law->root = read_index(reader, json_object_get(root, "root"), "root");
    require(reader, is_link(&law->by_input, leaves, law->root, -1), "root");
}

const Law *law_of_json(Arena *arena, Diagnostics *diagnostics, const json_t *root, const char *path)
{
    const char *format = json_string_value(json_object_get(root, "format"));
    if (!format || strcmp(format, "mldc-law") != 0) {
        report_error(diagnostics, NO_SPAN, "'%s' is no control law", path);
        report_hint(diagnostics, "'mldc explicit MODEL -o law.json' writes one");
        return NULL;
    }
    if (json_number_value(json_object_get(root, "version")) != LAW_VERSION) {
        report_error(diagnostics, NO_SPAN, "'%s' is not of version %d, which this mldc reads", path,
                     LAW_VERSION);
        return NULL;
    }
    Reader reader = {.arena = arena};
    read_members(&reader, root);
    if (!reader.fault)
        return COPY_ARRAY(arena, &reader.law, 1);
    report_error(diagnostics, NO_SPAN, "'%s' is damaged: its \"%s\" is missing or wrong", path,
                 reader.fault);
    return NULL;
}
