/* Samples the derivatives. States that do not act on each other fall into separate blocks, each
 * with a small exponential of its own, so that the work is linear in the number of blocks. */
#include "eval/flow.h"

#include "eval/exponential.h"

const Expr *flow_derivative(const Model *model, int variable)
{
    const Variable *state = &model->variables.items[variable];
    if (state->rate < 0 || state->definition >= 0)
        return NULL;
    int item = model->variables.items[state->rate].definition;
    return item < 0 ? NULL : model->items.items[item].value;
}

bool flow_evolves(const Model *model, const Expr *operand)
{
    return operand->kind == EXPR_VARIABLE && flow_derivative(model, operand->variable);
}

/* The state that term i of a derivative couples it to, or -1. */
static int coupled_state(const Model *model, const Expr *derivative, int i)
{
    const Expr *operand = derivative->operands[i];
    return derivative->coefs[i].value != 0 && flow_evolves(model, operand) ? operand->variable : -1;
}

static int leader_of(int *leaders, int state)
{
    while (leaders[state] != state) {
        leaders[state] = leaders[leaders[state]];
        state = leaders[state];
    }
    return state;
}

/* Each block is listed under one of its states. The flows get their places. */
static Ints *find_blocks(Arena *arena, const Model *model, Flow *flows)
{
    int count = model->variables.count;
    int *leaders = NEW_ARRAY(arena, int, count);
    for (int id = 0; id < count; id++)
        leaders[id] = id;
    for (int id = 0; id < count; id++) {
        const Expr *derivative = flow_derivative(model, id);
        for (int i = 0; derivative && i < derivative->count; i++) {
            int other = coupled_state(model, derivative, i);
            if (other >= 0) {
                int leader = leader_of(leaders, id);
                leaders[leader_of(leaders, other)] = leader;
            }
        }
    }
    Ints *blocks = NEW_ARRAY(arena, Ints, count);
    for (int id = 0; id < count; id++) {
        if (flow_derivative(model, id) && model->variables.items[id].circuit < 0) {
            Ints *block = &blocks[leader_of(leaders, id)];
            flows[id].place = block->count;
            PUSH(arena, *block, id);
        }
    }
    return blocks;
}

/* `mode` is NULL unless the block is a circuit. */
static void sample_block(Arena *arena, const Model *model, Ints block, const Mode *mode,
                         Flow *flows)
{
    Arena *scratch = arena_child(arena);
    double period = model->sample_time.value;
    size_t n = (size_t)block.count;
    double *matrix = arena_alloc(scratch, n * n, sizeof *matrix);
    for (size_t row = 0; row < n; row++) {
        const Expr *derivative =
            mode ? mode->slopes[row] : flow_derivative(model, block.items[row]);
        for (int i = 0; i < derivative->count; i++) {
            int other = coupled_state(model, derivative, i);
            if (other >= 0)
                matrix[row * n + (size_t)flows[other].place] += period * derivative->coefs[i].value;
        }
    }
    Exponential exponential = pade_exponential(scratch, matrix, block.count);
    for (size_t row = 0; row < n; row++) {
        Flow *flow = mode ? &flows[block.items[row]].modes[mode->number] : &flows[block.items[row]];
        for (size_t column = 0; column < n; column++) {
            int state = block.items[column];
            StateWeight growth = {state, exponential.growth[row * n + column]};
            RateWeight integral = {model->variables.items[state].rate,
                                   period * exponential.mean[row * n + column]};
            if (growth.weight != 0)
                PUSH(arena, flow->growth, growth);
            if (integral.weight != 0)
                PUSH(arena, flow->integral, integral);
        }
    }
    arena_free(scratch);
}

static void sample_by_euler(Arena *arena, const Model *model, int state, Flow *flow)
{
    const Expr *derivative = flow_derivative(model, state);
    if (!derivative)
        return;
    double period = model->sample_time.value;
    for (int i = 0; i < derivative->count; i++) {
        StateWeight growth = {coupled_state(model, derivative, i),
                              period * derivative->coefs[i].value};
        if (growth.state >= 0)
            PUSH(arena, flow->growth, growth);
    }
    PUSH(arena, flow->integral, ((RateWeight){model->variables.items[state].rate, period}));
}

Flow *flows_of(Arena *arena, const Model *model)
{
    int count = model->variables.count;
    Flow *flows = NEW_ARRAY(arena, Flow, count);
    if (model->options->euler) {
        for (int id = 0; id < count; id++)
            sample_by_euler(arena, model, id, &flows[id]);
        return flows;
    }
    Arena *scratch = arena_child(arena);
    const Ints *blocks = find_blocks(scratch, model, flows);
    for (int id = 0; id < count; id++)
        if (blocks[id].count)
            sample_block(arena, model, blocks[id], NULL, flows);
    arena_free(scratch);
    return flows;
}

void add_mode_flows(Arena *arena, const Model *model, Flow *flows)
{
    for (int i = 0; i < model->circuits.count; i++) {
        const Circuit *circuit = &model->circuits.items[i];
        for (int k = 0; k < circuit->states.count; k++)
            flows[circuit->states.items[k]] =
                (Flow){.modes = NEW_ARRAY(arena, Flow, circuit->leaves.count), .place = k};
        for (int k = 0; k < circuit->leaves.count; k++)
            sample_block(arena, model, circuit->states, circuit->leaves.items[k], flows);
    }
}

const Expr *flow_slope(const Model *model, const Flow *flows, const Mode *mode, int rate)
{
    int state = model->variables.items[rate].owner;
    return mode ? mode->slopes[flows[state].place] : flow_derivative(model, state);
}
