/* Takes parameters' values from the caller and from JSON. Each becomes the text of a constant
 * expression, which elaboration reads in place of the source's. */
#include <string.h>

#include "api/commands.h"
#include "base/json.h"
#include "base/limits.h"

/* A later value for a name reuses the memory of the earlier one where it can, as a program may set
 * a parameter at every turn of a loop. */
static void keep_override(mldc_model *model, const char *name, const char *text, const char *origin)
{
    Arena *arena = model->arena;
    Table *places = &model->override_places[origin != NULL];
    int place = table_find_name(places, name);
    if (place < 0) {
        Override added = {arena_string(arena, name, strlen(name)),
                          arena_string(arena, text, strlen(text)), origin};
        PUSH(arena, model->options.overrides, added);
        table_put_name(places, added.name, model->options.overrides.count - 1);
        return;
    }
    Override *kept = &model->options.overrides.items[place];
    size_t length = strlen(text);
    kept->text = length <= strlen(kept->text) ? memcpy((char *)kept->text, text, length + 1)
                                              : arena_string(arena, text, length);
    kept->origin = origin;
}

/* Text files spell the truth values in lower case. */
static const char *as_expression(const char *text)
{
    return strcmp(text, "true") == 0 ? "TRUE" : strcmp(text, "false") == 0 ? "FALSE" : text;
}

typedef struct {
    const char *name;
    const char *expression;
    int rows, columns;
    const double *values;
} Request;

static const char *matrix_text(mldc_model *model, const Request *request)
{
    Buffer text = {.arena = model->call};
    for (long i = 0; i < (long)request->rows * request->columns; i++) {
        if (!isfinite(request->values[i]))
            REFUSE(model, "the value of '%s' is not a finite number", request->name);
        put_char(&text, (char)(i == 0 ? '[' : i % request->columns ? ',' : ';'));
        put_number(&text, request->values[i]);
    }
    put_char(&text, ']');
    return buffer_text(&text);
}

static mldc_status set_parameter(mldc_model *model, void *data)
{
    const Request *request = data;
    if (!request->name || !*request->name)
        REFUSE(model, "a parameter's value needs a name, as in -Dk=0.5");
    bool numbers = request->values && request->rows > 0 && request->columns > 0;
    if (!numbers && (!request->expression || !*request->expression))
        REFUSE(model, "'%s' needs a value, as in -D%s=0.5", request->name, request->name);
    keep_override(model, request->name,
                  numbers ? matrix_text(model, request) : as_expression(request->expression), NULL);
    return MLDC_OK;
}

void define_parameter(mldc_model *model, const char *definition)
{
    size_t length = strcspn(definition, "=");
    const char *value = definition[length] ? definition + length + 1 : NULL;
    while (length && definition[length - 1] == ' ')
        length--;
    set_parameter(model, &(Request){arena_string(model->call, definition, length), value});
}

mldc_status mldc_set_parameter(mldc_model *model, const char *name, const char *expression)
{
    return api_call(model, set_parameter, &(Request){.name = name, .expression = expression});
}

mldc_status mldc_set_parameter_values(mldc_model *model, const char *name, int rows, int columns,
                                      const double *values)
{
    return api_call(model, set_parameter, &(Request){name, NULL, rows, columns, values});
}

typedef struct {
    mldc_model *model;
    const char *path;
    VECTOR(Override) found;
} Reader;

static bool put_scalar(Buffer *out, const json_t *value, bool enclose)
{
    if (json_is_number(value))
        put_number(out, json_number_value(value));
    else if (json_is_boolean(value))
        put_text(out, json_is_true(value) ? "TRUE" : "FALSE");
    else if (json_is_string(value))
        put_format(out, enclose ? "(%s)" : "%s", as_expression(json_string_value(value)));
    else
        return false;
    return true;
}

const char *put_constant(Buffer *out, const json_t *value)
{
    static const char odd[] = "a value is a number, true, false, text, a list or a list of rows";
    if (!json_is_array(value))
        return put_scalar(out, value, false) ? NULL : odd;
    if (json_array_size(value) == 0)
        return "the list is empty";
    size_t width = json_array_size(json_array_get(value, 0));
    for (size_t i = 0; i < json_array_size(value); i++) {
        const json_t *row = json_array_get(value, i);
        if (json_array_size(row) != width)
            return "its rows differ in length";
        for (size_t k = 0; k < (width ? width : 1); k++) {
            put_char(out, (char)(k ? ',' : i ? ';' : '['));
            if (!put_scalar(out, width ? json_array_get(row, k) : row, true))
                return odd;
        }
    }
    put_char(out, ']');
    return NULL;
}

/* An object holds the parameters of an instance. jansson limits the depth. */
static void read_object(Reader *reader, const char *prefix, json_t *object)
{
    mldc_model *model = reader->model;
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(object, key, value)
    {
        const char *name = arena_printf(model->call, "%s%s", prefix, key);
        if (strlen(name) > LIMIT_NAME_LENGTH)
            REFUSE(model, "%s: a name is longer than the limit of %d characters", reader->path,
                   LIMIT_NAME_LENGTH);
        if (json_is_object(value)) {
            read_object(reader, arena_printf(model->call, "%s.", name), value);
            continue;
        }
        Buffer text = {.arena = model->call};
        const char *fault = put_constant(&text, value);
        if (fault)
            report_error(model->diagnostics, NO_SPAN, "%s: '%s' cannot be read: %s", reader->path,
                         name, fault);
        else
            PUSH(model->call, reader->found, ((Override){name, buffer_text(&text), NULL}));
    }
}

static mldc_status read_parameters(mldc_model *model, void *data)
{
    Reader *reader = data;
    if (!reader->path)
        REFUSE(model, "a parameter file needs a path");
    json_t *document = document_read(model->call, model->diagnostics, reader->path);
    if (!document)
        return MLDC_ERROR;
    if (!json_is_object(document))
        REFUSE(model, "%s: parameters are one JSON object, such as {\"k\": 0.5}", reader->path);
    read_object(reader, "", document);
    if (model->diagnostics->errors)
        return MLDC_ERROR;
    const char *path = arena_string(model->arena, reader->path, strlen(reader->path));
    PUSH(model->arena, model->parameter_files, path);
    for (int i = 0; i < reader->found.count; i++)
        keep_override(model, reader->found.items[i].name, reader->found.items[i].text, path);
    return MLDC_OK;
}

bool read_parameter_file(mldc_model *model, const char *path)
{
    return read_parameters(model, &(Reader){.model = model, .path = path}) == MLDC_OK;
}

mldc_status mldc_read_parameters(mldc_model *model, const char *path)
{
    return api_call(model, read_parameters, &(Reader){.model = model, .path = path});
}
