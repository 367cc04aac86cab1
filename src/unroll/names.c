/* Introduces variables, and the items that define them. */
#include <stdlib.h>
#include <string.h>

#include "unroll/unroller.h"

static const char PREFIX[] = "__additional_";

static void reserve(Unroller *unroller, const char *name)
{
    if (strncmp(name, PREFIX, sizeof PREFIX - 1) != 0)
        return;
    long number = strtol(name + sizeof PREFIX - 1, NULL, 10);
    if (number > unroller->last_name && number < 1000000000)
        unroller->last_name = number;
}

/* A model that `mldc unroll` printed has such names already. */
void reserve_names(Unroller *unroller)
{
    const Model *source = unroller->source;
    for (int id = 0; id < source->variables.count; id++)
        reserve(unroller, source->variables.items[id].name);
    for (int i = 0; i < source->parameters.count; i++)
        reserve(unroller, source->parameters.items[i].name);
    for (int i = 0; i < source->items.count; i++)
        if (source->items.items[i].statement->group > unroller->last_group)
            unroller->last_group = source->items.items[i].statement->group;
}

const Statement *declaration_statement(Unroller *unroller, const Variable *variable)
{
    Statement statement = {variable->declaration, SECTION_MUST, ++unroller->last_group,
                           variable->instance};
    return COPY_ARRAY(unroller->model->arena, &statement, 1);
}

const Expr *name_item(Unroller *unroller, Item item)
{
    Model *model = unroller->model;
    item.statement = unroller->statement;
    item.target = model_add_variable(
        model, arena_printf(model->arena, "%s%ld", PREFIX, ++unroller->last_name), KIND_AUX,
        item.value->type, item.statement->span);
    Variable *variable = &model->variables.items[item.target];
    variable->rule = item.rule;
    variable->instance = item.statement->instance;
    variable->first_use = span_line(item.statement->span);
    PUSH(unroller->scratch, unroller->added, item);
    return variable->expr;
}

const Expr *name_logic(Unroller *unroller, const Expr *logic, Rule rule)
{
    int known = *ints_at(unroller->scratch, &unroller->names, logic->id);
    if (known)
        return unroller->model->variables.items[known - 1].expr;
    const Expr *value = narrow_definition(unroller, logic);
    const Expr *name = name_item(unroller, (Item){ITEM_LOGIC, rule, .value = value});
    /* All statements share the constants, but each has its own variables. */
    if (logic->kind != EXPR_TRUTH)
        unroller->names.items[logic->id] = name->variable + 1;
    return name;
}

const Expr *name_sum(Unroller *unroller, const Expr *sum, Rule rule)
{
    return name_item(unroller, (Item){ITEM_LINEAR, rule, .value = sum});
}

const Expr *name_threshold(Unroller *unroller, const Expr *sum, Relation relation, Coef eps,
                           Rule rule)
{
    const Expr *value = expr_compare(unroller->pool, sum, relation, eps);
    return name_item(unroller, (Item){ITEM_AD, rule, .value = value});
}

const Expr *name_switch(Unroller *unroller, const Expr *condition, const Expr *value,
                        const Expr *otherwise, Rule rule)
{
    Item da = {ITEM_DA, rule, .value = value, .condition = condition, .otherwise = otherwise};
    unroll_da(unroller, &da);
    return sum_of_one(&unroller->sum, coef_number(1), name_item(unroller, da));
}
