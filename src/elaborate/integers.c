/* Whole numbers. An INT is a real whose definition is whole by its form, or else whose rows admit
 * nothing between. */
#include "base/limits.h"
#include "elaborate/elaborator.h"

/* A constant this near to a whole number is one that arithmetic has rounded, as 0.1*30 is. */
static const double NEARLY_WHOLE = 1e-9;

double snapped(double value)
{
    return fabs(value - round(value)) <= NEARLY_WHOLE ? round(value) : value;
}

static const Expr *compare_cast(ExprPool *pool, const Expr *difference, Relation relation)
{
    double off = difference->constant.value;
    bool if_false = relation_holds(off, relation, 0);
    bool if_true = relation_holds(off + difference->coefs[0].value, relation, 0);
    if (if_false == if_true)
        return expr_truth(pool, if_true);
    return if_true ? difference->operands[0] : expr_not(pool, difference->operands[0]);
}

const Expr *compare_integers(Elaborator *elaborator, const Expr *difference, Relation relation)
{
    ExprPool *pool = elaborator->pool;
    Symbols *symbols = elaborator->symbols;
    bool whole = difference->count > 0;
    for (int i = 0; i < difference->count; i++)
        whole &= difference->operands[i]->whole && !difference->coefs[i].symbol &&
                 coef_is_whole(difference->coefs[i]);
    bool equality = relation == RELATION_EQ || relation == RELATION_NE;
    Coef constant = difference->constant;
    if (!whole || (equality && constant.symbol))
        return NULL;
    if (equality && fabs(constant.value - round(constant.value)) > NEARLY_WHOLE)
        return expr_truth(pool, relation == RELATION_NE);
    if (relation == RELATION_LT) {
        constant = coef_add(symbols, constant, coef_number(NEARLY_WHOLE));
        constant =
            coef_add(symbols, coef_apply(symbols, OP_FLOOR, constant, constant), coef_number(1));
        relation = RELATION_LE;
    } else {
        constant = coef_subtract(symbols, constant, coef_number(NEARLY_WHOLE));
        constant = coef_apply(symbols, OP_CEIL, constant, constant);
    }
    constant.value += 0.0;
    difference =
        expr_sum(pool, difference->operands, difference->coefs, difference->count, constant);
    if (difference->count == 1 && difference->operands[0]->type == TYPE_BOOL && !constant.symbol)
        return compare_cast(pool, difference, relation);
    return expr_compare(pool, difference, relation, coef_number(1));
}

void require_whole(Elaborator *elaborator, const Node *node, int target, const Expr *value)
{
    if (!variable_at(elaborator, target)->whole || !value || value->whole)
        return;
    hint(elaborator,
         "it may hold INTs, BOOLs and whole constants, under +, -, *, abs, min, max and IF");
    fail(elaborator, node, "'%s' is an INT, but '%s' is not whole by its form",
         variable_at(elaborator, target)->name, quote(elaborator, node));
}

static void count_by_rows(Elaborator *elaborator, Variable *variable)
{
    if (!variable->whole || variable->origin >= 0)
        return;
    variable->counted = true;
    if (range_is_finite(variable->bounds))
        return;
    hint(elaborator, "declare them as in INT gear [1, 6];");
    complain(elaborator, variable->declaration, "the INT '%s' needs both of its bounds",
             variable->name);
    report_instances(elaborator->diagnostics, variable->instance);
}

/* A loop of whole definitions can have other solutions too, as a = 1 - b and b = a has. */
void review_integers(Elaborator *elaborator)
{
    const Model *model = elaborator->model;
    for (int id = 0; id < model->variables.count; id++) {
        Variable *variable = variable_at(elaborator, id);
        if (variable->kind == KIND_STATE ||
            (variable->kind != KIND_OUTPUT && variable->definition < 0))
            count_by_rows(elaborator, variable);
    }
    bool through_output = false;
    for (int i = 0; i < model->feedback.count; i++) {
        Variable *variable = variable_at(elaborator, model->feedback.items[i]);
        through_output |= variable->whole && variable->kind == KIND_OUTPUT;
        if (variable->kind == KIND_AUX)
            count_by_rows(elaborator, variable);
    }
    for (int id = 0; through_output && id < model->variables.count; id++)
        if (variable_at(elaborator, id)->kind == KIND_AUX)
            count_by_rows(elaborator, variable_at(elaborator, id));
}

typedef struct {
    const Selection *selection;
    Range range;
} Settling;

static void settle(Elaborator *elaborator, void *subject)
{
    const Selection *selection = ((Settling *)subject)->selection;
    Range range = ((Settling *)subject)->range;
    const Node *node = selection->node;
    const char *what = selection->size ? "index" : "whole factor";
    const Symbol *symbol = range.min.symbol ? range.min.symbol : range.max.symbol;
    elaborator->scope = selection->scope;
    if (symbol)
        fail(elaborator, node, "the range of the %s in '%s' needs numbers, but '%s' is symbolic",
             what, quote(elaborator, node),
             elaborator->model->parameters.items[symbol->cause].name);
    double min = range.min.value;
    double max = fmax(min, range.max.value);
    if (selection->size && (min < 1 || max > selection->size)) {
        hint(elaborator, min == 0 && max < selection->size
                             ? "entries count from 1, so add 1 to the index"
                             : "narrow its bounds, or keep it inside with min and max");
        fail(elaborator, node,
             "the index in '%s' runs from %.15g to %.15g, but the entries from 1 to %d",
             quote(elaborator, node), min, max, selection->size);
    }
    if (!(min >= -LIMIT_INTEGER && max <= LIMIT_INTEGER) && !selection->size)
        fail(elaborator, node,
             "the whole factor in '%s' needs bounds up to %d in size, not [%.15g, %.15g]",
             quote(elaborator, node), LIMIT_INTEGER, min, max);
    selection->ends[0] = coef_number(min);
    selection->ends[1] = coef_number(max);
}

void settle_selections(Elaborator *elaborator, Ranges *ranges)
{
    for (int i = 0; i < elaborator->selections.count; i++) {
        const Selection *selection = &elaborator->selections.items[i];
        attempt(elaborator, settle, &(Settling){selection, ranges_of(ranges, selection->whole)});
    }
}
