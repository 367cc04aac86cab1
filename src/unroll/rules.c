/* The four rules for what is too rich for one MLD row. */
#include "unroll/unroller.h"

static void swap_branches(Item *da)
{
    Item old = *da;
    da->condition = old.condition->operands[0];
    da->value = old.otherwise;
    da->otherwise = old.value;
    da->explicit_bounds[0] = old.explicit_bounds[1];
    da->explicit_bounds[1] = old.explicit_bounds[0];
}

/* A choice between constants is affine in its condition, so it needs no big-M. */
static void make_linear(Unroller *unroller, Item *da)
{
    Coef jump = coef_subtract(unroller->symbols, da->value->constant, da->otherwise->constant);
    da->kind = ITEM_LINEAR;
    da->value = expr_sum(unroller->pool, &da->condition, &jump, 1, da->otherwise->constant);
    da->condition = da->otherwise = NULL;
}

/* A DA item switches on one Boolean variable, so a richer condition gets a name. */
void unroll_da(Unroller *unroller, Item *da)
{
    if (!expr_is_literal(da->condition))
        da->condition = name_logic(unroller, da->condition, RULE_DA_CONDITION);
    else if (da->condition->kind == EXPR_NOT)
        swap_branches(da);
    if (da->value->count == 0 && da->otherwise->count == 0)
        make_linear(unroller, da);
}

static void refuse_constant_term(Unroller *unroller, const Item *equation)
{
    Diagnostics *diagnostics = unroller->model->diagnostics;
    report_error(diagnostics, equation->statement->span,
                 "the %s '%s' has a constant term, which needs the flag -5 (--allow-B5-D5) or -a "
                 "(--allow-affine)",
                 equation->kind == ITEM_OUTPUT     ? "output"
                 : equation->rule == RULE_SAMPLING ? "sampled update of"
                                                   : "update of",
                 unroller->model->variables.items[equation->target].name);
    report_hint(diagnostics, "-5 puts constants in B5 and D5; -a gives each one a variable");
    report_instances(diagnostics, equation->statement->instance);
}

/* Without B5 and D5 an update or an output is linear, so its constant gets a name. */
void unroll_constant_term(Unroller *unroller, Item *equation)
{
    const Expr *sum = equation->value;
    Constants constants = unroller->model->options->constants;
    if (constants == CONSTANTS_DIRECT || coef_is(sum->constant, 0))
        return;
    if (constants == CONSTANTS_REFUSED) {
        refuse_constant_term(unroller, equation);
        return;
    }
    const Expr *constant = expr_constant(unroller->pool, sum->constant);
    const Expr *name = name_sum(unroller, constant, RULE_CONSTANT_TERM);
    for (int i = 0; i < sum->count; i++)
        sum_add(&unroller->sum, sum->coefs[i], sum->operands[i]);
    sum_add(&unroller->sum, coef_number(1), name);
    equation->value = sum_finish(&unroller->sum);
}

/* A Boolean update or output copies one variable. With B5 and D5 it may be 1 - a, 0 or 1 too. */
void unroll_boolean_equation(Unroller *unroller, Item *equation)
{
    const Expr *logic = equation->value;
    bool affine = expr_is_literal(logic) || logic->kind == EXPR_TRUTH;
    bool direct = unroller->model->options->constants == CONSTANTS_DIRECT;
    if (logic->kind != EXPR_VARIABLE && !(affine && direct))
        equation->value = name_logic(unroller, logic, RULE_BOOLEAN_EQUATION);
}

/* A cast reads one binary as a number, so a richer operand gets a name. */
const Expr *unroll_cast(Unroller *unroller, const Expr *operand)
{
    return operand->kind == EXPR_VARIABLE ? operand : name_logic(unroller, operand, RULE_CAST);
}
