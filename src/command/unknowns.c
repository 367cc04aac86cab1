/* A word of --free is an option of mpc, for all that it gives, or a name with an optional prefix
 * and range, as in ref.speed=[0,30]. */
#include "command/unknowns.h"

#include <string.h>

#include "query/value.h"

typedef struct {
    Query *query;
    const Problem *problem;
    Situation *first;
    Unknowns *unknowns;
} Reader;

static void add_unknown(const Reader *reader, Unknown unknown)
{
    Course course =
        unknown.kind == UNKNOWN_MEASURED ? reader->first->measured : reader->first->references;
    double *value = &course.rows[0][unknown.variable];
    if (unknown.kind != UNKNOWN_PREVIOUS && isnan(*value))
        *value = interval_clamp(unknown.range, 0);
    PUSH(reader->query->arena, *reader->unknowns, unknown);
}

/* An output's bounds need not be declared. */
static Interval default_range(const Problem *problem, int variable)
{
    Range computed = problem->classic->bounds[variable];
    Interval declared = declared_bounds(problem->model, variable);
    bool output = problem->model->variables.items[variable].kind == KIND_OUTPUT;
    return output && !isfinite(interval_size(declared))
               ? (Interval){computed.min.value, computed.max.value}
               : declared;
}

static bool read_range(const Reader *reader, const char *text, Interval *range)
{
    Arena *arena = reader->query->arena;
    size_t length = strlen(text);
    Strings ends = {0};
    if (length > 2 && text[0] == '[' && text[length - 1] == ']')
        ends = split_list(arena, arena_string(arena, text + 1, length - 2), false);
    if (ends.count == 2 && parse_value(ends.items[0], TYPE_REAL, &range->min) &&
        parse_value(ends.items[1], TYPE_REAL, &range->max) && range->min <= range->max)
        return true;
    report_error(reader->query->diagnostics, NO_SPAN,
                 "--free: a range is two numbers in order, as in [0,5], not '%.60s'", text);
    return false;
}

static bool free_variable(const Reader *reader, UnknownKind kind, int variable, const char *range)
{
    const Problem *problem = reader->problem;
    const Variable *declared = &problem->model->variables.items[variable];
    Unknown unknown = {kind, variable, default_range(problem, variable)};
    if (range && !read_range(reader, range, &unknown.range))
        return false;
    const char *fault = NULL;
    if (declared->kind != KIND_STATE && declared->kind != KIND_INPUT &&
        declared->kind != KIND_OUTPUT)
        fault = "is no state, input or output";
    else if (kind != UNKNOWN_REFERENCE && declared->kind != KIND_INPUT)
        fault = "is no input";
    else if (range && declared->type != TYPE_REAL)
        fault = "is a truth value, and takes no range";
    if (kind != UNKNOWN_REFERENCE)
        unknown.range = interval_meet(unknown.range, default_range(problem, variable));
    if (declared->whole && kind != UNKNOWN_REFERENCE)
        unknown.range = (Interval){ceil(unknown.range.min), floor(unknown.range.max)};
    if (unknown.range.min > unknown.range.max)
        fault = "has no value in that range";
    if (unknown_place(*reader->unknowns, kind, variable) >= 0)
        fault = "is named twice";
    if (fault)
        report_error(reader->query->diagnostics, NO_SPAN, "--free: '%s' %s", declared->name, fault);
    else
        add_unknown(reader, unknown);
    return !fault;
}

static bool report_unknown_word(const Reader *reader, const char *word)
{
    report_error(reader->query->diagnostics, NO_SPAN, "--free: '%.60s' names nothing in the model",
                 word);
    report_hint(reader->query->diagnostics,
                "it takes ref.NAME for a reference, u0.NAME for the last input, or an input's name "
                "if it is measured; and ref, input-ref, output-ref or u0 for all of those");
    return false;
}

static bool read_word(const Reader *reader, const Names *names, const char *text)
{
    const Problem *problem = reader->problem;
    Arena *arena = reader->query->arena;
    const char *equals = strchr(text, '=');
    const char *word =
        without_spaces(arena, equals ? arena_string(arena, text, (size_t)(equals - text)) : text);
    const struct {
        const char *word;
        UnknownKind kind;
        Ints all;
    } groups[] = {{"ref", UNKNOWN_REFERENCE, problem->states},
                  {"input-ref", UNKNOWN_REFERENCE, problem->inputs},
                  {"output-ref", UNKNOWN_REFERENCE, problem->outputs},
                  {"u0", UNKNOWN_PREVIOUS, problem->inputs}};
    Ints variables = names_find(names, word);
    bool input = variables.count > 0 &&
                 problem->model->variables.items[variables.items[0]].kind == KIND_INPUT;
    UnknownKind kind = input ? UNKNOWN_MEASURED : UNKNOWN_REFERENCE;
    for (int i = 0; i < COUNT_OF(groups) && variables.count == 0; i++) {
        size_t length = strlen(groups[i].word);
        if (strncmp(word, groups[i].word, length) != 0 || (word[length] && word[length] != '.'))
            continue;
        kind = groups[i].kind;
        variables = word[length] ? names_find(names, word + length + 1) : groups[i].all;
    }
    const char *range = equals ? equals + 1 + strspn(equals + 1, " ") : NULL;
    for (int i = 0; i < variables.count; i++)
        if (!free_variable(reader, kind, variables.items[i], range))
            return false;
    return variables.count > 0 || report_unknown_word(reader, word);
}

bool read_unknowns(Query *query, const Problem *problem, Situation *first, Unknowns *unknowns)
{
    Strings texts = query_texts(query, "free");
    if (texts.count == 0)
        return true;
    Reader reader = {query, problem, first, unknowns};
    Names names = names_of(query->arena, problem->model);
    for (int i = 0; i < texts.count; i++) {
        Strings words = split_list(query->arena, texts.items[i], false);
        for (int k = 0; k < words.count; k++)
            if (!read_word(&reader, &names, words.items[k]))
                return false;
    }
    return true;
}

void add_measured_unknowns(Query *query, const Problem *problem, Situation *first,
                           Unknowns *unknowns)
{
    for (int i = 0; i < problem->inputs.count; i++) {
        int input = problem->inputs.items[i];
        if (problem->model->variables.items[input].measured &&
            isnan(course_value(first->measured, 0, input)))
            add_unknown(&(Reader){query, problem, first, unknowns},
                        (Unknown){UNKNOWN_MEASURED, input, default_range(problem, input)});
    }
}
