/* Walks the sections of statements and their loops, and makes the constraints. */
#include "base/limits.h"
#include "elaborate/elaborator.h"

typedef struct {
    const Node *node;
    Section section;
    double turns; /* of the loops around, multiplied */
} Place;

static void elaborate_list(Elaborator *elaborator, const Node *first, Section section,
                           double turns);

static bool has_comparison_conjunct(const Expr *expr)
{
    bool found = expr->kind == EXPR_COMPARE;
    for (int i = 0; expr->kind == EXPR_AND && i < expr->count && !found; i++)
        found = has_comparison_conjunct(expr->operands[i]);
    return found;
}

/* A comparison on its own is a plain row, with no variable and no need of bounds. */
static void add_constraint(Elaborator *elaborator, const Expr *expr, const Statement *statement)
{
    if (expr->kind == EXPR_AND && has_comparison_conjunct(expr)) {
        for (int i = 0; i < expr->count; i++)
            add_constraint(elaborator, expr->operands[i], statement);
        return;
    }
    model_add_item(elaborator->model,
                   (Item){.kind = ITEM_MUST, .target = -1, .value = expr, .statement = statement});
}

static void elaborate_constraint(Elaborator *elaborator, const Node *node,
                                 const Statement *statement)
{
    if (statement->section != SECTION_MUST) {
        hint(elaborator, "a constraint belongs in MUST");
        fail(elaborator, node, "an item of %s is written %s", section_name(statement->section),
             statement->section == SECTION_BREAK ? "state => value WHEN condition;"
                                                 : "name = value;");
    }
    Value value = evaluate(elaborator, node->first);
    require_type(elaborator, node->first, value, TYPE_BOOL);
    for (int i = 0; i < value_count(value); i++)
        add_constraint(elaborator, value.cells[i].expr, statement);
}

static Binding *read_loop_head(Elaborator *elaborator, const Node *head)
{
    if (head->kind != NODE_CALL || !node_is_word(head->first, "FOR") || head->count != 2 ||
        head->last->kind != NODE_SETTING) {
        if (head->kind == NODE_NAME)
            hint(elaborator, "if this starts a section, a '}' is missing before it");
        fail(elaborator, head, "a loop is written FOR (i = 1:N) { ... }, with FOR in upper case");
    }
    const Node *name = head->last->first;
    if (!find_binding(elaborator->scope, name)) {
        hint(elaborator, "add INDEX %s; to AUX", name->text);
        fail(elaborator, name, "the index '%s' is not declared", name->text);
    }
    Binding *index = require_binding(elaborator, name);
    if (index->kind != BINDING_INDEX)
        fail(elaborator, name, "'%s' is not declared as an INDEX", name->text);
    if (index->ready)
        fail(elaborator, name, "the index '%s' is in use by a loop around this one", name->text);
    return index;
}

static void elaborate_loop(Elaborator *elaborator, const Place *place)
{
    const Node *head = place->node->first;
    Binding *index = read_loop_head(elaborator, head);
    Value values = evaluate_shaping(elaborator, head->last->last, "the values of a loop", true);
    if (!is_vector(values) && value_count(values))
        fail(elaborator, head->last->last, "a loop runs over a vector, not a %dx%d matrix",
             values.rows, values.columns);
    for (int i = 0; i < value_count(values) && values.type == TYPE_REAL; i++)
        cell_known(elaborator, head->last->last, values.cells[i], "a loop");
    /* The product refuses a runaway nest at its first turn. */
    double turns = place->turns * value_count(values);
    elaborator->turns += value_count(values);
    if (turns > LIMIT_ITEMS || elaborator->turns > 2L * LIMIT_ITEMS)
        report_fatal(elaborator->diagnostics, head->span,
                     "the loops take more than the limit of %d turns", LIMIT_ITEMS);
    int give_ups = elaborator->give_ups;
    PUSH(elaborator->arena, elaborator->loops, index);
    index->ready = true;
    for (int i = 0; i < value_count(values); i++) {
        index->value = (Value){values.type, 1, 1, values.cells + i};
        elaborate_list(elaborator, head->next, place->section, turns);
        if (elaborator->give_ups > give_ups)
            break;
    }
    index->ready = false;
    elaborator->loops.count--;
}

static void elaborate_statement(Elaborator *elaborator, void *subject)
{
    const Place *place = subject;
    const Node *node = place->node;
    elaborator->pool->place = node->kind == NODE_LOOP ? node->first->span : node->span;
    pool_spend(elaborator->pool, 1);
    if (node->kind == NODE_LOOP) {
        elaborate_loop(elaborator, place);
        return;
    }
    const Scope *scope = elaborator->scope;
    Statement *statement = &scope->statements[node->ordinal];
    *statement = (Statement){node->span, place->section, scope->first_group + node->ordinal,
                             scope->instance};
    if (node->kind == NODE_CONSTRAINT)
        elaborate_constraint(elaborator, node, statement);
    else if (node->kind == NODE_RESET)
        elaborate_reset(elaborator, node, statement);
    else
        elaborate_equation(elaborator, node, statement);
}

static void elaborate_list(Elaborator *elaborator, const Node *first, Section section, double turns)
{
    EACH_FROM (node, first)
        attempt(elaborator, elaborate_statement, &(Place){node, section, turns});
}

/* A parent comes before its instances, so that its updates are there to replace theirs. */
void elaborate_statements(Elaborator *elaborator)
{
    for (int i = 0; i < elaborator->scopes.count; i++) {
        Scope *scope = elaborator->scope = elaborator->scopes.items[i];
        scope->statements = NEW_ARRAY(elaborator->arena, Statement, scope->system->ordinal);
        EACH_FROM (part, scope->system->first->next) {
            if (!node_is_word(part->first, "IMPLEMENTATION"))
                continue;
            EACH_FROM (section, part->first->next) {
                int known = section_named(section->first->text);
                if (known >= 0)
                    elaborate_list(elaborator, section->first->next, (Section)known, 1);
            }
        }
    }
}
