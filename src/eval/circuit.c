/* Reads x'dot = A x + h off the derivatives, and keeps the exponential of each A that it meets. */
#include "eval/circuit.h"

#include <string.h>

#include "eval/exponential.h"
#include "eval/flow.h"

struct CircuitStep {
    Arena *arena;
    const Model *model;
    int *places;    /* by state: its row in its circuit */
    double *matrix; /* A Ts, by rows */
    double *held;
    Table matrices; /* into `exponentials` */
    VECTOR(Exponential) exponentials;

    Valuation *value_of;
    void *data;
};

CircuitStep *circuit_step_new(Arena *arena, const Model *model)
{
    CircuitStep *step = NEW(arena, CircuitStep);
    *step = (CircuitStep){arena, model, NEW_ARRAY(arena, int, model->variables.count),
                          .matrices = {.arena = arena}};
    long most = 0;
    for (int i = 0; i < model->circuits.count; i++) {
        Ints states = model->circuits.items[i].states;
        most = states.count > most ? states.count : most;
        for (int k = 0; k < states.count; k++)
            step->places[states.items[k]] = k;
    }
    step->matrix = NEW_ARRAY(arena, double, most *most);
    step->held = NEW_ARRAY(arena, double, most);
    return step;
}

int switch_branch(const Expr *choice, double selector)
{
    if (choice->kind == EXPR_IF)
        return selector > TRUTH_UNKNOWN ? 1 : 2;
    return (int)fmin(fmax(round(selector), 1), choice->count - 1);
}

static void add_terms(CircuitStep *step, const Expr *sum, double factor, double *row, double *held)
{
    *held += factor * sum->constant.value;
    for (int i = 0; i < sum->count; i++) {
        const Expr *term = sum->operands[i];
        double weight = factor * sum->coefs[i].value;
        if (weight == 0)
            continue;
        if (expr_is_switch(term)) {
            double selector = step->value_of(step->data, term->operands[0]);
            add_terms(step, term->operands[switch_branch(term, selector)],
                      term->kind == EXPR_PRODUCT ? weight * round(selector) : weight, row, held);
        } else if (flow_evolves(step->model, term)) {
            row[step->places[term->variable]] += weight;
        } else {
            *held += weight * step->value_of(step->data, term);
        }
    }
}

static Exponential exponential_of(CircuitStep *step, int order)
{
    size_t cells = (size_t)order * (size_t)order;
    int known = table_find(&step->matrices, step->matrix, cells * sizeof(double));
    if (known >= 0)
        return step->exponentials.items[known];
    Arena *scratch = arena_child(step->arena);
    Exponential found = pade_exponential(scratch, step->matrix, order);
    found = (Exponential){COPY_ARRAY(step->arena, found.growth, cells),
                          COPY_ARRAY(step->arena, found.mean, cells)};
    arena_free(scratch);
    table_put(&step->matrices, COPY_ARRAY(step->arena, step->matrix, cells), cells * sizeof(double),
              step->exponentials.count);
    PUSH(step->arena, step->exponentials, found);
    return found;
}

void circuit_gains(CircuitStep *step, const Circuit *circuit, Valuation *value_of, void *data,
                   double *gains)
{
    const Model *model = step->model;
    const int *states = circuit->states.items;
    size_t n = (size_t)circuit->states.count;
    step->value_of = value_of;
    step->data = data;
    memset(step->matrix, 0, n * n * sizeof *step->matrix);
    memset(step->held, 0, n * sizeof *step->held);
    for (size_t i = 0; i < n; i++)
        add_terms(step, flow_derivative(model, states[i]), model->sample_time.value,
                  step->matrix + i * n, step->held + i);
    Exponential exponential = exponential_of(step, circuit->states.count);
    for (size_t i = 0; i < n; i++) {
        gains[states[i]] = 0;
        for (size_t k = 0; k < n; k++)
            gains[states[i]] += exponential.growth[i * n + k] *
                                    value_of(data, model->variables.items[states[k]].expr) +
                                exponential.mean[i * n + k] * step->held[k];
    }
}
