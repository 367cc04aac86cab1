/* Files in memory: those that the caller supplies, and those that a call has read. */
#include <string.h>

#include "api/handle.h"

typedef struct {
    const mldc_file *files;
    int count;
} Request;

/* The texts may be those of mldc_file_at, which this call outlives. */
static mldc_status supply(mldc_model *model, void *data)
{
    const Request *request = data;
    for (int i = 0; i < request->count; i++)
        if (!request->files || !request->files[i].path || !request->files[i].text)
            REFUSE(model, "a supplied file needs a path and a text");
    Arena *arena = arena_child(model->call);
    FileContents copies = {0};
    for (int i = 0; i < request->count; i++) {
        mldc_file file = request->files[i];
        FileContent copy = {arena_string(arena, file.path, strlen(file.path)),
                            arena_string(arena, file.text, file.length), file.length};
        PUSH(arena, copies, copy);
    }
    arena_adopt(model->arena, arena);
    arena_free(model->supply);
    model->supply = arena;
    model->supplied = model->diagnostics->supplied = copies;
    return MLDC_OK;
}

mldc_status mldc_supply_files(mldc_model *model, const mldc_file *files, int count)
{
    return api_call(model, supply, &(Request){files, count});
}

mldc_file mldc_file_at(const mldc_model *model, int index)
{
    if (!model || !model->diagnostics || index < 0 || index >= model->diagnostics->read.count)
        return (mldc_file){0};
    FileContent file = model->diagnostics->read.items[index];
    return (mldc_file){file.path, file.data, file.length};
}
