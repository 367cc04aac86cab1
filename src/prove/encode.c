/* Translates expressions into literals and linear forms, node by node.
 *
 * No operand is skipped, even where the result is known without it: reading a comparison is what
 * keeps a step out of its band.
 */
#include "prove/encode.h"

#include "base/limits.h"
#include "eval/flow.h"
#include "prove/tolerance.h"
#include "prove/whole.h"

typedef struct Memo {
    int round;
    Value value;
} Memo;

Encoder encoder_new(Arena *arena, const Model *model, Reading reading, Value (*bind)(void *, int),
                    void *data)
{
    return (Encoder){.arena = arena,
                     .model = model,
                     .reading = reading,
                     .bind = bind,
                     .data = data,
                     .memos = NEW_ARRAY(arena, Memo, model->pool->count)};
}

void encoder_start(Encoder *encoder, Formula *formula)
{
    encoder->formula = formula;
    encoder->round++;
    encoder->pieces.count = encoder->excuses.count = 0;
}

static Literal judge_tie(Encoder *encoder, Form f)
{
    Formula *formula = encoder->formula;
    int number = encoder->excuses.count;
    bool truth = number < MOST_TIES && (encoder->choice >> number & 1);
    Literal excuse =
        formula_exceeds(formula, truth ? f : form_negated(formula, f), margin_for(f.scale));
    PUSH(encoder->arena, encoder->excuses, excuse);
    return truth ? LITERAL_TRUE : LITERAL_FALSE;
}

static Literal threshold(Formula *formula, Form f, double true_up_to, double false_from, Role role)
{
    Literal truth = sat_variable(formula->sat);
    /* The search starts from truth values that one point has. */
    sat_lead(formula->sat, truth ^ (form_value(formula, f) > true_up_to));
    formula_at_most(formula, truth, f, true_up_to, role);
    formula_at_most(formula, negated(truth), form_negated(formula, f), -false_from, role);
    return truth;
}

/* f <= 0 with no band. A witness switches between where a step needs it and where a judge does. */
static Literal one_way(Encoder *encoder, Form f)
{
    double limit = encoder->reading == READING_JUDGE     ? tolerance(f.scale)
                   : encoder->reading == READING_WITNESS ? tolerance(f.scale) / 2
                                                         : rounding(f.scale);
    return threshold(encoder->formula, f, limit, limit, ROLE_THRESHOLD);
}

/* f <= 0, with the band 0 < f < eps. */
static Literal at_most_zero(Encoder *encoder, Form f, double eps)
{
    f.scale += encoder->extra_scale;
    bool tie = is_tie(eps, f.scale);
    double band = tie ? 8 * tolerance(f.scale) : eps;
    double true_up_to = rounding(f.scale);
    double false_from = band - true_up_to;
    Role role = ROLE_PLAIN;
    switch (encoder->reading) {
    case READING_JUDGE:
        encoder->blurred |= tie && eps > 0;
        if (tie)
            return judge_tie(encoder, f);
        true_up_to = false_from = fmin(tolerance(f.scale), eps / 2);
        role = ROLE_THRESHOLD;
        break;
    case READING_REQUIRED:
        role = ROLE_THRESHOLD;
        break;
    case READING_ALLOWED:
        false_from = eps == 0 ? -true_up_to : false_from;
        break;
    case READING_PLAIN:
        false_from = fmin(tolerance(f.scale), band);
        break;
    case READING_WITNESS:
        role = ROLE_THRESHOLD;
        true_up_to = false_from = eps < 0 ? 0 : eps == 0 ? band / 8 : fmax(eps / 2, 4 * true_up_to);
        break;
    }
    return threshold(encoder->formula, f, true_up_to, false_from, role);
}

/* A negative eps asks a witness to switch at 0 itself. */
static Literal compare(Encoder *encoder, const Expr *comparison, double eps)
{
    Formula *formula = encoder->formula;
    Form f = encode_expr(encoder, comparison->operands[0]).form;
    if (comparison->relation == RELATION_ONE_WAY)
        return one_way(encoder, f);
    if (comparison->relation == RELATION_LE)
        return at_most_zero(encoder, f, eps);
    Literal at_least = at_most_zero(encoder, form_negated(formula, f), eps);
    if (comparison->relation == RELATION_LT)
        return negated(at_least);
    Literal equal = formula_and(formula, at_least, at_most_zero(encoder, f, eps));
    return comparison->relation == RELATION_EQ ? equal : negated(equal);
}

Literal encode_seamless(Encoder *encoder, const Expr *comparison)
{
    return compare(encoder, comparison, -1);
}

static Literal truth_at_most(Formula *formula, Value a, Value b)
{
    Literal first = formula_or(formula, negated(a.possibly), b.possibly);
    return formula_and(formula, first, formula_or(formula, negated(a.certainly), b.certainly));
}

static Literal relate(Encoder *encoder, const Expr *expr, Relation relation)
{
    Formula *formula = encoder->formula;
    Value left = encode_expr(encoder, expr->operands[0]);
    Value right = encode_expr(encoder, expr->operands[1]);
    if (relation == RELATION_LE)
        return truth_at_most(formula, left, right);
    if (relation == RELATION_LT)
        return negated(truth_at_most(formula, right, left));
    Literal differs = value_differs(formula, left, right, (Margin){0});
    return relation == RELATION_NE ? differs : negated(differs);
}

/* The minimum or maximum of truth values is that of each half. */
static Value connect(Encoder *encoder, const Expr *expr)
{
    Formula *formula = encoder->formula;
    Literal *possibly = NEW_ARRAY(formula->arena, Literal, 2 * expr->count);
    Literal *certainly = possibly + expr->count;
    bool two_valued = true;
    for (int i = 0; i < expr->count; i++) {
        Value operand = encode_expr(encoder, expr->operands[i]);
        possibly[i] = operand.possibly;
        certainly[i] = operand.certainly;
        two_valued = two_valued && value_is_two_valued(operand);
    }
    Literal (*gate)(Formula *, const Literal *, int) =
        expr->kind == EXPR_AND ? formula_all : formula_any;
    Literal first = gate(formula, possibly, expr->count);
    return value_truth(first, two_valued ? first : gate(formula, certainly, expr->count));
}

static Literal equivalence(Encoder *encoder, const Expr *expr)
{
    Literal even = LITERAL_TRUE;
    for (int i = 0; i < expr->count; i++) {
        Literal operand = encode_expr(encoder, expr->operands[i]).possibly;
        even = formula_xor(encoder->formula, even, negated(operand));
    }
    return even;
}

static Form sum(Encoder *encoder, const Expr *expr, bool only_held)
{
    Form total = {.constant = expr->constant.value, .scale = fabs(expr->constant.value)};
    for (int i = 0; i < expr->count; i++) {
        const Expr *operand = expr->operands[i];
        if (only_held && flow_evolves(encoder->model, operand))
            continue;
        bool is_new = encoder->memos[operand->id].round != encoder->round;
        Value value = encode_expr(encoder, operand);
        if (is_new && operand->kind != EXPR_VARIABLE)
            PUSH(encoder->arena, encoder->pieces, value);
        form_add(encoder->formula, &total, expr->coefs[i].value,
                 value_form(encoder->formula, value, 0));
    }
    return total;
}

Form encode_held(Encoder *encoder, const Expr *slope)
{
    return sum(encoder, slope, true);
}

/* The greater of two is at least both, and at most one of them. */
static Form extreme_of_two(Formula *formula, const Form forms[2], bool least)
{
    Form result = form_one_of(formula, forms, 2);
    Literal first = sat_variable(formula->sat);
    for (int i = 0; i < 2; i++) {
        Form gap =
            least ? form_minus(formula, forms[i], result) : form_minus(formula, result, forms[i]);
        formula_at_most(formula, LITERAL_TRUE, form_negated(formula, gap), 0, ROLE_PLAIN);
        formula_at_most(formula, first ^ i, gap, 0, ROLE_PLAIN);
    }
    return result;
}

/* Each half of many operands is a piece too, in case the rows have a variable for it. */
static Form extreme_of(Encoder *encoder, const Expr *const *operands, int count, bool least)
{
    if (count == 1)
        return encode_expr(encoder, operands[0]).form;
    Form halves[2];
    for (int i = 0; i < 2; i++) {
        int size = (count + i) / 2;
        halves[i] = extreme_of(encoder, i ? operands + count / 2 : operands, size, least);
        if (size > 1)
            PUSH(encoder->arena, encoder->pieces, value_real(halves[i]));
    }
    return extreme_of_two(encoder->formula, halves, least);
}

static Form extremum(Encoder *encoder, const Expr *expr)
{
    if (expr->kind != EXPR_ABS)
        return extreme_of(encoder, expr->operands, expr->count, expr->kind == EXPR_MIN);
    Form f = encode_expr(encoder, expr->operands[0]).form;
    return extreme_of_two(encoder->formula, (Form[]){f, form_negated(encoder->formula, f)}, false);
}

static Form table(Encoder *encoder, const Expr *expr)
{
    Formula *formula = encoder->formula;
    Value index = encode_expr(encoder, expr->operands[0]);
    Form entries[3];
    bool constant = true;
    for (int i = 0; i < 3; i++) {
        entries[i] = encode_expr(encoder, expr->operands[i + 1]).form;
        constant = constant && entries[i].terms.count == 0;
    }
    if (constant) {
        Form stairs = {.constant = entries[0].constant, .scale = entries[0].scale};
        for (int half = 0; half < 2; half++)
            form_add(formula, &stairs, entries[half + 1].constant - entries[half].constant,
                     value_form(formula, index, half));
        return stairs;
    }
    Form result = form_one_of(formula, entries, 3);
    Literal when[] = {negated(index.possibly),
                      formula_and(formula, index.possibly, negated(index.certainly)),
                      index.certainly};
    for (int i = 0; i < 3; i++)
        formula_within(formula, when[i], form_minus(formula, result, entries[i]), 0);
    return result;
}

static Form choice(Encoder *encoder, const Expr *expr)
{
    Literal when = encode_expr(encoder, expr->operands[0]).possibly;
    Form value = encode_expr(encoder, expr->operands[1]).form;
    return form_choose(encoder->formula, when, value, encode_expr(encoder, expr->operands[2]).form);
}

static Numeral numeral(Encoder *encoder, Form form, double least, double most, bool unary)
{
    Numeral found = numeral_of(encoder->formula, form, least, most, unary);
    for (int i = 0; i < found.count; i++)
        PUSH(encoder->arena, encoder->pieces, value_bool(found.digits[i]));
    return found;
}

Form encode_fraction(Encoder *encoder, Form form, Range range)
{
    Numeral nearest = numeral(encoder, form, range.min.value, range.max.value, false);
    return form_minus(encoder->formula, form, numeral_form(encoder->formula, nearest));
}

Value encode_open(Encoder *encoder, const Variable *variable, Interval interval)
{
    Value value = value_open(encoder->formula, variable->type, interval);
    bool short_range =
        variable->bounds.max.value - variable->bounds.min.value <= 2.0 * LIMIT_INTEGER;
    if (variable->counted || (variable->whole && variable->origin >= 0 && short_range))
        formula_within(encoder->formula, LITERAL_TRUE,
                       encode_fraction(encoder, value.form, variable->bounds), 0);
    return value;
}

static Numeral selector(Encoder *encoder, const Expr *expr)
{
    return numeral(encoder, encode_expr(encoder, expr->operands[0]).form, expr->coefs[0].value,
                   expr->coefs[1].value, expr->kind == EXPR_LOOKUP);
}

/* What digit i adds to the case `start`, if its being true adds `rise`. Taken part by part, a table
 * needs no cases. Any start gives the same total. */
static Form part(Encoder *encoder, Numeral numeral, int i, double start, Form rise)
{
    Formula *formula = encoder->formula;
    Form value = numeral.least + i < start
                     ? form_choose(formula, negated(numeral.digits[i]), form_negated(formula, rise),
                                   (Form){0})
                     : form_choose(formula, numeral.digits[i], rise, (Form){0});
    if (rise.terms.count > 0)
        PUSH(encoder->arena, encoder->pieces, value_real(value));
    return value;
}

static Form lookup(Encoder *encoder, const Expr *expr)
{
    Formula *formula = encoder->formula;
    Numeral index = selector(encoder, expr);
    Form *all = NEW_ARRAY(formula->arena, Form, expr->count);
    for (int i = 1; i < expr->count; i++)
        all[i] = encode_expr(encoder, expr->operands[i]).form;
    const Form *entries = all + (int)index.least;
    double start = smallest_case(expr, index.least, index.least + index.count);
    Form total = {0};
    form_add(formula, &total, 1, all[(int)start]);
    for (int i = 0; i < index.count; i++)
        form_add(formula, &total, 1,
                 part(encoder, index, i, start, form_minus(formula, entries[i + 1], entries[i])));
    return total;
}

static Form product(Encoder *encoder, const Expr *expr)
{
    Formula *formula = encoder->formula;
    Numeral count = selector(encoder, expr);
    Form factor = encode_expr(encoder, expr->operands[1]).form;
    bool unary = count.count == 0 || count.weights[0] == 1;
    double start =
        unary ? smallest_case(expr, count.least, count.least + count.count) : count.least;
    Form total = {0};
    form_add(formula, &total, start, factor);
    for (int i = 0; i < count.count; i++)
        form_add(formula, &total, count.weights[i], part(encoder, count, i, start, factor));
    return total;
}

/* Past each knot, the change of slope there times the way beyond it is added. */
static Form curve(Encoder *encoder, const Expr *expr)
{
    Formula *formula = encoder->formula;
    Form point = encode_expr(encoder, expr->operands[0]).form;
    Form total = {.constant = curve_value(expr, 0).value,
                  .scale = fabs(curve_value(expr, 0).value)};
    double before = 0;
    for (int i = 0; i + 1 < curve_length(expr); i++) {
        double knot = curve_knot(expr, i).value;
        double slope = (curve_value(expr, i + 1).value - curve_value(expr, i).value) /
                       (curve_knot(expr, i + 1).value - knot);
        Form beyond = form_minus(formula, point, (Form){.constant = knot, .scale = fabs(knot)});
        if (i > 0 && slope != before) {
            beyond = extreme_of_two(formula, (Form[]){beyond, {.scale = 0}}, false);
            PUSH(encoder->arena, encoder->pieces, value_real(beyond));
        }
        form_add(formula, &total, slope - before, beyond);
        before = slope;
    }
    return total;
}

static Value negation(Value operand)
{
    return value_truth(negated(operand.certainly), negated(operand.possibly));
}

static Value compute(Encoder *encoder, const Expr *expr)
{
    switch (expr->kind) {
    case EXPR_VARIABLE:
        return encoder->bind(encoder->data, expr->variable);
    case EXPR_TRUTH:
        return value_truth(expr->constant.value > 0 ? LITERAL_TRUE : LITERAL_FALSE,
                           expr->constant.value < 1 ? LITERAL_FALSE : LITERAL_TRUE);
    case EXPR_SUM:
        return value_real(sum(encoder, expr, false));
    case EXPR_ABS:
    case EXPR_MIN:
    case EXPR_MAX:
        return value_real(extremum(encoder, expr));
    case EXPR_TABLE:
        return value_real(table(encoder, expr));
    case EXPR_IF:
        return value_real(choice(encoder, expr));
    case EXPR_LOOKUP:
        return value_real(lookup(encoder, expr));
    case EXPR_PRODUCT:
        return value_real(product(encoder, expr));
    case EXPR_CURVE:
        return value_real(curve(encoder, expr));
    case EXPR_NOT:
        return negation(encode_expr(encoder, expr->operands[0]));
    case EXPR_AND:
    case EXPR_OR:
        return connect(encoder, expr);
    case EXPR_IMPLIES:
        return value_bool(relate(encoder, expr, RELATION_LE));
    case EXPR_IFF:
        return value_bool(equivalence(encoder, expr));
    case EXPR_COMPARE:
        return value_bool(compare(encoder, expr, expr->constant.value));
    case EXPR_SQUARE: /* only a cost has one */
    case EXPR_RELATE:
        break;
    }
    return value_bool(relate(encoder, expr, expr->relation));
}

Value encode_expr(Encoder *encoder, const Expr *expr)
{
    if (!expr)
        return value_zero(TYPE_REAL);
    Memo *memo = &encoder->memos[expr->id];
    if (memo->round != encoder->round) {
        Value value = compute(encoder, expr);
        *memo = (Memo){encoder->round, value};
    }
    return memo->value;
}
