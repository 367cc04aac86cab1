/* Looks up the places of variables and the origins of rows, for every output format. */
#include "emit/catalog.h"

#include <string.h>

void mld_sizes(const Mld *mld, Size sizes[SIZE_COUNT])
{
    Block x = mld->blocks[BLOCK_X], u = mld->blocks[BLOCK_U], y = mld->blocks[BLOCK_Y];
    const Size all[SIZE_COUNT] = {
        {"nxr", x.reals},
        {"nxb", x.count - x.reals},
        {"nx", x.count},
        {"nur", u.reals},
        {"nub", u.count - u.reals},
        {"nu", u.count},
        {"nyr", y.reals},
        {"nyb", y.count - y.reals},
        {"ny", y.count},
        {"nd", mld->blocks[BLOCK_D].count},
        {"nz", mld->blocks[BLOCK_Z].count},
        {"ne", mld->constraints.count},
    };
    memcpy(sizes, all, sizeof all);
}

int place_count(const Mld *mld)
{
    return mld->column_count + mld->blocks[BLOCK_Y].count;
}

Place place_of(const Mld *mld, int column)
{
    BlockName name = mld_block_of(mld, column);
    int position = column - mld->blocks[name].first, reals = mld->blocks[name].reals;
    bool real = position < reals;
    return (Place){name, "xudzy"[name], real ? 'r' : 'b', position,
                   (real ? position : position - reals) + 1};
}

const Variable *variable_at(const Mld *mld, int column)
{
    return &mld->model->variables.items[mld->variable[column]];
}

int declaration_line(const Variable *variable)
{
    bool introduced =
        variable->kind == KIND_AUX && variable->rule != RULE_SOURCE && variable->owner < 0;
    return introduced ? 0 : span_line(variable->declaration);
}

const char *half_name(const Model *model, int variable)
{
    const Variable *half = &model->variables.items[variable];
    if (half->type != TYPE_BOOL || half->owner < 0)
        return NULL;
    return model->variables.items[half->owner].halves == variable ? "possibly" : "certainly";
}

bool bound_is_computed(Coef declared, Coef published)
{
    return coef_is_finite(published) && !coef_is_finite(declared);
}

static int group_of(const Item *item)
{
    return item->statement ? item->statement->group : 0;
}

Catalog catalog_new(Arena *arena, const Mld *mld)
{
    const Model *model = mld->model;
    int groups = 1;
    for (int i = 0; i < model->items.count; i++) {
        if (group_of(&model->items.items[i]) >= groups)
            groups = group_of(&model->items.items[i]) + 1;
    }
    Catalog catalog = {arena, mld, NEW_ARRAY(arena, int, model->items.count),
                       NEW_ARRAY(arena, const char *, groups)};
    int *members = NEW_ARRAY(arena, int, groups);
    for (int i = 0; i < model->items.count; i++)
        catalog.subgroups[i] = ++members[group_of(&model->items.items[i])];
    return catalog;
}

int part_size(const Mld *mld, Part part)
{
    if (part == PART_CONSTRAINTS)
        return mld->constraints.count;
    return mld->blocks[part == PART_UPDATES ? BLOCK_X : BLOCK_Y].count;
}

const Row *part_row(const Mld *mld, Part part, int index)
{
    if (part == PART_CONSTRAINTS)
        return &mld->constraints.items[index];
    return part == PART_UPDATES ? &mld->updates[index] : &mld->outputs[index];
}

static const char *equation_type(const Variable *target)
{
    if (target->kind == KIND_STATE)
        return target->type == TYPE_REAL ? "Continuous" : "Automata";
    return target->type == TYPE_REAL ? "Cont_output" : "Logic_output";
}

static const char *item_type(const Model *model, const Item *item)
{
    switch (item->kind) {
    case ITEM_AD:
        return "AD";
    case ITEM_LOGIC:
        return "Logic";
    case ITEM_LINEAR:
        return "Linear";
    case ITEM_DA:
        return "DA";
    case ITEM_MUST:
        return item->value->kind == EXPR_COMPARE ? "Cont_must" : "Logic_must";
    default:
        return equation_type(&model->variables.items[item->target]);
    }
}

Origin item_origin(Catalog *catalog, int item)
{
    static const char *const sections[] = {
        [SECTION_AD] = "AD",
        [SECTION_LOGIC] = "Logic",
        [SECTION_LINEAR] = "Linear",
        [SECTION_DA] = "DA",
        [SECTION_CONTINUOUS] = "Continuous",
        [SECTION_AUTOMATA] = "Automata",
        [SECTION_OUTPUT] = "Output",
        [SECTION_MUST] = "Must",
        [SECTION_BREAK] = "Break",
    };
    const Model *model = catalog->mld->model;
    Origin origin = {.section = "Must", .item_type = "Cont_must", .source = "", .subindex = 1};
    if (item < 0)
        return origin;
    origin.item = &model->items.items[item];
    origin.item_type = item_type(model, origin.item);
    origin.subgroup = catalog->subgroups[item];
    if (origin.item->target >= 0)
        origin.defines = model->variables.items[origin.item->target].name;
    const Statement *statement = origin.item->statement;
    if (!statement)
        return origin;
    origin.section = sections[statement->section];
    origin.line = span_line(statement->span);
    origin.group = statement->group;
    if (!catalog->excerpts[origin.group])
        catalog->excerpts[origin.group] = span_excerpt(catalog->arena, statement->span);
    origin.source = catalog->excerpts[origin.group];
    return origin;
}

Origin row_origin(Catalog *catalog, Part part, int index)
{
    const Mld *mld = catalog->mld;
    const Row *row = part_row(mld, part, index);
    Origin origin = item_origin(catalog, row->item);
    if (part == PART_CONSTRAINTS) {
        origin.subindex = row->subindex;
    } else if (!origin.item) {
        Block block = mld->blocks[part == PART_UPDATES ? BLOCK_X : BLOCK_Y];
        const Variable *target = variable_at(mld, block.first + index);
        origin.defines = target->name;
        origin.item_type = equation_type(target);
        origin.section = part == PART_UPDATES ? origin.item_type : "Output";
    }
    return origin;
}

static bool row_is_finite(const Row *row)
{
    for (int i = 0; i < row->count; i++) {
        if (!isfinite(row->entries[i].value.value))
            return false;
    }
    return isfinite(row->constant.value);
}

/* Only under -p can a value fail this late: a formula such as 1/k is then kept as it is. */
bool mld_require_numbers(const Mld *mld, const char *purpose)
{
    const Model *model = mld->model;
    if (!model_require_values(model, purpose))
        return false;
    for (Part part = PART_UPDATES; model->options->parametric && part <= PART_CONSTRAINTS; part++) {
        for (int i = 0; i < part_size(mld, part); i++) {
            const Row *row = part_row(mld, part, i);
            if (row_is_finite(row))
                continue;
            const Statement *statement =
                row->item < 0 ? NULL : model->items.items[row->item].statement;
            report_error(model->diagnostics, statement ? statement->span : model->declaration,
                         "with the parameters' values, a coefficient here is not a finite number");
            return false;
        }
    }
    return true;
}
