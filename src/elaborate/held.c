/* Warns of each DA item on a way from an evolving state to a derivative. It is held over the step,
 * which can make a stable circuit diverge. */
#include "elaborate/elaborator.h"

typedef struct {
    bool *carries; /* by expression: an evolving state is in it, or in a definition that it reads */
    bool *known;   /* by expression: `carries` is set */
    bool *feeds;   /* by expression: a derivative reads it, or a definition that does */
} Ways;

static bool carries(Ways *ways, const Expr *expr)
{
    if (!expr)
        return false;
    for (int i = 0; i < expr->count && !ways->known[expr->id]; i++)
        ways->carries[expr->id] |= is_live(expr, i) && carries(ways, expr->operands[i]);
    ways->known[expr->id] = true;
    return ways->carries[expr->id];
}

static void feed(Ways *ways, const Expr *expr)
{
    if (!expr || ways->feeds[expr->id])
        return;
    ways->feeds[expr->id] = true;
    for (int i = 0; i < expr->count; i++)
        if (is_live(expr, i))
            feed(ways, expr->operands[i]);
}

static Ways find_ways(Arena *arena, const Model *model)
{
    int count = model->pool->count;
    Ways ways = {NEW_ARRAY(arena, bool, count), NEW_ARRAY(arena, bool, count),
                 NEW_ARRAY(arena, bool, count)};
    const Variable *variables = model->variables.items;
    for (int id = 0; id < model->variables.count; id++) {
        if (variables[id].rate < 0)
            continue;
        ways.carries[variables[id].expr->id] = true;
        feed(&ways, model->items.items[variables[variables[id].rate].definition].value);
    }
    for (int i = 0; i < model->order.count; i++) {
        const Item *item = &model->items.items[model->order.items[i]];
        ways.carries[variables[item->target].expr->id] =
            carries(&ways, item->value) || carries(&ways, item->otherwise);
    }
    for (int i = model->order.count - 1; i >= 0; i--) {
        const Item *item = &model->items.items[model->order.items[i]];
        if (ways.feeds[variables[item->target].expr->id]) {
            feed(&ways, item->value);
            feed(&ways, item->otherwise);
        }
    }
    return ways;
}

void warn_of_held_switches(Elaborator *elaborator)
{
    const Model *model = elaborator->model;
    Arena *scratch = arena_child(elaborator->arena);
    Ways ways = find_ways(scratch, model);
    for (int i = 0; i < model->items.count; i++) {
        const Item *item = &model->items.items[i];
        if (item->kind != ITEM_DA)
            continue;
        const Variable *variable = variable_at(elaborator, item->target);
        if (!ways.carries[variable->expr->id] || !ways.feeds[variable->expr->id])
            continue;
        report_warning(elaborator->diagnostics, item->statement->span,
                       "'%s' feeds a state back into a derivative, but is held over the step; an "
                       "{ IF ... THEN ... } in the derivative itself is sampled exactly",
                       variable->name);
        report_hint(elaborator->diagnostics,
                    "if it is meant to be held, define it by that IF in LINEAR");
    }
    arena_free(scratch);
}
