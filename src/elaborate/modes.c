/* Finds the modes of the derivatives that switch.
 *
 * States that act on each other in any mode form a circuit. Its modes are the leaves of a tree of
 * decisions, which grows until no switch with an evolving state in it is left open. What a path has
 * decided about a BOOL or an INT is not asked again, so six gears give six modes. */
#include "base/limits.h"
#include "elaborate/elaborator.h"

/* A connective of more literals than this is one decision, and not one for each. */
enum { FEW_LITERALS = 3 };

typedef struct {
    double min, max;
} Stretch;

/* What a decision says of a condition, as 0 or 1, or of a whole number. */
typedef struct {
    const Expr *expr;
    Stretch values;
} Fact;

/* A condition to branch on, and what its being false and true tell. Without one, all is decided. */
typedef struct {
    const Expr *condition;
    Fact facts[2];
} Decision;

typedef struct {
    Elaborator *elaborator;
    Arena *arena;
    Ranges *ranges;
    char *evolving; /* by expression: 1 + whether an evolving state is in it, or 0 */
    Ints marks;     /* by expression: 1 + the state whose derivative was walked last */
    int *leaders;   /* by state: a union-find forest */

    Circuit *circuit;
    Sum slope;
    int decisions;
    VECTOR(Fact) path;
} Finder;

static const Item *derivative_item(const Finder *finder, int state)
{
    const Model *model = finder->elaborator->model;
    return &model->items
                .items[model->variables.items[model->variables.items[state].rate].definition];
}

static bool evolves(Finder *finder, const Expr *expr)
{
    if (expr->kind == EXPR_VARIABLE)
        return variable_at(finder->elaborator, expr->variable)->rate >= 0;
    if (!finder->evolving[expr->id]) {
        bool found = false;
        for (int i = 0; i < expr->count && !found; i++)
            found = is_live(expr, i) && evolves(finder, expr->operands[i]);
        finder->evolving[expr->id] = (char)(1 + found);
    }
    return finder->evolving[expr->id] == 2;
}

static int leader_of(int *leaders, int state)
{
    while (leaders[state] != state)
        state = leaders[state] = leaders[leaders[state]];
    return state;
}

/* Joins a state to those in its derivative. True if one of them is inside a switch. */
static bool couple(Finder *finder, int state, const Expr *expr)
{
    int *mark = ints_at(finder->arena, &finder->marks, expr->id);
    if (*mark == state + 1)
        return false;
    *mark = state + 1;
    if (expr->kind == EXPR_VARIABLE && evolves(finder, expr)) {
        int leader = leader_of(finder->leaders, state);
        finder->leaders[leader_of(finder->leaders, expr->variable)] = leader;
    }
    bool switches = expr_is_switch(expr) && evolves(finder, expr);
    for (int i = 0; i < expr->count; i++)
        if (is_live(expr, i))
            switches |= couple(finder, state, expr->operands[i]);
    return switches;
}

static Stretch values_of(Finder *finder, const Expr *expr)
{
    for (int i = finder->path.count - 1; i >= 0; i--)
        if (finder->path.items[i].expr == expr)
            return finder->path.items[i].values;
    Range range = ranges_of(finder->ranges, expr);
    return (Stretch){range.min.symbol ? -INFINITY : range.min.value,
                     range.max.symbol ? INFINITY : range.max.value};
}

/* Whether a whole number is at most `limit`. Where that is open, `next` gets the decision. */
static bool is_at_most(Finder *finder, const Expr *whole, double limit, Decision *next)
{
    Stretch values = values_of(finder, whole);
    if (values.max <= limit || values.min > limit || next->condition)
        return values.max <= limit;
    Elaborator *elaborator = finder->elaborator;
    const Expr *excess = sum_of_two(&elaborator->sum, 1, whole, -limit, NULL);
    *next = (Decision){
        share(elaborator, expr_compare(elaborator->pool, excess, RELATION_LE, coef_number(1))),
        {{whole, {limit + 1, values.max}}, {whole, {values.min, limit}}}};
    return false;
}

static bool comparison_holds(Finder *finder, const Expr *comparison, Decision *next)
{
    const Expr *sum = comparison->operands[0];
    const Expr *whole = sum->operands[0];
    double root = -sum->constant.value / sum->coefs[0].value;
    if (comparison->relation == RELATION_LE)
        return sum->coefs[0].value > 0 ? is_at_most(finder, whole, floor(root), next)
                                       : !is_at_most(finder, whole, ceil(root) - 1, next);
    bool equal = !is_at_most(finder, whole, ceil(root) - 1, next) &&
                 is_at_most(finder, whole, floor(root), next);
    return equal == (comparison->relation == RELATION_EQ);
}

static bool is_short_connective(const Expr *expr)
{
    bool simple = (expr->kind == EXPR_AND || expr->kind == EXPR_OR) && expr->count <= FEW_LITERALS;
    for (int i = 0; simple && i < expr->count; i++)
        simple = expr_is_literal(expr->operands[i]) || compares_one_integer(expr->operands[i]);
    return simple;
}

/* The result means nothing once `next` has a decision. */
static bool holds(Finder *finder, const Expr *condition, Decision *next)
{
    if (condition->kind == EXPR_NOT)
        return !holds(finder, condition->operands[0], next);
    if (compares_one_integer(condition))
        return comparison_holds(finder, condition, next);
    if (is_short_connective(condition)) {
        bool deciding = condition->kind == EXPR_OR;
        Decision first = {0};
        for (int i = 0; i < condition->count; i++) {
            Decision own = {0};
            if (holds(finder, condition->operands[i], &own) == deciding && !own.condition)
                return deciding;
            first = first.condition ? first : own;
        }
        *next = next->condition ? *next : first;
        return !deciding;
    }
    Stretch truth = values_of(finder, condition);
    if (truth.min < truth.max && !next->condition)
        *next = (Decision){condition, {{condition, {0, 0}}, {condition, {1, 1}}}};
    return truth.min == 1;
}

/* The value of the first operand of a lookup or a product. */
static double count_of(Finder *finder, const Expr *choice, Decision *next)
{
    double offset = 0;
    const Expr *base = whole_base(choice->operands[0], &offset);
    Stretch values = values_of(finder, base);
    if (values.min < values.max)
        is_at_most(finder, base, floor((values.min + values.max) / 2), next);
    return fmin(fmax(values.min + offset, choice->coefs[0].value), choice->coefs[1].value);
}

/* Adds factor * sum to the slope, with each switch replaced by its branch. */
static void resolve(Finder *finder, Coef factor, const Expr *sum, Decision *next)
{
    Symbols *symbols = finder->elaborator->symbols;
    pool_spend(finder->elaborator->pool, 1 + sum->count / 8);
    sum_add(&finder->slope, coef_multiply(symbols, factor, sum->constant), NULL);
    for (int i = 0; i < sum->count && !next->condition; i++) {
        const Expr *term = sum->operands[i];
        Coef weight = coef_multiply(symbols, factor, sum->coefs[i]);
        if (coef_is(weight, 0))
            continue;
        if (!expr_is_switch(term) || !evolves(finder, term)) {
            sum_add(&finder->slope, weight, term);
            continue;
        }
        double picked = term->kind == EXPR_IF ? 2 - holds(finder, term->operands[0], next)
                                              : count_of(finder, term, next);
        if (term->kind == EXPR_PRODUCT)
            resolve(finder, coef_multiply(symbols, weight, coef_number(picked)), term->operands[1],
                    next);
        else
            resolve(finder, weight, term->operands[(int)picked], next);
    }
}

static void count_decision(Finder *finder)
{
    Elaborator *elaborator = finder->elaborator;
    Ints states = finder->circuit->states;
    double work = ++finder->decisions * pow((double)states.count / LIMIT_COUPLED_STATES, 3);
    if (finder->decisions < LIMIT_MODES && work < 1)
        return;
    const Statement *statement = derivative_item(finder, states.items[0])->statement;
    report_error(elaborator->diagnostics, statement->span,
                 "'%s' and the states coupled to it have more modes than the limit of %d",
                 variable_at(elaborator, states.items[0])->name, finder->decisions);
    report_hint(
        elaborator->diagnostics,
        "hold some switched terms over the step, as auxiliaries; or use --discretize=euler");
    report_instances(elaborator->diagnostics, statement->instance);
    arena_escape(elaborator->arena, ESCAPE_ERROR);
}

static const Mode *grow(Finder *finder)
{
    Elaborator *elaborator = finder->elaborator;
    Circuit *circuit = finder->circuit;
    Mode *mode = NEW(elaborator->arena, Mode);
    const Expr **slopes = NEW_ARRAY(elaborator->arena, const Expr *, circuit->states.count);
    Decision next = {0};
    for (int i = 0; i < circuit->states.count && !next.condition; i++) {
        resolve(finder, coef_number(1), derivative_item(finder, circuit->states.items[i])->value,
                &next);
        slopes[i] = sum_finish(&finder->slope);
    }
    if (!next.condition) {
        *mode = (Mode){.slopes = slopes, .number = circuit->leaves.count};
        PUSH(elaborator->arena, circuit->leaves, mode);
        return mode;
    }
    count_decision(finder);
    mode->condition = next.condition;
    for (int side = 0; side < 2; side++) {
        PUSH(finder->arena, finder->path, next.facts[side]);
        mode->sides[side] = grow(finder);
        finder->path.count--;
    }
    return mode;
}

static void form_circuits(Finder *finder, Ints states)
{
    Model *model = finder->elaborator->model;
    Ints switching = {0};
    for (int i = 0; i < states.count; i++)
        finder->leaders[states.items[i]] = states.items[i];
    for (int i = 0; i < states.count; i++)
        if (couple(finder, states.items[i], derivative_item(finder, states.items[i])->value))
            PUSH(finder->arena, switching, states.items[i]);
    for (int i = 0; i < switching.count; i++) {
        Variable *leader = &model->variables.items[leader_of(finder->leaders, switching.items[i])];
        if (leader->circuit < 0) {
            leader->circuit = model->circuits.count;
            PUSH(model->arena, model->circuits, (Circuit){0});
        }
    }
    for (int i = 0; i < states.count; i++) {
        int circuit = model->variables.items[leader_of(finder->leaders, states.items[i])].circuit;
        model->variables.items[states.items[i]].circuit = circuit;
        if (circuit >= 0)
            PUSH(model->arena, model->circuits.items[circuit].states, states.items[i]);
    }
}

void find_modes(Elaborator *elaborator)
{
    Model *model = elaborator->model;
    Arena *arena = arena_child(elaborator->arena);
    Ints states = {0};
    for (int id = 0; id < model->variables.count; id++)
        if (model->variables.items[id].rate >= 0)
            PUSH(arena, states, id);
    Finder finder = {.elaborator = elaborator, .arena = arena, .slope = {.pool = model->pool}};
    if (states.count) {
        finder.evolving = NEW_ARRAY(arena, char, model->pool->count);
        finder.leaders = NEW_ARRAY(arena, int, model->variables.count);
        form_circuits(&finder, states);
        warn_of_held_switches(elaborator);
    }
    finder.ranges = model->circuits.count ? ranges_new(arena, model, false) : NULL;
    for (int i = 0; i < model->circuits.count; i++) {
        finder.circuit = &model->circuits.items[i];
        finder.decisions = 0;
        model->pool->place =
            derivative_item(&finder, finder.circuit->states.items[0])->statement->span;
        finder.circuit->root = grow(&finder);
    }
    arena_free(arena);
}
