/* Runs the passes, and gives later calls a view of the result. */
#include <string.h>

#include "api/handle.h"
#include "elaborate/elaborate.h"
#include "tight/tight.h"
#include "unroll/unroll.h"

typedef struct {
    const char *path;
    const char *text; /* NULL to read the file */
    size_t length;
} Request;

/* The handle's options may change afterwards, and so may the text of an override. */
static const Options *copy_options(Arena *arena, const Options *options)
{
    Options *copy = COPY_ARRAY(arena, options, 1);
    COPY_VECTOR(arena, copy->overrides);
    COPY_VECTOR(arena, copy->module_folders);
    for (int i = 0; i < copy->overrides.count; i++) {
        Override *override = &copy->overrides.items[i];
        override->text = arena_string(arena, override->text, strlen(override->text));
    }
    return copy;
}

static mldc_status run_passes(mldc_model *model, void *data)
{
    const Request *request = data;
    Arena *arena = model->call;
    Diagnostics *diagnostics = model->diagnostics;
    const Options *options = copy_options(arena, &model->options);
    diagnostics->inputs = model->parameter_files;
    COPY_VECTOR(arena, diagnostics->inputs);
    const char *path = request->path;
    path = path ? arena_string(arena, path, strlen(path)) : NULL;
    const Source *text =
        request->text ? source_decode(arena, diagnostics, path, request->text, request->length)
                      : source_read(arena, diagnostics, path);
    const Model *source = text ? model_elaborate(arena, diagnostics, options, text) : NULL;
    const Model *unrolled = source ? model_unroll(source) : NULL;
    const Mld *classic = unrolled ? mld_build(unrolled) : NULL;
    if (!classic)
        return MLDC_ERROR;
    const Mld *mld = options->tight && !options->no_rows ? mld_tighten(classic) : classic;
    /* The call's memory becomes the compilation's. */
    Lease *lease = NEW(arena, Lease);
    *lease = (Lease){arena, 1};
    model->call = arena_child(model->arena);
    model->compiled = (Compilation){arena, classic, mld, diagnostics->inputs, {{0}}, NULL, lease};
    return MLDC_OK;
}

void lease_end(Lease *lease)
{
    if (lease && --lease->users == 0)
        arena_free(lease->arena);
}

static mldc_status compile(mldc_model *model, Request request)
{
    if (!model)
        return MLDC_ERROR;
    Lease *previous = model->compiled.lease;
    model->compiled = (Compilation){0};
    mldc_status status = api_call(model, run_passes, &request);
    lease_end(previous);
    return status;
}

mldc_status mldc_compile_file(mldc_model *model, const char *path)
{
    return compile(model, (Request){path, NULL, 0});
}

mldc_status mldc_compile_text(mldc_model *model, const char *name, const char *text, size_t length)
{
    return compile(model,
                   (Request){name ? name : "model.hys", text ? text : "", text ? length : 0});
}

const Mld *require_compiled(mldc_model *model)
{
    if (!model->compiled.mld)
        REFUSE(model, "no model has been compiled");
    return model->compiled.mld;
}

void require_rows(mldc_model *model)
{
    if (require_compiled(model)->model->options->no_rows)
        REFUSE(model, "this needs the rows, but the model was compiled with no-rows");
}

static Model *view_model(const Model *model, ExprPool *pool)
{
    Model *view = COPY_ARRAY(pool->arena, model, 1);
    view->arena = pool->arena;
    view->diagnostics = pool->symbols.diagnostics;
    view->pool = pool;
    return view;
}

static const Mld *view_mld(const Mld *mld, const Model *source)
{
    Mld *view = COPY_ARRAY(source->arena, mld, 1);
    Model *unrolled = view_model(mld->model, source->pool);
    unrolled->source = source;
    view->model = unrolled;
    return view;
}

View view_of(mldc_model *model, Arena *arena)
{
    const Compilation *compiled = &model->compiled;
    const Model *source = require_compiled(model)->model->source;
    model->diagnostics->inputs = compiled->inputs;
    COPY_VECTOR(model->call, model->diagnostics->inputs);
    ExprPool *pool = COPY_ARRAY(arena, source->pool, 1);
    pool->arena = arena;
    pool->work = 0;
    pool->symbols.diagnostics = model->diagnostics;
    pool->symbols.shared = table_copy(arena, &pool->symbols.shared);
    COPY_VECTOR(arena, pool->symbols.list);
    View view = {view_model(source, pool), NULL, NULL};
    view.classic = view_mld(compiled->classic, view.source);
    view.mld =
        compiled->mld == compiled->classic ? view.classic : view_mld(compiled->mld, view.source);
    return view;
}
