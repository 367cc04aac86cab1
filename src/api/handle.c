/* The life of a handle and of a call on it, and the diagnostics that a call leaves. */
#include "api/handle.h"

#include <locale.h>
#ifdef HAVE_XLOCALE_H
#include <xlocale.h>
#endif

static const char NO_MEMORY[] = "mldc: Error: out of memory\n";

const char *mldc_version(void)
{
    return PACKAGE_VERSION;
}

const char *mldc_status_text(mldc_status status)
{
    static const char *const texts[] = {"done", "bad input", "refuted", "undecided",
                                        "out of memory"};
    return (unsigned)status < (unsigned)COUNT_OF(texts) ? texts[status] : "not a status";
}

typedef struct {
    Arena *arena;
    mldc_model *model;
} Birth;

static void make_handle(void *data)
{
    Birth *birth = data;
    Arena *arena = birth->arena;
    birth->model = NEW(arena, mldc_model);
    *birth->model =
        (mldc_model){.arena = arena, .override_places = {{.arena = arena}, {.arena = arena}}};
}

mldc_model *mldc_model_new(void)
{
    Birth birth = {arena_new(), NULL};
    if (birth.arena && arena_guard(birth.arena, make_handle, &birth) != ESCAPE_NONE)
        arena_free(birth.arena);
    return birth.model;
}

void mldc_model_free(mldc_model *model)
{
    if (model)
        arena_free(model->arena);
}

typedef struct {
    mldc_model *model;
    Work *work;
    void *data;
    mldc_status status;
} Call;

static void run_call(void *data)
{
    Call *call = data;
    mldc_model *model = call->model;
    model->call = arena_child(model->arena);
    Diagnostics *diagnostics = NEW(model->call, Diagnostics);
    diagnostics->arena = model->call;
    diagnostics->supplied = model->supplied;
    model->diagnostics = diagnostics;
    call->status = call->work(model, call->data);
}

mldc_status api_call(mldc_model *model, Work *work, void *data)
{
    if (!model)
        return MLDC_ERROR;
    /* An argument may point into the previous call's memory, as rendered source does. */
    Arena *previous = model->call;
    model->call = NULL;
    model->diagnostics = NULL;
    Call call = {model, work, data, MLDC_NO_MEMORY};
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (plain) {
        locale_t callers = uselocale(plain);
        if (arena_guard(model->arena, run_call, &call) == ESCAPE_ERROR)
            call.status = MLDC_ERROR;
        uselocale(callers);
        freelocale(plain);
    }
    arena_free(previous);
    model->out_of_memory = call.status == MLDC_NO_MEMORY;
    if (model->out_of_memory) {
        arena_free(model->call);
        model->call = NULL;
        model->diagnostics = NULL;
    }
    return call.status;
}

int mldc_diagnostic_count(const mldc_model *model)
{
    return model && model->diagnostics ? model->diagnostics->list.count : 0;
}

mldc_diagnostic mldc_diagnostic_at(const mldc_model *model, int index)
{
    if (index < 0 || index >= mldc_diagnostic_count(model))
        return (mldc_diagnostic){0};
    const Diagnostic *found = &model->diagnostics->list.items[index];
    return (mldc_diagnostic){found->severity == SEVERITY_ERROR,
                             found->span.source ? found->span.source->name : NULL,
                             span_line(found->span),
                             span_column(found->span),
                             found->message,
                             found->hint};
}

typedef struct {
    const Diagnostics *diagnostics;
    int flags;
    int first, end;
    Buffer out;
} Listing;

static void list_messages(void *data)
{
    Listing *listing = data;
    for (int i = listing->first; i < listing->end; i++) {
        const Diagnostic *diagnostic = &listing->diagnostics->list.items[i];
        if (diagnostic->severity == SEVERITY_ERROR || (listing->flags & MLDC_WITH_WARNINGS))
            put_diagnostic(&listing->out, diagnostic, listing->flags & MLDC_FOR_TERMINAL);
    }
    buffer_text(&listing->out);
}

static const char *messages(mldc_model *model, int flags, int first, int end)
{
    if (!model || model->out_of_memory)
        return NO_MEMORY;
    if (first >= end)
        return "";
    Listing listing = {model->diagnostics, flags, first, end, {.arena = model->call}};
    bool listed = arena_guard(model->arena, list_messages, &listing) == ESCAPE_NONE;
    return listed ? listing.out.data : NO_MEMORY;
}

const char *mldc_messages(mldc_model *model, int flags)
{
    return messages(model, flags, 0, mldc_diagnostic_count(model));
}

const char *mldc_message_at(mldc_model *model, int index)
{
    bool exists = index >= 0 && index < mldc_diagnostic_count(model);
    return messages(model, MLDC_WITH_WARNINGS, index, exists ? index + 1 : index);
}
