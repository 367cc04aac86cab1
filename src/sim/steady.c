/* Finds an equilibrium: a step in which every derivative is zero and every state repeats.
 *
 * The assumptions and the zero derivatives join a copy of the model as MUST items, so that the
 * ordinary passes make their rows. Of several equilibria, the one shown is the nearest to the start
 * attributes and zero inputs, in the 1-norm. It is replayed through the evaluator first.
 */
#include "sim/steady.h"

#include <string.h>

#include "elaborate/elaborate.h"
#include "eval/evaluator.h"
#include "query/trace.h"
#include "query/value.h"
#include "sim/step.h"
#include "unroll/unroll.h"

/* A range takes two solves, so larger models are only told whether the equilibrium is unique. */
enum { MOST_RANGES = 60 };

typedef enum { UNIQUE, NOT_UNIQUE, UNIQUENESS_UNKNOWN } Uniqueness;

typedef struct {
    Query *query;
    Exprs assumptions;
    Statement assumed;
    Statement *rests; /* by state: stands for the condition that it be at rest */
    const Model *posed; /* the source model with those MUST items */
    StepProblem problem;

    Trace *trace;
    double *values;
    Readings readings; /* of x, u and y */
    bool at_rest;      /* the evaluator agrees */
    Uniqueness uniqueness;
    double *min, *max; /* by reading, over all equilibria; NULL when not known */
} Search;

static void add_must(Model *model, const Expr *condition, const Statement *statement)
{
    /* As a whole item, x == 1 is a plain equality with no band. */
    if (condition->kind == EXPR_AND)
        for (int i = 0; i < condition->count; i++)
            add_must(model, condition->operands[i], statement);
    else
        model_add_item(
            model,
            (Item){.kind = ITEM_MUST, .target = -1, .value = condition, .statement = statement});
}

static bool pose(Search *search, Exprs assumptions)
{
    const Model *source = search->query->model;
    const Variable *variables = source->variables.items;
    Model *model = model_copy(source);
    for (int i = 0; i < assumptions.count; i++)
        add_must(model, assumptions.items[i], &search->assumed);
    for (int id = 0; id < source->variables.count; id++) {
        search->rests[id] = (Statement){.span = variables[id].declaration,
                                        .section = SECTION_MUST,
                                        .instance = variables[id].instance};
        if (variables[id].rate < 0)
            continue;
        const Expr *rate = source->items.items[variables[variables[id].rate].definition].value;
        add_must(model, expr_compare(model->pool, rate, RELATION_EQ, model->epsilon),
                 &search->rests[id]);
    }
    model_order(model);
    search->posed = model;
    const Model *unrolled = model_unroll(model);
    const Mld *mld = unrolled ? mld_build(unrolled) : NULL;
    if (!mld)
        return false;

    /* Zero derivatives already hold the sampled states still, unless a reset moves them. Their
     * updates would repeat that up to rounding, and nearly parallel rows mislead the solver. */
    search->problem = step_problem(search->query->arena, mld, search->query->watch);
    for (int id = 0; id < source->variables.count; id++)
        if (variables[id].kind == KIND_STATE &&
            (variables[id].rate < 0 || variables[id].resets.count))
            step_hold(&search->problem, id, &search->rests[id]);
    return true;
}

/* Falls back on `known`, any equilibrium, when the solver finds no better. */
static const double *nearest_point(const Search *search, const double *known)
{
    Arena *arena = search->query->arena;
    Lp lp = lp_copy(arena, &search->problem.lp);
    for (int i = 0; i < search->readings.count; i++) {
        int id = search->readings.items[i].variable;
        const Variable *variable = &search->query->model->variables.items[id];
        if (variable->kind == KIND_OUTPUT)
            continue;
        /* reading - above + below = goal */
        Reading reading = step_reading(&search->problem, id, false);
        double goal = variable->kind == KIND_STATE ? variable->start.value : 0;
        for (int sign = -1; sign <= 1; sign += 2) {
            int column = lp_add_column(&lp, 0, INFINITY, false);
            lp.columns.items[column].cost = 1;
            PUSH(arena, reading.terms, ((LpTerm){column, sign}));
        }
        lp_add_row(&lp, reading.terms.items, reading.terms.count, goal, goal);
    }
    LpResult result = lp_solve(&lp, (LpOptions){.watch = search->query->watch});
    return result.point ? result.point : known;
}

static void explore(Search *search)
{
    Query *query = search->query;
    Readings readings = search->readings;
    bool unique = true;
    search->uniqueness = UNIQUENESS_UNKNOWN;
    watch_stage(query->watch, "looking for other equilibria");
    if (!step_is_unique(&search->problem, readings, &unique))
        return;
    search->uniqueness = unique ? UNIQUE : NOT_UNIQUE;
    if (readings.count > MOST_RANGES)
        return;
    double *min = NEW_ARRAY(query->arena, double, readings.count);
    double *max = NEW_ARRAY(query->arena, double, readings.count);
    for (int i = 0; i < readings.count; i++) {
        watch_stage(query->watch, "range %d of %d", i + 1, readings.count);
        if (!step_range(&search->problem, &readings.items[i], &min[i], &max[i]))
            return;
        if (values_differ(min[i], max[i]))
            search->uniqueness = NOT_UNIQUE;
    }
    search->min = min;
    search->max = max;
}

/* Whether the statements themselves find the point at rest, and the assumptions met. */
static bool replay(Search *search)
{
    const Model *model = search->posed;
    Evaluator *evaluator = evaluator_new(search->query->arena, model);
    double *values = COPY_ARRAY(search->query->arena, search->values, model->variables.count);
    double *next = NEW_ARRAY(search->query->arena, double, model->variables.count);
    /* The first pass fills in the rates, which a loop may read before they are computed. */
    for (int i = 0; i < model->order.count; i++) {
        const Item *item = &model->items.items[model->order.items[i]];
        if (item->kind == ITEM_DERIVATIVE)
            values[item->target] = evaluator_item(evaluator, item, values);
    }
    bool at_rest = evaluator_step(evaluator, values, next).violated < 0;
    for (int id = 0; id < model->variables.count; id++)
        if (model->variables.items[id].kind == KIND_STATE)
            at_rest = at_rest && !values_differ(next[id], values[id]);
    return at_rest;
}

static void put_table(const Search *search)
{
    Buffer *out = &search->query->text;
    const Variable *variables = search->query->model->variables.items;
    int width = 0;
    for (int i = 0; i < search->readings.count; i++) {
        int length = (int)strlen(variables[search->readings.items[i].variable].name);
        width = length > width ? length : width;
    }
    Buffer value = {.arena = out->arena};
    for (int i = 0; i < search->readings.count; i++) {
        int id = search->readings.items[i].variable;
        const Variable *variable = &variables[id];
        value.length = 0;
        put_short_value(&value, variable->type, search->values[id]);
        put_format(out, "  %-6s  %-*s  %12s", strchr(kind_phrase(variable->kind), ' ') + 1, width,
                   variable->name, buffer_text(&value));
        if (search->min && values_differ(search->min[i], search->max[i])) {
            put_text(out, "   from ");
            put_short_value(out, variable->type, search->min[i]);
            put_text(out, " to ");
            put_short_value(out, variable->type, search->max[i]);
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
    for (int i = 0; i < search->readings.count; i++) {
        const Variable *variable =
            &search->query->model->variables.items[search->readings.items[i].variable];
        if (!values_differ(search->min[i], search->max[i]))
            continue;
        json_t *range = document_set(arena, ranges, variable->name, json_array());
        document_append(arena, range, document_value(variable->type, search->min[i]));
        document_append(arena, range, document_value(variable->type, search->max[i]));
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

static const char *why_none(Search *search)
{
    Query *query = search->query;
    const char *plain = "no point inside the bounds is at rest";
    watch_stage(query->watch, "looking for the cause");
    if (search->assumptions.count) {
        LpStatus status = pose(search, (Exprs){0})
                              ? step_solve(query->arena, &search->problem).status
                              : LP_FAILED;
        if (status != LP_INFEASIBLE)
            return status == LP_OPTIMAL ? "the model has some, but none that meets the assumptions"
                                        : "none meets the assumptions";
    }
    const Statement *culprit = NULL;
    if (!step_blame(&search->problem, &culprit))
        return plain;
    for (int id = 0; id < query->model->variables.count; id++)
        if (culprit == &search->rests[id])
            return arena_printf(query->arena,
                                "inside the bounds and outside the threshold bands, '%s' (line %d) "
                                "cannot be at rest together with the other states",
                                query->model->variables.items[id].name, span_line(culprit->span));
    return "the model admits no step at all; 'mldc check' says why";
}

static Outcome describe(Search *search, const double *point)
{
    Query *query = search->query;
    const Model *model = query->model;
    search->trace = trace_new(query->arena, model);
    for (int i = 0; i < search->trace->shown.count; i++)
        PUSH(query->arena, search->readings,
             step_reading(&search->problem, search->trace->shown.items[i], false));
    explore(search);
    if (search->uniqueness != UNIQUE)
        point = nearest_point(search, point);
    search->values = trace_add_row(search->trace);
    step_scatter(query->arena, search->problem.mld, point, search->values, NULL);
    search->at_rest = replay(search);
    if (!search->at_rest)
        return conclude(search, OUTCOME_UNDECIDED,
                        "the solver's point is not at rest when the statements are run from it");

    /* The trace of one step, which ends where it began. */
    memcpy(trace_add_row(search->trace), search->values,
           (size_t)model->variables.count * sizeof *search->values);
    query_keep_trace(query, search->trace);
    query->x.steps = 1;
    return conclude(
        search, search->uniqueness == UNIQUENESS_UNKNOWN ? OUTCOME_UNDECIDED : OUTCOME_DONE, NULL);
}

static Outcome find_equilibrium(Query *query)
{
    const Model *model = query->model;
    Search search = {
        .query = query,
        .assumed = {.span = model->declaration, .section = SECTION_MUST},
        .rests = NEW_ARRAY(query->arena, Statement, model->variables.count),
    };
    Strings texts = query_texts(query, "assume");
    for (int i = 0; i < texts.count; i++) {
        const Expr *condition = model_condition(model, "--assume", texts.items[i]);
        if (!condition)
            return OUTCOME_ERROR;
        PUSH(query->arena, search.assumptions, condition);
    }
    if (!pose(&search, search.assumptions))
        return OUTCOME_ERROR;

    watch_stage(query->watch, "looking for an equilibrium");
    LpResult result = step_solve(query->arena, &search.problem);
    if (result.status == LP_OPTIMAL)
        return describe(&search, result.point);
    if (result.status == LP_INFEASIBLE)
        return conclude(&search, OUTCOME_REFUTED, why_none(&search));
    return conclude(&search, OUTCOME_UNDECIDED,
                    result.status == LP_STOPPED
                        ? "the search was stopped before it found an equilibrium"
                        : "the solver met numerical trouble");
}

static const char *const SETTINGS[] = {"assume", NULL};

const Question STEADY_QUESTION = {"steady", SETTINGS, find_equilibrium};
