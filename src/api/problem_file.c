/* Reads a problem file: a JSON object of long options. Each value becomes the text that the command
 * line would have, so the two cannot come to mean different things. The form of an option's value,
 * as its help shows it, says how. */
#include <string.h>

#include "api/commands.h"
#include "base/file.h"

typedef struct {
    mldc_model *model;
    Arena *arena;
    const char *path;
    const char *member;
    mldc_setting current;
    FileSettings settings;
} Reader;

static bool takes(const Reader *reader, const char *form)
{
    return strncmp(reader->current.option->value, form, strlen(form)) == 0;
}

static void complain(const Reader *reader, const char *fault)
{
    report_error(reader->model->diagnostics, NO_SPAN, "%s: '%s' cannot be read: %s", reader->path,
                 reader->member, fault);
}

static void add(Reader *reader, const char *value)
{
    reader->current.value = arena_string(reader->arena, value, strlen(value));
    PUSH(reader->arena, reader->settings, reader->current);
}

static bool put_entry(Buffer *out, const json_t *value, bool enclose)
{
    const char *text = json_string_value(value);
    if (json_is_number(value))
        put_number(out, json_number_value(value));
    else if (json_is_boolean(value))
        put_text(out, json_is_true(value) ? "true" : "false");
    else if (text)
        put_format(out, enclose && strpbrk(text, " ,;") ? "(%s)" : "%s", text);
    else
        return false;
    return true;
}

/* Text has no way to tell one row from a list, so a weight of one row gets a row of zeros. */
static const char *put_list(Buffer *out, const json_t *list, bool weight)
{
    size_t width = json_array_size(json_array_get(list, 0));
    if (json_array_size(list) == 0)
        return "the list is empty";
    put_char(out, '[');
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *row = json_array_get(list, i);
        if (json_array_size(row) != width)
            return "its rows differ in length";
        for (size_t k = 0; k < (width ? width : 1); k++) {
            put_text(out, k || (i && !width) ? "," : i ? ";" : "");
            if (!put_entry(out, width ? json_array_get(row, k) : row, true))
                return "an entry is a number, true, false or text";
        }
    }
    for (size_t k = 0; weight && width > 1 && json_array_size(list) == 1 && k < width; k++)
        put_text(out, k ? ",0" : ";0");
    put_char(out, ']');
    return NULL;
}

/* An inner object holds the names of an instance. Parameters take a setting each. */
static void read_pairs(Reader *reader, const char *prefix, json_t *object, Buffer *pairs)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(object, key, value)
    {
        const char *name = arena_printf(reader->model->call, "%s%s", prefix, key);
        if (json_is_object(value)) {
            read_pairs(reader, arena_printf(reader->model->call, "%s.", name), value, pairs);
            continue;
        }
        put_format(pairs, "%s%s=", pairs->length ? "," : "", name);
        const char *fault = NULL;
        if (!takes(reader, "VECTOR") && !takes(reader, "WEIGHT"))
            fault = put_constant(pairs, value);
        else if (json_is_array(value))
            fault = put_list(pairs, value, false);
        else if (!put_entry(pairs, value, true))
            fault = "a value is a number, true, false, text or a list";
        if (fault)
            complain(reader, fault);
        if (takes(reader, "NAME=")) {
            add(reader, buffer_text(pairs));
            pairs->length = 0;
        }
    }
}

static const char *beside_file(const Reader *reader, const char *path)
{
    int folder = (int)(path_base(reader->path) - reader->path);
    return *path == '/' || !*path
               ? path
               : arena_printf(reader->model->call, "%.*s%s", folder, reader->path, path);
}

static void read_value(Reader *reader, json_t *value, bool in_list)
{
    Buffer text = {.arena = reader->model->call};
    bool vector = takes(reader, "VECTOR") || takes(reader, "WEIGHT");
    if (json_is_object(value) && strcmp(reader->current.option->name, "params") == 0) {
        reader->current = setting_named("compile", "define");
        read_pairs(reader, "", value, &text);
    } else if (json_is_object(value) && (vector || takes(reader, "NAME="))) {
        read_pairs(reader, "", value, &text);
        if (text.length)
            add(reader, buffer_text(&text));
    } else if (json_is_array(value) && vector) {
        const char *fault = put_list(&text, value, takes(reader, "WEIGHT"));
        fault ? complain(reader, fault) : add(reader, buffer_text(&text));
    } else if (json_is_array(value) && !in_list) {
        for (size_t i = 0; i < json_array_size(value); i++)
            read_value(reader, json_array_get(value, i), true);
    } else if (takes(reader, "FILE") || takes(reader, "DIR")) {
        json_is_string(value) ? add(reader, beside_file(reader, json_string_value(value)))
                              : complain(reader, "a path is text in double quotes");
    } else {
        put_entry(&text, value, false)
            ? add(reader, buffer_text(&text))
            : complain(reader, "its value is a number or text, or a list of them");
    }
}

static void report_unknown(const Reader *reader, const char *command, const char *name)
{
    Nearest nearest = {.word = name};
    const Option *option = NULL;
    for (mldc_group group = MLDC_OF_COMMAND; group <= MLDC_OF_PROGRAM; group++)
        for (int i = 0; (option = mldc_option_at(command, group, i)); i++)
            nearest_offer(&nearest, option->name);
    report_error(reader->model->diagnostics, NO_SPAN, "%s: %s has no option '%.60s'", reader->path,
                 command, name);
    if (strcmp(name, "model") == 0)
        report_hint(reader->model->diagnostics, "the member that names the model is 'input'");
    else if (nearest.best)
        report_hint(reader->model->diagnostics, "did you mean '%s'?", nearest.best);
}

static void read_member(Reader *reader, const char *command, const char *name, json_t *value)
{
    reader->member = name;
    reader->current = setting_named(command, name);
    if (!reader->current.option)
        report_unknown(reader, command, name);
    else if (strcmp(name, "problem") == 0)
        complain(reader, "one problem file cannot name another");
    else if (json_is_null(value))
        return;
    else if (reader->current.option->value)
        read_value(reader, value, false);
    else if (!json_is_boolean(value))
        complain(reader, "a flag is true or false");
    else if (json_is_true(value))
        add(reader, "");
}

/* No output may replace the file. */
static void note_input(mldc_model *model, const char *path)
{
    for (int i = 0; i < model->parameter_files.count; i++)
        if (strcmp(model->parameter_files.items[i], path) == 0)
            return;
    PUSH(model->arena, model->parameter_files, arena_string(model->arena, path, strlen(path)));
}

FileSettings read_problem_file(mldc_model *model, Arena *arena, const char *command,
                               const char *path)
{
    if (!mldc_option_at(command, MLDC_OF_MODEL, 0))
        REFUSE(model, "there is no command '%s'", command ? command : "");
    if (!path || !*path)
        REFUSE(model, "a problem file needs a path");
    json_t *document = document_read(model->call, model->diagnostics, path);
    if (document && !json_is_object(document))
        REFUSE(model, "%s: a problem is one JSON object, such as {\"horizon\": 20}", path);
    Reader reader = {model, arena, path};
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(document, name, value)
    {
        read_member(&reader, command, name, value);
    }
    if (model->diagnostics->errors)
        arena_escape(arena, ESCAPE_ERROR);
    note_input(model, path);
    return reader.settings;
}

typedef struct {
    const char *command, *path;
    FileSettings settings;
} Request;

static mldc_status read_problem(mldc_model *model, void *data)
{
    Request *request = data;
    arena_free(model->problem);
    model->problem = NULL;
    model->problem = arena_child(model->arena);
    request->settings = read_problem_file(model, model->problem, request->command, request->path);
    return MLDC_OK;
}

mldc_status mldc_read_problem(mldc_model *model, const char *command, const char *path,
                              const mldc_setting **settings, int *count)
{
    Request request = {command, path};
    mldc_status status = api_call(model, read_problem, &request);
    *settings = request.settings.items;
    *count = request.settings.count;
    return status;
}

/* Values by name add to those of a file, where the later one wins. */
int mldc_setting_replaces(mldc_setting setting)
{
    const char *name = setting.option->name;
    const char *form = setting.option->value ? setting.option->value : "";
    if (strcmp(form, "VECTOR") == 0 || strcmp(form, "WEIGHT") == 0)
        return !strchr(setting.value, '=');
    return strcmp(form, "NAME=VALUE") != 0 && strcmp(name, "params") != 0 &&
           strcmp(name, "module-path") != 0;
}
