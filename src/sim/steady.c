/* The question `steady`: a step in which every derivative is zero and every state repeats.
 *
 * Of several equilibria, the one shown is the nearest to the start attributes and zero inputs. It
 * is replayed through the evaluator first.
 */
#include "sim/steady.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "elaborate/elaborate.h"
#include "eval/evaluator.h"
#include "query/trace.h"
#include "query/value.h"
#include "sim/rest.h"

/* With more states, inputs and outputs than this, there is no time to ask about each in turn. */
enum { MOST_RANGES = 60 };
/* The answer stands without the ranges or the nearest point, so each gets only this long. */
enum { SPARE_SECONDS = 2 };
enum { SETTLING_STEPS = 500, MOST_MODES = 20 };

typedef enum { UNIQUE, NOT_UNIQUE, UNIQUENESS_UNKNOWN } Uniqueness;

typedef struct {
    Query *query;
    Exprs assumptions;
    Rest rest;
    Evaluator *evaluator;

    Trace *trace;
    double *values;
    bool at_rest; /* the evaluator agrees */
    Literal mode; /* of the first equilibrium found */
    Uniqueness uniqueness;
    double *min, *max; /* by variable, over all equilibria; NULL when not known */
} Search;

static double *new_values(const Search *search)
{
    return NEW_ARRAY(search->query->arena, double, search->query->model->variables.count);
}

/* The allowance for rounding leaves 0 as 3e-15 and 21 as 21.00000000000002. */
static double tidy(const Search *search, int id, double value)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.10g", value);
    double brief = strtod(digits, NULL);
    double noise = 1e-5 * rest_resolution(&search->rest, id, value);
    return fabs(value) <= noise ? 0 : fabs(brief - value) <= noise ? brief : value;
}

/* The point's step by the statements themselves, or NULL if it is not at rest there. */
static const double *replay(const Search *search, const double *point)
{
    const Model *model = search->query->model;
    double *values = COPY_ARRAY(search->query->arena, point, model->variables.count);
    double *next = new_values(search);
    bool good = evaluator_step(search->evaluator, values, next).violated < 0;
    for (int i = 0; i < search->assumptions.count; i++)
        good = good && evaluator_expr(search->evaluator, search->assumptions.items[i], values) == 1;
    for (int i = 0; i < search->rest.states.count; i++) {
        int id = search->rest.states.items[i];
        int rate = model->variables.items[id].rate;
        good =
            good && fabs(next[id] - values[id]) <= rest_resolution(&search->rest, id, values[id]);
        good = good &&
               (rate < 0 || fabs(values[rate]) <= 1e-7 * search->rest.steps->intervals[rate].scale +
                                                      rest_resolution(&search->rest, rate, 0));
    }
    return good ? values : NULL;
}

/* Takes the point as the answer if it can be replayed. */
static void offer_point(Search *search, const double *point)
{
    double *neat = new_values(search);
    for (int id = 0; id < search->query->model->variables.count; id++)
        neat[id] = tidy(search, id, point[id]);
    const double *values = replay(search, neat);
    values = values ? values : replay(search, point);
    if (!values)
        return;
    memcpy(search->values, values, (size_t)search->query->model->variables.count * sizeof *values);
    search->at_rest = true;
}

static void offer_last_point(Search *search)
{
    double *point = new_values(search);
    rest_read(&search->rest, point);
    offer_point(search, point);
}

/* Whether the point found last is another equilibrium than the answer. */
static Answer is_another(const Search *search)
{
    double *point = new_values(search);
    rest_read(&search->rest, point);
    for (int i = 0; i < search->trace->shown.count; i++) {
        int id = search->trace->shown.items[i];
        if (fabs(point[id] - search->values[id]) > rest_resolution(&search->rest, id, point[id]))
            return replay(search, point) ? ANSWER_YES : ANSWER_UNKNOWN;
    }
    return ANSWER_NO;
}

/* The equilibria of one mode are a convex set. Its two ends along a direction coincide only if it
 * is one point or lies square to that direction, which weights with no simple relation rule out. */
static Answer find_other_by_modes(const Search *search)
{
    const Rest *rest = &search->rest;
    Form blends[2] = {0};
    for (int i = 0; i < search->trace->shown.count; i++)
        form_add(rest->formula, &blends[0], 1.5 + 0.5 * sin(i + 1),
                 rest_form(rest, search->trace->shown.items[i]));
    blends[1] = form_negated(rest->formula, blends[0]);
    Literal mode = search->mode;
    Literal unseen = LITERAL_TRUE;
    for (int round = 0; round < MOST_MODES; round++) {
        for (int end = 0; end < 2; end++) {
            LpStatus status = rest_descend(rest, mode, blends[end]);
            Answer answer = status == LP_OPTIMAL     ? is_another(search)
                            : status == LP_UNBOUNDED ? ANSWER_YES
                                                     : ANSWER_UNKNOWN;
            if (answer != ANSWER_NO)
                return answer;
        }
        unseen = formula_and(rest->formula, unseen, negated(mode));
        Answer answer = rest_find(rest, unseen);
        if (answer != ANSWER_YES)
            return answer;
        mode = rest_mode(rest);
    }
    return ANSWER_UNKNOWN;
}

static void find_nearest(Search *search)
{
    double *point = new_values(search);
    double least = INFINITY;
    watch_stage(search->query->watch, "looking for the nearest equilibrium");
    Form distance = rest_distance(&search->rest);
    if (!search->rest.large)
        rest_minimise(&search->rest, distance, 1e-7 * (1 + distance.scale), &least, point);
    else if (rest_descend(&search->rest, search->mode, distance) == LP_OPTIMAL)
        offer_last_point(search);
    if (least < INFINITY)
        offer_point(search, point);
}

static void find_ranges(Search *search)
{
    const Rest *rest = &search->rest;
    Ints shown = search->trace->shown;
    double *min = new_values(search);
    double *max = new_values(search);
    for (int i = 0; i < shown.count; i++) {
        int id = shown.items[i];
        watch_stage(search->query->watch, "range %d of %d", i + 1, shown.count);
        Form form = rest_form(rest, id);
        double resolution = rest_resolution(rest, id, 0);
        if (!rest_minimise(rest, form, resolution, &min[id], NULL) ||
            !rest_minimise(rest, form_negated(rest->formula, form), resolution, &max[id], NULL))
            return;
        min[id] = tidy(search, id, min[id]);
        max[id] = tidy(search, id, -max[id]);
    }
    search->min = min;
    search->max = max;
}

static void in_spare_time(Search *search, void (*work)(Search *))
{
    Watch *watch = search->query->watch;
    double deadline = watch->deadline;
    watch->deadline = fmin(deadline, watch_now() + SPARE_SECONDS);
    work(search);
    watch->deadline = deadline;
}

static bool varies(const Search *search, int id)
{
    return search->min && search->max[id] - search->min[id] >
                              rest_resolution(&search->rest, id, search->values[id]);
}

static void put_table(const Search *search)
{
    Buffer *out = &search->query->text;
    const Variable *variables = search->query->model->variables.items;
    int width = 0;
    for (int i = 0; i < search->trace->shown.count; i++) {
        int length = (int)strlen(variables[search->trace->shown.items[i]].name);
        width = length > width ? length : width;
    }
    Buffer value = {.arena = out->arena};
    for (int i = 0; i < search->trace->shown.count; i++) {
        int id = search->trace->shown.items[i];
        const Variable *variable = &variables[id];
        value.length = 0;
        put_short_value(&value, variable->type, search->values[id]);
        put_format(out, "  %-6s  %-*s  %12s", strchr(kind_phrase(variable->kind), ' ') + 1, width,
                   variable->name, buffer_text(&value));
        if (search->min && varies(search, id)) {
            put_text(out, "   from ");
            put_short_value(out, variable->type, search->min[id]);
            put_text(out, " to ");
            put_short_value(out, variable->type, search->max[id]);
        }
        put_char(out, '\n');
    }
}

static void put_equilibrium(const Search *search)
{
    static const char *const verdicts[] = {
        [UNIQUE] = "The equilibrium is unique.",
        [NOT_UNIQUE] = "The equilibrium is not unique. This is one; --assume chooses another.",
        [UNIQUENESS_UNKNOWN] = "This is an equilibrium. Whether it is unique was not decided.",
    };
    Buffer *out = &search->query->text;
    put_format(out, "%s\n", verdicts[search->uniqueness]);
    put_table(search);
    const Model *model = search->query->model;
    Ints states = model_vector(out->arena, model, KIND_STATE);
    for (int i = 0; i < states.count; i++) {
        Type type = model->variables.items[states.items[i]].type;
        double value = search->values[states.items[i]];
        put_text(out, i ? "," : "For --x0 or --ref: ");
        if (type == TYPE_REAL)
            put_format(out, "%.12g", value + 0.0); /* the sum turns -0 into 0 */
        else
            put_value(out, type, value);
    }
    put_text(out, states.count ? "\n" : "");
}

static void add_equilibrium(const Search *search, json_t *answer)
{
    Arena *arena = search->query->arena;
    document_set(arena, answer, "unique",
                 search->uniqueness == UNIQUENESS_UNKNOWN
                     ? json_null()
                     : json_boolean(search->uniqueness == UNIQUE));
    json_t *steps = document_keep(arena, json_object());
    trace_to_json(search->trace, steps);
    for (const char *const *key = (const char *const[]){"x", "u", "y", NULL}; *key; key++)
        document_set(arena, answer, *key,
                     json_incref(json_array_get(json_object_get(steps, *key), 0)));
    document_set(arena, answer, "names", json_incref(json_object_get(steps, "names")));
    if (!search->min)
        return;
    json_t *ranges = document_set(arena, answer, "ranges", json_object());
    for (int i = 0; i < search->trace->shown.count; i++) {
        int id = search->trace->shown.items[i];
        const Variable *variable = &search->query->model->variables.items[id];
        if (!varies(search, id))
            continue;
        json_t *range = document_set(arena, ranges, variable->name, json_array());
        document_append(arena, range, document_value(variable->type, search->min[id]));
        document_append(arena, range, document_value(variable->type, search->max[id]));
    }
}

/* `reason` says why there is no equilibrium to show. */
static Outcome conclude(const Search *search, Outcome outcome, const char *reason)
{
    Query *query = search->query;
    const char *status = search->at_rest              ? "found"
                         : outcome == OUTCOME_REFUTED ? "none"
                                                      : "undecided";
    if (query->json) {
        json_t *answer = document_keep(query->arena, json_object());
        document_set(query->arena, answer, "status", json_string(status));
        if (!search->at_rest)
            document_set(query->arena, answer, "reason", document_string(query->arena, reason));
        else
            add_equilibrium(search, answer);
        put_document(&query->text, answer);
        put_char(&query->text, '\n');
    } else if (!search->at_rest) {
        put_format(&query->text, "%s: %s.\n",
                   outcome == OUTCOME_REFUTED ? "There is no equilibrium" : "Undecided", reason);
    } else {
        put_equilibrium(search);
    }
    return outcome;
}

static const char *why_none(const Search *search)
{
    Query *query = search->query;
    const Rest *rest = &search->rest;
    watch_stage(query->watch, "looking for the cause");
    Answer answer = search->assumptions.count ? rest_meets(rest, rest->states.count) : ANSWER_NO;
    if (answer != ANSWER_NO)
        return answer == ANSWER_YES ? "the model has some, but none that meets the assumptions"
                                    : "none meets the assumptions";
    int possible = -1; /* as counts of states at rest, for a bisection */
    int impossible = rest->states.count;
    while (impossible - possible > 1) {
        int middle = possible + (impossible - possible) / 2;
        answer = rest_meets(rest, middle);
        if (answer == ANSWER_UNKNOWN)
            return "no point inside the bounds is at rest";
        *(answer == ANSWER_YES ? &possible : &impossible) = middle;
    }
    if (impossible == 0)
        return "the model admits no step at all; 'mldc check' says why";
    const Variable *state = &query->model->variables.items[rest->states.items[possible]];
    return arena_printf(query->arena,
                        "inside the bounds and outside the threshold bands, '%s' (line %d) cannot "
                        "be at rest%s",
                        state->name, span_line(state->declaration),
                        possible ? " together with the states before it" : "");
}

/* The point found last is an equilibrium. */
static Outcome describe(Search *search)
{
    Query *query = search->query;
    const Model *model = query->model;
    const Rest *rest = &search->rest;
    watch_stage(query->watch, "looking for other equilibria");
    search->mode = rest_mode(rest);
    Answer other = find_other_by_modes(search);
    if (other == ANSWER_UNKNOWN && !rest->large)
        other = rest_find_other(rest, search->trace->shown, search->values);
    search->uniqueness = other == ANSWER_NO    ? UNIQUE
                         : other == ANSWER_YES ? NOT_UNIQUE
                                               : UNIQUENESS_UNKNOWN;
    if (other == ANSWER_NO && !rest->large && rest_find(rest, rest->exactly) == ANSWER_YES)
        offer_last_point(search);
    if (other == ANSWER_YES && !rest->large)
        in_spare_time(search, find_ranges);
    if (other == ANSWER_YES)
        in_spare_time(search, find_nearest);

    /* The trace of one step, which ends where it began. */
    memcpy(trace_add_row(search->trace), search->values,
           (size_t)model->variables.count * sizeof *search->values);
    query_keep_trace(query, search->trace);
    query->x.steps = 1;
    return conclude(search, other == ANSWER_UNKNOWN ? OUTCOME_UNDECIDED : OUTCOME_DONE, NULL);
}

/* Left alone, a stable plant runs to an equilibrium, whose mode is then worth trying first. */
static const double *settle(const Search *search)
{
    const Model *model = search->query->model;
    double *values = new_values(search);
    double *next = new_values(search);
    for (int id = 0; id < model->variables.count; id++) {
        const Variable *variable = &model->variables.items[id];
        values[id] = fmin(fmax(0, variable->bounds.min.value), variable->bounds.max.value);
        next[id] = variable->start.value;
    }
    Ints states = search->rest.states;
    for (int step = 0; step < SETTLING_STEPS && !watch_expired(search->query->watch); step++) {
        for (int i = 0; i < states.count; i++)
            values[states.items[i]] = next[states.items[i]];
        evaluator_step(search->evaluator, values, next);
    }
    return values;
}

static Answer find_first(Search *search)
{
    const Rest *rest = &search->rest;
    watch_stage(search->query->watch, "looking for an equilibrium");
    if (rest_descend(rest, rest_mode_at(rest, settle(search)), (Form){0}) == LP_OPTIMAL)
        offer_last_point(search);
    if (search->at_rest)
        return ANSWER_YES;
    Answer answer = rest_find(rest, LITERAL_TRUE);
    if (answer == ANSWER_YES)
        offer_last_point(search);
    if (answer == ANSWER_YES && !search->at_rest) {
        formula_sharpen(rest->formula); /* away from the thresholds */
        offer_last_point(search);
    }
    return answer;
}

static Outcome find_equilibrium(Query *query)
{
    Search search = {.query = query, .evaluator = evaluator_new(query->arena, query->model)};
    Strings texts = query_texts(query, "assume");
    for (int i = 0; i < texts.count; i++) {
        const Expr *condition = model_condition(query->model, "--assume", texts.items[i]);
        if (!condition)
            return OUTCOME_ERROR;
        PUSH(query->arena, search.assumptions, condition);
    }
    search.rest = rest_new(query->arena, query->watch, query->model, search.assumptions);

    search.trace = trace_new(query->arena, query->model);
    search.values = trace_add_row(search.trace);
    search.rest.large = search.trace->shown.count > MOST_RANGES;

    Answer answer = find_first(&search);
    if (search.at_rest)
        return describe(&search);
    if (answer == ANSWER_YES)
        return conclude(&search, OUTCOME_UNDECIDED,
                        "the solver's point is not at rest when the statements are run from it");
    if (answer == ANSWER_NO)
        return conclude(&search, OUTCOME_REFUTED, why_none(&search));
    return conclude(&search, OUTCOME_UNDECIDED,
                    watch_expired(query->watch)
                        ? "the search was stopped before it found an equilibrium"
                        : "the solver met numerical trouble");
}

static const Option OPTIONS[] = {
    {"assume", "EXPR", "a condition on the equilibrium, such as 'h == 2'; may be repeated"},
    {NULL},
};

const Question STEADY_QUESTION = {
    .command =
        {
            .name = "steady",
            .summary = "find an equilibrium",
            .description = "Finds states and inputs inside the declared bounds at which every "
                           "derivative and every\n"
                           "integrand is zero and every state repeats. It says whether they are "
                           "unique, and if not,\n"
                           "how far each variable can range. The exit status is 2 when there is no "
                           "equilibrium.\n",
            .example =
                "mldc steady examples/integral_action.hys -Dload=0.5 --assume \"error'integ == 0\"",
        },
    .options = OPTIONS,
    .answer = find_equilibrium,
};
