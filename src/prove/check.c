/* The question `check`: reads its conditions, surveys the model and writes the answer. */
#include <string.h>

#include "elaborate/elaborate.h"
#include "prove/prove.h"
#include "prove/survey.h"

static bool read_conditions(Query *query, const char *name, Conditions *conditions)
{
    Strings texts = query_texts(query, name);
    const char *label = arena_printf(query->arena, "--%s", name);
    for (int i = 0; i < texts.count; i++) {
        Condition condition = {texts.items[i],
                               model_condition(query->model, label, texts.items[i])};
        if (!condition.expr)
            return false;
        PUSH(query->arena, *conditions, condition);
    }
    return true;
}

static json_t *open_answer(Query *query, const char *status)
{
    json_t *answer = document_keep(query->arena, json_object());
    document_set(query->arena, answer, "status", json_string(status));
    return answer;
}

static Outcome close_answer(Query *query, const json_t *answer, Outcome outcome)
{
    put_document(&query->text, answer);
    put_char(&query->text, '\n');
    return outcome;
}

static Outcome tell_contradiction(Query *query, Demands demands, bool minimal)
{
    Arena *arena = query->arena;
    if (query->json) {
        json_t *answer = open_answer(query, "infeasible");
        document_set(arena, answer, "minimal", json_boolean(minimal));
        json_t *list = document_set(arena, answer, "conflict", json_array());
        for (int i = 0; i < demands.count; i++) {
            Demand demand = demands.items[i];
            Finding finding = {.kind = "assumption", .variable = -1};
            if (demand.statement)
                finding =
                    finding_at_item("must", &(Item){.target = -1, .statement = demand.statement});
            finding.message =
                demand.statement ? span_excerpt(arena, finding.span) : demand.assumption->text;
            finding_to_json(arena, query->model, &finding,
                            document_append(arena, list, json_object()));
        }
        return close_answer(query, answer, OUTCOME_REFUTED);
    }
    Buffer *out = &query->text;
    put_text(out, "The model has no step. ");
    if (demands.count == 0)
        put_text(out, "Inside the bounds, its definitions have no solution.\n");
    else if (demands.count == 1)
        put_text(out, "Given the bounds and the definitions, this cannot hold:\n");
    else
        put_format(out, "Given the bounds and the definitions, these contradict each other%s:\n",
                   minimal ? "" : " (fewer may be enough)");
    for (int i = 0; i < demands.count; i++) {
        const Statement *statement = demands.items[i].statement;
        if (statement)
            put_format(out, "  %s: %s\n", place_text(arena, statement->span, statement->instance),
                       span_excerpt(arena, statement->span));
        else
            put_format(out, "  --assume %s\n", demands.items[i].assumption->text);
    }
    return OUTCOME_REFUTED;
}

static bool is_decided(Truths truths)
{
    return truths.feasible[0] != ANSWER_UNKNOWN && truths.feasible[1] != ANSWER_UNKNOWN &&
           truths.feasible[2] != ANSWER_UNKNOWN;
}

/* Of a BOOL, for which "unknown" says that both values are feasible. */
static const char *verdict_of(Truths truths)
{
    if (!is_decided(truths))
        return "undecided";
    if (truths.feasible[0] == ANSWER_YES)
        return truths.feasible[2] == ANSWER_YES ? "unknown" : "false";
    return "true";
}

static Outcome answer_asks(Query *query, Survey *survey, Conditions asks)
{
    Arena *arena = query->arena;
    Outcome outcome = OUTCOME_DONE;
    Strings verdicts = {0};
    for (int i = 0; i < asks.count; i++) {
        watch_stage(query->watch, "question %d of %d", i + 1, asks.count);
        Truths truths = survey_condition(survey, asks.items[i].expr);
        outcome = is_decided(truths) ? outcome : OUTCOME_UNDECIDED;
        PUSH(arena, verdicts, verdict_of(truths));
        if (!query->json)
            put_format(&query->text, "%s\n", verdict_of(truths));
    }
    if (!query->json)
        return outcome;
    json_t *answer = open_answer(query, outcome == OUTCOME_DONE ? "checked" : "undecided");
    json_t *list = document_set(arena, answer, "answers", json_array());
    for (int i = 0; i < asks.count; i++) {
        json_t *entry = document_append(arena, list, json_object());
        document_set(arena, entry, "ask", document_string(arena, asks.items[i].text));
        document_set(arena, entry, "answer", json_string(verdicts.items[i]));
    }
    return close_answer(query, answer, outcome);
}

static void put_truths(Buffer *out, Truths truths)
{
    int count = 0;
    for (int twice = 0; twice < 3; twice++)
        count += truths.feasible[twice] == ANSWER_YES;
    if (!is_decided(truths)) {
        put_text(out, "undecided");
    } else {
        put_text(out, count == 1 ? "always " : "can be ");
        for (int twice = 0; twice < 3; twice++)
            if (truths.feasible[twice] == ANSWER_YES) {
                count--;
                put_format(out, "%s%s", truth_name(TRUTH_UNKNOWN * twice),
                           count > 1 ? ", "
                           : count   ? " or "
                                     : "");
            }
    }
    put_char(out, '\n');
}

static void put_review(Query *query, const Truths *truths, const Review *review)
{
    Buffer *out = &query->text;
    const Model *model = query->model;
    int width = 0;
    for (int id = 0; id < model->variables.count; id++) {
        int length = (int)strlen(model->variables.items[id].name);
        if (model->variables.items[id].type != TYPE_REAL && length > width)
            width = length;
    }
    put_text(out, width ? "Logic variables:\n" : "");
    for (int id = 0; id < model->variables.count; id++) {
        const Variable *variable = &model->variables.items[id];
        if (variable->type == TYPE_REAL)
            continue;
        put_format(out, "  %-*s  ", width, variable->name);
        put_truths(out, truths[id]);
    }
    put_findings(out, model, review->findings);
    int count = review->findings.count;
    if (review->open > 0)
        put_format(out,
                   "Undecided: %d of the questions stayed open, so there may be more to find.\n",
                   review->open);
    else if (count > 0)
        put_format(out, "%d finding%s.\n", count, count > 1 ? "s" : "");
    else
        put_text(out, "No findings.\n");
}

static void review_to_json(Query *query, const Truths *truths, const Review *review, json_t *answer)
{
    Arena *arena = query->arena;
    const Model *model = query->model;
    json_t *variables = document_set(arena, answer, "variables", json_object());
    for (int id = 0; id < model->variables.count; id++) {
        if (model->variables.items[id].type == TYPE_REAL)
            continue;
        bool decided = is_decided(truths[id]);
        json_t *values = document_set(arena, variables, model->variables.items[id].name,
                                      decided ? json_array() : json_null());
        for (int twice = 0; twice < 3 && decided; twice++)
            if (truths[id].feasible[twice] == ANSWER_YES)
                document_append(arena, values, json_string(truth_name(TRUTH_UNKNOWN * twice)));
    }
    findings_to_json(arena, model, review->findings,
                     document_set(arena, answer, "findings", json_array()));
}

/* These bounds are part of the domain, so what they cut off shows only in a model without them. */
static void review_confinement(Query *query, Survey *survey)
{
    const Model *unconfined = review_unconfined(query->arena, query->model);
    if (!unconfined)
        return;
    Review *review =
        &survey_new(query->arena, query->watch, unconfined, survey->assumptions)->review;
    review->findings = survey->review.findings;
    review_auxiliary_bounds(review, query->model);
    survey->review.findings = review->findings;
    survey->review.open += review->open;
}

static Outcome check(Query *query)
{
    Conditions assumptions = {0};
    Conditions asks = {0};
    if (!read_conditions(query, "assume", &assumptions) || !read_conditions(query, "ask", &asks))
        return OUTCOME_ERROR;
    Survey *survey = survey_new(query->arena, query->watch, query->model, assumptions);
    bool minimal = false;
    Answer has_step = survey_has_step(survey, &minimal);
    if (has_step == ANSWER_NO)
        return tell_contradiction(query, survey->demands, minimal);
    if (has_step == ANSWER_UNKNOWN && query->json)
        return close_answer(query, open_answer(query, "undecided"), OUTCOME_UNDECIDED);
    if (has_step == ANSWER_UNKNOWN) {
        put_text(&query->text, asks.count
                                   ? "undecided\n"
                                   : "Undecided: it is not known whether there is a step.\n");
        return OUTCOME_UNDECIDED;
    }
    if (asks.count > 0)
        return answer_asks(query, survey, asks);

    Review *review = &survey->review;
    const Truths *truths = survey_variables(survey);
    review_branches(review);
    review_explicit_bounds(review);
    review_confinement(query, survey);
    review_declared_bounds(review);
    review_uniqueness(review, survey->twin);
    Outcome outcome = review->open ? OUTCOME_UNDECIDED : OUTCOME_DONE;
    if (!query->json) {
        put_review(query, truths, review);
        return outcome;
    }
    json_t *answer = open_answer(query, review->open ? "undecided" : "checked");
    review_to_json(query, truths, review, answer);
    return close_answer(query, answer, outcome);
}

static const Option OPTIONS[] = {
    {"assume", "EXPR", "look only at steps where this holds; may be repeated"},
    {"ask", "EXPR", "print true, false or unknown (both feasible); may be repeated"},
    {NULL},
};

const Question CHECK_QUESTION = {
    .command =
        {
            .name = "check",
            .summary = "find the feasible truth values, and what is wrong with the model",
            .description = "Tells which values each logic variable can take in a step. It reports "
                           "branches that are\n"
                           "never taken, explicit bounds that cut off behaviour, states that can "
                           "leave their bounds,\n"
                           "and steps that are not unique. If there is no step at all, it names a "
                           "minimal set of "
                           "MUST\n"
                           "lines that contradict each other, and the exit status is 2.\n",
            .example = "mldc check examples/thermostat.hys",
        },
    .options = OPTIONS,
    .answer = check,
};
