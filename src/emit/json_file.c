/* Writes the MLD as JSON, in the format "mldc-mld" that docs/outputs.md describes. The text is
 * written directly, since a tree of a large model would take many times the memory. */
#include "emit/emit.h"

#include <string.h>

#include "base/file.h"
#include "base/json.h"
#include "emit/catalog.h"

/* Of the numbers in an array. */
enum { PER_LINE = 16 };

/* Model text is UTF-8 already, so only the signs that JSON reserves need care. */
static void put_string(Buffer *out, const char *text)
{
    if (!text) {
        put_text(out, "null");
        return;
    }
    put_char(out, '"');
    for (; *text; text++) {
        unsigned char c = (unsigned char)*text;
        if (c < ' ') {
            put_format(out, "\\u%04x", c);
            continue;
        }
        if (c == '"' || c == '\\')
            put_char(out, '\\');
        put_char(out, *text);
    }
    put_char(out, '"');
}

static void put_value(Buffer *out, double value)
{
    if (!isfinite(value))
        put_text(out, "null");
    else
        put_number(out, value);
}

static void put_key(Buffer *out, const char *key)
{
    put_text(out, ", \"");
    put_text(out, key);
    put_text(out, "\": ");
}

static void put_string_member(Buffer *out, const char *key, const char *text)
{
    put_key(out, key);
    put_string(out, text);
}

static void put_number_member(Buffer *out, const char *key, double value)
{
    put_key(out, key);
    put_value(out, value);
}

static void put_flag_member(Buffer *out, const char *key, bool flag)
{
    put_key(out, key);
    put_text(out, flag ? "true" : "false");
}

/* What goes before element `index` of an array of numbers. */
static void put_separator(Buffer *out, int index)
{
    if (index > 0)
        put_text(out, index % PER_LINE ? ", " : ",\n        ");
}

/* Opens element `index` of an array of objects, up to the value of its first key. */
static void open_record(Buffer *out, int index, const char *key)
{
    put_text(out, index ? ",\n    {\"" : "\n    {\"");
    put_text(out, key);
    put_text(out, "\": ");
}

static double positive_or_absent(double value)
{
    return value > 0 ? value : NAN;
}

static void put_head(Buffer *out, const Mld *mld)
{
    static const char *const modes[] = {
        [CONSTANTS_REFUSED] = "plain", [CONSTANTS_NAMED] = "-a", [CONSTANTS_DIRECT] = "-5"};
    const Model *model = mld->model;
    const Options *options = model->options;
    put_text(out, "{\n  \"format\": \"mldc-mld\",\n  \"version\": 1,\n  \"name\": ");
    put_string(out, model->name);
    put_text(out, ",\n  \"options\": {\"mode\": ");
    put_string(out, modes[options->constants]);
    put_string_member(out, "form", options->tight ? "tight" : "classic");
    put_string_member(out, "discretize", options->euler ? "euler" : "exact");
    put_number_member(out, "default_bound", positive_or_absent(options->default_bound));
    put_text(out, "},\n  \"epsilon\": ");
    put_value(out, model->epsilon.value);
    put_text(out, ",\n  \"sample_time\": ");
    put_value(out, positive_or_absent(model->sample_time.value));

    Size sizes[SIZE_COUNT];
    mld_sizes(mld, sizes);
    put_format(out, ",\n  \"sizes\": {\"%s\": %d", sizes[0].name, sizes[0].value);
    for (int i = 1; i < SIZE_COUNT; i++) {
        bool total = i < 9 && i % 3 == 2;
        if (!total)
            put_number_member(out, sizes[i].name, sizes[i].value);
    }
    put_char(out, '}');
}

static void put_matrix(Buffer *out, const Mld *mld, const MatrixKind *kind)
{
    Arena *scratch = arena_child(mld->model->arena);
    Matrix matrix = mld_matrix(scratch, mld, kind);
    const Triplet *triplets = matrix.triplets.items;
    put_format(out, "\n    \"%s\": {\"shape\": [%d, %d],\n      \"row\": [", kind->name,
               matrix.rows, matrix.columns);
    for (int i = 0; i < matrix.triplets.count; i++) {
        put_separator(out, i);
        put_int(out, triplets[i].row);
    }
    put_text(out, "],\n      \"col\": [");
    for (int i = 0; i < matrix.triplets.count; i++) {
        put_separator(out, i);
        put_int(out, triplets[i].column);
    }
    put_text(out, "],\n      \"value\": [");
    for (int i = 0; i < matrix.triplets.count; i++) {
        put_separator(out, i);
        put_value(out, triplets[i].value.value);
    }
    put_text(out, "]}");
    arena_free(scratch);
}

/* A TERNARY's start is one of the three words, and any other a number. */
static void put_attributes(Buffer *out, const Variable *variable)
{
    if (variable->kind == KIND_STATE) {
        if (variable->type == TYPE_TERNARY)
            put_string_member(out, "start", truth_name(variable->start.value));
        else
            put_number_member(out, "start", variable->start.value);
        put_flag_member(out, "fixed", variable->fixed);
    }
    if (variable->whole)
        put_flag_member(out, "integer", true);
    if (variable->measured)
        put_flag_member(out, "measured", true);
    if (variable->quantity)
        put_string_member(out, "quantity", variable->quantity);
}

static void put_variable(Buffer *out, const Mld *mld, int column)
{
    const Variable *variable = variable_at(mld, column);
    Range bounds = mld->bounds[mld->variable[column]];
    Place place = place_of(mld, column);
    open_record(out, column, "name");
    put_string(out, variable->name);
    put_string_member(out, "kind", (char[]){place.kind, 0});
    put_string_member(out, "type", (char[]){place.type, 0});
    put_number_member(out, "index", place.index);
    put_number_member(out, "position", place.position);
    put_number_member(out, "min", bounds.min.value);
    put_number_member(out, "max", bounds.max.value);
    put_flag_member(out, "min_computed", bound_is_computed(variable->bounds.min, bounds.min));
    put_flag_member(out, "max_computed", bound_is_computed(variable->bounds.max, bounds.max));
    put_number_member(out, "line", positive_or_absent(span_line(variable->declaration)));
    if (variable->rule != RULE_SOURCE)
        put_string_member(out, "rule", rule_name(variable->rule));
    const char *half = half_name(mld->model, mld->variable[column]);
    if (half) {
        put_string_member(out, "ternary", mld->model->variables.items[variable->owner].name);
        put_string_member(out, "half", half);
    }
    put_attributes(out, variable);
    put_char(out, '}');
}

static void put_ternaries(Buffer *out, const Mld *mld)
{
    int count = 0;
    for (int i = 0; i < mld->model->variables.count; i++) {
        const Variable *whole = &mld->model->variables.items[i];
        if (whole->type != TYPE_TERNARY)
            continue;
        Place possibly = place_of(mld, mld->column[whole->halves]);
        open_record(out, count++, "name");
        put_string(out, whole->name);
        put_string_member(out, "kind", (char[]){possibly.kind, 0});
        put_number_member(out, "possibly", possibly.position);
        put_number_member(out, "certainly", possibly.position + 1);
        put_attributes(out, whole);
        put_char(out, '}');
    }
}

static void put_parameter(Buffer *out, const Parameter *parameter, int index)
{
    open_record(out, index, "name");
    put_string(out, parameter->name);
    put_string_member(out, "type", parameter->type == TYPE_REAL ? "r" : "b");
    put_format(out, ", \"shape\": [%d, %d], \"value\": [", parameter->rows, parameter->columns);
    for (int i = 0; i < parameter->rows * parameter->columns; i++) {
        put_separator(out, i);
        put_value(out, parameter->has_value ? parameter->definition[i].value : NAN);
    }
    put_text(out, "]}");
}

/* A module's file is named, by a path that may be any bytes. */
static void put_instance(Buffer *out, Arena *scratch, const Statement *statement)
{
    put_string_member(out, "instance", statement->instance->path);
    if (!statement->span.source)
        return;
    json_t *file = document_string(scratch, path_base(statement->span.source->name));
    put_string_member(out, "file", json_string_value(document_keep(scratch, file)));
}

static void put_rows(Buffer *out, Catalog *catalog, Part part, const char *key)
{
    put_format(out, "],\n  \"%s\": [", key);
    for (int i = 0; i < part_size(catalog->mld, part); i++) {
        Origin origin = row_origin(catalog, part, i);
        open_record(out, i, "line");
        put_value(out, positive_or_absent(origin.line));
        put_string_member(out, "source", origin.source);
        put_string_member(out, "section", origin.section);
        put_string_member(out, "item_type", origin.item_type);
        put_string_member(out, "defines", origin.defines);
        put_number_member(out, "group", origin.group);
        put_number_member(out, "subgroup", origin.subgroup);
        put_number_member(out, "subindex", origin.subindex);
        if (origin.item && origin.item->rule != RULE_SOURCE)
            put_string_member(out, "rule", rule_name(origin.item->rule));
        if (origin.item && origin.item->statement && origin.item->statement->instance)
            put_instance(out, catalog->arena, origin.item->statement);
        put_char(out, '}');
    }
}

bool emit_json(Buffer *out, const Mld *mld, const char *name)
{
    (void)name;
    const Model *model = mld->model;
    if (!mld_require_numbers(mld, "JSON output"))
        return false;
    put_head(out, mld);
    put_text(out, ",\n  \"matrices\": {");
    for (int i = 0; i < MATRIX_COUNT; i++) {
        put_text(out, i ? "," : "");
        put_matrix(out, mld, &MATRIX_KINDS[i]);
    }
    put_text(out, "},\n  \"variables\": [");
    for (int column = 0; column < place_count(mld); column++)
        put_variable(out, mld, column);
    put_text(out, "],\n  \"ternaries\": [");
    put_ternaries(out, mld);
    put_text(out, "],\n  \"parameters\": [");
    for (int i = 0; i < model->parameters.count; i++)
        put_parameter(out, &model->parameters.items[i], i);

    Arena *scratch = arena_child(model->arena);
    Catalog catalog = catalog_new(scratch, mld);
    put_rows(out, &catalog, PART_UPDATES, "updates");
    put_rows(out, &catalog, PART_OUTPUTS, "outputs");
    put_rows(out, &catalog, PART_CONSTRAINTS, "rows");
    put_text(out, "]\n}\n");
    arena_free(scratch);
    return true;
}
