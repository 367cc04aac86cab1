/* `mldc reach`: settings in, and a trace or the reason for none out as text or JSON. */
#include "command/reach.h"

#include "command/blame.h"
#include "command/display.h"
#include "command/settings.h"
#include "control/route.h"
#include "query/value.h"

enum { DEFAULT_HORIZON = 10, MOST_HORIZON = 100000 };

static bool from_reads(const Dynamics *dynamics, int state)
{
    Affine value = dynamics->values[state];
    const bool *reads = dynamics->extras[EXTRA_FROM].reads;
    return reads[value.terms[0].column] || reads[value.terms[value.count - 1].column];
}

static bool read_start(Query *query, Goal *goal)
{
    const Model *model = query->model;
    Ints states = model_vector(query->arena, model, KIND_STATE);
    double *given = filled_row(query, NAN);
    double *start = filled_row(query, 0);
    if (!query_initial_state(query, start) || !query_vector(query, "x0", states, false, given))
        return false;
    goal->start = start;
    for (int i = 0; i < states.count; i++) {
        int id = states.items[i];
        if (!isnan(given[id]) ||
            (model->variables.items[id].fixed && !from_reads(goal->dynamics, id)))
            PUSH(query->arena, goal->held, id);
    }
    return true;
}

static bool read_goal(Query *query, Goal *goal)
{
    if (!query_text(query, "to")) {
        report_error(query->diagnostics, NO_SPAN, "reach needs a target");
        report_hint(query->diagnostics, "give it as a condition, as in --to 'level >= 5'");
        return false;
    }
    const Source *extras[EXTRA_COUNT] = {NULL};
    if (!read_expression(query, "from", &extras[EXTRA_FROM]) ||
        !read_expression(query, "to", &extras[EXTRA_TARGET]))
        return false;
    *goal = (Goal){dynamics_new(query->model, query->classic, extras), DEFAULT_HORIZON,
                   .safe_end = query_text(query, "safe-end")};
    return goal->dynamics && query_int(query, "horizon", 0, MOST_HORIZON, &goal->horizon) &&
           horizon_fits(goal->dynamics, goal->horizon, query->diagnostics) &&
           read_effort(query, &goal->nodes, &goal->threads) && read_start(query, goal);
}

static const char *verdict_of(const Query *query, const Goal *goal, const Route *route)
{
    Arena *arena = query->arena;
    const char *limit = limit_words(route->ending, query->watch);
    if (route->ending == ENDING_PROVED)
        return arena_printf(arena, "reachable at step %d", route->steps);
    if (route->steps >= 0)
        return arena_printf(arena, "%s: reachable at step %d, and not before step %d", limit,
                            route->steps, route->bound);
    if (route->ending != ENDING_IMPOSSIBLE)
        return arena_printf(arena, "undecided: the target is not reached before step %d (%s)",
                            route->bound, limit);
    const char *verdict =
        route->has_no_start
            ? "unreachable: no initial state meets --from"
            : arena_printf(arena, "unreachable within %d step%s inside the bounds%s", goal->horizon,
                           goal->horizon == 1 ? "" : "s",
                           goal->safe_end ? " and with a safe end" : "");
    if (goal->held.count > 0)
        verdict = arena_printf(arena, "%s, with the initial value%s of %s fixed", verdict,
                               goal->held.count == 1 ? "" : "s",
                               list_names(arena, query->model, goal->held));
    if (route->step_through_band < 0)
        return verdict;
    return arena_printf(arena, "%s; at step %d it can be met " THROUGH_A_BAND, verdict,
                        route->step_through_band);
}

static void put_json(Query *query, const Route *route, const Trace *trace, const char *verdict)
{
    Arena *arena = query->arena;
    json_t *answer = document_keep(arena, json_object());
    document_set(arena, answer, "status",
                 json_string(route->ending == ENDING_PROVED       ? "reachable"
                             : route->ending == ENDING_IMPOSSIBLE ? "unreachable"
                                                                  : limit_status(route->ending)));
    if (trace)
        document_set(arena, answer, "steps", json_integer(route->steps));
    document_set(arena, answer, "bound", json_integer(route->bound));
    document_set(arena, answer, "gap",
                 trace ? json_integer(route->steps - route->bound) : json_null());
    if (route->ending != ENDING_PROVED)
        document_set(arena, answer, "reason", document_string(arena, verdict));
    if (route->has_dead_end)
        conflict_to_json(query, &route->dead_end, answer, "dead_end");
    document_set(arena, answer, "nodes", json_integer(route->nodes));
    if (trace)
        trace_to_json(trace, answer);
    put_document(&query->text, answer);
    put_char(&query->text, '\n');
}

static Outcome tell(Query *query, const Goal *goal, const Route *route, Trace *trace)
{
    Outcome outcome = outcome_of(route->ending);
    const char *verdict = verdict_of(query, goal, route);
    trace_extend(trace, route->trajectory);
    const Trace *found = route->steps >= 0 ? trace : NULL;
    const char *margin = found ? arena_printf(query->arena, "bound %d, gap %d", route->bound,
                                              route->steps - route->bound)
                               : NULL;
    warn_of_precision(query, route->ending);
    if (route->has_dead_end)
        report_dead_end(query, &route->dead_end, "the trace");
    if (query->json)
        put_json(query, route, found, verdict);
    else
        put_trace_and_verdict(query, found, margin, verdict, outcome);
    if (!found)
        return outcome;
    query_keep_trace(query, trace);
    return finish_with_plot(query, trace, NULL, outcome);
}

static Outcome answer_reach(Query *query)
{
    Goal goal = {0};
    Trace *trace = trace_new(query->arena, query->model);
    if (!read_goal(query, &goal) || !query_show(query, trace))
        return OUTCOME_ERROR;
    Route route = route_of(query->arena, &goal, query->watch);
    return tell(query, &goal, &route, trace);
}

static const Option OPTIONS[] = {
    {"from", "EXPR", "a condition on the first step; it frees the states that it reads"},
    {"to", "EXPR", "the target, as in 'level >= 5 & ~valve'"},
    {"horizon", "N", "the last step at which the target may be met (default: 10)"},
    {"x0", "VECTOR", "fixes initial states, as 1,0 or h=1,on=false"},
    {"safe-end", NULL, "end only in states from which the model allows a step", MLDC_YIELDS},
    {"node-limit", "N", "stop after so many nodes of the search", MLDC_YIELDS},
    {"threads", "N", "use at most so many cores", MLDC_YIELDS},
    {"show", "NAMES", "the variables to show, auxiliaries too; '*' for all"},
    {"csv", NULL, "print CSV with every digit, which 'mldc sim --inputs' reads"},
    {"plot", "FILE", "draw the trace to FILE.svg or FILE.png, through gnuplot"},
    {"plot-against", "NAME", "draw the other variables against this one, in place of time",
     MLDC_YIELDS},
    {NULL},
};

const Question REACH_QUESTION = {
    .command =
        {
            .name = "reach",
            .summary = "find a shortest trace to a target, or prove that there is none",
            .description =
                "Looks for inputs that lead to the target inside the declared bounds, and replays "
                "them\n"
                "through the statements. A state begins at its start attribute, unless --from "
                "reads it or\n"
                "it is declared with fixed = FALSE. An unreachable target has exit status 2.\n",
            .example = "mldc reach examples/cart.hys --to 'position >= 8' --horizon 20",
        },
    .options = OPTIONS,
    .answer = answer_reach,
};
