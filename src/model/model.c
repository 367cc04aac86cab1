/* The tables of a model. */
#include "model/model.h"

#include "base/limits.h"

int model_add_variable(Model *model, const char *name, Kind kind, Type type, Span declaration)
{
    int id = model->variables.count;
    if (id >= LIMIT_VARIABLES)
        report_fatal(model->diagnostics, declaration,
                     "the model has more than the limit of %d scalar variables", LIMIT_VARIABLES);
    Variable variable = {
        .name = name,
        .kind = kind,
        .type = type,
        .bounds = type == TYPE_REAL ? range_all() : (Range){coef_number(0), coef_number(1)},
        .declaration = declaration,
        .definition = -1,
        .expr = expr_variable(model->pool, id, type),
        .rate = -1,
        .owner = -1,
        .halves = -1,
        .origin = -1,
        .circuit = -1,
        .start = coef_number(type == TYPE_TERNARY ? TRUTH_UNKNOWN : 0),
        .fixed = true,
    };
    PUSH(model->arena, model->variables, variable);
    return id;
}

void model_make_integer(Model *model, int variable)
{
    model->variables.items[variable].whole = true;
    model->variables.items[variable].expr = expr_integer(model->pool, variable);
}

int model_add_item(Model *model, Item item)
{
    int index = model->items.count;
    if (index >= LIMIT_ITEMS)
        report_fatal(model->diagnostics, item.statement->span,
                     "the model has more than the limit of %d scalar items", LIMIT_ITEMS);
    PUSH(model->arena, model->items, item);
    if (item.kind == ITEM_RESET)
        PUSH(model->arena, model->variables.items[item.target].resets, index);
    else if (item.target >= 0)
        model->variables.items[item.target].definition = index;
    return index;
}

Model *model_copy(const Model *model)
{
    Model *copy = COPY_ARRAY(model->arena, model, 1);
    COPY_VECTOR(model->arena, copy->variables);
    COPY_VECTOR(model->arena, copy->items);
    for (int id = 0; id < copy->variables.count; id++)
        if (copy->variables.items[id].resets.count)
            COPY_VECTOR(model->arena, copy->variables.items[id].resets);
    return copy;
}

Ints model_vector(Arena *arena, const Model *model, Kind kind)
{
    Ints ids = {0};
    for (int reals = 1; reals >= 0; reals--) {
        for (int id = 0; id < model->variables.count; id++) {
            const Variable *variable = &model->variables.items[id];
            if (variable->kind != kind || (variable->type == TYPE_REAL) != reals ||
                variable->owner >= 0)
                continue;
            PUSH(arena, ids, variable->halves < 0 ? id : variable->halves);
            if (variable->halves >= 0)
                PUSH(arena, ids, variable->halves + 1);
        }
    }
    return ids;
}

void reads_add_item(Reads *reads, const Item *item)
{
    reads_add(reads, item->condition);
    reads_add(reads, item->value);
    reads_add(reads, item->otherwise);
}

bool model_require_values(const Model *model, const char *purpose)
{
    bool all = true;
    for (int i = 0; i < model->parameters.count; i++) {
        const Parameter *parameter = &model->parameters.items[i];
        if (parameter->has_value || !parameter->first_use)
            continue;
        report_error(model->diagnostics, parameter->declaration,
                     "the symbolic parameter '%s' needs a value for %s", parameter->name, purpose);
        report_hint(model->diagnostics, "give it one with -D%s=VALUE, or in --params FILE.json",
                    parameter->name);
        all = false;
    }
    return all;
}

void report_instances(Diagnostics *diagnostics, const Instance *instance)
{
    for (; instance && !diagnostics->dropped; instance = instance->parent)
        report_note(diagnostics, "in the instance %s, declared at %s:%d", instance->path,
                    instance->declaration.source->name, span_line(instance->declaration));
}

const char *type_name(Type type)
{
    static const char *const names[] = {"REAL", "BOOL", "TERNARY"};
    return names[type];
}

const char *section_name(Section section)
{
    static const char *const names[] = {"AD",       "LOGIC",  "LINEAR", "DA",   "CONTINUOUS",
                                        "AUTOMATA", "OUTPUT", "MUST",   "BREAK"};
    return names[section];
}

const char *rule_name(Rule rule)
{
    static const char *const names[] = {
        [RULE_SOURCE] = "source",
        [RULE_DA_CONDITION] = "DA condition",
        [RULE_CONSTANT_TERM] = "constant term",
        [RULE_BOOLEAN_EQUATION] = "Boolean equation",
        [RULE_CAST] = "cast",
        [RULE_WIDE_LOGIC] = "wide logic",
        [RULE_COMPARISON] = "comparison",
        [RULE_EXTREMUM] = "abs, min or max",
        [RULE_TERNARY] = "ternary",
        [RULE_TERNARY_ORDER] = "ternary order",
        [RULE_SAMPLING] = "sampling",
        [RULE_RESET] = "reset",
        [RULE_INTEGER] = "whole number",
        [RULE_IF] = "IF",
        [RULE_LOOKUP] = "table",
        [RULE_PRODUCT] = "product",
        [RULE_CURVE] = "interp1",
        [RULE_MODE] = "mode",
        [RULE_ONE_WAY] = "one-way comparison",
        [RULE_DELAY] = "delay",
    };
    return names[rule];
}

const char *truth_name(double truth)
{
    return truth == 0 ? "false" : truth == 1 ? "true" : "unknown";
}
