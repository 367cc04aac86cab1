/* A condition is compiled as MUST items of a copy of the model, so that it gets all that the
 * language has, and a plain comparison needs neither a binary nor bounds. A cost adds definitions
 * in the same way. Their links are then told apart from the model's own, which hold at all steps.
 */
#include "control/dynamics.h"

#include "tight/merge.h"
#include "unroll/unroll.h"

static void add_musts(Model *model, Extra *condition, const Expr *expr)
{
    if (expr->kind == EXPR_AND) {
        for (int i = 0; i < expr->count; i++)
            add_musts(model, condition, expr->operands[i]);
        return;
    }
    Item must = {.kind = ITEM_MUST, .target = -1, .value = expr, .statement = condition->statement};
    PUSH(model->arena, condition->musts, must);
    Exprs parts = convex_comparisons(model->pool, expr);
    for (int i = 0; i < parts.count; i++) {
        must.value = parts.items[i];
        model_add_item(model, must);
    }
}

static bool add_extra(Dynamics *dynamics, Model *model, ExtraName name, const Source *source)
{
    Extra *extra = &dynamics->extras[name];
    bool is_cost = name >= EXTRA_COST;
    extra->expr =
        (is_cost ? model_cost : model_condition)(dynamics->model, source->name, source->text);
    if (!extra->expr)
        return false;
    Statement *statement = NEW(model->arena, Statement);
    *statement = (Statement){.span = {source, 0, source->length},
                             .section = is_cost ? SECTION_LINEAR : SECTION_MUST};
    extra->statement = statement;
    if (is_cost)
        extra->pieces =
            convex_pieces(model, extra->expr, statement, name == EXTRA_COST ? "cost" : "terminal");
    else
        add_musts(model, extra, extra->expr);
    return true;
}

static const Mld *compile_rows(Dynamics *dynamics, const Mld *classic, const Source *const *extras)
{
    Model *copy = NULL;
    for (ExtraName name = 0; name < EXTRA_COUNT; name++) {
        if (!extras[name])
            continue;
        copy = copy ? copy : model_copy(dynamics->model);
        if (!add_extra(dynamics, copy, name, extras[name]))
            return NULL;
    }
    if (!copy && classic)
        return classic;
    if (copy)
        model_order(copy);
    const Model *model = copy ? copy : dynamics->model;
    const Model *unrolled = model_require_values(model, "control") ? model_unroll(model) : NULL;
    return unrolled ? mld_build(unrolled) : NULL;
}

static Affine value_of(Arena *arena, const Mld *mld, int variable)
{
    int halves = mld->model->variables.items[variable].halves;
    if (halves >= 0) {
        Affine half = affine_scale(arena, 0.5, value_of(arena, mld, halves));
        return affine_combine(arena, half, 0.5, value_of(arena, mld, halves + 1));
    }
    int column = mld->column[variable];
    if (column >= mld->column_count)
        return affine_of_row(arena, &mld->outputs[column - mld->blocks[BLOCK_Y].first], false);
    return column < 0 ? (Affine){.constant = NAN} : affine_of_column(arena, column);
}

const Item *dynamics_item(const Dynamics *dynamics, const Link *link)
{
    return link->item >= 0 ? &dynamics->mld->model->items.items[link->item] : NULL;
}

/* An extra's definitions belong to no part until one reads them. */
static int part_of(const Dynamics *dynamics, const Link *link)
{
    const Item *item = dynamics_item(dynamics, link);
    for (ExtraName name = 0; name < EXTRA_COUNT; name++)
        if (item && item->statement && item->statement == dynamics->extras[name].statement)
            return link->target < 0 ? 1 << name : 0;
    return link->target >= dynamics->width ? WITH_UPDATES : WITH_RULES;
}

/* Gives a part the definitions of whatever it reads, and adds those columns to `reads`. */
static void close_part(Dynamics *dynamics, int part, bool *reads)
{
    const System *step = dynamics->step;
    for (bool grew = true; grew;) {
        grew = false;
        for (int i = step->links.count - 1; i >= 0; i--) {
            const Link *link = &step->links.items[i];
            bool needed = dynamics->parts[i] & part;
            if (!needed && (link->target < 0 || !reads[link->target]))
                continue;
            grew = grew || !needed;
            dynamics->parts[i] |= part;
            if (link->condition >= 0)
                reads[link->condition] = true;
            for (int side = 0; side < link_side_count(link); side++)
                for (int k = 0; k < link->sides[side].count; k++)
                    reads[link->sides[side].terms[k].column] = true;
        }
    }
}

static void note_reads(const Dynamics *dynamics, Affine sum, bool *reads)
{
    for (int i = 0; i < sum.count; i++) {
        int variable = sum.terms[i].column;
        for (int k = 0; variable >= 0 && k < dynamics->values[variable].count; k++)
            reads[dynamics->values[variable].terms[k].column] = true;
    }
}

static void find_needs(Arena *arena, Dynamics *dynamics, ExtraName name)
{
    const Mld *mld = dynamics->mld;
    Extra *extra = &dynamics->extras[name];
    const Pieces *pieces = &extra->pieces;
    extra->reads = NEW_ARRAY(arena, bool, dynamics->step->columns.count);
    if (!extra->statement)
        return;
    note_reads(dynamics, pieces->linear, extra->reads);
    for (int i = 0; i < pieces->charges.count; i++)
        note_reads(dynamics, pieces->charges.items[i].value, extra->reads);
    for (int i = 0; i < pieces->maxima.count; i++)
        for (int k = 0; k < pieces->maxima.items[i].count; k++)
            note_reads(dynamics, pieces->maxima.items[i].values[k], extra->reads);
    close_part(dynamics, 1 << name, extra->reads);
    for (int column = mld->blocks[BLOCK_X].count; column < mld->column_count; column++)
        if (extra->reads[column] &&
            mld->model->variables.items[mld->variable[column]].definition < 0)
            extra->whole_step = true;
}

const Dynamics *dynamics_new(const Model *model, const Mld *classic,
                             const Source *const extras[EXTRA_COUNT])
{
    Arena *arena = model->arena;
    Dynamics *dynamics = NEW(arena, Dynamics);
    dynamics->model = model;
    const Mld *rows = compile_rows(dynamics, classic, extras);
    if (!rows)
        return NULL;
    const Mld *mld = dynamics->mld = mld_merge_repeats(rows);
    const System *step = dynamics->step = system_of_step(arena, mld, false, &dynamics->width);
    dynamics->evaluator = evaluator_new(arena, model);
    dynamics->values = NEW_ARRAY(arena, Affine, mld->model->source->variables.count);
    for (int id = 0; id < mld->model->source->variables.count; id++)
        dynamics->values[id] = value_of(arena, mld, id);
    dynamics->parts = NEW_ARRAY(arena, int, step->links.count);
    for (int i = 0; i < step->links.count; i++)
        dynamics->parts[i] = part_of(dynamics, &step->links.items[i]);
    close_part(dynamics, WITH_RULES, NEW_ARRAY(arena, bool, step->columns.count));
    close_part(dynamics, WITH_UPDATES, NEW_ARRAY(arena, bool, step->columns.count));
    for (ExtraName name = 0; name < EXTRA_COUNT; name++)
        find_needs(arena, dynamics, name);
    return dynamics;
}
