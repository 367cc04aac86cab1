/* Makes the declared variables: first every shape, since an integral takes that of a name which may
 * come later; then the scalars, in order; then their bounds and attributes. */
#include <string.h>

#include "base/limits.h"
#include "elaborate/elaborator.h"

int add_variable(Elaborator *elaborator, const char *name, Kind role, Type type, Span declaration)
{
    const Scope *scope = elaborator->scope;
    bool port = scope->instance && (role == KIND_INPUT || role == KIND_OUTPUT);
    int id = model_add_variable(elaborator->model, name, port ? KIND_AUX : role, type, declaration);
    variable_at(elaborator, id)->instance = scope->instance;
    PUSH(elaborator->arena, elaborator->facts, ((Facts){role, scope, -1, -1, -1, 0}));
    return id;
}

Coef default_start(Elaborator *elaborator, const Variable *variable)
{
    if (variable->type == TYPE_TERNARY)
        return coef_number(TRUTH_UNKNOWN);
    Coef below = coef_apply(elaborator->symbols, OP_MIN, variable->bounds.max, coef_number(0));
    return coef_apply(elaborator->symbols, OP_MAX, variable->bounds.min, below);
}

/* How many times 'integ ends the declared name. */
static int integral_depth(const Binding *binding, const Node **integrand)
{
    int depth = 0;
    for (*integrand = binding->declared; (*integrand)->kind == NODE_INTEG; depth++)
        *integrand = (*integrand)->first;
    return depth;
}

static bool holds_attribute(const Node *node)
{
    bool found = node->kind == NODE_DOT || node->kind == NODE_INTEG || node->kind == NODE_DELAYED;
    EACH_FROM (child, node->first)
        found |= holds_attribute(child);
    return found;
}

static void give_shape(Elaborator *elaborator, void *subject)
{
    Binding *binding = subject;
    const Node *integrand = NULL;
    Value shape = {0};
    if (!integral_depth(binding, &integrand)) {
        shape = evaluate_shape(elaborator, binding);
    } else {
        if (integrand->kind == NODE_DOT)
            refuse_mixed_attributes(elaborator, binding->declared);
        if (holds_attribute(integrand))
            fail(elaborator, integrand, "write the index before 'integ, as in q(2)'integ");
        const Node *name = integrand->kind == NODE_CALL ? integrand->first : integrand;
        if (require_binding(elaborator, name)->kind != BINDING_VARIABLE)
            fail(elaborator, name, "'%s' is not a variable", quote(elaborator, name));
        EACH_FROM (index, integrand == name ? NULL : name->next)
            if (index->count || index->kind != NODE_RANGE)
                evaluate_constant(elaborator, index, "this index");
        shape = evaluate_reference(elaborator, integrand, true);
        shape.type = TYPE_REAL;
    }
    count_declared(elaborator, value_count(shape) - 1, binding->span);
    shape.cells = NEW_ARRAY(elaborator->arena, Cell, value_count(shape));
    binding->value = shape;
}

static const char *entry_name(Elaborator *elaborator, const Binding *binding, int entry)
{
    Value shape = binding->value;
    if (!binding->name)
        return ""; /* an integral is named when it is bound */
    if (value_count(shape) == 1)
        return binding->name;
    pool_spend(elaborator->pool, (long)strlen(binding->name) / 16);
    Buffer name = {.arena = elaborator->scratch};
    put_text(&name, binding->name);
    put_char(&name, '(');
    put_int(&name, entry % shape.rows + 1);
    if (shape.columns > 1) {
        put_char(&name, ',');
        put_int(&name, entry / shape.rows + 1);
    }
    put_char(&name, ')');
    return arena_string(elaborator->arena, name.data, name.length);
}

static void make_scalars(Elaborator *elaborator, void *subject)
{
    Binding *binding = subject;
    for (int i = 0; i < value_count(binding->value); i++) {
        int id = add_variable(elaborator, entry_name(elaborator, binding, i), binding->role,
                              binding->type, binding->span);
        if (binding->whole)
            model_make_integer(elaborator->model, id);
        binding->value.cells[i] = cell_of(variable_at(elaborator, id)->expr);
    }
}

static Variable *entry_of(const Elaborator *elaborator, const Binding *binding, int entry)
{
    return variable_at(elaborator, binding->value.cells[entry].expr->variable);
}

static void bind_integrals(Elaborator *elaborator, void *subject)
{
    const Binding *binding = subject;
    Value integrands = evaluate(elaborator, binding->declared->first);
    for (int i = 0; i < value_count(integrands); i++)
        bind_integral(elaborator, binding->declared, integrands.cells[i].expr->variable,
                      binding->value.cells[i].expr->variable);
}

static Value evaluate_attribute_value(Elaborator *elaborator, const Binding *binding,
                                      const Node *setting, Kind role, Type type)
{
    const char *name = setting->first->text;
    if (binding->role != role)
        fail(elaborator, setting, "only %s takes the attribute '%s'",
             role == KIND_STATE ? "a state" : "an input", name);
    Value value = evaluate_constant(elaborator, setting->last, "an attribute");
    require_type(elaborator, setting->last, value, type);
    Value shape = binding->value;
    bool turned = is_vector(value) && is_vector(shape) && value_count(value) == value_count(shape);
    if (value_count(value) != 1 && !same_shape(value, shape) && !turned)
        fail(elaborator, setting, "the %s is %dx%d, but its '%s' is %dx%d",
             role == KIND_STATE ? "state" : "input", shape.rows, shape.columns, name, value.rows,
             value.columns);
    return value;
}

static void set_start(Elaborator *elaborator, const Binding *binding, const Node *setting)
{
    Value value = evaluate_attribute_value(elaborator, binding, setting, KIND_STATE, binding->type);
    for (int i = 0; i < value_count(binding->value); i++) {
        Variable *variable = entry_of(elaborator, binding, i);
        Cell cell = value_cell(value, i);
        variable->start = cell.expr ? cell.expr->constant : cell.coef;
        if (variable->start.value < variable->bounds.min.value ||
            variable->start.value > variable->bounds.max.value)
            fail(elaborator, setting, "the start %.15g of '%s' is outside its bounds",
                 variable->start.value, variable->name);
        if (variable->whole && !coef_is_whole(variable->start))
            fail(elaborator, setting, "the start of the INT '%s' must be a whole number",
                 variable->name);
    }
}

static void set_attribute(Elaborator *elaborator, const Binding *binding, const Node *setting)
{
    if (setting->kind != NODE_SETTING)
        fail(elaborator, setting, "an attribute is written name = value");
    const Node *name = setting->first;
    for (const Node *other = binding->attributes; other != setting; other = other->next)
        if (node_is_word(other->first, name->text))
            fail(elaborator, setting, "the attribute '%s' is given twice", name->text);
    if (node_is_word(name, "start")) {
        set_start(elaborator, binding, setting);
    } else if (node_is_word(name, "fixed")) {
        Value value = evaluate_attribute_value(elaborator, binding, setting, KIND_STATE, TYPE_BOOL);
        for (int i = 0; i < value_count(binding->value); i++)
            entry_of(elaborator, binding, i)->fixed = expr_is_truth(value_cell(value, i).expr, 1);
    } else if (node_is_word(name, "measured")) {
        Value value = evaluate_attribute_value(elaborator, binding, setting, KIND_INPUT, TYPE_BOOL);
        for (int i = 0; i < value_count(binding->value); i++)
            entry_of(elaborator, binding, i)->measured =
                expr_is_truth(value_cell(value, i).expr, 1);
    } else if (node_is_word(name, "quantity")) {
        if (setting->last->kind != NODE_STRING)
            fail(elaborator, setting->last, "a quantity is text in double quotes");
        for (int i = 0; i < value_count(binding->value); i++)
            entry_of(elaborator, binding, i)->quantity = setting->last->text;
    } else {
        fail(elaborator, name,
             "'%s' is not an attribute: there are start, fixed, measured and quantity", name->text);
    }
}

/* They decide how many binaries there are, so they are numbers under -p too. */
static Coef whole_bound(Elaborator *elaborator, const Binding *binding, Coef bound)
{
    double value = snapped(
        cell_known(elaborator, binding->bounds, (Cell){bound, NULL}, "the range of an INT"));
    if (value != floor(value) || (isfinite(value) && fabs(value) > LIMIT_INTEGER))
        fail(elaborator, binding->bounds,
             "the bounds of an INT are whole numbers up to %d in size, not %.15g", LIMIT_INTEGER,
             value);
    return coef_number(value);
}

static void set_bounds_and_attributes(Elaborator *elaborator, void *subject)
{
    const Binding *binding = subject;
    const Range *bounds =
        binding->bounds ? evaluate_bounds(elaborator, binding, binding->value) : NULL;
    for (int i = 0; bounds && binding->type == TYPE_REAL && i < value_count(binding->value); i++) {
        Variable *variable = entry_of(elaborator, binding, i);
        variable->bounds = bounds[i];
        if (binding->whole) {
            variable->bounds.min = whole_bound(elaborator, binding, bounds[i].min);
            variable->bounds.max = whole_bound(elaborator, binding, bounds[i].max);
        }
        if (variable->kind == KIND_STATE)
            variable->start = default_start(elaborator, variable);
    }
    EACH_FROM (setting, binding->attributes)
        set_attribute(elaborator, binding, setting);
}

enum { ANY_DEPTH = -1, ANY_INTEGRAL = -2 };

/* Takes a step for the declarations with `depth` times 'integ, and returns the greatest depth. */
static int for_each_declared(Elaborator *elaborator, int depth, Step *step)
{
    int deepest = 0;
    for (int i = 0; i < elaborator->scopes.count; i++) {
        elaborator->scope = elaborator->scopes.items[i];
        for (int k = 0; k < elaborator->scope->bindings.count; k++) {
            Binding *binding = elaborator->scope->bindings.items[k];
            const Node *integrand = NULL;
            if (binding->kind != BINDING_VARIABLE || binding->broken)
                continue;
            int own = integral_depth(binding, &integrand);
            deepest = own > deepest ? own : deepest;
            elaborator->pool->place = binding->span;
            if (own == depth || depth == ANY_DEPTH || (depth == ANY_INTEGRAL && own))
                binding->broken = !attempt(elaborator, step, binding) && !binding->value.cells;
        }
    }
    return deepest;
}

void declare_variables(Elaborator *elaborator)
{
    int deepest = for_each_declared(elaborator, 0, give_shape);
    if (deepest)
        for_each_declared(elaborator, ANY_INTEGRAL, give_shape);
    for_each_declared(elaborator, ANY_DEPTH, make_scalars);
    for (int depth = 1; depth <= deepest; depth++)
        for_each_declared(elaborator, depth, bind_integrals);
    elaborator->shaped = true;
    for_each_declared(elaborator, ANY_DEPTH, set_bounds_and_attributes);
}
