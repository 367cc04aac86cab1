#include "prove/encode_items.h"

#include "prove/tolerance.h"
#include "prove/whole.h"

static void add_case(Encoder *encoder, Cases *cases, Literal when, Value value)
{
    PUSH(encoder->formula->arena, *cases, ((Case){when, value}));
}

static Value witness_threshold(Encoder *encoder, const Item *item)
{
    /* An extremum or a curve is continuous only if its switch is at 0. */
    if (rule_is_seamless(item->rule))
        return value_bool(encode_seamless(encoder, item->value));
    if (item->rule != RULE_INTEGER)
        return encode_expr(encoder, item->value);
    Form shortfall = encode_expr(encoder, item->value->operands[0]).form;
    return value_bool(formula_below_half(encoder->formula, shortfall));
}

Cases encode_item(Encoder *encoder, const Item *item)
{
    Cases cases = {0};
    Literal when = LITERAL_TRUE;
    if (item->kind == ITEM_DA) {
        when = encode_expr(encoder, item->condition).possibly;
        add_case(encoder, &cases, negated(when), encode_expr(encoder, item->otherwise));
    }
    bool witness = encoder->reading == READING_WITNESS && item->kind == ITEM_AD;
    add_case(encoder, &cases, when,
             witness ? witness_threshold(encoder, item) : encode_expr(encoder, item->value));
    return cases;
}

/* x+ = x + growth x + integral h, where h is the part of each derivative that is held. */
static Form sampled(Encoder *encoder, const Flow *flows, const Mode *mode, int state)
{
    if (mode && mode->condition) {
        Literal when = encode_expr(encoder, mode->condition).possibly;
        Form otherwise = sampled(encoder, flows, mode->sides[0], state);
        return form_choose(encoder->formula, when, sampled(encoder, flows, mode->sides[1], state),
                           otherwise);
    }
    const Flow *flow = mode ? &flows[state].modes[mode->number] : &flows[state];
    Formula *formula = encoder->formula;
    const Model *model = encoder->model;
    Form next = {0};
    form_add(formula, &next, 1, encoder->bind(encoder->data, state).form);
    for (int i = 0; i < flow->growth.count; i++)
        form_add(formula, &next, flow->growth.items[i].weight,
                 encoder->bind(encoder->data, flow->growth.items[i].state).form);
    for (int i = 0; i < flow->integral.count; i++) {
        RateWeight part = flow->integral.items[i];
        form_add(formula, &next, part.weight,
                 encode_held(encoder, flow_slope(model, flows, mode, part.rate)));
    }
    return next;
}

Cases encode_next(Encoder *encoder, const Flow *flows, int state)
{
    Formula *formula = encoder->formula;
    const Item *items = encoder->model->items.items;
    const Variable *variable = &encoder->model->variables.items[state];
    Cases cases = {0};
    Literal none = LITERAL_TRUE;
    for (int i = 0; i < variable->resets.count; i++) {
        const Item *reset = &items[variable->resets.items[i]];
        Literal holds = encode_expr(encoder, reset->condition).possibly;
        Literal first = formula_and(formula, none, holds);
        add_case(encoder, &cases, first, encode_expr(encoder, reset->value));
        none = formula_and(formula, none, negated(holds));
    }
    Value update = value_zero(variable->type);
    if (variable->definition >= 0)
        update = encode_expr(encoder, items[variable->definition].value);
    else if (flow_derivative(encoder->model, state))
        update = value_real(sampled(
            encoder, flows,
            variable->circuit < 0 ? NULL : encoder->model->circuits.items[variable->circuit].root,
            state));
    add_case(encoder, &cases, none, update);
    return cases;
}

double cases_at(const Formula *formula, Cases cases)
{
    int taken = 0;
    while (taken < cases.count - 1 && !sat_value(formula->sat, cases.items[taken].when))
        taken++;
    return value_at(formula, cases.items[taken].value);
}

bool is_plain_constraint(const Item *item)
{
    return item->kind == ITEM_MUST && item->value->kind == EXPR_COMPARE &&
           (item->value->relation == RELATION_LE || item->value->relation == RELATION_EQ);
}

const Expr *bounded_sum(const Item *item, int branch)
{
    return item->kind == ITEM_AD ? item->value->operands[0]
           : branch              ? item->otherwise
                                 : item->value;
}

void encode_fact(Encoder *encoder, const Item *item, Literal guard)
{
    Formula *formula = encoder->formula;
    if (is_plain_constraint(item)) {
        Form f = encode_expr(encoder, item->value->operands[0]).form;
        if (item->value->relation == RELATION_EQ)
            formula_within(formula, guard, f, rounding(f.scale));
        else
            formula_at_most(formula, guard, f, rounding(f.scale), ROLE_PLAIN);
    } else if (item->kind == ITEM_MUST) {
        Literal holds = encode_expr(encoder, item->value).possibly;
        CLAUSE(formula, negated(guard), holds);
    } else if (item->kind == ITEM_UPDATE || item->kind == ITEM_RESET) {
        encode_expr(encoder, item->condition);
        encode_expr(encoder, item->value);
    } else {
        Value target = encoder->bind(encoder->data, item->target);
        Cases cases = encode_item(encoder, item);
        for (int i = 0; i < cases.count; i++)
            value_equate(formula, formula_and(formula, guard, cases.items[i].when), target,
                         cases.items[i].value);
    }
}
