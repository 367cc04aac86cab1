/* Looks for two steps from the same states and inputs.
 *
 * Only a free auxiliary, a loop or a comparison with an eps of 0 can leave a choice. The second
 * step has its own copy of what depends on those, and shares every other variable with the first.
 */
#include "prove/review.h"
#include "prove/tolerance.h"

/* Rounding in a loop or an equality can be magnified, so steps must be this many tolerances apart.
 */
#define CLEAR_GAP 100

struct Twin {
    Steps *steps;
    bool *open_items, *open_variables; /* may differ between the two steps */
    bool active;
    Encoder encoder;
    Value *values;
    int *rounds; /* by variable: the question in which it got its value */
};

static Value twin_value(void *data, int variable)
{
    Twin *twin = data;
    Steps *steps = twin->steps;
    Value first = steps_value(steps, variable);
    if (!twin->open_variables[variable])
        return first;
    if (twin->rounds[variable] != steps->context.round)
        twin->values[variable] = encode_open(
            &twin->encoder, &steps->model->variables.items[variable], steps->intervals[variable]);
    twin->rounds[variable] = steps->context.round;
    return twin->values[variable];
}

static void open_variable(Twin *twin, Ints *queue, int variable)
{
    if (twin->open_variables[variable])
        return;
    twin->open_variables[variable] = true;
    PUSH(twin->steps->arena, *queue, variable);
}

static void open_item(Twin *twin, Ints *queue, int index)
{
    const Item *item = &twin->steps->model->items.items[index];
    twin->open_items[index] = true;
    if (item->kind != ITEM_MUST && item->kind != ITEM_UPDATE && item->kind != ITEM_RESET)
        open_variable(twin, queue, item->target);
}

Twin *twin_new(Arena *arena, Steps *steps)
{
    const Model *model = steps->model;
    Twin *twin = NEW(arena, Twin);
    *twin = (Twin){.steps = steps,
                   .open_items = NEW_ARRAY(arena, bool, model->items.count),
                   .open_variables = NEW_ARRAY(arena, bool, model->variables.count),
                   .encoder = encoder_new(arena, model, READING_ALLOWED, twin_value, twin),
                   .values = NEW_ARRAY(arena, Value, model->variables.count),
                   .rounds = NEW_ARRAY(arena, int, model->variables.count)};
    Ints queue = {0};
    for (int id = 0; id < model->variables.count; id++)
        if (is_free_auxiliary(&model->variables.items[id]))
            open_variable(twin, &queue, id);
    for (int i = 0; i < model->feedback.count; i++)
        open_variable(twin, &queue, model->feedback.items[i]);
    for (int i = 0; i < model->items.count; i++)
        if (steps->links->comparing[i] == COMPARES_WITH_TIE)
            open_item(twin, &queue, i);
    for (int next = 0; next < queue.count; next++) {
        const Ints *readers = &steps->links->readers[queue.items[next]];
        for (int i = 0; i < readers->count; i++)
            open_item(twin, &queue, readers->items[i]);
    }
    return twin;
}

void twin_assume(Twin *twin, int fact)
{
    if (twin->active && twin->open_items[fact])
        encode_fact(&twin->encoder, &twin->steps->model->items.items[fact], LITERAL_TRUE);
}

void twin_assume_condition(Twin *twin, const Expr *condition)
{
    if (!twin->active)
        return;
    /* The condition's expressions are its own, so the encoder can read them in another way. */
    twin->encoder.reading = READING_PLAIN;
    Literal holds = encode_expr(&twin->encoder, condition).possibly;
    twin->encoder.reading = READING_ALLOWED;
    CLAUSE(twin->steps->formula, holds);
}

static Cases results_of(Encoder *encoder, const Steps *steps, int id)
{
    const Variable *variable = &steps->model->variables.items[id];
    return variable->kind == KIND_STATE
               ? encode_next(encoder, steps->links->flows, id)
               : encode_item(encoder, &steps->model->items.items[variable->definition]);
}

static void ask_unique(Review *review, Twin *twin, int id, Ints sources)
{
    Steps *steps = review->steps;
    steps_start(steps);
    Formula *formula = steps->formula;
    encoder_start(&twin->encoder, formula);
    Cases first = results_of(&steps->encoder, steps, id);
    Cases second = results_of(&twin->encoder, steps, id);
    Literal differ = LITERAL_FALSE;
    for (int i = 0; i < first.count; i++)
        for (int k = 0; k < second.count; k++) {
            Value a = first.items[i].value;
            Value b = second.items[k].value;
            Margin margin = {.absolute = CLEAR_GAP * tolerance(a.form.scale + b.form.scale),
                             .relative = CLEAR_GAP * RESOLUTION};
            Literal all[] = {first.items[i].when, second.items[k].when,
                             value_differs(formula, a, b, margin)};
            differ = formula_or(formula, differ, formula_all(formula, all, COUNT_OF(all)));
        }
    if (!review_finds(review, differ))
        return;
    Arena *arena = review->arena;
    const Variable *variable = &steps->model->variables.items[id];
    double one = cases_at(formula, first);
    double other = cases_at(formula, second);
    double noise = RESOLUTION * fabs(one - other);
    one = fabs(one) < noise ? 0 : one;
    other = fabs(other) < noise ? 0 : other;
    Finding finding = finding_at_variable(arena, "not_unique", steps->links, id);
    finding.message =
        arena_printf(arena, "the step is not unique: %s'%s' can be %s or %s",
                     variable->kind == KIND_STATE ? "the next value of " : "", variable->name,
                     value_text(arena, variable->type, fmin(one, other)),
                     value_text(arena, variable->type, fmax(one, other)));
    review_add(review, finding, sources);

    /* A free auxiliary has a value in each step, so it is no part of the example. */
    Example *example = &review->findings.items[review->findings.count - 1].example;
    int kept = 0;
    for (int i = 0; i < example->count; i++)
        if (!twin->open_variables[example->items[i].variable])
            example->items[kept++] = example->items[i];
    example->count = kept;
}

void review_uniqueness(Review *review, Twin *twin)
{
    Steps *steps = review->steps;
    watch_stage(steps->watch, "uniqueness");
    twin->active = true;
    for (int id = 0; id < steps->model->variables.count; id++) {
        Kind kind = steps->model->variables.items[id].kind;
        if (kind != KIND_STATE && kind != KIND_OUTPUT)
            continue;
        Ints sources = links_sources(review->arena, steps->links, id);
        bool open = false;
        for (int i = 0; i < sources.count; i++)
            open = open || twin->open_items[sources.items[i]];
        if (open)
            ask_unique(review, twin, id, sources);
    }
    twin->active = false;
    steps_start(steps);
}
