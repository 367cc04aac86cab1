/* A TERNARY becomes two Booleans: `possibly`, t >= unknown, and `certainly`, t == true.
 *
 * The minimum and the maximum act on each half alone, and the mirror image swaps and negates them.
 * Each keeps certainly -> possibly, so only a value that nothing computes needs that as a row.
 */
#include "unroll/unroller.h"

static void add_half(Model *model, int id, const char *part, double least)
{
    Variable whole = model->variables.items[id];
    int half_id = model_add_variable(model, arena_printf(model->arena, "%s.%s", whole.name, part),
                                     whole.kind, TYPE_BOOL, whole.declaration);
    Variable *half = &model->variables.items[half_id];
    half->rule = RULE_TERNARY;
    half->owner = id;
    half->instance = whole.instance;
    half->first_use = whole.first_use;
    half->start = coef_number(whole.start.value >= least);
    half->fixed = whole.fixed;
    half->measured = whole.measured;
    half->quantity = whole.quantity;
}

static Halves halves_of(const Model *model, int id)
{
    const Variable *first = &model->variables.items[model->variables.items[id].halves];
    return (Halves){first[0].expr, first[1].expr};
}

static void require_order(Unroller *unroller, int id)
{
    Model *model = unroller->model;
    Halves halves = halves_of(model, id);
    Item order = {ITEM_MUST, RULE_TERNARY_ORDER, -1,
                  expr_pair(unroller->pool, EXPR_IMPLIES, halves.certainly, halves.possibly),
                  .statement = declaration_statement(unroller, &model->variables.items[id])};
    PUSH(unroller->scratch, unroller->added, order);
}

void split_ternary_variables(Unroller *unroller)
{
    const Model *source = unroller->source;
    Model *model = unroller->model;
    /* A loop could sustain the illegal pattern: t = t & t holds for it too. */
    bool *fed_back = NEW_ARRAY(unroller->scratch, bool, source->variables.count);
    for (int i = 0; i < source->feedback.count; i++)
        fed_back[source->feedback.items[i]] = true;
    for (int id = 0; id < source->variables.count; id++) {
        const Variable *whole = &source->variables.items[id];
        if (whole->type != TYPE_TERNARY)
            continue;
        unroller->pool->place = whole->declaration;
        model->variables.items[id].halves = model->variables.count;
        add_half(model, id, "possibly", TRUTH_UNKNOWN);
        add_half(model, id, "certainly", 1);
        if (whole->kind == KIND_STATE || whole->kind == KIND_INPUT || fed_back[id] ||
            (whole->kind == KIND_AUX && whole->definition < 0))
            require_order(unroller, id);
    }
}

static const Expr *opposite(ExprPool *pool, const Expr *logic)
{
    return logic->kind == EXPR_NOT ? logic->operands[0] : expr_not(pool, logic);
}

static Halves lower_kleene(Unroller *unroller, const Expr *truth)
{
    ExprPool *pool = unroller->pool;
    if (truth->kind == EXPR_VARIABLE)
        return halves_of(unroller->model, truth->variable);
    if (truth->kind == EXPR_TRUTH)
        return (Halves){expr_truth(pool, 1), expr_truth(pool, 0)};
    if (truth->kind == EXPR_NOT) {
        Halves operand = lower_halves(unroller, truth->operands[0]);
        return (Halves){opposite(pool, operand.certainly), opposite(pool, operand.possibly)};
    }
    const Expr **possibly = NEW_ARRAY(unroller->scratch, const Expr *, truth->count);
    const Expr **certainly = NEW_ARRAY(unroller->scratch, const Expr *, truth->count);
    for (int i = 0; i < truth->count; i++) {
        Halves operand = lower_halves(unroller, truth->operands[i]);
        possibly[i] = operand.possibly;
        certainly[i] = operand.certainly;
    }
    Halves halves = {expr_node(pool, truth->kind, possibly, truth->count), NULL};
    halves.certainly = expr_node(pool, truth->kind, certainly, truth->count);
    return halves;
}

Halves lower_halves(Unroller *unroller, const Expr *truth)
{
    if (truth->type == TYPE_BOOL) {
        const Expr *logic = lower(unroller, truth);
        return (Halves){logic, logic};
    }
    Halves *known = &unroller->lowered[truth->id];
    if (!known->possibly)
        *known = lower_kleene(unroller, truth);
    return *known;
}

static bool is_two_valued(Halves halves)
{
    return halves.possibly == halves.certainly;
}

/* Both halves of a stand in `kind` to those of b. */
static const Expr *on_both(ExprPool *pool, ExprKind kind, Halves a, Halves b)
{
    const Expr *first = expr_pair(pool, kind, a.possibly, b.possibly);
    return expr_pair(pool, EXPR_AND, first, expr_pair(pool, kind, a.certainly, b.certainly));
}

static const Expr *at_most(ExprPool *pool, Halves a, Halves b)
{
    if (is_two_valued(a) || is_two_valued(b))
        return expr_pair(pool, EXPR_IMPLIES, a.possibly, b.certainly);
    return on_both(pool, EXPR_IMPLIES, a, b);
}

static const Expr *equal(ExprPool *pool, Halves a, Halves b)
{
    if (is_two_valued(a) && is_two_valued(b))
        return expr_pair(pool, EXPR_IFF, a.possibly, b.possibly);
    if (!is_two_valued(a) && !is_two_valued(b))
        return on_both(pool, EXPR_IFF, a, b);
    const Expr *below = at_most(pool, a, b);
    return expr_pair(pool, EXPR_AND, below, at_most(pool, b, a));
}

const Expr *lower_relation(Unroller *unroller, const Expr *relation)
{
    ExprPool *pool = unroller->pool;
    Halves a = lower_halves(unroller, relation->operands[0]);
    Halves b = lower_halves(unroller, relation->operands[1]);
    switch (relation->relation) {
    case RELATION_LE:
        return at_most(pool, a, b);
    case RELATION_LT:
        return opposite(pool, at_most(pool, b, a));
    case RELATION_EQ:
        return equal(pool, a, b);
    default:
        return opposite(pool, equal(pool, a, b));
    }
}

/* Between constants a table is affine in the halves: each adds its step. */
static const Expr *name_steps(Unroller *unroller, Halves index, const Expr *const entries[3])
{
    Symbols *symbols = unroller->symbols;
    const Expr *possibly = unroll_cast(unroller, index.possibly);
    const Expr *certainly = unroll_cast(unroller, index.certainly);
    Sum *sum = &unroller->sum;
    sum_add(sum, entries[0]->constant, NULL);
    sum_add(sum, coef_subtract(symbols, entries[1]->constant, entries[0]->constant), possibly);
    sum_add(sum, coef_subtract(symbols, entries[2]->constant, entries[1]->constant), certainly);
    return name_sum(unroller, sum_finish(sum), RULE_TERNARY);
}

const Expr *lower_table(Unroller *unroller, const Expr *table)
{
    Halves index = lower_halves(unroller, table->operands[0]);
    const Expr *entries[3];
    for (int i = 0; i < 3; i++)
        entries[i] = lower(unroller, table->operands[i + 1]);
    if (is_two_valued(index))
        return name_switch(unroller, index.certainly, entries[2], entries[0], RULE_TERNARY);
    if (entries[0]->count + entries[1]->count + entries[2]->count == 0)
        return name_steps(unroller, index, entries);
    const Expr *lesser =
        name_switch(unroller, index.possibly, entries[1], entries[0], RULE_TERNARY);
    return name_switch(unroller, index.certainly, entries[2], lesser, RULE_TERNARY);
}
