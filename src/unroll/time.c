/* Continuous time: derivatives become difference equations, and resets become DA items. */
#include "base/limits.h"
#include "model/transition.h"
#include "unroll/unroller.h"

/* The states with derivatives, in blocks that do not read each other. */
typedef struct {
    Unroller *unroller;
    Ints states;
    int *leader; /* by state: a union-find forest */
    int *next;   /* by state: the next of its block, or -1 */
    int *place;  /* by state: its row in its block */
} Sampler;

static const Item *equation_of(const Unroller *unroller, int state)
{
    return derivative_of(unroller, unroller->source->variables.items[state].rate);
}

static const Expr *slope_of(Unroller *unroller, int state)
{
    return lower(unroller, equation_of(unroller, state)->value);
}

/* The state that this term of a slope lets evolve, or -1 when the term is held. */
static int evolving(const Unroller *unroller, const Expr *slope, int term)
{
    int id = slope->operands[term]->variable;
    bool evolves = unroller->model->variables.items[id].rate >= 0;
    return evolves && !coef_is(slope->coefs[term], 0) ? id : -1;
}

static void sample_by_euler(Unroller *unroller, int state)
{
    const Expr *slope = slope_of(unroller, state);
    sum_add(&unroller->sum, coef_number(1), unroller->source->variables.items[state].expr);
    sum_add(&unroller->sum, unroller->source->sample_time, slope);
    unroller->sampled[state] = sum_finish(&unroller->sum);
}

static bool require_numbers(Unroller *unroller, int state, const Expr *slope)
{
    const Model *source = unroller->source;
    Coef found = source->sample_time;
    for (int i = 0; i <= slope->count; i++) {
        Coef coef = i < slope->count ? slope->coefs[i] : slope->constant;
        if (coef.symbol && (!found.symbol || !isnan(found.value)))
            found = coef;
    }
    if (!found.symbol)
        return true;
    const Parameter *parameter = &source->parameters.items[found.symbol->cause];
    const Statement *statement = equation_of(unroller, state)->statement;
    const char *way_out =
        isnan(found.value)
            ? arena_printf(unroller->scratch, "give it a value with -D%s=VALUE", parameter->name)
            : "leave out -p, which keeps it so";
    report_error(
        source->diagnostics, statement->span,
        "exact sampling needs numbers, but '%s' is symbolic: %s, or use --discretize=euler",
        parameter->name, way_out);
    report_instances(source->diagnostics, statement->instance);
    return false;
}

static int find_leader(int *leader, int state)
{
    while (leader[state] != state)
        state = leader[state] = leader[leader[state]];
    return state;
}

/* A block's leader is its first state. */
static void form_blocks(Sampler *sampler)
{
    int *leader = sampler->leader;
    for (int i = 0; i < sampler->states.count; i++) {
        leader[sampler->states.items[i]] = sampler->states.items[i];
        sampler->next[sampler->states.items[i]] = -1;
    }
    for (int i = 0; i < sampler->states.count; i++) {
        const Expr *slope = slope_of(sampler->unroller, sampler->states.items[i]);
        for (int k = 0; k < slope->count; k++) {
            int other = evolving(sampler->unroller, slope, k);
            int a = find_leader(leader, sampler->states.items[i]);
            int b = other < 0 ? a : find_leader(leader, other);
            leader[a > b ? a : b] = a > b ? b : a;
        }
    }
    for (int i = sampler->states.count - 1; i >= 0; i--) {
        int state = sampler->states.items[i];
        int first = find_leader(leader, state);
        if (first != state) {
            sampler->next[state] = sampler->next[first];
            sampler->next[first] = state;
        }
    }
}

/* Writes a slope's evolving terms into its row of A, and returns the rest. */
static const Expr *split_slope(const Sampler *sampler, const Expr *slope, double *row)
{
    Unroller *unroller = sampler->unroller;
    for (int k = 0; k < slope->count; k++) {
        int other = evolving(unroller, slope, k);
        if (other >= 0)
            row[sampler->place[other]] = slope->coefs[k].value;
        else if (!coef_is(slope->coefs[k], 0))
            sum_add(&unroller->sum, slope->coefs[k], slope->operands[k]);
    }
    sum_add(&unroller->sum, slope->constant, NULL);
    return sum_finish(&unroller->sum);
}

static _Noreturn void refuse_block(const Unroller *unroller, int first, const char *why)
{
    report_fatal(unroller->source->diagnostics, unroller->statement->span,
                 "'%s' cannot be sampled exactly: %s",
                 unroller->source->variables.items[first].name, why);
}

/* The next value of each state of a block, from its lowered slope. */
static const Expr **sample_slopes(const Sampler *sampler, Ints block, const Expr *const *slopes)
{
    Unroller *unroller = sampler->unroller;
    Arena *arena = arena_child(unroller->scratch);
    int first = block.items[0];
    enter_statement(unroller, equation_of(unroller, first)->statement);
    for (int i = 0; i < block.count; i++)
        sampler->place[block.items[i]] = i;
    if (block.count > LIMIT_COUPLED_STATES)
        refuse_block(unroller, first,
                     arena_printf(arena,
                                  "its %d coupled states pass the limit of %d; "
                                  "--discretize=euler has none",
                                  block.count, LIMIT_COUPLED_STATES));
    size_t n = (size_t)block.count;
    size_t cells = n * n;
    double *a = NEW_ARRAY(arena, double, cells);
    const Expr **held = NEW_ARRAY(arena, const Expr *, n);
    for (size_t i = 0; i < n; i++)
        held[i] = split_slope(sampler, slopes[i], a + i * n);
    const Expr **next = NEW_ARRAY(unroller->scratch, const Expr *, n);
    Transition step;
    if (!transition_over(arena, block.count, a, unroller->source->sample_time.value, &step))
        refuse_block(unroller, first, "it overflows within one sample time MLD_Ts");
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < n; k++)
            if (step.phi[i * n + k] != 0)
                sum_add(&unroller->sum, coef_number(step.phi[i * n + k]),
                        unroller->source->variables.items[block.items[k]].expr);
        for (size_t k = 0; k < n; k++)
            if (step.gamma[i * n + k] != 0)
                sum_add(&unroller->sum, coef_number(step.gamma[i * n + k]), held[k]);
        next[i] = sum_finish(&unroller->sum);
    }
    arena_free(arena);
    return next;
}

static void sample_block(const Sampler *sampler, int first)
{
    Unroller *unroller = sampler->unroller;
    Ints block = {0};
    Exprs slopes = {0};
    for (int state = first; state >= 0; state = sampler->next[state]) {
        PUSH(unroller->scratch, block, state);
        PUSH(unroller->scratch, slopes, slope_of(unroller, state));
    }
    const Expr **next = sample_slopes(sampler, block, slopes.items);
    for (int i = 0; i < block.count; i++)
        unroller->sampled[block.items[i]] = next[i];
}

static const Expr **sample_leaf(const Sampler *sampler, Ints block, const Mode *leaf)
{
    Unroller *unroller = sampler->unroller;
    const Expr **slopes = NEW_ARRAY(unroller->scratch, const Expr *, block.count);
    for (int i = 0; i < block.count; i++) {
        enter_statement(unroller, equation_of(unroller, block.items[i])->statement);
        slopes[i] = lower(unroller, leaf->slopes[i]);
        if (!require_numbers(unroller, block.items[i], slopes[i]))
            arena_escape(unroller->scratch, ESCAPE_ERROR);
    }
    return sample_slopes(sampler, block, slopes);
}

/* A decision switches on the difference between its sides. Over one step that is small, and so are
 * its big-M constants. */
static const Expr **sample_modes(const Sampler *sampler, Ints block, const Mode *mode)
{
    Unroller *unroller = sampler->unroller;
    if (!mode->condition)
        return sample_leaf(sampler, block, mode);
    const Expr **next = sample_modes(sampler, block, mode->sides[0]);
    const Expr **other = sample_modes(sampler, block, mode->sides[1]);
    for (int i = 0; i < block.count; i++) {
        enter_statement(unroller, equation_of(unroller, block.items[i])->statement);
        const Expr *step =
            switched_step(unroller, lower(unroller, mode->condition), next[i], other[i], RULE_MODE);
        next[i] = sum_of_two(&unroller->sum, 1, next[i], 1, step);
    }
    return next;
}

/* `states` leaves out those of the circuits. */
static void sample_exactly(Unroller *unroller, Ints states)
{
    bool numbers = true;
    for (int i = 0; i < states.count; i++)
        numbers &= require_numbers(unroller, states.items[i], slope_of(unroller, states.items[i]));
    if (!numbers)
        arena_escape(unroller->scratch, ESCAPE_ERROR);
    int count = unroller->source->variables.count;
    Sampler sampler = {unroller, states, NEW_ARRAY(unroller->scratch, int, count),
                       NEW_ARRAY(unroller->scratch, int, count),
                       NEW_ARRAY(unroller->scratch, int, count)};
    form_blocks(&sampler);
    for (int i = 0; i < states.count; i++)
        if (sampler.leader[states.items[i]] == states.items[i])
            sample_block(&sampler, states.items[i]);
    for (int i = 0; i < unroller->source->circuits.count; i++) {
        const Circuit *circuit = &unroller->source->circuits.items[i];
        const Expr **next = sample_modes(&sampler, circuit->states, circuit->root);
        for (int k = 0; k < circuit->states.count; k++)
            unroller->sampled[circuit->states.items[k]] = next[k];
    }
}

void sample_derivatives(Unroller *unroller)
{
    const Model *source = unroller->source;
    Ints states = {0};
    for (int id = 0; id < source->variables.count; id++)
        if (source->variables.items[id].rate >= 0 && source->variables.items[id].circuit < 0)
            PUSH(unroller->scratch, states, id);
    if (states.count + source->circuits.count == 0)
        return;
    /* In this order a rate is lowered before any that reads it, so a chain takes no recursion. */
    int loop = -1;
    Ints order = model_alias_order(unroller->scratch, source, &loop);
    for (int i = 0; i < order.count; i++) {
        const Item *item = &source->items.items[order.items[i]];
        const Variable *rate = &source->variables.items[item->target];
        enter_statement(unroller, item->statement);
        if (item->kind == ITEM_DERIVATIVE &&
            (rate->first_use || source->variables.items[rate->owner].circuit < 0))
            lower(unroller, item->value);
    }
    unroller->sampled = NEW_ARRAY(unroller->scratch, const Expr *, source->variables.count);
    if (!source->options->euler)
        sample_exactly(unroller, states);
    for (int i = 0; source->options->euler && i < states.count; i++)
        sample_by_euler(unroller, states.items[i]);
}

/* The first reset that holds wins, so it is the outermost switch. */
const Expr *apply_resets(Unroller *unroller, int state, const Expr *next)
{
    const Statement *update = unroller->statement;
    Ints resets = unroller->source->variables.items[state].resets;
    for (int i = resets.count - 1; i >= 0; i--) {
        const Item *reset = &unroller->source->items.items[resets.items[i]];
        enter_statement(unroller, reset->statement);
        const Expr *condition = lower(unroller, reset->condition);
        next = name_switch(unroller, condition, lower(unroller, reset->value), next, RULE_RESET);
    }
    enter_statement(unroller, update);
    return next;
}
