/* Gives the parameters their values. A value comes from the last of: the declaration, a parent's
 * setting, a parameter file, -D. They may be written in any order. */
#include <stdlib.h>
#include <string.h>

#include "elaborate/elaborator.h"
#include "model/graph.h"

static void set_in_instance(Elaborator *elaborator, void *subject)
{
    const Node *setting = subject;
    const Node *value = setting->last->kind == NODE_VALUE ? setting->last->first : setting->last;
    const Binding *first = require_binding(elaborator, setting->first);
    if (first->kind != BINDING_PARAMETER)
        fail(elaborator, setting->first, "'%s' is not a parameter", first->name);
    if (!enters_instance(elaborator->scope, setting->first))
        fail(elaborator, setting->first, "'%s' gets its value where it is declared", first->name);
    for (const Node *part = setting->first; part->first; part = part->first) {
        if (part->kind != NODE_CALL || part->last->kind == NODE_NUMBER)
            continue;
        hint(elaborator, "T.k = [1, 2, 3]; gives each instance its own value");
        fail(elaborator, part->last, "in a setting, an instance is picked by a plain number");
    }
    Bindings all =
        find_bindings(elaborator, elaborator->scratch, elaborator->scope, setting->first);
    for (int i = 0; i < all.count; i++) {
        Binding *binding = all.items[i];
        if (binding->given_in == elaborator->scope)
            fail(elaborator, setting->first, "the parameter '%s' is set twice", binding->name);
        binding->given = value;
        binding->given_in = elaborator->scope;
        binding->share = i;
        binding->shares = all.count;
    }
}

/* `T1.k = 0.3;`, with or without a type before it. */
static void apply_settings(Elaborator *elaborator, const Node *section)
{
    EACH_FROM (declaration, section->first->next) {
        bool typed = declaration->kind == NODE_DECLARATION;
        for (const Node *setting = typed ? declaration->first->next : declaration; setting;
             setting = typed ? setting->next : NULL) {
            const Node *name = setting->first;
            bool has_value = !typed || (setting->last->kind == NODE_VALUE &&
                                        enters_instance(elaborator->scope, name));
            if (has_value && name->kind == NODE_CALL && name->first->kind == NODE_MEMBER)
                complain(elaborator, name->span, "an instance's parameter is set as a whole");
            else if (has_value && name->kind == NODE_MEMBER)
                attempt(elaborator, set_in_instance, (void *)setting);
        }
    }
}

static Binding *predefine(Elaborator *elaborator, const char *name, double value)
{
    Binding *binding = add_binding(elaborator, &elaborator->predefined, BINDING_PARAMETER, name);
    Node *word = node_new(elaborator->diagnostics, NODE_NAME, NO_SPAN, NULL, NULL);
    Node *number = node_new(elaborator->diagnostics, NODE_NUMBER, NO_SPAN, NULL, NULL);
    word->text = name;
    number->number = value;
    binding->declared = word;
    binding->given = number;
    binding->given_in = elaborator->scopes.items[0];
    return binding;
}

static Binding *own_parameter(const Scope *scope, const char *name)
{
    Binding *binding = scope_find(scope, name);
    return binding && binding->kind == BINDING_PARAMETER ? binding : NULL;
}

static bool is_overridden(const Elaborator *elaborator, const char *name)
{
    const Options *options = elaborator->model->options;
    for (int i = 0; i < options->overrides.count; i++)
        if (strcmp(options->overrides.items[i].name, name) == 0)
            return true;
    return false;
}

/* One model has one sample time and one band. The outermost declaration holds for all, and the name
 * leads to it from everywhere. A NaN default means that there is none. */
static void unify(Elaborator *elaborator, const char *name, double fallback)
{
    Binding *winner = own_parameter(elaborator->scopes.items[0], name);
    bool outside = !winner && is_overridden(elaborator, name);
    for (int i = 1; i < elaborator->scopes.count && !outside; i++) {
        Binding *own = own_parameter(elaborator->scopes.items[i], name);
        if (own && (!winner || own->scope->depth < winner->scope->depth))
            winner = own;
    }
    if (winner) {
        table_put_name(&elaborator->predefined.names, name, elaborator->predefined.bindings.count);
        PUSH(elaborator->arena, elaborator->predefined.bindings, winner);
    } else if (outside || !isnan(fallback)) {
        winner = predefine(elaborator, name, fallback);
    }
    for (int i = 1; i < elaborator->scopes.count; i++) {
        Binding *own = own_parameter(elaborator->scopes.items[i], name);
        bool ruled = outside;
        for (const Scope *scope = elaborator->scopes.items[i]->parent; scope; scope = scope->parent)
            ruled |= own_parameter(scope, name) != NULL;
        if (own && ruled)
            own->follows = winner;
    }
}

/* "T.k" stands for the k of every element of an array T. */
static void find_by_path(Arena *arena, const Scope *scope, const char *path, Bindings *found)
{
    Binding *own = scope_find(scope, path);
    if (own && own->kind == BINDING_PARAMETER)
        PUSH(arena, *found, own);
    size_t length = strcspn(path, ".(");
    int place = table_find(&scope->names, path, length);
    if (own || place < 0)
        return;
    const Binding *owner = scope->bindings.items[place];
    const char *rest = path + length;
    long first = 1;
    long last = owner->elements.count;
    if (*rest == '(' && owner->shape) {
        char *end = NULL;
        first = strtol(rest + 1, &end, 10);
        last = first >= 1 && first <= last && *end == ')' ? first : 0;
        rest = end + (*end == ')');
    }
    for (long i = first; *rest == '.' && first >= 1 && i <= last; i++)
        find_by_path(arena, owner->elements.items[i - 1], rest + 1, found);
}

static void report_stray_override(Elaborator *elaborator, const Override *override)
{
    Nearest nearest = {.word = override->name};
    for (int i = 0; i < elaborator->parameters.count && elaborator->diagnostics->list.count < 100;
         i++)
        nearest_offer(&nearest, elaborator->parameters.items[i]->name);
    /* One file may serve several models. */
    if (override->origin)
        report_warning(elaborator->diagnostics, NO_SPAN,
                       "'%s' gives '%s', which is not a parameter of the model", override->origin,
                       override->name);
    else
        report_error(elaborator->diagnostics, NO_SPAN,
                     "-D gives '%s', which is not a parameter of the model", override->name);
    if (nearest.best)
        report_hint(elaborator->diagnostics, "did you mean '%s'?", nearest.best);
}

static void apply_override(Elaborator *elaborator, const Override *override)
{
    const Scope *top = elaborator->scopes.items[0];
    Bindings found = {0};
    find_by_path(elaborator->arena, top, override->name, &found);
    if (!found.count && !scope_find(top, override->name))
        find_by_path(elaborator->arena, &elaborator->predefined, override->name, &found);
    if (!found.count) {
        report_stray_override(elaborator, override);
        return;
    }
    const char *label = override->origin ? arena_printf(elaborator->arena, "%s, %s",
                                                        override->origin, override->name)
                                         : arena_printf(elaborator->arena, "-D%s", override->name);
    const Source *source = source_decode(elaborator->arena, elaborator->diagnostics, label,
                                         override->text, strlen(override->text));
    const Node *given = source ? parse_expression(elaborator->diagnostics, source) : NULL;
    for (int i = 0; i < found.count; i++) {
        Binding *binding = found.items[i];
        const Node *old = binding->given;
        binding->lay_as_row =
            override->origin && old && old->kind == NODE_MATRIX && old->count == 1;
        binding->given = given;
        binding->given_in = elaborator->scopes.items[0];
        binding->share = i;
        binding->shares = found.count;
        binding->from_outside = true;
        binding->broken |= !given;
    }
}

static void list_parameters_read(const Scope *scope, const Node *node, Arena *arena, Ints *needs)
{
    if (node->kind == NODE_NAME || node->kind == NODE_MEMBER) {
        Bindings found = find_bindings(NULL, arena, scope, node);
        pool_spend(scope->elaborator->pool, found.count / 8);
        for (int i = 0; i < found.count; i++)
            if (found.items[i]->kind == BINDING_PARAMETER)
                PUSH(arena, *needs, found.items[i]->vertex);
        for (const Node *part = node->first; part; part = part->first)
            if (part->kind == NODE_CALL)
                list_parameters_read(scope, part->last, arena, needs);
        return;
    }
    pool_spend(scope->elaborator->pool, node->count / 8);
    EACH_FROM (child, node->first)
        list_parameters_read(scope, child, arena, needs);
}

static void list_value_needs(const Binding *binding, Arena *arena, Ints *needs)
{
    if (binding->follows)
        PUSH(arena, *needs, binding->follows->vertex);
    else if (binding->given)
        list_parameters_read(binding->given_in, binding->given, arena, needs);
}

static void list_needs(void *data, int vertex, Arena *arena, Ints *needs)
{
    const Binding *binding = ((Elaborator *)data)->parameters.items[vertex];
    EACH_FROM (dimension, binding->shape)
        list_parameters_read(binding->scope, dimension, arena, needs);
    if (binding->bounds)
        list_parameters_read(binding->scope, binding->bounds, arena, needs);
    list_value_needs(binding, arena, needs);
}

/* From outside the model, 0 and 1 are taken for a BOOL. */
static Value truths_from_numbers(Elaborator *elaborator, const Node *node, Value value)
{
    Value truths = value_new(elaborator, node, TYPE_BOOL, value.rows, value.columns);
    for (int i = 0; i < value_count(value); i++) {
        if (!coef_is(value.cells[i].coef, 0) && !coef_is(value.cells[i].coef, 1))
            return value;
        truths.cells[i] = cell_of(expr_truth(elaborator->pool, value.cells[i].coef.value));
    }
    return truths;
}

/* A scalar result is spread over `shape` by the caller. */
static Value evaluate_given(Elaborator *elaborator, const Binding *binding, Value *shape)
{
    const Node *node = binding->given;
    Scope *home = elaborator->scope;
    elaborator->scope = binding->given_in;
    Value value = evaluate_constant(elaborator, node, "a parameter");
    if (binding->shares > 1 && binding->is_scalar && is_vector(value) && value_count(value) > 1) {
        if (value_count(value) != binding->shares)
            fail(elaborator, node, "these are %d values for %d instances", value_count(value),
                 binding->shares);
        value = value_of(elaborator, value.type, value.cells[binding->share]);
    }
    if (binding->from_outside && binding->type == TYPE_BOOL && value.type == TYPE_REAL)
        value = truths_from_numbers(elaborator, node, value);
    require_type(elaborator, node, value, binding->type);
    if (!value_count(value))
        fail(elaborator, node, "the value of '%s' has no entries", binding->name);
    bool loose = binding->from_outside || (binding->shape && !binding->shape->next);
    bool turned =
        loose && is_vector(value) && is_vector(*shape) && value_count(value) == value_count(*shape);
    if (!binding->shape) {
        if (binding->was_number && value_count(value) > 1)
            report_warning(elaborator->diagnostics, node->span,
                           "'%s' is declared as one number, but is given a %dx%d value",
                           binding->name, value.rows, value.columns);
        bool as_row = binding->lay_as_row && value.columns == 1;
        shape->rows = as_row ? 1 : value.rows;
        shape->columns = as_row ? value.rows : value.columns;
    } else if (value_count(value) != 1 && !same_shape(value, *shape) && !turned) {
        fail(elaborator, node, "'%s' is declared %dx%d, but its value is %dx%d", binding->name,
             shape->rows, shape->columns, value.rows, value.columns);
    }
    elaborator->scope = home;
    return value;
}

static const Range *check_bounds(Elaborator *elaborator, const Binding *binding, Value shape,
                                 const Coef *definition)
{
    const Range *bounds = evaluate_bounds(elaborator, binding, shape);
    for (int i = 0; definition && i < value_count(shape); i++)
        if (definition[i].value < bounds[i].min.value || definition[i].value > bounds[i].max.value)
            fail(elaborator, binding->bounds, "the value %.15g of '%s' is outside its bounds",
                 definition[i].value, binding->name);
    return binding->type == TYPE_REAL ? COPY_ARRAY(elaborator->arena, bounds, value_count(shape))
                                      : NULL;
}

/* The value of the parameter that is made next, with the changes for it. */
static Value apply_changes(Elaborator *elaborator, const Binding *binding, Value shape, Value value)
{
    Value changed = {0};
    for (int k = 0; k < elaborator->change_count; k++) {
        ParameterValue change = elaborator->changes[k];
        if (change.parameter != elaborator->model->parameters.count)
            continue;
        if (!changed.cells) {
            changed =
                value_new(elaborator, binding->declared, shape.type, shape.rows, shape.columns);
            for (int i = 0; i < value_count(shape); i++)
                changed.cells[i] =
                    value.cells ? value_cell(value, i) : (Cell){coef_number(NAN), NULL};
        }
        bool truth = change.value == 0 || change.value == 1 ||
                     (change.value == TRUTH_UNKNOWN && binding->type == TYPE_TERNARY);
        if (binding->type == TYPE_REAL ? !isfinite(change.value) : !truth)
            fail(elaborator, binding->declared, "the %s parameter '%s' cannot be %.15g",
                 type_name(binding->type), binding->name, change.value);
        changed.cells[change.entry] = binding->type == TYPE_REAL
                                          ? (Cell){coef_number(change.value), NULL}
                                          : cell_of(expr_truth(elaborator->pool, change.value));
    }
    for (int i = 0; !value.cells && i < value_count(changed); i++)
        if (isnan(changed.cells[i].coef.value))
            fail(elaborator, binding->declared, "entry %d of the parameter '%s' has no value",
                 i + 1, binding->name);
    return changed.cells ? changed : value;
}

static void resolve_parameter(Elaborator *elaborator, void *subject)
{
    Binding *binding = subject;
    Model *model = elaborator->model;
    elaborator->pool->place = binding->span;
    Value shape = evaluate_shape(elaborator, binding);
    Value value = {0};
    if (binding->follows) {
        if (!binding->follows->ready || binding->follows->type != binding->type)
            fail(elaborator, binding->declared, "'%s' cannot take the value of '%s'", binding->name,
                 binding->follows->name);
        value = value_of(elaborator, binding->type, binding->follows->value.cells[0]);
        model->parameters.items[binding->follows->parameter].first_use = span_line(binding->span);
    } else if (binding->given) {
        value = evaluate_given(elaborator, binding, &shape);
    }
    value = apply_changes(elaborator, binding, shape, value);
    int count = value_count(shape);
    pool_spend(elaborator->pool, 2L * count);
    Coef *definition = value.cells ? NEW_ARRAY(elaborator->arena, Coef, count) : NULL;
    bool symbolic = binding->type == TYPE_REAL && (!definition || model->options->parametric);
    Coef *entries =
        symbolic || !definition ? NEW_ARRAY(elaborator->arena, Coef, count) : definition;
    shape.cells = NEW_ARRAY(elaborator->arena, Cell, count);
    for (int i = 0; definition && i < count; i++) {
        shape.cells[i] = value_cell(value, i);
        definition[i] = shape.cells[i].expr ? shape.cells[i].expr->constant : shape.cells[i].coef;
    }
    for (int i = 0; binding->whole && i < count; i++)
        if (!definition || !coef_is_whole(definition[i]))
            fail(elaborator, binding->declared, "the INT parameter '%s' needs a whole value",
                 binding->name);
    const Range *bounds =
        binding->bounds ? check_bounds(elaborator, binding, shape, definition) : NULL;
    binding->parameter = model->parameters.count;
    for (int i = 0; symbolic && i < count; i++)
        shape.cells[i].coef = entries[i] = coef_parameter(
            elaborator->symbols, binding->parameter, i, definition ? definition[i].value : NAN);
    Parameter parameter = {.name = binding->name,
                           .type = binding->type,
                           .rows = shape.rows,
                           .columns = shape.columns,
                           .has_value = definition != NULL,
                           .definition = definition,
                           .entries = entries,
                           .bounds = bounds,
                           .declaration = binding->span};
    PUSH(elaborator->arena, model->parameters, parameter);
    binding->value = shape;
    binding->ready = true;
}

Coef read_unified(Elaborator *elaborator, const char *name, bool may_be_zero)
{
    const Binding *winner = scope_find(&elaborator->predefined, name);
    if (!winner->ready)
        return coef_number(NAN);
    elaborator->scope = NULL;
    Coef value = winner->value.cells[0].coef;
    if (winner->type != TYPE_REAL || value_count(winner->value) != 1 || value.value < 0 ||
        (value.value == 0 && !may_be_zero))
        complain(elaborator, winner->span, "%s must be one positive REAL", name);
    else if (value.value == 0)
        report_warning(elaborator->diagnostics, winner->span,
                       "%s is 0, so on a threshold the rows admit both truth values", name);
    for (int i = 1; i < elaborator->scopes.count; i++) {
        const Binding *own = own_parameter(elaborator->scopes.items[i], name);
        if (!own || own == winner || !own->ready || own->follows ||
            own->value.cells[0].coef.value == value.value)
            continue;
        hint(elaborator, "declare %s in the top model, where it holds for all", name);
        complain(elaborator, own->span, "'%s' differs from '%s'", own->name, winner->name);
    }
    return value;
}

void resolve_parameters(Elaborator *elaborator)
{
    for (int i = elaborator->scopes.count - 1; i >= 0; i--) {
        elaborator->scope = elaborator->scopes.items[i];
        EACH_FROM (part, elaborator->scope->system->first->next)
            EACH_FROM (section, part->first->next)
                if (node_is_word(section->first, "PARAMETER"))
                    apply_settings(elaborator, section);
    }
    unify(elaborator, "MLD_epsilon", 1e-6);
    unify(elaborator, "MLD_Ts", NAN);
    /* Where the top model takes the name for itself, modules still mean the number by it. */
    if (!scope_find(elaborator->scopes.items[0], "pi"))
        predefine(elaborator, "pi", M_PI);
    else if (elaborator->scopes.count > 1)
        predefine(elaborator, "pi", M_PI)->name = "MLD_pi";
    const Options *options = elaborator->model->options;
    for (int from_file = 1; from_file >= 0; from_file--)
        for (int i = 0; i < options->overrides.count; i++)
            if ((options->overrides.items[i].origin != NULL) == from_file)
                apply_override(elaborator, &options->overrides.items[i]);

    Ints order =
        graph_order(elaborator->arena, elaborator->parameters.count, list_needs, elaborator).order;
    for (int i = 0; i < order.count; i++) {
        Binding *binding = elaborator->parameters.items[order.items[i]];
        elaborator->scope = binding->scope->system ? binding->scope : elaborator->scopes.items[0];
        binding->broken = binding->broken || !attempt(elaborator, resolve_parameter, binding);
    }
    elaborator->model->epsilon = read_unified(elaborator, "MLD_epsilon", true);
    elaborator->model->sample_time = coef_number(NAN);
}

void trace_shaping(Elaborator *elaborator)
{
    Arena *arena = arena_child(elaborator->arena);
    Parameter *parameters = elaborator->model->parameters.items;
    Ints pending = {0};
    for (int i = 0; i < elaborator->parameters.count; i++)
        if (parameters[elaborator->parameters.items[i]->parameter].sets)
            PUSH(arena, pending, i);
    while (pending.count) {
        const Binding *binding = elaborator->parameters.items[pending.items[--pending.count]];
        Ints needs = {0};
        list_value_needs(binding, arena, &needs);
        for (int i = 0; i < needs.count; i++) {
            Parameter *need = &parameters[elaborator->parameters.items[needs.items[i]]->parameter];
            if (need->sets)
                continue;
            need->sets = parameters[binding->parameter].sets;
            need->sets_at = parameters[binding->parameter].sets_at;
            PUSH(arena, pending, needs.items[i]);
        }
    }
    arena_free(arena);
}
