/* Walks a source model once for what depends on what. */
#include "prove/links.h"

#include <stdlib.h>

/* `known` is by expression: 1 + the result, or 0. */
static Comparing comparing_in(const Expr *expr, char *known)
{
    if (!expr)
        return COMPARES_NOTHING;
    if (!known[expr->id]) {
        Comparing most = COMPARES_NOTHING;
        if (expr->kind == EXPR_COMPARE)
            most = expr->constant.value == 0 ? COMPARES_WITH_TIE : COMPARES_WITH_BAND;
        for (int i = 0; i < expr->count; i++) {
            Comparing inner = comparing_in(expr->operands[i], known);
            most = inner > most ? inner : most;
        }
        known[expr->id] = (char)(1 + most);
    }
    return (Comparing)(known[expr->id] - 1);
}

const Links *links_of(Arena *arena, const Model *model)
{
    Flow *flows = flows_of(arena, model);
    add_mode_flows(arena, model, flows);
    Links *links = NEW(arena, Links);
    *links = (Links){.model = model,
                     .flows = flows,
                     .reads = NEW_ARRAY(arena, Ints, model->items.count),
                     .readers = NEW_ARRAY(arena, Ints, model->variables.count),
                     .comparing = NEW_ARRAY(arena, Comparing, model->items.count)};
    Arena *scratch = arena_child(arena);
    Reads reads = {.arena = scratch};
    char *known = NEW_ARRAY(scratch, char, model->pool->count);
    for (int i = 0; i < model->items.count; i++) {
        const Item *item = &model->items.items[i];
        reads_clear(&reads);
        reads_add_item(&reads, item);
        for (int k = 0; k < reads.variables.count; k++) {
            PUSH(arena, links->reads[i], reads.variables.items[k]);
            PUSH(arena, links->readers[reads.variables.items[k]], i);
        }
        const Expr *parts[] = {item->condition, item->value, item->otherwise};
        for (int k = 0; k < COUNT_OF(parts); k++) {
            Comparing part = comparing_in(parts[k], known);
            links->comparing[i] = part > links->comparing[i] ? part : links->comparing[i];
        }
    }
    arena_free(scratch);
    return links;
}

Ints links_sources(Arena *arena, const Links *links, int variable)
{
    const Variable *variables = links->model->variables.items;
    const Variable *own = &variables[variable];
    Ints items = {0};
    int main =
        own->rate >= 0 && own->definition < 0 ? variables[own->rate].definition : own->definition;
    if (main >= 0)
        PUSH(arena, items, main);
    for (int i = 0; i < own->resets.count; i++)
        PUSH(arena, items, own->resets.items[i]);
    const Flow *flow = &links->flows[variable];
    for (int i = 0; i < flow->integral.count; i++)
        if (flow->integral.items[i].rate != own->rate)
            PUSH(arena, items, variables[flow->integral.items[i].rate].definition);
    Ints circuit =
        own->circuit >= 0 ? links->model->circuits.items[own->circuit].states : (Ints){0};
    for (int i = 0; i < circuit.count; i++)
        if (circuit.items[i] != variable)
            PUSH(arena, items, variables[variables[circuit.items[i]].rate].definition);
    return items;
}

bool is_free_auxiliary(const Variable *variable)
{
    return variable->kind == KIND_AUX && variable->definition < 0;
}

bool has_bounds(const Variable *variable)
{
    return variable->type == TYPE_REAL &&
           (coef_is_finite(variable->bounds.min) || coef_is_finite(variable->bounds.max));
}

static int ascending(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

void sort_ints(Ints ints)
{
    if (ints.count > 1)
        qsort(ints.items, (size_t)ints.count, sizeof *ints.items, ascending);
}

Ints links_causes(Arena *arena, const Links *links, Ints items, int limit)
{
    Arena *scratch = arena_child(arena);
    Table seen = {.arena = scratch};
    Ints queue = {COPY_ARRAY(scratch, items.items, items.count), items.count, items.count};
    Ints causes = {0};
    for (int next = 0; next < queue.count && causes.count < limit; next++) {
        const Item *item = &links->model->items.items[queue.items[next]];
        const Ints *reads = &links->reads[queue.items[next]];
        /* A state with a derivative depends on itself too. */
        for (int k = item->kind == ITEM_DERIVATIVE ? -1 : 0;
             k < reads->count && causes.count < limit; k++) {
            const int *id =
                k < 0 ? &links->model->variables.items[item->target].owner : &reads->items[k];
            if (table_find(&seen, id, sizeof *id) >= 0)
                continue;
            table_put(&seen, id, sizeof *id, 0);
            const Variable *variable = &links->model->variables.items[*id];
            if (variable->kind == KIND_STATE || variable->kind == KIND_INPUT ||
                is_free_auxiliary(variable))
                PUSH(arena, causes, *id);
            else if (variable->definition >= 0)
                PUSH(scratch, queue, variable->definition);
        }
    }
    sort_ints(causes);
    arena_free(scratch);
    return causes;
}
