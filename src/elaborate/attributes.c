/* The attributes 'dot and 'integ. A derivative is a variable of its own, the state's rate. An
 * integral is a state whose rate is the integrand. */
#include <string.h>

#include "elaborate/elaborator.h"
#include "model/graph.h"

static _Noreturn void refuse(Elaborator *elaborator, const Node *node, const char *name,
                             bool dot_first)
{
    if (dot_first)
        fail(elaborator, node,
             "%s'dot'integ is not allowed: it is %s less its initial value, so write %s, and keep "
             "that value in a state if it matters",
             name, name, name);
    fail(elaborator, node, "%s'integ'dot is not allowed: write %s itself", name, name);
}

void refuse_mixed_attributes(Elaborator *elaborator, const Node *node)
{
    for (; node->kind == NODE_DOT || node->kind == NODE_INTEG; node = node->first) {
        const Node *inner = node->first;
        if (inner->kind != node->kind && (inner->kind == NODE_DOT || inner->kind == NODE_INTEG))
            refuse(elaborator, node, quote(elaborator, inner->first), inner->kind == NODE_DOT);
    }
}

/* The new variable belongs to the scope of the one that it is made from. */
static int add_derived(Elaborator *elaborator, const Node *node, int from, const char *attribute,
                       Kind kind)
{
    const char *name = variable_at(elaborator, from)->name;
    if (elaborator->frozen)
        fail(elaborator, node, "the model has no %s'%s", name, attribute);
    pool_spend(elaborator->pool, (long)strlen(name) / 16);
    int id = add_variable(elaborator, arena_printf(elaborator->arena, "%s'%s", name, attribute),
                          kind, TYPE_REAL, node->span);
    elaborator->facts.items[id].scope = elaborator->facts.items[from].scope;
    return id;
}

static int rate_of(Elaborator *elaborator, const Node *node, int state)
{
    if (variable_at(elaborator, state)->rate < 0) {
        int rate = add_derived(elaborator, node, state, "dot", KIND_RATE);
        variable_at(elaborator, rate)->owner = state;
        variable_at(elaborator, state)->rate = rate;
    }
    return variable_at(elaborator, state)->rate;
}

static void require_integrable(Elaborator *elaborator, const Node *node, int id)
{
    const Variable *variable = variable_at(elaborator, id);
    if (variable->kind == KIND_RATE)
        refuse(elaborator, node, variable_at(elaborator, variable->owner)->name, true);
    if (variable->type != TYPE_REAL || variable->kind == KIND_OUTPUT)
        fail(elaborator, node, "'integ needs a real state, input or auxiliary, and '%s' is not one",
             variable->name);
}

void bind_integral(Elaborator *elaborator, const Node *node, int integrand, int state)
{
    require_integrable(elaborator, node, integrand);
    const char *name =
        arena_printf(elaborator->arena, "%s'integ", variable_at(elaborator, integrand)->name);
    if (elaborator->facts.items[integrand].integral >= 0)
        fail(elaborator, node, "%s is declared twice", name);
    variable_at(elaborator, state)->name = name;
    elaborator->facts.items[integrand].integral = state;
    elaborator->facts.items[state].integrand = integrand;
    Statement statement = {node->span, SECTION_CONTINUOUS, ++elaborator->groups,
                           elaborator->scope->instance};
    int rate = rate_of(elaborator, node, state);
    const Expr *value =
        sum_of_one(&elaborator->sum, coef_number(1), variable_at(elaborator, integrand)->expr);
    model_add_item(elaborator->model,
                   (Item){.kind = ITEM_DERIVATIVE,
                          .target = rate,
                          .value = value,
                          .statement = COPY_ARRAY(elaborator->arena, &statement, 1)});
}

static int integral_of(Elaborator *elaborator, const Node *node, int id)
{
    require_integrable(elaborator, node, id);
    if (elaborator->facts.items[id].integral < 0)
        bind_integral(elaborator, node, id, add_derived(elaborator, node, id, "integ", KIND_STATE));
    return elaborator->facts.items[id].integral;
}

static int derivative_of(Elaborator *elaborator, const Node *node, int id)
{
    const Variable *variable = variable_at(elaborator, id);
    int integrand = elaborator->facts.items[id].integrand;
    if (integrand >= 0)
        refuse(elaborator, node, variable_at(elaborator, integrand)->name, false);
    if (variable->kind == KIND_RATE)
        hint(elaborator, "for a second derivative, make the first a state: x'dot = v; v'dot = ...");
    if (variable->kind != KIND_STATE || variable->type != TYPE_REAL || variable->whole ||
        variable->origin >= 0)
        fail(elaborator, node, "'dot needs a real state, and '%s' is not one", variable->name);
    return rate_of(elaborator, node, id);
}

Value evaluate_attribute(Elaborator *elaborator, const Node *node)
{
    refuse_mixed_attributes(elaborator, node);
    bool named = is_reference(elaborator, node->first);
    Value operand = named ? evaluate_reference(elaborator, node->first, node->kind == NODE_DOT)
                          : evaluate(elaborator, node->first);
    Value result = value_new(elaborator, node, TYPE_REAL, operand.rows, operand.columns);
    for (int i = 0; i < value_count(operand); i++) {
        const Expr *expr = operand.cells[i].expr;
        if (!named || !expr || expr->kind != EXPR_VARIABLE) {
            hint(elaborator, "name the expression in LINEAR first");
            fail(elaborator, node, "'%s' is not a variable, so it has no attributes",
                 quote(elaborator, node->first));
        }
        int id = node->kind == NODE_DOT ? derivative_of(elaborator, node, expr->variable)
                                        : integral_of(elaborator, node, expr->variable);
        result.cells[i] = cell_of(variable_at(elaborator, id)->expr);
    }
    return result;
}

/* The item that a variable stands for in this item, or -1. An instance's output is an auxiliary,
 * and does so only inside the instance. */
static int alias_in(const Model *model, const Item *reader, const Expr *term)
{
    int index =
        term->kind == EXPR_VARIABLE ? model->variables.items[term->variable].definition : -1;
    const Item *item = index < 0 || term->type != TYPE_REAL ? NULL : &model->items.items[index];
    bool alias = item && (item->kind == ITEM_OUTPUT || item->kind == ITEM_DERIVATIVE ||
                          (item->statement->section == SECTION_OUTPUT &&
                           item->statement->instance == reader->statement->instance));
    return alias ? index : -1;
}

static bool is_alias(const Item *item)
{
    return item->value->type == TYPE_REAL &&
           (item->kind == ITEM_DERIVATIVE || item->statement->section == SECTION_OUTPUT);
}

typedef struct {
    Elaborator *elaborator;
    Arena *arena;
    const Expr **expanded; /* by item */
} Expansion;

static void list_aliases(const Model *model, const Item *item, const Expr *sum, Arena *arena,
                         Ints *needs)
{
    for (int k = 0; k < sum->count; k++) {
        const Expr *term = sum->operands[k];
        if (alias_in(model, item, term) >= 0)
            PUSH(arena, *needs, alias_in(model, item, term));
        for (int branch = 1; expr_is_switch(term) && branch < term->count; branch++) {
            pool_spend(model->pool, 1);
            list_aliases(model, item, term->operands[branch], arena, needs);
        }
    }
}

static void list_aliases_read(void *data, int index, Arena *arena, Ints *needs)
{
    const Model *model = data;
    const Item *item = &model->items.items[index];
    if (is_alias(item))
        list_aliases(model, item, item->value, arena, needs);
}

static const Expr *expand_sum(const Expansion *expansion, const Item *item, const Expr *sum);

static const Expr *expand_term(const Expansion *expansion, const Item *item, const Expr *term)
{
    int alias = alias_in(expansion->elaborator->model, item, term);
    if (!expr_is_switch(term))
        return alias >= 0 && expansion->expanded[alias] ? expansion->expanded[alias] : term;
    const Expr **operands = COPY_ARRAY(expansion->arena, term->operands, term->count);
    for (int branch = 1; branch < term->count; branch++)
        operands[branch] = expand_sum(expansion, item, operands[branch]);
    return expr_rebuild(expansion->elaborator->pool, term, operands);
}

static const Expr *expand_sum(const Expansion *expansion, const Item *item, const Expr *sum)
{
    const Expr **terms = NEW_ARRAY(expansion->arena, const Expr *, sum->count);
    bool changed = false;
    for (int k = 0; k < sum->count; k++) {
        terms[k] = expand_term(expansion, item, sum->operands[k]);
        changed |= terms[k] != sum->operands[k];
    }
    if (!changed)
        return sum;
    Sum *total = &expansion->elaborator->sum;
    sum_add(total, sum->constant, NULL);
    for (int k = 0; k < sum->count; k++)
        sum_add(total, sum->coefs[k], terms[k]);
    return sum_finish(total);
}

/* Outputs and rates stand for their definitions, so the states in those evolve over the step too.
 */
static void expand_aliases(Elaborator *elaborator)
{
    Model *model = elaborator->model;
    Arena *arena = arena_child(elaborator->arena);
    Ints order = graph_order(arena, model->items.count, list_aliases_read, model).order;
    Expansion expansion = {elaborator, arena, NEW_ARRAY(arena, const Expr *, model->items.count)};
    for (int i = 0; i < order.count; i++) {
        Item *item = &model->items.items[order.items[i]];
        if (!is_alias(item))
            continue;
        elaborator->pool->place = item->statement->span;
        expansion.expanded[order.items[i]] = expand_sum(&expansion, item, item->value);
        if (item->kind == ITEM_DERIVATIVE)
            item->value = expansion.expanded[order.items[i]];
    }
    arena_free(arena);
}

static void forget_detached_rates(Elaborator *elaborator)
{
    for (int id = 0; id < elaborator->model->variables.count; id++) {
        Variable *state = variable_at(elaborator, id);
        if (state->rate >= 0 && variable_at(elaborator, state->rate)->kind != KIND_RATE)
            state->rate = -1;
    }
}

void finish_derivatives(Elaborator *elaborator)
{
    Model *model = elaborator->model;
    const Variable *first = NULL;
    elaborator->scope = NULL;
    forget_detached_rates(elaborator);
    for (int id = 0; id < model->variables.count; id++) {
        const Variable *rate = variable_at(elaborator, id);
        if (rate->kind != KIND_RATE)
            continue;
        if (rate->definition < 0) {
            hint(elaborator, "write %s = ...; in CONTINUOUS", rate->name);
            complain(elaborator, rate->declaration, "%s has no equation", rate->name);
            report_instances(elaborator->diagnostics, rate->instance);
        } else if (!first) {
            first = rate;
        }
    }
    if (!first)
        return;
    const Binding *time = scope_find(&elaborator->predefined, "MLD_Ts");
    const Statement *statement = model->items.items[first->definition].statement;
    if (!time) {
        hint(elaborator, "declare it in PARAMETER, as in REAL MLD_Ts = 0.1;");
        complain(elaborator, statement->span,
                 "continuous time needs the sample time, the parameter MLD_Ts");
        report_instances(elaborator->diagnostics, statement->instance);
        return;
    }
    model->sample_time = read_unified(elaborator, "MLD_Ts", false);
    if (!model->parameters.items[time->parameter].first_use)
        model->parameters.items[time->parameter].first_use = span_line(statement->span);
    expand_aliases(elaborator);
}
