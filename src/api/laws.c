/* mldc_law: an explicit law in memory of its own, which needs neither a query nor a compilation. */
#include <string.h>

#include "api/questions.h"
#include "base/file.h"
#include "command/explicit.h"
#include "law/law_files.h"

struct mldc_law {
    Arena *arena;
    mldc_model *model;
    const Law *law;
    const char **names; /* of the parameters, and then of the inputs */
};

typedef struct {
    mldc_query *query;
    const char *text;
    size_t length;
    mldc_law *made;
} Making;

/* The call's memory becomes the law's once nothing can fail any more. */
static mldc_law *keep(mldc_model *model, const Law *law)
{
    Arena *arena = arena_child(model->call);
    mldc_law *handle = NEW(arena, mldc_law);
    int size = law->parameters.count;
    *handle = (mldc_law){arena, model, law_copy(arena, law),
                         NEW_ARRAY(arena, const char *, size + law->inputs.count)};
    for (int i = 0; i < size + law->inputs.count; i++)
        handle->names[i] =
            signal_name(arena, i < size ? &law->parameters.items[i] : &law->inputs.items[i - size]);
    arena_adopt(model->arena, arena);
    return handle;
}

static mldc_status compute(mldc_model *model, void *data)
{
    Making *making = data;
    if (making->query->question != &EXPLICIT_QUESTION)
        REFUSE(model, "a law is made from the settings of \"explicit\"");
    Arena *arena = arena_child(model->call);
    const Law *law = NULL;
    mldc_status status = ask_in(making->query, arena, &law);
    if (status == MLDC_OK)
        making->made = keep(model, law);
    arena_free(arena);
    return status;
}

mldc_status mldc_law_new(mldc_query *query, mldc_law **law)
{
    Making making = {.query = query};
    mldc_status status = query_call(query, compute, &making);
    *law = making.made;
    return status;
}

static mldc_status parse(mldc_model *model, void *data)
{
    Making *making = data;
    Arena *arena = arena_child(model->call);
    const Source *source =
        source_decode(model->call, model->diagnostics, "law", making->text ? making->text : "",
                      making->text ? making->length : 0);
    const json_t *document = source ? document_parse(arena, model->diagnostics, source) : NULL;
    const Law *law = document ? law_of_json(arena, model->diagnostics, document, "law") : NULL;
    if (law)
        making->made = keep(model, law);
    arena_free(arena);
    return making->made ? MLDC_OK : MLDC_ERROR;
}

mldc_status mldc_law_parse(mldc_model *model, const char *json, size_t length, mldc_law **law)
{
    Making making = {.text = json, .length = length};
    mldc_status status = api_call(model, parse, &making);
    *law = making.made;
    return status;
}

void mldc_law_free(mldc_law *law)
{
    if (law)
        arena_free(law->arena);
}

int mldc_law_size(const mldc_law *law, const char *name)
{
    if (!law || !name)
        return -1;
    return strcmp(name, "np") == 0        ? law->law->parameters.count
           : strcmp(name, "nu") == 0      ? law->law->inputs.count
           : strcmp(name, "regions") == 0 ? law->law->regions.count
                                          : -1;
}

mldc_variable mldc_law_variable_at(const mldc_law *law, char vector, int index)
{
    if (!law || (vector != 'p' && vector != 'u'))
        return (mldc_variable){0};
    Signals signals = vector == 'p' ? law->law->parameters : law->law->inputs;
    if (index < 0 || index >= signals.count)
        return (mldc_variable){0};
    const Signal *signal = &signals.items[index];
    return (mldc_variable){law->names[index + (vector == 'p' ? 0 : law->law->parameters.count)],
                           signal->whole && signal->min >= 0 && signal->max <= 1, signal->min,
                           signal->max};
}

mldc_status mldc_law_control(const mldc_law *law, const double *parameters, double *u, double *cost)
{
    if (!law || !parameters || !u)
        return MLDC_ERROR;
    return law_evaluate(law->law, parameters, u, cost) ? MLDC_OK : MLDC_REFUTED;
}

int mldc_law_region(const mldc_law *law, const double *parameters)
{
    return law && parameters ? law_region(law->law, parameters) : -1;
}

typedef struct {
    const Law *law;
    mldc_format format;
    const char *name;
    const char *text;
    size_t length;
} Rendering;

static mldc_status render(mldc_model *model, void *data)
{
    Rendering *rendering = data;
    Buffer out = {.arena = model->call};
    if (rendering->format == MLDC_FORMAT_JSON)
        put_law_json(&out, rendering->law);
    else if (rendering->format == MLDC_FORMAT_C)
        put_law_c(&out, rendering->law, rendering->name);
    else if (rendering->format == MLDC_FORMAT_MATLAB)
        put_law_matlab(&out, rendering->law, rendering->name);
    else
        REFUSE(model, "a law has no format %d", (int)rendering->format);
    rendering->text = buffer_text(&out);
    rendering->length = out.length;
    return MLDC_OK;
}

mldc_status mldc_law_render(mldc_law *law, mldc_format format, const char *name, const char **text,
                            size_t *length)
{
    Rendering rendering = {law ? law->law : NULL, format, name ? name : "law", "", 0};
    mldc_status status = law ? api_call(law->model, render, &rendering) : MLDC_ERROR;
    *text = rendering.text;
    if (length)
        *length = rendering.length;
    return status;
}

typedef struct {
    const Law *law;
    const char *path;
} Saving;

static mldc_status save(mldc_model *model, void *data)
{
    const Saving *saving = data;
    int format = mldc_format_of(saving->path);
    if (format < 0)
        REFUSE(model, "a law needs a file that ends in .h, .json or .m, not '%s'", saving->path);
    const char *base = path_base(saving->path);
    const char *name = arena_string(model->call, base, strlen(base) - strlen(path_ending(base)));
    Rendering rendering = {saving->law, (mldc_format)format, name, "", 0};
    render(model, &rendering);
    model->diagnostics->inputs = model->compiled.inputs;
    FileContent file = {saving->path, rendering.text, rendering.length};
    return files_write(model->call, model->diagnostics, &file, 1) ? MLDC_OK : MLDC_ERROR;
}

mldc_status mldc_law_write(mldc_law *law, const char *path)
{
    return law ? api_call(law->model, save, &(Saving){law->law, path ? path : ""}) : MLDC_ERROR;
}
