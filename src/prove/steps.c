/* Feeds the items of a source model to a formula as a question comes to need them.
 *
 * A definition gives its target some value whatever it reads, so it can be left out until that
 * target is mentioned. Only items that restrict the steps are reached from what they read.
 */
#include "prove/steps.h"

#include "prove/tolerance.h"

enum { COSTLY_FACTS = 200 };

static bool restricts_directly(const Steps *steps, int index)
{
    const Item *item = &steps->model->items.items[index];
    if (item->kind == ITEM_MUST || steps->links->comparing[index] != COMPARES_NOTHING)
        return true;
    if (steps->options.within_explicit && (item->explicit_bounds[0] || item->explicit_bounds[1]))
        return true;
    const Variable *target = &steps->model->variables.items[item->target];
    return target->kind == KIND_AUX && has_bounds(target);
}

static int defining_item(const Model *model, int variable)
{
    const Variable *own = &model->variables.items[variable];
    return own->kind == KIND_STATE ? -1 : own->definition;
}

static void mark_restricting(Steps *steps, int fact)
{
    if (fact < 0 || steps->restricts[fact])
        return;
    steps->restricts[fact] = true;
    PUSH(steps->arena, steps->pending, fact);
}

static void reach_from(Steps *steps, int fact, Ints variables)
{
    for (int k = 0; k < variables.count; k++) {
        PUSH(steps->arena, steps->context.nodes[variables.items[k]].touching, fact);
        mark_restricting(steps, defining_item(steps->model, variables.items[k]));
    }
}

/* What a restricting fact reads is restricted, and so is what that is defined from. */
static void spread(Steps *steps)
{
    while (steps->pending.count > 0) {
        int item = steps->pending.items[--steps->pending.count];
        reach_from(steps, item, steps->links->reads[item]);
    }
}

void steps_restrict(Steps *steps, int fact, Ints variables)
{
    steps->restricts[fact] = true;
    reach_from(steps, fact, variables);
    spread(steps);
}

static void link_nodes(Steps *steps)
{
    const Model *model = steps->model;
    Node *nodes = steps->context.nodes;
    for (int id = 0; id < model->variables.count; id++) {
        Kind kind = model->variables.items[id].kind;
        nodes[id].inner = kind == KIND_OUTPUT || kind == KIND_RATE;
        if (defining_item(model, id) >= 0)
            PUSH(steps->arena, nodes[id].defining, defining_item(model, id));
    }
    for (int i = 0; i < model->items.count; i++)
        if (restricts_directly(steps, i))
            mark_restricting(steps, i);
    for (int i = 0; i < model->feedback.count; i++)
        mark_restricting(steps, defining_item(model, model->feedback.items[i]));
    spread(steps);
}

static void keep_to_explicit_bounds(Steps *steps, const Item *item)
{
    Formula *formula = steps->formula;
    for (int branch = 0; branch < 2; branch++) {
        const Range *range = item->explicit_bounds[branch];
        if (!range)
            continue;
        Form f = encode_expr(&steps->encoder, bounded_sum(item, branch)).form;
        double slack = rounding(f.scale + explicit_size(item));
        formula_at_most(formula, LITERAL_TRUE, f, range->max.value + slack, ROLE_PLAIN);
        formula_at_most(formula, LITERAL_TRUE, form_negated(formula, f), slack - range->min.value,
                        ROLE_PLAIN);
    }
}

static void assume(void *data, int fact)
{
    Steps *steps = data;
    const StepOptions *options = &steps->options;
    if (fact < steps->model->items.count) {
        const Item *item = &steps->model->items.items[fact];
        bool guarded = item->kind == ITEM_MUST && options->guard;
        encode_fact(&steps->encoder, item,
                    guarded ? options->guard(options->data, item) : LITERAL_TRUE);
        if (options->within_explicit)
            keep_to_explicit_bounds(steps, item);
    }
    if (options->assumed)
        options->assumed(options->data, fact);
}

Steps *steps_new(Arena *arena, Watch *watch, const Links *links, Reading reading,
                 StepOptions options)
{
    const Model *model = links->model;
    int nodes = model->variables.count + options.more_nodes;
    Steps *steps = NEW(arena, Steps);
    *steps = (Steps){
        .arena = arena,
        .watch = watch,
        .model = model,
        .links = links,
        .options = options,
        .intervals = source_intervals(arena, model, options.within_explicit),
        .restricts = NEW_ARRAY(arena, bool, model->items.count + options.more_facts),
        .context =
            context_new(arena, nodes, model->items.count + options.more_facts, assume, steps),
        .encoder = encoder_new(arena, model, reading, steps_value, steps),
        .values = NEW_ARRAY(arena, Value, nodes),
    };
    link_nodes(steps);
    return steps;
}

void steps_start(Steps *steps)
{
    if (steps->formula)
        arena_free(steps->formula->arena);
    steps->formula = formula_new(steps->arena, steps->watch);
    context_clear(&steps->context);
    encoder_start(&steps->encoder, steps->formula);
}

void steps_resume(Steps *steps)
{
    if (steps->context.size < COSTLY_FACTS)
        steps_start(steps);
}

Value steps_value(void *data, int variable)
{
    Steps *steps = data;
    const Variable *own = &steps->model->variables.items[variable];
    if (context_mention(&steps->context, variable))
        steps->values[variable] =
            own->kind == KIND_OUTPUT && own->definition < 0
                ? value_zero(own->type)
                : encode_open(&steps->encoder, own, steps->intervals[variable]);
    return steps->values[variable];
}

Answer steps_decide(Steps *steps, Literal goal)
{
    return context_decide(&steps->context, steps->formula, goal, GROWTH_NEIGHBOURS);
}

double steps_at(const Steps *steps, int variable)
{
    if (context_has(&steps->context, variable))
        return value_at(steps->formula, steps->values[variable]);
    Range bounds = steps->model->variables.items[variable].bounds;
    return fmin(fmax(0, bounds.min.value), bounds.max.value);
}
