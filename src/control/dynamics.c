/* A condition is compiled as MUST items of a copy of the model, so that it gets all that the
 * language has, and a plain comparison needs neither a binary nor bounds. Its links are then told
 * apart from the model's own, since it holds at one step and they at all. */
#include "control/dynamics.h"

#include <string.h>

#include "elaborate/elaborate.h"
#include "tight/merge.h"
#include "unroll/unroll.h"

static void add_musts(Model *model, Condition *condition, const Expr *expr)
{
    if (expr->kind == EXPR_AND) {
        for (int i = 0; i < expr->count; i++)
            add_musts(model, condition, expr->operands[i]);
        return;
    }
    Item must = {.kind = ITEM_MUST, .target = -1, .value = expr, .statement = condition->statement};
    model_add_item(model, must);
    PUSH(model->arena, condition->musts, must);
}

static bool add_condition(Query *query, Model *model, Condition *condition, const char *setting)
{
    Arena *arena = query->diagnostics->arena;
    const char *text = query_text(query, setting);
    const char *label = arena_printf(arena, "--%s", setting);
    const Expr *expr = model_condition(query->model, label, text);
    const Source *source =
        expr ? source_decode(arena, query->diagnostics, label, text, strlen(text)) : NULL;
    if (!source)
        return false;
    Statement *statement = NEW(query->arena, Statement);
    *statement = (Statement){.span = {source, 0, source->length}, .section = SECTION_MUST};
    condition->statement = statement;
    add_musts(model, condition, expr);
    return true;
}

static const Item *item_of(const Dynamics *dynamics, const Link *link)
{
    return link->item >= 0 ? &dynamics->mld->model->items.items[link->item] : NULL;
}

static const Condition *owner_of(const Dynamics *dynamics, const Link *link)
{
    const Item *item = item_of(dynamics, link);
    for (int i = 0; i < MOST_CONDITIONS; i++)
        if (item && item->statement && item->statement == dynamics->conditions[i].statement)
            return &dynamics->conditions[i];
    return NULL;
}

/* Adds the definitions of whatever the needed links read, and returns which columns those are. */
static bool *close_needs(Arena *arena, const System *step, bool *needs)
{
    bool *reads = NEW_ARRAY(arena, bool, step->columns.count);
    for (bool grew = true; grew;) {
        grew = false;
        for (int i = step->links.count - 1; i >= 0; i--) {
            const Link *link = &step->links.items[i];
            if (!needs[i] && (link->target < 0 || !reads[link->target]))
                continue;
            grew = grew || !needs[i];
            needs[i] = true;
            if (link->condition >= 0)
                reads[link->condition] = true;
            for (int side = 0; side < link_side_count(link); side++)
                for (int k = 0; k < link->sides[side].count; k++)
                    reads[link->sides[side].terms[k].column] = true;
        }
    }
    return reads;
}

static void find_needs(Arena *arena, const Dynamics *dynamics, Condition *condition)
{
    const System *step = dynamics->step;
    const Mld *mld = dynamics->mld;
    condition->needs = NEW_ARRAY(arena, bool, step->links.count);
    for (int i = 0; i < step->links.count; i++) {
        const Link *link = &step->links.items[i];
        condition->needs[i] = owner_of(dynamics, link) == condition && link->target < 0;
    }
    condition->reads = close_needs(arena, step, condition->needs);
    for (int column = mld->blocks[BLOCK_X].count; column < mld->column_count; column++)
        if (condition->reads[column] &&
            mld->model->variables.items[mld->variable[column]].definition < 0)
            condition->whole_step = true;
}

const Dynamics *dynamics_new(Query *query, const char *const *settings, int count)
{
    Arena *arena = query->arena;
    Dynamics *dynamics = NEW(arena, Dynamics);
    dynamics->mld = query->classic;
    Model *model = NULL;
    for (int i = 0; i < count; i++) {
        if (!query_text(query, settings[i]))
            continue;
        model = model ? model : model_copy(query->model);
        if (!add_condition(query, model, &dynamics->conditions[i], settings[i]))
            return NULL;
    }
    if (model) {
        model_order(model);
        const Model *unrolled =
            model_require_values(model, "this condition") ? model_unroll(model) : NULL;
        dynamics->mld = unrolled ? mld_build(unrolled) : NULL;
        if (!dynamics->mld)
            return NULL;
    }

    dynamics->mld = mld_merge_repeats(dynamics->mld);
    const System *step = system_of_step(arena, dynamics->mld, false, &dynamics->width);
    dynamics->step = step;
    dynamics->needs = NEW_ARRAY(arena, bool, step->links.count);
    for (int i = 0; i < step->links.count; i++)
        dynamics->needs[i] = !owner_of(dynamics, &step->links.items[i]);
    close_needs(arena, step, dynamics->needs);
    for (int i = 0; i < count; i++)
        find_needs(arena, dynamics, &dynamics->conditions[i]);
    return dynamics;
}

Affine dynamics_value(Arena *arena, const Dynamics *dynamics, int variable)
{
    const Mld *mld = dynamics->mld;
    int halves = mld->model->variables.items[variable].halves;
    if (halves >= 0) {
        Affine half = affine_scale(arena, 0.5, dynamics_value(arena, dynamics, halves));
        return affine_combine(arena, half, 0.5, dynamics_value(arena, dynamics, halves + 1));
    }
    int column = mld->column[variable];
    if (column >= mld->column_count)
        return affine_of_row(arena, &mld->outputs[column - mld->blocks[BLOCK_Y].first], false);
    return affine_of_column(arena, column);
}
