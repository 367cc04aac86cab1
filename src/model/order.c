/* Orders the definitions, so that each comes after those that it reads. */
#include "base/limits.h"
#include "model/graph.h"
#include "model/model.h"

typedef struct {
    const Model *model;
    bool aliases_only;
    Reads reads;
    long total;
} Search;

static bool takes_part(const Search *search, const Item *item)
{
    if (item->kind == ITEM_OUTPUT || item->kind == ITEM_DERIVATIVE)
        return true;
    return !search->aliases_only && item->kind <= ITEM_DA;
}

static void list_definitions_read(void *data, int index, Arena *arena, Ints *needs)
{
    Search *search = data;
    const Model *model = search->model;
    const Item *item = &model->items.items[index];
    if (!takes_part(search, item))
        return;
    reads_clear(&search->reads);
    reads_add_item(&search->reads, item);
    search->total += search->reads.variables.count;
    if (search->total > LIMIT_WORK)
        report_fatal(model->diagnostics, item->statement->span,
                     "the model expands past the limit of %d terms", LIMIT_WORK);
    for (int i = 0; i < search->reads.variables.count; i++) {
        int definition = model->variables.items[search->reads.variables.items[i]].definition;
        if (definition >= 0 && takes_part(search, &model->items.items[definition]))
            PUSH(arena, *needs, definition);
    }
}

/* The order is of items, and the feedback is of variables. */
static Ordering order_items(Arena *arena, const Model *model, bool aliases_only)
{
    Search search = {model, aliases_only, {.arena = arena_child(arena)}, 0};
    Ordering found = graph_order(arena, model->items.count, list_definitions_read, &search);
    arena_free(search.reads.arena);
    int kept = 0;
    for (int i = 0; i < found.order.count; i++)
        if (takes_part(&search, &model->items.items[found.order.items[i]]))
            found.order.items[kept++] = found.order.items[i];
    found.order.count = kept;
    for (int i = 0; i < found.feedback.count; i++)
        found.feedback.items[i] = model->items.items[found.feedback.items[i]].target;
    return found;
}

void model_order(Model *model)
{
    Ordering found = order_items(model->arena, model, false);
    model->order = found.order;
    model->feedback = found.feedback;
    model->loop = found.feedback.count ? found.feedback.items[0] : -1;
}

Ints model_alias_order(Arena *arena, const Model *model, int *loop)
{
    Ordering found = order_items(arena, model, true);
    *loop = found.feedback.count ? found.feedback.items[0] : -1;
    return found.order;
}
