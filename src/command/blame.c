/* A conflict goes with the diagnostics, which have room for places and hints, and leaves the
 * verdict as the last line of the answer. */
#include "command/blame.h"

#include "query/trace.h"

enum { MOST_NOTES = 20 };

static const char *describe(const Query *query, const Culprit *culprit)
{
    Arena *arena = query->arena;
    if (culprit->kind == CULPRIT_HOLD)
        return "--control-horizon";
    if (culprit->variable < 0) {
        const char *text = span_excerpt(arena, culprit->span);
        return culprit->kind == CULPRIT_CONDITION
                   ? arena_printf(arena, "%s %s", culprit->span.source->name, text)
               : culprit->kind == CULPRIT_MUST ? text
                                               : arena_printf(arena, "the bounds in %s", text);
    }
    const Variable *variable = &query->model->variables.items[culprit->variable];
    Buffer value = {.arena = arena};
    put_short_value(&value, variable->type, culprit->value);
    return culprit->kind == CULPRIT_LIMIT
               ? arena_printf(arena, "--%s %s=%s", culprit->upper ? "max" : "min", variable->name,
                              buffer_text(&value))
               : arena_printf(arena, "the declared bound %s %s %s", variable->name,
                              culprit->upper ? "<=" : ">=", buffer_text(&value));
}

static bool has_place(const Culprit *culprit)
{
    return culprit->span.source && culprit->kind != CULPRIT_CONDITION;
}

static void note_culprits(Query *query, const Conflict *conflict)
{
    int count = conflict->culprits.count;
    for (int i = 0; i < count && i < MOST_NOTES; i++) {
        const Culprit *culprit = &conflict->culprits.items[i];
        const char *text = describe(query, culprit);
        if (culprit->instance)
            text = arena_printf(query->arena, "%s (in %s)", text, culprit->instance);
        if (has_place(culprit))
            report_note(query->diagnostics, "%s:%d: %s", culprit->span.source->name,
                        span_line(culprit->span), text);
        else
            report_note(query->diagnostics, "%s", text);
    }
    if (count > MOST_NOTES)
        report_note(query->diagnostics, "and %d more", count - MOST_NOTES);
}

/* The first of this kind that --soft could stand in for, or NULL. */
static const Culprit *softenable(const Query *query, const Conflict *conflict, CulpritKind kind)
{
    for (int i = 0; i < conflict->culprits.count; i++) {
        const Culprit *culprit = &conflict->culprits.items[i];
        if (culprit->kind != kind)
            continue;
        Kind own = query->model->variables.items[culprit->variable].kind;
        if (own == KIND_STATE || own == KIND_OUTPUT)
            return culprit;
    }
    return NULL;
}

void report_conflict(Query *query, const Conflict *conflict)
{
    if (conflict->culprits.count == 0)
        return;
    report_warning(
        query->diagnostics, NO_SPAN, "given the start, the definitions and the other bounds, %s%s",
        conflict->culprits.count == 1 ? "this cannot hold" : "these contradict each other",
        conflict->minimal || conflict->culprits.count == 1 ? "" : " (fewer may be enough)");
    note_culprits(query, conflict);
    const Culprit *limit = softenable(query, conflict, CULPRIT_LIMIT);
    const Culprit *bound = softenable(query, conflict, CULPRIT_BOUND);
    if (limit)
        report_hint(query->diagnostics,
                    "--soft %s=PRICE lets it pass that limit, at a price a unit",
                    query->model->variables.items[limit->variable].name);
    else if (bound)
        report_hint(
            query->diagnostics,
            "to let '%s' pass at a price, declare wider bounds, and give this one with --%s "
            "and --soft",
            query->model->variables.items[bound->variable].name, bound->upper ? "max" : "min");
}

void report_dead_end(Query *query, const Conflict *conflict, const char *what)
{
    report_warning(query->diagnostics, NO_SPAN, "%s ends in a state from which no step is allowed",
                   what);
    note_culprits(query, conflict);
    if (!query_text(query, "safe-end"))
        report_hint(query->diagnostics, "--safe-end rules out such ends");
}

void conflict_to_json(Query *query, const Conflict *conflict, json_t *object, const char *key)
{
    static const char *const KINDS[] = {
        [CULPRIT_BOUND] = "bound",          [CULPRIT_EXPLICIT_BOUND] = "explicit_bound",
        [CULPRIT_HOLD] = "control_horizon", [CULPRIT_MUST] = "must",
        [CULPRIT_LIMIT] = "limit",          [CULPRIT_CONDITION] = "terminal",
    };
    Arena *arena = query->arena;
    json_t *list = document_set(arena, object, key, json_array());
    for (int i = 0; i < conflict->culprits.count; i++) {
        const Culprit *culprit = &conflict->culprits.items[i];
        json_t *entry = document_append(arena, list, json_object());
        document_set(arena, entry, "kind", json_string(KINDS[culprit->kind]));
        document_set(arena, entry, "message", document_string(arena, describe(query, culprit)));
        if (has_place(culprit)) {
            document_set(arena, entry, "file", document_string(arena, culprit->span.source->name));
            document_set(arena, entry, "line", json_integer(span_line(culprit->span)));
        }
        if (culprit->instance)
            document_set(arena, entry, "instance", document_string(arena, culprit->instance));
        if (culprit->variable >= 0)
            document_set(
                arena, entry, "variable",
                document_string(arena, query->model->variables.items[culprit->variable].name));
    }
}
