/* Computes expressions, items and whole steps of a model from their meaning.
 *
 * No operand is skipped, even where the result is already known: the rows admit no step when any
 * comparison is inside its band, needed or not, and the caller is told of that.
 */
#include "eval/evaluator.h"

#include "eval/circuit.h"
#include "eval/flow.h"

/* A result, valid during the call of that number. */
typedef struct {
    unsigned long long call;
    double value;
} Memo;

struct Evaluator {
    Arena *arena;
    const Model *model;
    const Flow *flows;
    int obstacle;
    Ints idle; /* free auxiliaries that nothing reads */

    unsigned long long call;
    const double *values;
    VECTOR(Memo) results; /* by expression */
    Memo *held;           /* by rate: the part of its derivative that is held over the step */
    CircuitStep *circuits;
    unsigned long long *moved; /* by circuit: the call in which its gains were computed */
    double *gains;             /* by state */
    int item;                  /* being computed, or -1 */
    int in_band;
};

/* A sum, and the total size of its terms. */
typedef struct {
    double value;
    double size;
} Total;

static double compute(Evaluator *evaluator, const Expr *expr);

static double rounding_error(double eps, double size)
{
    return isfinite(size) ? eps / 1000 + 1e-9 * size : 0;
}

static double value_of(Evaluator *evaluator, const Expr *expr)
{
    if (expr->kind == EXPR_VARIABLE)
        return evaluator->values[expr->variable];
    Memo *memo = &evaluator->results.items[expr->id];
    if (memo->call != evaluator->call)
        *memo = (Memo){evaluator->call, compute(evaluator, expr)};
    return memo->value;
}

static Total total_of(Evaluator *evaluator, const Expr *sum, bool only_held)
{
    Total total = {sum->constant.value, fabs(sum->constant.value)};
    for (int i = 0; i < sum->count; i++) {
        if (only_held && flow_evolves(evaluator->model, sum->operands[i]))
            continue;
        double term = sum->coefs[i].value * value_of(evaluator, sum->operands[i]);
        total.value += term;
        total.size += fabs(term);
    }
    return total;
}

static bool sign_satisfies(Relation relation, double difference)
{
    switch (relation) {
    case RELATION_LE:
    case RELATION_ONE_WAY:
        return difference <= 0;
    case RELATION_LT:
        return difference < 0;
    case RELATION_EQ:
        return difference == 0;
    case RELATION_NE:
        break;
    }
    return difference != 0;
}

static bool compare(Evaluator *evaluator, const Expr *comparison)
{
    Total f = total_of(evaluator, comparison->operands[0], false);
    Relation relation = comparison->relation;
    double eps = comparison->constant.value;
    double error = fmin(rounding_error(eps, f.size), eps / 10);
    if (fabs(f.value) <= error)
        return sign_satisfies(relation, 0);

    bool banded_side =
        relation != RELATION_ONE_WAY && relation != (f.value > 0 ? RELATION_LT : RELATION_LE);
    if (banded_side && fabs(f.value) < eps - error && evaluator->in_band < 0)
        evaluator->in_band = evaluator->item;
    return sign_satisfies(relation, f.value);
}

static double extremum(Evaluator *evaluator, const Expr *expr, bool largest)
{
    double best = value_of(evaluator, expr->operands[0]);
    for (int i = 1; i < expr->count; i++) {
        double value = value_of(evaluator, expr->operands[i]);
        if (isnan(value) || (largest ? value > best : value < best))
            best = value;
    }
    return best;
}

static double look_up(Evaluator *evaluator, const Expr *table)
{
    double index = value_of(evaluator, table->operands[0]);
    double if_false = value_of(evaluator, table->operands[1]);
    double if_unknown = value_of(evaluator, table->operands[2]);
    double if_true = value_of(evaluator, table->operands[3]);
    return index < TRUTH_UNKNOWN ? if_false : index > TRUTH_UNKNOWN ? if_true : if_unknown;
}

static double follow_switch(Evaluator *evaluator, const Expr *choice)
{
    for (int i = 0; i < choice->count; i++)
        if (choice->operands[i]->count > 0)
            value_of(evaluator, choice->operands[i]);
    double selector = value_of(evaluator, choice->operands[0]);
    double branch = value_of(evaluator, choice->operands[switch_branch(choice, selector)]);
    return choice->kind == EXPR_PRODUCT ? round(selector) * branch : branch;
}

static double interpolate(Evaluator *evaluator, const Expr *curve)
{
    double point = value_of(evaluator, curve->operands[0]);
    int i = 0;
    while (i + 2 < curve_length(curve) && point >= curve_knot(curve, i + 1).value)
        i++;
    double from = curve_knot(curve, i).value;
    double share = (point - from) / (curve_knot(curve, i + 1).value - from);
    return curve_value(curve, i).value +
           share * (curve_value(curve, i + 1).value - curve_value(curve, i).value);
}

static bool equivalence(Evaluator *evaluator, const Expr *expr)
{
    bool even = true;
    for (int i = 0; i < expr->count; i++)
        if (value_of(evaluator, expr->operands[i]) < TRUTH_UNKNOWN)
            even = !even;
    return even;
}

/* Of the two operands' truth values. */
static double difference(Evaluator *evaluator, const Expr *expr)
{
    double left = value_of(evaluator, expr->operands[0]);
    return left - value_of(evaluator, expr->operands[1]);
}

static double compute(Evaluator *evaluator, const Expr *expr)
{
    switch (expr->kind) {
    case EXPR_VARIABLE:
        return evaluator->values[expr->variable];
    case EXPR_TRUTH:
        return expr->constant.value;
    case EXPR_SUM:
        return total_of(evaluator, expr, false).value;
    case EXPR_ABS:
        return fabs(value_of(evaluator, expr->operands[0]));
    case EXPR_MIN:
    case EXPR_AND:
        return extremum(evaluator, expr, false);
    case EXPR_MAX:
    case EXPR_OR:
        return extremum(evaluator, expr, true);
    case EXPR_TABLE:
        return look_up(evaluator, expr);
    case EXPR_IF:
    case EXPR_LOOKUP:
    case EXPR_PRODUCT:
        return follow_switch(evaluator, expr);
    case EXPR_CURVE:
        return interpolate(evaluator, expr);
    case EXPR_SQUARE:
        return pow(value_of(evaluator, expr->operands[0]), 2);
    case EXPR_NOT:
        return 1 - value_of(evaluator, expr->operands[0]);
    case EXPR_IMPLIES:
        return difference(evaluator, expr) <= 0;
    case EXPR_IFF:
        return equivalence(evaluator, expr);
    case EXPR_COMPARE:
        return compare(evaluator, expr);
    case EXPR_RELATE:
        return sign_satisfies(expr->relation, difference(evaluator, expr));
    }
    return NAN;
}

static bool constraint_holds(Evaluator *evaluator, const Expr *constraint)
{
    bool plain = constraint->kind == EXPR_COMPARE &&
                 (constraint->relation == RELATION_LE || constraint->relation == RELATION_EQ);
    if (!plain)
        return value_of(evaluator, constraint) == 1;
    Total f = total_of(evaluator, constraint->operands[0], false);
    return fabs(f.value) <= rounding_error(evaluator->model->epsilon.value, f.size) ||
           sign_satisfies(constraint->relation, f.value);
}

static double item_value(Evaluator *evaluator, const Item *item)
{
    if (item->kind == ITEM_MUST)
        return constraint_holds(evaluator, item->value);
    double value = value_of(evaluator, item->value);
    if (item->kind != ITEM_DA)
        return value;
    double otherwise = item->otherwise ? value_of(evaluator, item->otherwise) : 0;
    return value_of(evaluator, item->condition) == 1 ? value : otherwise;
}

/* Turns to an item of the model, which takes the blame for bands from here on. */
static const Item *enter_item(Evaluator *evaluator, int index)
{
    evaluator->item = index;
    return &evaluator->model->items.items[index];
}

static double held_part(Evaluator *evaluator, int rate)
{
    Memo *memo = &evaluator->held[rate];
    if (memo->call != evaluator->call) {
        int definition = evaluator->model->variables.items[rate].definition;
        const Expr *derivative = enter_item(evaluator, definition)->value;
        *memo = (Memo){evaluator->call, total_of(evaluator, derivative, true).value};
    }
    return memo->value;
}

static double valuation(void *evaluator, const Expr *expr)
{
    return value_of(evaluator, expr);
}

static double sampled_in_mode(Evaluator *evaluator, int state)
{
    const Model *model = evaluator->model;
    int circuit = model->variables.items[state].circuit;
    if (evaluator->moved[circuit] != evaluator->call)
        circuit_gains(evaluator->circuits, &model->circuits.items[circuit], valuation, evaluator,
                      evaluator->gains);
    evaluator->moved[circuit] = evaluator->call;
    return evaluator->values[state] + evaluator->gains[state];
}

static double sampled(Evaluator *evaluator, int state)
{
    const Flow *flow = &evaluator->flows[state];
    double gain = 0;
    for (int i = 0; i < flow->growth.count; i++)
        gain += flow->growth.items[i].weight * evaluator->values[flow->growth.items[i].state];
    for (int i = 0; i < flow->integral.count; i++)
        gain += flow->integral.items[i].weight * held_part(evaluator, flow->integral.items[i].rate);
    return evaluator->values[state] + gain;
}

static double next_value(Evaluator *evaluator, int state)
{
    const Variable *variable = &evaluator->model->variables.items[state];
    double next = 0;
    if (variable->definition >= 0)
        next = item_value(evaluator, enter_item(evaluator, variable->definition));
    else if (variable->circuit >= 0)
        next = sampled_in_mode(evaluator, state);
    else if (flow_derivative(evaluator->model, state))
        next = sampled(evaluator, state);

    /* From the last to the first, so that the first that holds wins. */
    for (int i = variable->resets.count - 1; i >= 0; i--) {
        const Item *reset = enter_item(evaluator, variable->resets.items[i]);
        double value = value_of(evaluator, reset->value);
        if (value_of(evaluator, reset->condition) == 1)
            next = value;
    }
    return next;
}

static void begin_call(Evaluator *evaluator, const double *values)
{
    /* The pool may have grown, by a condition from the command line. */
    while (evaluator->results.count < evaluator->model->pool->count)
        PUSH(evaluator->arena, evaluator->results, (Memo){0});
    evaluator->call++;
    evaluator->values = values;
    evaluator->item = evaluator->in_band = -1;
}

static void find_free_auxiliaries(Evaluator *evaluator)
{
    const Model *model = evaluator->model;
    Arena *scratch = arena_child(evaluator->arena);
    Reads reads = {.arena = scratch};
    reads_clear(&reads);
    for (int i = 0; i < model->items.count; i++)
        reads_add_item(&reads, &model->items.items[i]);
    bool *is_read = NEW_ARRAY(scratch, bool, model->variables.count);
    for (int i = 0; i < reads.variables.count; i++)
        is_read[reads.variables.items[i]] = true;

    for (int id = 0; id < model->variables.count; id++) {
        const Variable *variable = &model->variables.items[id];
        if (variable->kind != KIND_AUX || variable->definition >= 0)
            continue;
        if (!is_read[id])
            PUSH(evaluator->arena, evaluator->idle, id);
        else if (evaluator->obstacle < 0)
            evaluator->obstacle = id;
    }
    arena_free(scratch);
}

Evaluator *evaluator_new(Arena *arena, const Model *model)
{
    Evaluator *evaluator = NEW(arena, Evaluator);
    evaluator->arena = arena;
    evaluator->model = model;
    evaluator->flows = flows_of(arena, model);
    evaluator->held = NEW_ARRAY(arena, Memo, model->variables.count);
    if (model->circuits.count) {
        evaluator->circuits = circuit_step_new(arena, model);
        evaluator->moved = NEW_ARRAY(arena, unsigned long long, model->circuits.count);
        evaluator->gains = NEW_ARRAY(arena, double, model->variables.count);
    }
    evaluator->obstacle = model->loop;
    find_free_auxiliaries(evaluator);
    return evaluator;
}

int evaluator_obstacle(const Evaluator *evaluator)
{
    return evaluator->obstacle;
}

bool evaluator_not_whole(const Model *model, int variable, double value)
{
    return model->variables.items[variable].whole && fabs(value - round(value)) > 1e-6;
}

bool evaluator_out_of_range(const Model *model, int variable, double value)
{
    Range bounds = model->variables.items[variable].bounds;
    double error = rounding_error(model->epsilon.value, 2 * fabs(value));
    double size = fmax(fabs(bounds.min.value), fabs(bounds.max.value));
    error = size > 0 ? fmin(error, 1e-6 * size) : error;
    if (evaluator_not_whole(model, variable, value))
        return true;
    return value < bounds.min.value - error || value > bounds.max.value + error;
}

/* Gives a value to what has no definition and does not come from the caller. */
static void fill_undefined(const Evaluator *evaluator, double *values)
{
    const Model *model = evaluator->model;
    for (int id = 0; id < model->variables.count; id++)
        if (model->variables.items[id].kind == KIND_OUTPUT &&
            model->variables.items[id].definition < 0)
            values[id] = 0;
    for (int i = 0; i < evaluator->idle.count; i++) {
        int id = evaluator->idle.items[i];
        Range bounds = model->variables.items[id].bounds;
        if (isnan(values[id]) || evaluator_out_of_range(model, id, values[id]))
            values[id] = fmin(fmax(0, bounds.min.value), bounds.max.value);
    }
}

StepFaults evaluator_step(Evaluator *evaluator, double *values, double *next)
{
    const Model *model = evaluator->model;
    StepFaults faults = {-1, -1, -1};
    begin_call(evaluator, values);
    fill_undefined(evaluator, values);
    for (int i = 0; i < model->order.count; i++) {
        const Item *item = enter_item(evaluator, model->order.items[i]);
        values[item->target] = item_value(evaluator, item);
    }
    for (int i = 0; i < model->items.count; i++) {
        const Item *item = enter_item(evaluator, i);
        if (item->kind == ITEM_MUST && !constraint_holds(evaluator, item->value) &&
            faults.violated < 0)
            faults.violated = i;
    }
    for (int id = 0; id < model->variables.count; id++) {
        if (model->variables.items[id].kind == KIND_STATE)
            next[id] = next_value(evaluator, id);
        if (faults.out_of_range < 0 && evaluator_out_of_range(model, id, values[id]))
            faults.out_of_range = id;
    }
    faults.in_band = evaluator->in_band;
    return faults;
}

double evaluator_expr(Evaluator *evaluator, const Expr *expr, const double *values)
{
    begin_call(evaluator, values);
    return value_of(evaluator, expr);
}

double evaluator_item(Evaluator *evaluator, const Item *item, const double *values)
{
    begin_call(evaluator, values);
    return item_value(evaluator, item);
}

double evaluator_next(Evaluator *evaluator, int state, const double *values)
{
    begin_call(evaluator, values);
    return next_value(evaluator, state);
}

const RateWeight *evaluator_sampling(const Evaluator *evaluator, int state, int *count)
{
    *count = evaluator->flows[state].integral.count;
    return evaluator->flows[state].integral.items;
}
