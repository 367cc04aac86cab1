/* Looks for branches that are never taken and for bounds that are passed. */
#include "prove/review.h"

#include "prove/encode_items.h"
#include "prove/tolerance.h"

bool review_finds(Review *review, Literal goal)
{
    Answer answer = steps_decide(review->steps, goal);
    review->open += answer == ANSWER_UNKNOWN;
    if (answer == ANSWER_YES)
        formula_sharpen(review->steps->formula);
    return answer == ANSWER_YES;
}

void review_add(Review *review, Finding finding, Ints items)
{
    Ints causes = links_causes(review->arena, review->steps->links, items, MOST_SHOWN);
    for (int i = 0; i < causes.count; i++)
        PUSH(review->arena, finding.example,
             ((Assignment){causes.items[i], steps_at(review->steps, causes.items[i])}));
    PUSH(review->arena, review->findings, finding);
}

static void ask_taken(Review *review, const Item *item, Literal when, const char *what)
{
    Answer answer = steps_decide(review->steps, when);
    review->open += answer == ANSWER_UNKNOWN;
    if (answer != ANSWER_NO)
        return;
    Finding finding = finding_at_item("dead_branch", item);
    finding.message = arena_printf(review->arena, "%s of '%s' is never taken", what,
                                   review->steps->model->variables.items[item->target].name);
    PUSH(review->arena, review->findings, finding);
}

void review_branches(Review *review)
{
    Steps *steps = review->steps;
    const Model *model = steps->model;
    watch_stage(steps->watch, "branches");
    for (int i = 0; i < model->items.count; i++) {
        const Item *item = &model->items.items[i];
        if (item->kind != ITEM_DA)
            continue;
        steps_resume(steps);
        Literal holds = encode_expr(&steps->encoder, item->condition).possibly;
        ask_taken(review, item, holds, "the THEN branch");
        ask_taken(review, item, negated(holds), "the ELSE branch");
    }
    for (int id = 0; id < model->variables.count; id++) {
        const Ints *resets = &model->variables.items[id].resets;
        if (resets->count == 0)
            continue;
        steps_resume(steps);
        Cases cases = encode_next(&steps->encoder, steps->links->flows, id);
        for (int i = 0; i < resets->count; i++)
            ask_taken(review, &model->items.items[resets->items[i]], cases.items[i].when,
                      "this reset");
    }
}

/* True only where the value is above the range, or with a sign of -1 below it. */
static Literal passes(Formula *formula, Cases cases, Range range, int sign)
{
    double limit = sign < 0 ? range.min.value : range.max.value;
    Literal any = LITERAL_FALSE;
    for (int i = 0; i < cases.count && isfinite(limit); i++) {
        Form excess = {.constant = -sign * limit, .scale = fabs(limit)};
        form_add(formula, &excess, sign, cases.items[i].value.form);
        Literal beyond = formula_exceeds(formula, excess, margin_for(excess.scale));
        any = formula_or(formula, any, formula_and(formula, cases.items[i].when, beyond));
    }
    return any;
}

static bool finds_outside(Review *review, Cases cases, Range range)
{
    Formula *formula = review->steps->formula;
    return review_finds(review, passes(formula, cases, range, 1)) ||
           review_finds(review, passes(formula, cases, range, -1));
}

void review_explicit_bounds(Review *review)
{
    static const char *const texts[] = {
        "the explicit bounds [%.10g, %.10g] cut off behaviour: the expression can be %.10g",
        "the explicit bounds [%.10g, %.10g] may cut off behaviour: the THEN branch can be %.10g",
        "the explicit bounds [%.10g, %.10g] may cut off behaviour: the ELSE branch can be %.10g",
    };
    Steps *steps = review->steps;
    watch_stage(steps->watch, "explicit bounds");
    for (int i = 0; i < steps->model->items.count; i++) {
        const Item *item = &steps->model->items.items[i];
        for (int branch = 0; branch < 2; branch++) {
            const Range *range = item->explicit_bounds[branch];
            if (!range)
                continue;
            steps_resume(steps);
            Case only = {LITERAL_TRUE, encode_expr(&steps->encoder, bounded_sum(item, branch))};
            if (!finds_outside(review, (Cases){&only, 1, 1}, *range))
                continue;
            Finding finding = finding_at_item("explicit_bounds", item);
            finding.message = arena_printf(
                review->arena, texts[item->kind == ITEM_AD ? 0 : 1 + branch], range->min.value,
                range->max.value, value_at(steps->formula, only.value));
            review_add(review, finding, (Ints){&i, 1, 1});
        }
    }
}

void review_declared_bounds(Review *review)
{
    Steps *steps = review->steps;
    watch_stage(steps->watch, "declared bounds");
    for (int id = 0; id < steps->model->variables.count; id++) {
        const Variable *variable = &steps->model->variables.items[id];
        bool is_state = variable->kind == KIND_STATE;
        Range range = variable->bounds;
        if (!has_bounds(variable) || (!is_state && variable->kind != KIND_OUTPUT))
            continue;
        steps_resume(steps);
        Case only = {LITERAL_TRUE, steps_value(steps, id)};
        Cases cases =
            is_state ? encode_next(&steps->encoder, steps->links->flows, id) : (Cases){&only, 1, 1};
        if (!finds_outside(review, cases, range))
            continue;
        Finding finding = finding_at_variable(review->arena, "leaves_bounds", steps->links, id);
        finding.message =
            arena_printf(review->arena, "'%s' can leave its bounds [%.10g, %.10g]: %s can be %.10g",
                         variable->name, range.min.value, range.max.value,
                         is_state ? "its next value" : "it", cases_at(steps->formula, cases));
        review_add(review, finding, links_sources(review->arena, steps->links, id));
    }
}

static bool is_confined(const Variable *variable)
{
    return variable->kind == KIND_AUX && variable->definition >= 0 && has_bounds(variable);
}

const Model *review_unconfined(Arena *arena, const Model *model)
{
    Model *copy = NULL;
    for (int id = 0; id < model->variables.count; id++) {
        if (!is_confined(&model->variables.items[id]))
            continue;
        if (!copy) {
            copy = COPY_ARRAY(arena, model, 1);
            copy->variables.items =
                COPY_ARRAY(arena, model->variables.items, model->variables.count);
        }
        copy->variables.items[id].bounds = range_all();
    }
    return copy;
}

void review_auxiliary_bounds(Review *review, const Model *model)
{
    Steps *steps = review->steps;
    watch_stage(steps->watch, "bounds of auxiliaries");
    for (int id = 0; id < model->variables.count; id++) {
        const Variable *variable = &model->variables.items[id];
        if (!is_confined(variable))
            continue;
        steps_resume(steps);
        Case only = {LITERAL_TRUE, steps_value(steps, id)};
        if (!finds_outside(review, (Cases){&only, 1, 1}, variable->bounds))
            continue;
        Finding finding = finding_at_variable(review->arena, "auxiliary_bounds", steps->links, id);
        finding.message = arena_printf(
            review->arena, "the bounds [%.10g, %.10g] of '%s' cut off behaviour: it would be %.10g",
            variable->bounds.min.value, variable->bounds.max.value, variable->name,
            value_at(steps->formula, only.value));
        review_add(review, finding, links_sources(review->arena, steps->links, id));
    }
}
