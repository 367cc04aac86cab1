/* Writes findings for people and for programs. */
#include "prove/finding.h"

#include <string.h>

#include "query/trace.h"

enum { MOST_OF_A_KIND = 20 };

Finding finding_at_item(const char *kind, const Item *item)
{
    Finding finding = {.kind = kind, .variable = item->target};
    if (item->statement) {
        finding.span = item->statement->span;
        finding.instance = item->statement->instance;
    }
    return finding;
}

Finding finding_at_variable(Arena *arena, const char *kind, const Links *links, int variable)
{
    const Variable *own = &links->model->variables.items[variable];
    Ints sources = links_sources(arena, links, variable);
    Finding finding = {.kind = kind, .span = own->declaration, .instance = own->instance};
    if (sources.count > 0)
        finding = finding_at_item(kind, &links->model->items.items[sources.items[0]]);
    finding.variable = variable;
    return finding;
}

void finding_show_step(Arena *arena, Finding *finding, const Links *links, Ints items,
                       const double *values)
{
    const Model *model = links->model;
    Ints shown = {0};
    for (int id = 0; id < model->variables.count; id++) {
        Kind kind = model->variables.items[id].kind;
        if (kind == KIND_STATE || kind == KIND_INPUT)
            PUSH(arena, shown, id);
        if (kind == KIND_STATE || kind == KIND_INPUT || kind == KIND_AUX)
            PUSH(arena, finding->whole, ((Assignment){id, values[id]}));
    }
    if (shown.count > MOST_SHOWN)
        shown = links_causes(arena, links, items, MOST_SHOWN);
    bool *listed = NEW_ARRAY(arena, bool, model->variables.count);
    for (int i = 0; i < shown.count; i++)
        listed[shown.items[i]] = true;
    for (int i = 0; i < items.count; i++) {
        const Ints *reads = &links->reads[items.items[i]];
        for (int k = 0; k < reads->count && shown.count < 2 * MOST_SHOWN; k++) {
            if (!listed[reads->items[k]])
                PUSH(arena, shown, reads->items[k]);
            listed[reads->items[k]] = true;
        }
    }
    for (int i = 0; i < shown.count; i++)
        PUSH(arena, finding->example, ((Assignment){shown.items[i], values[shown.items[i]]}));
}

const char *value_text(Arena *arena, Type type, double value)
{
    bool is_truth = type != TYPE_REAL &&
                    (value == 0 || value == 1 || (type == TYPE_TERNARY && value == TRUTH_UNKNOWN));
    /* The edge of a band has been moved by rounding error, which would fill the digits. */
    if (fabs(value) > 1e-7 && fabs(value) < 1e-2)
        value = round(value * 1e12) / 1e12;
    return is_truth ? truth_name(value) : arena_printf(arena, "%.10g", value + 0.0);
}

const char *place_text(Arena *arena, Span span, const Instance *instance)
{
    if (!span.source)
        return "the model";
    const char *place = arena_printf(arena, "%s:%d", span.source->name, span_line(span));
    return instance ? arena_printf(arena, "%s (in %s)", place, instance->path) : place;
}

void put_finding(Buffer *out, const Model *model, const Finding *finding)
{
    Arena *arena = out->arena;
    if (finding->span.source)
        put_format(out, "%s: ", place_text(arena, finding->span, finding->instance));
    put_format(out, "%s\n", finding->message);
    if (finding->span.source)
        put_format(out, "    %s\n", span_excerpt(arena, finding->span));
    for (int i = 0; i < finding->example.count; i++) {
        Assignment entry = finding->example.items[i];
        const Variable *variable = &model->variables.items[entry.variable];
        put_format(out, "%s%s = %s", i ? ", " : "  at ", variable->name,
                   value_text(arena, variable->type, entry.value));
    }
    put_text(out, finding->example.count ? "\n" : "");
    if (finding->by_source)
        put_format(out, "  the source: %s\n  the rows:   %s\n", finding->by_source,
                   finding->by_rows);
}

void put_findings(Buffer *out, const Model *model, Findings findings)
{
    for (int first = 0, end = 0; first < findings.count; first = end) {
        while (end < findings.count &&
               strcmp(findings.items[end].kind, findings.items[first].kind) == 0)
            end++;
        for (int i = first; i < end && i < first + MOST_OF_A_KIND; i++)
            put_finding(out, model, &findings.items[i]);
        if (end - first > MOST_OF_A_KIND)
            put_format(out, "... and %d more of this kind; --json lists them all\n",
                       end - first - MOST_OF_A_KIND);
    }
}

static void example_to_json(Arena *arena, const Model *model, Example example, json_t *object)
{
    json_t *states = document_set(arena, object, "x", json_object());
    json_t *inputs = document_set(arena, object, "u", json_object());
    json_t *others = document_set(arena, object, "aux", json_object());
    for (int i = 0; i < example.count; i++) {
        const Variable *variable = &model->variables.items[example.items[i].variable];
        json_t *home = variable->kind == KIND_STATE   ? states
                       : variable->kind == KIND_INPUT ? inputs
                                                      : others;
        document_set(arena, home, variable->name,
                     document_value(variable->type, example.items[i].value));
    }
}

void finding_to_json(Arena *arena, const Model *model, const Finding *finding, json_t *object)
{
    document_set(arena, object, "kind", json_string(finding->kind));
    document_set(arena, object, "message", document_string(arena, finding->message));
    if (finding->span.source) {
        document_set(arena, object, "file", document_string(arena, finding->span.source->name));
        document_set(arena, object, "line", json_integer(span_line(finding->span)));
        document_set(arena, object, "source",
                     document_string(arena, span_excerpt(arena, finding->span)));
    }
    if (finding->instance)
        document_set(arena, object, "instance", document_string(arena, finding->instance->path));
    if (finding->variable >= 0)
        document_set(arena, object, "variable",
                     document_string(arena, model->variables.items[finding->variable].name));
    Example example = finding->whole.count ? finding->whole : finding->example;
    if (example.count > 0)
        example_to_json(arena, model, example, object);
    if (finding->by_source) {
        document_set(arena, object, "by_source", document_string(arena, finding->by_source));
        document_set(arena, object, "by_rows", document_string(arena, finding->by_rows));
    }
}

void findings_to_json(Arena *arena, const Model *model, Findings findings, json_t *array)
{
    for (int i = 0; i < findings.count; i++)
        finding_to_json(arena, model, &findings.items[i],
                        document_append(arena, array, json_object()));
}
