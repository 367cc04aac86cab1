/* Statements that give a variable its value: equations and resets. Each makes an item for every
 * entry of its target. */
#include "elaborate/elaborator.h"
#include "syntax/slips.h"

typedef struct {
    const Node *node;
    const Node *left, *right;
    const Statement *statement;
    Value targets;
} Equation;

/* The explicit [min, max, eps] after an expression. */
typedef struct {
    const Range *bounds;
    const Coef *eps;
} Explicit;

static Value evaluate_targets(Elaborator *elaborator, const Node *node)
{
    if (node->kind == NODE_TRANSPOSE)
        hint(elaborator, "a state's next value is written x = ...; %s", advice_for_word("dot"));
    if (!is_reference(elaborator, node))
        fail(elaborator, node, "the left side must be a variable, not '%s'",
             quote(elaborator, node));
    Value targets = evaluate_reference(elaborator, node, true);
    for (int i = 0; i < value_count(targets); i++) {
        if (!targets.cells[i].expr || targets.cells[i].expr->kind != EXPR_VARIABLE)
            fail(elaborator, node, "'%s' is not a variable, so it cannot be defined here",
                 quote(elaborator, node));
        if (variable_at(elaborator, targets.cells[i].expr->variable)->origin >= 0)
            fail(elaborator, node, "'%s' is in the past, so it cannot be defined",
                 quote(elaborator, node));
    }
    return targets;
}

static int target_of(const Equation *equation, int entry)
{
    return equation->targets.cells[entry].expr->variable;
}

static void require_shape(Elaborator *elaborator, const Equation *equation, const Node *node,
                          Value value)
{
    Value targets = equation->targets;
    /* As in MATLAB, chosen entries take a row or a column. */
    bool turned = equation->left->kind == NODE_CALL && is_vector(value) && is_vector(targets) &&
                  value_count(value) == value_count(targets);
    if (value_count(value) == 1 || same_shape(value, targets) || turned)
        return;
    if (value.type != TYPE_REAL)
        hint(elaborator, "all(...) and any(...) make one truth value of several");
    fail(elaborator, node, "'%s' is %dx%d, but '%s' is %dx%d", quote(elaborator, equation->left),
         targets.rows, targets.columns, quote(elaborator, node), value.rows, value.columns);
}

static Value evaluate_side(Elaborator *elaborator, const Equation *equation, const Node *node)
{
    bool one_bool = equation->targets.type == TYPE_BOOL && value_count(equation->targets) == 1;
    Value value = one_bool ? evaluate_condition(elaborator, node) : evaluate(elaborator, node);
    if (equation->targets.type == TYPE_REAL)
        value = as_real(elaborator, node, value);
    require_type(elaborator, node, value, equation->targets.type);
    require_shape(elaborator, equation, node, value);
    return value;
}

static const Expr *entry_expr(Elaborator *elaborator, const Node *node, Value value, int entry)
{
    Cell cell = value_cell(value, entry);
    return value.type == TYPE_REAL ? cell_sum(elaborator, node, cell) : cell.expr;
}

/* The sections that may define a variable, as bits, with the words for them. */
static unsigned homes_of(const Elaborator *elaborator, int id, const char **what,
                         const char **where)
{
    const Facts *facts = &elaborator->facts.items[id];
    Type type = variable_at(elaborator, id)->type;
    bool own = facts->scope == elaborator->scope;
    if (facts->role == KIND_STATE || facts->role == KIND_RATE) {
        *what = "state";
        *where = type == TYPE_REAL ? "CONTINUOUS" : "AUTOMATA";
        return 1U << (type == TYPE_REAL ? SECTION_CONTINUOUS : SECTION_AUTOMATA);
    }
    if (own && facts->role != KIND_AUX) {
        *what = facts->role == KIND_INPUT ? "input" : "output";
        *where = "OUTPUT";
        return facts->role == KIND_INPUT ? 0 : 1U << SECTION_OUTPUT;
    }
    *what = facts->role == KIND_AUX ? "auxiliary" : "port of an instance";
    *where = type == TYPE_REAL ? "LINEAR or DA" : type == TYPE_BOOL ? "LOGIC or AD" : "LOGIC";
    return type == TYPE_REAL ? 1U << SECTION_LINEAR | 1U << SECTION_DA
                             : 1U << SECTION_LOGIC | (type == TYPE_BOOL ? 1U << SECTION_AD : 0);
}

static void require_home(Elaborator *elaborator, const Equation *equation, int id)
{
    const char *what = NULL;
    const char *where = NULL;
    unsigned homes = homes_of(elaborator, id, &what, &where);
    const Variable *variable = variable_at(elaborator, id);
    Section section = equation->statement->section;
    if (!homes)
        fail(elaborator, equation->left, "'%s' is an input, so the model cannot define it",
             variable->name);
    if (!(homes & 1U << section))
        fail(elaborator, equation->left, "'%s' is %s %s %s, so it is defined in %s, not in %s",
             variable->name, variable->whole ? "an" : "a",
             variable->whole ? "INT" : type_name(variable->type), what, where,
             section_name(section));
}

/* The item that defines a variable already. A state has a difference equation or a derivative. */
static const Item *rival_of(const Elaborator *elaborator, int id)
{
    const Variable *variable = variable_at(elaborator, id);
    int other = variable->kind == KIND_RATE ? variable->owner : variable->rate;
    int definition = variable->definition >= 0 || other < 0
                         ? variable->definition
                         : variable_at(elaborator, other)->definition;
    return definition < 0 ? NULL : &elaborator->model->items.items[definition];
}

/* A derivative that no longer moves its state can still be read, as an auxiliary. */
static void detach_rate(Elaborator *elaborator, Item item)
{
    Variable *rate = variable_at(elaborator, item.target);
    rate->kind = KIND_AUX;
    rate->owner = -1;
    item.kind = ITEM_LINEAR;
    model_add_item(elaborator->model, item);
}

static void define(Elaborator *elaborator, const Equation *equation, int entry, Item item)
{
    item.target = target_of(equation, entry);
    item.statement = equation->statement;
    const Variable *variable = variable_at(elaborator, item.target);
    if (elaborator->facts.items[item.target].integrand >= 0) {
        hint(elaborator, "BREAK can reset it");
        fail(elaborator, equation->left, "the integral %s takes no equation", variable->name);
    }
    require_whole(elaborator, equation->right, item.target, item.value);
    require_whole(elaborator, equation->right, item.target, item.otherwise);
    const Item *rival = rival_of(elaborator, item.target);
    bool update = item.kind == ITEM_UPDATE || item.kind == ITEM_DERIVATIVE;
    if (rival && update && rival->statement->instance != item.statement->instance) {
        /* Only a parent can have reached this state, and its update holds. */
        if (item.kind == ITEM_DERIVATIVE && rival->kind == ITEM_UPDATE)
            detach_rate(elaborator, item);
        return;
    }
    if (rival) {
        Span first = rival->statement->span;
        hint(elaborator, "it is first defined at %s:%d", first.source->name, span_line(first));
        fail(elaborator, equation->left, "'%s' is defined twice", variable->name);
    }
    model_add_item(elaborator->model, item);
}

static Explicit evaluate_explicit(Elaborator *elaborator, const Node **node, bool threshold)
{
    if ((*node)->kind != NODE_BOUNDED)
        return (Explicit){0};
    const Node *list = (*node)->last;
    *node = (*node)->first;
    int count = list->count == 1 ? list->first->count : 0;
    if (count > 3 || count < (threshold ? 1 : 2))
        fail(elaborator, list, "explicit bounds are written [min, max, eps]");
    Coef *numbers = NEW_ARRAY(elaborator->scratch, Coef, 3);
    Coef *number = numbers;
    EACH_FROM (entry, list->first->first) {
        Value value = evaluate_constant(elaborator, entry, "a bound");
        require_type(elaborator, entry, value, TYPE_REAL);
        if (value_count(value) != 1)
            fail(elaborator, entry, "an explicit bound is one number, not %dx%d", value.rows,
                 value.columns);
        *number++ = value.cells[0].coef;
    }
    Explicit given = {.eps = count == 2 ? NULL : number - 1};
    if (threshold && given.eps && given.eps->value < 0)
        fail(elaborator, list, "the eps of a threshold cannot be negative");
    if (count == 1)
        return given;
    if (numbers[0].value > numbers[1].value) {
        report_warning(elaborator->diagnostics, list->span,
                       "these explicit bounds are reversed, and are taken as [%.15g, %.15g]",
                       numbers[1].value, numbers[0].value);
    }
    Range bounds = {coef_apply(elaborator->symbols, OP_MIN, numbers[0], numbers[1]),
                    coef_apply(elaborator->symbols, OP_MAX, numbers[0], numbers[1])};
    given.bounds = COPY_ARRAY(elaborator->arena, &bounds, 1);
    return given;
}

static void elaborate_switch(Elaborator *elaborator, const Equation *equation)
{
    const Node *right = equation->right;
    if (right->kind != NODE_IF) {
        hint(elaborator, "an equation with no condition belongs in LINEAR");
        fail(elaborator, right, "a DA item is written z = { IF d THEN a ELSE b };");
    }
    Value conditions = evaluate_selection(elaborator, right->first);
    require_shape(elaborator, equation, right->first, conditions);
    const Node *nodes[2] = {right->first->next, right->first->next->next};
    Item item = {.kind = ITEM_DA};
    Value branches[2] = {{0}, value_new(elaborator, right, TYPE_REAL, 1, 1)};
    for (int side = 0; side < 2 && nodes[side]; side++) {
        item.explicit_bounds[side] = evaluate_explicit(elaborator, &nodes[side], false).bounds;
        branches[side] = evaluate_side(elaborator, equation, nodes[side]);
    }
    for (int i = 0; i < value_count(equation->targets); i++) {
        item.condition = value_cell(conditions, i).expr;
        item.value = entry_expr(elaborator, right, branches[0], i);
        item.otherwise = entry_expr(elaborator, right, branches[1], i);
        define(elaborator, equation, i, item);
    }
}

static bool is_threshold(const Expr *expr)
{
    return expr->kind == EXPR_COMPARE &&
           (expr->relation == RELATION_LE || expr->relation == RELATION_LT);
}

/* In any other form it would be unclear which expression the bounds are for. */
static void require_normal_form(Elaborator *elaborator, const Node *node)
{
    const Node *zero = node->kind == NODE_COMPARISON ? node->last : NULL;
    if (!zero || zero->kind != NODE_NUMBER || zero->number != 0 ||
        (zero->sign != SIGN_LE && zero->sign != SIGN_LT))
        fail(elaborator, node, "explicit bounds need the form d = f <= 0 [min, max, eps];");
}

static void elaborate_threshold(Elaborator *elaborator, const Equation *equation)
{
    const Node *right = equation->right;
    Explicit given = evaluate_explicit(elaborator, &right, true);
    if (given.bounds)
        require_normal_form(elaborator, right);
    int comparisons = elaborator->comparisons;
    elaborator->threshold = right;
    elaborator->verbatim = given.bounds || given.eps;
    Value values = evaluate_side(elaborator, equation, right);
    if (elaborator->comparisons == comparisons) {
        hint(elaborator, "an equation between truth values belongs in LOGIC");
        fail(elaborator, right, "an AD item needs a comparison, as in d = x >= 0;");
    }
    for (int i = 0; i < value_count(equation->targets); i++) {
        const Expr *value = value_cell(values, i).expr;
        if ((given.bounds || given.eps) && !is_threshold(value))
            fail(elaborator, equation->right, "explicit bounds need one inequality for each BOOL");
        if (given.eps)
            value = expr_compare(elaborator->pool, value->operands[0], value->relation, *given.eps);
        define(elaborator, equation, i,
               (Item){.kind = is_threshold(value) ? ITEM_AD : ITEM_LOGIC,
                      .value = value,
                      .explicit_bounds = {given.bounds}});
    }
}

static ItemKind kind_of_item(const Variable *target, const Expr *value)
{
    switch (target->kind) {
    case KIND_STATE:
        return ITEM_UPDATE;
    case KIND_RATE:
        return ITEM_DERIVATIVE;
    case KIND_OUTPUT:
        return ITEM_OUTPUT;
    default:
        return target->type == TYPE_REAL                          ? ITEM_LINEAR
               : target->type == TYPE_BOOL && is_threshold(value) ? ITEM_AD
                                                                  : ITEM_LOGIC;
    }
}

/* An input or output of an instance, seen from outside it. */
static bool is_port(const Elaborator *elaborator, int id)
{
    const Facts *facts = &elaborator->facts.items[id];
    return facts->scope != elaborator->scope &&
           (facts->role == KIND_INPUT || facts->role == KIND_OUTPUT);
}

/* Between two plain variables, which defines which is known only once all else is. */
static bool defer_connection(Elaborator *elaborator, const Equation *equation, int entry,
                             Cell other)
{
    Section section = equation->statement->section;
    int target = target_of(equation, entry);
    Type type = variable_at(elaborator, target)->type;
    if (section != (type == TYPE_REAL ? SECTION_LINEAR : SECTION_LOGIC) || !other.expr ||
        other.expr->kind != EXPR_VARIABLE || other.expr->type != type || !coef_is(other.coef, 1) ||
        (!is_port(elaborator, target) && !is_port(elaborator, other.expr->variable)))
        return false;
    /* One's own output gets its value in OUTPUT, so here it can only hand that on to an input. */
    if (variable_at(elaborator, target)->kind == KIND_OUTPUT &&
        elaborator->facts.items[other.expr->variable].role != KIND_INPUT)
        return false;
    Connection connection = {{target, other.expr->variable}, equation->statement};
    PUSH(elaborator->arena, elaborator->connections, connection);
    return true;
}

static void elaborate_plain(Elaborator *elaborator, const Equation *equation)
{
    Value values = evaluate_side(elaborator, equation, equation->right);
    for (int i = 0; i < value_count(equation->targets); i++) {
        if (defer_connection(elaborator, equation, i, value_cell(values, i)))
            continue;
        require_home(elaborator, equation, target_of(equation, i));
        const Expr *value = entry_expr(elaborator, equation->right, values, i);
        ItemKind kind = kind_of_item(variable_at(elaborator, target_of(equation, i)), value);
        define(elaborator, equation, i, (Item){.kind = kind, .value = value});
    }
}

/* Whether `node` names an input of an instance, as T2.inflow or T2.inflow(1) does. */
static bool names_inner_input(const Elaborator *elaborator, const Node *node)
{
    node = node->kind == NODE_CALL ? node->first : node;
    const Binding *binding =
        node->kind == NODE_MEMBER ? find_binding(elaborator->scope, node) : NULL;
    return binding && binding->kind == BINDING_VARIABLE && binding->role == KIND_INPUT;
}

/* Whether the left side can be defined, as far as its form and its name tell. */
static bool could_be_target(const Elaborator *elaborator, const Node *node)
{
    const Binding *binding =
        find_binding(elaborator->scope, node->kind == NODE_CALL ? node->first : node);
    return is_reference(elaborator, node) && (!binding || binding->kind == BINDING_VARIABLE);
}

void elaborate_equation(Elaborator *elaborator, const Node *node, const Statement *statement)
{
    Equation equation = {node, node->first, node->last, statement, {0}};
    Section section = statement->section;
    if (section == SECTION_MUST || section == SECTION_BREAK)
        fail(elaborator, node, "%s",
             section == SECTION_MUST
                 ? "MUST defines nothing: to require equality, write =="
                 : "an item of BREAK is written state => value WHEN condition;");
    bool connecting = section == SECTION_LINEAR || section == SECTION_LOGIC;
    if (connecting && names_inner_input(elaborator, node->last) &&
        !could_be_target(elaborator, node->first)) {
        equation.left = node->last;
        equation.right = node->first;
    }
    equation.targets = evaluate_targets(elaborator, equation.left);
    bool may_connect = connecting && elaborator->scopes.count > 1;
    for (int i = 0; !may_connect && i < value_count(equation.targets); i++)
        require_home(elaborator, &equation, target_of(&equation, i));
    if (section == SECTION_DA)
        elaborate_switch(elaborator, &equation);
    else if (section == SECTION_AD)
        elaborate_threshold(elaborator, &equation);
    else if (equation.right->kind == NODE_BOUNDED)
        fail(elaborator, equation.right->last,
             "explicit bounds stand only in AD and DA; an entry is written v(1)");
    else
        elaborate_plain(elaborator, &equation);
}

void elaborate_reset(Elaborator *elaborator, const Node *node, const Statement *statement)
{
    if (statement->section != SECTION_BREAK) {
        hint(elaborator, "write >= for at least, or -> for implies");
        fail(elaborator, node, "'=>' resets a state, and stands only in BREAK");
    }
    Equation equation = {node, node->first, node->first->next, statement, {0}};
    if (node->count != 4 || !node_is_word(equation.right->next, "WHEN"))
        fail(elaborator, node,
             "an item of BREAK is written state => value WHEN condition; with WHEN in upper case");
    equation.targets = evaluate_targets(elaborator, equation.left);
    for (int i = 0; i < value_count(equation.targets); i++) {
        const Variable *state = variable_at(elaborator, target_of(&equation, i));
        if (state->kind != KIND_STATE || state->type != TYPE_REAL)
            fail(elaborator, equation.left, "BREAK resets a real state, and '%s' is not one",
                 state->name);
    }
    Value values = evaluate_side(elaborator, &equation, equation.right);
    Value conditions = evaluate_selection(elaborator, node->last);
    require_shape(elaborator, &equation, node->last, conditions);
    for (int i = 0; i < value_count(equation.targets); i++) {
        Item reset = {.kind = ITEM_RESET,
                      .target = target_of(&equation, i),
                      .value = entry_expr(elaborator, equation.right, values, i),
                      .condition = value_cell(conditions, i).expr,
                      .statement = statement};
        require_whole(elaborator, equation.right, reset.target, reset.value);
        model_add_item(elaborator->model, reset);
    }
}
