/* Renders a compiled model in a format, to memory or to files. */
#include <string.h>

#include "api/handle.h"
#include "base/file.h"
#include "emit/emit.h"

typedef bool Emitter(Buffer *out, const Mld *mld, const char *name);

static Emitter *const EMITTERS[] = {
    [MLDC_FORMAT_MATLAB] = emit_matlab,     [MLDC_FORMAT_SIMULATOR] = emit_simulator,
    [MLDC_FORMAT_JSON] = emit_json,         [MLDC_FORMAT_C] = emit_c,
    [MLDC_FORMAT_UNROLLED] = emit_unrolled,
};

int mldc_format_of(const char *path)
{
    const char *ending = path ? strrchr(path, '.') : NULL;
    if (!ending)
        return -1;
    return strcmp(ending, ".m") == 0      ? MLDC_FORMAT_MATLAB
           : strcmp(ending, ".json") == 0 ? MLDC_FORMAT_JSON
           : strcmp(ending, ".h") == 0    ? MLDC_FORMAT_C
                                          : -1;
}

static const char *stem_of(Arena *arena, const char *path)
{
    const char *base = path_base(path);
    return arena_string(arena, base, strlen(base) - strlen(path_ending(path)));
}

static FileContent render(mldc_model *model, mldc_output output)
{
    require_rows(model);
    if ((unsigned)output.format >= (unsigned)COUNT_OF(EMITTERS))
        REFUSE(model, "there is no format %d", (int)output.format);
    Arena *scratch = arena_child(model->call);
    Buffer out = {.arena = model->call};
    const char *name = output.path ? stem_of(scratch, output.path) : NULL;
    if (!EMITTERS[output.format](&out, view_of(model, scratch).mld, name))
        arena_escape(model->call, ESCAPE_ERROR);
    arena_free(scratch);
    return (FileContent){output.path, buffer_text(&out), out.length};
}

typedef struct {
    const mldc_output *outputs;
    int count;
    FileContent rendered;
} Request;

static mldc_status render_one(mldc_model *model, void *data)
{
    Request *request = data;
    request->rendered = render(model, *request->outputs);
    return MLDC_OK;
}

mldc_status mldc_render(mldc_model *model, mldc_format format, const char **text, size_t *length)
{
    Request request = {&(mldc_output){format, NULL}, 1, {NULL, "", 0}};
    mldc_status status = api_call(model, render_one, &request);
    *text = request.rendered.data;
    if (length)
        *length = request.rendered.length;
    return status;
}

static mldc_status write_all(mldc_model *model, void *data)
{
    const Request *request = data;
    FileContent *files = NEW_ARRAY(model->call, FileContent, request->count);
    for (int i = 0; i < request->count; i++) {
        if (!request->outputs[i].path || !*request->outputs[i].path)
            REFUSE(model, "an output needs a path");
        files[i] = render(model, request->outputs[i]);
    }
    return files_write(model->call, model->diagnostics, files, request->count) ? MLDC_OK
                                                                               : MLDC_ERROR;
}

mldc_status mldc_write(mldc_model *model, const mldc_output *outputs, int count)
{
    return api_call(model, write_all, &(Request){outputs, count > 0 ? count : 0, {0}});
}
