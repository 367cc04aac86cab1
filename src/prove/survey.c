/* Decides whether a model has a step, and which truth values its steps can have.
 *
 * The items that restrict the steps fall into parts that share no variable. The model has a step if
 * each part has, and after that a question needs only the parts that it mentions.
 */
#include "prove/survey.h"

static Literal read_condition(Survey *survey, const Expr *condition)
{
    Steps *steps = survey->review.steps;
    if (survey->plain_round != steps->context.round)
        encoder_start(&survey->plain, steps->formula);
    survey->plain_round = steps->context.round;
    return encode_expr(&survey->plain, condition).possibly;
}

static Literal add_demand(Survey *survey, Demand demand)
{
    demand.guard = sat_variable(survey->review.steps->formula->sat);
    PUSH(survey->review.arena, survey->demands, demand);
    return demand.guard;
}

/* The items of one statement share a guard. */
static Literal guard_of(void *data, const Item *item)
{
    Survey *survey = data;
    if (!survey->guarded)
        return LITERAL_TRUE;
    int *place = ints_at(survey->review.arena, &survey->places, item->statement->group);
    if (*place == 0) {
        add_demand(survey, (Demand){.statement = item->statement});
        *place = survey->demands.count;
    }
    return survey->demands.items[*place - 1].guard;
}

/* After the items, the facts are the assumptions. */
static void assumed(void *data, int fact)
{
    Survey *survey = data;
    Steps *steps = survey->review.steps;
    if (fact < steps->model->items.count) {
        twin_assume(survey->twin, fact);
        return;
    }
    const Condition *assumption = &survey->assumptions.items[fact - steps->model->items.count];
    Literal guard =
        survey->guarded ? add_demand(survey, (Demand){.assumption = assumption}) : LITERAL_TRUE;
    Literal holds = read_condition(survey, assumption->expr);
    CLAUSE(steps->formula, negated(guard), holds);
    twin_assume_condition(survey->twin, assumption->expr);
}

Survey *survey_new(Arena *arena, Watch *watch, const Model *model, Conditions assumptions)
{
    Survey *survey = NEW(arena, Survey);
    StepOptions options = {
        .more_facts = assumptions.count, .assumed = assumed, .guard = guard_of, .data = survey};
    Steps *steps = steps_new(arena, watch, links_of(arena, model), READING_ALLOWED, options);
    *survey = (Survey){.review = {.arena = arena, .steps = steps},
                       .assumptions = assumptions,
                       .twin = twin_new(arena, steps),
                       .plain = encoder_new(arena, model, READING_PLAIN, steps_value, steps)};
    Reads reads = {.arena = arena};
    for (int i = 0; i < assumptions.count; i++) {
        reads_clear(&reads);
        reads_add(&reads, assumptions.items[i].expr);
        steps_restrict(steps, model->items.count + i, reads.variables);
    }
    return survey;
}

/* Drops runs of demands, of halving length, as long as the rest still contradict each other. */
static bool shrink_demands(Survey *survey)
{
    Formula *formula = survey->review.steps->formula;
    Demands *demands = &survey->demands;
    Literal *given = NEW_ARRAY(formula->arena, Literal, demands->count);
    for (int run = demands->count; run > 0; run /= 2)
        for (int first = 0; first < demands->count;) {
            int count = 0;
            for (int i = 0; i < demands->count; i++)
                if (i < first || i >= first + run)
                    given[count++] = demands->items[i].guard;
            Answer answer = formula_solve(formula, given, count);
            if (answer == ANSWER_UNKNOWN)
                return false;
            if (answer == ANSWER_YES) {
                first += run;
                continue;
            }
            for (int i = first; i < count; i++)
                demands->items[i] = demands->items[i + run];
            demands->count = count;
        }
    return true;
}

/* A statement may have items in other parts too, so its lines are weighed in the whole model. */
static bool find_cause(Survey *survey)
{
    Steps *steps = survey->review.steps;
    watch_stage(steps->watch, "looking for the cause");
    survey->guarded = true;
    steps_start(steps);
    for (int fact = 0; fact < steps->context.fact_count; fact++)
        if (steps->restricts[fact])
            context_assume(&steps->context, fact);
    return shrink_demands(survey);
}

Answer survey_has_step(Survey *survey, bool *minimal)
{
    Steps *steps = survey->review.steps;
    Context *context = &steps->context;
    watch_stage(steps->watch, "looking for a step");
    for (int fact = 0; fact < context->fact_count; fact++) {
        if (!steps->restricts[fact] || context->fact_rounds[fact] > 0)
            continue;
        steps_start(steps);
        context_assume(context, fact);
        Answer answer = steps_decide(steps, LITERAL_TRUE);
        if (answer == ANSWER_NO)
            *minimal = find_cause(survey);
        if (answer != ANSWER_YES)
            return answer;
    }
    return ANSWER_YES;
}

static Literal has_truth(Formula *formula, Value value, int twice)
{
    if (twice == 1)
        return formula_and(formula, value.possibly, negated(value.certainly));
    return twice ? value.certainly : negated(value.possibly);
}

/* One step shows a value of each variable in it. Returns how many of those are new. `first` gets 1
 * + twice the first value seen. */
static int note_step(const Steps *steps, Truths *truths, int *first)
{
    int news = 0;
    for (int i = 0; i < steps->context.mentioned.count; i++) {
        int id = steps->context.mentioned.items[i];
        if (steps->values[id].is_real)
            continue;
        int twice = (int)(2 * value_at(steps->formula, steps->values[id]));
        news += first[id] && truths[id].feasible[twice] != ANSWER_YES;
        truths[id].feasible[twice] = ANSWER_YES;
        first[id] = first[id] ? first[id] : 1 + twice;
    }
    return news;
}

/* Steers the next step to some values not yet seen, and the rest back to where they began. Asking
 * for all at once would run into each constraint that ties them together. */
static void steer(const Steps *steps, const Truths *truths, const int *first, int wishes)
{
    for (int i = 0; i < steps->context.mentioned.count; i++) {
        int id = steps->context.mentioned.items[i];
        Value value = steps->values[id];
        if (value.is_real)
            continue;
        int twice = 0;
        while (twice < 3 && truths[id].feasible[twice] != ANSWER_UNKNOWN)
            twice++;
        if (twice == 3 || wishes-- <= 0)
            twice = first[id] - 1;
        sat_prefer(steps->formula->sat, value.possibly ^ (twice == 0));
        sat_prefer(steps->formula->sat, value.certainly ^ (twice < 2));
    }
}

const Truths *survey_variables(Survey *survey)
{
    Steps *steps = survey->review.steps;
    const Variable *variables = steps->model->variables.items;
    int count = steps->model->variables.count;
    Truths *truths = NEW_ARRAY(survey->review.arena, Truths, count);
    int *first = NEW_ARRAY(survey->review.arena, int, count);
    for (int id = 0; id < count; id++)
        for (int twice = 0; twice < 3 && variables[id].type != TYPE_REAL; twice++)
            if (twice != 1 || variables[id].type == TYPE_TERNARY)
                truths[id].feasible[twice] = ANSWER_UNKNOWN;
    for (int id = 0; id < count; id++)
        for (int twice = 0; twice < 3; twice++) {
            if (truths[id].feasible[twice] != ANSWER_UNKNOWN)
                continue;
            watch_stage(steps->watch, "variable %d of %d", id + 1, count);
            steps_resume(steps);
            Literal goal = has_truth(steps->formula, steps_value(steps, id), twice);
            Answer answer = truths[id].feasible[twice] = steps_decide(steps, goal);
            survey->review.open += answer == ANSWER_UNKNOWN;
            if (answer == ANSWER_YES)
                steer(steps, truths, first, 2 * note_step(steps, truths, first));
        }
    return truths;
}

Truths survey_condition(Survey *survey, const Expr *condition)
{
    Steps *steps = survey->review.steps;
    steps_start(steps);
    Literal holds = read_condition(survey, condition);
    Truths truths = {{steps_decide(steps, negated(holds)), ANSWER_NO, ANSWER_YES}};
    if (truths.feasible[0] != ANSWER_NO)
        truths.feasible[2] = steps_decide(steps, holds);
    return truths;
}
