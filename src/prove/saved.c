/* Reads the JSON format "mldc-mld". Every number of the result comes from the file. */
#include "prove/saved.h"

#include <string.h>

#include "base/json.h"
#include "base/limits.h"
#include "lp/lp.h"
#include "tight/tight.h"
#include "unroll/unroll.h"

typedef struct {
    Query *query;
    const char *path;
    const json_t *root;
    int constraints;
} Reader;

/* A row as it is being put together. */
typedef struct {
    LpTerms terms;
    double constant;
} Draft;

static bool refuse(const Reader *reader, const char *problem, const char *hint)
{
    report_error(reader->query->diagnostics, NO_SPAN, "%s %s", reader->path, problem);
    if (hint)
        report_hint(reader->query->diagnostics, "%s", hint);
    return false;
}

static bool is_text(const json_t *value, const char *text)
{
    return json_is_string(value) && strcmp(json_string_value(value), text) == 0;
}

/* -1 unless it is a whole number from 0 to below the limit. */
static int index_of(const json_t *value, int limit)
{
    double number = json_is_number(value) ? json_number_value(value) : -1;
    return number >= 0 && number < limit && number == floor(number) ? (int)number : -1;
}

static int size_of(const Reader *reader, const char *key)
{
    return index_of(json_object_get(json_object_get(reader->root, "sizes"), key), LIMIT_ITEMS * 4);
}

static const json_t *option_of(const Reader *reader, const char *key)
{
    return json_object_get(json_object_get(reader->root, "options"), key);
}

static const Mld *compile_as(const Reader *reader, Constants constants)
{
    const Query *query = reader->query;
    Options *options = COPY_ARRAY(query->arena, query->model->options, 1);
    bool tight = is_text(option_of(reader, "form"), "tight");
    const Mld *mld = query->classic;
    if (options->constants != constants) {
        Model *model = COPY_ARRAY(query->arena, query->model, 1);
        model->arena = query->arena;
        model->options = options;
        options->constants = constants;
        const Model *unrolled = model_unroll(model);
        mld = unrolled ? mld_build(unrolled) : NULL;
    } else if (options->tight && tight) {
        return query->mld;
    }
    return mld && tight ? mld_tighten(mld) : mld;
}

/* The first size in which the file differs, as the end of a message; or NULL. */
static const char *misfit(const Reader *reader, const Mld *mld)
{
    const Block *blocks = mld->blocks;
    const struct {
        const char *key;
        int size;
    } sizes[] = {
        {"nxr", blocks[BLOCK_X].reals}, {"nxb", blocks[BLOCK_X].count - blocks[BLOCK_X].reals},
        {"nur", blocks[BLOCK_U].reals}, {"nub", blocks[BLOCK_U].count - blocks[BLOCK_U].reals},
        {"nyr", blocks[BLOCK_Y].reals}, {"nyb", blocks[BLOCK_Y].count - blocks[BLOCK_Y].reals},
        {"nd", blocks[BLOCK_D].count},  {"nz", blocks[BLOCK_Z].count},
    };
    for (int i = 0; i < COUNT_OF(sizes); i++) {
        int size = size_of(reader, sizes[i].key);
        if (size < 0)
            return arena_printf(reader->query->arena, "has no size %s", sizes[i].key);
        if (size != sizes[i].size)
            return arena_printf(reader->query->arena, "has %s = %d, but the model gives %d",
                                sizes[i].key, size, sizes[i].size);
    }
    return NULL;
}

/* A model that compiles with neither flag has the same columns as with -a. */
static const Mld *compile_to_fit(const Reader *reader)
{
    const json_t *mode = option_of(reader, "mode");
    bool named = is_text(mode, "-a") || is_text(mode, "plain");
    const Mld *mld = compile_as(reader, named ? CONSTANTS_NAMED : CONSTANTS_DIRECT);
    if (mld && !mode && misfit(reader, mld))
        mld = compile_as(reader, CONSTANTS_NAMED);
    if (!mld || !misfit(reader, mld))
        return mld;
    refuse(reader, misfit(reader, mld), "was it compiled from this model, with these parameters?");
    return NULL;
}

static bool read_matrix(const Reader *reader, const Mld *mld, const MatrixKind *kind, Draft *drafts,
                        int rows)
{
    Arena *arena = reader->query->arena;
    bool constants = kind->block == BLOCK_COUNT;
    int columns = constants ? 1 : mld->blocks[kind->block].count;
    const json_t *matrix = json_object_get(json_object_get(reader->root, "matrices"), kind->name);
    if (!matrix && constants && kind->part != PART_CONSTRAINTS)
        return true;
    const json_t *shape = json_object_get(matrix, "shape");
    if (index_of(json_array_get(shape, 0), rows + 1) != rows ||
        index_of(json_array_get(shape, 1), columns + 1) != columns)
        return refuse(reader,
                      arena_printf(arena, "needs a matrix %s with the shape [%d, %d]", kind->name,
                                   rows, columns),
                      NULL);
    const json_t *row = json_object_get(matrix, "row");
    const json_t *column = json_object_get(matrix, "col");
    const json_t *value = json_object_get(matrix, "value");
    size_t count = json_array_size(value);
    if (!json_is_array(value) || json_array_size(row) != count || json_array_size(column) != count)
        return refuse(
            reader, arena_printf(arena, "needs row, col and value of one length in %s", kind->name),
            NULL);
    for (size_t k = 0; k < count; k++) {
        int i = index_of(json_array_get(row, k), rows);
        int j = index_of(json_array_get(column, k), columns);
        if (i < 0 || j < 0 || !json_is_number(json_array_get(value, k)))
            return refuse(
                reader,
                arena_printf(
                    arena,
                    "has an entry of %s, at index %zu, that is not a number inside its shape",
                    kind->name, k),
                NULL);
        double number = kind->sign * json_number_value(json_array_get(value, k));
        if (constants)
            drafts[i].constant += number;
        else
            PUSH(arena, drafts[i].terms, ((LpTerm){mld->blocks[kind->block].first + j, number}));
    }
    return true;
}

static Row *read_rows(const Reader *reader, const Mld *mld, Part part, int count)
{
    Arena *arena = reader->query->arena;
    Draft *drafts = NEW_ARRAY(arena, Draft, count);
    for (int i = 0; i < MATRIX_COUNT; i++)
        if (MATRIX_KINDS[i].part == part &&
            !read_matrix(reader, mld, &MATRIX_KINDS[i], drafts, count))
            return NULL;
    Row *rows = NEW_ARRAY(arena, Row, count);
    for (int i = 0; i < count; i++) {
        LpTerms terms = drafts[i].terms;
        terms.count = lp_merge_terms(terms.items, terms.count);
        Entry *entries = NEW_ARRAY(arena, Entry, terms.count);
        for (int k = 0; k < terms.count; k++)
            entries[k] = (Entry){terms.items[k].column, coef_number(terms.items[k].value)};
        rows[i] = (Row){entries, terms.count, coef_number(drafts[i].constant), -1, 0};
    }
    return rows;
}

static const double *key_of(Arena *arena, const Row *row, size_t *length)
{
    double *key = NEW_ARRAY(arena, double, 2 * row->count + 1);
    size_t count = 0;
    key[count++] = row->constant.value + 0.0;
    for (int k = 0; k < row->count; k++) {
        key[count++] = row->entries[k].column;
        key[count++] = row->entries[k].value.value;
    }
    *length = count * sizeof *key;
    return key;
}

/* A row takes the item of the fresh row that equals it, or else of the one whose turn it is. */
static void attribute_rows(Arena *arena, Rows rows, Rows fresh)
{
    Arena *scratch = arena_child(arena);
    Table places = {.arena = scratch};
    size_t length = 0;
    for (int i = 0; i < fresh.count; i++) {
        const double *key = key_of(scratch, &fresh.items[i], &length);
        table_put(&places, key, length, i);
    }
    for (int i = 0, turn = 0; i < rows.count && fresh.count > 0; i++, turn++) {
        const double *key = key_of(scratch, &rows.items[i], &length);
        int equal = rows.count == fresh.count ? -1 : table_find(&places, key, length);
        turn = equal >= 0 ? equal : turn < fresh.count ? turn : fresh.count - 1;
        rows.items[i].item = fresh.items[turn].item;
    }
    arena_free(scratch);
}

static Coef bound_of(const json_t *variable, const char *key, double absent)
{
    const json_t *bound = json_object_get(variable, key);
    return coef_number(json_is_number(bound) ? json_number_value(bound) : absent);
}

/* Users find their variables by this list, so it must agree with the columns. */
static bool read_variables(const Reader *reader, Mld *mld)
{
    Arena *arena = reader->query->arena;
    const Model *model = mld->model;
    const json_t *list = json_object_get(reader->root, "variables");
    mld->bounds = NEW_ARRAY(arena, Range, model->variables.count);
    for (int column = 0; column < mld->column_count + mld->blocks[BLOCK_Y].count; column++) {
        const json_t *entry = json_array_get(list, (size_t)column);
        int id = mld->variable[column];
        const char *name = model->variables.items[id].name;
        if (list && !is_text(json_object_get(entry, "name"), name))
            return refuse(reader,
                          arena_printf(arena, "does not have '%s' as its variable number %d", name,
                                       column + 1),
                          "was it compiled from this model?");
        mld->bounds[id] =
            (Range){bound_of(entry, "min", -INFINITY), bound_of(entry, "max", INFINITY)};
    }
    return true;
}

/* A refutation would be right, but would not tell the user of the likely cause. */
static void warn_of_other_settings(const Reader *reader)
{
    const Model *model = reader->query->model;
    Diagnostics *diagnostics = reader->query->diagnostics;
    if (is_text(option_of(reader, "discretize"), model->options->euler ? "exact" : "euler") &&
        model->sample_time.value > 0) {
        report_warning(diagnostics, NO_SPAN, "%s was compiled with --discretize=%s", reader->path,
                       model->options->euler ? "exact" : "euler");
        report_hint(diagnostics, "give verify the same options as the compilation");
    }
    const json_t *list = json_object_get(reader->root, "parameters");
    for (int i = 0; i < model->parameters.count; i++) {
        const Parameter *parameter = &model->parameters.items[i];
        const json_t *entry = json_array_get(list, (size_t)i);
        if (!parameter->has_value || !is_text(json_object_get(entry, "name"), parameter->name))
            continue;
        for (int k = 0; k < parameter->rows * parameter->columns; k++) {
            const json_t *value = json_array_get(json_object_get(entry, "value"), (size_t)k);
            if (!json_is_number(value) ||
                json_number_value(value) == parameter->definition[k].value)
                continue;
            report_warning(diagnostics, parameter->declaration,
                           "%s was compiled with another value of '%s'", reader->path,
                           parameter->name);
            return;
        }
    }
}

const Mld *saved_read(Query *query, const char *path, const json_t **file)
{
    Reader reader = {query, path, document_read(query->arena, query->diagnostics, path), 0};
    if (!reader.root)
        return NULL;
    *file = reader.root;
    reader.constraints = size_of(&reader, "ne");
    if (!is_text(json_object_get(reader.root, "format"), "mldc-mld") ||
        index_of(json_object_get(reader.root, "version"), 2) != 1 || reader.constraints < 0) {
        refuse(&reader, "is not in version 1 of the format mldc-mld",
               "mldc MODEL -o FILE.json writes such a file");
        return NULL;
    }
    const Mld *fresh = compile_to_fit(&reader);
    if (!fresh)
        return NULL;
    Mld *mld = COPY_ARRAY(query->arena, fresh, 1);
    mld->updates = read_rows(&reader, mld, PART_UPDATES, mld->blocks[BLOCK_X].count);
    mld->outputs =
        mld->updates ? read_rows(&reader, mld, PART_OUTPUTS, mld->blocks[BLOCK_Y].count) : NULL;
    Row *rows = mld->outputs ? read_rows(&reader, mld, PART_CONSTRAINTS, reader.constraints) : NULL;
    if (!rows || !read_variables(&reader, mld))
        return NULL;
    mld->constraints = (Rows){rows, reader.constraints, reader.constraints};
    attribute_rows(query->arena, mld->constraints, fresh->constraints);
    warn_of_other_settings(&reader);
    return mld;
}
